package noisy

import (
	"math/rand/v2"

	"github.com/ranq/ranq/algo/internal/plan"
)

// Recording is a square matrix of real votes: [i][j] is the share for i when
// it was shown before j, or nil where that was never seen.
type Recording [][]*float64

// Replay relabels the items at random. It returns a judge that draws from the
// votes, and as the true scores each item's mean win share over all pairs.
func (r Recording) Replay(rng *rand.Rand) (Judge, []float64) {
	recorded := rng.Perm(len(r))
	scores := make([]float64, len(r))
	for item, i := range recorded {
		for j := range r {
			if j != i {
				scores[item] += (r.share(i, j) + 1 - r.share(j, i)) / float64(2*(len(r)-1))
			}
		}
	}
	return func(first, second int) plan.Answer {
		return verdict(first, second, rng.Float64() < r.share(recorded[first], recorded[second]))
	}, scores
}

// share falls back on the other order, and then on a coin toss.
func (r Recording) share(first, second int) float64 {
	if p := r[first][second]; p != nil {
		return *p
	}
	if p := r[second][first]; p != nil {
		return 1 - *p
	}
	return 0.5
}
