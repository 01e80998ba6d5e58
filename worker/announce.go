package worker

import (
	"context"
	"errors"

	"golang.org/x/sync/errgroup"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
)

// stopsAtOnce is how many jobs that have stopped are announced at once. Each takes round trips of its own.
const stopsAtOnce = 8

// announceAll tells NATS and the index of saved turns. The sweeper makes good whatever fails here.
func (w *worker) announceAll(ctx context.Context, turns []*turn) {
	var asking []*turn
	var stops errgroup.Group
	stops.SetLimit(stopsAtOnce)
	for _, t := range turns {
		if len(t.Change.Asked) > 0 {
			asking = append(asking, t)
		} else if t.Change.State != jobstore.Running {
			stops.Go(func() error { t.err = errors.Join(t.err, w.announceStop(ctx, t)); return nil })
		}
	}
	for i, err := range w.publishTurns(ctx, asking) {
		t := asking[i]
		if err == nil && t.Advance.Version == 0 {
			err = w.store.Launched(ctx, t.Advance)
		}
		t.err = errors.Join(t.err, err)
	}
	_ = stops.Wait()
}

// publishTurns publishes each turn's new questions, and returns an error or nil for each.
func (w *worker) publishTurns(ctx context.Context, turns []*turn) []error {
	batches := make([]dispatch.Batch, len(turns))
	for i, t := range turns {
		batches[i] = dispatch.Batch{
			Job: t.Advance.Submission, Oracle: t.Advance.Oracle, Criterion: t.criterion, Askings: w.askings(t),
			Queued: max(t.Change.Stats.Open-len(t.Change.Asked), 0), Known: t.saving,
		}
	}
	errs := make([]error, len(turns))
	for i, result := range w.publish(ctx, batches...) {
		errs[i] = result.Err
	}
	return errs
}

// askings returns a turn's new questions, and counts them.
func (w *worker) askings(t *turn) []dispatch.Asking {
	askings, listed := make([]dispatch.Asking, len(t.Change.Asked)), 0
	for i, asked := range t.Change.Asked {
		askings[i].Question = asked
		listed += len(asked.List)
	}
	w.metrics.Asked(t.Advance.Oracle, len(askings), listed)
	return askings
}

// record returns the job's record as the turn has left it.
func (t *turn) record() jobstore.Record {
	record := t.Advance.Record
	record.Condition = t.Change.Condition
	return record
}

// announceStop deals with a job that is not running after its turn.
func (w *worker) announceStop(ctx context.Context, t *turn) error {
	record, changed := t.record(), t.Change.State != t.Advance.State
	var err error
	if changed || record.Webhook != "" {
		// No patrol visits a job that the index has as finished, so its alarm and its event go first.
		if err = w.store.Alarm(ctx, record.Job, jobstore.WakeLife); err == nil {
			err = w.queueEventAfter(ctx, record)
		}
	}
	if changed {
		w.options.Logger.Info("job "+record.State, "job", record.Job, "reason", record.Reason)
		if err == nil {
			err = w.store.Index(ctx, record)
		}
	}
	if record.Finished() && (t.Change.Stats == nil || t.Change.Stats.Open > 0) {
		return errors.Join(err, w.streams.Withdraw(ctx, record.Oracle, record.Submission))
	}
	return err
}
