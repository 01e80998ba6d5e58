package dag

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ranq/ranq/algo/internal/codec"
)

// settledSlowly returns the items that come first in every order: no other can be put before them.
func settledSlowly(g *Graph) (settled []int) {
	for _, v := range g.Order() {
		for w := range int32(g.Items()) {
			if _, refused := g.With([]Arc{{w, v}}); refused == 0 && !slices.Contains(settled, int(w)) {
				return settled
			}
		}
		settled = append(settled, int(v))
	}
	return settled
}

func TestSettleAgreesWithASlowTwinAcrossSnapshots(t *testing.T) {
	const items = 9
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 0))
		twin, growing := Empty(items), NewGrowing(Empty(items))
		for len(growing.Settle(items)) < items {
			arc := Arc{rng.Int32N(items), rng.Int32N(items)}
			var refused int
			if twin, refused = twin.With([]Arc{arc}); growing.Add(arc) != (refused == 0) {
				t.Fatalf("seed %d: they differ on %v", seed, arc)
			}
			if rng.IntN(4) == 0 {
				var w codec.Writer
				growing.Encode(&w)
				growing = DecodeGrowing(codec.NewReader(w.Bytes))
			}
			if got, want := growing.Settle(items), settledSlowly(twin); !slices.Equal(got, want) {
				t.Fatalf("seed %d: settled %v, want %v", seed, got, want)
			}
		}
	}
}

func TestSampleIsNearUniform(t *testing.T) {
	const samples = 3000
	g, _ := FromArcs(5, []Arc{{0, 1}, {1, 2}, {0, 3}})
	rng, seen := rand.New(rand.NewPCG(1, 0)), map[[5]int32]float64{}
	for range samples {
		seen[[5]int32(g.Sample(rng, 20))]++
	}
	if len(seen) != 15 || g.Count() != 15 {
		t.Fatalf("saw %d orders and counted %d, want 15", len(seen), g.Count())
	}
	for order, count := range seen {
		if math.Abs(count-samples/15) > 4*math.Sqrt(samples/15) {
			t.Errorf("saw %v %v times in %d", order, count, samples)
		}
	}
}
