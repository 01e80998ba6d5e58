package worker_test

import (
	"errors"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func TestDamageDoesNotMakeAJobExpire(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), t.Context()
	old := time.Now().Add(-2 * time.Hour).UnixMilli()
	jobs := map[string]struct {
		fields  []any
		expires bool
	}{
		"no-end":        {fields: []any{"state", "done"}},
		"garbled-end":   {fields: []any{"state", "done", "ended", "17x"}},
		"cut-end":       {fields: []any{"state", "done", "ended", old / 10}},
		"no-times":      {fields: []any{"state", "done", "updated", ""}},
		"paused":        {fields: []any{"state", "paused", "updated", "17x", "ended", old}},
		"garbled-state": {fields: []any{"state", "runnin", "updated", old}},
		"old":           {fields: []any{"state", "done", "ended", "17x", "updated", old}, expires: true},
	}
	for id, job := range jobs {
		system.Submit(scheduler.Spec{ID: id, Items: testkit.Items(2, 1)})
		testkit.Must(t, system.Redis.HSet(ctx, jobKey(id, "record"), append(job.fields, "seen", 1)...).Err())
		testkit.Must(t, system.Dispatcher.Store.Alarm(ctx, id, 0))
	}
	system.Worker(worker.Options{Retention: time.Hour, PausedRetention: time.Hour})
	// A visit deletes its job, or files it under its state.
	for id, job := range jobs {
		testkit.Eventually(t, "a visit to "+id, func() bool {
			return errors.Is(system.Redis.ZScore(ctx, "ranq:{ranq.index}:jobs:running", id).Err(), redis.Nil)
		})
		if isGone(t, system, id) != job.expires {
			t.Errorf("%s has expired: %t", id, !job.expires)
		}
	}
}

func TestADamagedDeadlineStopsAJobThatHasNoNews(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), t.Context()
	system.Worker(worker.Options{})
	id := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
	awaitQueued(t, system, 1)
	testkit.Must(t, system.Redis.HSet(ctx, jobKey(id, "record"), "deadline", "17x").Err())
	testkit.Must(t, system.Dispatcher.Store.Alarm(ctx, id, 0))
	system.Await(id, "its failure", func(status scheduler.Status) bool { return status.Cause == scheduler.CauseDamage })
	awaitQueued(t, system, 0)
}
