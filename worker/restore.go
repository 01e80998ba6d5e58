package worker

import (
	"cmp"
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

// questionCost spaces out the routine checks of a job with many open questions.
const questionCost = 200 * time.Microsecond

// restoreQuestions publishes the open questions that are due and nowhere on
// NATS, and withdraws queued ones that have their answer.
//
// It looks in the questions stream, then the answers stream, then Redis. That is
// the way an answer travels, and it is in the next place before it leaves the
// last, so one that is on its way cannot be missed.
func (t *tour) restoreQuestions(ctx context.Context, before jobstore.Inspection) error {
	t.routine = max(t.routine, time.Duration(len(before.Tickets))*questionCost)
	// The search goes on without it, since a consumer may be slower to come back than its stream.
	t.complain(ctx, metrics.OperationSweep, before.Job, t.salvage.before(ctx, before))
	queued, err := t.queued(ctx, before)
	if err != nil {
		return err
	}
	if withdrew, err := t.makeRoom(ctx, before, queued); withdrew || err != nil {
		return err
	}
	missing, unsent, err := t.missing(ctx, before, queued)
	if err != nil {
		return err
	}
	t.complain(ctx, metrics.OperationSweep, before.Job, t.noteHoldup(ctx, before, queued, unsent))
	var stale []ids.Key
	for key := range queued {
		if _, open := before.Tickets[key]; !open {
			stale = append(stale, key)
		}
	}
	if len(missing)+len(stale) == 0 {
		return nil
	}

	answered, err := t.streams.Answered(ctx, before.Submission)
	if err != nil {
		return err
	}
	known := time.Now()
	after, err := t.store.Inspect(ctx, before.Job)
	if err != nil || after.Mark != before.Mark {
		return err
	}
	for _, key := range stale {
		// Its judge died between answering and acknowledging; another must not be paid for it.
		if _, open := after.Tickets[key]; !open {
			if err := t.streams.WithdrawOne(ctx, queued[key], after.Oracle, ids.Question{Submission: after.Submission, Key: key}); err != nil {
				return err
			}
		}
	}
	var lost []ids.Key
	for _, key := range missing {
		if ticket, open := after.Tickets[key]; open && !answered[key] && reflect.DeepEqual(ticket, before.Tickets[key]) {
			lost = append(lost, key)
		}
	}
	if len(lost) == 0 || after.State != jobstore.Running {
		return nil
	}
	return t.republish(ctx, after, lost, len(queued), known)
}

// restoreMany is restoreQuestions for a job with too many tickets to have been read along with others.
func (t *tour) restoreMany(ctx context.Context, seen jobstore.Inspection) error {
	weight := int64(min(seen.Open, jobstate.MaxOpen))
	if err := t.tickets.Acquire(ctx, weight); err != nil {
		return err
	}
	defer t.tickets.Release(weight)
	whole, err := t.store.Inspect(ctx, seen.Job)
	if err != nil || whole.Mark != seen.Mark {
		return err
	}
	return t.restoreQuestions(ctx, whole)
}

// queued returns the kind of each of a job's questions that are on NATS.
func (t *tour) queued(ctx context.Context, seen jobstore.Inspection) (map[ids.Key]streams.Kind, error) {
	kinds := map[streams.Kind]bool{streams.Pairs: true}
	for _, ticket := range seen.Tickets {
		kinds[dispatch.KindOf(ticket.List)] = true
	}
	queued := map[ids.Key]streams.Kind{}
	for kind := range kinds {
		keys, err := t.streams.Queued(ctx, kind, seen.Oracle, seen.Submission)
		if err != nil {
			return nil, err
		}
		for key := range keys {
			queued[key] = kind
		}
	}
	return queued, nil
}

// missing returns the questions that are due and not queued, the oldest first. While some
// worker has the job in its outbox, it leaves out those that may be there, and reports them as unsent.
func (t *tour) missing(ctx context.Context, seen jobstore.Inspection, queued map[ids.Key]streams.Kind) (keys []ids.Key, unsent bool, err error) {
	keys = slices.DeleteFunc(t.due(seen), func(key ids.Key) bool { return queued[key] != "" })
	if len(keys) == 0 {
		return nil, false, nil
	}
	promised, err := t.store.SendingUntil(ctx, seen.Job)
	if err != nil {
		return nil, false, err
	}
	if promised.After(seen.Now) || t.outbox.has(seen.Submission) {
		t.returnAfter(max(promised.Sub(seen.Now), t.routine))
		all := len(keys)
		keys = slices.DeleteFunc(keys, func(key ids.Key) bool { return !needsRenewal(seen.Tickets[key]) })
		unsent = len(keys) < all
	}
	slices.SortFunc(keys, func(a, b ids.Key) int { return cmp.Compare(a.Serial, b.Serial) })
	return keys, unsent, nil
}

// due returns the questions that should be on NATS by now, and has the sweeper return when the others are due.
func (t *tour) due(seen jobstore.Inspection) (keys []ids.Key) {
	if seen.State != jobstore.Running {
		return nil
	}
	for key, ticket := range seen.Tickets {
		switch wait := time.UnixMilli(ticket.Due).Sub(seen.Now); {
		case wait <= 0:
			keys = append(keys, key)
			if ticket.Erred || ticket.Leased {
				t.returnAfter(time.Second) // Its last message may not have left NATS yet.
			}
		case ticket.Erred || ticket.Leased:
			t.returnAfter(wait)
		default:
			// A busy job always has a question that was saved a moment ago.
			t.returnAfter(t.routine)
		}
	}
	return keys
}

func (t *tour) republish(ctx context.Context, seen jobstore.Inspection, keys []ids.Key, queued int, known time.Time) error {
	var askings []dispatch.Asking
	var renewals []jobstore.Amendment
	for _, key := range keys {
		if ticket := seen.Tickets[key]; needsRenewal(ticket) {
			renewals = append(renewals, jobstore.Amendment{Key: key, Ticket: renewed(ticket)})
		} else {
			// The same generation, in case a stalled worker is yet to publish it.
			askings = append(askings, asking(key, ticket))
		}
	}
	lost := len(askings)
	if len(renewals) > 0 {
		made, err := t.store.Amend(ctx, seen, renewals...)
		if err != nil {
			return err
		}
		for _, renewal := range made {
			askings = append(askings, asking(renewal.Key, renewal.Ticket))
		}
	}
	view, err := t.store.View(ctx, seen.Job)
	if err != nil {
		return err
	}
	result := t.publish(ctx, dispatch.Batch{
		Job: seen.Submission, Oracle: seen.Oracle, Criterion: view.Settings.Criterion, Askings: askings, Queued: queued, Known: known,
	})[0]
	t.foundLoss = lost > len(result.Unsent)
	if result.Err != nil {
		return result.Err
	}
	t.metrics.Republished.WithLabelValues(metrics.Oracle(seen.Oracle)).Add(float64(len(askings) - len(result.Repeats) - len(result.Unsent)))
	if len(result.Repeats) == 0 {
		return nil
	}
	// These were published once, and may have been a moment ago. Give them a new
	// generation, and look for them again before using it.
	renewals = renewals[:0]
	for _, key := range result.Repeats {
		renewal := jobstore.Amendment{Key: key, Ticket: renewed(seen.Tickets[key])}
		if err := t.dispatcher.CountLoss(ctx, seen, &renewal); err != nil {
			return err
		}
		renewals = append(renewals, renewal)
	}
	t.returnAfter(0)
	_, err = t.store.Amend(ctx, seen, renewals...)
	return err
}

func asking(key ids.Key, ticket jobstore.Ticket) dispatch.Asking {
	return dispatch.Asking{Question: jobstore.Question{Key: key, List: ticket.List}, Generation: ticket.Generation}
}

// needsRenewal reports a question whose last publishing is used up, so that the next needs a new generation.
func needsRenewal(ticket jobstore.Ticket) bool { return ticket.Erred || ticket.Leased || ticket.Stuck }

// renewed is a question's record for its next publishing. One that its job paused
// for, and has been resumed since, starts afresh.
func renewed(old jobstore.Ticket) jobstore.Ticket {
	ticket := jobstore.Ticket{List: old.List, Due: old.Due, Generation: old.Generation + 1}
	if !old.Stuck {
		ticket.Errors, ticket.Losses, ticket.Skips = old.Errors, old.Losses, old.Skips
	}
	return ticket
}
