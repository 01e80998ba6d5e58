//go:build unix

package faults

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"sync/atomic"
	"time"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/scheduler"
)

// job is one that must end with the right ranking.
type job struct {
	scheduler.Spec
	ended atomic.Bool
	// logged is its log as the test last read it.
	logged []string
}

// mixedSpec goes through the algorithms in turn, with random settings.
func mixedSpec(number int) scheduler.Spec {
	random, algorithms := rand.New(rand.NewPCG(*seed, uint64(100+number))), algo.Algorithms()
	count := 12 + random.IntN(40)
	spec := scheduler.Spec{
		ID: fmt.Sprint("job-", number), Algorithm: string(algorithms[number%len(algorithms)]), Seed: random.Int64(),
		Parallel: []int{1, 2, 4, 16}[random.IntN(4)], BothOrders: random.IntN(6) == 0,
	}
	if random.IntN(4) == 0 {
		spec.Top = 5
	}
	// Every other job of the algorithms that take lists asks them.
	if slices.Contains([]algo.Algorithm{algo.Auto, algo.Balanced}, algo.Algorithm(spec.Algorithm)) && number%2 == 1 {
		spec.ListSize = 3 + random.IntN(4)
	}
	switch {
	case spec.Algorithm == string(algo.Robust):
		count = 12
		spec.Budget = 4 * count * count // Enough for it to be sure of a truthful judge's order.
	case random.IntN(4) == 0:
		spec.Budget = 1 + random.IntN(2*count)
	}
	spec.Items = testkit.Items(count, random.Uint64())
	for range random.IntN(count / 2) {
		better := random.IntN(count - 1)
		spec.Known = append(spec.Known, beats(better, better+1+random.IntN(count-better-1)))
	}
	return spec
}

func beats(better, worse int) scheduler.Comparison {
	return scheduler.Comparison{Winner: fmt.Sprint("i", better), Loser: fmt.Sprint("i", worse)}
}

// store tries until the job is stored, as a client with an id of its own would.
func (r *rig) store(ctx context.Context, spec scheduler.Spec) {
	r.within(testkit.Patience, func() string {
		if _, err := r.Client.Submit(context.WithoutCancel(ctx), spec); err != nil {
			return fmt.Sprint("a submit still fails: ", err)
		}
		return ""
	})
}

// submit starts a job that is audited.
func (r *rig) submit(ctx context.Context, spec scheduler.Spec) {
	r.store(ctx, spec)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.jobs = append(r.jobs, &job{Spec: spec})
}

func (r *rig) allJobs() []*job {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	return slices.Clone(r.jobs)
}

func (r *rig) liveJobs() []*job {
	return slices.DeleteFunc(r.allJobs(), func(job *job) bool { return job.ended.Load() })
}

// tend is the jobs' user: it lifts the budget of one that has spent it, and
// notes those that end. It returns the questions that the others have asked.
func (r *rig) tend(ctx context.Context) (asked int) {
	jobs, ids := map[string]*job{}, []string{}
	for _, job := range r.liveJobs() {
		jobs[job.ID], ids = job, append(ids, job.ID)
	}
	views, _ := r.Dispatcher.Store.Views(ctx, ids) // Redis may be down.
	for _, view := range views {
		asked += view.Stats.Questions
		if view.Budget > 0 && view.Stats.Questions > view.Budget {
			r.find("%s has asked %d questions on a budget of %d", view.Job, view.Stats.Questions, view.Budget)
		}
		if view.Cause == string(scheduler.CauseBudget) {
			_, _ = r.Client.Resume(ctx, view.Job, scheduler.ResumeOptions{Budget: -1})
		} else if view.State != jobstore.Running {
			jobs[view.Job].ended.Store(true)
		}
	}
	return asked
}

// keepBusy replaces the jobs that end, so that every fault meets the same number.
func (r *rig) keepBusy(ctx context.Context) error {
	for number := r.jobCount; ctx.Err() == nil; time.Sleep(250 * time.Millisecond) {
		for r.tend(ctx); len(r.liveJobs()) < r.jobCount && ctx.Err() == nil; number++ {
			r.submit(ctx, mixedSpec(number))
		}
	}
	return nil
}

// awaitMovement returns how long it takes until every running job has an answer
// to each question that is open now, and has asked a new one; or has ended.
func (r *rig) awaitMovement(after string) time.Duration {
	start, ctx := time.Now(), r.t.Context()
	type progress struct {
		open  map[ids.Key]jobstore.Ticket
		asked int
	}
	jobs, first := r.liveJobs(), map[string]progress{}
	r.within(r.limit, func() (amiss string) {
		time.Sleep(time.Duration(len(jobs)) * time.Millisecond) // So that looking does not slow the jobs down.
		jobs = slices.DeleteFunc(jobs, func(job *job) bool {
			seen, err := r.Dispatcher.Store.Inspect(ctx, job.ID)
			before, looked := first[job.ID]
			waiting := slices.ContainsFunc(slices.Collect(maps.Keys(before.open)), func(key ids.Key) bool {
				_, open := seen.Tickets[key]
				return open
			})
			var view jobstore.View
			if err == nil && !waiting {
				view, err = r.Dispatcher.Store.View(ctx, job.ID)
			}
			if err != nil {
				amiss = fmt.Sprint(job.ID, " cannot be read: ", err)
				return false
			}
			if !looked {
				first[job.ID] = progress{seen.Tickets, view.Stats.Questions}
			}
			moved := seen.Finished() || looked && !waiting && view.Stats.Questions > before.asked
			if !moved {
				amiss = fmt.Sprintf("%s has not moved since %s: it is %+v, behind is %t, and the tickets %+v", job.ID, after, seen.Condition, seen.Behind(), seen.Tickets)
				if time.Since(start) > r.limit-time.Second {
					amiss += r.whereabouts(seen)
				}
			}
			return moved
		})
		return amiss
	})
	return time.Since(start)
}

// finish waits for the end of every job, for as long as they keep asking.
func (r *rig) finish() {
	for _, judge := range r.judges {
		judge.Signal(r.t, hurry)
	}
	for last := -1; r.sound() && len(r.liveJobs()) > 0; {
		r.within(r.limit, func() string {
			asked := r.tend(r.t.Context())
			if live := r.liveJobs(); asked == last && len(live) > 0 {
				return fmt.Sprintf("%d jobs have not moved, such as %s", len(live), live[0].ID)
			}
			last = asked
			time.Sleep(100 * time.Millisecond)
			return ""
		})
	}
}

// whereabouts tells what NATS has of a job's open questions, and how far its consumers have got.
func (r *rig) whereabouts(seen jobstore.Inspection) string {
	ctx, text := r.t.Context(), &strings.Builder{}
	queued, _ := r.Dispatcher.Streams.Queued(ctx, streams.Pairs, seen.Oracle, seen.Submission)
	answered, _ := r.Dispatcher.Streams.Answered(ctx, seen.Submission)
	fmt.Fprintf(text, "; NATS lists the questions %v and the answers %v", queued, answered)
	for _, place := range [][3]string{
		{"ranq_questions", "oracle_" + seen.Oracle, "ranq.questions." + seen.Oracle + "."}, {"ranq_answers", "workers", "ranq.answers."},
	} {
		stream, err := r.js.Stream(ctx, place[0])
		if err != nil {
			continue
		}
		if message, err := stream.GetLastMsgForSubject(ctx, place[2]+seen.String()+".*"); err == nil {
			fmt.Fprintf(text, "; %s is message %d", message.Subject, message.Sequence)
		}
		if consumer, err := stream.Consumer(ctx, place[1]); err == nil {
			info := consumer.CachedInfo()
			fmt.Fprintf(text, "; %s has acknowledged to %d, delivered to %d, and has %d pending", place[1], info.AckFloor.Stream, info.Delivered.Stream, info.NumAckPending)
		}
	}
	return text.String()
}
