package dag

import (
	"cmp"
	"math/rand/v2"
	"slices"
)

// Sample returns a topological order that tends to a uniform one as sweeps grows.
// It is a Gibbs sampler: starting from Guess, each sweep gives every item a new
// score, anywhere between its nearest better and its nearest worse. It uses no
// floating point.
func (g *Graph) Sample(rng *rand.Rand, sweeps int) []int32 {
	const span = 1 << 62
	order, betters, score := g.Guess(), g.transpose(), make([]int64, g.Items())
	for i, v := range order {
		score[v] = span / int64(len(order)+1) * int64(i+1)
	}
	for range sweeps {
		for v := range score {
			low, high := int64(0), int64(span)
			for _, w := range betters.Worse(v) {
				low = max(low, score[w])
			}
			for _, w := range g.Worse(v) {
				high = min(high, score[w])
			}
			score[v] = low + 1 + rng.Int64N(high-low-1)
		}
	}
	slices.SortFunc(order, func(v, w int32) int { return cmp.Or(cmp.Compare(score[v], score[w]), cmp.Compare(v, w)) })
	return order
}

// Places returns where each item stands in an order of all the items.
func Places(order []int32) []int32 {
	places := make([]int32, len(order))
	for i, v := range order {
		places[v] = int32(i)
	}
	return places
}
