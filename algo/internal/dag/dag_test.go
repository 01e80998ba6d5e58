package dag

import (
	"errors"
	"fmt"
	"slices"
	"testing"

	"github.com/ranq/ranq/algo/internal/codec"
	"github.com/ranq/ranq/algo/internal/plan"
	"github.com/ranq/ranq/algo/internal/sim"
)

func TestRepeatsMergeAndTiesFollowInputOrder(t *testing.T) {
	g, err := New(4, []plan.Comparison{
		{Winner: 3, Loser: 2}, {Winner: 3, Loser: 0}, {Winner: 3, Loser: 2}, {Winner: 2, Loser: 0, Tie: true},
	})
	if err != nil {
		t.Fatal(err)
	}
	var w codec.Writer
	g.Encode(&w)
	for _, g := range []*Graph{g, Decode(codec.NewReader(w.Bytes)), g.Reverse().Reverse()} {
		got := fmt.Sprint(g.Arcs(), g.Order(), g.Levels(), g.Has(0, 2), g.Has(2, 0))
		if want := "[{0 2} {3 0} {3 2}] [1 3 0 2] [1 0 2 0] true false"; got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func randomArcs(seed uint64) (items int, arcs []Arc) {
	rng := sim.Rand(seed)
	items = 2 + rng.IntN(60)
	for range rng.IntN(5 * items) {
		v := rng.IntN(items)
		w := (v + 1 + rng.IntN(1+int(seed)%(items-1))) % items
		arcs = append(arcs, Arc{int32(v), int32(w)})
	}
	return items, arcs
}

func TestCycleErrorListsACycle(t *testing.T) {
	cycles := 0
	for seed := range uint64(300) {
		items, arcs := randomArcs(seed)
		_, err := FromArcs(items, arcs)
		cycle, isCycle := errors.AsType[*CycleError](err)
		if !isCycle {
			continue
		}
		cycles++
		for i, v := range cycle.Items {
			if arc := (Arc{int32(v), int32(cycle.Items[(i+1)%len(cycle.Items)])}); !slices.Contains(arcs, arc) {
				t.Fatalf("seed %d: cycle %v uses the missing arc %v", seed, cycle.Items, arc)
			}
		}
	}
	if cycles < 100 {
		t.Errorf("only %d graphs had a cycle", cycles)
	}
}

func TestWithAgreesWithCheckingEachArc(t *testing.T) {
	for seed := range uint64(300) {
		items, arcs := randomArcs(seed)
		var kept []Arc
		for _, arc := range arcs {
			if _, err := FromArcs(items, append(kept, arc)); err == nil {
				kept = append(kept, arc)
			}
		}
		empty := Empty(items)
		half, first := empty.With(arcs[:len(arcs)/2])
		got, second := half.With(arcs[len(arcs)/2:])
		want, _ := FromArcs(items, kept)
		if !slices.Equal(got.Arcs(), want.Arcs()) || first+second != len(arcs)-len(kept) {
			t.Fatalf("seed %d: set aside %d and kept %v, want %v", seed, first+second, got.Arcs(), want.Arcs())
		}
	}
}

func TestContradictionsOfAChainDoNotEachWalkIt(t *testing.T) {
	const items = 20_000
	g, rng, walked := NewGrowing(Empty(items)), sim.Rand(1), 0
	for v := range int32(items - 1) {
		g.Add(Arc{v, v + 1})
	}
	for range items {
		if arc := (Arc{items/2 + rng.Int32N(items/2), rng.Int32N(items / 2)}); g.Add(arc) {
			t.Fatalf("took %v", arc)
		}
		walked += len(g.forward.reached) + len(g.backward.reached)
	}
	if walked > 200*items {
		t.Errorf("each contradiction reached %d items", walked/items)
	}
}

func TestLineRelabelsACrowdedPlace(t *testing.T) {
	empty := Empty(2000)
	l := newLine(empty.Order())
	for v := int32(1); v < 2000; v++ {
		l.remove(v)
		l.insertAfter(0, []int32{v})
	}
	for v := int32(2); v < 2000; v++ {
		if l.label[0] >= l.label[v] || l.label[v] >= l.label[v-1] {
			t.Fatalf("item %d is out of place", v)
		}
	}
}

// BenchmarkContradictions takes a million answers, of which some are wrong.
func BenchmarkContradictions(b *testing.B) {
	const items, answers = 70_000, 1_000_000
	rng := sim.Rand(1)
	order := rng.Perm(items)
	empty := Empty(items)
	for _, wrong := range []float64{0, 0.0001, 0.05} {
		// Like a planner's questions, the pairs grow closer as the answers go on.
		arcs := make([]Arc, answers)
		for i := range arcs {
			gap := 1 + rng.IntN(items>>(1+i*15/answers))
			rank := rng.IntN(items - gap)
			arcs[i] = Arc{int32(order[rank]), int32(order[rank+gap])}
			if rng.Float64() < wrong {
				arcs[i] = Arc{arcs[i].Worse, arcs[i].Better}
			}
		}
		b.Run(fmt.Sprint("wrong=", wrong), func(b *testing.B) {
			for b.Loop() {
				empty.With(arcs)
			}
		})
	}
}
