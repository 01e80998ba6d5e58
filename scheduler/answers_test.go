package scheduler_test

import (
	"context"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

func TestAnswersHoldEveryVerdictAndError(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
	question := take(t, system)
	spent := oracle.Usage{InputTokens: 10, OutputTokens: 2, Cost: 0.25}
	testkit.Must(t, system.Dispatcher.Answer(ctx, oracle.Answer{ID: question.ID, Error: "busy", Judge: "first", Usage: spent}))
	testkit.Must(t, system.Dispatcher.Answer(ctx, oracle.Answer{ID: take(t, system).ID, Winner: oracle.Tie, Judge: "second", Reason: "alike", Usage: spent}))
	status, err := system.Client.Wait(ctx, id)
	if stats := status.Stats; err != nil || stats.Ties != 1 || stats.Errors != 1 || stats.Usage != spent.Plus(spent) {
		t.Errorf("got %+v, %v", stats, err)
	}
	got, err := system.Client.Answers(ctx, id)
	if err != nil || len(got) != 2 || got[0].Time.Before(status.Created) || got[1].Time.Before(got[0].Time) {
		t.Fatalf("got %+v, %v", got, err)
	}
	want := []scheduler.Answer{
		{ID: question.ID, A: question.A.ID, B: question.B.ID, Error: "busy", Judge: "first", Usage: spent, Time: got[0].Time},
		{ID: question.ID, A: question.A.ID, B: question.B.ID, Winner: oracle.Tie, Judge: "second", Reason: "alike", Usage: spent, Time: got[1].Time},
	}
	if !slices.Equal(got, want) {
		t.Errorf("got %+v\nwant %+v", got, want)
	}
}

func TestRetractingAJudgeMendsTheOrderAndKeepsTheRest(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	var asked atomic.Int32
	system.Judge(scheduler.DefaultOracle, func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		answer, _ := testkit.Truthful(ctx, question)
		if count := asked.Add(1); count == 2 || count == 9 {
			answer.Judge, answer.Winner = "liar", map[oracle.Winner]oracle.Winner{oracle.A: oracle.B, oracle.B: oracle.A}[answer.Winner]
		}
		return answer, nil
	})
	id := system.Submit(scheduler.Spec{Items: testkit.Items(12, 1), Parallel: 1})
	_, err := system.Client.Wait(ctx, id)
	testkit.Must(t, err)
	for _, want := range []int{2, 0} {
		if count, err := system.Client.Retract(ctx, id, scheduler.Retraction{Judge: "liar"}); err != nil || count != want {
			t.Fatalf("retracted %d, %v; want %d", count, err, want)
		}
	}
	status := system.Finish(id, 12)
	answers, err := system.Client.Answers(ctx, id)
	if err != nil || status.Stats.Answers != len(answers)-2 {
		t.Fatalf("%d of %d answers stand, %v", status.Stats.Answers, len(answers), err)
	}
	bought := map[[2]string]bool{}
	for _, answer := range answers {
		pair := [2]string{min(answer.A, answer.B), max(answer.A, answer.B)}
		if answer.Retracted != (answer.Judge == "liar") || bought[pair] {
			t.Errorf("%+v is marked wrongly, or was bought twice", answer)
		}
		bought[pair] = !answer.Retracted
	}
}

func TestRetractingOneAnswerAsksItAgain(t *testing.T) {
	t.Parallel()
	system, ctx := working(t), testkit.Context(t)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
	first := oracle.Answer{ID: take(t, system).ID, Winner: oracle.Tie}
	testkit.Must(t, system.Dispatcher.Answer(ctx, first))
	_, err := system.Client.Wait(ctx, id)
	testkit.Must(t, err)
	for _, c := range []struct {
		retraction scheduler.Retraction
		sentinel   error
		words      string
	}{
		{scheduler.Retraction{}, scheduler.ErrInvalid, "either"},
		{scheduler.Retraction{Answer: first.ID, Judge: "x"}, scheduler.ErrInvalid, "either"},
		{scheduler.Retraction{Answer: "x"}, scheduler.ErrNotFound, `no answer "x"`},
		{scheduler.Retraction{Judge: "x"}, scheduler.ErrNotFound, `the judge "x"`},
	} {
		_, err := system.Client.Retract(ctx, id, c.retraction)
		refused(t, err, c.sentinel, c.words)
	}
	if count, err := system.Client.Retract(ctx, id, scheduler.Retraction{Answer: first.ID}); err != nil || count != 1 {
		t.Fatalf("retracted %d, %v", count, err)
	}
	if err := system.Dispatcher.Answer(ctx, first); err == nil {
		t.Error("a retracted answer counted when it came again")
	}
	right, _ := testkit.Truthful(ctx, take(t, system))
	testkit.Must(t, system.Dispatcher.Answer(ctx, right))
	if stats := system.Finish(id, 2).Stats; stats.Ties != 0 || stats.Answers != 1 {
		t.Errorf("got %+v; want the new answer alone", stats)
	}
}
