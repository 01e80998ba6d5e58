package worker

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/internal/wire/wait"
)

const (
	// expiryPause is the time between two looks for old jobs, each of which takes a page of them.
	expiryPause = time.Second
	// rolloutTime is how long workers with an earlier retention may still be running, and setting alarms by it.
	rolloutTime = 10 * time.Minute
)

// findExpired brings the sweeper to each finished job that may be past this worker's
// retention, so that a shorter retention also frees what is already stored.
func (w *worker) findExpired(ctx context.Context) {
	if w.options.Retention < 0 || w.options.Guest {
		return
	}
	var reached time.Time
	rolledOut := time.After(rolloutTime)
	for more := true; more; more = wait.For(ctx, expiryPause) {
		select {
		case <-rolledOut:
			reached = time.Time{}
		default:
		}
		var err error
		reached, err = w.store.AlarmOld(ctx, reached, w.options.Retention)
		w.complain(ctx, metrics.OperationSweep, "", err)
	}
}

// expire deletes a finished or paused job whose time is up, or else has the sweeper return then.
func (t *tour) expire(ctx context.Context, seen jobstore.Inspection) (expired bool, err error) {
	// Updated is never before Ended, so it can stand in for one that is damaged.
	since, retention := cmp.Or(seen.Ended, seen.Updated), t.options.Retention
	if seen.State == jobstore.Paused {
		since, retention = seen.Updated, t.options.PausedRetention
	}
	if seen.State == jobstore.Running || retention <= 0 {
		return false, nil
	}
	if since.IsZero() || !slices.Contains(jobstore.States[:], seen.State) {
		t.complain(ctx, metrics.OperationSweep, seen.Job, fmt.Errorf("%w: its state or its times, so it does not expire", jobstore.ErrDamaged))
		return false, nil
	}
	if left := since.Add(retention).Sub(seen.Now); left > 0 {
		t.returnAfter(left)
		return false, nil
	}
	if t.options.Guest && (!seen.Finished() || !strings.HasPrefix(seen.Oracle, streams.PrivatePrefix)) {
		t.returnAfter(time.Minute) // Another worker may take that visit.
		return false, nil
	}
	// Its webhook is still owed the event, but a Redis with no room for that needs the job gone.
	if !seen.Behind() {
		t.complain(ctx, metrics.OperationSweep, seen.Job, t.queueEvent(ctx, seen.Record))
	}
	t.options.Logger.Info("job expired", "job", seen.Job, "state", seen.State)
	return true, t.store.Expire(ctx, seen.Record)
}
