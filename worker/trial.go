package worker

import (
	"context"
	"errors"
	"fmt"

	"github.com/ranq/ranq/internal/core/jobstore"
)

// maxTrials is how many workers may die on one job, after the first, before it is paused.
const maxTrials = 2

// advanceOnTrial advances a job whose last advance never ended. A worker that dies
// takes many advances with it, of which one at most is to blame. So a worker
// tries such jobs one at a time, and a death is counted against that one alone.
func (w *worker) advanceOnTrial(ctx context.Context, t *turn) {
	stopRenewing := w.renewLeases(ctx, []*turn{t})
	w.trying.Lock()
	defer w.trying.Unlock()
	stopRenewing()
	if t.err = w.store.BeginTrial(ctx, t.Advance); t.err != nil {
		w.cache.put(t.Advance.Job, t.job)
		return
	}
	w.advanceAll(ctx, []*turn{t})
	if !t.saved {
		t.err = errors.Join(t.err, w.store.EndTrial(context.WithoutCancel(ctx), t.Advance))
	}
}

// crashing pauses a job that keeps killing workers, without loading it. Only a resume loads it again.
func crashing(advance jobstore.Advance) jobstore.Change {
	change := jobstore.Change{Condition: advance.Condition, Settled: advance.Settled}
	switch {
	case advance.Overdue(advance.Now):
		change.Condition = overdue(advance)
	case advance.State == jobstore.Running:
		change.Condition = jobstore.Condition{State: jobstore.Paused, Cause: jobstore.CauseCrash, Reason: fmt.Sprintf(
			"%d workers in a row died while advancing it, most likely for want of memory; give workers more, and resume it", advance.Trials+1)}
	}
	return change
}
