package terminal

import (
	"context"
	"fmt"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/oracle"
)

func (s *sitting) choose(ctx context.Context, question oracle.Question, winner oracle.Winner) error {
	return s.answer(ctx, oracle.ListAnswer{Answer: oracle.Answer{ID: question.ID, Winner: winner}}, recap(question, winner))
}

// sendOrder asks for a second Enter before it sends a list in which nothing was moved, since the order in which one comes is random.
func (s *sitting) sendOrder(ctx context.Context, question oracle.Question) error {
	list := &s.screen.view.list
	if !list.meant {
		list.meant = true
		s.say("You have moved nothing. If this order is right, press Enter again.")
		return nil
	}
	answer := oracle.ListAnswer{Answer: oracle.Answer{ID: question.ID}}
	for _, item := range list.items {
		answer.Order = append(answer.Order, item.ID)
	}
	return s.answer(ctx, answer, "Last: a list, with "+fit(label(list.items[0]), recapWidth)+" first")
}

func (s *sitting) answer(ctx context.Context, answer oracle.ListAnswer, recap string) error {
	s.drop(answer.ID)
	asked, err := s.callToTheEnd(ctx, func(ctx context.Context) error { return s.Dispatcher.ReplyAs(ctx, answer, s.holder()) })
	switch {
	case err == nil:
		s.screen.view.note = recap
	case gone(err):
		s.screen.view.note = "That question had been answered or withdrawn meanwhile."
	default:
		return fmt.Errorf("the last answer was not saved: %w", err)
	}
	// Even a closed question may have this answer, from an attempt whose reply was lost.
	s.answered = append(s.answered, answer.ID)
	return s.follow(ctx, asked)
}

// recapWidth is the room for an item's label in a recap.
const recapWidth = 28

// recap lets the person notice a slip in time to undo it.
func recap(question oracle.Question, winner oracle.Winner) string {
	a, b := fit(label(question.A), recapWidth), fit(label(question.B), recapWidth)
	switch winner {
	case oracle.A:
		return fmt.Sprintf("Last: %s over %s", a, b)
	case oracle.B:
		return fmt.Sprintf("Last: %s over %s", b, a)
	}
	return fmt.Sprintf("Last: %s tied with %s", a, b)
}

func (s *sitting) skip(ctx context.Context, question oracle.Question) error {
	s.drop(question.ID)
	s.screen.view.note = "Skipped."
	asked, err := s.call(ctx, func(ctx context.Context) error { return s.Dispatcher.Skip(ctx, question.ID, s.holder()) })
	if err == nil {
		s.skipped[question.ID] = true
	} else if !gone(err) {
		return err
	}
	return s.follow(ctx, asked)
}

// follow acts on a key that came while the dispatcher was busy.
func (s *sitting) follow(ctx context.Context, asked key) error {
	switch asked {
	case keyQuit:
		return errQuit
	case keyUndo:
		return s.undo(ctx)
	}
	return nil
}

func (s *sitting) undo(ctx context.Context) error {
	if len(s.answered) == 0 {
		s.say("There is nothing to undo.")
		return nil
	}
	id := s.answered[len(s.answered)-1]
	s.answered = s.answered[:len(s.answered)-1]
	var lease dispatch.Lease
	_, err := s.call(ctx, func(ctx context.Context) (err error) {
		lease, err = s.Dispatcher.Undo(ctx, id, s.holder())
		return err
	})
	switch {
	case err == nil:
		s.hand = append(s.hand, lease)
		s.screen.view.note = "Undone. Here is that question again."
	case gone(err):
		s.say("That answer can no longer be undone.")
	default:
		return err
	}
	return nil
}
