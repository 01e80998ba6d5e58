package dispatch_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

var (
	ann = dispatch.Holder{Judge: "ann", Term: time.Hour}
	bob = dispatch.Holder{Judge: "bob", Term: time.Hour}
)

// office has a worker, and a job of one question.
type office struct {
	*testkit.System
	t   *testing.T
	job string
}

func newOffice(t *testing.T) office {
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	return office{system, t, system.Submit(scheduler.Spec{Items: testkit.Items(2, 1), Budget: 1})}
}

func (o office) lease(holder dispatch.Holder) (question oracle.Question) {
	o.t.Helper()
	testkit.Eventually(o.t, "a question", func() bool {
		lease, err := o.Dispatcher.Lease(o.t.Context(), scheduler.DefaultOracle, holder, time.Second)
		question = lease.Question
		return err == nil
	})
	return question
}

func (o office) offersNothing(holder dispatch.Holder) {
	o.t.Helper()
	_, err := o.Dispatcher.Lease(o.t.Context(), scheduler.DefaultOracle, holder, 500*time.Millisecond)
	o.want(err, dispatch.ErrNone)
}

func (o office) answer(holder dispatch.Holder, question oracle.Question) error {
	answer, _ := testkit.Truthful(o.t.Context(), question)
	answer.Judge = holder.Judge
	return o.Dispatcher.Answer(o.t.Context(), answer)
}

func (o office) want(got, want error) {
	o.t.Helper()
	if !errors.Is(got, want) {
		o.t.Fatalf("got the error %v; want %v", got, want)
	}
}

func (o office) awaitPause(reason string) {
	o.t.Helper()
	status, err := o.Client.Wait(testkit.Context(o.t), o.job)
	if status.State != scheduler.Paused || status.Cause != scheduler.CauseJudge || !strings.Contains(status.Reason, reason) {
		o.t.Fatalf("the job is %+v, %v; want it paused with %q", status, err, reason)
	}
}

func (o office) resume() {
	o.t.Helper()
	_, err := o.Client.Resume(o.t.Context(), o.job, scheduler.ResumeOptions{})
	o.want(err, nil)
}

func TestALeaseIsOneJudgesUntilItIsGivenBack(t *testing.T) {
	o := newOffice(t)
	question := o.lease(ann)
	o.offersNothing(bob)
	_, err := o.Dispatcher.Extend(t.Context(), question.ID, bob)
	o.want(err, dispatch.ErrNotHeld)
	o.want(o.Dispatcher.Skip(t.Context(), question.ID, bob), dispatch.ErrNotHeld)
	o.want(o.Dispatcher.GiveBack(t.Context(), question.ID, ann), nil)
	o.want(o.answer(bob, o.lease(bob)), nil)
	o.want(o.answer(bob, question), dispatch.ErrClosed)
	o.Finish(o.job, 2)
}

func TestALapsedLeaseGoesToAnotherAndTheFirstAnswerWins(t *testing.T) {
	o := newOffice(t)
	question := o.lease(ann)
	_, err := o.Dispatcher.Extend(t.Context(), question.ID, dispatch.Holder{Judge: ann.Judge, Term: time.Millisecond})
	o.want(err, nil)
	if again := o.lease(bob); again.ID != question.ID {
		t.Fatalf("bob got %s; want %s", again.ID, question.ID)
	}
	o.want(o.answer(ann, question), nil)
	o.want(o.answer(bob, question), dispatch.ErrClosed)
	if stats := o.Finish(o.job, 2).Stats; stats.Questions != 1 || stats.Answers != 1 {
		t.Errorf("stats = %+v; want one question and one answer", stats)
	}
}

func TestUndoReopensAJobAndCostsNoBudget(t *testing.T) {
	o := newOffice(t)
	question := o.lease(ann)
	_, err := o.Dispatcher.Undo(t.Context(), question.ID, ann)
	o.want(err, dispatch.ErrNoUndo)
	mistaken := question
	mistaken.A, mistaken.B = question.B, question.A
	o.want(o.answer(ann, mistaken), nil)
	if status, err := o.Client.Wait(testkit.Context(t), o.job); err != nil || status.Ranking[0].ID != "i1" {
		t.Fatalf("the job is %+v, %v; want the mistaken order", status, err)
	}

	_, err = o.Dispatcher.Undo(t.Context(), question.ID, bob)
	o.want(err, dispatch.ErrNoUndo)
	again, err := o.Dispatcher.Undo(t.Context(), question.ID, ann)
	o.want(err, nil)
	_, err = o.Dispatcher.Undo(t.Context(), question.ID, ann)
	o.want(err, dispatch.ErrNoUndo)
	o.want(o.answer(ann, mistaken), dispatch.ErrClosed)
	o.offersNothing(bob)
	o.want(o.answer(ann, again.Question), nil)
	if stats := o.Finish(o.job, 2).Stats; stats.Questions != 1 || stats.Answers != 1 {
		t.Errorf("stats = %+v; want one question and one answer", stats)
	}
}

func TestErrorsBackOffAndThenGiveTheQuestionUp(t *testing.T) {
	o := newOffice(t)
	o.Dispatcher.MaxAttempts = 3
	start := time.Now()
	for range 3 {
		failure := oracle.Answer{ID: o.lease(ann).ID, Error: "overloaded", Usage: oracle.Usage{InputTokens: 10}}
		o.want(o.Dispatcher.Answer(t.Context(), failure), nil)
	}
	if waited := time.Since(start); waited < 590*time.Millisecond {
		t.Errorf("three attempts took %s; want waits of 200 and 400 ms between them", waited)
	}
	o.awaitPause("overloaded")
	o.resume()

	// The attempts start afresh, and the repeat of an error is not one.
	failure := oracle.Answer{ID: o.lease(ann).ID, Error: "too long", Permanent: true}
	o.want(o.Dispatcher.Answer(t.Context(), failure), nil)
	o.want(o.Dispatcher.Answer(t.Context(), failure), dispatch.ErrClosed)
	o.awaitPause("too long")
	o.resume()
	o.want(o.answer(ann, o.lease(ann)), nil)
	if stats := o.Finish(o.job, 2).Stats; stats.Questions != 1 || stats.Errors != 4 || stats.Usage.InputTokens != 30 {
		t.Errorf("stats = %+v; want 1 question, 4 errors and 30 tokens", stats)
	}
}

func TestALeaseLeavesANewerQuestionQueued(t *testing.T) {
	o := newOffice(t)
	o.lease(ann)
	_, err := o.NATS.Request("ranq.questions.default.newer", []byte(`{"v":2,"id":"of another shape"}`), testkit.Patience)
	o.want(err, nil)
	_, err = o.NATS.Request("ranq.questions.default.longer", []byte(`{"v":1,"id":"job.mark.0-1-2-x7"}`), testkit.Patience)
	o.want(err, nil)
	o.offersNothing(bob)
	testkit.Eventually(t, "the newer questions alone", func() bool {
		load, err := o.Dispatcher.Streams.Load(t.Context(), scheduler.DefaultOracle)
		return err == nil && load.Questions == 2
	})
}

func TestAJudgeThatHoldsALeaseCountsAsServingItsOracle(t *testing.T) {
	o := newOffice(t)
	o.lease(ann)
	o.want(o.Dispatcher.Streams.Questions(streams.Pairs, scheduler.DefaultOracle).Remove(t.Context()), nil) // NATS forgets it.
	for kind, want := range map[streams.Kind]bool{streams.Pairs: true, streams.Lists: false} {
		if served, err := o.Dispatcher.Served(t.Context(), kind, scheduler.DefaultOracle); served != want || err != nil {
			t.Errorf("%s: served is %t, %v", kind, served, err)
		}
	}
}

func TestAJudgeThatWaitsCountsAsServingOnlyMeanwhile(t *testing.T) {
	o := newOffice(t)
	stop := testkit.Background(t, func(ctx context.Context) error {
		_, _ = o.Dispatcher.Lease(ctx, "quiet", dispatch.Holder{Lists: true}, time.Hour)
		return nil
	})
	for _, want := range []bool{true, false} {
		testkit.Eventually(t, fmt.Sprint("served to be ", want), func() bool {
			served, err := o.Dispatcher.Served(t.Context(), streams.Lists, "quiet")
			return served == want && err == nil
		})
		stop()
	}
	testkit.Eventually(t, "its keys to go", func() bool { return len(o.Redis.Keys(t.Context(), "*quiet*").Val()) == 0 })
}
