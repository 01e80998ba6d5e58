package dag

import (
	"cmp"
	"slices"
)

// Guess returns a topological order that is a fair guess at the hidden one. It
// places each item where it would fall on its longest path if that path were
// spread evenly over the whole order.
func (g *Graph) Guess() []int32 {
	above, below := g.Levels(), make([]int32, g.Items())
	for _, v := range slices.Backward(g.order) {
		for _, w := range g.Worse(int(v)) {
			below[v] = max(below[v], below[w]+1)
		}
	}
	order := slices.Clone(g.order)
	slices.SortFunc(order, func(v, w int32) int {
		odds := cmp.Compare(int64(above[v]+1)*int64(below[w]+1), int64(above[w]+1)*int64(below[v]+1))
		return cmp.Or(odds, cmp.Compare(v, w))
	})
	return order
}
