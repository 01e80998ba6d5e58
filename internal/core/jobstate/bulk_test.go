package jobstate

import (
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/core/jobstore"
)

func TestBulkCountsTextsAndOpenQuestions(t *testing.T) {
	t.Parallel()
	const want = 10
	long := strings.Repeat("x", want*itemBytes)
	for name, job := range map[string]struct {
		settings jobstore.Settings
		known    jobstore.Known
	}{
		"criterion":      {settings: jobstore.Settings{Criterion: long}},
		"notice":         {settings: jobstore.Settings{Notice: long}},
		"columns":        {settings: jobstore.Settings{Columns: []jobstore.Column{{Name: long}}}},
		"metadata":       {settings: jobstore.Settings{Metadata: map[string]string{"key": long}}},
		"judges":         {known: jobstore.Known{Judges: []string{long}}},
		"open questions": {settings: jobstore.Settings{Parallel: want * itemBytes / openBytes}},
	} {
		job.settings.Items, job.settings.Algorithm, job.settings.Parallel = 100, "adaptive", max(job.settings.Parallel, 1)
		d := newDriver(t, job.settings, job.known, 0)
		d.ask()
		restored := must(Restore(job.settings, must(d.Snapshot())))
		if d.Bulk() != want || restored.Bulk() != want || d.Size() != 100 {
			t.Errorf("%s: the bulk is %d, and %d once restored, beside a size of %d; want %d and 100", name, d.Bulk(), restored.Bulk(), d.Size(), want)
		}
	}
}
