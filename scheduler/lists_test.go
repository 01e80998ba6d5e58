package scheduler_test

import (
	"context"
	"hash/crc32"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func warned(status scheduler.Status, code scheduler.WarningCode) bool {
	return slices.ContainsFunc(status.Warnings, func(warning scheduler.Warning) bool { return warning.Code == code })
}

func TestListsGoOnlyToJudgesThatTakeThemAndAJobSaysWhenNoneDoes(t *testing.T) {
	t.Parallel()
	system := working(t)
	items := testkit.Items(30, 1)
	for i := range items {
		items[i].Hint = new(float64(i))
	}
	id := system.Submit(scheduler.Spec{Items: items, Oracle: judged, ListSize: 10})
	status := system.Await(id, "the warning", func(status scheduler.Status) bool { return warned(status, scheduler.WarningNoJudge) })
	if !strings.Contains(status.Warnings[0].Message, "lists") || status.Stats.Answers+status.Stats.Errors > 0 {
		t.Errorf("the status is %+v", status)
	}
	system.JudgeLists(judged, func(ctx context.Context, question oracle.ListQuestion) (oracle.ListAnswer, error) {
		if question.Version != 2 || len(question.Items) > 10 || slices.ContainsFunc(question.Items, func(item oracle.Item) bool { return item.Hint != nil }) {
			t.Errorf("the judge was asked %+v", question)
		}
		return testkit.TruthfulOrder(ctx, question)
	})
	if status = system.Finish(id, 30); status.Stats.Questions > 30 || status.Warnings != nil || status.Stats.HintWeight == nil {
		t.Errorf("the status is %+v", status)
	}
}

func TestABadVerdictOnAListIsNeverLoggedAndAWrongOneCanBeTakenBack(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(4, 1), ListSize: 4, Algorithm: "balanced"})
	holder := dispatch.Holder{Judge: "one", Term: time.Hour, Lists: true}
	lease, err := system.Dispatcher.Lease(ctx, scheduler.DefaultOracle, holder, testkit.Patience)
	testkit.Must(t, err)
	reply := func(winner oracle.Winner, order ...string) error {
		return system.Dispatcher.Reply(ctx, oracle.ListAnswer{Answer: oracle.Answer{ID: lease.Question.ID, Winner: winner, Judge: "one"}, Order: order})
	}
	refused(t, reply("", "i0"), dispatch.ErrInvalid, "at least 2")
	refused(t, reply("", "i0", "i1", "i0"), dispatch.ErrInvalid, `"i0" twice`)
	refused(t, reply("", "i0", "i9"), dispatch.ErrInvalid, `"i9", which is not`)
	testkit.Must(t, reply(oracle.A))
	testkit.Must(t, reply("", "i3", "i2", "i1", "i0"))
	_, err = system.Client.Wait(ctx, id)
	testkit.Must(t, err)

	trail, err := system.Client.Answers(ctx, id)
	if err != nil || len(trail) != 2 || !strings.Contains(trail[0].Error, `needs an "order"`) || trail[0].Winner != "" ||
		len(trail[1].List.Shown) != 4 || !slices.Equal(trail[1].List.Order, []string{"i3", "i2", "i1", "i0"}) {
		t.Fatalf("the trail is %+v, %v", trail, err)
	}
	if lease, err = system.Dispatcher.Undo(ctx, lease.Question.ID, holder); err != nil || len(lease.Items) != 4 {
		t.Fatalf("the undo gave %+v, %v", lease, err)
	}
	testkit.Must(t, reply("", "i3", "i2", "i0", "i1"))
	if count, err := system.Client.Retract(ctx, id, scheduler.Retraction{Judge: "one"}); count != 1 || err != nil {
		t.Fatalf("%d answers were retracted: %v", count, err)
	}
	system.JudgeLists(scheduler.DefaultOracle, testkit.TruthfulOrder)
	system.Finish(id, 4)
}

func TestAJudgeThatErrsIsCaughtAndTheResultSaysHowSureItIs(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	system.Judge(scheduler.DefaultOracle, func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if crc32.ChecksumIEEE([]byte(question.ID))%5 == 0 {
			question.A, question.B = question.B, question.A
		}
		return testkit.Truthful(ctx, question)
	})
	spec := scheduler.Spec{Items: testkit.Items(60, 1)}
	forecast, err := spec.Estimate()
	testkit.Must(t, err)
	status, err := system.Client.Wait(ctx, system.Submit(spec))
	if err != nil || status.Algorithm != "robust" || !warned(status, scheduler.WarningInconsistent) || *status.Stats.PlacesOff < 1 ||
		!strings.Contains(strings.Join(status.Assessment, " "), "nine ranks in ten") || status.Stats.Questions > forecast.Questions*11/10 {
		t.Fatalf("with a forecast of %d questions the status is %+v, %v", forecast.Questions, status, err)
	}
	budget := status.Stats.Questions + 40
	_, err = system.Client.Resume(ctx, status.ID, scheduler.ResumeOptions{Budget: budget})
	testkit.Must(t, err)
	if status, err = system.Client.Wait(ctx, status.ID); err != nil || status.Stats.Questions != budget {
		t.Errorf("with a budget of %d: %+v, %v", budget, status.Stats, err)
	}
}

func TestAnItemThatWasSetAsideIsRankedAfterAResume(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	var mended atomic.Bool
	system.Judge(scheduler.DefaultOracle, func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if !mended.Load() && (question.A.ID == "i3" || question.B.ID == "i3") {
			return oracle.Answer{}, oracle.ErrUnanswerable
		}
		return testkit.Truthful(ctx, question)
	})
	status, err := system.Client.Wait(ctx, system.Submit(scheduler.Spec{Items: testkit.Items(20, 1)}))
	if err != nil || status.Ranking[19].ID != "i3" || !status.Ranking[19].Unsettled || status.Ranking[18].Unsettled || !warned(status, scheduler.WarningUnanswered) {
		t.Fatalf("the status is %+v, %v", status, err)
	}
	mended.Store(true)
	_, err = system.Client.Resume(ctx, status.ID, scheduler.ResumeOptions{})
	testkit.Must(t, err)
	if status = system.Finish(status.ID, 20); status.Warnings != nil {
		t.Errorf("the warnings are %v", status.Warnings)
	}
}

func TestACapPausesAJobUntilItIsRaised(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	system.Judge(scheduler.DefaultOracle, func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		answer, err := testkit.Truthful(ctx, question)
		answer.Usage.Cost = 0.25
		return answer, err
	})
	id := system.Submit(scheduler.Spec{Items: testkit.Items(20, 1), MaxCost: 5})
	status, err := system.Client.Wait(ctx, id)
	if refused(t, err, scheduler.ErrNotDone, "spent 5 of its max_cost of 5"); status.Cause != scheduler.CauseBudget {
		t.Errorf("the cause is %q", status.Cause)
	}
	_, err = system.Client.Resume(ctx, id, scheduler.ResumeOptions{})
	refused(t, err, scheduler.ErrInvalid, "max_cost above that")
	_, err = system.Client.Resume(ctx, id, scheduler.ResumeOptions{MaxCost: 100})
	testkit.Must(t, err)
	system.Finish(id, 20)
}

func TestADamagedLimitFailsItsJobRatherThanLiftingTheLimit(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	var jobs []string
	for _, field := range []string{"budget", "max_cost", "max_tokens"} {
		jobs = append(jobs, system.Submit(scheduler.Spec{ID: field, Items: testkit.Items(5, 1), Budget: 1}))
		testkit.Must(t, system.Redis.HSet(t.Context(), "ranq:job:{"+field+"}:record", field, "1O").Err())
	}
	system.Worker(worker.Options{})
	for _, id := range jobs {
		status, err := system.Client.Wait(testkit.Context(t), id)
		if refused(t, err, scheduler.ErrNotDone, "damaged: its "+id); status.Stats.Questions != 0 {
			t.Errorf("%s has asked %d questions", id, status.Stats.Questions)
		}
	}
}
