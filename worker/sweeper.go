package worker

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/internal/wire/wait"
)

const (
	// sweepPause is how late an alarm may be heard.
	sweepPause = 200 * time.Millisecond
	// alarmBatch is the most alarms taken at once.
	alarmBatch = 200
	// patrolBatch is the routine checks in one pause, so that their cost does not
	// grow with the jobs. While they find losses there is no pause.
	patrolBatch = 20
	// sweepJobs is how many jobs are visited at once.
	sweepJobs = 10
	// visitTimeout keeps one visit from holding up the rest.
	visitTimeout = time.Minute
	// enrolGrace is how long a job may be in the index before it exists.
	enrolGrace = time.Minute
)

// sweep restores, from Redis alone, the tasks and questions that have been
// lost, and does what waits on time: retries, lapsed leases, deadlines and expiry.
func (w *worker) sweep(ctx context.Context) {
	for patrolled := (time.Time{}); ctx.Err() == nil; {
		routine := 0
		if time.Since(patrolled) >= sweepPause {
			routine, patrolled = patrolBatch, time.Now()
		}
		visits, err := w.store.Claim(ctx, alarmBatch, routine)
		w.complain(ctx, metrics.OperationSweep, "", err)
		if w.visitAll(ctx, visits) {
			patrolled = time.Time{}
		} else if len(visits) < alarmBatch {
			wait.For(ctx, sweepPause)
		}
	}
}

// visitAll reports whether a routine check found a lost question. It reads the jobs a few
// at a time, just before their visits, and ends all the visits together.
func (w *worker) visitAll(ctx context.Context, visits []jobstore.Visit) bool {
	var losses atomic.Bool
	delay, stranded, indexed := sync.OnceValues(w.store.Tasks().Delay), &salvage{worker: w}, &sync.Map{}
	tickets := semaphore.NewWeighted(jobstate.MaxOpen)
	visited := make([]jobstore.Visited, len(visits))
	var group errgroup.Group
	group.SetLimit(sweepJobs)
	for first := 0; first < len(visits); first += patrolBatch {
		for i, sighting := range w.store.InspectAll(ctx, visits[first:min(first+patrolBatch, len(visits))]) {
			visit := visits[first+i]
			group.Go(func() error {
				visiting, cancel := context.WithTimeout(ctx, visitTimeout)
				defer cancel()
				tour := &tour{worker: w, queueDelay: delay, salvage: stranded, indexed: indexed, tickets: tickets, alarm: jobstore.NoAlarm, routine: jobstore.PatrolPause}
				if err := tour.visit(visiting, visit, sighting); err != nil {
					w.complain(ctx, metrics.OperationSweep, visit.Job, err)
					tour.returnAfter(retryAfter(err))
				}
				if visit.Routine && tour.foundLoss {
					losses.Store(true)
				}
				visited[first+i] = jobstore.Visited{Visit: visit, NextAlarm: tour.alarm, NextRoutine: tour.routine}
				return nil
			})
		}
	}
	_ = group.Wait()
	w.complain(ctx, metrics.OperationSweep, "", w.store.Finish(ctx, visited...))
	return losses.Load()
}

func retryAfter(err error) time.Duration {
	if errors.Is(err, jobstore.ErrNewerFormat) {
		return streams.NewerPause
	}
	return 2 * time.Second
}

// tour is one visit to one job.
type tour struct {
	*worker
	// queueDelay says how long the oldest task has waited.
	queueDelay func() (time.Duration, error)
	salvage    *salvage
	// indexed holds the oracles that a job has kept in the index, in this round of visits.
	indexed *sync.Map
	// tickets bounds those that this round holds at once of jobs with many.
	tickets *semaphore.Weighted
	// alarm and routine are the delays until the next visits.
	alarm, routine time.Duration
	foundLoss      bool
}

func (t *tour) returnAfter(delay time.Duration) { t.alarm = min(t.alarm, max(delay, 0)) }

func (t *tour) visit(ctx context.Context, visit jobstore.Visit, sighting jobstore.Sighting) error {
	if visit.Deleted != nil {
		return t.clearDeleted(ctx, *visit.Deleted)
	}
	seen, err := sighting.Inspection, sighting.Err
	if errors.Is(err, jobstore.ErrNotFound) {
		return t.forget(ctx, visit.Job)
	} else if err != nil {
		return err
	}
	// A full Redis refuses tasks and events, which must not keep a job from being stopped or deleted.
	if expired, err := t.expire(ctx, seen); expired {
		return err
	}
	if seen.Finished() || seen.Doomed(seen.Now) {
		return errors.Join(t.withdraw(ctx, seen), t.restoreRecords(ctx, visit, seen))
	}
	if err := t.restoreRecords(ctx, visit, seen); err != nil {
		return err
	}
	if !seen.Deadline.IsZero() {
		t.returnAfter(seen.Deadline.Sub(seen.Now))
	}
	if seen.Version == 0 {
		return nil // It has asked nothing yet.
	}
	if len(seen.Tickets) < seen.Open {
		return t.restoreMany(ctx, seen)
	}
	return t.restoreQuestions(ctx, seen)
}

// withdraw removes a job's questions from NATS. One with none open may still have
// some there, whose judges died between answering and acknowledging.
func (t *tour) withdraw(ctx context.Context, seen jobstore.Inspection) error {
	if seen.PairsOnly {
		return t.streams.WithdrawKind(ctx, streams.Pairs, seen.Oracle, seen.Submission)
	}
	return t.streams.Withdraw(ctx, seen.Oracle, seen.Submission)
}

// restoreRecords makes good a job's event, its place in the index and its task.
func (t *tour) restoreRecords(ctx context.Context, visit jobstore.Visit, seen jobstore.Inspection) error {
	// A job that is behind has yet to write the ranking that its event should have.
	if !seen.Behind() {
		if err := t.queueEvent(ctx, seen.Record); err != nil {
			return err
		}
	}
	_, oracleIndexed := t.indexed.LoadOrStore(seen.Oracle, true)
	if oracleIndexed && visit.Filed && seen.State == jobstore.Running {
		return t.restoreTask(ctx, seen)
	}
	return errors.Join(t.store.Index(ctx, seen.Record), t.restoreTask(ctx, seen))
}

// restoreTask queues an advance for a job whose news has waited too long.
func (t *tour) restoreTask(ctx context.Context, seen jobstore.Inspection) error {
	doomed := seen.Doomed(seen.Now)
	if !seen.Behind() && !doomed {
		return nil
	}
	if waited := seen.Now.Sub(seen.Woken); !seen.Woken.IsZero() && waited >= jobstore.WakeLife {
		// Its task may only be in a long line, which more tasks would make longer.
		delay, err := t.queueDelay()
		if err != nil {
			return err
		}
		if waited <= delay+time.Second {
			t.returnAfter(max(jobstore.WakeLife, delay))
			return nil
		}
	}
	t.returnAfter(jobstore.WakeLife)
	return t.store.Rewake(ctx, seen.Submission, doomed && !seen.Behind())
}

// clearDeleted removes a deleted job's messages.
func (t *tour) clearDeleted(ctx context.Context, deleted jobstore.Deleted) error {
	record, err := t.store.Record(ctx, deleted.Job)
	if err == nil && record.Mark == deleted.Mark {
		return nil // The deletion did not happen.
	} else if err != nil && !errors.Is(err, jobstore.ErrNotFound) {
		return err
	}
	return t.streams.Forget(ctx, deleted.Oracle, deleted.Submission)
}

// forget takes a job that does not exist out of the index, unless it may be about to.
func (t *tour) forget(ctx context.Context, job string) error {
	enrolled, err := t.store.Enrolled(ctx, job)
	if err != nil {
		return err
	}
	if time.Since(enrolled) < enrolGrace {
		t.returnAfter(jobstore.WakeLife)
		return nil
	}
	return t.store.Unindex(ctx, job)
}
