package dispatch_test

import (
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func TestAJudgeWhoWasIdleCanStillSkip(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1)}, func(m team) {
		judge := m.judge("idle")
		judge.InBrowser = true
		question := m.take(judge)
		idle := judge
		idle.Idle = time.Minute
		_, err := m.Dispatcher.Extend(m.t.Context(), question.ID, idle)
		m.want(err, dispatch.ErrNotHeld)
		m.want(m.Dispatcher.GiveBack(m.t.Context(), question.ID, judge), dispatch.ErrNotHeld)
		m.want(m.Dispatcher.Skip(m.t.Context(), question.ID, m.judge("a program")), dispatch.ErrNotHeld)
		m.skip(judge, question)
		m.want(m.Dispatcher.Skip(m.t.Context(), question.ID, judge), dispatch.ErrNotHeld)
		if count := m.refusals(); count != 0 {
			m.t.Error("a skip that was sent twice gave the question up")
		}
		if again := m.try(judge); again.ID != "" {
			m.t.Error("the skipped question came straight back")
		}
	})
}

func TestALateSkipLeavesTheQuestionToWhoeverHasItNow(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1)}, func(m team) {
		judge := m.judge("idle")
		judge.InBrowser = true
		judge.Alone = true // Its skip of a question in hand would give that up.
		question := m.take(judge)
		m.want(m.Dispatcher.GiveBack(m.t.Context(), question.ID, judge), nil)
		m.skip(judge, question)
		m.want(m.Dispatcher.Answer(m.t.Context(), oracle.Answer{ID: question.ID, Winner: oracle.A}), nil)
	})
}

func TestPassingOverAQuestionDoesNotLookLikeJudgesDying(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	m := team{office: office{system, t, system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})}}
	skipper := m.judge("skipper")
	question := m.take(skipper)
	m.Bystander(scheduler.DefaultOracle)
	m.skip(skipper, question)
	replies, err := m.NATS.SubscribeSync("$JS.ACK.ranq_questions.>")
	m.want(err, nil)
	testkit.Eventually(t, "many passes", func() bool {
		m.try(skipper)
		passes, _, _ := replies.Pending()
		return passes >= 6
	})
	for range 6 {
		reply, err := replies.NextMsg(testkit.Patience)
		m.want(err, nil)
		// After the stream and the consumer, the subject has the number of the delivery.
		if delivery := strings.Split(reply.Subject, ".")[4]; delivery > "4" {
			t.Errorf("one message was delivered %s times", delivery)
		}
	}
	m.reply(m.judge("a third"), m.take(m.judge("a third")))
	m.Finish(m.job, 2)
}
