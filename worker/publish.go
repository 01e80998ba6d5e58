package worker

import (
	"context"
	"errors"
	"time"

	"github.com/ranq/ranq/internal/bus"
	"github.com/ranq/ranq/internal/desk"
	"github.com/ranq/ranq/internal/question"
	"github.com/ranq/ranq/internal/store"
	"github.com/ranq/ranq/scheduler"
)

// publish puts questions on NATS, as desk.Publish does. It takes them back if
// their job ended meanwhile, and stops a job whose questions can never be sent.
func (w *worker) publish(ctx context.Context, record store.Record, criterion string, askings []desk.Asking, known time.Time) ([]question.Key, error) {
	repeats, publishErr := w.desk.Publish(ctx, record, criterion, askings, known)
	now, err := w.store.Record(ctx, record.Job)
	switch {
	case errors.Is(err, store.ErrNotFound), err == nil && (now.Mark != record.Mark || now.Finished()):
		return nil, w.bus.Withdraw(ctx, record.Oracle, record.Submission)
	case err != nil:
		return nil, errors.Join(publishErr, err)
	case errors.Is(publishErr, store.ErrDamaged):
		return nil, w.store.Order(ctx, now, store.Order{Standing: failure(scheduler.CauseDamage, publishErr.Error()), Budget: now.Budget})
	case errors.Is(publishErr, bus.ErrTooLarge):
		paused := store.Standing{State: store.Paused, Cause: string(scheduler.CauseJudge), Reason: publishErr.Error()}
		return nil, w.store.Order(ctx, now, store.Order{Standing: paused, Budget: now.Budget})
	}
	return repeats, publishErr
}
