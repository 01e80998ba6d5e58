// Package terminal puts an oracle's questions to the person at the controlling terminal.
package terminal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/oracle"
)

const (
	// leaseTerm is how long a question is lost to others if this process is killed.
	leaseTerm = 30 * time.Second
	// leaseWait is the longest that an undo waits for a request for a question to end.
	leaseWait = 700 * time.Millisecond
)

// errQuit ends a sitting: the person has quit, or the context or the terminal has ended.
var errQuit = errors.New("quit")

// Options says who judges what.
type Options struct {
	Dispatcher *dispatch.Dispatcher
	Oracle     string
	// Name goes on the person's answers.
	Name string
	// Alone says that the oracle has no other judge. A skip then gives its question up at once, and a lease never lapses.
	Alone bool
	// Ending, if set, returns when the caller will stop, or the zero time while there is more to judge.
	// Until then the last answer can be undone, and Enter quits.
	Ending func() time.Time
}

// sitting is one person's time at the terminal.
type sitting struct {
	Options
	screen *screen
	// hand holds the leased questions. The last is on the screen, and the others were set aside by an undo.
	hand []dispatch.Lease
	// answered holds the ids of the questions that can be undone, oldest first.
	answered []string
	// skipped holds the ids of the questions that the person has skipped, and not answered since.
	skipped map[string]bool
	// job is the job of the latest question.
	job string
	// away is set once another judge has answered a question that this person left on the screen.
	away bool
}

// Judge asks the person until they quit or ctx ends. It then restores the
// terminal, and gives back the questions that they had not answered.
func Judge(ctx context.Context, options Options) error {
	tty, err := openTTY()
	if err != nil {
		return err
	}
	s := &sitting{Options: options, skipped: map[string]bool{}, screen: &screen{tty: tty, view: view{judge: options.Name}, active: time.Now()}}
	defer s.giveBack(ctx)
	defer tty.restore()
	for err == nil {
		switch {
		case s.away:
			err = s.awaitReturn(ctx)
		case len(s.hand) == 0:
			err = s.fetch(ctx)
		default:
			err = s.ask(ctx)
		}
	}
	if errors.Is(err, errQuit) {
		return nil
	}
	return err
}

func (s *sitting) holder() dispatch.Holder {
	return dispatch.Holder{Judge: s.Name, Credential: dispatch.CredentialOf("terminal", ""), Term: leaseTerm, Alone: s.Alone, Lists: true}
}

// fetch waits until there is a question in the hand.
func (s *sitting) fetch(ctx context.Context) error {
	s.screen.draw()
	holder := s.holder()
	for len(s.hand) == 0 {
		var lease dispatch.Lease
		asked, err := s.call(ctx, func(ctx context.Context) (err error) {
			lease, err = s.Dispatcher.Lease(ctx, s.Oracle, holder, leaseWait)
			return err
		})
		switch {
		case err == nil:
			s.hand = append(s.hand, lease)
			if s.skipped[lease.Question.ID] {
				s.screen.view.note = "You skipped this, but the ranking may need it. Another skip gives it up, if no one else can take it."
			}
		case !errors.Is(err, dispatch.ErrNone):
			return err
		case asked == keyEnter && !s.ending().IsZero():
			return errQuit
		default:
			holder.TakesSkipped = holder.TakesSkipped || asked == keyEnter
			s.screen.view.waiting = s.waitingText(s.readProgress(ctx))
			s.screen.show(dispatch.Lease{})
		}
		if asked == keyUndo {
			return s.undo(ctx)
		}
	}
	return nil
}

func (s *sitting) ending() time.Time {
	if s.Ending == nil {
		return time.Time{}
	}
	return s.Ending()
}

func (s *sitting) waitingText(job jobstore.View) string {
	const waiting = "Waiting for a question…"
	switch ending := s.ending(); {
	case !ending.IsZero():
		return fmt.Sprintf("That was the last question. The result comes in %.0f s, or now with Enter.", max(math.Ceil(time.Until(ending).Seconds()), 0))
	case s.Alone:
		return waiting
	case job.State == jobstore.Paused:
		return "The job has paused: " + job.Reason + ".\n" + waiting
	case job.State != "" && job.Finished():
		clear(s.skipped)
		return fmt.Sprintf("The job is %s. Waiting for another…", job.State)
	case len(s.skipped) > 0:
		return waiting + "\nWhat you skipped is left for others; Enter takes it back."
	}
	return waiting
}

// ask shows the last question in the hand, and acts on one key.
func (s *sitting) ask(ctx context.Context) error {
	lease := s.hand[len(s.hand)-1]
	s.job = lease.Question.Job
	s.readProgress(ctx)
	s.screen.show(lease)
	untilRenewal, cancel := context.WithTimeout(context.Background(), leaseTerm/6)
	defer cancel()
	for {
		switch key := s.screen.await(ctx, untilRenewal.Done()); {
		case key == keySkip:
			return s.skip(ctx, lease.Question)
		case key == keyUndo:
			return s.undo(ctx)
		case key == keyQuit:
			return errQuit
		case key == keyNone:
			s.renew(ctx)
			return nil
		case lease.Items == nil && winners[key] != "":
			return s.choose(ctx, lease.Question, winners[key])
		case lease.Items != nil && key == keyEnter:
			return s.sendOrder(ctx, lease.Question)
		}
	}
}

var winners = map[key]oracle.Winner{keyLeft: oracle.A, keyRight: oracle.B, keyTie: oracle.Tie}

func (s *sitting) drop(id string) {
	s.hand = slices.DeleteFunc(s.hand, func(lease dispatch.Lease) bool { return lease.Question.ID == id })
	delete(s.skipped, id)
}

func (s *sitting) say(note string) {
	s.screen.view.note = note
	s.screen.draw()
}
