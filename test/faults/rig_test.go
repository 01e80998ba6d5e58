//go:build unix

package faults

import (
	"context"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/testkit"
)

// rig is an installation of real processes, each of which reaches single servers through proxies of its own.
type rig struct {
	*testkit.System
	plan
	t *testing.T
	// random is for the test's own goroutine.
	random *rand.Rand

	// redis and nats are single servers, unless there are replicas.
	redis, nats service
	replicas    *replicas
	js          jetstream.JetStream
	// meddling keeps the meddler quiet while it is locked.
	meddling        sync.Mutex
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

// member is a process of ranq, or a judge. It has no proxies if there are replicas.
type member struct {
	*testkit.Process
	redis, nats *testkit.Proxy
	// away marks one that is dead or frozen.
	away bool
}

func newRig(t *testing.T, plan plan) *rig {
	r := &rig{plan: plan, t: t, random: rand.New(rand.NewPCG(*seed, 1))}
	if plan.replicated {
		r.startReplicas()
	} else {
		r.redis.dir, r.nats.dir = t.TempDir(), t.TempDir()
		r.startRedis()
		r.startNATS()
		own := r.newMember()
		r.System = testkit.SystemOn(t, testkit.RedisClient(t, "redis://"+own.redis.Address), testkit.NATSClient(t, r.natsURL(own)))
	}
	var err error
	r.js, err = jetstream.New(r.NATS)
	testkit.Must(t, err)
	for i := range plan.workerCount {
		r.workers = append(r.workers, r.newMember())
		r.startWorker(r.workers[i])
	}
	// The workers make the streams, since judges know nothing of replicas.
	testkit.Eventually(t, "the streams", func() bool {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		_, err := r.js.Stream(ctx, "ranq_questions")
		return err == nil
	})
	for i := range plan.judgeCount {
		r.judges = append(r.judges, r.newMember())
		r.startJudge(r.judges[i])
	}
	if plan.replicated {
		r.awaitStreams(3)
	}
	return r
}

func (r *rig) newMember() *member {
	if r.replicated {
		return &member{}
	}
	return &member{redis: testkit.NewProxy(r.t, &r.redis.place), nats: testkit.NewProxy(r.t, &r.nats.place)}
}

func (r *rig) natsURL(of *member) string {
	if r.replicated {
		return r.replicas.natsURL()
	}
	return "nats://" + of.nats.Address
}

// settings returns the variables with which a process of ranq reaches the servers.
func (r *rig) settings(of *member) []string {
	common := []string{"RANQ_LOG_FORMAT=text", "RANQ_NATS_URL=" + r.natsURL(of)}
	if r.replicated {
		return append(common, "RANQ_REDIS_URL="+r.replicas.redisURL(), "RANQ_NATS_REPLICAS=3")
	}
	return append(common, "RANQ_REDIS_URL=redis://"+of.redis.Address)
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
	command.Env = testkit.Environment(r.t, r.settings(worker)...)
	if worker == r.workers[0] {
		command.Env = append(command.Env, "RANQ_CACHE_ITEMS=1000") // It often starts a job from Redis.
	}
	worker.Process, worker.away = testkit.Start(r.t, command), false
}

func (r *rig) startJudge(judge *member) {
	process, out := r.startChild("-child.judge", r.natsURL(judge), "-seed", fmt.Sprint(r.random.Uint64()))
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
