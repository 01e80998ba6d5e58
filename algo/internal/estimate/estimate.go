// Package estimate forecasts a job after the paper's appendix on sampling: it
// draws a roughly uniform order among those that are still possible, and counts
// the questions of a dry run. The paper promises a constant factor. That balanced
// comes within a few percent of log2 T, and so measures it, is a heuristic.
package estimate

import (
	"math"
	"math/rand/v2"

	"github.com/ranq/ranq/algo/internal/balanced"
	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/plan"
	"github.com/ranq/ranq/algo/internal/sim"
)

// Start makes a planner for a problem.
type Start func(plan.Problem) (plan.Planner, error)

// Cost is the mean cost of a job.
type Cost struct{ Questions, Rounds float64 }

const (
	// samplingSteps bounds the items and arcs that drawing the orders may visit.
	samplingSteps = 1 << 26
	sweepsMax     = 2000
	// dryRunSize is how many questions are worth simulating.
	dryRunSize = 20_000
	samplesMax = 8
)

// Job is a problem with some orders drawn for it.
type Job struct {
	problem plan.Problem
	// graph holds the known comparisons and prior answers, without those that close a cycle.
	graph  *dag.Graph
	orders [][]int32
	rng    *rand.Rand
}

// New draws the orders: several for a small job, where luck matters, and one for a large.
func New(problem plan.Problem) *Job {
	g, _, err := dag.FromProblem(problem)
	if err != nil {
		arcs := make([]dag.Arc, 0, len(problem.Known)+len(problem.Prior))
		for _, c := range problem.Known {
			arcs = append(arcs, dag.ArcOf(c))
		}
		for _, answer := range problem.Prior {
			arcs = append(arcs, dag.ArcOf(answer.Comparison))
		}
		g, _ = dag.Empty(problem.Items).With(arcs)
	}
	j := &Job{problem: problem, graph: g, rng: sim.Rand(problem.Seed)}
	size := 1 + g.Items() + g.Size()
	samples := min(max(dryRunSize/(size+int(g.Work(g.Guess(), g.Items()))), 1), samplesMax)
	// A chain of n items takes about n*n/10 sweeps to forget where it started.
	chain := min(g.Items(), sweepsMax)
	sweeps := 8 + min(samplingSteps/(2*size*samples), chain*chain/4, sweepsMax)
	if g.Size() == 0 {
		sweeps = 1
	}
	for range samples {
		j.orders = append(j.orders, g.Sample(j.rng, sweeps))
	}
	return j
}

// Log2T returns log2 of the number of whole orders that are still possible.
func (j *Job) Log2T() (log2T float64, exact bool, err error) {
	switch items := j.graph.Items(); {
	case j.graph.Size() == 0:
		return sim.Log2Factorial(items), true, nil
	case items <= dag.CountedMax:
		return math.Log2(float64(j.graph.Count())), true, nil
	case len(dag.NewGrowing(j.graph).Settle(items)) == items:
		return 0, true, nil
	}
	const overhead = 1.02 // balanced's questions for each bit, with no limit on the window
	cost, err := j.balanced(j.graph.Items(), 0)
	return max(cost.Questions/overhead, 1), false, err
}

// Balanced forecasts the balanced planner.
func (j *Job) Balanced() (Cost, error) { return j.balanced(j.problem.Top, j.problem.Parallel) }

func (j *Job) balanced(top, parallel int) (Cost, error) {
	items, work := j.graph.Items(), j.graph.Work(j.orders[0], top)
	if items > 2*blockItems && (work > dryRunSize || items+j.graph.Size() > graphSizeMax) {
		return j.scaled(top, parallel, work)
	}
	problem := problemOf(items, j.graph.Arcs(), j.problem.Seed)
	problem.Top, problem.Parallel = top, parallel
	return mean(balanced.New, problem, j.orders, truthful)
}

// Paper forecasts one of the paper's planners, which are quick enough to run in full.
func (j *Job) Paper(start Start) (Cost, error) { return mean(start, j.problem, j.orders, truthful) }

// Robust forecasts a planner that spends a budget. Its judge errs now and then,
// since one that never does would let it stop early.
func (j *Job) Robust(start Start) (Cost, error) {
	fallible := func(order []int32) sim.Judge {
		judge := truthful(order)
		return func(pair plan.Pair) plan.Answer {
			return sim.Verdict(pair, (judge(pair).Winner == pair.A) != (j.rng.IntN(10) == 0))
		}
	}
	p := j.problem
	left := p.Budget - len(p.Prior)
	if left <= 0 {
		return Cost{}, nil
	}
	const smallItems, smallBudget = 200, 4000
	if p.Items+len(p.Known)+p.Budget <= smallBudget {
		return mean(start, p, j.orders[:1], fallible)
	}
	// A large job spends all of its budget. A small one shows in how many rounds.
	small := plan.Problem{Items: min(p.Items, smallItems), Seed: p.Seed}
	small.Top = max(p.Top*small.Items/p.Items, 1)
	small.Budget = min(max(left*small.Items/p.Items, 1), smallBudget)
	cost, err := mean(start, small, [][]int32{dag.Empty(small.Items).Sample(j.rng, 1)}, fallible)
	if small.Items == p.Items && cost.Questions < float64(small.Budget) {
		left = int(cost.Questions)
	}
	if cost.Questions = float64(left); p.Parallel > 0 {
		cost.Rounds = max(cost.Rounds, math.Ceil(cost.Questions/float64(p.Parallel)))
	}
	return cost, err
}

func problemOf(items int, arcs []dag.Arc, seed uint64) plan.Problem {
	known := make([]plan.Comparison, len(arcs))
	for i, arc := range arcs {
		known[i] = plan.Comparison{Winner: int(arc.Better), Loser: int(arc.Worse)}
	}
	return plan.Problem{Items: items, Known: known, Top: items, Seed: seed}
}

func truthful(order []int32) sim.Judge {
	place := dag.Places(order)
	return func(p plan.Pair) plan.Answer { return sim.Verdict(p, place[p.A] < place[p.B]) }
}

// mean runs a planner once for each order.
func mean(start Start, problem plan.Problem, orders [][]int32, judge func([]int32) sim.Judge) (Cost, error) {
	var total Cost
	for _, order := range orders {
		planner, err := start(problem)
		if err != nil {
			return Cost{}, err
		}
		result, err := sim.Run(planner, judge(order), problem.Parallel)
		if err != nil {
			return Cost{}, err
		}
		total.Questions += float64(result.Questions)
		total.Rounds += float64(result.Rounds)
	}
	return Cost{total.Questions / float64(len(orders)), total.Rounds / float64(len(orders))}, nil
}
