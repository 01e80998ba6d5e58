package worker

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

// A job in the outbox is tried again soon after it has found room, and ever later while it finds none.
const (
	shortestSendPause = 2 * time.Millisecond
	longestSendPause  = 500 * time.Millisecond
	// waitingJobCost lengthens the longest pause, so that the cost of waiting does not grow with the jobs.
	waitingJobCost = 10 * time.Millisecond
	// listingCost lengthens the pauses for each question that the job has queued, since a try lists them.
	listingCost = 10 * time.Microsecond
	// sendAtOnce is the most questions of one try.
	sendAtOnce = 20_000
	// promiseMargin is how late a try may be before other workers take its questions over.
	promiseMargin = 4 * time.Second
)

// sendWaiting publishes the outbox's questions as NATS has room for them, until ctx ends.
func (w *worker) sendWaiting(ctx context.Context) {
	for {
		jobs, next := w.outbox.all(), time.Now().Add(time.Hour)
		for _, waiting := range jobs {
			if ctx.Err() == nil && !waiting.due.After(time.Now()) {
				w.tryWaiting(ctx, waiting, max(longestSendPause, time.Duration(len(jobs))*waitingJobCost))
			}
			if waiting.due.Before(next) {
				next = waiting.due
			}
		}
		select {
		case <-ctx.Done():
			return
		case <-w.outbox.added:
		case <-time.After(max(time.Until(next), shortestSendPause)):
		}
	}
}

// tryWaiting sends what fits of one job's questions, and sets the time of its next try.
func (w *worker) tryWaiting(ctx context.Context, waiting *waitingJob, longestPause time.Duration) {
	ctx, cancel := context.WithTimeout(ctx, visitTimeout)
	defer cancel()
	longestPause = max(longestPause, time.Duration(waiting.queued)*questionCost)
	running, err := w.store.PromiseSending(ctx, waiting.job, longestPause+promiseMargin)
	if !running && (err == nil || errors.Is(err, jobstore.ErrNotFound) || errors.Is(err, jobstore.ErrNewerFormat)) {
		w.outbox.remove(waiting.job) // After a resume the sweeper finds them.
		return
	}
	if err == nil && waiting.pause == 0 {
		err = w.store.Alarm(ctx, waiting.job.Job, longestPause+promiseMargin) // In case this worker dies.
	}
	progress := false
	if err == nil {
		progress, err = w.sendWhatFits(ctx, waiting)
	}
	if err != nil {
		w.complain(ctx, metrics.OperationAdvance, waiting.job.Job, w.stopIfHopeless(ctx, waiting.job, err))
		waiting.pause = longestPause
	}
	if progress {
		waiting.pause = 0
	}
	waiting.pause = min(max(waiting.pause*3/2, shortestSendPause, time.Duration(waiting.queued)*listingCost), longestPause)
	waiting.due = time.Now().Add(waiting.pause)
}

// sendWhatFits reports whether any question has left the outbox. It reads no item unless there is room.
func (w *worker) sendWhatFits(ctx context.Context, waiting *waitingJob) (progress bool, err error) {
	askings := w.outbox.first(waiting, min(sendAtOnce, dispatch.BatchBytes/max(waiting.size, 1)+1))
	// One kind at a time, since each has a stream of its own.
	kind := dispatch.KindOf(askings[0].List)
	if other := slices.IndexFunc(askings, func(asking dispatch.Asking) bool { return dispatch.KindOf(asking.List) != kind }); other > 0 {
		askings = askings[:other]
	}
	queued, err := w.streams.Queued(ctx, kind, waiting.oracle, waiting.job)
	if err != nil {
		return false, err
	}
	waiting.queued = len(queued)
	count, err := w.streams.Room(ctx, streams.Claim{Kind: kind, Oracle: waiting.oracle, Queued: len(queued), Count: len(askings), Size: waiting.size})
	if count == 0 || err != nil {
		return false, err
	}
	batch := dispatch.Batch{Job: waiting.job, Oracle: waiting.oracle, Criterion: waiting.criterion, Queued: len(queued), Known: time.Now()}
	if batch.Askings, err = w.stillUnsent(ctx, waiting.job, askings[:count], queued); err != nil {
		return false, err
	}
	// A repeat is left to the sweeper, which can tell whether it was lost.
	result := w.send(ctx, batch)[0]
	if result.Err != nil {
		return false, result.Err
	}
	waiting.size = cmp.Or(result.Size, waiting.size)
	if !w.outbox.replaceFirst(waiting, count, result.Unsent) {
		// A sweeper that looked a moment ago has missed the last of them.
		_, err = w.store.PromiseSending(ctx, waiting.job, jobstore.PublishGrace)
	}
	if errors.Is(err, jobstore.ErrNotFound) {
		err = nil
	}
	return len(result.Unsent) < count, err
}

// stillUnsent leaves out the questions that a lease or another worker has dealt with meanwhile.
// Having the queued ones, it looks on in the order that restoreQuestions explains.
func (w *worker) stillUnsent(ctx context.Context, job ids.Submission, askings []dispatch.Asking, queued streams.Keys) (unsent []dispatch.Asking, err error) {
	answered, err := w.streams.Answered(ctx, job)
	if err != nil {
		return nil, err
	}
	keys := make([]ids.Key, len(askings))
	for i, asking := range askings {
		keys[i] = asking.Key
	}
	open, err := w.store.OpenQuestions(ctx, job.Job, keys)
	for _, key := range keys {
		if ticket, ok := open[key]; ok && !needsRenewal(ticket) && !queued[key] && !answered[key] {
			unsent = append(unsent, asking(key, ticket))
		}
	}
	return unsent, err
}
