package load

import (
	"context"
	"flag"
	"sync/atomic"
	"testing"
	"time"

	"golang.org/x/time/rate"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

var answerRate = flag.Float64("rate", 300, "the answers a second in BenchmarkOneByOne")

// BenchmarkOneByOne compares the CPU time of an answer with the released program's, in worker and
// Redis together. A judge answers 2,000 jobs in turn, at a steady rate that both can keep up with.
func BenchmarkOneByOne(b *testing.B) {
	released, today := costOneByOne(b, testkit.Release(b).Program), costOneByOne(b, testkit.Build(b, "./cmd/ranq"))
	report(b, map[string]float64{
		"worker-µs/answer": today.worker, "redis-µs/answer": today.redis, "answers/s": today.rate,
		"released-worker-µs/answer": released.worker, "released-redis-µs/answer": released.redis, "released-answers/s": released.rate,
		"ratio": (today.worker + today.redis) / (released.worker + released.redis),
	})
}

// cost is the microseconds of CPU time for an answer, at so many answers a second.
type cost struct{ worker, redis, rate float64 }

func costOneByOne(b *testing.B, program string) cost {
	const jobs, items, answers = 2000, 30, 6000
	r := newRig(b)
	process := r.workerOf(program)
	defer process.stop()
	r.submitAll(jobs, scheduler.Spec{Parallel: 1}, items)
	until(func() bool {
		load, err := r.Dispatcher.Streams.Load(b.Context(), scheduler.DefaultOracle)
		return err == nil && load.Questions == jobs
	})
	var given atomic.Int64
	pace := rate.NewLimiter(rate.Limit(*answerRate), 1)
	defer r.Judge(scheduler.DefaultOracle, func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if err := pace.Wait(ctx); err != nil {
			return oracle.Answer{}, err
		}
		given.Add(1)
		return testkit.Truthful(ctx, question)
	})()
	type reading struct {
		worker, redis, answers float64
		at                     time.Time
	}
	readAfter := func(count int64) reading {
		until(func() bool { return given.Load() >= count })
		return reading{process.metric("process_cpu_seconds_total"), r.redisInfo("used_cpu_sys", "used_cpu_user"), float64(given.Load()), time.Now()}
	}
	// The first round is left out, since the submits' alarms ring during it.
	start, end := readAfter(jobs), readAfter(jobs+answers)
	count := end.answers - start.answers
	return cost{1e6 * (end.worker - start.worker) / count, 1e6 * (end.redis - start.redis) / count, count / end.at.Sub(start.at).Seconds()}
}
