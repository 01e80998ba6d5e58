// Package sim runs planners against simulated judges, for tests and benchmarks.
package sim

import (
	"math"
	"math/rand/v2"

	"github.com/ranq/ranq/algo/internal/plan"
)

// Case is a problem together with the order that it hides.
type Case struct {
	Items int
	Known []plan.Comparison
	// Order is the hidden order, best first: uniform among those that Known allows.
	Order []int
	// Log2T is exact.
	Log2T float64
	Seed  uint64
}

// Problem asks for the whole order, with no limit on open questions.
func (c Case) Problem() plan.Problem {
	return plan.Problem{Items: c.Items, Known: c.Known, Top: c.Items, Seed: c.Seed}
}

// Judge returns a judge that follows the hidden order.
func (c Case) Judge() Judge { return Truthful(c.Order) }

// Judge answers a question whose item A is shown first.
type Judge func(plan.Pair) plan.Answer

// Truthful returns a judge that follows an order, best first.
func Truthful(order []int) Judge {
	rank := make([]int32, len(order))
	for i, item := range order {
		rank[item] = int32(i)
	}
	return func(p plan.Pair) plan.Answer { return Verdict(p, rank[p.A] < rank[p.B]) }
}

// Verdict returns the answer that A wins, or else that B does.
func Verdict(p plan.Pair, firstWins bool) plan.Answer {
	if firstWins {
		return plan.Answer{Comparison: plan.Comparison{Winner: p.A, Loser: p.B}, Side: plan.ShownFirst}
	}
	return plan.Answer{Comparison: plan.Comparison{Winner: p.B, Loser: p.A}, Side: plan.ShownSecond}
}

// Rand returns a seeded generator.
func Rand(seed uint64) *rand.Rand { return rand.New(rand.NewPCG(seed, 0x73696d)) }

// Log2Factorial returns log2 n!.
func Log2Factorial(n int) float64 {
	ln, _ := math.Lgamma(float64(n + 1))
	return ln / math.Ln2
}

// builder makes a Case from arcs between hidden ranks. It numbers the items at
// random, so that their numbers tell a planner nothing.
type builder struct {
	Case
	rng *rand.Rand
}

func newBuilder(items int, seed uint64) *builder {
	rng := Rand(seed)
	return &builder{Case{Items: items, Order: rng.Perm(items), Seed: seed}, rng}
}

func (b *builder) arc(betterRank, worseRank int) {
	b.Known = append(b.Known, plan.Comparison{Winner: b.Order[betterRank], Loser: b.Order[worseRank]})
}

func (b *builder) finish(log2T float64) Case {
	b.rng.Shuffle(len(b.Known), func(i, j int) { b.Known[i], b.Known[j] = b.Known[j], b.Known[i] })
	b.Log2T = max(log2T, 0)
	return b.Case
}
