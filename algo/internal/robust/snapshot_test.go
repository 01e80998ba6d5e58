package robust

import (
	"bytes"
	"slices"
	"testing"

	"github.com/ranq/ranq/algo/internal/codec"
	"github.com/ranq/ranq/algo/internal/plan"
)

func encoded(p plan.Weigher) []byte {
	var w codec.Writer
	p.Encode(&w)
	return w.Bytes
}

func restored(t *testing.T, p plan.Weigher) plan.Weigher {
	t.Helper()
	data := encoded(p)
	r := codec.NewReader(data)
	again := Decode(r)
	if r.Err() != nil || r.Left() > 0 {
		t.Fatalf("decoding: %v, with %d bytes left", r.Err(), r.Left())
	}
	if !bytes.Equal(encoded(again), data) {
		t.Fatal("a restored planner encodes differently")
	}
	return again
}

// midway is a small planner with a little of every kind of state.
func midway() plan.Weigher {
	p := New(plan.Problem{
		Items: 5, Top: 3, Budget: 12, Seed: 9,
		Known: []plan.Comparison{{Winner: 4, Loser: 0}, {Winner: 4, Loser: 0}, {Winner: 1, Loser: 2, Tie: true}},
		Prior: []plan.Answer{{Comparison: plan.Comparison{Winner: 4, Loser: 3}, Side: plan.ShownFirst}},
	})
	p.Apply(plan.Answer{Comparison: plan.Comparison{Winner: 4, Loser: 3}, Side: plan.ShownSecond})
	p.Apply(plan.Answer{Comparison: plan.Comparison{Winner: 3, Loser: 0}})
	p.Open(plan.Pair{A: 2, B: 3})
	return p
}

func TestTruncatedSnapshotsFail(t *testing.T) {
	data := encoded(midway())
	for size := range data {
		if r := codec.NewReader(data[:size]); Decode(r) != nil || r.Err() == nil {
			t.Fatalf("%d of %d bytes were accepted", size, len(data))
		}
	}
}

func TestDamagedSnapshotsFailOrRunToTheEnd(t *testing.T) {
	data, rng := encoded(midway()), seeded(1)
	for at := range data {
		for _, mask := range []byte{0x01, 0x02, 0x08, 0x40, 0x80, 0xff} {
			damaged := slices.Clone(data)
			damaged[at] ^= mask
			r := codec.NewReader(damaged)
			p := Decode(r)
			if r.Err() != nil {
				continue
			}
			for range 12 {
				pair := anyPair(5, rng)
				if pairs := p.Propose(2); len(pairs) > 0 {
					pair = pairs[0]
				}
				p.Apply(plan.Answer{Comparison: plan.Comparison{Winner: pair.A, Loser: pair.B}})
			}
			checkResult(t, p, plan.Problem{Items: 5, Top: len(p.Order())})
		}
	}
}
