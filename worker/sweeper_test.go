package worker_test

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func jobKey(id, part string) string { return "ranq:job:{" + id + "}:" + part }

// wholeReads is a hook that notes whether two scripts ever read all of a job's tickets at once.
type wholeReads struct {
	running    atomic.Int32
	overlapped atomic.Bool
}

func (*wholeReads) DialHook(next redis.DialHook) redis.DialHook { return next }
func (*wholeReads) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (r *wholeReads) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		if slices.Contains(command.Args(), any("*")) {
			if r.running.Add(1) > 1 {
				r.overlapped.Store(true)
			}
			defer r.running.Add(-1)
		}
		return next(ctx, command)
	}
}

func TestTheSweeperRestoresWideJobsOneAtATime(t *testing.T) {
	t.Parallel()
	system, ctx, reads := testkit.NewSystem(t), t.Context(), &wholeReads{}
	// Only the first of these is due, and it was never published.
	tickets := []string{ids.Key{B: 1}.String(), `{"due":1}`}
	for serial := range jobstate.MaxOpen / 2 {
		tickets = append(tickets, ids.Key{B: 1, Serial: serial + 1}.String(), `{"due":9000000000000}`)
	}
	jobs := []string{"one", "other"}
	for _, id := range jobs {
		system.Submit(scheduler.Spec{ID: id, Items: testkit.Items(2, 1)})
		testkit.Must(t, system.Redis.HSet(ctx, jobKey(id, "record"), "version", 1, "seen", 1).Err())
		testkit.Must(t, system.Redis.HSet(ctx, jobKey(id, "open"), tickets).Err())
	}
	// A submit's own alarm would bring a second visit to the same job.
	testkit.Must(t, system.Redis.Del(ctx, "ranq:{ranq.index}:alarms").Err())
	testkit.Must(t, system.Dispatcher.Store.AlarmAll(ctx, jobs, 0))
	system.Redis.AddHook(reads)
	system.Worker(worker.Options{})
	awaitQueued(t, system, len(jobs))
	if reads.overlapped.Load() {
		t.Error("the sweeper read both jobs' tickets at once")
	}
}

// awaitQueued waits until the default oracle has so many questions on NATS.
func awaitQueued(t *testing.T, system *testkit.System, count int) {
	t.Helper()
	testkit.Eventually(t, fmt.Sprint(count, " questions on NATS"), func() bool {
		load, err := system.Dispatcher.Streams.Load(t.Context(), scheduler.DefaultOracle)
		return err == nil && load.Questions == count
	})
}

func TestAFinishedJobIsLookedForAmongListsOnlyIfItMayHaveAskedOne(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), t.Context()
	looks, err := system.NATS.SubscribeSync("$JS.API.STREAM.INFO.ranq_lists")
	testkit.Must(t, err)
	for id, size := range map[string]int{"in-pairs": 0, "in-lists": 3} {
		system.Submit(scheduler.Spec{ID: id, Items: testkit.Items(5, 1), ListSize: size})
		testkit.Must(t, system.Redis.HSet(ctx, jobKey(id, "record"), "state", jobstore.Done, "seen", 1).Err())
		testkit.Must(t, system.Dispatcher.Store.Alarm(ctx, id, 0))
	}
	system.Worker(worker.Options{})
	testkit.Eventually(t, "both visits", func() bool { count, _ := system.Dispatcher.Store.Count(ctx, jobstore.Done); return count == 2 })
	testkit.Must(t, system.NATS.Flush())
	var asked []byte
	for look, err := looks.NextMsg(0); err == nil; look, err = looks.NextMsg(0) {
		asked = append(asked, look.Data...)
	}
	if bytes.Contains(asked, []byte("in-pairs")) || !bytes.Contains(asked, []byte("in-lists")) {
		t.Errorf("the stream of lists was asked for %s", asked)
	}
}
