//go:build unix

package faults

import (
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
)

// rig is an installation of real processes, each of which reaches the servers through proxies.
type rig struct {
	*testkit.System
	plan
	t *testing.T
	// random is for the test's own goroutine.
	random *rand.Rand

	redis, nats     service
	workers, judges []*member
	// sightings holds the output of every judge that has run.
	sightings []*testkit.Buffer
	// hazards are the faults that can lose a judge's answer, or its acknowledgement.
	hazards []span

	mutex    sync.Mutex
	jobs     []*job
	findings []string
}

type span struct{ from, to time.Time }

// service is a server, and the folder that outlasts it.
type service struct {
	*testkit.Process
	place testkit.Place
	dir   string
}

func (s *service) kill() {
	s.place.Store(nil)
	s.Kill()
}

// member is a worker or a judge. A judge has no proxy to Redis.
type member struct {
	*testkit.Process
	redis, nats *testkit.Proxy
	// away marks one that is dead or frozen.
	away bool
}

func newRig(t *testing.T, plan plan) *rig {
	r := &rig{plan: plan, t: t, random: rand.New(rand.NewPCG(*seed, 1))}
	r.redis.dir, r.nats.dir = t.TempDir(), t.TempDir()
	r.startRedis()
	r.startNATS()
	r.System = testkit.SystemOn(t, testkit.RedisClient(t, "redis://"+testkit.NewProxy(t, &r.redis.place).Address),
		testkit.NATSClient(t, "nats://"+testkit.NewProxy(t, &r.nats.place).Address))
	for range plan.workerCount {
		worker := &member{redis: testkit.NewProxy(t, &r.redis.place), nats: testkit.NewProxy(t, &r.nats.place)}
		r.workers = append(r.workers, worker)
		r.startWorker(worker)
	}
	for range plan.judgeCount {
		judge := &member{nats: testkit.NewProxy(t, &r.nats.place)}
		r.judges = append(r.judges, judge)
		r.startJudge(judge)
	}
	return r
}

func (r *rig) startRedis() {
	// With any other appendfsync, Redis itself may lose what it has confirmed.
	server := testkit.RealRedis(r.t, "--dir", r.redis.dir, "--appendonly", "yes", "--appendfsync", "always")
	r.redis.Process = server.Process
	r.redis.place.Store(&server.Address)
}

func (r *rig) startNATS() {
	process, out := r.startChild("-child.nats", r.nats.dir)
	testkit.Eventually(r.t, "NATS", func() bool { return strings.HasSuffix(out.String(), "\n") })
	r.nats.Process = process
	r.nats.place.Store(new(strings.TrimSpace(out.String())))
}

func (r *rig) startChild(args ...string) (*testkit.Process, *testkit.Buffer) {
	self, err := os.Executable()
	testkit.Must(r.t, err)
	command, out := exec.Command(self, args...), &testkit.Buffer{}
	command.Stdout, command.Env = out, testkit.Environment(r.t)
	return testkit.Start(r.t, command), out
}

func (r *rig) startWorker(worker *member) {
	command := exec.Command(r.program, "worker")
	command.Env = testkit.Environment(r.t, "RANQ_LOG_FORMAT=text",
		"RANQ_REDIS_URL=redis://"+worker.redis.Address, "RANQ_NATS_URL=nats://"+worker.nats.Address)
	if worker == r.workers[0] {
		command.Env = append(command.Env, "RANQ_CACHE_ITEMS=1000") // It often starts a job from Redis.
	}
	worker.Process, worker.away = testkit.Start(r.t, command), false
}

func (r *rig) startJudge(judge *member) {
	process, out := r.startChild("-child.judge", "nats://"+judge.nats.Address, "-seed", fmt.Sprint(r.random.Uint64()))
	testkit.Eventually(r.t, "a judge", func() bool { return process.Said("judge started") })
	judge.Process, judge.away, r.sightings = process, false, append(r.sightings, out)
}

// victim chooses a member that is at work, and marks it as away.
func (r *rig) victim(members []*member) *member {
	for _, i := range r.random.Perm(len(members)) {
		if !members[i].away {
			members[i].away = true
			return members[i]
		}
	}
	r.t.Fatal("the plan leaves no process at work")
	return nil
}

// find notes a broken guarantee.
func (r *rig) find(format string, args ...any) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.findings = append(r.findings, fmt.Sprintf(format, args...))
}

func (r *rig) sound() bool {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return len(r.findings) == 0
}

// within waits until nothing is amiss, and otherwise notes what is.
func (r *rig) within(limit time.Duration, amiss func() string) {
	for start := time.Now(); ; time.Sleep(100 * time.Millisecond) {
		late := time.Since(start) > limit
		if what := amiss(); what == "" {
			return
		} else if late {
			r.find("after %s, %s", limit, what)
			return
		}
	}
}

// linger lets a fault last for a random time between two bounds.
func (r *rig) linger(least, most time.Duration) {
	time.Sleep(least + time.Duration(r.random.Int64N(int64(most-least))))
}
