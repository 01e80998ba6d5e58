package scheduler_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func xyz() []scheduler.Item { return []scheduler.Item{{ID: "x"}, {ID: "y"}, {ID: "z"}} }

func TestSubmitIsIdempotentByID(t *testing.T) {
	t.Parallel()
	client, ctx := idle(t), testkit.Context(t)
	spec := scheduler.Spec{ID: "same", Items: testkit.Items(5, 1)}
	statuses := make([]scheduler.Status, 8)
	var submits sync.WaitGroup
	for i := range statuses {
		submits.Go(func() {
			var err error
			if statuses[i], err = client.Submit(ctx, spec); err != nil {
				t.Error(err)
			}
		})
	}
	submits.Wait()
	spec.Oracle, spec.Algorithm, spec.Parallel = scheduler.DefaultOracle, "auto", scheduler.DefaultParallel
	spelledOut, err := client.Submit(ctx, spec)
	testkit.Must(t, err)
	for _, status := range statuses {
		if status.ID != "same" || status.State != scheduler.Running || !status.Created.Equal(spelledOut.Created) {
			t.Errorf("got %+v; want the one job created at %s", status, spelledOut.Created)
		}
	}
	spec.ID = ""
	for range 2 {
		_, err := client.Submit(ctx, spec)
		testkit.Must(t, err)
	}
	if page, err := client.List(ctx, scheduler.ListOptions{}); err != nil || len(page.Jobs) != 3 {
		t.Errorf("there are %d jobs (%v); want one with the id, and two without", len(page.Jobs), err)
	}
}

func TestAnyOtherSpecConflicts(t *testing.T) {
	t.Parallel()
	client, ctx := idle(t), testkit.Context(t)
	xOverY := []scheduler.Comparison{{Winner: "x", Loser: "y"}}
	base := func() scheduler.Spec { return scheduler.Spec{ID: "job", Items: xyz(), Known: slices.Clone(xOverY)} }
	_, err := client.Submit(ctx, base())
	testkit.Must(t, err)
	for what, change := range map[string]func(*scheduler.Spec){
		"criterion":      func(s *scheduler.Spec) { s.Criterion = "other" },
		"oracle":         func(s *scheduler.Spec) { s.Oracle = "other" },
		"text":           func(s *scheduler.Spec) { s.Items[2].Text = "other" },
		"fields":         func(s *scheduler.Spec) { s.Items[2].Fields = map[string]string{"a": "b"} },
		"order of items": func(s *scheduler.Spec) { slices.Reverse(s.Items) },
		"tie":            func(s *scheduler.Spec) { s.Known[0].Tie = true },
		"known as prior": func(s *scheduler.Spec) { s.Known, s.PriorAnswers = nil, xOverY },
		"top":            func(s *scheduler.Spec) { s.Top = 1 },
		"algorithm":      func(s *scheduler.Spec) { s.Algorithm = "robust" },
		"parallel":       func(s *scheduler.Spec) { s.Parallel = 1 },
		"budget":         func(s *scheduler.Spec) { s.Budget = 1 },
		"both orders":    func(s *scheduler.Spec) { s.BothOrders = true },
		"seed":           func(s *scheduler.Spec) { s.Seed = 1 },
		"deadline":       func(s *scheduler.Spec) { s.Deadline = time.Now().Add(time.Hour) },
	} {
		spec := base()
		change(&spec)
		if _, err := client.Submit(ctx, spec); !errors.Is(err, scheduler.ErrConflict) {
			t.Errorf("with another %s: got %v; want a conflict", what, err)
		}
	}
	_, err = client.Submit(ctx, base())
	testkit.Must(t, err)
}

func TestBadSpecsAreRefusedByPlaceAndCause(t *testing.T) {
	t.Parallel()
	client, ctx := idle(t), testkit.Context(t)
	type known = []scheduler.Comparison
	for words, spec := range map[string]scheduler.Spec{
		"nothing to rank":                         {},
		`id "a}b" has '}'`:                        {ID: "a}b", Items: xyz()},
		"id has 129 bytes":                        {ID: strings.Repeat("a", 129), Items: xyz()},
		`oracle "a.>" has '.'`:                    {Oracle: "a.>", Items: xyz()},
		"items[1] has no id":                      {Items: []scheduler.Item{{ID: "x"}, {Text: "y"}}},
		`items[3] has the duplicate id "y"`:       {Items: append(xyz(), scheduler.Item{ID: "y"})},
		"not UTF-8":                               {Items: []scheduler.Item{{ID: "\xff"}}},
		"top is -1":                               {Items: xyz(), Top: -1},
		"parallel is -2":                          {Items: xyz(), Parallel: -2},
		"budget is -1":                            {Items: xyz(), Budget: -1},
		`no algorithm "quick"`:                    {Items: xyz(), Algorithm: "quick"},
		`known[0] has the unknown id "w"`:         {Items: xyz(), Known: known{{Winner: "x", Loser: "w"}}},
		`prior_answers[0] has the unknown id "w"`: {Items: xyz(), PriorAnswers: known{{Winner: "w", Loser: "x"}}},
		`compares "x" with itself`:                {Items: xyz(), Known: known{{Winner: "x", Loser: "x"}}},
		"neither of its items":                    {Items: xyz(), PriorAnswers: known{{Winner: "x", Loser: "y", First: "z"}}},
		"have a cycle":                            {Items: xyz(), Algorithm: "heapsort", Known: known{{Winner: "x", Loser: "y"}, {Winner: "y", Loser: "x"}}},
	} {
		_, err := client.Submit(ctx, spec)
		if refused(t, err, scheduler.ErrInvalid, words); errors.Is(err, scheduler.ErrTooLarge) {
			t.Errorf("%v matches ErrTooLarge", err)
		}
	}
	if page, err := client.List(ctx, scheduler.ListOptions{}); err != nil || len(page.Jobs) != 0 {
		t.Errorf("refused specs left %d jobs (%v)", len(page.Jobs), err)
	}
}

func TestSpecsBeyondALimitAreRefused(t *testing.T) {
	t.Parallel()
	client, ctx := idle(t), testkit.Context(t)
	escaped := strings.Repeat("\x01", scheduler.MaxItemBytes/2)
	for words, spec := range map[string]scheduler.Spec{
		"there are 1000001 items":      {Items: make([]scheduler.Item, scheduler.MaxItems+1)},
		"the criterion has 65537":      {Items: xyz(), Criterion: strings.Repeat("c", scheduler.MaxCriterionBytes+1)},
		`items[0] ("x") has 327681`:    {Items: []scheduler.Item{{ID: "x", Text: strings.Repeat("t", scheduler.MaxItemBytes)}}},
		`a question about "y" and "z"`: {Items: []scheduler.Item{{ID: "x"}, {ID: "y", Text: escaped}, {ID: "z", Text: escaped}}},
	} {
		_, err := client.Submit(ctx, spec)
		refused(t, err, scheduler.ErrTooLarge, words)
		refused(t, err, scheduler.ErrInvalid, words)
	}
}

func TestTheLargestItemsAreRanked(t *testing.T) {
	t.Parallel()
	system := working(t)
	items := testkit.Items(2, 1)
	for i := range items {
		items[i].Fields = nil
		items[i].Image = strings.Repeat("<", scheduler.MaxItemBytes-len(items[i].ID)-len(items[i].Text))
	}
	criterion := strings.Repeat("c", scheduler.MaxCriterionBytes)
	status := system.Finish(system.Submit(scheduler.Spec{Oracle: judged, Criterion: criterion, Items: items}), 2)
	if status.Ranking[0].Image != items[0].Image || status.Criterion != criterion {
		t.Error("the image or the criterion has changed")
	}
}

func TestWhatIsKnownIsNotAsked(t *testing.T) {
	t.Parallel()
	system := working(t)
	var chain []scheduler.Comparison
	for i := range 9 {
		chain = append(chain, scheduler.Comparison{Winner: fmt.Sprint("i", i), Loser: fmt.Sprint("i", i+1)})
	}
	spec := scheduler.Spec{Items: testkit.Items(10, 1), Known: chain[:4], PriorAnswers: chain[4:]}
	if stats := system.Finish(system.Submit(spec), 10).Stats; stats.Questions != 0 || stats.Reused != 5 {
		t.Errorf("got %+v; want no question, and 5 answers reused", stats)
	}
	system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(1, 1)}), 1)
	system.Finish(system.Submit(scheduler.Spec{Oracle: judged, Items: testkit.Items(10, 1), Top: 3}), 3)
	system.Finish(system.Submit(scheduler.Spec{Oracle: judged, Items: testkit.Items(4, 1), Top: 9}), 4)
}

func TestContradictionsChooseRobustWithANotice(t *testing.T) {
	t.Parallel()
	status, err := idle(t).Submit(testkit.Context(t), scheduler.Spec{
		Items: xyz(), Known: []scheduler.Comparison{{Winner: "x", Loser: "y"}, {Winner: "y", Loser: "x"}},
	})
	if err != nil || status.Algorithm != "robust" || !strings.Contains(status.Notice, "contradict") {
		t.Errorf("got %+v, %v", status, err)
	}
}
