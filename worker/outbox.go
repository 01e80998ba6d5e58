package worker

import (
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/wire/ids"
)

// outbox holds the ids of the saved questions that wait for room on NATS, so that finding
// the next needs no reading of all their job's. If it is lost, the sweeper finds them again.
type outbox struct {
	mutex sync.Mutex
	jobs  map[ids.Submission]*waitingJob
	// added tells the sender of a new job.
	added chan struct{}
}

// waitingJob is one job's part of the outbox.
type waitingJob struct {
	job               ids.Submission
	oracle, criterion string
	// askings are the oldest first. The outbox's mutex guards them, and the rest is the sender's alone.
	askings []dispatch.Asking
	// size is the bytes of a typical question, and queued how many were last seen on NATS.
	size, queued int
	// pause is the wait before the next try, which is due then. It is zero before the first.
	pause time.Duration
	due   time.Time
}

func newOutbox() *outbox {
	return &outbox{jobs: map[ids.Submission]*waitingJob{}, added: make(chan struct{}, 1)}
}

// add takes the questions of a batch that were not sent.
func (o *outbox) add(batch dispatch.Batch, result dispatch.Result) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	waiting := o.jobs[batch.Job]
	if waiting == nil {
		waiting = &waitingJob{job: batch.Job, oracle: batch.Oracle, criterion: batch.Criterion, size: result.Size}
		o.jobs[batch.Job] = waiting
	}
	waiting.askings = append(waiting.askings, result.Unsent...)
	select {
	case o.added <- struct{}{}:
	default:
	}
}

// extend takes further questions of a job that has some waiting. It reports false for any other job.
func (o *outbox) extend(job ids.Submission, askings []dispatch.Asking) bool {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	waiting := o.jobs[job]
	if waiting != nil {
		waiting.askings = append(waiting.askings, askings...)
	}
	return waiting != nil
}

func (o *outbox) has(job ids.Submission) bool { return o.extend(job, nil) }

// all returns the waiting jobs.
func (o *outbox) all() []*waitingJob {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return slices.Collect(maps.Values(o.jobs))
}

// first returns up to count of a job's oldest questions, which the caller must not change.
func (o *outbox) first(waiting *waitingJob, count int) []dispatch.Asking {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	return slices.Clip(waiting.askings[:min(count, len(waiting.askings))])
}

// replaceFirst removes a job's oldest questions, but for those of them that are still unsent.
// It reports whether any are left, and otherwise forgets the job.
func (o *outbox) replaceFirst(waiting *waitingJob, count int, unsent []dispatch.Asking) bool {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	waiting.askings = waiting.askings[count-len(unsent):]
	copy(waiting.askings, unsent)
	if len(waiting.askings) == 0 {
		delete(o.jobs, waiting.job)
	}
	return len(waiting.askings) > 0
}

func (o *outbox) remove(job ids.Submission) {
	o.mutex.Lock()
	defer o.mutex.Unlock()
	delete(o.jobs, job)
}
