package dispatch_test

import (
	"errors"
	"fmt"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// team is a job whose judges all come by its oracle's link, or all by its own.
type team struct {
	office
	byJob bool
}

// byEachLink runs a test for both kinds of link.
func byEachLink(t *testing.T, spec scheduler.Spec, test func(team)) {
	t.Parallel()
	for name, byJob := range map[string]bool{"an oracle's link": false, "a job's link": true} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			system := testkit.NewSystem(t)
			system.Worker(worker.Options{})
			test(team{office{system, t, system.Submit(spec)}, byJob})
		})
	}
}

func (m team) judge(name string) dispatch.Holder {
	holder := dispatch.Holder{Judge: name, Credential: dispatch.CredentialOf("link", name), Term: time.Hour}
	if m.byJob {
		holder.Job = m.job
	}
	return holder
}

func (m team) record() jobstore.Record {
	record, err := m.Dispatcher.Store.Record(m.t.Context(), m.job)
	m.want(err, nil)
	return record
}

// try returns a question with no id if none comes soon.
func (m team) try(holder dispatch.Holder) oracle.Question {
	m.t.Helper()
	const patience = 20 * time.Millisecond
	var lease dispatch.Lease
	var err error
	if m.byJob {
		lease, err = m.Dispatcher.LeaseFromJob(m.t.Context(), m.record().Submission, holder, patience)
	} else {
		lease, err = m.Dispatcher.Lease(m.t.Context(), scheduler.DefaultOracle, holder, patience)
	}
	if !errors.Is(err, dispatch.ErrNone) {
		m.want(err, nil)
	}
	return lease.Question
}

func (m team) take(holder dispatch.Holder) (question oracle.Question) {
	m.t.Helper()
	testkit.Eventually(m.t, "a question for "+holder.Judge, func() bool {
		question = m.try(holder)
		return question.ID != ""
	})
	return question
}

func (m team) reply(holder dispatch.Holder, question oracle.Question) {
	m.t.Helper()
	answer, _ := testkit.Truthful(m.t.Context(), question)
	m.want(m.Dispatcher.ReplyAs(m.t.Context(), oracle.ListAnswer{Answer: answer}, holder), nil)
}

func (m team) skip(holder dispatch.Holder, question oracle.Question) {
	m.t.Helper()
	m.want(m.Dispatcher.Skip(m.t.Context(), question.ID, holder), nil)
}

// untilStopped has the judges take turns for as long as the job runs.
func (m team) untilStopped(act func(dispatch.Holder, oracle.Question), judges ...dispatch.Holder) {
	m.t.Helper()
	testkit.Eventually(m.t, "the job to stop", func() bool {
		for _, judge := range judges {
			if question := m.try(judge); question.ID != "" {
				act(judge, question)
			}
		}
		return m.record().State != jobstore.Running
	})
}

func (m team) refusals() (count int) {
	view, err := m.Dispatcher.Store.View(m.t.Context(), m.job)
	m.want(err, nil)
	_, err = m.Dispatcher.Store.ReadReplies(m.t.Context(), view, func(reply jobstore.Reply) {
		if reply.Refused {
			count++
		}
	})
	m.want(err, nil)
	return count
}

func TestAJudgeWhoSkipsEverythingCostsTheOthersNothing(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(6, 1)}, func(m team) {
		skipper, keen := m.judge("skipper"), m.judge("keen")
		// It skips all there is before anyone else has come.
		for question := m.take(skipper); question.ID != ""; question = m.try(skipper) {
			m.skip(skipper, question)
		}
		m.reply(keen, m.take(keen))
		skipper.TakesSkipped = true
		m.untilStopped(func(judge dispatch.Holder, question oracle.Question) {
			if judge == skipper {
				m.skip(judge, question)
			} else {
				m.reply(judge, question)
			}
		}, skipper, skipper, keen)
		m.Finish(m.job, 6)
		if count := m.refusals(); count != 0 {
			m.t.Errorf("%d questions were given up", count)
		}
	})
}

func TestAPairIsGivenUpOnlyOnceAllHaveSkippedIt(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1)}, func(m team) {
		question := m.take(m.judge("0"))
		const judges = 5
		for i := range judges {
			judge, next := m.judge(fmt.Sprint(i)), m.judge(fmt.Sprint(i+1))
			if i < judges-1 {
				// The next judge is there, and finds that it does not hold the question.
				_, err := m.Dispatcher.Extend(m.t.Context(), question.ID, next)
				m.want(err, dispatch.ErrNotHeld)
			}
			m.skip(judge, question)
			if again := m.try(judge); again.ID != "" {
				m.t.Fatalf("judge %d got back what it skipped", i)
			}
			if i < judges-1 {
				question = m.take(next)
			}
		}
		m.awaitPause("skipped")
		m.resume()
		m.reply(m.judge("late"), m.take(m.judge("late")))
		m.Finish(m.job, 2)
	})
}

func TestALoneJudgesSkipIsAskedAround(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(6, 1), Algorithm: "robust", Budget: 12}, func(m team) {
		lone := m.judge("lone")
		skipped := m.take(lone)
		m.skip(lone, skipped)
		m.untilStopped(func(judge dispatch.Holder, question oracle.Question) {
			if question.ID == skipped.ID {
				m.t.Fatal("the skipped pair came back")
			}
			m.reply(judge, question)
		}, lone)
		if count := m.refusals(); count != 1 || m.record().State != jobstore.Done {
			m.t.Errorf("%d questions were given up, and the job is %s", count, m.record().State)
		}
	})
}

func TestALoneJudgesSkipOfTheOnlyQuestionDoesNotLeaveTheJobWaiting(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1)}, func(m team) {
		skips := 0
		m.untilStopped(func(judge dispatch.Holder, question oracle.Question) {
			skips++
			m.skip(judge, question)
		}, m.judge("lone"))
		if m.awaitPause("skipped"); skips != 1 {
			m.t.Errorf("it took %d skips", skips)
		}
	})
}

func TestNobodyGetsAPairTwiceWhileAnotherCouldTakeIt(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(3, 1), Algorithm: "robust", Budget: 10, Parallel: 2}, func(m team) {
		quick, slow := m.judge("quick"), m.judge("slow")
		seen := map[string]map[dispatch.Holder]int{}
		act := func(judge dispatch.Holder, question oracle.Question) {
			pair := min(question.A.ID, question.B.ID) + max(question.A.ID, question.B.ID)
			if seen[pair] == nil {
				seen[pair] = map[dispatch.Holder]int{}
			}
			seen[pair][judge]++
			if len(seen[pair]) == 1 && seen[pair][judge] > 1 {
				m.t.Errorf("%s got %s twice, and the other judge never", judge.Judge, pair)
			}
			m.reply(judge, question)
		}
		act(slow, m.take(slow))
		m.untilStopped(act, quick, quick, quick, slow)
		if answers := m.Finish(m.job, 3).Stats.Answers; answers <= 3 {
			m.t.Errorf("%d answers repeat no pair", answers)
		}
	})
}

func TestNoPairIsKeptForAnIdleJudge(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1), BothOrders: true, Parallel: 2}, func(m team) {
		active, idle := m.judge("active"), m.judge("idle")
		m.reply(active, m.take(active))
		mirrored := m.take(idle)
		m.try(active)
		idle.Idle = dispatch.IdleYield
		_, err := m.Dispatcher.Extend(m.t.Context(), mirrored.ID, idle)
		m.want(err, dispatch.ErrNotHeld)
		m.reply(active, m.take(active))
		m.Finish(m.job, 2)
	})
}

func TestAnIdleJudgesQuestionGoesToOneWhoWaits(t *testing.T) {
	byEachLink(t, scheduler.Spec{Items: testkit.Items(2, 1)}, func(m team) {
		idle, waiting := m.judge("idle"), m.judge("waiting")
		question := m.take(idle)
		extend := func(after time.Duration, want error) {
			m.t.Helper()
			idle.Idle = after
			_, err := m.Dispatcher.Extend(m.t.Context(), question.ID, idle)
			m.want(err, want)
		}
		extend(time.Minute, dispatch.ErrNotHeld)
		idle.Idle = 0
		m.take(idle)
		extend(dispatch.IdleYield, nil) // No one waits.
		m.try(waiting)
		extend(time.Second, nil)
		m.try(waiting)
		extend(dispatch.IdleYield, dispatch.ErrNotHeld)
		m.take(waiting)
		m.reply(idle, question) // It was first, and counts.
		m.Finish(m.job, 2)
	})
}

func TestALeaseLooksAtFewOfManyOpenQuestions(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	m := team{office{system, t, system.Submit(scheduler.Spec{Items: testkit.Items(400, 1), Parallel: -1})}, true}
	m.Await(m.job, "a wide window", func(status scheduler.Status) bool { return status.Stats.Open >= 150 })
	if seen, err := m.Dispatcher.Store.InspectSome(t.Context(), m.record().Submission, 32); len(seen.Tickets) != 32 {
		t.Errorf("it read %d, %v", len(seen.Tickets), err)
	}
	taken := map[string]bool{}
	for range 100 {
		taken[m.take(m.judge("keen")).ID] = true
	}
	if len(taken) != 100 {
		t.Errorf("100 leases gave %d questions", len(taken))
	}
	m.want(m.Client.Delete(t.Context(), m.job), nil)
	if keys := m.Redis.Keys(t.Context(), "*:job:*").Val(); len(keys) > 0 {
		t.Errorf("the deleted job left %v", keys)
	}
}
