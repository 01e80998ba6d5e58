package scheduler_test

import (
	"context"
	"errors"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestWatchYieldsEachChangeAndEndsWithTheRanking(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(5, 1), Parallel: 1})
	var last scheduler.Status
	given := 0
	for status, err := range system.Client.Watch(ctx, id) {
		testkit.Must(t, err)
		if last = status; status.State != scheduler.Running {
			continue
		}
		if len(status.Ranking) != 0 {
			t.Errorf("a running status has a ranking of %d", len(status.Ranking))
		}
		// The next answer waits for word of the last, so a change that is missed stalls the test.
		if status.Stats.Answers == given && status.Stats.Open == 1 {
			answer, _ := testkit.Truthful(ctx, take(t, system))
			testkit.Must(t, system.Dispatcher.Answer(ctx, answer))
			given++
		}
	}
	if testkit.CheckOrder(t, last, 5); last.State != scheduler.Done || last.Stats.Answers != given || last.Stats.Remaining != 0 {
		t.Errorf("after %d answers the job is %s with %+v", given, last.State, last.Stats)
	}
}

func TestWatchEndsWithItsContextOrItsJob(t *testing.T) {
	t.Parallel()
	client := idle(t)
	_, err := client.Submit(t.Context(), scheduler.Spec{ID: "job", Items: xyz()})
	testkit.Must(t, err)
	watchUntil := func(ctx context.Context, act func()) (last error) {
		for _, last = range client.Watch(ctx, "job") {
			if last == nil {
				act()
			}
		}
		return last
	}
	ctx, cancel := context.WithCancel(t.Context())
	if err := watchUntil(ctx, cancel); !errors.Is(err, context.Canceled) {
		t.Errorf("after its context ended, the watch gave %v", err)
	}
	for _, err := range client.Watch(t.Context(), "job") {
		testkit.Must(t, err)
		break // An iterator that went on would panic.
	}
	err = watchUntil(testkit.Context(t), func() { testkit.Must(t, client.Delete(t.Context(), "job")) })
	refused(t, err, scheduler.ErrNotFound, "there is no job")
}
