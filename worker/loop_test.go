package worker_test

import (
	"context"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
	"testing"

	"go.uber.org/goleak"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/process/embedded"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// witness is a truthful judge that notes what it was asked.
type witness struct {
	mutex sync.Mutex
	// asked counts each job's pairs, in the order shown.
	asked map[[3]string]int
}

func (w *witness) Judge(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.asked == nil {
		w.asked = map[[3]string]int{}
	}
	w.asked[[3]string{question.Job, question.A.ID, question.B.ID}]++
	return testkit.Truthful(ctx, question)
}

func (w *witness) checkNoRepeats(t *testing.T) {
	t.Helper()
	w.mutex.Lock()
	defer w.mutex.Unlock()
	for key, count := range w.asked {
		if count += w.asked[[3]string{key[0], key[2], key[1]}]; count > 1 {
			t.Errorf("%v was asked %d times", key, count)
		}
	}
}

func exactAlgorithms() (names []string) {
	for _, algorithm := range algo.Algorithms() {
		if algorithm != algo.Robust {
			names = append(names, string(algorithm))
		}
	}
	return names
}

func TestEveryExactPlannerRanksThroughTwoWorkers(t *testing.T) {
	t.Parallel()
	system, judge := testkit.NewSystem(t), &witness{}
	system.Worker(worker.Options{})
	system.Worker(worker.Options{CacheItems: 1, Concurrency: 1}) // This one starts from Redis nearly every time.
	system.Judge("default", judge.Judge)
	counts := map[string]int{}
	for _, algorithm := range exactAlgorithms() {
		known := []scheduler.Comparison{{Winner: "i3", Loser: "i9"}, {Winner: "i9", Loser: "i20"}}
		counts[system.Submit(scheduler.Spec{Items: testkit.Items(60, 1), Known: known, Algorithm: algorithm})] = 60
		counts[system.Submit(scheduler.Spec{Items: testkit.Items(30, 2), Top: 5, Algorithm: algorithm, Parallel: -1})] = 5
	}
	for id, count := range counts {
		system.Finish(id, count)
	}
	judge.checkNoRepeats(t)
}

func TestRanksOnEmbeddedServers(t *testing.T) {
	t.Parallel()
	client, stopRedis, err := embedded.MemoryRedis()
	testkit.Must(t, err)
	t.Cleanup(stopRedis)
	conn, stopNATS, err := embedded.NATS(t.TempDir())
	testkit.Must(t, err)
	t.Cleanup(stopNATS)
	system := testkit.SystemOn(t, client, conn)
	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(25, 1)}), 25)
}

func TestJobsThatNeedNoQuestion(t *testing.T) {
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(1, 1)}), 1)
	status := system.Finish(system.Submit(scheduler.Spec{
		Items: testkit.Items(3, 1), Algorithm: "balanced", Known: []scheduler.Comparison{{Winner: "i0", Loser: "i1"}},
		PriorAnswers: []scheduler.Comparison{{Winner: "i1", Loser: "i2"}, {Winner: "i2", Loser: "i0"}},
	}), 3)
	if stats := status.Stats; stats.Questions != 0 || stats.Reused != 2 || stats.SetAside != 1 {
		t.Errorf("stats = %+v; want no questions, 2 reused and 1 set aside", stats)
	}
}

func TestOpenQuestionsStayWithinTheWindow(t *testing.T) {
	t.Parallel()
	for _, bothOrders := range []bool{false, true} {
		t.Run(fmt.Sprint("both orders ", bothOrders), func(t *testing.T) {
			system := testkit.NewSystem(t)
			system.Worker(worker.Options{})
			var most atomic.Int64
			system.Judge("default", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
				if seen, err := system.Dispatcher.Store.Inspect(ctx, question.Job); err == nil && int64(len(seen.Tickets)) > most.Load() {
					most.Store(int64(len(seen.Tickets)))
				}
				return testkit.Truthful(ctx, question)
			})
			system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(30, 1), Parallel: 3, BothOrders: bothOrders}), 30)
			if most.Load() > 3 || most.Load() == 0 {
				t.Errorf("%d questions were open at once; want up to 3", most.Load())
			}
		})
	}
}

// Not parallel: it counts the goroutines of the whole process.
func TestWaitingJobsHoldNoGoroutines(t *testing.T) {
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	submitAndSettle := func(count int) {
		ids := make([]string, count)
		for i := range ids {
			ids[i] = system.Submit(scheduler.Spec{Items: testkit.Items(4, 1), Oracle: "silent"})
		}
		for _, id := range ids {
			system.Await(id, "open questions", func(status scheduler.Status) bool { return status.Stats.Open > 0 })
		}
	}
	submitAndSettle(20)
	before := runtime.NumGoroutine()
	submitAndSettle(200)
	// miniredis, in this process, has goroutines for each of the pool's connections.
	slack := 0
	if info := system.Redis.Info(t.Context(), "server"); info.Err() != nil {
		slack = 2 * int(system.Redis.PoolStats().TotalConns)
	}
	testkit.Eventually(t, fmt.Sprint("no more than ", before, " goroutines"), func() bool { return runtime.NumGoroutine() <= before+slack })
}

func TestStoppingLeavesNoGoroutines(t *testing.T) {
	before := goleak.IgnoreCurrent()
	t.Run("run", func(t *testing.T) {
		system := testkit.NewSystem(t)
		system.Worker(worker.Options{})
		system.Judge("default", testkit.Truthful)
		system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(8, 1)}), 8)
	})
	testkit.Eventually(t, "every goroutine to end", func() bool { return goleak.Find(before) == nil })
}
