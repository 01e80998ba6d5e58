package load

import (
	"context"
	"io"
	"net/http"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

// rig is a real Redis, and NATS with its streams on disk.
type rig struct {
	*testkit.System
	b *testing.B
}

func newRig(b *testing.B) rig {
	testkit.Program(b, "redis-server")
	return rig{testkit.NewSystem(b), b}
}

// workerProcess is a ranq worker, whose memory and CPU can be told from the rest.
type workerProcess struct {
	b       *testing.B
	metrics string
	stop    func()
}

func (r rig) workerProcess() workerProcess { return r.workerOf(testkit.Build(r.b, "./cmd/ranq")) }

func (r rig) workerOf(program string) workerProcess {
	address := testkit.FreeAddress(r.b)
	command := exec.Command(program, "worker")
	command.Env = testkit.Environment(r.b, append(r.Env(), "RANQ_METRICS_LISTEN="+address)...)
	process := testkit.Start(r.b, command)
	testkit.Eventually(r.b, "the worker", func() bool { return process.Said("worker started") })
	return workerProcess{r.b, "http://" + address + "/metrics", func() { _ = command.Process.Kill() }}
}

func (w workerProcess) metric(name string) float64 {
	response, err := http.Get(w.metrics)
	testkit.Must(w.b, err)
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	testkit.Must(w.b, err)
	return field(w.b, string(text), name+" ")
}

// cpuShare watches the worker for a while, and returns its percentage of one core.
func (w workerProcess) cpuShare() float64 {
	before, start := w.metric("process_cpu_seconds_total"), time.Now()
	time.Sleep(10 * time.Second)
	return 100 * (w.metric("process_cpu_seconds_total") - before) / time.Since(start).Seconds()
}

// redisInfo adds up some of Redis's own counters.
func (r rig) redisInfo(names ...string) (sum float64) {
	text, err := r.Redis.Info(r.b.Context()).Result()
	testkit.Must(r.b, err)
	for _, name := range names {
		sum += field(r.b, text, name+":")
	}
	return sum
}

// field reads the number that follows a prefix at the start of a line.
func field(b *testing.B, text, prefix string) float64 {
	match := regexp.MustCompile(`(?m)^` + regexp.QuoteMeta(prefix) + `(\S+)`).FindStringSubmatch(text)
	if match == nil {
		b.Fatalf("there is no %q", prefix)
	}
	value, err := strconv.ParseFloat(match[1], 64)
	testkit.Must(b, err)
	return value
}

// submitAll starts jobs that differ in their items' order, and returns their ids.
func (r rig) submitAll(jobs int, spec scheduler.Spec, items int) []string {
	ids := make([]string, jobs)
	var group errgroup.Group
	group.SetLimit(8)
	for i := range ids {
		group.Go(func() error {
			spec := spec
			spec.Items = testkit.Items(items, uint64(i))
			status, err := r.Client.Submit(r.b.Context(), spec)
			ids[i] = status.ID
			return err
		})
	}
	testkit.Must(r.b, group.Wait())
	return ids
}

// until waits for as long as it takes, and costs the servers next to nothing.
func until(holds func() bool) {
	for !holds() {
		time.Sleep(50 * time.Millisecond)
	}
}

// drain waits until no job is running.
func (r rig) drain() {
	until(func() bool {
		running, err := r.Dispatcher.Store.Count(context.Background(), jobstore.Running)
		testkit.Must(r.b, err)
		return running == 0
	})
}

// timeJob returns the median time of some jobs, run one after the other, from submit to done.
func (r rig) timeJob(items, times int) time.Duration {
	spans := make([]time.Duration, times)
	for i := range spans {
		status := r.Finish(r.Submit(scheduler.Spec{Items: testkit.Items(items, uint64(i))}), items)
		spans[i] = status.Updated.Sub(status.Created)
	}
	return median(spans)
}

func median(spans []time.Duration) time.Duration {
	return slices.Sorted(slices.Values(spans))[len(spans)/2]
}

func millis(span time.Duration) float64 { return span.Seconds() * 1000 }

// report replaces the time of the whole benchmark, which means nothing, with figures by unit.
func report(b *testing.B, figures map[string]float64) {
	b.ReportMetric(0, "ns/op")
	for unit, figure := range figures {
		b.ReportMetric(figure, unit)
	}
}
