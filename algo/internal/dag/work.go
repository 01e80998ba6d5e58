package dag

import "math"

// Work guesses how many questions it takes to find the best top items, if the
// hidden order is much like the given topological order.
func (g *Graph) Work(order []int32, top int) float64 {
	place, earliest := Places(order), make([]int32, len(order))
	for at, v := range order {
		for _, w := range g.Worse(int(v)) {
			earliest[place[w]] = int32(at + 1)
		}
	}
	return Work(earliest, top)
}

// Work is Graph.Work, given for each place the one after that of its item's
// nearest better, or 0. Each of the top items costs log2 of the number of places
// that it could take among those before it, and every other item that could be
// in the top has to lose once. For a whole ranking of tiers or of evenly merged
// lists, that is log2 T.
func Work(earliest []int32, top int) float64 {
	questions, product, rivals := 0.0, 1.0, 0.0
	for at, from := range earliest {
		if at < top {
			if product *= float64(at + 1 - int(from)); product > 1e200 {
				questions, product = questions+math.Log2(product), 1
			}
		} else if int(from) < top {
			rivals++
		}
	}
	// The losers to a top item have to play again, and lose to a later one.
	k := float64(top)
	return questions + math.Log2(product) + rivals + (k-1)*math.Log2(1+rivals/max(k, 1))
}
