package paper

import (
	"math"
	"slices"

	"github.com/ranq/ranq/algo/internal/codec"
	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/plan"
)

// NewInsertion returns topological insertion sort, which asks O(log T)
// questions. It sorts every item whatever Top is, and settles none until the end.
func NewInsertion(p plan.Problem) (plan.Planner, error) { return start(p, newInsertion) }

// DecodeInsertion restores a planner of NewInsertion.
func DecodeInsertion(r *codec.Reader) plan.Planner { return decode(r, newInsertion) }

// insertion starts its list as a longest path, and inserts the other items in
// topological order, each by a search that starts after its last known better.
type insertion struct {
	betters *dag.Graph
	top     int
	list    *list
	// queue holds the items that are in neither the list nor the wave.
	queue []int32
	// ceiling is the first item of the path that each item is known to beat, or
	// none. Stopping the search there keeps a wrong answer from breaking an arc.
	ceiling []int32
	// wave holds the searches under way. Their ranges are in order and apart, so
	// each asks just what it would ask alone.
	wave  []placing
	order []int

	duelsPerItem float64
}

type placing struct {
	item int32
	search
}

func newInsertion(g *dag.Graph, top int) machine {
	s := &insertion{
		betters: g.Reverse(), top: top, list: newList(g.Items()),
		ceiling: slices.Repeat([]int32{none}, g.Items()),
	}
	levels, widths := levelsAndWidths(g)
	for i, v := range longestPath(g, s.betters, levels) {
		s.list.insert(i, v)
		s.ceiling[v] = v
	}
	s.queue = slices.DeleteFunc(slices.Clone(g.Order()), s.list.has)
	for _, v := range slices.Backward(s.queue) {
		span := s.list.length
		for _, w := range g.Worse(int(v)) {
			if c := s.ceiling[w]; c != none && int(levels[c]) < span {
				s.ceiling[v], span = c, int(levels[c])
			}
		}
		// A search is guessed to pass the item's level and its share of the path.
		share := s.list.length / len(s.queue)
		s.duelsPerItem += 1.7 * math.Log2(float64(int(widths[levels[v]])+share)) / float64(len(s.queue))
	}
	return s
}

// longestPath returns a path with one item of every level.
func longestPath(g, betters *dag.Graph, levels []int32) []int32 {
	if g.Items() == 0 {
		return nil
	}
	v := g.Order()[g.Items()-1]
	path := make([]int32, levels[v]+1)
	for path[levels[v]] = v; levels[v] > 0; path[levels[v]] = v {
		above, level := betters.Worse(int(v)), levels[v]-1
		v = above[slices.IndexFunc(above, func(u int32) bool { return levels[u] == level })]
	}
	return path
}

func (s *insertion) next(batch []duel) []duel {
	for {
		for _, p := range s.wave {
			if !p.found() {
				batch = append(batch, duel{a: p.item, b: s.list.at(p.probe())})
			}
		}
		if len(batch) > 0 {
			return batch
		}
		for _, p := range slices.Backward(s.wave) {
			s.list.insert(p.low, p.item)
		}
		if s.startWave(); len(s.wave) == 0 {
			for i := range s.top {
				s.order = append(s.order, int(s.list.at(i)))
			}
			return batch
		}
	}
}

// startWave takes items from the queue for as long as their searches are independent.
func (s *insertion) startWave() {
	s.wave = s.wave[:0]
	for taken := none; len(s.queue) > 0; s.queue = s.queue[1:] {
		v, low, high := s.queue[0], 0, s.list.length
		for _, better := range s.betters.Worse(int(v)) {
			if !s.list.has(better) {
				return
			}
			low = max(low, s.list.index(better)+1)
		}
		if low <= taken {
			return
		}
		if s.ceiling[v] != none {
			high = s.list.index(s.ceiling[v])
		}
		s.wave, taken = append(s.wave, placing{v, newSearch(low, high)}), high
	}
}

func (s *insertion) resolve(batch []duel) {
	for i := range s.wave {
		if p := &s.wave[i]; !p.found() {
			p.narrow(p.probe(), batch[0].aWins)
			batch = batch[1:]
		}
	}
}

func (s *insertion) settled() []int { return s.order }
func (s *insertion) setAside() int  { return 0 }
func (s *insertion) remaining() int { return int(s.duelsPerItem * float64(len(s.queue)+len(s.wave))) }

func (s *insertion) learnt() []dag.Arc {
	var arcs []dag.Arc
	for i := 1; i < s.list.length; i++ {
		arcs = append(arcs, dag.Arc{Better: s.list.at(i - 1), Worse: s.list.at(i)})
	}
	for _, p := range s.wave {
		if p.low > 0 {
			arcs = append(arcs, dag.Arc{Better: s.list.at(p.low - 1), Worse: p.item})
		}
		if p.high < s.list.length {
			arcs = append(arcs, dag.Arc{Better: p.item, Worse: s.list.at(p.high)})
		}
	}
	return arcs
}
