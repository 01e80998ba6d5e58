package worker

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
)

// maxTrials is how many workers may die on one job, after the first, before it is paused.
const maxTrials = 2

// trialPatience is how long a trial may last before the jobs behind it give up their turn.
const trialPatience = 250 * time.Millisecond

// trialSlot admits one trial at a time.
type trialSlot struct {
	taken chan struct{}
	// since is when it was last taken, in milliseconds.
	since atomic.Int64
}

func newTrialSlot() *trialSlot { return &trialSlot{taken: make(chan struct{}, 1)} }

// take waits behind quick trials. It reports false behind a slow one, so that tasks keep running.
func (s *trialSlot) take() bool {
	for {
		select {
		case s.taken <- struct{}{}:
			s.since.Store(time.Now().UnixMilli())
			return true
		case <-time.After(trialPatience / 10):
			if time.Since(time.UnixMilli(s.since.Load())) > trialPatience {
				return false
			}
		}
	}
}

func (s *trialSlot) free() { <-s.taken }

// advanceOnTrial advances a job whose last advance never ended. A worker that dies
// takes many advances with it, of which one at most is to blame. So a worker
// tries such jobs one at a time, and a death is counted against that one alone.
func (w *worker) advanceOnTrial(ctx context.Context, t *turn) {
	if !w.trials.take() {
		w.cache.put(t.Advance.Job, t.job) // Its lease lapses, and its alarm brings it back.
		return
	}
	defer w.trials.free()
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
