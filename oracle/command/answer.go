package command

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/ranq/ranq/oracle"
)

const (
	lineBytesMax  = 16 << 20
	quoteBytesMax = 300
	// padding may surround an answer: white space, and a byte order mark.
	padding = " \t\r\n\ufeff"
	example = `an answer is one line like {"id":"<the question's id>","winner":"a"}, and logs belong on stderr`
)

// scanAnswers hands over each answer until stdout ends or breaks the protocol.
// deliver reports whether the answer's question was ever asked.
func scanAnswers(stdout io.Reader, deliver func(oracle.Answer) bool) error {
	scanner := bufio.NewScanner(stdout)
	scanner.Buffer(nil, lineBytesMax)
	scanner.Split(splitLines)
	for scanner.Scan() {
		line := bytes.Trim(scanner.Bytes(), padding)
		if len(line) == 0 {
			continue
		}
		answer, err := parseAnswer(line)
		if err == nil && !deliver(answer) {
			err = errors.New(`its "id" is not that of any question sent`)
		}
		if err != nil {
			return fmt.Errorf("printed %s: %w; %s", quote(string(line)), err, example)
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		return fmt.Errorf("printed a line of over %d MiB; %s", lineBytesMax>>20, example)
	}
	return nil
}

// splitLines does not wait for the end of a line that cannot become an answer,
// such as a prompt for input.
func splitLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	advance, line, err = bufio.ScanLines(data, atEOF)
	begun := bytes.TrimLeft(data, padding)
	mark := []byte("\ufeff") // It may have arrived in part.
	if advance == 0 && !bytes.HasPrefix(mark, begun) && begun[0] != '{' {
		return len(data), data, nil
	}
	return advance, line, err
}

func parseAnswer(line []byte) (oracle.Answer, error) {
	var answer oracle.Answer
	err := json.Unmarshal(line, &answer)
	wrongType, _ := errors.AsType[*json.UnmarshalTypeError](err)
	switch {
	case wrongType != nil && wrongType.Field != "":
		err = fmt.Errorf("its %q cannot be a JSON %s", wrongType.Field, wrongType.Value)
	case err != nil:
		err = errors.New("that is not a JSON object")
	case answer.Version > 1:
		err = fmt.Errorf(`its "v" is %d, and only 1 is known`, answer.Version)
	case answer.ID == "":
		err = errors.New(`it has no "id"`)
	case answer.Error != "":
	case answer.Winner == "":
		err = errors.New(`it has neither "winner" nor "error"`)
	case answer.Winner != oracle.A && answer.Winner != oracle.B && answer.Winner != oracle.Tie:
		err = errors.New(`its "winner" must be "a", "b" or "tie"`)
	}
	return answer, err
}

// verdictOf turns an answer's error field into a Go error.
func verdictOf(answer oracle.Answer) (oracle.Answer, error) {
	if answer.Error == "" {
		return answer, nil
	}
	spent := oracle.Answer{ID: answer.ID, Judge: answer.Judge, Usage: answer.Usage}
	if answer.Permanent {
		return spent, fmt.Errorf("%w: %s", oracle.ErrUnanswerable, answer.Error)
	}
	return spent, errors.New(answer.Error)
}

// quote makes text short and safe to show on a terminal.
func quote(text string) string {
	if len(text) > quoteBytesMax {
		text = strings.ToValidUTF8(text[:quoteBytesMax], "") + "…"
	}
	if strconv.CanBackquote(text) {
		return "`" + text + "`"
	}
	return strconv.Quote(text)
}
