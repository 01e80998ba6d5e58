package compat

import (
	"flag"
	"slices"
	"syscall"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "4") // Each fleet waits 30 s for the answers that the released worker has put aside.
	m.Run()
}

// answersPerShift is how many answers each job may get while one worker has it.
const answersPerShift = 6

func TestAMixedFleetFinishesEveryJob(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	old, now := released(t), today(t)

	t.Run("side by side", func(t *testing.T) {
		t.Parallel()
		f := newFleet(t, old, now, jobKinds)
		leaving := f.startWorker(old)
		f.startWorker(now)
		for _, j := range f.jobs {
			if j.kind.format == turnsNewer {
				j.allowed.Release(answersPerShift) // With more, the released worker might finish it before it turns.
			} else {
				j.allowed.Release(plenty)
			}
		}
		f.finish(slices.DeleteFunc(slices.Clone(f.jobs), func(j *job) bool { return j.kind.format != releasedFormat }))
		// The released worker puts each answer to a newer job aside for 30 s, so those end once the upgrade is over.
		leaving.Signal(t, syscall.SIGTERM)
		leaving.Wait(t)
		f.finish(slices.DeleteFunc(f.jobs, func(j *job) bool { return j.kind.format == releasedFormat }))
	})
	t.Run("from today's worker to the released one, and back", func(t *testing.T) {
		t.Parallel()
		f := newFleet(t, old, now, jobKinds)
		f.shift(now, f.advance)
		f.shift(old, f.advance)
		f.shift(now, f.finish)
	})
	t.Run("from the released worker to today's, and back", func(t *testing.T) {
		t.Parallel()
		f := newFleet(t, old, now, jobKinds)
		f.shift(old, f.advance)
		f.shift(now, f.advance)
		f.shift(old, f.finish)
		if slices.ContainsFunc(f.jobs, func(j *job) bool { return j.kind.format != releasedFormat }) {
			f.shift(now, f.finish)
		}
	})
	t.Run("to the released worker once a job has turned newer, and back", func(t *testing.T) {
		t.Parallel()
		// The plain job shows when the released worker has been at work.
		f := newFleet(t, old, now, slices.DeleteFunc(slices.Clone(jobKinds), func(kind jobKind) bool { return kind.turned == nil && kind.name != "balanced" }))
		f.shift(now, f.turn)
		f.shift(old, f.advance)
		f.shift(now, f.finish)
	})
}

func TestEitherVersionsJudgeAnswersTheOthersWorker(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	old, now := released(t), today(t)
	for name, roles := range map[string]struct{ judge, worker product }{"released judge": {old, now}, "today's judge": {now, old}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			servers := newServers(t)
			api := roles.worker.serve(t, servers)
			testkit.Start(t, roles.judge.command(t, servers, "oracle", scheduler.DefaultOracle, "--judge", "column:value"))
			api.submit(scheduler.Spec{ID: "job", Items: testkit.Items(20, 1)})
			testkit.CheckOrder(t, api.await("job", "its end", stopped), 20)
		})
	}
}
