//go:build unix

package trouble

import (
	"errors"
	"syscall"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestAJobThatWouldFillJetStreamTakesOnlyItsShare(t *testing.T) {
	in := install(t, servers{natsConfig: "jetstream {max_file_store: 32MB}"})
	in.serve()
	in.judge("healthy")
	const items = 200 // Their first questions are more than the store holds.
	in.submit(scheduler.Spec{ID: "flood", Oracle: "flood", Items: padded(items, 100e3), Parallel: -1, BothOrders: true})
	// The flood has all that it can get once the stream has stopped growing.
	for last := -1; last <= 0 || last != in.queued("ranq_questions"); time.Sleep(time.Second) {
		last = in.queued("ranq_questions")
		in.await("flood", "been published", func(scheduler.Status) bool { return in.queued("ranq_questions") > 0 })
	}
	in.finishHealthy("healthy")

	in.judge("flood")
	in.await("flood", "had more answers than the store holds questions", func(status scheduler.Status) bool { return status.Stats.Answers >= items })
}

// fillRedis puts Redis over its maxmemory, whatever is then deleted.
func (in *installation) fillRedis() {
	in.t.Helper()
	testkit.Must(in.t, in.redis.ConfigSet(in.t.Context(), "maxmemory", "1").Err())
	if in.redis.Set(in.t.Context(), "more", "x", 0).Err() == nil {
		in.t.Fatal("Redis is not full")
	}
}

func (in *installation) exists(job string) bool {
	in.t.Helper()
	_, err := in.jobs.Get(in.t.Context(), job)
	if !errors.Is(err, scheduler.ErrNotFound) {
		testkit.Must(in.t, err)
	}
	return err == nil
}

func (in *installation) awaitExpiry(job string) {
	in.t.Helper()
	within(in.t, func() string { return unless(!in.exists(job), "the job %s has not expired", job) })
}

func TestCancellingOnAFullRedisStopsTheSpending(t *testing.T) {
	in := install(t, servers{})
	in.serve()
	in.submit(scheduler.Spec{ID: "job"})
	in.await("job", "been published", func(scheduler.Status) bool { return in.queued("ranq_questions") > 0 })
	in.fillRedis()
	_, err := in.jobs.Cancel(t.Context(), "job")
	testkit.Must(t, err)
	within(t, func() string {
		left := in.queued("ranq_questions")
		return unless(left == 0, "the cancelled job still offers judges %d questions", left)
	})
}

func TestAJobThatEndsOnAFullRedisExpires(t *testing.T) {
	in := install(t, servers{})
	in.serve("--no-worker")
	in.worker("RANQ_RETENTION=1s")
	in.submit(scheduler.Spec{ID: "job"})
	in.await("job", "asked", asking)
	in.fillRedis()
	if _, err := in.jobs.Cancel(t.Context(), "job"); !errors.Is(err, scheduler.ErrNotFound) { // It may expire before the reply.
		testkit.Must(t, err)
	}
	in.awaitExpiry("job")
}

func TestAShorterRetentionFreesWhatIsAlreadyStored(t *testing.T) {
	in := install(t, servers{})
	in.serve("--no-worker")
	in.judge(scheduler.DefaultOracle)
	worker := in.worker()
	job := in.finishHealthy(scheduler.DefaultOracle)
	// A worker looks at a job once more within 3 s of its end, and only then puts it by for the week.
	time.Sleep(5 * time.Second)
	worker.Signal(t, syscall.SIGTERM)
	worker.Wait(t)
	in.fillRedis()
	in.worker("RANQ_RETENTION=1s")
	in.awaitExpiry(job)
}

func TestPausedJobsExpireOnlyIfThatIsSet(t *testing.T) {
	in := install(t, servers{})
	in.serve("--no-worker")
	in.judge(scheduler.DefaultOracle)
	worker := in.worker("RANQ_RETENTION=1s")
	in.submit(scheduler.Spec{ID: "paused", Budget: 2})
	in.submit(scheduler.Spec{ID: "waiting", Oracle: "absent"})
	in.await("paused", "paused", stopped)
	in.submit(scheduler.Spec{ID: "later"})
	in.awaitExpiry("later")
	if !in.exists("paused") {
		t.Fatal("RANQ_RETENTION has deleted a paused job")
	}
	worker.Kill()
	in.worker("RANQ_PAUSED_RETENTION=1s")
	in.awaitExpiry("paused")
	if !in.exists("waiting") {
		t.Error("RANQ_PAUSED_RETENTION has deleted a running job")
	}
}
