package dag

import "math/bits"

// CountedMax is the most items whose orders Count can count: 20! fits in 64 bits.
const CountedMax = 20

// Count returns T, the number of topological orders. It takes time and memory
// exponential in the items, of which there must be at most CountedMax.
func (g *Graph) Count() uint64 {
	items := g.Items()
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
	return ways[all]
}
