package scheduler_test

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func TestCancelWithdrawsQuestionsAndKeepsAnswers(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(20, 1), Parallel: 5})
	inHand := take(t, system)
	other := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
	testkit.Eventually(t, "the questions of both jobs", func() bool { return queued(t, system) == 5 })
	for range 2 {
		if status, err := system.Client.Cancel(ctx, id); err != nil || status.State != scheduler.Cancelled || status.Stats.Open != 0 {
			t.Fatalf("got %+v, %v", status, err)
		}
	}
	testkit.Eventually(t, "the withdrawal", func() bool { return queued(t, system) == 1 })
	if left := take(t, system); left.Job != other {
		t.Errorf("the question left is of the job %s", left.Job)
	}
	testkit.Must(t, system.Dispatcher.Answer(ctx, oracle.Answer{ID: inHand.ID, Winner: oracle.A}))
	status := system.Await(id, "the late answer", func(status scheduler.Status) bool { return status.Stats.Answers == 1 })
	if status.State != scheduler.Cancelled || len(status.Ranking) != 20 || !status.Ranking[0].Unsettled {
		t.Errorf("got %+v; want a cancelled job with its best guess", status)
	}
	_, err := system.Client.Wait(ctx, id)
	refused(t, err, scheduler.ErrNotDone, "is cancelled")
	_, err = system.Client.Resume(ctx, id, scheduler.ResumeOptions{})
	refused(t, err, scheduler.ErrConflict, "its state is cancelled")
}

func TestABudgetPausesAndResumeCarriesOn(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	spec := scheduler.Spec{ID: "job", Oracle: judged, Items: testkit.Items(12, 1), Budget: 5}
	id := system.Submit(spec)
	resume := func(budget int) error {
		_, err := system.Client.Resume(ctx, id, scheduler.ResumeOptions{Budget: budget})
		return err
	}
	for _, budget := range []int{5, 9} {
		status, err := system.Client.Wait(ctx, id)
		refused(t, err, scheduler.ErrNotDone, fmt.Sprintf("budget of %d questions", budget))
		if status.State != scheduler.Paused || status.Cause != scheduler.CauseBudget || status.Stats.Questions != budget || len(status.Ranking) != 12 {
			t.Fatalf("with a budget of %d: %+v", budget, status)
		}
		for _, tooFew := range []int{0, budget} {
			refused(t, resume(tooFew), scheduler.ErrInvalid, "a total budget above that")
		}
		refused(t, resume(-2), scheduler.ErrInvalid, "budget is -2")
		testkit.Must(t, resume(map[int]int{5: 9, 9: -1}[budget]))
	}
	status := system.Finish(id, 12)
	if again, err := system.Client.Submit(ctx, spec); err != nil || again.State != scheduler.Done || again.Stats.Questions != status.Stats.Questions {
		t.Errorf("the first spec again gives %+v, %v; want the finished job", again, err)
	}
	refused(t, resume(1000), scheduler.ErrConflict, "its state is done")
	_, err := system.Client.Cancel(ctx, id)
	refused(t, err, scheduler.ErrConflict, "its state is done")
}

func TestRobustIsDoneAtItsBudgetAndCanBeGivenMore(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	id := system.Submit(scheduler.Spec{Oracle: judged, Items: testkit.Items(12, 1), Algorithm: "robust", Budget: 10})
	for _, budget := range []int{10, 20} {
		status, err := system.Client.Wait(ctx, id)
		if err != nil || status.Stats.Questions != budget || len(status.Ranking) != 12 || status.Ranking[0].Score == nil {
			t.Fatalf("with a budget of %d: %+v, %v", budget, status, err)
		}
		_, err = system.Client.Resume(ctx, id, scheduler.ResumeOptions{Budget: budget + 10})
		testkit.Must(t, err)
	}
}

func TestAnUnanswerableQuestionPausesUntilResumed(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	var mended atomic.Bool
	system.Judge(scheduler.DefaultOracle, func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if !mended.Load() {
			return oracle.Answer{}, fmt.Errorf("%w: too long", oracle.ErrUnanswerable)
		}
		return testkit.Truthful(ctx, question)
	})
	id := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1), Budget: 1})
	status, err := system.Client.Wait(ctx, id)
	if refused(t, err, scheduler.ErrNotDone, "too long"); status.Cause != scheduler.CauseJudge {
		t.Errorf("the cause is %q", status.Cause)
	}
	mended.Store(true)
	_, err = system.Client.Resume(ctx, id, scheduler.ResumeOptions{})
	testkit.Must(t, err)
	if stats := system.Finish(id, 2).Stats; stats.Questions != 1 || stats.Errors != 1 {
		t.Errorf("got %+v; want one question, which failed once", stats)
	}
}

func TestDeleteFreesTheIDAndItsOldAnswersStayOut(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	id := system.Submit(scheduler.Spec{ID: "job", Items: testkit.Items(20, 1), Parallel: 4})
	old := take(t, system)
	testkit.Eventually(t, "the questions", func() bool { return queued(t, system) == 3 })
	testkit.Must(t, system.Client.Delete(ctx, id))
	refused(t, system.Client.Delete(ctx, id), scheduler.ErrNotFound, "there is no job")
	testkit.Eventually(t, "the withdrawal", func() bool { return queued(t, system) == 0 })
	if keys, err := system.Redis.Keys(ctx, "*{job}*").Result(); err != nil || len(keys) != 0 {
		t.Errorf("the job has left %v, %v", keys, err)
	}
	system.Submit(scheduler.Spec{ID: id, Oracle: judged, Items: testkit.Items(6, 2)})
	if err := system.Dispatcher.Answer(ctx, oracle.Answer{ID: old.ID, Winner: oracle.A}); err == nil {
		t.Error("the new job took an answer of the old one")
	}
	system.Finish(id, 6)
}

func TestADeadlineFailsAJobWithItsBestOrder(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	deadline := time.Now().Add(500 * time.Millisecond).Truncate(time.Millisecond)
	status, err := system.Client.Wait(ctx, system.Submit(scheduler.Spec{Items: testkit.Items(6, 1), Deadline: deadline}))
	refused(t, err, scheduler.ErrNotDone, "deadline")
	if status.State != scheduler.Failed || status.Cause != scheduler.CauseDeadline || len(status.Ranking) != 6 || status.Updated.Before(deadline) {
		t.Errorf("with the deadline %s: %+v", deadline, status)
	}
	testkit.Eventually(t, "the withdrawal", func() bool { return queued(t, system) == 0 })
}

func TestOnlyFinishedJobsExpire(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), testkit.Context(t)
	system.Judge(judged, testkit.Truthful)
	stopKeeping := system.Worker(worker.Options{})
	running := system.Submit(scheduler.Spec{Items: testkit.Items(3, 1)})
	paused := system.Submit(scheduler.Spec{Oracle: judged, Items: testkit.Items(9, 1), Budget: 1})
	system.Await(paused, "the pause", func(status scheduler.Status) bool { return status.State == scheduler.Paused })
	done := system.Submit(scheduler.Spec{Oracle: judged, Items: testkit.Items(3, 1)})
	cancelled := system.Submit(scheduler.Spec{Items: testkit.Items(3, 1)})
	_, err := system.Client.Cancel(ctx, cancelled)
	testkit.Must(t, err)
	stopKeeping()
	system.Worker(worker.Options{Retention: 200 * time.Millisecond})
	for _, id := range []string{done, cancelled} {
		testkit.Eventually(t, "the expiry", func() bool {
			_, err := system.Client.Get(ctx, id)
			return errors.Is(err, scheduler.ErrNotFound)
		})
	}
	page, err := system.Client.List(ctx, scheduler.ListOptions{})
	if err != nil || len(page.Jobs) != 2 || page.Jobs[0].ID != paused || page.Jobs[1].ID != running {
		t.Errorf("got %+v, %v; want the paused job and the running one", page, err)
	}
}
