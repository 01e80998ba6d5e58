package balanced

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/ranq/ranq/algo/internal/codec"
	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/paper"
	"github.com/ranq/ranq/algo/internal/plan"
)

// countMax is the largest count that a snapshot can hold on any machine.
const countMax = math.MaxInt32

// Encode saves what is known and no beliefs: the next Propose forms them again.
func (p *planner) Encode(w *codec.Writer) {
	p.graph.Encode(w)
	for _, count := range [...]int{p.top, p.parallel, p.setAside, p.remaining, p.allowance, len(p.open)} {
		w.Int(count)
	}
	for _, pair := range p.openPairs() {
		w.Int(pair.A)
		w.Int(pair.B)
	}
	if w.Bool(p.lookahead != nil); p.lookahead != nil {
		p.lookahead.Encode(w)
	}
}

// openPairs lists the open pairs in a fixed order.
func (p *planner) openPairs() []plan.Pair {
	pairs := slices.AppendSeq(make([]plan.Pair, 0, len(p.open)), maps.Keys(p.open))
	slices.SortFunc(pairs, func(x, y plan.Pair) int { return cmp.Or(x.A-y.A, x.B-y.B) })
	return pairs
}

// Decode restores a planner of New. Its result is of no use if the reader has failed.
func Decode(r *codec.Reader) plan.Planner {
	p := &planner{graph: dag.DecodeGrowing(r), open: map[plan.Pair]struct{}{}}
	p.items = p.graph.Items()
	p.top = r.Int(min(1, p.items), p.items)
	for _, count := range [...]*int{&p.parallel, &p.setAside, &p.remaining, &p.allowance} {
		*count = r.Int(0, countMax)
	}
	for range r.Len() {
		a := r.Int(0, p.items-2)
		p.Open(plan.Pair{A: a, B: r.Int(a+1, p.items-1)})
	}
	if r.Bool() {
		p.lookahead = paper.DecodeLookahead(r)
		if r.Err() == nil && p.lookahead.Items() != p.items {
			r.Fail(errors.New("its parts differ in size"))
		}
	}
	p.Settled()
	return p
}
