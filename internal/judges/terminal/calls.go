package terminal

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
)

const (
	// callTimeout bounds one attempt, and briefTimeout a call that can be done without.
	callTimeout  = 10 * time.Second
	briefTimeout = 2 * time.Second
	retryPause   = time.Second
)

// gone reports a question that is no longer this person's to act on.
func gone(err error) bool {
	return errors.Is(err, dispatch.ErrClosed) || errors.Is(err, dispatch.ErrUnknown) || errors.Is(err, dispatch.ErrNotHeld) || errors.Is(err, dispatch.ErrNoUndo)
}

// final reports an outcome that another attempt would not change.
func final(err error) bool {
	return err == nil || gone(err) || errors.Is(err, dispatch.ErrNone) || errors.Is(err, dispatch.ErrInvalid) ||
		errors.Is(err, jobstore.ErrNewerFormat) || errors.Is(err, jobstore.ErrDamaged)
}

// call runs a request to the dispatcher, again until it gets through, while the screen
// stays alive. It returns the undo or Enter that came meanwhile, if any. Quitting
// abandons the request, with errQuit.
func (s *sitting) call(ctx context.Context, request func(context.Context) error) (key, error) {
	asked, err := s.retry(ctx, 0, request)
	if asked == keyQuit && err != nil {
		err = errQuit
	}
	return asked, err
}

// callToTheEnd is call for an answer, which even quitting gives time to arrive.
// It then returns keyQuit, and the request's own outcome.
func (s *sitting) callToTheEnd(ctx context.Context, request func(context.Context) error) (key, error) {
	return s.retry(ctx, callTimeout, request)
}

func (s *sitting) retry(ctx context.Context, grace time.Duration, request func(context.Context) error) (asked key, err error) {
	for {
		asked, err = s.attempt(ctx, grace, asked, request)
		if final(err) || asked == keyQuit {
			return asked, err
		}
		s.say(fmt.Sprintf("Trying again; nothing is lost. (%v)", err))
		pause, cancel := context.WithTimeout(context.Background(), retryPause)
		asked = s.listen(ctx, pause.Done(), asked)
		cancel()
	}
}

func (s *sitting) attempt(ctx context.Context, grace time.Duration, asked key, request func(context.Context) error) (_ key, err error) {
	calling, cancel := context.WithTimeout(context.WithoutCancel(ctx), callTimeout)
	defer cancel()
	done := make(chan struct{})
	go func() {
		defer close(done)
		err = request(calling)
	}()
	asked = s.listen(ctx, done, asked)
	if asked == keyQuit {
		s.screen.tty.restore()
		defer time.AfterFunc(grace, cancel).Stop()
	}
	<-done
	return asked, err
}

// listen keeps the screen alive until done closes or the person quits, and
// returns the latest key that asks for something other than a verdict.
func (s *sitting) listen(ctx context.Context, done <-chan struct{}, asked key) key {
	for asked != keyQuit {
		switch key := s.screen.await(ctx, done); key {
		case keyNone:
			return asked
		case keyQuit, keyUndo, keyEnter:
			asked = key
		}
	}
	return asked
}

// renew extends the leases, and drops the questions that need no answer any more. One that has gone
// back to the pool, as that of an idle person does, stays, since its answer is taken unless another comes first.
func (s *sitting) renew(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, briefTimeout)
	defer cancel()
	holder := s.holder()
	holder.Idle = min(time.Since(s.screen.active), time.Since(s.screen.shown))
	for _, lease := range slices.Clone(s.hand) {
		if _, err := s.Dispatcher.Extend(ctx, lease.Question.ID, holder); errors.Is(err, dispatch.ErrClosed) || errors.Is(err, dispatch.ErrUnknown) {
			s.drop(lease.Question.ID)
			s.screen.view.note = "The last question no longer needs an answer."
			s.away = !s.Alone && holder.Idle >= dispatch.IdleYield
		}
	}
}

// awaitReturn takes no question for a person who has walked away, until they press a key.
func (s *sitting) awaitReturn(ctx context.Context) error {
	s.giveBack(ctx)
	s.hand, s.away, s.screen.view.waiting = nil, false, "Still there? Someone else has answered your question. Enter carries on."
	s.screen.show(dispatch.Lease{})
	return s.follow(ctx, s.screen.await(ctx, nil))
}

// giveBack returns the hand to the pool. What it cannot return lapses.
func (s *sitting) giveBack(ctx context.Context) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), briefTimeout)
	defer cancel()
	for _, lease := range s.hand {
		_ = s.Dispatcher.GiveBack(ctx, lease.Question.ID, s.holder())
	}
}

// readProgress updates the header from the latest question's job, and returns that job if it can.
func (s *sitting) readProgress(ctx context.Context) jobstore.View {
	if s.job == "" {
		return jobstore.View{}
	}
	ctx, cancel := context.WithTimeout(ctx, briefTimeout)
	defer cancel()
	job, err := s.Dispatcher.Store.View(ctx, s.job)
	if err != nil {
		return jobstore.View{}
	}
	s.screen.view.progress = fmt.Sprintf("%d answered", job.Stats.Answers+job.Stats.Reused)
	if !job.Finished() {
		s.screen.view.progress += fmt.Sprintf(" · about %d to go", max(job.Stats.Remaining, 1))
	}
	return job
}
