// Package dispatch is where questions and judges meet a job's record: it publishes
// questions, takes in replies, and leases questions to people and HTTP judges.
// It keeps no state of its own, so any process can take any step.
package dispatch

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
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

// Asking is a question to publish.
type Asking struct {
	jobstore.Question
	Generation int
}

// KindOf returns the kind of a question with these items, which are nil for a pair.
func KindOf(list []int) streams.Kind {
	if list != nil {
		return streams.Lists
	}
	return streams.Pairs
}

// publishChunk bounds the questions whose items are in memory at once.
const publishChunk = 1000

// Publish puts saved questions on NATS. It returns those dropped as repeats;
// see streams.Client.Ask, also for known.
func (d *Dispatcher) Publish(ctx context.Context, record jobstore.Record, criterion string, askings []Asking, known time.Time) ([]ids.Key, error) {
	var repeats []ids.Key
	for chunk := range slices.Chunk(askings, publishChunk) {
		questions, err := d.compose(ctx, record.Submission, criterion, chunk)
		if err != nil {
			return nil, err
		}
		dropped, err := d.Streams.Ask(ctx, record.Oracle, questions, known)
		if err != nil {
			// The streams may have been lost; the sweeper's next visit publishes again.
			return nil, errors.Join(err, d.Streams.Ensure(ctx))
		}
		repeats = append(repeats, dropped...)
	}
	return repeats, nil
}

// compose makes the messages of some questions.
func (d *Dispatcher) compose(ctx context.Context, job ids.Submission, criterion string, askings []Asking) ([]streams.Question, error) {
	var indexes []int
	for _, asking := range askings {
		indexes = append(indexes, asking.Items()...)
	}
	items, err := d.Store.Items(ctx, job, indexes)
	if err != nil {
		return nil, err
	}
	questions := make([]streams.Question, len(askings))
	for i, asking := range askings {
		id, count := ids.Question{Submission: job, Key: asking.Key}, len(asking.Items())
		var body bytes.Buffer
		encoder := json.NewEncoder(&body)
		encoder.SetEscapeHTML(false) // Escaping would make markup six times as long.
		if asking.List != nil {
			err = encoder.Encode(oracle.ListQuestion{Version: 2, ID: id.String(), Job: job.Job, Criterion: criterion, Items: items[:count]})
		} else {
			err = encoder.Encode(oracle.Question{Version: 1, ID: id.String(), Job: job.Job, Criterion: criterion, A: items[0], B: items[1]})
		}
		if err != nil {
			return nil, err
		}
		items = items[count:]
		questions[i] = streams.Question{ID: id, Kind: KindOf(asking.List), Generation: asking.Generation, Body: bytes.TrimSpace(body.Bytes())}
	}
	return questions, nil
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
// between, and has the sweeper come when the new ticket is due.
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
