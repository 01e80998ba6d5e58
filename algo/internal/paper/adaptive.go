package paper

import (
	"cmp"
	"slices"

	"github.com/ranq/ranq/algo/internal/codec"
	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/plan"
)

// NewAdaptive returns adaptive heapsort, for input that is nearly in order. It
// finds the input's Cartesian tree in at most 2n - 3 questions, and sorts the
// tree by lookahead.
func NewAdaptive(p plan.Problem) (plan.Planner, error) { return start(p, newAdaptive) }

// DecodeAdaptive restores a planner of NewAdaptive.
func DecodeAdaptive(r *codec.Reader) plan.Planner { return decode(r, newAdaptive) }

// adaptive builds the tree from its leaves up. The items stand in a row, and each
// is compared with the next. One that loses to both its neighbours leaves the
// row, and those two are compared. These are the comparisons of the usual
// left-to-right construction, but many can be made at once.
type adaptive struct {
	graph *dag.Graph
	top   int

	// place is where each item first stood, and lastBetter the last place of a known better, or none.
	place, lastBetter []int32
	left, right       []int32
	inRow             int
	// beatsRight holds the outcome against an item's right neighbour, unless it is unmet.
	beatsRight, unmet []bool
	// due lists the unmet items.
	due  []int32
	arcs []dag.Arc

	// sorter takes over once the tree is known.
	sorter  machine
	refused int
}

func newAdaptive(g *dag.Graph, top int) machine {
	n := g.Items()
	s := &adaptive{
		graph: g, top: top, inRow: n,
		left: slices.Repeat([]int32{none}, n), right: slices.Repeat([]int32{none}, n),
		place: make([]int32, n), lastBetter: slices.Repeat([]int32{none}, n),
		beatsRight: make([]bool, n), unmet: make([]bool, n),
	}
	row := nearInputOrder(g)
	for i, v := range row {
		s.place[v] = int32(i)
		for _, w := range g.Worse(int(v)) {
			s.lastBetter[w] = int32(i)
		}
		if i > 0 {
			s.adjoin(row[i-1], v)
		}
	}
	return s
}

// nearInputOrder returns the input order, with each item put off until its known betters have come.
func nearInputOrder(g *dag.Graph) []int32 {
	place := make([]int32, g.Items())
	for _, v := range g.Order() {
		place[v] = max(place[v], v)
		for _, w := range g.Worse(int(v)) {
			place[w] = max(place[w], place[v])
		}
	}
	row := slices.Clone(g.Order())
	slices.SortStableFunc(row, func(v, w int32) int { return cmp.Compare(place[v], place[w]) })
	return row
}

// adjoin makes two items neighbours. Either may be none, at an end of the row.
func (s *adaptive) adjoin(left, right int32) {
	if left != none {
		s.right[left] = right
	}
	if right != none {
		s.left[right] = left
	}
	if left != none && right != none {
		s.unmet[left], s.due = true, append(s.due, left)
	}
}

func (s *adaptive) next(batch []duel) []duel {
	for _, v := range s.due {
		// v beats all that stood between it and its neighbour, so any known better from v on will do.
		known := s.lastBetter[s.right[v]] >= s.place[v]
		batch = append(batch, duel{a: v, b: s.right[v], decided: known, aWins: known})
	}
	if len(batch) > 0 {
		return batch
	}
	if s.sorter == nil {
		var tree *dag.Graph
		tree, s.refused = s.graph.With(s.arcs)
		s.sorter = withLookahead(tree, s.top)
	}
	return s.sorter.next(batch)
}

func (s *adaptive) resolve(batch []duel) {
	if s.sorter != nil {
		s.sorter.resolve(batch)
		return
	}
	s.due = s.due[:0]
	for _, d := range batch {
		s.unmet[d.a], s.beatsRight[d.a] = false, d.aWins
		s.arcs = append(s.arcs, d.arc())
	}
	for _, d := range batch {
		s.drop(d.arc().Worse)
	}
}

// drop takes v out of the row if it has lost to every neighbour it has. At an
// end of the row, the next item may then follow with nothing asked.
func (s *adaptive) drop(v int32) {
	for s.beaten(v) {
		left, right := s.left[v], s.right[v]
		s.left[v], s.right[v] = none, none
		s.inRow--
		s.adjoin(left, right)
		v = max(left, right)
	}
}

func (s *adaptive) beaten(v int32) bool {
	left, right := s.left[v], s.right[v]
	return (left != none || right != none) &&
		(left == none || !s.unmet[left] && s.beatsRight[left]) &&
		(right == none || !s.unmet[v] && !s.beatsRight[v])
}

func (s *adaptive) setAside() int { return s.refused }

func (s *adaptive) settled() []int {
	if s.sorter == nil {
		return nil
	}
	return s.sorter.settled()
}

func (s *adaptive) learnt() []dag.Arc {
	if s.sorter == nil {
		return s.arcs
	}
	return slices.Concat(s.arcs, s.sorter.learnt())
}

// remaining takes the input to be nearly in order until the tree shows how it is.
func (s *adaptive) remaining() int {
	if s.sorter == nil {
		return s.inRow - 1
	}
	return s.sorter.remaining()
}
