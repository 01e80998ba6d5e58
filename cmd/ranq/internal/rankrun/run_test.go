package rankrun

import (
	"context"
	"errors"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// request is a run of a column judge, with its journal at path.
func request(t *testing.T, path string, spec scheduler.Spec, variables ...string) Request {
	t.Helper()
	settings, err := config.Load(variables)
	testkit.Must(t, err)
	file, err := journal.New(path, spec.Criterion, "a judge")
	testkit.Must(t, err)
	view, err := file.Open(spec, false)
	testkit.Must(t, err)
	return Request{
		Spec: spec, Journal: view, Judge: judges.Choice{Kind: judges.Column, Argument: "value"},
		Config: settings, Logger: testkit.Logger(t), Stderr: io.Discard, Progress: func(scheduler.Status) {},
	}
}

func TestRunsOnASmallBudgetAddUpToTheOrderAndThenAskNothing(t *testing.T) {
	for name, variables := range map[string]func(*testing.T) []string{
		"embedded": func(*testing.T) []string { return nil },
		"shared":   func(t *testing.T) []string { return testkit.NewSystem(t).Env() },
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			path, variables := filepath.Join(t.TempDir(), "journal"), variables(t)
			spec := scheduler.Spec{Items: testkit.Items(12, 1), Algorithm: "balanced", Budget: 12}
			paid := 0
			for done := false; !done; {
				result, err := Run(testkit.Context(t), request(t, path, spec, variables...))
				if stats := result.Stats; err != nil || stats.Reused != paid || stats.Questions == 0 || stats.Questions > spec.Budget {
					t.Fatalf("after %d answers a run gave %+v, %v", paid, stats, err)
				}
				paid, done = paid+result.Stats.Answers, result.State == scheduler.Done
			}
			result, err := Run(testkit.Context(t), request(t, path, spec, variables...))
			if testkit.CheckOrder(t, result.Status, 12); err != nil || result.Stats.Questions != 0 || result.Stats.Reused != paid {
				t.Errorf("the last run gave %+v, %v", result.Stats, err)
			}
		})
	}
}

func TestAPersonWhoQuitsLeavesTheBestOrderSoFar(t *testing.T) {
	t.Parallel()
	run := request(t, os.DevNull, scheduler.Spec{Items: testkit.Items(6, 1), Parallel: 1})
	run.Judge = judges.Choice{Kind: judges.Human}
	run.Attend = func(ctx context.Context, session Session) error {
		backend := session.Backend
		lease, err := backend.Dispatcher.Lease(ctx, session.Oracle, dispatch.Holder{Term: time.Hour}, testkit.Patience)
		answer, _ := testkit.Truthful(ctx, lease.Question)
		return errors.Join(err, backend.Dispatcher.Answer(ctx, answer))
	}
	result, err := Run(testkit.Context(t), run)
	if !errors.Is(err, ErrQuit) || len(result.Ranking) != 6 || !result.Ranking[0].Unsettled || len(run.Journal.Answers()) != 1 {
		t.Errorf("got %+v, %v, and the journal has %v", result, err, run.Journal.Answers())
	}
}

func TestRepeatingASmallBudgetOnSharedServersSpendsOnlyTheEstimateOnAJudgeThatErrs(t *testing.T) {
	t.Parallel()
	system, path := testkit.NewSystem(t), filepath.Join(t.TempDir(), "journal")
	system.Judge("far", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if crc32.ChecksumIEEE([]byte(question.ID))%3 == 0 {
			question.A, question.B = question.B, question.A
		}
		return testkit.Truthful(ctx, question)
	})
	spec := scheduler.Spec{Items: testkit.Items(40, 1)}
	forecast, err := spec.Estimate()
	testkit.Must(t, err)
	spec.Budget = forecast.Questions * 9 / 10
	paid := 0
	for turn := range 2 {
		run := request(t, path, spec, system.Env()...)
		run.Judge = judges.Choice{Kind: judges.Oracle, Argument: "far"}
		result, err := Run(testkit.Context(t), run)
		if paid += result.Stats.Questions; err != nil || paid > forecast.Questions*11/10 || (turn == 1 && result.State != scheduler.Done) {
			t.Fatalf("after %d questions of the %d forecast, the job is %s: %v", paid, forecast.Questions, result.State, err)
		}
	}
}
