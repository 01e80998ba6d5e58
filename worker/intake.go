package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/internal/wire/wait"
)

const (
	// fetchSize and fetchWait shape one request for answers, which arrive as they come.
	fetchSize = 1000
	fetchWait = 2 * time.Second
	// retryPause follows a failure of either server.
	retryPause = 500 * time.Millisecond
)

// takeInAnswers moves answers from NATS to Redis until ctx ends.
func (w *worker) takeInAnswers(ctx context.Context) error {
	inbox, gathered := w.streams.Answers(w.options.OnlyJob), newGatherer()
	var lastBatch sync.WaitGroup
	defer w.streams.Flush()
	defer lastBatch.Wait()
	for ctx.Err() == nil {
		var err error
		if gathered.crowded(time.Now()) {
			err = w.takeInTogether(ctx, inbox, gathered, &lastBatch)
		} else {
			lastBatch.Wait()
			err = w.takeInAsTheyCome(ctx, inbox, gathered)
		}
		switch {
		case err == nil:
		case w.streams.Closed():
			return errors.New("the connection to NATS is closed")
		case errors.Is(err, streams.ErrShared) && w.options.OnlyJob != "":
			return fmt.Errorf("workers with another Redis use this NATS and prefix: %w", err)
		default:
			w.complain(ctx, metrics.OperationIntake, "", err)
			wait.For(ctx, retryPause)
		}
	}
	if w.options.OnlyJob != "" {
		lastBatch.Wait()
		leaving := context.WithoutCancel(ctx)
		w.complain(leaving, metrics.OperationIntake, "", inbox.Remove(leaving))
	}
	return nil
}

// takeInAsTheyCome writes what one long fetch brings. A batch is whatever has arrived
// while the last was written. Answers in hand are written even after ctx has ended.
func (w *worker) takeInAsTheyCome(ctx context.Context, inbox *streams.Inbox, gathered *gatherer) error {
	messages, done, err := inbox.Fetch(ctx, fetchSize, fetchWait)
	if err != nil {
		return err
	}
	writing := context.WithoutCancel(ctx)
	for first := range messages {
		w.gather(writing, first, gathered)
		for range len(messages) {
			w.gather(writing, <-messages, gathered)
		}
		w.deliver(writing, gathered.take(time.Now()))
	}
	return done()
}

// takeInTogether lets answers gather on NATS for a moment, and starts writing them as one batch.
// The next is fetched meanwhile, but batches are written one at a time, since they may have a job in common.
func (w *worker) takeInTogether(ctx context.Context, inbox *streams.Inbox, gathered *gatherer, lastBatch *sync.WaitGroup) error {
	if !wait.For(ctx, gathered.pause(time.Now())-streams.GlanceTime) {
		return nil
	}
	messages, err := inbox.Glance(ctx, fetchSize)
	writing := context.WithoutCancel(ctx)
	for _, message := range messages {
		w.gather(writing, message, gathered)
	}
	batch := gathered.take(time.Now())
	lastBatch.Wait()
	lastBatch.Go(func() { w.deliver(writing, batch) })
	return err
}

func (w *worker) gather(ctx context.Context, message streams.Message, gathered *gatherer) {
	if reply, err := dispatch.DecodeReply(w.streams.AnswerID(message.Subject()), message.Data()); err != nil {
		w.refuse(ctx, message, err)
	} else {
		gathered.add(reply, message)
	}
}

// deliver logs a batch of replies, and advances here and now the jobs that are cached
// and quick. The others get a task. Nothing is acknowledged until that is done, so if
// this worker dies, the replies bring another to the same jobs.
func (w *worker) deliver(ctx context.Context, deliveries []*delivery) {
	inbound, cached := make([]dispatch.Inbound, len(deliveries)), make([]*hotJob, len(deliveries))
	for i, delivery := range deliveries {
		cached[i] = w.cache.takeQuick(delivery.job)
		inbound[i] = dispatch.Inbound{Arrival: jobstore.Arrival{Job: delivery.job}, Replies: delivery.replies}
		if job := cached[i]; job != nil {
			inbound[i].Begin, inbound[i].Control, inbound[i].From = true, job.control, job.logFrom()
		}
	}
	receipts := w.dispatcher.LogVerdicts(ctx, inbound)
	var turns []*turn
	for i, receipt := range receipts {
		if receipt.Advance != nil {
			turns = append(turns, &turn{Step: jobstore.Step{Advance: *receipt.Advance}, job: cached[i]})
		} else if cached[i] != nil {
			w.cache.put(cached[i].id, cached[i].unless(errors.Is(receipt.Err, dispatch.ErrUnknown)))
		}
	}
	w.advanceAll(ctx, turns)
	alarmErr := w.leaveToSweeper(ctx, turns)
	w.dispatcher.LogRest(ctx, inbound, receipts)
	for i, receipt := range receipts {
		if receipt.Advance != nil {
			receipt.Err = cmp.Or(receipt.Err, alarmErr)
		}
		w.acknowledge(ctx, deliveries[i], receipt.Err)
	}
}

// leaveToSweeper sets the alarms of the jobs whose turns failed or were overtaken.
func (w *worker) leaveToSweeper(ctx context.Context, turns []*turn) error {
	var failed []string
	for _, t := range turns {
		if (t.err != nil || !t.saved) && !errors.Is(t.err, jobstore.ErrNotFound) {
			w.complain(ctx, metrics.OperationAdvance, t.Advance.Job, t.err)
			failed = append(failed, t.Advance.Job)
		}
	}
	return w.store.AlarmAll(ctx, failed, jobstore.PublishGrace)
}

// acknowledge lets go of a job's replies, or after an error has them offered again.
// A lost acknowledgement only brings a repeat, which changes nothing.
func (w *worker) acknowledge(ctx context.Context, delivery *delivery, err error) {
	if errors.Is(err, dispatch.ErrUnknown) {
		w.metrics.DroppedAnswers.Add(float64(len(delivery.replies)))
		err = nil
	}
	w.complain(ctx, metrics.OperationIntake, delivery.job.Job, err)
	for _, message := range delivery.messages {
		switch {
		case err == nil:
			_ = message.Ack()
		case errors.Is(err, jobstore.ErrNewerFormat):
			_ = message.NakWithDelay(streams.NewerPause)
		default:
			_ = message.NakWithDelay(retryPause)
		}
	}
}

// refuse drops a message that answers no question, and leaves one that a newer worker may know what to do with.
func (w *worker) refuse(ctx context.Context, message streams.Message, cause error) {
	if w.forNewerWorker(ctx, message.Subject()) {
		w.complain(ctx, metrics.OperationIntake, "", fmt.Errorf("%s: %w", message.Subject(), cause))
		_ = message.NakWithDelay(streams.NewerPause)
		return
	}
	w.metrics.DroppedAnswers.Inc()
	if w.complaints.Allow() {
		w.options.Logger.Warn("dropping a message that answers no question", "subject", message.Subject(), "error", cause)
	}
	_ = message.Ack()
}

// forNewerWorker reports whether an answer that this worker cannot read may yet be
// wanted: its question is open or, if its id has an unknown shape, its job is unfinished.
func (w *worker) forNewerWorker(ctx context.Context, subject string) bool {
	text := w.streams.AnswerID(subject)
	if id, err := ids.ParseQuestion(text); err == nil {
		_, err := w.store.InspectQuestion(ctx, id)
		return !errors.Is(err, jobstore.ErrClosed) && !errors.Is(err, jobstore.ErrNotFound)
	}
	parts := strings.SplitN(text, ".", 3)
	return len(parts) == 3 && ids.CheckName("job", parts[0]) == nil && w.store.MayBeUnfinished(ctx, ids.Submission{Job: parts[0], Mark: parts[1]})
}
