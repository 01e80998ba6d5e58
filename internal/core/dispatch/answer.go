package dispatch

import (
	"context"
	"fmt"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// Answer is Reply for a pair.
func (d *Dispatcher) Answer(ctx context.Context, answer oracle.Answer) error {
	return d.Reply(ctx, oracle.ListAnswer{Answer: answer})
}

// Reply logs one reply to a pair or a list. A repeat, which changes nothing, gives ErrClosed.
func (d *Dispatcher) Reply(ctx context.Context, answer oracle.ListAnswer) error {
	return d.logReply(ctx, answer, "")
}

// ReplyAs is Reply for a judge that leases. The answer takes the holder's name and
// credential, so that it alone can undo it. It need not hold the question still.
func (d *Dispatcher) ReplyAs(ctx context.Context, answer oracle.ListAnswer, holder Holder) error {
	answer.Judge = holder.Judge
	if err := d.logReply(ctx, answer, holder.Credential); err != nil || answer.Error != "" {
		return err
	}
	// The answer is safe, and what follows only steers later questions.
	id, _ := ids.ParseQuestion(answer.ID)
	if oracleName, err := d.Store.SetSkipsLeft(ctx, id.Submission, holder.id(), skipsPerAnswer); err == nil {
		holder.Lists = holder.Lists || answer.Order != nil
		d.noteJudge(ctx, oracleName, holder, replyMemory)
	}
	return nil
}

func (d *Dispatcher) logReply(ctx context.Context, answer oracle.ListAnswer, credential string) error {
	reply, err := NewReply(answer)
	if err != nil {
		return err
	}
	reply.Event.Credential = credential
	// Whoever calls can be told what is wrong with an order, and try again.
	if err := d.resolve(ctx, &reply); err != nil {
		return err
	}
	defer d.logged()
	logged, err := d.Log(ctx, reply.Job, []Reply{reply})
	if err == nil && logged == 0 {
		return ErrClosed
	}
	return err
}

// OrderOf returns the ids of an open question's items at some places, which count from 0 in the order shown.
func (d *Dispatcher) OrderOf(ctx context.Context, questionID string, places []int) ([]string, error) {
	id, err := ids.ParseQuestion(questionID)
	if err != nil {
		return nil, ErrUnknown
	}
	seen, err := d.Store.InspectQuestion(ctx, id)
	if err != nil {
		return nil, unknown(err)
	}
	shown := jobstore.Question{Key: id.Key, List: seen.Tickets[id.Key].List}.Items()
	if len(places) < 2 || !jobstore.Distinct(places, len(shown)) {
		return nil, fmt.Errorf("%w: places must be two or more different numbers from 0 to %d", ErrInvalid, len(shown)-1)
	}
	indexes := make([]int, len(places))
	for i, place := range places {
		indexes[i] = shown[place]
	}
	items, err := d.Store.Items(ctx, id.Submission, indexes)
	order := make([]string, len(items))
	for i, item := range items {
		order[i] = item.ID
	}
	return order, unknown(err)
}
