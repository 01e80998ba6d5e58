package jobstore_test

import (
	"testing"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
)

func TestManyTicketsAreNotReadAlongWithOtherJobs(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, testkit.Redis(t)), t.Context()
	check := func(open, read int) {
		t.Helper()
		if seen := f.InspectAll(ctx, []jobstore.Visit{{Job: "j"}})[0]; seen.Err != nil || seen.Open != open || len(seen.Tickets) != read {
			t.Errorf("a visit reads %d of %d tickets, %v; want %d of %d", len(seen.Tickets), seen.Open, seen.Err, read, open)
		}
		if seen, err := f.Inspect(ctx, "j"); err != nil || len(seen.Tickets) != open {
			t.Errorf("Inspect reads %d tickets, %v; want %d", len(seen.Tickets), err, open)
		}
	}
	check(2, 2)
	keys := make([]ids.Key, 1000)
	for i := range keys {
		keys[i] = ids.Key{A: 0, B: 2, Serial: 2 + i}
	}
	f.answer(first)
	f.commit(f.begin(), jobstore.Change{Condition: running, Asked: questions(keys...), Round: 2})
	check(1001, 0)
}
