package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/scheduler"
)

// statuses maps the errors whose messages are for the caller. The first match holds.
var statuses = []struct {
	err    error
	status int
}{
	{scheduler.ErrTooLarge, http.StatusRequestEntityTooLarge},
	{scheduler.ErrInvalid, http.StatusBadRequest},
	{dispatch.ErrInvalid, http.StatusBadRequest},
	{link.ErrUnusable, http.StatusBadRequest},
	{keys.ErrUnknown, http.StatusNotFound},
	{scheduler.ErrNotFound, http.StatusNotFound},
	{dispatch.ErrUnknown, http.StatusNotFound},
	{scheduler.ErrConflict, http.StatusConflict},
	{scheduler.ErrNewerFormat, http.StatusConflict},
	{dispatch.ErrClosed, http.StatusConflict},
	{dispatch.ErrNotHeld, http.StatusConflict},
	{dispatch.ErrNoUndo, http.StatusConflict},
	{jobstore.ErrDamaged, http.StatusInternalServerError},
}

// problem turns an error into a response. Any that is not the caller's doing is
// a server's, and worth trying again.
func (s *server) problem(ctx context.Context, err error) error {
	if known, ok := errors.AsType[huma.StatusError](err); ok {
		return known
	}
	for _, entry := range statuses {
		if errors.Is(err, entry.err) {
			return huma.NewError(entry.status, strings.TrimPrefix(err.Error(), dispatch.ErrInvalid.Error()+": "))
		}
	}
	e := exchangeOf(ctx)
	s.complain(e.request, err)
	detail := "Redis or NATS could not do this; try again"
	if e.Role == keys.Admin { // The cause may name addresses, which are not for others.
		detail += " (" + err.Error() + ")"
	}
	return unavailable(ctx, detail)
}

// complain logs a failure that is the server's, unless the caller has gone.
func (s *server) complain(r *http.Request, err error) {
	if r.Context().Err() == nil && s.complaints.Allow() {
		s.Logger.Error("a request failed", "method", r.Method, "path", r.URL.Path, "error", err)
	}
}

func noJob(id string) huma.StatusError {
	return huma.Error404NotFound(fmt.Sprintf("there is no job %.200q", id))
}

func unavailable(ctx context.Context, detail string) error {
	exchangeOf(ctx).writer.Header().Set("Retry-After", "1")
	return huma.Error503ServiceUnavailable(detail)
}

func writeProblem(w http.ResponseWriter, status int, detail string) {
	w.Header().Set("Content-Type", "application/problem+json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(huma.NewError(status, detail)) // The caller has gone.
}
