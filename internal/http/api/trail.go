package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/scheduler"
)

// Trail is a job's answers, oldest first.
type Trail struct {
	Answers []scheduler.Answer `json:"answers" doc:"Every verdict and error, oldest first"`
}

// trail opens the audit trail of one of the caller's jobs.
func (s *server) trail(ctx context.Context, id string) (trail jobstore.Trail, err error) {
	record, err := s.record(ctx, id)
	if err != nil {
		return trail, err
	}
	view, err := s.store.View(ctx, record.Job)
	if err == nil {
		view.Record = record // A later job under this id may be another's, and its mark keeps it from being read.
		trail, err = s.store.Trail(ctx, view, false)
	}
	if errors.Is(err, jobstore.ErrNotFound) {
		return trail, noJob(id)
	} else if err != nil {
		return trail, fmt.Errorf("job %s: %w", id, err)
	}
	return trail, nil
}

// answerOf gives a reply the form that scheduler.Client.Answers does.
func answerOf(reply jobstore.NamedReply) scheduler.Answer {
	answer := scheduler.Answer{
		ID: reply.ID, A: reply.Shown[0], B: reply.Shown[1], Winner: reply.Winner, Error: reply.Error,
		Judge: reply.Judge, Reason: reply.Reason, Usage: reply.Usage, Time: reply.Time, Retracted: reply.TakenBack,
	}
	if reply.Asked.List != nil {
		answer.List = &scheduler.List{Shown: reply.Shown, Order: reply.Ranked}
	}
	return answer
}

func trailBody(ctx context.Context, trail jobstore.Trail) largeBody[Trail] {
	return largeBody[Trail]{func(w *jsonWriter) error {
		w.text(`{"answers":[`)
		written := 0
		err := trail.Read(ctx, func(reply jobstore.NamedReply) error {
			written = writeElements(w, written, answerOf(reply))
			return w.err
		})
		if err == nil {
			w.text("]}")
		}
		return err
	}}
}

func writeTrailCSV(ctx context.Context, w io.Writer, trail jobstore.Trail) error {
	var readErr error
	writeErr := output.StreamAnswersCSV(w, func(yield func(scheduler.Answer) bool) {
		readErr = trail.Read(ctx, func(reply jobstore.NamedReply) error {
			if !yield(answerOf(reply)) {
				return io.ErrClosedPipe
			}
			return nil
		})
	}, trail.HasLists)
	return cmp.Or(writeErr, readErr)
}
