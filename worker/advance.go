package worker

import (
	"context"
	"errors"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/wait"
)

// turn is one advance, from its lease to its published questions.
type turn struct {
	jobstore.Step
	// job is the state that was taken from the cache, or nil, until it goes back.
	job       *hotJob
	criterion string
	// saving is a moment before the commit.
	saving time.Time
	saved  bool
	// err means that the job needs the sweeper.
	err error
}

// handleTask advances a job whose task has started. If that fails, the job's alarm has it tried again.
func (w *worker) handleTask(ctx context.Context, id string) {
	job, taken := w.cache.take(id)
	if !taken {
		return
	}
	advance, err := w.store.Begin(ctx, id, job.logFrom())
	if err != nil {
		w.cache.put(id, job.unless(errors.Is(err, jobstore.ErrNotFound)))
	} else {
		one := &turn{Step: jobstore.Step{Advance: advance}, job: job}
		if advance.Suspect && advance.Trials < maxTrials {
			w.advanceOnTrial(ctx, one)
		} else {
			w.advanceAll(ctx, []*turn{one})
		}
		err = one.err
	}
	if !errors.Is(err, jobstore.ErrNotFound) && !errors.Is(err, jobstore.ErrIdle) {
		w.complain(ctx, metrics.OperationAdvance, id, err)
	}
}

// advanceAll applies some jobs' news, saves what follows from it, and publishes their
// questions. It takes as many round trips for many jobs as for one, and ends their turns in the cache.
func (w *worker) advanceAll(ctx context.Context, turns []*turn) {
	start, stopRenewing := time.Now(), w.renewLeases(ctx, turns)
	var planned []*turn
	var steps []jobstore.Step
	for _, t := range turns {
		w.planTurn(ctx, t)
		if t.err == nil {
			planned, steps = append(planned, t), append(steps, t.Step)
		}
	}
	var saved []*turn
	saving := time.Now()
	for i, outcome := range w.store.Commit(ctx, steps...) {
		t := planned[i]
		t.saving, t.saved, t.err = saving, outcome.Saved, outcome.Err
		if t.saved {
			saved = append(saved, t)
		}
	}
	stopRenewing()
	for _, t := range turns {
		w.cache.put(t.Advance.Job, t.stateToKeep())
		t.job = nil
	}
	w.announceAll(ctx, saved)
	for range saved {
		w.metrics.AdvanceSeconds.Observe(time.Since(start).Seconds())
	}
}

// planTurn works out a turn's change, and notes whether that was quick.
func (w *worker) planTurn(ctx context.Context, t *turn) {
	start, cached := time.Now(), t.job
	t.job, t.Change, t.err = w.plan(ctx, t.Advance, cached)
	if errors.Is(t.err, jobstore.ErrDamaged) {
		t.Change, t.err = damaged(t.Advance, t.err), nil
	}
	if t.job != nil {
		t.criterion, t.job.control = t.job.Settings().Criterion, t.Advance.Control
		// Loading says nothing of how long the next advance will take.
		t.job.slow = t.job == cached && time.Since(start) > quickPlan
	}
}

// stateToKeep returns the state that the cache should keep after a turn, if any.
func (t *turn) stateToKeep() *hotJob {
	if t.job == nil || !t.saved {
		return t.job
	}
	t.job.unsaved = t.job.unsaved && t.Change.Snapshot == nil
	// Late answers to a finished job's open questions will want its state again.
	return t.job.unless(t.Change.Finished() && !t.job.Waiting())
}

// renewLeases keeps other workers off some jobs during a long advance.
func (w *worker) renewLeases(ctx context.Context, turns []*turn) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	const interval = jobstore.AdvanceLease / 3
	timer := time.AfterFunc(interval, func() {
		for held := true; held; held = held && wait.For(ctx, interval) {
			held = false
			for _, t := range turns {
				w.options.Logger.Debug("an advance is taking long", "job", t.Advance.Job)
				held = !errors.Is(w.store.Renew(ctx, t.Advance), jobstore.ErrChanged) || held
			}
		}
	})
	return func() { timer.Stop(); cancel() }
}
