package balanced

import "math"

// bar is the score that an item must clear for those below it to be in the top.
type bar float64

// bar returns the score that top - 1 items are expected to clear.
func (m *model) bar(top int) bar {
	low, high := -6.0, 6.0
	if top >= len(m.order) {
		return bar(low)
	}
	if top == 1 {
		return bar(math.Inf(1))
	}
	for range 16 {
		middle, above := (low+high)/2, 0.0
		for _, b := range m.beliefs {
			if z := (b.pull - middle*b.precision) / math.Sqrt(b.precision); z > -4 {
				above += normalBelow(z)
			}
		}
		if above > float64(top-1) {
			low = middle
		} else {
			high = middle
		}
	}
	return bar(low)
}

func (b bar) admits(belief gaussian) bool {
	return (belief.mean()-float64(b))*math.Sqrt(belief.precision) > clearance
}
