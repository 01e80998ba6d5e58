package jobstore_test

import (
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
)

func TestADoomedJobSendsNothingThoughItIsStillRunning(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, testkit.Redis(t)), t.Context()
	for deadline, goesOn := range map[string]bool{"0": true, "9000000000000": true, "1": false, "17x": false} {
		f.set("deadline", deadline)
		sends, err := f.PromiseSending(ctx, f.job, time.Second)
		testkit.Must(t, err)
		ended, err := f.Ended(ctx, []ids.Submission{f.job})
		testkit.Must(t, err)
		if sends != goesOn || ended[0] == goesOn {
			t.Errorf("with the deadline %q, the job sends: %t, and has ended: %t", deadline, sends, ended[0])
		}
	}
}
