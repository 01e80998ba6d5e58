package dispatch

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// Log records one job's replies, and counts those that were not repeats. After
// an error other than ErrUnknown, they should all be offered again.
func (d *Dispatcher) Log(ctx context.Context, job ids.Submission, replies []Reply) (logged int, err error) {
	inbound := []Inbound{{Arrival: jobstore.Arrival{Job: job}, Replies: replies}}
	receipts := d.LogVerdicts(ctx, inbound)
	d.LogRest(ctx, inbound, receipts)
	return receipts[0].Logged, receipts[0].Err
}

// Inbound is one job's replies, and the arrival that their verdicts are to be the answers of.
type Inbound struct {
	jobstore.Arrival
	Replies []Reply
	// failures are the replies that LogVerdicts leaves to LogRest.
	failures []Reply
}

// slowJobs is how many jobs' orders or errors are worked on at once. Each takes round trips of its own.
const slowJobs = 8

// LogVerdicts is the first half of Log, for many jobs. Their verdicts on pairs take one round trip together.
func (d *Dispatcher) LogVerdicts(ctx context.Context, inbound []Inbound) []jobstore.Receipt {
	receipts := make([]jobstore.Receipt, len(inbound))
	var slow errgroup.Group
	slow.SetLimit(slowJobs)
	for i := range inbound {
		sort := func() error {
			inbound[i].Answers, inbound[i].failures, receipts[i].Err = d.sort(ctx, inbound[i].Replies)
			return nil
		}
		if slices.ContainsFunc(inbound[i].Replies, func(reply Reply) bool { return reply.Order != nil }) {
			slow.Go(sort)
		} else {
			_ = sort()
		}
	}
	_ = slow.Wait()

	var arrivals []jobstore.Arrival
	var places []int
	for i := range inbound {
		if len(inbound[i].Answers) > 0 {
			arrivals, places = append(arrivals, inbound[i].Arrival), append(places, i)
		}
	}
	for i, receipt := range d.Store.LogAnswers(ctx, arrivals...) {
		receipt.Err = unknown(receipt.Err)
		receipts[places[i]] = receipt
		if receipt.Logged > 0 {
			d.Metrics.Answers.WithLabelValues(metrics.Oracle(receipt.Oracle)).Add(float64(receipt.Logged))
		}
	}
	return receipts
}

// LogRest is the second half, for errors and repeats, and brings the receipts up to date.
// It can be slow, so any advances that have begun should be saved first.
func (d *Dispatcher) LogRest(ctx context.Context, inbound []Inbound, receipts []jobstore.Receipt) {
	var slow errgroup.Group
	slow.SetLimit(slowJobs)
	for i := range inbound {
		if receipt := &receipts[i]; receipt.Err == nil && receipt.Logged < len(inbound[i].Replies) {
			slow.Go(func() error { receipt.Err = d.logRest(ctx, inbound[i], receipt); return nil })
		}
	}
	_ = slow.Wait()
}

// sort parts replies into verdicts and failures. It leaves out an order whose question is closed.
func (d *Dispatcher) sort(ctx context.Context, replies []Reply) (verdicts []jobstore.Event, failures []Reply, err error) {
	for _, reply := range replies {
		switch err := d.resolve(ctx, &reply); {
		case errors.Is(err, ErrClosed):
		case errors.Is(err, ErrInvalid):
			reply.Event.Error = strings.TrimPrefix(err.Error(), "invalid: ")
			failures = append(failures, reply)
		case err != nil:
			return nil, nil, err
		case reply.Event.Error != "":
			failures = append(failures, reply)
		default:
			verdicts = append(verdicts, reply.Event)
		}
	}
	return verdicts, failures, nil
}

// logRest deals with a job's replies that were not logged as verdicts: errors, misfits and repeats.
func (d *Dispatcher) logRest(ctx context.Context, inbound Inbound, receipt *jobstore.Receipt) error {
	failures := inbound.failures
	for _, event := range inbound.Answers {
		if len(receipt.Misfits) > 0 && slices.Contains(receipt.Misfits, event.Question.String()) {
			event.Winner, event.Error = "", `the question is a list, and its answer needs an "order", not a "winner"`
			failures = append(failures, Reply{Job: inbound.Job, Event: event})
		}
	}
	for _, reply := range failures {
		if err := d.logError(ctx, reply); err == nil {
			receipt.Logged++
		} else if !errors.Is(err, ErrClosed) {
			return err
		}
	}
	d.Metrics.DroppedAnswers.Add(float64(len(inbound.Replies) - receipt.Logged))
	// Whoever logged a repeat first may have died before the advance, or before publishing what followed.
	return d.Store.Alarm(ctx, inbound.Job.Job, jobstore.PublishGrace)
}

// resolve turns a reply's Order, if it has one, into its event's verdict. An
// order of a pair's two items is a winner.
func (d *Dispatcher) resolve(ctx context.Context, reply *Reply) error {
	if reply.Order == nil {
		return nil
	}
	seen, err := d.Store.InspectQuestion(ctx, reply.ID())
	if err != nil {
		return unknown(err)
	}
	asked := jobstore.Question{Key: reply.Event.Question, List: seen.Tickets[reply.Event.Question].List}
	items, err := d.Store.Items(ctx, reply.Job, asked.Items())
	if err != nil {
		return unknown(err)
	}
	shown := make([]string, len(items))
	for i, item := range items {
		shown[i] = item.ID
	}
	places, err := ids.CheckOrder(reply.Order, shown)
	if err != nil {
		return fmt.Errorf("%w: %w", ErrInvalid, err)
	}
	reply.Order = nil
	if asked.List == nil {
		reply.Event.Winner = [...]oracle.Winner{oracle.A, oracle.B}[places[0]]
		return nil
	}
	for _, place := range places {
		reply.Event.Order = append(reply.Event.Order, asked.List[place])
	}
	return nil
}

// logError has the question asked again after a wait, or gives it up.
func (d *Dispatcher) logError(ctx context.Context, reply Reply) error {
	var oracleName string
	err := d.amend(ctx, reply.ID(), func(seen jobstore.Inspection, change *jobstore.Amendment) error {
		ticket := &change.Ticket
		if ticket.Erred {
			return ErrClosed
		}
		oracleName, change.Event = seen.Oracle, new(reply.Event)
		ticket.Erred, ticket.Leased, ticket.Holder = true, false, ""
		ticket.Errors++
		ticket.Due = seen.Now.Add(min(firstBackoff<<min(ticket.Errors-1, 20), lastBackoff)).UnixMilli()
		attempts := cmp.Or(d.MaxAttempts, DefaultMaxAttempts)
		if ticket.List != nil {
			attempts = min(attempts, listAttempts)
		}
		if reply.Permanent || ticket.Errors >= attempts {
			giveUp(change)
		}
		return nil
	})
	if err == nil {
		d.Metrics.JudgeErrors.WithLabelValues(metrics.Oracle(oracleName)).Inc()
	}
	return err
}

// giveUp has an amendment, which has an event, close its question as refused.
func giveUp(change *jobstore.Amendment) {
	change.Close, change.Event.Refused, change.Event.Retracted = true, true, []ids.Key{change.Key}
}

// CountLoss notes in an amendment that its question left NATS and no reply came.
// A judge may be paid each time, and the fault is the judge's and not the
// question's. So too many losses pause the job, until a resume asks it again.
func (d *Dispatcher) CountLoss(ctx context.Context, seen jobstore.Inspection, change *jobstore.Amendment) error {
	change.Ticket.Losses++
	if change.Ticket.Losses < cmp.Or(d.MaxAttempts, DefaultMaxAttempts) {
		return nil
	}
	items, err := d.Store.Items(ctx, seen.Submission, []int{change.Key.A, change.Key.B})
	if err != nil {
		return unknown(err)
	}
	change.Ticket.Stuck, change.Ticket.Due = true, seen.Now.UnixMilli()
	change.Pause = &jobstore.Condition{Cause: jobstore.CauseJudge, Reason: fmt.Sprintf(
		"no judge could compare %.80q and %.80q (it was taken %d times, and no answer came; "+
			"a judge must publish its answer before it acknowledges the question)", items[0].ID, items[1].ID, change.Ticket.Losses)}
	return nil
}
