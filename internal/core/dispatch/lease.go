package dispatch

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
)

const (
	// MaxSkips is how many skips of one question give it up.
	MaxSkips = 3
	// SkipHold is how long a skipped question is kept from whoever skipped it.
	SkipHold = 20 * time.Second
	// passDelay is how soon a question that was kept from one judge is offered again.
	passDelay = 300 * time.Millisecond
	// waitSlice is how long a judge that waits is remembered at a time.
	waitSlice = 2 * time.Second
)

// ErrNone reports that no question came within the wait.
var ErrNone = errors.New("no question is waiting")

var errSkipped = errors.New("this judge has just skipped the question")

// Holder is a judge that leases questions.
type Holder struct {
	// Judge is the name on its answers. It may be empty.
	Judge string
	// Term is how long it keeps a question without extending the lease.
	Term time.Duration
	// TakesSkipped gives it even a question that it has just skipped.
	TakesSkipped bool
	// Lists gives it lists as well as pairs.
	Lists bool
}

func (h Holder) name() string { return cut(h.Judge, MaxJudgeBytes) }

// Lease is a question that one judge holds. Its answer is taken even after Expires,
// unless another came first.
type Lease struct {
	// Question has no A or B if it is a list.
	Question oracle.Question
	// Items holds a list's items, and is nil for a pair.
	Items   []oracle.Item
	Expires time.Time
}

// readLease takes a question's message apart. One that cannot be read has no id.
func readLease(body []byte) Lease {
	var message struct {
		oracle.Question
		Items []oracle.Item `json:"items"`
	}
	_ = json.Unmarshal(body, &message)
	return Lease{Question: message.Question, Items: message.Items}
}

// kinds returns the kinds of question that a judge takes, the preferred first.
func (h Holder) kinds() []streams.Kind {
	if h.Lists {
		return []streams.Kind{streams.Lists, streams.Pairs}
	}
	return []streams.Kind{streams.Pairs}
}

// Lease takes one of an oracle's questions out of NATS, waiting up to wait for it.
func (d *Dispatcher) Lease(ctx context.Context, oracleName string, holder Holder, wait time.Duration) (Lease, error) {
	if err := ids.CheckName("oracle", oracleName); err != nil {
		return Lease{}, fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	deadline := time.Now().Add(wait)
	for patience := time.Duration(0); ; {
		message, err := d.Streams.Take(ctx, oracleName, holder.kinds(), patience)
		if err != nil {
			return Lease{}, err
		}
		if message == nil {
			patience = min(time.Until(deadline), waitSlice)
			if patience <= 0 {
				return Lease{}, ErrNone
			}
			d.noteWaiting(ctx, oracleName, holder, patience)
			continue
		}
		if lease, err := d.take(ctx, message, holder); !errors.Is(err, ErrNone) {
			if err == nil {
				d.noteHolder(ctx, oracleName, holder)
			}
			return lease, err
		}
		// Passing over dead questions is quick, but skipped ones come round again.
		if time.Since(deadline) > time.Second {
			return Lease{}, ErrNone
		}
		patience = 0
	}
}

// noteWaiting remembers a judge while it waits, since NATS knows nothing of one whose
// oracle has no questions yet. A failure is passed over, as in noteHolder.
func (d *Dispatcher) noteWaiting(ctx context.Context, oracleName string, holder Holder, patience time.Duration) {
	const betweenRequests = 250 * time.Millisecond
	for _, kind := range holder.kinds() {
		_ = d.Store.NoteJudge(ctx, oracleName, string(kind), patience+betweenRequests)
	}
}

// take moves a question from NATS to a lease, or gives ErrNone if it is not for
// this judge. An acknowledgement that is lost only brings the message here again.
func (d *Dispatcher) take(ctx context.Context, message streams.Message, holder Holder) (lease Lease, err error) {
	lease = readLease(message.Data())
	if version := lease.Question.Version; version > 2 || (version == 2 && lease.Items == nil) {
		_ = message.NakWithDelay(streams.NewerPause)
		return lease, ErrNone
	}
	id, err := ids.ParseQuestion(lease.Question.ID)
	if err != nil {
		_ = message.Term()
		return lease, ErrNone
	}
	err = d.amend(ctx, id, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		ticket, now := &change.Ticket, seen.Now.UnixMilli()
		if seen.Finished() || (ticket.Leased && ticket.Due > now) {
			return ErrClosed
		}
		if holder.avoids(*ticket, now) {
			return errSkipped
		}
		lease.Expires = seen.Now.Add(holder.Term)
		ticket.Leased, ticket.Holder, ticket.Erred, ticket.Due = true, holder.name(), false, lease.Expires.UnixMilli()
		return nil
	})
	switch {
	case err == nil:
		_ = message.Ack()
		return lease, nil
	case errors.Is(err, ErrClosed), errors.Is(err, ErrUnknown):
		_ = message.Ack()
		return lease, ErrNone
	case errors.Is(err, errSkipped):
		err = ErrNone
	}
	_ = message.NakWithDelay(passDelay)
	return lease, err
}

// held amends a question that the judge holds. A lapsed lease is held until
// the question is published again.
func (d *Dispatcher) held(ctx context.Context, questionID string, holder Holder, decide func(jobstore.Inspection, *jobstore.Amendment) error) error {
	id, err := ids.ParseQuestion(questionID)
	if err != nil {
		return ErrUnknown
	}
	return d.amend(ctx, id, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		if seen.Finished() {
			return ErrClosed
		}
		if !change.Ticket.Leased || change.Ticket.Holder != holder.name() {
			return ErrNotHeld
		}
		return decide(seen, change)
	})
}

// Extend makes a lease last for the holder's term from now.
func (d *Dispatcher) Extend(ctx context.Context, questionID string, holder Holder) (expires time.Time, err error) {
	err = d.held(ctx, questionID, holder, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		expires = seen.Now.Add(holder.Term)
		change.Ticket.Due = expires.UnixMilli()
		d.noteHolder(ctx, seen.Oracle, holder)
		return nil
	})
	return expires, err
}

// GiveBack returns a leased question to the pool.
func (d *Dispatcher) GiveBack(ctx context.Context, questionID string, holder Holder) error {
	return d.held(ctx, questionID, holder, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		release(&change.Ticket, seen.Now)
		return nil
	})
}

// Skip returns a leased question to the pool, for someone else. The last of
// MaxSkips gives it up.
func (d *Dispatcher) Skip(ctx context.Context, questionID string, holder Holder) error {
	return d.held(ctx, questionID, holder, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		release(&change.Ticket, seen.Now)
		change.Ticket.Skips = append(change.Ticket.Skips, jobstore.Skip{Judge: holder.name(), At: seen.Now.UnixMilli()})
		change.Event = &jobstore.Event{Question: change.Key, Skipped: true, Judge: holder.name()}
		if len(change.Ticket.Skips) >= MaxSkips {
			giveUp(change)
		}
		return nil
	})
}

func release(ticket *jobstore.Ticket, now time.Time) {
	ticket.Leased, ticket.Holder, ticket.Due = false, "", now.UnixMilli()
	ticket.Generation++
}
