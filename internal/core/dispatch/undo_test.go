package dispatch_test

import (
	"testing"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestARepeatedUndoGivesTheSameLease(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1)}, func(m team) {
		judge, other := m.judge("ann"), m.judge("bob")
		judge.InBrowser = true
		namesake := judge
		namesake.Credential = other.Credential
		question := m.take(judge)
		m.reply(judge, question)
		undo := func(holder dispatch.Holder, want error) string {
			m.t.Helper()
			lease, err := m.Dispatcher.Undo(m.t.Context(), question.ID, holder)
			m.want(err, want)
			return lease.Question.ID
		}
		again := undo(judge, nil)
		undo(namesake, dispatch.ErrNoUndo)
		for _, when := range []string{"while it is held", "once it is back in the pool"} {
			if repeat := undo(judge, nil); repeat != again {
				m.t.Errorf("%s, a repeat gave %s; want %s", when, repeat, again)
			}
			m.want(m.Dispatcher.GiveBack(m.t.Context(), again, judge), nil)
		}
		queued := func(want int) func() bool {
			return func() bool {
				load, err := m.Dispatcher.Streams.Load(m.t.Context(), scheduler.DefaultOracle)
				return err == nil && load.Questions == want
			}
		}
		testkit.Eventually(m.t, "the question on NATS", queued(1))
		undo(judge, nil)
		testkit.Eventually(m.t, "the leased question to leave NATS", queued(0))
		m.want(m.Dispatcher.GiveBack(m.t.Context(), again, judge), nil)
		taken := m.take(other)
		undo(judge, dispatch.ErrNoUndo)
		m.reply(other, taken)
		undo(judge, dispatch.ErrNoUndo)
		if stats := m.Finish(m.job, 2).Stats; stats.Questions != 1 || stats.Answers != 1 {
			m.t.Errorf("stats = %+v; want one question and one answer", stats)
		}
	})
}
