// Package rankrun takes one job, or one for each group, from its spec to its result, as
// ranq rank does: it brings the servers, worker and judge that are not elsewhere, and keeps the journal.
package rankrun

import (
	"cmp"
	"context"
	"errors"
	"io"
	"log/slog"
	"sync"
	"time"

	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/process/servers"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

const (
	// judgeDrain is how long a stopping run waits for the answers that are being paid for.
	judgeDrain = 2 * time.Second
	// mostAtOnce bounds a local judge's questions when the job has no limit.
	mostAtOnce = 10_000
)

// The ways for a run to end before its job does.
var (
	ErrInterrupted = errors.New("interrupted")
	// ErrQuit comes with the best order so far.
	ErrQuit = errors.New("the judge quit")
)

// Request is a job to run.
type Request struct {
	// Spec has no ID, Oracle or PriorAnswers. Journal was opened for it.
	Spec    scheduler.Spec
	Journal *journal.View
	Judge   judges.Choice
	// People has an Attend if the judge is people.
	People
	// NoWorker leaves the job to the workers on shared servers.
	NoWorker bool
	Config   config.Config
	Logger   *slog.Logger
	// Stderr is a command judge's.
	Stderr io.Writer
	// Progress is told of the job's status as it changes.
	Progress func(scheduler.Status)
}

// run is a request on its way.
type run struct {
	Request
	backend *servers.Set
	job     ids.Submission
	oracle  string
	// reuse is the answers that were there before this run, and inherited those of them that the job had asked for itself.
	reuse, inherited journal.Reuse
	notices          []string
	// stop ends the run for a cause.
	stop context.CancelCauseFunc
	// indexes finds the spec's items by id.
	indexes func() map[string]int
	// host is set in the run of a group. groups is set in its host, which has the judge and the worker, and no job.
	host   *run
	groups *runningGroups
	// ending is used in a run that has no host.
	ending ending

	copying sync.Mutex
	// copied is how much of the job's log the journal has.
	copied int
	// lists holds the items of the lists in that much of the log.
	lists map[ids.Key][]int
}

// Result is how a run ended.
type Result struct {
	// Status has the counts of this run alone.
	scheduler.Status
	// Saved is what the reused answers took when they were bought.
	Saved oracle.Usage
	// Notices are the judge's own words on the run.
	Notices []string
}

// Run returns the job's status once it has stopped running. Beside an error it
// has the best order so far, or may be empty.
func Run(ctx context.Context, request Request) (Result, error) {
	r := newRun(request)
	if status, ok := r.Journal.Finished(); ok {
		status.Oracle = r.oracleOf(status.ID)
		return Result{status, journal.ReuseOf(r.Journal.Answers()).Usage, nil}, nil
	}
	status, err := r.complete(ctx)
	if err != nil && ctx.Err() != nil {
		err = ErrInterrupted
	}
	return Result{status, r.reuse.Usage, r.notices}, err
}

func newRun(request Request) *run {
	return &run{Request: request, lists: map[ids.Key][]int{}, indexes: sync.OnceValue(func() map[string]int {
		indexes := map[string]int{}
		for i, item := range request.Journal.Judged() {
			indexes[item.ID] = i
		}
		return indexes
	})}
}

func (r *run) complete(ctx context.Context) (status scheduler.Status, err error) {
	if r.backend, err = servers.Open(ctx, r.Config, servers.Options{Alone: true, Logger: r.Logger}); err != nil {
		return status, err
	}
	defer r.backend.Close()
	// An interrupt must not leave a job half submitted, or half put away.
	steady := context.WithoutCancel(ctx)
	if err := r.begin(steady); err != nil {
		return status, err
	}
	ctx, r.stop = context.WithCancelCause(ctx)
	defer r.stop(nil)

	stopWorker := r.background(steady, r.work)
	stopJudge := r.background(ctx, r.judge)
	status, err = r.followToTheEnd(ctx, func() {})
	stopJudge()
	status, err = r.conclude(steady, status, err)
	stopWorker()
	r.cleanUp(steady)
	return r.own(status), err
}

// background runs a task whose error ends the run. stop ends the task, and waits for it.
func (r *run) background(ctx context.Context, task func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() {
		if err := task(ctx); err != nil {
			r.stop(err)
		}
	})
	return func() { cancel(); running.Wait() }
}

func (r *run) oracleOf(job string) string {
	if r.host != nil {
		return r.host.oracle
	}
	if r.Judge.Kind == judges.Oracle {
		return r.Judge.Argument
	}
	return streams.PrivatePrefix + cmp.Or(r.LastingName, job)
}

func (r *run) work(ctx context.Context) error {
	if r.NoWorker {
		return nil
	}
	return r.backend.Work(ctx, r.job.Job)
}

// judge runs the judge, unless it is elsewhere.
func (r *run) judge(ctx context.Context) error {
	if r.Attend != nil {
		r.backend.Dispatcher.Logged = func() { r.keepUp(context.WithoutCancel(ctx)) }
		if err := r.Attend(ctx, r.session()); err != nil || ctx.Err() != nil {
			return err
		}
		return ErrQuit
	}
	if !r.Judge.Program() {
		return nil
	}
	judge, err := r.Judge.Start(r.Config.LLM, r.Stderr)
	if err != nil {
		return err
	}
	defer judge.Close()
	if noticer, ok := judge.Judge.(interface{ Notices() []string }); ok {
		defer func() { r.notices = noticer.Notices() }()
	}
	atOnce := mostAtOnce
	if r.Spec.Parallel > 0 {
		atOnce = min(r.Spec.Parallel, mostAtOnce)
	}
	return r.backend.Serve(ctx, r.oracle, r.journalled(judge), oracle.Options{Concurrency: atOnce, Name: judge.Name, Drain: judgeDrain})
}

// follow returns the job's last status, or the last that it saw before the run was stopped.
func (r *run) follow(ctx context.Context) (last scheduler.Status, err error) {
	for status, err := range r.backend.Client.Watch(ctx, r.job.Job) {
		if ctx.Err() != nil && (err != nil || status.State == scheduler.Running) {
			return last, context.Cause(ctx)
		} else if err != nil {
			return last, err
		}
		last = status
		if !r.Judge.Program() {
			r.keepUp(ctx)
		}
		r.Progress(r.own(status))
		if r.host != nil && status.State == scheduler.Running {
			r.host.groups.pace(ctx)
		}
	}
	return last, nil
}

// own gives a status the counts of this run.
func (r *run) own(status scheduler.Status) scheduler.Status {
	stats := &status.Stats
	stats.Questions, stats.Answers, stats.Reused = max(stats.Questions-r.inherited.Answers, 0), max(stats.Answers-r.inherited.Answers, 0), r.reuse.Answers
	status.Budget, status.MaxCost, status.MaxTokens = r.Spec.Budget, r.Spec.MaxCost, r.Spec.MaxTokens
	earlier := r.inherited.Usage
	stats.Usage = oracle.Usage{
		InputTokens: max(stats.Usage.InputTokens-earlier.InputTokens, 0), OutputTokens: max(stats.Usage.OutputTokens-earlier.OutputTokens, 0),
		Cost: max(stats.Usage.Cost-earlier.Cost, 0),
	}
	return status
}
