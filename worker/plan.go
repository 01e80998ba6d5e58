package worker

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/trust"
	"github.com/ranq/ranq/internal/wire/ids"
)

// plan returns a job's state, or nil after an error, and what to write.
func (w *worker) plan(ctx context.Context, advance jobstore.Advance, cached *hotJob) (job *hotJob, change jobstore.Change, err error) {
	defer func() {
		if panicked := recover(); panicked != nil {
			w.options.Logger.Error("a planner panicked", "job", advance.Job, "panic", panicked, "stack", string(debug.Stack()))
			err = fmt.Errorf("%w: its planner panicked: %v", jobstore.ErrDamaged, panicked)
		}
		if err != nil {
			job = nil
		}
	}()
	if advance.Damage != "" {
		return nil, change, fmt.Errorf("%w: its %s", jobstore.ErrDamaged, advance.Damage)
	}
	if advance.Trials >= maxTrials {
		return nil, crashing(advance), nil
	}
	if job, err = w.load(ctx, advance, cached); err != nil {
		return nil, change, err
	}
	change, findings, err := decide(advance, job)
	if err == nil && findings != nil {
		change.Report, err = w.word(ctx, advance.Submission, *findings)
	}
	if change.Report != nil {
		change.Stats.Noise, change.Stats.Lean = change.Report.Noise, change.Report.Lean
	}
	return job, change, err
}

// word makes a report of some findings, with the ids of the items that it names.
func (w *worker) word(ctx context.Context, job ids.Submission, findings trust.Findings) (*trust.Report, error) {
	named := findings.Named()
	items, err := w.store.Items(ctx, job, named)
	if err != nil {
		return nil, err
	}
	return new(findings.Report(func(item int) string { return items[slices.Index(named, item)].ID })), nil
}

// damaged fails a job that cannot be read, and keeps all that it has stored.
func damaged(advance jobstore.Advance, err error) jobstore.Change {
	change := jobstore.Change{Condition: advance.Condition, Settled: advance.Settled}
	if !advance.Finished() {
		change.Condition = failure(jobstore.CauseDamage, err.Error())
	}
	return change
}
