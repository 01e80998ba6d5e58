package worker_test

import (
	"errors"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func onRealRedis(t *testing.T) (system *testkit.System, fill func()) {
	system = testkit.SystemOn(t, testkit.RedisClient(t, "redis://"+testkit.RealRedis(t).Address), testkit.NATSClient(t, testkit.NATS(t)))
	return system, func() { testkit.Must(t, system.Redis.ConfigSet(t.Context(), "maxmemory", "1").Err()) }
}

func isGone(t *testing.T, system *testkit.System, id string) bool {
	_, err := system.Client.Get(t.Context(), id)
	return errors.Is(err, scheduler.ErrNotFound)
}

func TestAShorterRetentionFreesAFullRedis(t *testing.T) {
	t.Parallel()
	system, fill := onRealRedis(t)
	stop := system.Worker(worker.Options{Retention: -1})
	done := system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(1, 1)}), 1).ID
	running := system.Submit(scheduler.Spec{Items: testkit.Items(4, 1)})
	atRest(t, system, running)
	stop()
	// This one has news that a full Redis will not let a worker take in.
	cancelled := system.Submit(scheduler.Spec{Items: testkit.Items(4, 1)})
	fill()
	_, err := system.Client.Cancel(t.Context(), cancelled)
	testkit.Must(t, err)
	testkit.Must(t, system.Redis.Del(t.Context(), "ranq:{ranq.index}:alarms", "ranq:{ranq.index}:claims").Err())

	system.Worker(worker.Options{Retention: time.Millisecond})
	testkit.Eventually(t, "the finished jobs to expire", func() bool { return isGone(t, system, done) && isGone(t, system, cancelled) })
	if isGone(t, system, running) {
		t.Error("the running job has expired")
	}
}

func TestAStoppedJobSpendsNothingOnAFullRedis(t *testing.T) {
	t.Parallel()
	for name, stop := range map[string]func(*testing.T, *testkit.System, string) error{
		"cancelled": func(t *testing.T, system *testkit.System, id string) error {
			_, err := system.Client.ForOwner("shop").Cancel(t.Context(), id)
			return err
		},
		"overdue": func(t *testing.T, system *testkit.System, _ string) error {
			record := system.Redis.Keys(t.Context(), "ranq:job:*:record").Val()[0]
			return system.Redis.Eval(t.Context(), `redis.call('HDEL', KEYS[1], '') return redis.call('HSET', KEYS[1], 'deadline', 1)`, []string{record}).Err()
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			system, fill := onRealRedis(t)
			system.Worker(worker.Options{})
			status, err := system.Client.ForOwner("shop").Submit(t.Context(), scheduler.Spec{Items: testkit.Items(20, 1)})
			testkit.Must(t, err)
			queued := func(some bool) func() bool {
				return func() bool {
					load, err := system.Dispatcher.Streams.Load(t.Context(), scheduler.DefaultOracle)
					return err == nil && (load.Questions > 0) == some
				}
			}
			testkit.Eventually(t, "questions", queued(true))
			fill()
			testkit.Must(t, stop(t, system, status.ID))
			testkit.Eventually(t, "the questions to be withdrawn", queued(false))
		})
	}
}

func TestAPausedJobExpiresOnlyIfAskedTo(t *testing.T) {
	t.Parallel()
	checkExpiry(t, 2, jobstore.Paused, worker.Options{Retention: time.Millisecond}, worker.Options{PausedRetention: time.Millisecond})
}

func TestAGuestLeavesOthersJobsAlone(t *testing.T) {
	t.Parallel()
	checkExpiry(t, 0, jobstore.Done, worker.Options{Retention: time.Millisecond, Guest: true}, worker.Options{Retention: time.Millisecond})
}

// checkExpiry runs a job with a budget until it is in a state. One worker must keep it, and the other delete it.
func checkExpiry(t *testing.T, budget int, state string, sparing, expiring worker.Options) {
	system, ctx := testkit.NewSystem(t), t.Context()
	store := system.Dispatcher.Store
	stop := system.Worker(sparing)
	system.Judge("default", testkit.Truthful)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(9, 1), Budget: budget})
	system.Await(id, state, func(status scheduler.Status) bool { return string(status.State) == state })
	// The sweeper puts a job back in the index, which shows that it has visited.
	testkit.Eventually(t, "the index", func() bool { count, _ := store.Count(ctx, state); return count == 1 })
	testkit.Must(t, system.Redis.Del(ctx, "ranq:{ranq.index}:jobs:"+state).Err())
	testkit.Must(t, store.Alarm(ctx, id, 2*time.Millisecond))
	testkit.Eventually(t, "a visit that spares the job", func() bool { count, _ := store.Count(ctx, state); return count == 1 })
	stop()

	system.Worker(expiring)
	testkit.Must(t, store.Alarm(ctx, id, 0))
	testkit.Eventually(t, "the job to expire", func() bool { return isGone(t, system, id) })
}
