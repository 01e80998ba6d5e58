package paper

import "github.com/ranq/ranq/algo/internal/dag"

// strays are answers that came when no duel wanted them, as most of a log does
// when it is replayed without one answer. They decide later duels, directly or
// through one another, so that a changed answer costs few new questions.
type strays struct {
	// arcs has no cycle.
	arcs []dag.Arc
	// graph and betters hold the same arcs. Both are nil until the first.
	graph   *dag.Growing
	betters map[int32][]int32
}

// add keeps an arc unless it closes a cycle of strays, and reports whether it did.
func (s *strays) add(arc dag.Arc, items int) bool {
	if s.graph == nil {
		s.graph, s.betters = dag.NewGrowing(dag.Empty(items)), map[int32][]int32{}
	}
	if !s.graph.Add(arc) {
		return false
	}
	s.arcs = append(s.arcs, arc)
	s.betters[arc.Worse] = append(s.betters[arc.Worse], arc.Better)
	return true
}

// decide decides the duel if the strays imply its outcome.
func (s *strays) decide(d *duel) {
	if s.graph != nil {
		d.aWins = s.graph.Implies(dag.Arc{Better: d.a, Worse: d.b})
		d.decided = d.aWins || s.graph.Implies(dag.Arc{Better: d.b, Worse: d.a})
	}
}
