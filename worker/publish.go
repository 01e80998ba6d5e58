package worker

import (
	"context"
	"errors"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

// publish puts several jobs' questions on NATS, and returns a result for each. Those
// that must wait go to the outbox, behind any that their job has there already.
func (w *worker) publish(ctx context.Context, batches ...dispatch.Batch) []dispatch.Result {
	results := make([]dispatch.Result, len(batches))
	var direct []dispatch.Batch
	var places []int
	for i, batch := range batches {
		if w.outbox.extend(batch.Job, batch.Askings) {
			results[i].Unsent = batch.Askings
		} else if len(batch.Askings) > 0 {
			direct, places = append(direct, batch), append(places, i)
		}
	}
	for i, result := range w.send(ctx, direct...) {
		results[places[i]] = result
		if result.Err == nil && len(result.Unsent) > 0 {
			w.outbox.add(direct[i], result)
		}
	}
	return results
}

// send is the dispatcher's Publish. It also takes questions back if their job
// ended meanwhile, and stops a job whose questions can never be sent.
func (w *worker) send(ctx context.Context, batches ...dispatch.Batch) []dispatch.Result {
	if len(batches) == 0 {
		return nil
	}
	results, jobs := w.dispatcher.Publish(ctx, batches...), make([]ids.Submission, len(batches))
	for i, batch := range batches {
		jobs[i] = batch.Job
	}
	ended, err := w.store.Ended(ctx, jobs)
	for i, batch := range batches {
		switch {
		case err != nil:
			results[i].Err = errors.Join(results[i].Err, err)
		case ended[i]:
			results[i] = dispatch.Result{Err: w.streams.Withdraw(ctx, batch.Oracle, batch.Job)}
		case results[i].Err != nil:
			results[i] = dispatch.Result{Err: w.stopIfHopeless(ctx, batch.Job, results[i].Err)}
		}
	}
	return results
}

// stopIfHopeless fails or pauses a job for an error of publishing that no second try mends, and returns any other.
func (w *worker) stopIfHopeless(ctx context.Context, job ids.Submission, cause error) error {
	var condition jobstore.Condition
	switch {
	case errors.Is(cause, jobstore.ErrDamaged):
		condition = failure(jobstore.CauseDamage, cause.Error())
	case errors.Is(cause, streams.ErrTooLarge), errors.Is(cause, streams.ErrNoLists):
		condition = jobstore.Condition{State: jobstore.Paused, Cause: jobstore.CauseJudge, Reason: cause.Error()}
	default:
		return cause
	}
	record, err := w.store.Record(ctx, job.Job)
	if err != nil || record.Mark != job.Mark || record.Finished() {
		return err
	}
	return w.store.Order(ctx, record, jobstore.Order{Condition: condition, Limits: record.Limits})
}
