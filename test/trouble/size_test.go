//go:build unix

package trouble

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

var peakLine = regexp.MustCompile(`VmHWM:\s*(\d+) kB`)

// watchMemory kills a process once its peak resident memory passes a limit, which fails the
// test. It returns a function that gives the peak so far, in MB.
func watchMemory(t *testing.T, process *testkit.Process, limit int64) (peak func() int64) {
	var highest atomic.Int64
	look := func() int64 {
		status, _ := os.ReadFile(fmt.Sprintf("/proc/%d/status", process.Command.Process.Pid))
		if match := peakLine.FindSubmatch(status); match != nil {
			kilobytes, _ := strconv.ParseInt(string(match[1]), 10, 64)
			highest.Store(kilobytes * 1024 / 1e6)
		}
		return highest.Load()
	}
	testkit.Background(t, func(ctx context.Context) error {
		for ; ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
			if look() > limit {
				process.Kill()
				return fmt.Errorf("the worker has taken %d MB; the limit is %d", highest.Load(), limit)
			}
		}
		return nil
	})
	return look
}

func TestLargeItemsInAWideWindowDoNotExhaustAWorker(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("this test reads a process's memory from /proc")
	}
	in := install(t, servers{})
	items, limit := 200, int64(250)
	if *full {
		items, limit = 1000, 500
	}
	in.serve("--no-worker")
	worker := in.worker()
	peak := watchMemory(t, worker, limit)
	in.judge("healthy")
	in.submit(scheduler.Spec{ID: "large", Oracle: "large", Items: padded(items, 300e3), Parallel: -1, BothOrders: true})
	in.await("large", "asked", func(status scheduler.Status) bool { return asking(status) || worker.Exited() })
	in.finishHealthy("healthy")

	// So many answers show that a whole window has passed through the worker.
	in.judge("large")
	status := in.await("large", "had a window's answers", func(status scheduler.Status) bool { return status.Stats.Answers >= items || stopped(status) })
	if stopped(status) {
		t.Errorf("the large job is %s: %s", status.State, status.Reason)
	}
	t.Logf("the worker's peak is %d MB", peak())
}

func TestAJobThatKeepsKillingWorkersIsPaused(t *testing.T) {
	in := install(t, servers{})
	in.serve("--no-worker")
	in.judge(scheduler.DefaultOracle)
	in.submit(scheduler.Spec{ID: "deadly"})
	// Each worker is killed as it loads the job, as it would be for its memory.
	proxy := testkit.NewProxy(t, testkit.At(in.redisAddress))
	const loading, mostDeaths = "get\r\n$23\r\nranq:job:{deadly}:known", 6
	for deaths := 0; !stopped(in.status("deadly")); {
		if deaths == mostDeaths {
			t.Fatalf("the job has killed %d workers, and is still running", deaths)
		}
		trap, worker := proxy.Trap(loading), in.proxiedWorker(proxy)
		in.await("deadly", "been loaded or paused", func(status scheduler.Status) bool {
			select {
			case <-trap.Caught:
				worker.Kill()
				trap.Release(false)
				deaths++
				return true
			default:
				return stopped(status)
			}
		})
	}
	if status := in.status("deadly"); status.State != scheduler.Paused || !strings.Contains(status.Reason, "worker") {
		t.Fatalf("the job is %s: %s", status.State, status.Reason)
	}
	proxy.Trap("nothing has this")
	in.finishHealthy(scheduler.DefaultOracle)
	_, err := in.jobs.Resume(t.Context(), "deadly", scheduler.ResumeOptions{})
	testkit.Must(t, err)
	testkit.CheckOrder(t, in.await("deadly", "ended", stopped), healthyItems)
}

func TestAJobTooLargeForTheCacheIsNotReloadedForEachAnswer(t *testing.T) {
	in := install(t, servers{})
	items, settings := 20_000, []string{"RANQ_CACHE_ITEMS=19000"}
	if *full {
		items, settings = 510_000, nil
	}
	in.serve("--no-worker")
	proxy := testkit.NewProxy(t, testkit.At(in.redisAddress))
	in.proxiedWorker(proxy, settings...)
	in.submit(scheduler.Spec{ID: "large", Oracle: "large", Items: testkit.Items(items, rand.Uint64()), Parallel: 1})
	in.submit(scheduler.Spec{ID: "small", Oracle: "small", Items: testkit.Items(30, rand.Uint64()), Parallel: 1})
	// The two jobs take turns, one answer each, so that each needs its place in the cache.
	held := map[string]oracle.Question{"large": in.lease(judgeToken, "large"), "small": in.lease(judgeToken, "small")}
	const turns = 20
	before := proxy.Received.Load()
	for turn := range turns {
		job := []string{"small", "large"}[turn%2]
		in.answerOnNATS(held[job].ID, rightAnswer(held[job]))
		held[job] = in.lease(judgeToken, job)
	}
	// An answer that comes alone takes some 2 KB, and the sweeper's checks a little for each second.
	read := (proxy.Received.Load() - before) / turns
	t.Logf("the worker read %d bytes from Redis for each answer", read)
	if read > 10e3 {
		t.Error("that is more than 10 KB")
	}
}
