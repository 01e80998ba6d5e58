package dispatch

import (
	"context"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/streams"
)

// How long a judge counts as there. One that is not heard from again has left.
const (
	// takenMemory follows the taking of a question from NATS.
	takenMemory = 4 * time.Second
	// leaseMemory is the most that a lease counts for, however long its term.
	leaseMemory = 5 * time.Minute
	// replyMemory follows an answer or a skip.
	replyMemory = 15 * time.Second
	// requestMemory follows a wait for a question or the giving back of one. It outlasts the reloading of a page.
	requestMemory = 3 * time.Second
)

// mostJudges bounds how many of a job's judges are looked at, so that a lease's cost is bounded too.
const mostJudges = 64

// Served reports whether some judge is taking an oracle's questions of one kind.
func (d *Dispatcher) Served(ctx context.Context, kind streams.Kind, oracleName string) (bool, error) {
	if served, err := d.Streams.Served(ctx, kind, oracleName, takenMemory); served || err != nil {
		return served, err
	}
	judges, err := d.Store.Judges(ctx, 1, jobstore.Roster{Oracle: oracleName, Doing: string(kind)})
	return len(judges) > 0, err
}

// judgesOf returns the judges of a job, by its own link or its oracle's, that are doing something now.
func (d *Dispatcher) judgesOf(ctx context.Context, job jobstore.Record, doing string) ([]string, error) {
	return d.Store.Judges(ctx, mostJudges, jobstore.Roster{Oracle: job.Oracle, Doing: doing}, jobstore.Roster{Job: job.Job, Doing: doing})
}

// noteJudge remembers a judge that leases, of which NATS knows nothing, as taking its kinds of question and as doing
// whatever else is given. A failure is passed over: at worst a job warns that it has no judge, or does not wait for this one.
func (d *Dispatcher) noteJudge(ctx context.Context, oracleName string, holder Holder, while time.Duration, doing ...string) {
	for _, kind := range holder.kinds() {
		doing = append(doing, string(kind))
	}
	_ = d.Store.NoteJudge(ctx, holder.id(), while, holder.rosters(oracleName, doing...)...)
}

// noteHolding is noteJudge for one that has just got a question, and so waits no more.
func (d *Dispatcher) noteHolding(ctx context.Context, oracleName string, holder Holder) {
	d.noteJudge(ctx, oracleName, holder, min(holder.Term, leaseMemory))
	_ = d.Store.NoteJudge(ctx, holder.id(), 0, holder.rosters(oracleName, jobstore.Waiting)...)
}

func (h Holder) rosters(oracleName string, doing ...string) (rosters []jobstore.Roster) {
	if h.Job != "" {
		oracleName = ""
	}
	for _, what := range doing {
		rosters = append(rosters, jobstore.Roster{Oracle: oracleName, Job: h.Job, Doing: what})
	}
	return rosters
}
