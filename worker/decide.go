package worker

import (
	"fmt"
	"time"

	"github.com/ranq/ranq/internal/store"
	"github.com/ranq/ranq/scheduler"
)

const (
	// entryBytes is about the size of a log entry. A snapshot is written once the
	// log has grown by the size of the last, so snapshots cost no more than the log.
	entryBytes = 64
	// leastEntries is the shortest stretch of log that is worth a snapshot.
	leastEntries = 256
	// costlyStart is the size of job, in items, whose planner is slow enough to build that it is saved at once.
	costlyStart = 2000
)

// decide works out what an advance writes, from a job at the end of its log.
func decide(advance store.Advance, job *hotJob) (change store.Change, err error) {
	change.Standing = advance.Standing
	switch {
	case advance.Finished():
	case job.Done():
		change.Standing = store.Standing{State: store.Done}
	case advance.Overdue(advance.Now):
		change.Standing = failure(scheduler.CauseDeadline, "it was not done by its deadline, "+advance.Deadline.Format(time.RFC3339))
	case advance.State == store.Running:
		change.Asked, change.Round = job.Propose(advance.Budget)
		if len(change.Asked) == 0 && !job.Waiting() {
			change.Standing = outOfQuestions(advance, job)
		}
	}
	stats := job.Stats(len(change.Asked), change.Round)
	change.Stats, change.Settled = &stats, stats.Settled

	if !change.Finished() && snapshotDue(advance, job) {
		if change.Snapshot, err = job.Snapshot(); err != nil {
			return change, err
		}
	}
	switch {
	case advance.State == store.Done:
		// A late answer is counted, but never moves a result that users may have read.
		change.Settled, stats.Noise, stats.Lean = advance.Settled, advance.Stats.Noise, advance.Stats.Lean
	case change.State != store.Running, job.Weighs() && provisionalDue(advance, stats):
		change.Places, stats.Noise, stats.Lean = job.Ranking()
		change.Replace = true
		if change.State == store.Done {
			change.Settled = len(change.Places)
		}
	case job.Weighs():
		stats.Noise, stats.Lean = advance.Stats.Noise, advance.Stats.Lean
	case advance.Settled == 0 || advance.Settled > stats.Settled:
		change.Places, change.Replace = job.Settled(0), true
	default:
		change.Places = job.Settled(advance.Settled)
	}
	return change, nil
}

func failure(cause scheduler.Cause, reason string) store.Standing {
	return store.Standing{State: store.Failed, Cause: string(cause), Reason: reason}
}

// outOfQuestions is the standing of an unfinished job that can ask nothing, and waits for nothing.
func outOfQuestions(advance store.Advance, job *hotJob) store.Standing {
	switch {
	case job.Weighs():
		return store.Standing{State: store.Done}
	case advance.Budget == 0:
		return failure(scheduler.CauseDamage, "its planner has no more questions, but no order; please report this")
	}
	return store.Standing{
		State: store.Paused, Cause: string(scheduler.CauseBudget),
		Reason: fmt.Sprintf("its budget of %d questions is spent", advance.Budget),
	}
}

func snapshotDue(advance store.Advance, job *hotJob) bool {
	if job.unsaved || (advance.SnapshotSize == 0 && job.Size() >= costlyStart) {
		return true
	}
	return advance.LogLength-advance.SnapshotAt >= max(leastEntries, advance.SnapshotSize/entryBytes)
}

// provisionalDue has robust's whole order written about once for each half an
// answer an item, so that its cost for each answer does not grow with the job.
func provisionalDue(advance store.Advance, stats store.Stats) bool {
	step := max(stats.Items/2, 1)
	return advance.Version == 0 || stats.Answers/step != advance.Stats.Answers/step
}
