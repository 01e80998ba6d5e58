package output

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"iter"
	"slices"
	"strconv"
	"time"

	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// WriteAnswers writes a job's answers in a form that ReadKnown reads. JSON has a
// list's answer whole, and the other formats as its neighbouring pairs. The table
// and JSON also show errors and retracted answers, marked so that they are not read back.
func WriteAnswers(w io.Writer, format Format, answers []scheduler.Answer) error {
	return buffered(w, func(out *bufio.Writer) error {
		switch format {
		case Table:
			writeAnswerTable(out, answers)
		case Lines, Marked:
			writeAnswerLines(out, answers)
		case JSON:
			return writeValue(out, append([]scheduler.Answer{}, answers...), "  ")
		case JSONL:
			for _, answer := range answers {
				if err := writeValue(out, answer, ""); err != nil {
					return err
				}
			}
		default:
			return answerGrid(slices.Values(answers), hasLists(answers)).write(out, format)
		}
		return nil
	})
}

func hasVerdict(answer scheduler.Answer) bool {
	return answer.Winner != "" || answer.List != nil && len(answer.List.Order) > 1
}

func stands(answer scheduler.Answer) bool { return !answer.Retracted && hasVerdict(answer) }

// orderOf returns an answer's items best first, or the first two as shown if none won.
func orderOf(answer scheduler.Answer) []string {
	switch {
	case answer.List != nil && hasVerdict(answer):
		return answer.List.Order
	case answer.Winner == oracle.B:
		return []string{answer.B, answer.A}
	}
	return []string{answer.A, answer.B}
}

func hasLists(answers []scheduler.Answer) bool {
	return slices.ContainsFunc(answers, func(answer scheduler.Answer) bool { return answer.List != nil })
}

// placeInList says where the winner of a list's pair stands. It is "" for an answer to a pair.
func placeInList(answer scheduler.Answer, winner int) string {
	switch {
	case answer.List == nil:
		return ""
	case !hasVerdict(answer):
		return fmt.Sprintf("%d shown", len(answer.List.Shown))
	}
	return fmt.Sprintf("%d of %d", winner+1, len(answer.List.Order))
}

func writeAnswerLines(out *bufio.Writer, answers []scheduler.Answer) {
	for _, answer := range answers {
		order, sign := orderOf(answer), " > "
		if answer.Winner == oracle.Tie {
			sign = " = "
		}
		for at := 0; stands(answer) && at+1 < len(order); at++ {
			writeLine(out, escape.Operand(order[at])+sign+escape.Operand(order[at+1]))
		}
	}
}

// StreamAnswersCSV writes answers as WriteAnswers does in CSV, and holds one at a time. withLists says that some are to lists.
func StreamAnswersCSV(w io.Writer, answers iter.Seq[scheduler.Answer], withLists bool) error {
	return answerGrid(answers, withLists).writeCSV(w)
}

// answerGrid gives a list's first pair all the items that were shown, as JSON.
func answerGrid(answers iter.Seq[scheduler.Answer], withLists bool) grid {
	header := []string{"winner", "loser", "tie", "shown_first", "judge", "reason", "time", "question"}
	if withLists {
		header = append(header, "list", "shown")
	}
	return grid{header: header, ids: []int{0, 1, 3}, rows: func(yield func([]table.Cell) bool) {
		for answer := range answers {
			var shown []byte
			if answer.List != nil {
				shown, _ = json.Marshal(answer.List.Shown) // strings cannot fail
			}
			order := orderOf(answer)
			for at := 0; stands(answer) && at+1 < len(order); at, shown = at+1, nil {
				row := []string{
					order[at], order[at+1], strconv.FormatBool(answer.Winner == oracle.Tie), answer.A,
					answer.Judge, answer.Reason, answer.Time.UTC().Format(time.RFC3339), answer.ID, placeInList(answer, at), string(shown),
				}
				if !yield(textCells(row[:len(header)])) {
					return
				}
			}
		}
	}}
}

func writeAnswerTable(out *bufio.Writer, answers []scheduler.Answer) {
	rows := [][]string{{"winner", "loser", "result", "list", "judge", "reason"}}
	for _, answer := range answers {
		result := "win"
		switch {
		case answer.Retracted:
			result = "retracted"
		case !hasVerdict(answer):
			result = "error"
		case answer.Winner == oracle.Tie:
			result = "tie"
		}
		order, reason := orderOf(answer), brief(cmp.Or(answer.Error, answer.Reason))
		for at := range len(order) - 1 {
			rows = append(rows, []string{escape.Column(order[at]), escape.Column(order[at+1]), result, placeInList(answer, at), brief(answer.Judge), reason})
			reason = ""
		}
	}
	if !hasLists(answers) {
		for at, row := range rows {
			rows[at] = slices.Delete(row, 3, 4)
		}
	}
	writeAligned(out, rows)
}
