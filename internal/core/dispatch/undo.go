package dispatch

import (
	"context"
	"errors"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

// Undo retracts a judge's own answer, and leases the same question to that judge
// under a new id. It takes nothing from the budget, and reopens a job that is done.
// A page's repeat gives the same lease, unless the judge has answered or skipped it, or another has taken it.
func (d *Dispatcher) Undo(ctx context.Context, questionID string, holder Holder) (Lease, error) {
	id, err := ids.ParseQuestion(questionID)
	if err != nil {
		return Lease{}, ErrUnknown
	}
	defer d.logged()
	for {
		lease, err := d.undo(ctx, id, holder)
		if !errors.Is(err, jobstore.ErrChanged) {
			return lease, unknown(err)
		}
	}
}

func (d *Dispatcher) undo(ctx context.Context, id ids.Question, holder Holder) (lease Lease, err error) {
	seen, err := d.Store.InspectQuestion(ctx, id)
	if err == nil || (errors.Is(err, ErrClosed) && seen.Finished() && seen.State != jobstore.Done) {
		return lease, ErrNoUndo
	} else if !errors.Is(err, ErrClosed) {
		return lease, err
	}
	view, err := d.Store.View(ctx, id.Job)
	if err != nil {
		return lease, err
	}
	var verdict *jobstore.Reply
	takenBack, err := d.Store.ReadReplies(ctx, view, func(reply jobstore.Reply) {
		if verdict == nil && reply.Question == id.Key && reply.Verdict() {
			verdict = new(reply)
		}
	})
	if err != nil {
		return lease, err
	}
	if verdict == nil || !holder.gave(verdict.Event) || (takenBack[id.Key] && !holder.InBrowser) {
		return lease, ErrNoUndo
	}

	again := verdict.Asked
	again.Key.Undos++
	lease, err = d.leaseOf(ctx, id.Submission, again)
	if err != nil {
		return lease, err
	}
	if takenBack[id.Key] {
		return d.leaseAgain(ctx, lease, ids.Question{Submission: id.Submission, Key: again.Key}, holder)
	}
	event := jobstore.Asking([]jobstore.Question{again}, 0)
	event.Retracted, event.Judge = []ids.Key{id.Key}, holder.name()
	order := jobstore.Retraction(seen.Record, event)
	order.Ticket = jobstore.Ticket{List: again.List}
	lease.Expires = holder.hold(&order.Ticket, seen.Now)
	return lease, d.Store.Order(ctx, seen.Record, order)
}

// leaseAgain renews the lease that an earlier undo made, whose reply may have been lost.
func (d *Dispatcher) leaseAgain(ctx context.Context, lease Lease, id ids.Question, holder Holder) (Lease, error) {
	var oracleName string
	var kind streams.Kind
	err := d.held(ctx, lease.Question.ID, holder, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		oracleName, kind, lease.Expires = seen.Oracle, KindOf(change.Ticket.List), holder.hold(&change.Ticket, seen.Now)
		return nil
	})
	if errors.Is(err, ErrClosed) || errors.Is(err, ErrNotHeld) {
		return Lease{}, ErrNoUndo
	} else if err == nil {
		_ = d.Streams.WithdrawOne(ctx, kind, oracleName, id) // It may have been back in the pool. At worst, a second judge answers it too.
	}
	return lease, err
}
