package worker

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"strings"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/tasks"
	"github.com/ranq/ranq/internal/core/webhook"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/scheduler"
)

const (
	// deliveryLife is how long a webhook's event is tried.
	deliveryLife = 24 * time.Hour
	// maxEventBytes is the size of event beyond which the ranking is linked, and not sent.
	maxEventBytes = 64 << 10
)

// event is the body of a webhook.
type event struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"timestamp"`
	Data      eventData `json:"data"`
}

type eventData struct {
	scheduler.Status
	RankingURL string `json:"ranking_url,omitempty"`
}

// queueEvent queues the event of a job's latest stop, if that is still owed.
// A job that is already running again owes none.
func (w *worker) queueEvent(ctx context.Context, record jobstore.Record) error {
	if record.Stops == record.StopsQueued || record.State == jobstore.Running {
		return nil
	}
	id := cmp.Or(record.OwnID, record.Job)
	status, err := w.jobs.ForOwner(record.Owner).InParts().Get(ctx, id)
	whole := true
	if err == nil {
		status, whole, err = lastNeededPart(ctx, status)
	}
	switch {
	case errors.Is(err, jobstore.ErrDamaged):
		status = scheduler.Status{ID: id, State: scheduler.State(record.State), Cause: scheduler.Cause(record.Cause), Reason: record.Reason, Updated: record.Updated}
	case errors.Is(err, scheduler.ErrNotFound):
		return nil
	case err != nil:
		return err
	case string(status.State) != record.State:
		return nil // The change brings another look.
	}
	body, err := w.eventBody(status, whole)
	if err != nil {
		return err
	}
	delivery := tasks.Delivery{Job: record.Job, Mark: record.Mark, Stop: record.Stops, URL: record.Webhook, Queued: time.Now().UTC(), Body: body}
	if err := w.store.Tasks().PushDelivery(ctx, delivery); err != nil {
		return err
	}
	return w.store.SetStopQueued(ctx, record.Submission, record.Stops)
}

// lastNeededPart returns a status that will do for an event, and whether it has the whole ranking.
// It reads on in a long one only for sentences, which may quote ids from any part.
func lastNeededPart(ctx context.Context, status scheduler.Status) (last scheduler.Status, whole bool, err error) {
	parts := 0
	for last, err = range status.Parts(ctx) {
		parts++
		if parts > 1 && last.Reason == "" && len(last.Warnings) == 0 {
			break
		}
	}
	return last, parts == 1, err
}

func (w *worker) eventBody(status scheduler.Status, whole bool) ([]byte, error) {
	status.Webhook = nil
	told := event{"job." + string(status.State), status.Updated, eventData{Status: status}}
	body, err := json.Marshal(told)
	if err != nil || (whole && len(body) <= maxEventBytes) {
		return body, err
	}
	told.Data.Ranking, told.Data.RankingURL = []scheduler.Ranked{}, strings.TrimRight(w.options.URL, "/")+"/v1/jobs/"+status.ID
	return json.Marshal(told)
}

// queueEventAfter is queueEvent for a job that an advance has just saved as stopped.
func (w *worker) queueEventAfter(ctx context.Context, saved jobstore.Record) error {
	if saved.Webhook == "" {
		return nil
	}
	record, err := w.store.Record(ctx, saved.Job)
	if err != nil {
		return err
	}
	return w.queueEvent(ctx, record)
}

// callWebhook makes one attempt, and notes it in the job's status. Its error asks for another.
func (w *worker) callWebhook(ctx context.Context, delivery tasks.Delivery, attempt int) error {
	err := w.sender.Send(ctx, delivery.URL, delivery.ID(), delivery.Body)
	noted := jobstore.Delivery{State: string(scheduler.DeliveryDelivered), Attempts: attempt, Tried: time.Now().UTC().Truncate(time.Millisecond)}
	switch {
	case err == nil:
	case errors.Is(err, webhook.ErrFinal), time.Since(delivery.Queued) > deliveryLife:
		w.options.Logger.Warn("giving up a webhook", "job", delivery.Job, "attempts", attempt, "error", err)
		noted.State, noted.Error, err = string(scheduler.DeliveryFailed), err.Error(), nil
	default:
		noted.State, noted.Error = string(scheduler.DeliveryPending), err.Error()
	}
	noteErr := w.store.SetDelivery(ctx, ids.Submission{Job: delivery.Job, Mark: delivery.Mark}, delivery.Stop, noted)
	if errors.Is(noteErr, jobstore.ErrNotFound) {
		return err
	}
	return errors.Join(err, noteErr)
}
