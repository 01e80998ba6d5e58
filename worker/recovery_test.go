package worker_test

import (
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// A failover takes Redis back in time, behind the worker's cache and behind NATS.
func TestAJobOutlivesLostWrites(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	id := system.Submit(scheduler.Spec{Items: testkit.Items(12, 1), Parallel: 4})
	send(t, system, truth(atRest(t, system, id)[0]))
	atRest(t, system, id)
	replica := testkit.DumpKeys(t, system.Redis, "ranq:job:*")
	for range 6 {
		send(t, system, lie(atRest(t, system, id)[0])) // The cached planner must not keep these.
	}
	atRest(t, system, id)
	replica.Restore(t, system.Redis)

	system.Judge("default", testkit.Truthful)
	system.Finish(id, 12)
}

func TestTheSweeperRestoresALostTask(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(5, 1)})
	testkit.Must(t, system.Dispatcher.Store.Tasks().Remove(t.Context()))
	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	system.Finish(id, 5)
}

func TestAQuestionThatKeepsVanishingPausesItsJob(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), t.Context()
	system.Worker(worker.Options{MaxAttempts: 2})
	id, taken := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)}), 0
	inbox := system.Dispatcher.Streams.Questions(streams.Pairs, scheduler.DefaultOracle)
	status := system.Await(id, "the pause", func(status scheduler.Status) bool {
		if messages, done, err := inbox.Fetch(ctx, 1, 200*time.Millisecond); err == nil {
			for message := range messages {
				testkit.Must(t, message.DoubleAck(testkit.Context(t)))
				taken++
			}
			_ = done()
		}
		testkit.Must(t, system.Dispatcher.Store.Alarm(ctx, id, 0)) // The patrol would take longer.
		return status.State == scheduler.Paused
	})
	if taken > 2 || status.Cause != scheduler.CauseJudge || !strings.Contains(status.Reason, "no answer came") {
		t.Errorf("after %d askings the job is %+v", taken, status)
	}
	_, err := system.Client.Resume(ctx, id, scheduler.ResumeOptions{})
	testkit.Must(t, err)
	system.Judge("default", testkit.Truthful)
	system.Finish(id, 2)
}

func TestADamagedLogFailsItsJobAlone(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	damaged, sound := system.Submit(scheduler.Spec{Items: testkit.Items(5, 1)}), system.Submit(scheduler.Spec{Items: testkit.Items(5, 1)})
	testkit.Must(t, system.Redis.RPush(t.Context(), "ranq:job:{"+damaged+"}:log", `1 1 {"asked":["0-5-0"]}`).Err())
	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	system.Finish(sound, 5)
	status, _ := system.Client.Wait(testkit.Context(t), damaged)
	if status.State != scheduler.Failed || status.Cause != scheduler.CauseDamage || !strings.Contains(status.Reason, "the log has the entry") {
		t.Errorf("the job is %+v; want it failed for its log", status)
	}
}

// Each death is staged by leaving in Redis what a worker would have: its lease, and the count of its trial.
func TestAJobThatKeepsKillingWorkersIsPaused(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), t.Context()
	store := system.Dispatcher.Store
	killing := func(deaths int) string {
		id := system.Submit(scheduler.Spec{Items: testkit.Items(5, 1)})
		for death := range deaths {
			advance, err := store.Begin(ctx, id, -1)
			if err != nil || advance.Suspect != (death > 0) {
				t.Fatalf("after %d deaths the advance is %+v, %v", death, advance, err)
			}
			if advance.Suspect {
				testkit.Must(t, store.BeginTrial(ctx, advance))
			}
			testkit.Must(t, system.Redis.HSet(ctx, "ranq:job:{"+id+"}:record", "lease_until", 0).Err())
		}
		return id
	}
	unlucky, guilty := killing(2), killing(3)
	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	system.Finish(unlucky, 5)
	status, _ := system.Client.Wait(testkit.Context(t), guilty)
	if status.State != scheduler.Paused || status.Cause != jobstore.CauseCrash || !strings.Contains(status.Reason, "3 workers") || status.Stats.Questions > 0 {
		t.Fatalf("the job is %+v; want it paused for three deaths, with nothing asked", status)
	}
	_, err := system.Client.Resume(ctx, guilty, scheduler.ResumeOptions{})
	testkit.Must(t, err)
	system.Finish(guilty, 5)
}

// A worker that advances a job from its answer sets no alarm, and relies on the answer coming again.
func TestARepeatedAnswerRevivesAJobWhoseWorkerDied(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), t.Context()
	stop := system.Worker(worker.Options{})
	id := system.Submit(scheduler.Spec{Items: testkit.Items(5, 1), Parallel: 1})
	answer := truth(atRest(t, system, id)[0])
	stop()
	reply, err := dispatch.NewReply(oracle.ListAnswer{Answer: answer})
	testkit.Must(t, err)
	arrival := jobstore.Arrival{Job: reply.Job, Answers: []jobstore.Event{reply.Event}, Begin: true}
	if receipt := system.Dispatcher.Store.LogAnswers(ctx, arrival)[0]; receipt.Advance == nil {
		t.Fatalf("no advance began: %+v", receipt)
	}
	testkit.Must(t, system.Dispatcher.Store.DropIndex(ctx)) // So no patrol, alarm or task is left.
	system.Worker(worker.Options{})
	send(t, system, answer)
	system.Judge("default", testkit.Truthful)
	system.Finish(id, 5)
}

func TestCachedJobsAdvanceWithoutTasks(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	answers := system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(30, 1), Parallel: 1}), 30).Stats.Answers
	// A starved machine makes an advance look slow, and the next one then takes a task.
	if tasks, _ := system.Redis.Get(t.Context(), "asynq:{ranq}:processed").Int(); tasks < 1 || tasks > answers/2 {
		t.Errorf("%d answers took %d tasks", answers, tasks)
	}
}
