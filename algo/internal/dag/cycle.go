package dag

import "slices"

// cycle returns a cycle of a graph that sort could not finish. It is the
// shortest through one of its items, since a person has to read it.
func (g *Graph) cycle() []int {
	betters := g.transpose()
	first := betters.itemOnCycle(g.order)
	// next[v] is the item that v beats on a shortest path to first.
	next := slices.Repeat([]int32{-1}, g.Items())
	for queue := []int32{first}; next[first] < 0; queue = queue[1:] {
		for _, v := range betters.Worse(int(queue[0])) {
			if next[v] < 0 {
				next[v] = queue[0]
				queue = append(queue, v)
			}
		}
	}
	cycle := []int{int(first)}
	for v := next[first]; v != first; v = next[v] {
		cycle = append(cycle, int(v))
	}
	least := slices.Index(cycle, slices.Min(cycle))
	return slices.Concat(cycle[least:], cycle[:least])
}

// itemOnCycle walks among the unsorted items until it repeats one. In the
// transposed graph each of them has an arc to another.
func (g *Graph) itemOnCycle(sorted []int32) int32 {
	isSorted, seen := make([]bool, g.Items()), make([]bool, g.Items())
	for _, v := range sorted {
		isSorted[v] = true
	}
	v := int32(slices.Index(isSorted, false))
	for !seen[v] {
		seen[v] = true
		ends := g.Worse(int(v))
		v = ends[slices.IndexFunc(ends, func(w int32) bool { return !isSorted[w] })]
	}
	return v
}
