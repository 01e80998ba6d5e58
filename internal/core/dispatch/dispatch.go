// Package dispatch is where questions and judges meet a job's record: it publishes
// questions, takes in replies, and leases questions to people and HTTP judges.
// It keeps no state of its own, so any process can take any step.
package dispatch

import (
	"context"
	"errors"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

// DefaultMaxAttempts is how many errors on one pair give it up.
const DefaultMaxAttempts = 6

// The errors of a Dispatcher, for errors.Is.
var (
	// ErrInvalid reports a reply or a request that is malformed.
	ErrInvalid = errors.New("invalid")
	// ErrUnknown reports a question of no stored job.
	ErrUnknown = errors.New("there is no such question")
	// ErrClosed reports a question that has its answer.
	ErrClosed = jobstore.ErrClosed
	// ErrNotHeld reports a lease that has lapsed, or is another judge's.
	ErrNotHeld = errors.New("this judge does not hold the question")
	// ErrNoUndo reports an answer that is not this judge's, is already retracted, or is of a job that has ended early.
	ErrNoUndo = errors.New("this answer cannot be undone")
)

// Dispatcher serves one installation.
type Dispatcher struct {
	Store       *jobstore.Store
	Streams     *streams.Client
	Metrics     *metrics.Process
	MaxAttempts int
	// Logged, if set, is called before Answer or Undo returns.
	Logged func()
}

// Oracle returns the oracle of the job that a question belongs to.
func (d *Dispatcher) Oracle(ctx context.Context, questionID string) (string, error) {
	id, err := ids.ParseQuestion(questionID)
	if err != nil {
		return "", ErrUnknown
	}
	record, err := d.Store.Record(ctx, id.Job)
	if err == nil && record.Mark != id.Mark {
		return "", ErrUnknown
	}
	return record.Oracle, unknown(err)
}

func (d *Dispatcher) logged() {
	if d.Logged != nil {
		d.Logged()
	}
}

func unknown(err error) error {
	if errors.Is(err, jobstore.ErrNotFound) {
		return ErrUnknown
	}
	return err
}

// amend changes one open question as decide says, again if it changed in
// between, and has the sweeper come when the question is next due.
func (d *Dispatcher) amend(ctx context.Context, id ids.Question, decide func(jobstore.Inspection, *jobstore.Amendment) error) error {
	for {
		seen, err := d.Store.InspectQuestion(ctx, id)
		if err != nil {
			return unknown(err)
		}
		amendment := jobstore.Amendment{Key: id.Key, Ticket: seen.Tickets[id.Key]}
		if err := decide(seen, &amendment); err != nil {
			return err
		}
		made, err := d.Store.Amend(ctx, seen, amendment)
		if err != nil {
			return unknown(err)
		}
		if len(made) == 0 {
			continue
		}
		if amendment.Close {
			d.Metrics.Refusals.WithLabelValues(metrics.Oracle(seen.Oracle)).Inc()
			return nil
		}
		return d.Store.Alarm(ctx, id.Job, time.UnixMilli(amendment.Ticket.Due).Sub(seen.Now))
	}
}
