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
	// passDelay is how soon a question that was kept from one judge is offered again.
	passDelay = 300 * time.Millisecond
	// waitSlice is how long a judge that waits is remembered at a time.
	waitSlice = 2 * time.Second
	// IdleYield is how long a person may be idle before their question goes to a judge who has
	// none. After idleLimit they are taken to have left, and it returns to the pool in any case.
	IdleYield = 15 * time.Second
	idleLimit = time.Minute
)

// ErrNone reports that no question came within the wait.
var ErrNone = errors.New("no question is waiting")

// Lease is a question that one judge holds. Its answer is taken even after Expires,
// unless another came first.
type Lease struct {
	// Question has no A or B if it is a list.
	Question oracle.Question
	// Items holds a list's items, and is nil for a pair.
	Items   []oracle.Item
	Expires time.Time
}

// Shown returns the items of a pair or a list, in the order to show them.
func (l Lease) Shown() []oracle.Item {
	if l.Items != nil {
		return l.Items
	}
	return []oracle.Item{l.Question.A, l.Question.B}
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
			d.noteJudge(ctx, oracleName, holder, max(patience, 0)+requestMemory, jobstore.Waiting)
			if patience <= 0 {
				return Lease{}, ErrNone
			}
			continue
		}
		if lease, err := d.take(ctx, message, holder); !errors.Is(err, ErrNone) {
			return lease, err
		}
		// Passing over dead questions is quick, but skipped ones come round again.
		if time.Since(deadline) > time.Second {
			d.noteJudge(ctx, oracleName, holder, requestMemory, jobstore.Waiting)
			return Lease{}, ErrNone
		}
		patience = 0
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
	if errors.Is(err, ids.ErrLongerKey) {
		_ = message.NakWithDelay(streams.NewerPause)
		return lease, ErrNone
	} else if err != nil {
		_ = message.Term()
		return lease, ErrNone
	}
	lease.Expires, err = d.claim(ctx, id, holder, func(seen jobstore.Inspection, ticket jobstore.Ticket) bool {
		return !seen.Finished() && (!ticket.Leased || ticket.Due <= seen.Now.UnixMilli())
	})
	switch {
	case err == nil:
		_ = message.Ack()
		return lease, nil
	case errors.Is(err, ErrClosed), errors.Is(err, ErrUnknown):
		_ = message.Ack()
		return lease, ErrNone
	case errors.Is(err, errForOthers):
		err = ErrNone
		if streams.Deliveries(message) >= mostPasses && d.publishAnew(ctx, id) == nil {
			_ = message.Ack()
			return lease, err
		}
	}
	_ = message.NakWithDelay(passDelay)
	return lease, err
}

// mostPasses is how often one message is passed over. It stays well short of what counts as judges' deaths.
const mostPasses = streams.FatalDelivery / 2

// publishAnew has the sweeper put a question on NATS in a new message.
func (d *Dispatcher) publishAnew(ctx context.Context, id ids.Question) error {
	return d.amend(ctx, id, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		if change.Ticket.Leased {
			return ErrNotHeld
		}
		release(&change.Ticket, seen.Now)
		return nil
	})
}

// claim leases a question if it is free and suits the judge. It gives ErrClosed if it is not
// free or has now been given up, and errForOthers if it is left for another judge.
func (d *Dispatcher) claim(ctx context.Context, id ids.Question, holder Holder, isFree func(jobstore.Inspection, jobstore.Ticket) bool) (expires time.Time, err error) {
	var oracleName string
	var last *jobstore.Amendment
	err = d.amend(ctx, id, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		if !isFree(seen, change.Ticket) {
			return ErrClosed
		}
		err := d.offer(ctx, seen, change, holder)
		oracleName, last, expires = seen.Oracle, change, holder.hold(&change.Ticket, seen.Now)
		return err
	})
	switch {
	case err != nil:
		return expires, err
	case last.Close:
		return expires, ErrClosed
	case last.Ticket.List == nil && holder.Judge != "" && !holder.Alone:
		_ = d.Store.NoteShown(ctx, id, holder.id()) // At worst it is shown again.
	}
	d.noteHolding(ctx, oracleName, holder)
	return expires, nil
}

// amendOpen amends a question of a job that has not finished.
func (d *Dispatcher) amendOpen(ctx context.Context, questionID string, decide func(jobstore.Inspection, *jobstore.Amendment) error) error {
	id, err := ids.ParseQuestion(questionID)
	if err != nil {
		return ErrUnknown
	}
	return d.amend(ctx, id, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		if seen.Finished() {
			return ErrClosed
		}
		return decide(seen, change)
	})
}

// held amends a question that the judge holds, or for a page one that is back in the pool, as after the judge
// was idle. It leaves one there that the judge has skipped: a skip that is sent twice must not count as two.
func (d *Dispatcher) held(ctx context.Context, questionID string, holder Holder, decide func(jobstore.Inspection, *jobstore.Amendment) error) error {
	return d.amendOpen(ctx, questionID, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		inPool := holder.InBrowser && holder.findsFree(seen, change.Ticket) && skipOf(holder.id(), change.Ticket) < 0
		if !holder.holds(change.Ticket) && !inPool {
			return ErrNotHeld
		}
		return decide(seen, change)
	})
}

// Extend makes a lease last for the holder's term from now. If the holder is idle and others could
// use the question, it returns to the pool instead, with ErrNotHeld; the holder may still answer it first.
func (d *Dispatcher) Extend(ctx context.Context, questionID string, holder Holder) (expires time.Time, err error) {
	yields := false
	err = d.amendOpen(ctx, questionID, func(seen jobstore.Inspection, change *jobstore.Amendment) (err error) {
		// A person counts as there until they are idle, so that no question is kept for one who is not asking.
		stay := min(holder.Term, leaseMemory)
		if holder.Idle > 0 {
			stay = min(stay, IdleYield-holder.Idle)
		}
		d.noteJudge(ctx, seen.Oracle, holder, max(stay, 0))
		if !holder.holds(change.Ticket) {
			return ErrNotHeld
		}
		yields, err = d.mustYield(ctx, seen.Record, holder)
		expires = holder.hold(&change.Ticket, seen.Now)
		if yields {
			release(&change.Ticket, seen.Now)
		}
		return err
	})
	if err == nil && yields {
		err = ErrNotHeld
	}
	return expires, err
}

func (d *Dispatcher) mustYield(ctx context.Context, job jobstore.Record, holder Holder) (bool, error) {
	switch {
	case holder.Alone || holder.Idle < IdleYield:
		return false, nil
	case holder.Idle >= idleLimit:
		return true, nil
	}
	waiting, err := d.judgesOf(ctx, job, jobstore.Waiting)
	return len(waiting) > 0, err
}

// GiveBack returns a leased question to the pool.
func (d *Dispatcher) GiveBack(ctx context.Context, questionID string, holder Holder) error {
	return d.amendOpen(ctx, questionID, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		if !holder.holds(change.Ticket) {
			return ErrNotHeld
		}
		release(&change.Ticket, seen.Now)
		d.noteJudge(ctx, seen.Oracle, holder, requestMemory)
		return nil
	})
}

func release(ticket *jobstore.Ticket, now time.Time) {
	ticket.Leased, ticket.Holder, ticket.Credential, ticket.Due = false, "", "", now.UnixMilli()
	ticket.Generation++
}
