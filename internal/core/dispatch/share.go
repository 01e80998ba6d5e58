package dispatch

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
)

const (
	// maxSkippers is how many judges' skips give a question up, even if there are more judges.
	maxSkippers = 12
	// skipsPerAnswer is how many questions a lone judge's skips can give up after each of its answers.
	// So one who skips everything cannot stop a job while the others are away.
	skipsPerAnswer = 5
	// skipHold is how long a skip that could not give its question up keeps it from a lone judge.
	skipHold = 20 * time.Second
	// lastQuestionHold is how long it leaves a job's only open question for a judge who may yet come.
	lastQuestionHold = 3 * time.Second
)

// errForOthers reports a question that this judge should leave to another.
var errForOthers = errors.New("the question is left for another judge")

func skipper(skip jobstore.Skip) string { return digest(skip.Judge, skip.Credential) }

// skipOf returns the place of a judge's skip among a question's, or -1.
func skipOf(judge string, ticket jobstore.Ticket) int {
	return slices.IndexFunc(ticket.Skips, func(skip jobstore.Skip) bool { return skipper(skip) == judge })
}

// others returns the judges besides this one that are there, take the question's kind, and have not skipped it.
func (d *Dispatcher) others(ctx context.Context, job jobstore.Record, ticket jobstore.Ticket, holder Holder) ([]string, error) {
	if holder.Alone {
		return nil, nil
	}
	judges, err := d.judgesOf(ctx, job, string(KindOf(ticket.List)))
	self := holder.id()
	return slices.DeleteFunc(judges, func(judge string) bool { return judge == self || skipOf(judge, ticket) >= 0 }), err
}

// offer decides what becomes of a free question that a judge has come to. It gives nil if the judge may have it
// or if the amendment now gives it up, and otherwise errForOthers.
func (d *Dispatcher) offer(ctx context.Context, seen jobstore.Inspection, change *jobstore.Amendment, holder Holder) error {
	at := skipOf(holder.id(), change.Ticket)
	switch {
	case holder.Alone, at >= 0 && holder.TakesSkipped:
		return nil
	case at >= 0:
		return d.offerSkipped(ctx, seen, change, holder, seen.Now.Sub(time.UnixMilli(change.Ticket.Skips[at].At)))
	case change.Ticket.List != nil || holder.Judge == "": // Judges with no name cannot be told apart.
		return nil
	}
	id := ids.Question{Submission: seen.Submission, Key: change.Key}
	if newTo, err := d.Store.NewTo(ctx, id, holder.id()); err != nil || len(newTo) > 0 {
		return err
	}
	others, err := d.others(ctx, seen.Record, change.Ticket, holder)
	if err != nil {
		return err
	}
	newTo, err := d.Store.NewTo(ctx, id, others...)
	if len(newTo) > 0 {
		return errForOthers
	}
	return err
}

// offerSkipped is offer for a question that this judge skipped so long ago. Those for whom it was left may have gone since.
func (d *Dispatcher) offerSkipped(ctx context.Context, seen jobstore.Inspection, change *jobstore.Amendment, holder Holder, age time.Duration) error {
	others, err := d.others(ctx, seen.Record, change.Ticket, holder)
	if err != nil || len(others) > 0 {
		return cmp.Or(err, errForOthers)
	}
	settled, err := d.skipsSuffice(ctx, seen, change.Ticket, holder)
	if err == nil && !settled && age >= lastQuestionHold {
		var open int
		open, err = d.Store.OpenCount(ctx, seen.Job)
		settled = open == 1
	}
	switch {
	case err != nil:
		return err
	case settled:
		change.Event = &jobstore.Event{Question: change.Key, Skipped: true, Judge: holder.name()}
		giveUp(change)
	case age < skipHold:
		return errForOthers
	}
	return nil
}

// skipsSuffice reports whether the skips of a question that no other judge could take give it up.
// If only this judge has skipped it, that takes one of its skipsPerAnswer.
func (d *Dispatcher) skipsSuffice(ctx context.Context, seen jobstore.Inspection, ticket jobstore.Ticket, holder Holder) (bool, error) {
	if holder.Alone || len(ticket.Skips) > 1 {
		return true, nil
	}
	left, err := d.Store.SkipsLeft(ctx, seen.Job, holder.id())
	if err != nil || left <= 0 {
		return false, err
	}
	_, err = d.Store.SetSkipsLeft(ctx, seen.Submission, holder.id(), left-1)
	return true, unknown(err)
}

// Skip returns a leased question to the pool, for someone else. It gives the question up, so that
// the job asks around it, if every judge who is there has skipped it.
func (d *Dispatcher) Skip(ctx context.Context, questionID string, holder Holder) error {
	return d.held(ctx, questionID, holder, func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		ticket, late := &change.Ticket, !holder.holds(change.Ticket)
		release(ticket, seen.Now)
		earlier := skipOf(holder.id(), *ticket)
		if earlier >= 0 {
			ticket.Skips = slices.Delete(ticket.Skips, earlier, earlier+1)
		}
		ticket.Skips = append(ticket.Skips, jobstore.Skip{Judge: holder.name(), Credential: holder.Credential, At: seen.Now.UnixMilli()})
		change.Event = &jobstore.Event{Question: change.Key, Skipped: true, Judge: holder.name()}
		d.noteJudge(ctx, seen.Oracle, holder, replyMemory)
		if late {
			return nil // A judge on NATS may be at work on it, and would be paid for nothing if it were given up.
		}

		others, err := d.others(ctx, seen.Record, *ticket, holder)
		settled := len(ticket.Skips) >= maxSkippers || (len(others) == 0 && earlier >= 0)
		if err == nil && !settled && len(others) == 0 {
			settled, err = d.skipsSuffice(ctx, seen, *ticket, holder)
		}
		if settled {
			giveUp(change)
		}
		return err
	})
}
