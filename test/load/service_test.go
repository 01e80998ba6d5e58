package load

import (
	"context"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ranq/ranq/internal/core/tasks"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// BenchmarkThroughput runs 200 jobs of 100 items with default settings and an instant judge.
func BenchmarkThroughput(b *testing.B) {
	r := newRig(b)
	tasksBefore := r.noOpRate()
	process := r.workerProcess()
	r.Judge("default", testkit.Truthful)
	workerCPU, redisCPU := process.metric("process_cpu_seconds_total"), r.redisInfo("used_cpu_sys", "used_cpu_user")
	memory, start := r.redisInfo("used_memory"), time.Now()
	ids := r.submitAll(200, scheduler.Spec{}, 100)
	r.drain()
	elapsed := time.Since(start)
	workerCPU, redisCPU = process.metric("process_cpu_seconds_total")-workerCPU, r.redisInfo("used_cpu_sys", "used_cpu_user")-redisCPU
	memory = r.redisInfo("used_memory") - memory

	answers := 0.0
	for _, id := range ids {
		answers += float64(r.Finish(id, 100).Stats.Answers)
	}
	rate, tasks := answers/elapsed.Seconds(), (tasksBefore+r.noOpRate())/2
	report(b, map[string]float64{
		"answers/s": rate, "no-op-tasks/s": tasks, "ratio": rate / tasks,
		"worker-µs/answer": 1e6 * workerCPU / answers, "redis-µs/answer": 1e6 * redisCPU / answers, "stored-B/answer": memory / answers,
	})
}

// noOpRate is how many asynq tasks that do nothing can be queued and run in a second.
func (r rig) noOpRate() float64 {
	const total, atOnce = 20_000, 8
	line, done := tasks.New(r.Redis, "no-op"), make(chan struct{})
	var ran atomic.Int64
	defer testkit.Background(r.b, func(ctx context.Context) error {
		return line.Serve(ctx, atOnce, time.Second, testkit.Logger(r.b), func(context.Context, string) {
			if ran.Add(1) == total {
				close(done)
			}
		})
	})()
	start := time.Now()
	var group errgroup.Group
	group.SetLimit(atOnce)
	for range total {
		group.Go(func() error { return line.Push(r.b.Context(), "job") })
	}
	testkit.Must(r.b, group.Wait())
	<-done
	return total / time.Since(start).Seconds()
}

// BenchmarkOneAtATime measures the time from an answer to the next question, and an idle worker.
func BenchmarkOneAtATime(b *testing.B) {
	r := newRig(b)
	process := r.workerProcess()
	arrivals := make(chan time.Time, 1000)
	r.Judge("default", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		arrivals <- time.Now()
		return testkit.Truthful(ctx, question)
	})
	workerCPU, redisCPU := process.metric("process_cpu_seconds_total"), r.redisInfo("used_cpu_sys", "used_cpu_user")
	id := r.Submit(scheduler.Spec{Items: testkit.Items(100, 1), Parallel: 1})
	r.drain()
	workerCPU, redisCPU = process.metric("process_cpu_seconds_total")-workerCPU, r.redisInfo("used_cpu_sys", "used_cpu_user")-redisCPU
	answers := float64(r.Finish(id, 100).Stats.Answers)
	var gaps []time.Duration
	for last := <-arrivals; len(arrivals) > 0; {
		next := <-arrivals
		gaps, last = append(gaps, next.Sub(last)), next
	}
	report(b, map[string]float64{
		"median-ms/question": millis(median(gaps)), "idle-%core": process.cpuShare(),
		"worker-µs/answer": 1e6 * workerCPU / answers, "redis-µs/answer": 1e6 * redisCPU / answers,
	})
}

// BenchmarkBytes compares Redis's traffic for each answer in a job of 10,000 items and one of 1,000.
func BenchmarkBytes(b *testing.B) {
	r := newRig(b)
	r.Worker(worker.Options{})
	r.Judge("default", testkit.Truthful)
	perAnswer := func(items int) float64 {
		before := r.redisInfo("total_net_input_bytes", "total_net_output_bytes")
		id := r.submitAll(1, scheduler.Spec{}, items)[0]
		r.drain()
		answers := r.Finish(id, items).Stats.Answers
		return (r.redisInfo("total_net_input_bytes", "total_net_output_bytes") - before) / float64(answers)
	}
	small, large := perAnswer(1000), perAnswer(10_000)
	report(b, map[string]float64{"B/answer-1000": small, "B/answer-10000": large, "ratio": large / small})
}

// BenchmarkWaitingJobs leaves 100,000 small jobs waiting on a silent judge.
func BenchmarkWaitingJobs(b *testing.B) {
	const jobs = 100_000
	r := newRig(b)
	process := r.workerProcess()
	r.Judge("default", testkit.Truthful)
	alone := r.timeJob(100, 15)
	goroutines, memory := process.leastGoroutines(), r.redisInfo("used_memory")

	r.submitAll(jobs, scheduler.Spec{Oracle: "silent"}, 5)
	until(func() bool { backlog, err := r.Dispatcher.Store.Tasks().Backlog(); return err == nil && backlog == 0 })
	beside := r.timeJob(100, 15)
	report(b, map[string]float64{
		"worker-MB": process.metric("process_resident_memory_bytes") / 1e6, "more-goroutines": process.leastGoroutines() - goroutines,
		"ms-alone": millis(alone), "ms-beside": millis(beside), "ratio": float64(beside) / float64(alone),
		"idle-%core": process.cpuShare(), "stored-B/job": (r.redisInfo("used_memory") - memory) / jobs,
	})
}

// leastGoroutines leaves out those that pass with a sweep or a scrape.
func (w workerProcess) leastGoroutines() float64 {
	least := w.metric("go_goroutines")
	for range 20 {
		time.Sleep(70 * time.Millisecond)
		least = min(least, w.metric("go_goroutines"))
	}
	return least
}

// BenchmarkFairness runs 20-item jobs beside one of 50,000, on an oracle that answers 16 at once in 20 ms.
func BenchmarkFairness(b *testing.B) {
	r := newRig(b)
	r.Worker(worker.Options{})
	r.Judge("default", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		time.Sleep(20 * time.Millisecond)
		return testkit.Truthful(ctx, question)
	})
	alone := r.timeJob(20, 9)
	large := r.submitAll(1, scheduler.Spec{}, 50_000)[0]
	answered := func(least int) int {
		return r.Await(large, "the large job's answers", func(status scheduler.Status) bool { return status.Stats.Answers >= least }).Stats.Answers
	}
	before, start := answered(500), time.Now()
	beside := r.timeJob(20, 9)
	report(b, map[string]float64{
		"ms-alone": millis(alone), "ms-beside": millis(beside), "ratio": float64(beside) / float64(alone),
		"large-answers/s": float64(answered(0)-before) / time.Since(start).Seconds(),
	})
}
