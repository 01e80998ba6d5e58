//go:build unix

package faults

import (
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/scheduler"
)

// fault is something that goes wrong. The jobs must move again once inflict has
// returned; only then is mend called, if there is one.
type fault struct {
	name    string
	inflict func(r *rig) (mend func())
	// hazard marks one that can lose a judge's answer, or its acknowledgement.
	hazard bool
	// holdsUp marks one that keeps those in transit, for a hazard that follows it at once to lose.
	holdsUp bool
}

var (
	killBeforeSave = fault{name: "a worker killed before it saves", inflict: func(r *rig) func() { return r.killWorker(false) }}
	killAfterSave  = fault{name: "a worker killed before it publishes", inflict: func(r *rig) func() { return r.killWorker(true) }}
	crashWorker    = fault{name: "a worker killed at any moment", inflict: (*rig).crashWorker}
	freezeWorker   = fault{name: "a worker frozen", inflict: (*rig).freezeWorker}
	killJudge      = fault{name: "a judge killed", inflict: (*rig).killJudge, hazard: true}
	restartRedis   = fault{name: "Redis killed", inflict: (*rig).restartRedis}
	restartNATS    = fault{name: "NATS killed", inflict: func(r *rig) func() { r.restartNATS(false); return nil }, hazard: true}
	wipeNATS       = fault{name: "NATS wiped", inflict: func(r *rig) func() { r.restartNATS(true); return nil }, hazard: true}
	cutRedis       = fault{name: "Redis's connections cut", inflict: (*rig).cutRedis}
	cutNATS        = fault{name: "NATS's connections cut", inflict: (*rig).cutNATS, hazard: true}
	delayAnswers   = fault{name: "a judge's answers delayed", inflict: (*rig).delayAnswers, holdsUp: true}
	answerTheDead  = fault{name: "answers to dead jobs", inflict: (*rig).answerTheDead}
	fillRedis      = fault{name: "Redis full", inflict: (*rig).fillRedis}
	corruptJob     = fault{name: "a snapshot corrupted, and every worker killed", inflict: (*rig).corruptSnapshot}
)

// saving is in the request with which a worker saves new questions.
const saving = `{"asked":[`

func (r *rig) killWorker(saved bool) func() {
	worker := r.victim(r.workers)
	release := worker.redis.Catch(r.t, saving)
	if !saved {
		defer release(false)
	} else {
		worker.redis.Deaf.Store(true)
		release(true)
		r.linger(50*time.Millisecond, 100*time.Millisecond)
	}
	worker.Kill()
	return func() { worker.redis.Cut(); r.startWorker(worker) }
}

func (r *rig) crashWorker() func() {
	worker := r.victim(r.workers)
	worker.Kill()
	return func() { r.startWorker(worker) }
}

// freezeWorker has a worker's save reach Redis after others have moved its job on.
func (r *rig) freezeWorker() func() {
	worker := r.victim(r.workers)
	release := worker.redis.Catch(r.t, saving)
	worker.Signal(r.t, syscall.SIGSTOP)
	return func() {
		release(true)
		worker.Signal(r.t, syscall.SIGCONT)
		worker.away = false
	}
}

func (r *rig) killJudge() func() {
	judge := r.victim(r.judges)
	judge.Kill()
	return func() { r.startJudge(judge) }
}

func (r *rig) restartRedis() func() {
	r.rereadLogs()
	r.redis.kill()
	r.linger(time.Second, r.outage)
	r.startRedis()
	return nil
}

func (r *rig) restartNATS(wipe bool) {
	r.nats.kill()
	if wipe {
		testkit.Must(r.t, os.RemoveAll(r.nats.dir))
	}
	r.linger(time.Second, r.outage)
	r.startNATS()
}

func (r *rig) cutRedis() func() {
	r.cut(r.workers, func(m *member) *testkit.Proxy { return m.redis })
	return nil
}

func (r *rig) cutNATS() func() {
	r.cut(slices.Concat(r.workers, r.judges), func(m *member) *testkit.Proxy { return m.nats })
	return nil
}

// cut loses requests or replies for a moment, and then breaks the connections.
func (r *rig) cut(members []*member, link func(*member) *testkit.Proxy) {
	turn := r.random.IntN(2)
	for i, member := range members {
		link(member).Deaf.Store(i%2 == turn)
		link(member).Dumb.Store(i%2 != turn)
	}
	r.linger(300*time.Millisecond, time.Second)
	for _, member := range members {
		link(member).Cut()
	}
}

// delayAnswers holds a judge up until it has given up on its answers, and sent them again.
func (r *rig) delayAnswers() func() {
	judge := r.victim(r.judges)
	judge.nats.Traffic.Lock()
	r.linger(4*time.Second, 5*time.Second)
	judge.nats.Traffic.Unlock()
	judge.away = false
	return nil
}

// idleJob returns a job whose questions wait on NATS for an oracle that has no judge.
func (r *rig) idleJob() (seen jobstore.Inspection) {
	id := r.Submit(scheduler.Spec{Items: testkit.Items(8, 1), Oracle: "silent"})
	testkit.Eventually(r.t, "an idle job's questions", func() bool {
		var err error
		seen, err = r.Dispatcher.Store.Inspect(r.t.Context(), id)
		return err == nil && len(seen.Tickets) > 0 && r.queued(seen) == len(seen.Tickets)
	})
	return seen
}

// queued counts a job's questions on NATS, or gives -1.
func (r *rig) queued(job jobstore.Inspection) int {
	keys, err := r.Dispatcher.Streams.Queued(r.t.Context(), streams.Pairs, job.Oracle, job.Submission)
	if err != nil {
		return -1
	}
	return len(keys)
}

func (r *rig) fillRedis() func() {
	ctx, doomed, cancelled := r.t.Context(), r.idleJob(), r.idleJob()
	used, err := strconv.Atoi(r.Redis.InfoMap(ctx, "memory").Item("Memory", "used_memory"))
	testkit.Must(r.t, err)
	testkit.Must(r.t, r.Redis.ConfigSet(ctx, "maxmemory", strconv.Itoa(used+8<<20)).Err())
	testkit.Must(r.t, r.Redis.SetRange(ctx, "ballast", 32<<20, "x").Err())

	if _, err := r.Client.Submit(ctx, scheduler.Spec{Items: testkit.Items(3, 1)}); err == nil || !strings.Contains(err.Error(), "maxmemory") {
		r.find("a submit to a full Redis gave %v", err)
	}
	if _, err := r.Client.Get(ctx, doomed.Job); err != nil {
		r.find("a job cannot be read in a full Redis: %v", err)
	}
	if page, err := r.Client.List(ctx, scheduler.ListOptions{}); err != nil || len(page.Jobs) == 0 {
		r.find("the jobs cannot be listed in a full Redis: %v", err)
	}
	if err := r.Client.Delete(ctx, doomed.Job); err != nil {
		r.find("a job cannot be deleted from a full Redis: %v", err)
	}
	if _, err := r.Client.Cancel(ctx, cancelled.Job); err != nil {
		r.find("a job cannot be cancelled in a full Redis: %v", err)
	}
	r.within(r.limit, func() string {
		return unless(r.queued(doomed) == 0 && r.queued(cancelled) == 0, "a job deleted or cancelled in a full Redis still has questions on NATS")
	})
	testkit.Must(r.t, r.Client.Delete(ctx, cancelled.Job))
	r.linger(time.Second, r.outage)
	testkit.Must(r.t, r.Redis.Del(ctx, "ballast").Err())
	testkit.Must(r.t, r.Redis.ConfigSet(ctx, "maxmemory", "0").Err())
	return nil
}

// corruptSnapshot also replaces the workers, since those that have the job in memory would never notice.
func (r *rig) corruptSnapshot() func() {
	const items, gap = 2000, 200 // A job this large has a snapshot from the start.
	spec := scheduler.Spec{ID: "large-" + ids.Random(6), Items: testkit.Items(items, r.random.Uint64()), Parallel: 1, Algorithm: "lookahead"}
	for better, worse := 1, 2; worse < items; worse++ {
		if worse%gap != 0 {
			spec.Known, better = append(spec.Known, beats(better, worse)), worse
		}
	}
	ctx, key := r.t.Context(), "ranq:job:{"+spec.ID+"}:snapshot"
	r.submit(ctx, spec)
	r.Await(spec.ID, "the large job's first answers", func(status scheduler.Status) bool { return status.Stats.Answers > 1 })
	for _, worker := range r.workers {
		worker.Kill()
	}
	snapshot, err := r.Redis.Get(ctx, key).Bytes()
	testkit.Must(r.t, err)
	snapshot[r.random.IntN(len(snapshot))] ^= 1 << r.random.IntN(8)
	testkit.Must(r.t, r.Redis.Set(ctx, key, snapshot, 0).Err())
	for _, worker := range r.workers {
		r.startWorker(worker)
	}
	return func() {
		if !slices.ContainsFunc(r.workers, func(worker *member) bool { return worker.Said(`rebuilding a job from its log" job=` + spec.ID) }) {
			r.find("no worker told of the corrupt snapshot")
		}
		if now, err := r.Redis.Get(ctx, key).Bytes(); err != nil || slices.Equal(now, snapshot) {
			r.find("the corrupt snapshot was not replaced: %v", err)
		}
	}
}

// unless returns a complaint if a condition does not hold.
func unless(holds bool, format string, args ...any) string {
	if holds {
		return ""
	}
	return fmt.Sprintf(format, args...)
}
