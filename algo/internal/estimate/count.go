package estimate

import (
	"math"
	"math/bits"

	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/sim"
)

// countedMax is the most items whose orders are counted: 20! fits in 64 bits.
const countedMax = 20

// exactLog2T counts the orders that a graph allows, if that is easy.
func exactLog2T(g *dag.Graph) (log2T float64, ok bool) {
	items := g.Items()
	switch {
	case g.Size() == 0:
		return sim.Log2Factorial(items), true
	case len(dag.NewGrowing(g).Settle(items)) == items:
		return 0, true
	case items > countedMax:
		return 0, false
	}
	betters := make([]uint32, items)
	for _, arc := range g.Arcs() {
		betters[arc.Worse] |= 1 << arc.Better
	}
	// ways counts the orders of each set of items that can come first.
	all := uint32(1)<<items - 1
	ways := make([]uint64, all+1)
	ways[0] = 1
	for first := range all {
		for rest := all &^ first; rest != 0 && ways[first] > 0; rest &= rest - 1 {
			if next := bits.TrailingZeros32(rest); betters[next]&^first == 0 {
				ways[first|1<<next] += ways[first]
			}
		}
	}
	return math.Log2(float64(ways[all])), true
}
