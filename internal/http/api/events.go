package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/scheduler"
)

// DefaultKeepAlive is well within a proxy's idle timeout.
const DefaultKeepAlive = 15 * time.Second

// The names of the events.
const (
	StatusEvent = "status"
	ErrorEvent  = "error"
)

// change is one step of a watch.
type change struct {
	status scheduler.Status
	err    error
}

func (s *server) addEventRoute() {
	add(s, route{
		pattern: "GET /v1/jobs/{id}/events", id: "watchJob", summary: "Follow a job until it stops running", allow: submitters | readers | viewers,
		responses: textResponse("text/event-stream",
			"A status event now and after each change; only the last has the ranking. An error event ends the stream early."),
	}, s.watch)
}

func (s *server) watch(ctx context.Context, job *jobPath) (*huma.StreamResponse, error) {
	watching, stop := s.untilStopping(ctx)
	changes := make(chan change)
	go func() {
		defer close(changes)
		for status, err := range s.results(ctx).InParts().Watch(watching, job.ID) {
			if watching.Err() != nil {
				return
			}
			select {
			case changes <- change{status, err}:
			case <-watching.Done():
			}
		}
	}()
	// The first change comes before the headers, so that a job that is not there is a 404.
	first, got := <-changes
	if !got {
		first.err = unavailable(ctx, draining)
	}
	if first.err != nil {
		stop()
		return nil, first.err
	}
	return &huma.StreamResponse{Body: func(huma.Context) {
		defer stop()
		s.stream(ctx, first, changes)
	}}, nil
}

func (s *server) stream(ctx context.Context, first change, changes <-chan change) {
	w := exchangeOf(ctx).writer
	w.Header().Set("Content-Type", "text/event-stream")
	w.Header().Set("X-Accel-Buffering", "no")
	for err := s.writeEvent(ctx, w, first); err == nil && http.NewResponseController(w).Flush() == nil; {
		select {
		case next, open := <-changes:
			if !open {
				return
			}
			if s.endIfRevoked(ctx, w) {
				return
			}
			err = s.writeEvent(ctx, w, next)
		case <-time.After(cmp.Or(s.KeepAlive, DefaultKeepAlive)):
			if s.endIfRevoked(ctx, w) {
				return
			}
			_, err = io.WriteString(w, ": waiting\n\n")
		}
	}
}

// endIfRevoked writes the error event for a caller whose key or link has ended since
// the stream began. A Redis that cannot say does not end it: a watch outlasts outages.
func (s *server) endIfRevoked(ctx context.Context, w io.Writer) bool {
	_, err := s.identify(ctx, exchangeOf(ctx).request.Header.Get("Authorization"))
	refusal, ok := errors.AsType[huma.StatusError](err)
	if !ok || refusal.GetStatus() != http.StatusUnauthorized {
		return false
	}
	_ = s.writeEvent(ctx, w, change{err: err}) // The stream ends either way.
	return true
}

func (s *server) writeEvent(ctx context.Context, w io.Writer, c change) error {
	if c.err != nil {
		data, err := json.Marshal(s.problem(ctx, c.err))
		if err == nil {
			_, err = fmt.Fprintf(w, "event: %s\ndata: %s\n\n", ErrorEvent, data)
		}
		return err
	}
	_, _ = io.WriteString(w, "event: "+StatusEvent+"\ndata: ") // If it fails, so does the rest.
	if err := statusBody(ctx, c.status).writeTo(w); err != nil {
		return err
	}
	_, err := io.WriteString(w, "\n\n")
	return err
}
