package dispatch_test

import (
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestAJudgeWhoWasIdleCanStillSkip(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1)}, func(m team) {
		judge := m.judge("idle")
		question := m.take(judge)
		idle := judge
		idle.Idle = time.Minute
		_, err := m.Dispatcher.Extend(m.t.Context(), question.ID, idle)
		m.want(err, dispatch.ErrNotHeld)
		m.want(m.Dispatcher.GiveBack(m.t.Context(), question.ID, judge), dispatch.ErrNotHeld)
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
