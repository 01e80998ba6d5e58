package compat

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"math/rand/v2"
	"net/http"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/semaphore"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// fleet is one Redis and NATS, the API of each version, and a job of each kind from each version that can submit it.
type fleet struct {
	t              *testing.T
	servers        []string
	released       product
	oldAPI, newAPI server
	jobs           []*job
}

func newFleet(t *testing.T, old, now product, kinds []jobKind) *fleet {
	system := testkit.NewSystem(t)
	f := &fleet{t: t, servers: system.Env(), released: old}
	f.oldAPI, f.newAPI = old.serve(t, f.servers, "--no-worker"), now.serve(t, append(system.Env(), "RANQ_WEBHOOK_HOSTS="+webhookHost), "--no-worker")
	watchForHiddenCells(t, system.NATS)
	seed := rand.Uint64()
	t.Log("the items' seed is", seed)
	submit := func(api server, id string, kind jobKind) {
		j := newJob(id, kind)
		options := oracle.Options{Logger: testkit.Logger(t), Drain: -1}
		testkit.Background(t, func(ctx context.Context) error { return oracle.Serve(ctx, system.NATS, id, j, options) })
		spec := kind.spec
		spec.ID, spec.Oracle, spec.Parallel = id, id, cmp.Or(spec.Parallel, 4)
		if spec.Items == nil {
			spec.Items = testkit.Items(24, seed)
		}
		api.submit(spec)
		f.jobs = append(f.jobs, j)
	}
	for _, kind := range kinds {
		submit(f.newAPI, kind.name+"-by-today", kind)
		if kind.format == releasedFormat && !kind.todayOnly {
			submit(f.oldAPI, kind.name+"-by-release", kind)
		}
	}
	return f
}

// watchForHiddenCells fails the test if any worker publishes a hidden column, in whatever part of a question.
func watchForHiddenCells(t *testing.T, conn *nats.Conn) {
	var questions, leaks atomic.Int64
	_, err := conn.Subscribe("ranq.questions.>", func(message *nats.Msg) {
		questions.Add(1)
		if bytes.Contains(message.Data, []byte(hiddenCell)) {
			leaks.Add(1)
		}
	})
	testkit.Must(t, err)
	t.Cleanup(func() {
		if questions.Load() == 0 || leaks.Load() > 0 {
			t.Errorf("%d of %d questions had a hidden cell", leaks.Load(), questions.Load())
		}
	})
}

func (f *fleet) startWorker(version product) *testkit.Process {
	return testkit.Start(f.t, version.command(f.t, f.servers, "worker"))
}

// shift runs one version's worker alone, for as long as work takes over the jobs that it can read.
// The judges of the other jobs answer too, and those answers must not be lost.
func (f *fleet) shift(version product, work func([]*job)) {
	f.t.Helper()
	var readable []*job
	untouched := map[string]int{}
	for _, j := range f.jobs {
		if version != f.released || j.kind.format == releasedFormat {
			readable = append(readable, j)
			continue
		}
		j.allowed.Release(answersPerShift / 2)
		// What the released API cannot read, its worker must leave alone.
		if code, _ := f.oldAPI.request("GET", "/v1/jobs/"+j.id, ""); code != http.StatusOK || j.kind.format == newerFormat {
			untouched[j.id] = f.newAPI.status(j.id).Stats.Questions
		}
	}
	worker := f.startWorker(version)
	work(readable)
	worker.Signal(f.t, syscall.SIGTERM)
	if code := worker.Wait(f.t); code != 0 {
		f.t.Fatalf("the worker exited with %d", code)
	}
	for id, questions := range untouched {
		if status := f.newAPI.status(id); status.State != scheduler.Running || status.Stats.Questions != questions {
			f.t.Errorf("the released worker left %s %s (%s), with %d questions where it found %d",
				id, status.State, status.Reason, status.Stats.Questions, questions)
		}
	}
}

// advance lets each job take some answers and ask new questions. The rest of its window stays open for the next worker.
func (f *fleet) advance(jobs []*job) {
	f.t.Helper()
	before := map[string]scheduler.Stats{}
	for _, j := range jobs {
		before[j.id] = f.newAPI.status(j.id).Stats
		j.allowed.Release(answersPerShift)
	}
	for _, j := range jobs {
		status := f.newAPI.await(j.id, "progress", func(status scheduler.Status) bool {
			return stopped(status) || status.Stats.Answers > before[j.id].Answers && status.Stats.Questions > before[j.id].Questions
		})
		if stopped(status) {
			f.t.Fatalf("%s is %s (%s) before its handover", j.id, status.State, status.Reason)
		}
	}
}

// turn gives each job that turnsNewer an answer at a time, until it has turned.
func (f *fleet) turn(jobs []*job) {
	f.t.Helper()
	for _, j := range jobs {
		if j.kind.turned == nil {
			continue
		}
		var status scheduler.Status
		for replies := 0; !j.kind.turned(status); {
			j.allowed.Release(1)
			replies++
			status = f.newAPI.await(j.id, "an answer", func(status scheduler.Status) bool {
				return stopped(status) || status.Stats.Answers+status.Stats.Errors >= replies
			})
			if stopped(status) {
				f.t.Fatalf("%s is %s (%s) before its handover", j.id, status.State, status.Reason)
			}
		}
	}
}

// finish lets the judges answer freely, and checks each job's result.
func (f *fleet) finish(jobs []*job) {
	f.t.Helper()
	for _, j := range jobs {
		j.allowed.Release(plenty)
	}
	for _, j := range jobs {
		status := f.newAPI.await(j.id, "its end", stopped)
		f.t.Run(j.id, func(t *testing.T) {
			if j.kind.turned != nil && !j.kind.turned(status) {
				t.Errorf("the job has ended without turning newer: %s, with %+v", status.Algorithm, status.Stats)
			}
			if j.kind.check != nil {
				j.kind.check(t, status)
			} else {
				testkit.CheckOrder(t, status, cmp.Or(j.kind.spec.Top, status.Stats.Items))
			}
		})
		sameItem := func(a, b scheduler.Ranked) bool { return a.ID == b.ID }
		if j.kind.format == releasedFormat && !slices.EqualFunc(f.oldAPI.status(j.id).Ranking, status.Ranking, sameItem) {
			f.t.Errorf("the two versions read different rankings of %s", j.id)
		}
	}
}

// job is a submitted job, and the judge of its own oracle.
type job struct {
	id    string
	kind  jobKind
	judge oracle.JudgeFunc
	// allowed holds a unit for each answer that the judge may give.
	allowed *semaphore.Weighted
}

// plenty is more answers than any job needs.
const plenty = 1 << 20

func newJob(id string, kind jobKind) *job {
	const room = 10 * plenty
	j := &job{id: id, kind: kind, judge: testkit.Truthful, allowed: semaphore.NewWeighted(room)}
	if kind.newJudge != nil {
		j.judge = kind.newJudge()
	}
	j.allowed.TryAcquire(room)
	return j
}

func (j *job) Judge(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
	if err := j.allowed.Acquire(ctx, 1); err != nil {
		return oracle.Answer{}, err
	}
	return j.judge(ctx, question)
}

func (j *job) JudgeList(ctx context.Context, question oracle.ListQuestion) (answer oracle.ListAnswer, err error) {
	if err := j.allowed.Acquire(ctx, 1); err != nil {
		return answer, err
	}
	return testkit.TruthfulOrder(ctx, question)
}

func stopped(status scheduler.Status) bool { return status.State != scheduler.Running }

func (s server) submit(spec scheduler.Spec) {
	s.t.Helper()
	body, err := json.Marshal(spec)
	testkit.Must(s.t, err)
	s.must("POST", "/v1/jobs", string(body))
}

func (s server) status(id string) (status scheduler.Status) {
	s.t.Helper()
	testkit.Must(s.t, json.Unmarshal(s.must("GET", "/v1/jobs/"+id, ""), &status))
	return status
}

// await returns the first status of a job that meets a condition.
func (s server) await(id, what string, holds func(scheduler.Status) bool) (status scheduler.Status) {
	s.t.Helper()
	testkit.Eventually(s.t, "the job "+id+": "+what, func() bool {
		status = s.status(id)
		return holds(status)
	})
	return status
}
