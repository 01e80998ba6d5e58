package testkit

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// Items returns shuffled items whose text is a number, and field "value" its negative. The
// lower number is better, and the item i0 is the best.
func Items(count int, seed uint64) []oracle.Item {
	items := make([]oracle.Item, count)
	for i, rank := range rand.New(rand.NewPCG(seed, 0)).Perm(count) {
		items[i] = oracle.Item{ID: fmt.Sprint("i", rank), Text: strconv.Itoa(rank), Fields: map[string]string{"value": strconv.Itoa(-rank)}}
	}
	return items
}

// Truthful judges Items rightly. So does the judge column:value.
func Truthful(_ context.Context, question oracle.Question) (oracle.Answer, error) {
	a, _ := strconv.Atoi(question.A.Text)
	b, _ := strconv.Atoi(question.B.Text)
	if a < b {
		return oracle.Answer{ID: question.ID, Winner: oracle.A}, nil
	}
	return oracle.Answer{ID: question.ID, Winner: oracle.B}, nil
}

// CheckOrder checks that a ranking of Items is the best count of them, settled and in order.
func CheckOrder(t testing.TB, status scheduler.Status, count int) {
	t.Helper()
	var got, want []string
	for _, ranked := range status.Ranking {
		if !ranked.Unsettled {
			got = append(got, ranked.ID)
		}
	}
	for rank := range count {
		want = append(want, fmt.Sprint("i", rank))
	}
	if !slices.Equal(got, want) || len(status.Ranking) != count {
		t.Fatalf("the job %s is %s with %d ranked, and the settled order %v; want i0 to i%d", status.ID, status.State, len(status.Ranking), got, count-1)
	}
}

// TruthfulOrder orders a list of Items rightly.
func TruthfulOrder(_ context.Context, question oracle.ListQuestion) (answer oracle.ListAnswer, err error) {
	number := func(item oracle.Item) int {
		value, _ := strconv.Atoi(item.Text)
		return value
	}
	answer.ID = question.ID
	for _, item := range slices.SortedFunc(slices.Values(question.Items), func(a, b oracle.Item) int { return number(a) - number(b) }) {
		answer.Order = append(answer.Order, item.ID)
	}
	return answer, nil
}

// ListJudge makes an oracle.ListJudge of two functions.
type ListJudge struct {
	oracle.JudgeFunc
	Lists func(context.Context, oracle.ListQuestion) (oracle.ListAnswer, error)
}

// JudgeList calls Lists.
func (j ListJudge) JudgeList(ctx context.Context, question oracle.ListQuestion) (oracle.ListAnswer, error) {
	return j.Lists(ctx, question)
}

// JudgeLists serves an oracle in this process, with a judge of lists that is Truthful about pairs.
func (s *System) JudgeLists(oracleName string, lists func(context.Context, oracle.ListQuestion) (oracle.ListAnswer, error)) (stop func()) {
	options := oracle.Options{Logger: Logger(s.t), Drain: -1}
	return Background(s.t, func(ctx context.Context) error {
		return oracle.Serve(ctx, s.NATS, oracleName, ListJudge{Truthful, lists}, options)
	})
}

// Poison is the id of the item that JudgeUntilPoison cannot bear.
const Poison = "poison"

// JudgeUntilPoison is the body of a Truthful command judge. It returns an error at a question about Poison, or at the input's end.
func JudgeUntilPoison(stdin io.Reader, stdout io.Writer) error {
	for in, out := json.NewDecoder(stdin), json.NewEncoder(stdout); ; {
		var question oracle.Question
		if err := in.Decode(&question); err != nil {
			return err
		}
		if question.A.ID == Poison || question.B.ID == Poison {
			return errors.New("cannot read this item")
		}
		answer, _ := Truthful(context.Background(), question)
		if err := out.Encode(answer); err != nil {
			return err
		}
	}
}
