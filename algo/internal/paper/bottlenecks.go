package paper

import (
	"slices"

	"github.com/ranq/ranq/algo/internal/dag"
)

// bottlenecks are the items that stand alone on their levels. Each beats every
// item of a later level, so they are in order before anything is asked.
type bottlenecks struct {
	items []int32
	// has is indexed by item.
	has []bool
	// marked is indexed like items. It is true of the last bottleneck that some
	// other item waits for, and ends a chunk.
	marked []bool
}

// findBottlenecks looks only in the first levels that hold fewer than top items
// in all: a later bottleneck may not be among the top.
func findBottlenecks(g *dag.Graph, top int) bottlenecks {
	b := bottlenecks{has: make([]bool, g.Items())}
	levels, widths := levelsAndWidths(g)
	for _, v := range g.Order()[:max(0, top-1)] {
		if widths[levels[v]] == 1 {
			b.items, b.has[v] = append(b.items, v), true
		}
	}
	b.marked = make([]bool, len(b.items))
	served := slices.Clone(b.has)
	for i, v := range slices.Backward(b.items) {
		for _, w := range g.Worse(int(v)) {
			if !served[w] {
				b.marked[i], served[w] = true, true
			}
		}
	}
	return b
}

// chunkEnd returns the end of the chunk that starts at index first.
func (b bottlenecks) chunkEnd(first int) int {
	if last := slices.Index(b.marked[first:], true); last >= 0 {
		return first + last + 1
	}
	return len(b.items)
}

// levelsAndWidths returns each item's level, and how many items each level holds.
func levelsAndWidths(g *dag.Graph) (levels, widths []int32) {
	levels, widths = g.Levels(), make([]int32, g.Items())
	for _, level := range levels {
		widths[level]++
	}
	return levels, widths
}
