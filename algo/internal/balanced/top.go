package balanced

import (
	"math"
	"slices"
)

// bar is the score that an item must clear for those below it to be in the top.
type bar struct{ score, clearance float64 }

// noBar admits every item.
var noBar = bar{score: math.Inf(-1)}

// bar returns the bar for the best top items, with at most parallel questions open.
func (m *model) bar(top, parallel int) bar {
	switch {
	case top >= len(m.order):
		return noBar
	case top == 1:
		return bar{score: math.Inf(1)}
	}
	b := bar{m.scoreCleared(top - 1), clearanceUnlimited}
	if parallel > 0 {
		b.clearance += (clearanceAlone - clearanceUnlimited) / math.Sqrt(float64(parallel))
	}
	return b
}

// scoreCleared returns the score that count items are expected to clear.
func (m *model) scoreCleared(count int) float64 {
	// Each halving counts only the items that may fall on either side.
	type score struct{ mean, deviation float64 }
	const sure = 4
	unsure := make([]score, len(m.beliefs))
	for v, belief := range m.beliefs {
		unsure[v] = score{belief.mean(), 1 / math.Sqrt(belief.precision)}
	}
	low, high, wanted := -6.0, 6.0, float64(count)
	for (high-low)*float64(max(count, 16)) > 0.5 { // until it is within about one item's place
		middle, above := (low+high)/2, 0.0
		for _, s := range unsure {
			above += normalBelow((s.mean - middle) / s.deviation)
		}
		if above > wanted {
			low = middle
		} else {
			high = middle
		}
		unsure = slices.DeleteFunc(unsure, func(s score) bool {
			over := s.mean-sure*s.deviation > high
			if over {
				wanted--
			}
			return over || s.mean+sure*s.deviation < low
		})
	}
	return low
}

// admits reports that an item is likely enough to clear the bar.
func (b bar) admits(belief gaussian) bool {
	return (belief.mean()-b.score)*math.Sqrt(belief.precision) > b.clearance
}
