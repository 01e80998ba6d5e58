package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/algo/internal/plan"
	"github.com/ranq/ranq/algo/internal/sim"
	"github.com/ranq/ranq/algo/internal/sim/noisy"
)

// robustWindow is the command line's default.
const robustWindow = 16

// noisyItems is the size of a job with a fallible judge.
func (b *bench) noisyItems() int { return b.items / 10 }

// sample holds one figure from each trial.
type sample []float64

func (s *sample) add(v float64) { *s = append(*s, v) }

func (s sample) mean() (mean float64) {
	for _, v := range s {
		mean += v / float64(len(s))
	}
	return mean
}

// String gives the mean and its standard error.
func (s sample) String() string {
	mean, squares, n := s.mean(), 0.0, float64(len(s))
	for _, v := range s {
		squares += (v - mean) * (v - mean)
	}
	return decimal(mean, 3) + " ± " + decimal(math.Sqrt(squares/n/max(n-1, 1)), 3)
}

// trials is what robust made of one kind of judge in one setting.
type trials struct{ tau, found, questions, rounds, held, width, exact, noise, lean sample }

// add runs robust once. The problem needs only its Top, Parallel and Budget.
func (t *trials) add(problem algo.Problem, judge noisy.Judge, scores []float64, rng *rand.Rand) error {
	problem.Items, problem.Algorithm, problem.Seed = len(scores), algo.Robust, rng.Uint64()
	p, err := algo.New(problem)
	if err != nil {
		return err
	}
	result, err := sim.Run(asker{p}, func(pair plan.Pair) plan.Answer { return judge(pair.A, pair.B) }, problem.Parallel)
	if err != nil {
		return err
	}
	order, truth := p.Order(), noisy.Order(scores)
	fit, _ := p.Fit()
	t.tau.add(noisy.Tau(order, scores))
	t.questions.add(float64(result.Questions))
	t.rounds.add(float64(result.Rounds))
	t.noise.add(fit.Noise)
	t.lean.add(fit.Lean)
	for place, item := range truth[:len(order)] {
		s := fit.Scores[item]
		t.found.add(indicator(slices.Contains(order, item)))
		t.exact.add(indicator(order[place] == item))
		t.held.add(indicator(s.Best <= place+1 && place+1 <= s.Worst))
		t.width.add(float64(s.Worst - s.Best + 1))
	}
	return nil
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// accuracy compares the methods on one kind of judge.
type accuracy struct {
	mergeSort, randomPairs sample
	// robust is at the budgets B and 2B.
	robust [2]trials
}

func (a *accuracy) add(judge noisy.Judge, scores []float64, rng *rand.Rand) error {
	items := len(scores)
	floor := int(math.Ceil(sim.Log2Factorial(items)))
	sorted, _ := noisy.MergeSort(items, judge, rng)
	a.mergeSort.add(noisy.Tau(sorted, scores))
	a.randomPairs.add(noisy.Tau(noisy.RandomPairs(items, floor, judge, rng), scores))
	for i := range a.robust {
		if err := a.robust[i].add(algo.Problem{Parallel: robustWindow, Budget: (i + 1) * floor}, judge, scores, rng); err != nil {
			return err
		}
	}
	return nil
}

var accuracyHead = []string{"Judge", "merge sort (about B)", "random pairs, B", "`robust`, B", "`robust`, 2B", "Target at B; 2B", "Result"}

func (a *accuracy) row(r *report, judge string, least [2]float64) []string {
	once, twice := a.robust[0].tau, a.robust[1].tau
	return []string{
		judge, decimal(a.mergeSort.mean(), 3), decimal(a.randomPairs.mean(), 3), once.String(), twice.String(),
		fmt.Sprintf("≥ %.3f; %.3f", least[0], least[1]), r.verdict(once.mean() >= least[0] && twice.mean() >= least[1]),
	}
}

// eachSeed draws scores and a judge for each seed.
func (b *bench) eachSeed(model noisy.Model, try func(noisy.Judge, []float64, *rand.Rand) error) error {
	for seed := range b.seeds {
		rng := sim.Rand(uint64(seed + 1))
		scores := noisy.Scores(b.noisyItems(), rng)
		if err := try(model.Judge(scores, rng), scores, rng); err != nil {
			return err
		}
	}
	return nil
}

// tauTargets are the least tau at B and at 2B, for each of noisy.Models.
var tauTargets = [][2]float64{{0.955, 0.989}, {0.891, 0.966}, {0.816, 0.925}, {0.889, 0.929}, {0.801, 0.861}}

func (b *bench) simulatedJudges(r *report) error {
	taus := [][]string{accuracyHead}
	intervals := [][]string{{"Judge", "Budget", "Items at their true rank", "Ranks in an interval", "Intervals that hold it", "Result"}}
	honest := func(held sample) string { return r.verdict(held.mean() >= 0.85 && held.mean() <= 0.97) }
	var allHeld sample
	for i, model := range noisy.Models() {
		var a accuracy
		if err := b.eachSeed(model, a.add); err != nil {
			return err
		}
		taus = append(taus, a.row(r, model.Name, tauTargets[i]))
		for j, budget := range []string{"B", "2B"} {
			t := a.robust[j]
			intervals = append(intervals, []string{
				model.Name, budget, percent(t.exact.mean()), decimal(t.width.mean(), 1), percent(t.held.mean()), honest(t.held),
			})
			allHeld = append(allHeld, t.held...)
		}
	}
	r.paragraph("### Fallible judges, simulated\n\nKendall's tau against the true order of %d items with N(0, 1) scores, at %d open: means over %d\n"+
		"seeds, with their standard errors. B is log2 n! rounded up, and 2B is the default budget. Noise is the\n"+
		"deviation of a Gaussian error in the gap between two scores. Random pairs are ranked by a Bradley-Terry fit.",
		b.noisyItems(), robustWindow, b.seeds)
	r.table(taus)
	r.paragraph("The target for the 90%% rank intervals is to hold the true rank 85-97%% of the time. An interval always\n" +
		"includes the rank given, so a ranking that is right, or nearly so, overshoots.")
	r.table(append(intervals, []string{"all five", "both", "", "", percent(allHeld.mean()), honest(allHeld)}))
	return b.robustSettings(r)
}

func (b *bench) robustSettings(r *report) error {
	const top = 10
	rows := [][]string{{"Judge", "Tau, 1 open", "Tau, no limit", "Questions / rounds, no limit", "Noise", "Lean", "Top 10 found"}}
	for _, model := range append(noisy.Models(), noisy.Leaning()) {
		var single, free, best trials
		err := b.eachSeed(model, func(judge noisy.Judge, scores []float64, rng *rand.Rand) error {
			return errors.Join(
				single.add(algo.Problem{Parallel: 1}, judge, scores, rng),
				free.add(algo.Problem{}, judge, scores, rng),
				best.add(algo.Problem{Parallel: robustWindow, Top: top}, judge, scores, rng))
		})
		if err != nil {
			return err
		}
		rows = append(rows, []string{
			model.Name, decimal(single.tau.mean(), 3), decimal(free.tau.mean(), 3),
			cost{questions: free.questions.mean(), rounds: free.rounds.mean()}.String(),
			decimal(free.noise.mean(), 2), decimal(free.lean.mean(), 2), percent(best.found.mean()),
		})
	}
	r.paragraph("`robust` at its default budget in other settings, with its estimates of the judge. The leaning judge's\n"+
		"true lean is 0.23. The last column is the share of the true top 10 that `--top 10` finds with a budget of %d.",
		algo.DefaultBudget(b.noisyItems(), top))
	r.table(rows)
	return nil
}
