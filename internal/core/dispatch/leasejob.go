package dispatch

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/wait"
)

const (
	// jobPollPause is how often a judge of one job looks for a question.
	jobPollPause = 100 * time.Millisecond
	// jobSample is how many of its open questions it looks at each time. That is all of them in the default window.
	jobSample = 32
)

// LeaseFromJob is Lease for one job's questions. An oracle's queue on NATS cannot
// be read by job, so it takes the question from Redis, and withdraws its message.
func (d *Dispatcher) LeaseFromJob(ctx context.Context, job ids.Submission, holder Holder, patience time.Duration) (Lease, error) {
	holder.Job = job.Job
	for deadline := time.Now().Add(patience); ; {
		seen, err := d.Store.InspectSome(ctx, job, jobSample)
		if err != nil {
			return Lease{}, unknown(err)
		}
		oldestFirst := func(a, b ids.Key) int { return cmp.Compare(a.Serial, b.Serial) }
		for _, key := range slices.SortedFunc(maps.Keys(seen.Tickets), oldestFirst) {
			if !holder.findsFree(seen, seen.Tickets[key]) {
				continue
			}
			if lease, err := d.takeFromJob(ctx, seen, key, holder); !errors.Is(err, ErrClosed) && !errors.Is(err, errForOthers) {
				return lease, err
			}
		}
		d.noteJudge(ctx, seen.Oracle, holder, requestMemory, jobstore.Waiting)
		// A judge who has passed over many questions looks less often, so that waiting stays cheap.
		pause := jobPollPause + time.Duration(len(seen.Tickets))*jobPollPause/8
		if !time.Now().Before(deadline) || !wait.For(ctx, min(pause, time.Until(deadline))) {
			return Lease{}, ErrNone
		}
	}
}

// findsFree reports a question of a kind that this judge takes, which no lease or error holds back.
func (h Holder) findsFree(seen jobstore.Inspection, ticket jobstore.Ticket) bool {
	heldBack := (ticket.Leased || ticket.Erred) && ticket.Due > seen.Now.UnixMilli()
	return seen.State == jobstore.Running && !heldBack && !ticket.Stuck && (h.Lists || ticket.List == nil)
}

// takeFromJob gives the errors of claim.
func (d *Dispatcher) takeFromJob(ctx context.Context, seen jobstore.Inspection, key ids.Key, holder Holder) (Lease, error) {
	id, list := ids.Question{Submission: seen.Submission, Key: key}, seen.Tickets[key].List
	expires, err := d.claim(ctx, id, holder, holder.findsFree)
	if err != nil {
		return Lease{}, err
	}
	_ = d.Streams.WithdrawOne(ctx, KindOf(list), seen.Oracle, id) // At worst, a second judge answers it too.
	lease, err := d.leaseOf(ctx, seen.Submission, jobstore.Question{Key: key, List: list})
	if err != nil {
		_ = d.GiveBack(context.WithoutCancel(ctx), id.String(), holder) // Or else it lapses.
	}
	lease.Expires = expires
	return lease, unknown(err)
}

// leaseOf reads a question from Redis, as its message on NATS would have it.
func (d *Dispatcher) leaseOf(ctx context.Context, job ids.Submission, question jobstore.Question) (Lease, error) {
	view, err := d.Store.View(ctx, job.Job)
	if err != nil {
		return Lease{}, err
	}
	questions, err := d.compose(ctx, job, view.Settings.Criterion, []Asking{{Question: question}})
	if err != nil {
		return Lease{}, err
	}
	return readLease(questions[0].Body), nil
}
