package robust

import (
	"reflect"
	"slices"
	"testing"

	"github.com/ranq/ranq/algo/internal/plan"
	"github.com/ranq/ranq/algo/internal/sim/noisy"
)

func TestStopsEarlyOnlyWhenMoreCannotHelp(t *testing.T) {
	const items, budget = 12, 1500
	for _, c := range []struct {
		name          string
		model         noisy.Model
		repeatsItself bool
		least, most   int
	}{
		{"never wrong", noisy.Model{}, false, items, 80},
		{"always ties", noisy.Model{Margin: 99}, false, items, 50},
		{"always picks the first", noisy.Model{Shift: 99}, false, items, 50},
		{"repeats itself", noisy.Model{Noise: 1}, true, 100, 250},
		{"noisy", noisy.Model{Noise: 1}, false, budget, budget},
	} {
		for seed := range 3 {
			rng := seeded(seed)
			scores := noisy.Scores(items, rng)
			judge := c.model.Judge(scores, rng)
			if c.repeatsItself {
				judge = judge.Deterministic()
			}
			p := New(plan.Problem{Items: items, Top: items, Budget: budget, Seed: rng.Uint64()})
			if questions, _ := noisy.Run(p, judge, 16, rng); !p.Done() || questions < c.least || questions > c.most {
				t.Errorf("%s, seed %d: done %v after %d questions, want %d to %d", c.name, seed, p.Done(), questions, c.least, c.most)
			}
			if c.model == (noisy.Model{}) && !slices.Equal(p.Order(), noisy.Order(scores)) {
				t.Errorf("seed %d: stopped at %v, want %v", seed, p.Order(), noisy.Order(scores))
			}
		}
	}
}

func TestStopsEarlyWhenEqualItemsAreGrouped(t *testing.T) {
	const items, groups = 60, 4
	rng := seeded(1)
	scores, problem := make([]float64, items), whole(items, rng)
	for item := range scores {
		scores[item] = float64(item % groups)
	}
	p := New(problem)
	questions, _ := noisy.Run(p, noisy.Model{Margin: 0.01}.Judge(scores, rng), 16, rng)
	if got, want := noisy.Tau(p.Order(), scores), noisy.Tau(noisy.Order(scores), scores); questions > problem.Budget*3/4 || got != want {
		t.Errorf("%d of %d questions gave tau %v, want %v", questions, problem.Budget, got, want)
	}
}

func TestAFinishedJobsAnswersAreEnoughForItsRerun(t *testing.T) {
	early := 0
	for seed := range 70 {
		rng := seeded(seed)
		problem, judge := anyJob(rng)
		rerun, first := problem, New(problem)
		noisy.Run(first, func(a, b int) plan.Answer {
			rerun.Prior = append(rerun.Prior, judge(a, b))
			return rerun.Prior[len(rerun.Prior)-1]
		}, rng.IntN(17), rng)
		if len(rerun.Prior) < problem.Budget {
			early++
		}
		again := New(rerun)
		if !again.Done() || !slices.Equal(again.Order(), first.Order()) || !reflect.DeepEqual(again.Fit(), first.Fit()) {
			t.Fatalf("seed %d: done %v with %v, want %v and the same fit", seed, again.Done(), again.Order(), first.Order())
		}
	}
	if early < 5 {
		t.Errorf("only %d jobs stopped before their budget", early)
	}
}
