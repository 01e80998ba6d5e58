package rankrun

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/process/servers"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// Group is one of the jobs of a run. ShareCaps and ShareWindow have made its Spec, and Journal was opened for that.
type Group struct {
	Name    string
	Spec    scheduler.Spec
	Journal *journal.View
}

// groupRun is a group on its way, which may take several jobs.
type groupRun struct {
	Group
	// status has the counts of all its jobs in this run. Until one has begun, it is the input's order.
	status scheduler.Status
	saved  oracle.Usage
	begun  bool
}

// RunGroups is Run for several groups, which share the servers, the judge, the
// window and the caps of request.Spec. It returns their sum, and each one's status.
func RunGroups(ctx context.Context, request Request, groups []Group) (Result, []scheduler.Status, error) {
	host := newRun(request)
	host.groups = &runningGroups{owners: map[string]*run{}, following: map[*run]bool{}}
	for _, group := range groups {
		g := &groupRun{Group: group, status: unasked(group.Spec)}
		if status, ok := group.Journal.Finished(); ok {
			g.status, g.saved = status, journal.ReuseOf(group.Journal.Answers()).Usage
		}
		host.groups.all = append(host.groups.all, g)
	}
	var err error
	if len(host.groups.waiting()) > 0 {
		err = host.completeGroups(ctx)
	}
	if err != nil && ctx.Err() != nil {
		err = ErrInterrupted
	}
	result := Result{Status: host.groups.sum(request.Spec), Notices: host.notices}
	statuses := make([]scheduler.Status, len(groups))
	for at, g := range host.groups.all {
		statuses[at], result.Saved = g.status, result.Saved.Plus(g.saved)
	}
	return result, statuses, err
}

// unasked is the status of a group that the run has not come to.
func unasked(spec scheduler.Spec) scheduler.Status {
	status := scheduler.Status{
		State: scheduler.Paused, Cause: scheduler.CauseBudget, Criterion: spec.Criterion, Top: spec.Top,
		Stats: scheduler.Stats{Items: len(spec.Items), Remaining: int(need(spec))},
	}
	for at, item := range spec.Items[:min(len(spec.Items), cmp.Or(spec.Top, len(spec.Items)))] {
		status.Ranking = append(status.Ranking, scheduler.Ranked{Rank: at + 1, ID: item.ID, Text: item.Text, Image: item.Image, Fields: item.Fields, Unsettled: true})
	}
	return status
}

func (r *run) completeGroups(ctx context.Context) (err error) {
	if r.Config.Redis.Embedded() && !r.Config.NATS.Embedded() {
		// A worker with a Redis of its own can take only one job's answers from a shared NATS.
		if r.Judge.Kind == judges.Oracle {
			return errors.New("with --judge oracle:NAME, groups need RANQ_REDIS_URL as well as RANQ_NATS_URL")
		}
		r.Config.NATS = config.NATS{}
	}
	if r.backend, err = servers.Open(ctx, r.Config, servers.Options{Alone: true, Logger: r.Logger}); err != nil {
		return err
	}
	defer r.backend.Close()
	steady := context.WithoutCancel(ctx)
	r.oracle = r.oracleOfGroups(ctx)
	ctx, r.stop = context.WithCancelCause(ctx)
	defer r.stop(nil)

	stopWorker := r.background(steady, r.work)
	stopJudge := r.background(ctx, r.judge)
	stopProgress := r.background(ctx, r.showGroups)
	// What some groups leave of their shares goes to those that have run out.
	for pending := r.groups.waiting(); len(pending) > 0; {
		asked := r.groups.sum(r.Spec).Stats.Questions
		isFirst := r.groups.passes == 0
		r.runPass(ctx, pending, stopJudge)
		pending = nil
		if ctx.Err() == nil && (isFirst || r.groups.sum(r.Spec).Stats.Questions > asked) {
			pending = r.shareAgain()
		}
	}
	err = context.Cause(ctx)
	stopProgress()
	stopJudge()
	stopWorker()
	for _, job := range r.groups.jobs {
		job.cleanUp(steady)
	}
	if r.Attend != nil && !r.ending.early.Load() && (errors.Is(err, ErrQuit) || errors.Is(err, context.Canceled)) {
		return nil // They only cut short the wait for an undo.
	}
	if errors.Is(err, errHalted) {
		return nil // The status of the group at fault says why.
	}
	return err
}

// oracleOfGroups returns the oracle of the jobs that the same command left on shared servers, or a new one.
func (r *run) oracleOfGroups(ctx context.Context) string {
	for _, g := range r.groups.waiting() {
		if started, ok := g.Journal.Started(); ok && r.backend.Shared() && r.Judge.Kind != judges.Oracle {
			if record, err := r.backend.Store.Record(ctx, started.Job); err == nil && strings.HasPrefix(record.Oracle, streams.PrivatePrefix) {
				return record.Oracle
			}
		}
	}
	return r.oracleOf("rank-" + ids.Random(12))
}

// runPass runs each group that has a share of the caps, as the window has room for it. The largest go first, as they take longest.
func (r *run) runPass(ctx context.Context, pending []*groupRun, stopJudge func()) {
	r.groups.passes++
	slices.SortStableFunc(pending, func(a, b *groupRun) int { return len(b.Spec.Items) - len(a.Spec.Items) })
	total, roomOf := room(r.Spec, r.Judge)
	window := semaphore.NewWeighted(int64(total))
	var running sync.WaitGroup
	defer running.Wait()
	r.ending.begin() // The run is not about to end while some groups have yet to begin.
	defer r.ending.rest(0)
	for _, g := range pending {
		if Starved(r.Spec, g.Spec) {
			continue
		}
		size := int64(roomOf(g.Spec))
		if window.Acquire(ctx, size) != nil {
			r.ending.early.Store(true)
			return
		}
		if need(g.Spec) > 0 && r.capReached() != "" {
			return
		}
		running.Go(func() {
			leaveWindow := sync.OnceFunc(func() { window.Release(size) })
			defer leaveWindow()
			if err := r.runGroup(ctx, g, stopJudge, leaveWindow); err != nil {
				r.stop(err)
			}
		})
	}
}

// errHalted ends a run whose other groups would only fail as some have.
var errHalted = errors.New("the judge cannot go on")

// runGroup takes a group through one job.
func (r *run) runGroup(ctx context.Context, g *groupRun, stopJudge, leaveWindow func()) error {
	steady := context.WithoutCancel(ctx)
	job := newRun(r.Request)
	job.Spec, job.Journal, job.host, job.backend, job.stop = g.Spec, g.Journal, r, r.backend, r.stop
	earlier := g.status.Stats
	job.Progress = func(status scheduler.Status) { r.groups.update(g, status, earlier) }
	if err := job.begin(steady); err != nil {
		return fmt.Errorf("group %s: %w", table.Quote(g.Name), err)
	}
	r.groups.follow(job, g)
	status, err := job.followToTheEnd(ctx, leaveWindow)
	if ctx.Err() != nil {
		stopJudge() // which waits for the answers that are being paid for
	}
	status, err = job.conclude(steady, status, err)
	r.groups.update(g, job.own(status), earlier)
	if r.groups.leave(job, status) && err == nil {
		return errHalted
	}
	return err
}

// capReached names the cap on cost or tokens that the groups have reached together, if any.
func (r *run) capReached() string {
	if r.Spec.MaxCost == 0 && r.Spec.MaxTokens == 0 {
		return ""
	}
	return reached(r.Spec, r.groups.stats().Usage)
}

// shareAgain parts what is left of the caps among the groups that wait for it, and returns them.
func (r *run) shareAgain() []*groupRun {
	left, spent := r.Spec, r.groups.stats()
	if left.Budget > 0 {
		left.Budget -= spent.Questions
	}
	if left.MaxCost > 0 {
		left.MaxCost -= spent.Usage.Cost
	}
	if left.MaxTokens > 0 {
		left.MaxTokens -= spent.Usage.InputTokens + spent.Usage.OutputTokens
	}
	if r.Spec.Budget > 0 && left.Budget <= 0 || r.capReached() != "" {
		return nil
	}
	waiting := r.groups.waiting()
	specs := make([]scheduler.Spec, len(waiting))
	for at, g := range waiting {
		specs[at] = g.Spec
	}
	ShareCaps(left, specs)
	for at, g := range waiting {
		g.Spec = specs[at]
	}
	return waiting
}

func (r *run) showGroups(ctx context.Context) error {
	for ticks := time.Tick(200 * time.Millisecond); ; {
		select {
		case <-ctx.Done():
			return nil
		case <-ticks:
			r.Progress(scheduler.Status{State: scheduler.Running, Budget: r.Spec.Budget, Stats: r.groups.stats(), Warnings: r.groups.holdup()})
		}
	}
}
