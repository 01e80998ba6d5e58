package jobstore_test

import (
	"errors"
	"io"
	"testing"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
)

func TestATrailIsOfOneMomentOrFails(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, testkit.Redis(t)), t.Context()
	f.answer(first)
	view, err := f.View(ctx, "j")
	testkit.Must(t, err)
	trail, err := f.Trail(ctx, view, false)
	testkit.Must(t, err)
	f.answer(second)
	var shown []string
	collect := func(reply jobstore.NamedReply) error {
		shown = append(shown, reply.Shown...)
		return nil
	}
	if err := trail.Read(ctx, collect); err != nil || len(shown) != 2 || shown[0] != "x" || shown[1] != "y" {
		t.Errorf("got %q, %v; want the first answer alone", shown, err)
	}
	if err := trail.Read(ctx, func(jobstore.NamedReply) error { return io.ErrClosedPipe }); !errors.Is(err, io.ErrClosedPipe) {
		t.Errorf("a visit that failed gives %v", err)
	}
	testkit.Must(t, f.Delete(ctx, view.Record))
	testkit.Must(t, f.Create(ctx, draft))
	if err := trail.Read(ctx, collect); !errors.Is(err, jobstore.ErrNotFound) {
		t.Errorf("the trail of a job that was replaced gives %v", err)
	}
}
