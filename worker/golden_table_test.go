package worker_test

import (
	"encoding/json"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func TestTheGoldenJobWithHiddenColumnsResumes(t *testing.T) {
	t.Parallel()
	path, ctx := filepath.Join("testdata", "v2", "table.json"), testkit.Context(t)
	table := &scheduler.Table{Columns: []scheduler.Column{{Name: "author", Hidden: true, ID: true}, {Name: "text"}}}
	spec := scheduler.Spec{ID: "golden", Items: testkit.Items(3, 1), Table: table}
	for _, item := range spec.Items {
		table.Rows = append(table.Rows, []string{item.ID, item.Text})
	}
	if *update {
		system := testkit.NewSystem(t)
		system.Submit(spec)
		job, err := json.MarshalIndent(testkit.DumpKeys(t, system.Redis, "ranq:*"), "", " ")
		testkit.Must(t, errors.Join(err, os.WriteFile(path, backdated(job), 0o644)))
	}
	text, err := os.ReadFile(path)
	var keys testkit.Keys
	testkit.Must(t, errors.Join(err, json.Unmarshal(text, &keys)))
	system := testkit.NewSystem(t)
	keys.Restore(t, system.Redis)
	system.Submit(spec) // The same spec is the same job.
	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	if best := system.Finish("golden", 3).Ranking[0]; !slices.Equal(best.Cells, []string{"i0", "0"}) {
		t.Errorf("the organiser gets %+v", best)
	}
	status, err := system.Client.ForJudges().Get(ctx, "golden")
	testkit.Must(t, err)
	if best := status.Ranking[0]; best.ID == "i0" || !slices.Equal(best.Cells, []string{"0"}) {
		t.Errorf("a judge gets %+v", best)
	}
}
