package rankrun

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/process/servers"
	"github.com/ranq/ranq/internal/wire/wait"
	"github.com/ranq/ranq/scheduler"
)

// undoPoll is how soon an undo after the last answer is noticed.
const undoPoll = 100 * time.Millisecond

// People says how a run's questions reach people.
type People struct {
	// Attend puts the questions to them until ctx ends. If it returns nil before that, they have quit.
	Attend func(ctx context.Context, session Session) error
	// UndoTime is how long the run goes on after its last answer, so that this can be undone.
	UndoTime time.Duration
	// LastingName, if set, names the run's oracle, so that an earlier run's link works for this one.
	LastingName string
}

// Session is what Attend needs of a run.
type Session struct {
	Backend *servers.Set
	Oracle  string
	// Jobs returns the run's job, or the latest of each group that has begun.
	Jobs func() []string
	// Ending returns when the run will end unless an answer is undone, or the zero time while a job is running.
	Ending func() time.Time
}

func (r *run) session() Session {
	session := Session{Backend: r.backend, Oracle: r.oracle, Jobs: func() []string { return []string{r.job.Job} }, Ending: r.ending.time}
	if r.groups != nil {
		session.Jobs = r.groups.latestJobs
	}
	return session
}

// ending is when a run with people ends. All its jobs wait for the same moment, so that any group's last answer can be undone.
type ending struct {
	mutex sync.Mutex
	// busy counts the jobs that are running, or whose undone question someone holds.
	busy int
	at   time.Time
	// early is set if the run was stopped while there was more to judge.
	early atomic.Bool
}

func (e *ending) begin() {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.busy++
}

// rest ends what begin began, and puts the end off until so long from now.
func (e *ending) rest(while time.Duration) {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	e.busy--
	if at := time.Now().Add(while); at.After(e.at) {
		e.at = at
	}
}

func (e *ending) time() time.Time {
	e.mutex.Lock()
	defer e.mutex.Unlock()
	if e.busy > 0 {
		return time.Time{}
	}
	return e.at
}

// followToTheEnd is follow, but with people it then waits for an undo, after which it follows the job again.
// It calls stopped each time that the job stops. A run that is ended during that wait has its result.
func (r *run) followToTheEnd(ctx context.Context, stopped func()) (scheduler.Status, error) {
	if r.Attend == nil {
		return r.follow(ctx)
	}
	end := &r.ending
	if r.host != nil {
		end = &r.host.ending
	}
	for {
		end.begin()
		status, err := r.follow(ctx)
		if err == nil && status.State == scheduler.Paused {
			status, err = r.awaitHeld(ctx, status)
		}
		stopped()
		if err != nil {
			end.early.Store(true)
		}
		if err != nil || r.own(status).Stats.Answers == 0 || (status.State != scheduler.Done && status.State != scheduler.Paused) {
			end.rest(0)
			return status, err
		}
		end.rest(r.UndoTime)
		if !r.awaitUndo(ctx, end, status) {
			return status, nil
		}
	}
}

// awaitUndo reports whether a job that has stopped gets a question again before the run's end.
func (r *run) awaitUndo(ctx context.Context, end *ending, status scheduler.Status) bool {
	for wait.For(ctx, undoPoll) {
		if r.host != nil {
			r.host.groups.pace(ctx)
		}
		seen, err := r.backend.Store.Inspect(ctx, r.job.Job)
		switch at := end.time(); {
		case err != nil:
			return false
		case seen.State != string(status.State) || isHeld(seen):
			return true
		case !at.IsZero() && time.Now().After(at):
			return false
		}
	}
	return false
}

// awaitHeld waits while someone holds a question of a paused job, as after an undo, and then returns its status.
func (r *run) awaitHeld(ctx context.Context, status scheduler.Status) (scheduler.Status, error) {
	for {
		seen, err := r.backend.Store.Inspect(ctx, r.job.Job)
		if err != nil || !isHeld(seen) {
			brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), endTimeout)
			defer cancel()
			if latest, err := r.caughtUp(brief); err == nil && latest.State != scheduler.Running {
				status = latest
			}
			return status, nil
		}
		if !wait.For(ctx, undoPoll) {
			return status, nil
		}
	}
}

// isHeld reports a paused job with a question that someone is thinking about.
func isHeld(seen jobstore.Inspection) bool {
	for _, ticket := range seen.Tickets {
		if seen.State == jobstore.Paused && ticket.Leased && ticket.Due > seen.Now.UnixMilli() {
			return true
		}
	}
	return false
}
