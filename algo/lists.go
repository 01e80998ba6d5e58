package algo

import (
	"math/rand/v2"
	"slices"

	"github.com/ranq/ranq/algo/internal/plan"
)

// ProposeLists is Propose for questions of 2 to ListSize items, each in the order
// to show it, which the seed decides. A question of two items is a pair: give its
// verdict to Apply.
//
// If fit is not nil, it gets a list's items, most needed first, and says how many
// of them one question can hold. At least two are kept.
func (p *Planner) ProposeLists(limit int, fit func(items []int) int) [][]int {
	var lists [][]int
	lister, ok := p.inner.(plan.Lister)
	if !ok || p.refusals.Size() == 2 || limit <= 0 {
		for _, pair := range p.Propose(limit) {
			lists = append(lists, []int{pair.A, pair.B})
		}
		return lists
	}
	for _, items := range lister.ProposeLists(clampLimit(limit), p.refusals.Size()) {
		items = p.refusals.Cut(items)
		if fit != nil && len(items) > 2 {
			items = items[:min(max(fit(slices.Clone(items)), 2), len(items))]
		}
		lists = append(lists, p.arrange(items))
	}
	return lists
}

// arrange returns a question's items in the order to show them.
func (p *Planner) arrange(items []int) []int {
	shown := slices.Sorted(slices.Values(items))
	if len(shown) == 2 {
		pair := p.orient(Pair{A: shown[0], B: shown[1]})
		return []int{pair.A, pair.B}
	}
	var members uint64
	for _, item := range shown {
		members = mix(members + uint64(item))
	}
	if _, repeats := p.ranker().(plan.Weigher); repeats {
		members += uint64(p.inner.Remaining()) // a list that comes again is shown another way
	}
	rand.New(rand.NewPCG(mix(p.seed), members)).Shuffle(len(shown), func(i, j int) { shown[i], shown[j] = shown[j], shown[i] })
	return shown
}

// OpenList is Open for a question of any size. One that is not from 2 to 50
// different items of the problem is ignored.
func (p *Planner) OpenList(items []int) {
	if !p.accepts("OpenList", plan.CheckItems(items, p.items)) {
		return
	}
	if len(items) == 2 {
		p.Open(Pair{A: items[0], B: items[1]})
	} else if lister, ok := p.inner.(plan.Lister); ok {
		lister.OpenList(items)
	}
}

// ApplyList is Apply for a question of any size. A list changes nothing but Err if
// it names an item twice or one that does not exist, or if its Order has fewer than
// two items or one that was not Shown. Items that the judge keeps leaving out are
// asked about in shorter lists.
func (p *Planner) ApplyList(list List) {
	if !p.accepts("ApplyList", plan.CheckList(list, p.items)) {
		return
	}
	if lister, ok := p.inner.(plan.Lister); ok && len(list.Shown) > 2 {
		p.refusals.Answered(list.Shown, list.Order)
		lister.ApplyList(list)
		return
	}
	for _, answer := range plan.Neighbours(list) {
		p.Apply(answer)
	}
}
