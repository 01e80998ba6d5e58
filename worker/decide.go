package worker

import (
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/trust"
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

// decide works out what an advance writes, from a job at the end of its log. If
// that is the whole ranking, it also returns the findings to report beside it.
func decide(advance jobstore.Advance, job *hotJob) (change jobstore.Change, findings *trust.Findings, err error) {
	change.Condition = advance.Condition
	capped, overspent := job.Overspent(advance.Limits)
	switch {
	case advance.Finished():
	case job.Done():
		change.Condition = job.Ending(advance.Limits)
	case advance.Overdue(advance.Now):
		change.Condition = overdue(advance)
	case advance.State == jobstore.Running && overspent:
		change.Condition = capped
	case advance.State == jobstore.Running:
		change.Asked, change.Round = job.Propose(advance.Limits)
		if len(change.Asked) == 0 && !job.Waiting() {
			change.Condition = job.Stalled(advance.Limits)
		}
	}
	stats := job.Stats(change.Asked, change.Round)
	stats.Noise, stats.Lean = advance.Stats.Noise, advance.Stats.Lean
	change.Stats, change.Settled = &stats, stats.Settled

	if !change.Finished() && snapshotDue(advance, job) {
		if change.Snapshot, err = job.Snapshot(); err != nil {
			return change, nil, err
		}
	}
	switch {
	case advance.State == jobstore.Done:
		// A late answer is counted, but never moves a result that users may have read.
		change.Settled, stats.Algorithm = advance.Settled, advance.Stats.Algorithm
	case change.State != jobstore.Running, job.Weighs() && provisionalDue(advance, stats):
		findings = new(job.Findings())
		change.Places, change.Replace = findings.Places, true
		if change.State == jobstore.Done {
			change.Settled = findings.Ranked
		} else if job.Weighs() {
			change.Settled = 0
		}
	case job.Weighs():
	case advance.Settled == 0 || advance.Settled > stats.Settled:
		change.Places, change.Replace = job.Settled(0), true
	default:
		change.Places = job.Settled(advance.Settled)
	}
	if stats.Algorithm == "" && !job.Weighs() {
		stats.Noise, stats.Lean = nil, nil // A retraction may have cleared the judge.
	}
	// A worker that knows no checks would go on trusting a judge that has failed one.
	change.Upgrade = job.Settings().Checked && job.Weighs()
	return change, findings, nil
}

func failure(cause, reason string) jobstore.Condition {
	return jobstore.Condition{State: jobstore.Failed, Cause: cause, Reason: reason}
}

func overdue(advance jobstore.Advance) jobstore.Condition {
	return failure(jobstore.CauseDeadline, "it was not done by its deadline, "+advance.Deadline.Format(time.RFC3339))
}

func snapshotDue(advance jobstore.Advance, job *hotJob) bool {
	if job.unsaved || (advance.SnapshotSize == 0 && job.Size() >= costlyStart) {
		return true
	}
	return advance.LogLength-advance.SnapshotAt >= max(leastEntries, advance.SnapshotSize/entryBytes)
}

// provisionalDue has robust's whole order written about once for each half an
// answer an item, so that its cost for each answer does not grow with the job.
func provisionalDue(advance jobstore.Advance, stats jobstore.Stats) bool {
	step := max(stats.Items/2, 1)
	return advance.Version == 0 || stats.Algorithm != advance.Stats.Algorithm || (stats.Answers+stats.Shown/2)/step != (advance.Stats.Answers+advance.Stats.Shown/2)/step
}
