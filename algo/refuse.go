package algo

import (
	"slices"

	"github.com/ranq/ranq/algo/internal/balanced"
	"github.com/ranq/ranq/algo/internal/paper"
	"github.com/ranq/ranq/algo/internal/plan"
)

// Refuse closes a question that the judge will not answer. One that is not from
// 2 to 50 different items of the problem is ignored.
//
// A pair is never proposed again, and the planner asks around it. An item that is
// refused with more partners in a row than chance explains is dropped: see Unranked.
// The paper's algorithms cannot ask around a pair, so Balanced finishes for them.
//
// A list's items are asked about in shorter lists. The size shrinks for a judge
// that keeps failing at it, and grows again while the judge keeps answering.
//
// After a refusal there may be nothing to propose, though no question is open and
// the planner is not Done. Order is then the best guess.
func (p *Planner) Refuse(items []int) {
	if !p.accepts("Refuse", plan.CheckItems(items, p.items)) || p.Done() {
		return
	}
	if len(items) == 2 {
		p.refusePair(Pair{A: items[0], B: items[1]})
	} else if lister, ok := p.inner.(plan.Lister); ok {
		p.refusals.RefusedList(items)
		lister.CloseList(items)
	}
}

func (p *Planner) refusePair(pair Pair) {
	p.leavePaper()
	router, ok := p.inner.(plan.Router)
	if !ok {
		return
	}
	router.Refuse(pair)
	p.refusals.RefusedPair(pair)
	for _, item := range [...]int{pair.A, pair.B} {
		if p.refusals.Hopeless(item) && !p.ranker().Done() && !slices.Contains(p.ranker().Settled(), item) {
			p.refusals.Drop(item)
			router.Drop(item)
		}
	}
}

// leavePaper lets Balanced go on from what one of the paper's algorithms knows.
func (p *Planner) leavePaper() {
	problem, open, ok := paper.Unfinished(p.inner)
	if !ok {
		return
	}
	problem.Seed = p.seed
	successor, err := balanced.New(problem)
	if err != nil {
		return // cannot be: what a planner knows has no cycle
	}
	for _, pair := range open {
		successor.Open(pair)
	}
	p.setAsideBefore = p.inner.SetAside()
	p.algorithm, p.inner = Balanced, successor
}

// Unranked returns the items that were dropped because the judge refuses them, in
// input order. They are in neither Settled nor Order, and Done does not wait for them.
func (p *Planner) Unranked() []int { return p.refusals.Dropped() }
