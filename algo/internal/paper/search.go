package paper

// search finds an item's place in a sorted list, by exponential and then binary
// search, in about twice the logarithm of how far from first that place is.
type search struct {
	// The item loses to all before index low, and beats all from index high on.
	first, low, high int
}

func newSearch(low, high int) search { return search{low, low, high} }

// found reports that the item belongs at index low.
func (s search) found() bool { return s.low == s.high }

// probe returns the index to compare with next: the first, second, fourth,
// eighth and so on until the item wins, and from then on the middle.
func (s search) probe() int {
	if doubled := s.low + max(0, s.low-s.first-1); doubled < s.high {
		return doubled
	}
	return (s.low + s.high) / 2
}

// narrow takes the outcome of comparing the item with the one at index probe.
func (s *search) narrow(probe int, itemWins bool) {
	if itemWins {
		s.high = probe
	} else {
		s.low = probe + 1
	}
}
