package worker

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/internal/wire/wait"
)

const (
	// tidyPause is the time between two tidyings, since processes of the first release may still be running.
	tidyPause = 10 * time.Minute
	// amendAtOnce keeps one script short enough not to stall Redis.
	amendAtOnce = 1000
)

// tidyStreams puts limits on the streams and consumers that the first release made without any.
func (w *worker) tidyStreams(ctx context.Context) {
	for pause, retry := time.Duration(0), time.Second; wait.For(ctx, pause); {
		err := errors.Join(w.streams.CapStreams(ctx), w.streams.ExpireConsumers(ctx))
		w.complain(ctx, metrics.OperationSweep, "", err)
		pause = tidyPause
		if err != nil {
			pause, retry = retry, min(2*retry, time.Minute)
		}
	}
}

// makeRoom withdraws a job's questions from a stream in which they leave others no room, and
// reports whether it did. They go out again within the job's share, and do not count as lost.
func (t *tour) makeRoom(ctx context.Context, seen jobstore.Inspection, queued map[ids.Key]streams.Kind) (withdrew bool, err error) {
	present := map[streams.Kind]bool{}
	for _, kind := range queued {
		present[kind] = true
	}
	for kind := range present {
		crowds, err := t.streams.CrowdsOut(ctx, kind, seen.Oracle, seen.Submission)
		if err != nil {
			return withdrew, err
		}
		if !crowds {
			continue
		}
		var renewals []jobstore.Amendment
		for key, ticket := range seen.Tickets {
			if queued[key] == kind && !needsRenewal(ticket) {
				// The delay lets the answer to one that a judge holds come first.
				ticket.Generation, ticket.Due = ticket.Generation+1, seen.Now.Add(streams.QuestionAckWait).UnixMilli()
				renewals = append(renewals, jobstore.Amendment{Key: key, Ticket: ticket})
			}
		}
		for chunk := range slices.Chunk(renewals, amendAtOnce) {
			if _, err := t.store.Amend(ctx, seen, chunk...); err != nil {
				return withdrew, err
			}
		}
		if err := t.streams.WithdrawKind(ctx, kind, seen.Oracle, seen.Submission); err != nil {
			return withdrew, err
		}
		t.options.Logger.Warn("withdrew a job's questions from a full stream; they will go out again within its share",
			"job", seen.Job, "oracle", seen.Oracle, "questions", len(renewals))
		t.returnAfter(streams.QuestionAckWait)
		withdrew = true
	}
	return withdrew, nil
}
