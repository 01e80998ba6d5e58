// Package algo decides which pairs of items to compare, so as to rank them with
// few questions in few rounds.
//
// A [Planner] is a state machine with no I/O, clock or goroutine. Ask it to
// Propose pairs, tell it which you Open, and Apply the answers as they come, in
// any order, until it is Done. It can be saved and restored between any two calls.
package algo

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ranq/ranq/algo/internal/auto"
	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/plan"
	"github.com/ranq/ranq/algo/internal/refusal"
)

// Planner ranks the items of one Problem. Open, Apply, their forms for lists, and
// Refuse are its only events: planners that are fed the same events settle the same
// items, whether or not they are asked to Propose. It is not safe for concurrent use.
type Planner struct {
	// algorithm says what inner is, so it may be Auto.
	algorithm       Algorithm
	items, listSize int
	seed            uint64
	inner           plan.Planner
	refusals        *refusal.Tracker
	// setAsideBefore is the count of the planner from which inner took over.
	setAsideBefore int
	err            error
}

// New returns a planner for the problem, or the error that Choose gives.
func New(p Problem) (*Planner, error) {
	if err := p.check(); err != nil {
		return nil, err
	}
	algorithm, problem := cmp.Or(p.Algorithm, Auto), p.convert()
	inner, err := makers[algorithm].start(problem)
	if cycle, cyclic := errors.AsType[*dag.CycleError](err); cyclic {
		if algorithm != Auto {
			return nil, &CycleError{cycle.Items}
		}
		algorithm = Robust
		inner, err = makers[Robust].start(problem)
	}
	if err != nil {
		return nil, fmt.Errorf("start %s: %w", algorithm, err)
	}
	return &Planner{
		algorithm: algorithm, items: p.Items, listSize: problem.ListSize, seed: p.Seed,
		inner: inner, refusals: refusal.New(p.Items, problem.ListSize),
	}, nil
}

// Algorithm returns the algorithm in use, which is never Auto: that is Balanced
// until its judge is caught, and Robust from then on.
func (p *Planner) Algorithm() Algorithm {
	switch {
	case p.algorithm != Auto:
		return p.algorithm
	case p.Check().Caught:
		return Robust
	}
	return Balanced
}

// ranker returns the planner of the algorithm in use, to read from.
func (p *Planner) ranker() plan.Planner {
	if checked, ok := p.inner.(*auto.Planner); ok {
		return checked.Delegate()
	}
	return p.inner
}

// Propose returns at most limit pairs worth asking now, none of them open. It
// commits to nothing: the caller may open all, some or none. With no open pair
// and a positive limit it returns at least one, unless Done or after a refusal.
//
// The seed decides which item is A, so that a judge's lean to one side favours
// no item. When Robust repeats a pair, the two take turns.
func (p *Planner) Propose(limit int) []Pair {
	if limit <= 0 {
		return nil
	}
	proposed := p.inner.Propose(clampLimit(limit))
	pairs := make([]Pair, len(proposed))
	for i, pair := range proposed {
		pairs[i] = p.orient(plan.Sorted(pair))
	}
	return pairs
}

func (p *Planner) orient(sorted plan.Pair) Pair {
	turns := mix(mix(p.seed) + uint64(sorted.A)<<32 + uint64(sorted.B))
	if weigher, ok := p.ranker().(plan.Weigher); ok {
		turns += uint64(weigher.Askings(sorted))
	}
	if turns%2 == 1 {
		return Pair{A: sorted.B, B: sorted.A}
	}
	return sorted
}

// mix is one step of SplitMix64: every bit of x moves every bit of the result.
func mix(x uint64) uint64 {
	x += 0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

// Open notes that a pair has been asked, so that it is not proposed again. It
// may be any pair, even one that is open, was never proposed, or has become
// needless. One that is not two different items of the problem changes nothing but Err.
func (p *Planner) Open(pair Pair) {
	if p.accepts("Open", checkPair(pair.A, pair.B, p.items)) {
		p.inner.Open(pair)
	}
}

// Apply takes an answer about any pair, open or not, and closes that pair. One
// that is not about two different items of the problem changes nothing but Err.
func (p *Planner) Apply(a Answer) {
	if p.accepts("Apply", checkPair(a.Winner, a.Loser, p.items)) {
		items := []int{a.Winner, a.Loser}
		p.refusals.Answered(items, items)
		p.inner.Apply(withValidSide(a))
	}
}

// Err returns what was wrong with the first event that the planner could not take, such
// as an index out of range, or nil. Check it after an answer: one that was not taken
// leaves its question open. The planner stays usable, and a snapshot does not keep the error.
func (p *Planner) Err() error { return p.err }

// accepts reports whether an event has passed its check, and keeps the first fault for Err.
func (p *Planner) accepts(method string, fault error) bool {
	if fault != nil && p.err == nil {
		p.err = fmt.Errorf("%s: %w", method, fault)
	}
	return fault == nil
}

// Done reports that nothing more is needed, even if pairs are still open.
func (p *Planner) Done() bool { return p.inner.Done() }

// Settled returns the best items whose ranks are final, at most Top. It only
// grows, and takes amortised constant time. The caller must not change it.
// Auto settles nothing until it has decided about its judge.
func (p *Planner) Settled() []int { return slices.Clip(p.inner.Settled()) }

// Order returns the best guess at the Top best items, starting with Settled.
// Once Done, it is the result. Until then it takes a pass over all that is known.
func (p *Planner) Order() []int { return p.inner.Order() }

// Remaining guesses how many more answers are needed, in amortised constant time.
func (p *Planner) Remaining() int { return p.inner.Remaining() }

// SetAside counts the answers, Prior included, that were overruled because they
// closed a cycle.
func (p *Planner) SetAside() int { return p.setAsideBefore + p.inner.SetAside() }
