package algo

import (
	"errors"
	"flag"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/ranq/ranq/algo/internal/sim"
)

var update = flag.Bool("update", false, "rewrite the golden snapshots, which is only for a format not yet released")

// The golden job has goldenItems items. The one of rank r, from 0, is goldenItem(r).
const goldenItems = 31

func goldenItem(rank int) int { return rank * 12 % goldenItems }

func goldenJudge(p Pair) Answer {
	const inverse = 13 // of 12, modulo 31
	return verdict(p, p.A*inverse%goldenItems < p.B*inverse%goldenItems)
}

// midJob returns a planner with known comparisons, prior answers, answers asked
// and unasked, and an open question.
func midJob(tb testing.TB, algorithm Algorithm, top int) *Planner {
	problem := Problem{Items: goldenItems, Algorithm: algorithm, Top: top, Parallel: 4, Seed: 7}
	for rank := 2; rank < goldenItems; rank += 2 {
		problem.Known = append(problem.Known, Comparison{Winner: goldenItem(rank - 2), Loser: goldenItem(rank)})
	}
	problem.Prior = []Answer{goldenJudge(Pair{3, 4})}
	p := mustNew(tb, problem)
	p.Apply(goldenJudge(Pair{goldenItem(7), goldenItem(21)}))
	for range 14 {
		pair := p.Propose(1)[0]
		p.Open(pair)
		p.Apply(goldenJudge(pair))
	}
	p.Open(p.Propose(1)[0])
	return p
}

// forEachGolden visits a whole ranking and a top k of every algorithm.
func forEachGolden(visit func(path string, algorithm Algorithm, top int)) {
	for _, algorithm := range snapshotAlgorithms {
		visit(filepath.Join("testdata", "v1", string(algorithm)+".snapshot"), algorithm, goldenItems)
		visit(filepath.Join("testdata", "v1", string(algorithm)+"-top.snapshot"), algorithm, 12)
	}
}

// finishGolden answers what a planner proposes. When that is nothing, it answers
// everything, as it does not know which pairs are open.
func finishGolden(p *Planner) {
	for pairs := p.Propose(4); len(pairs) > 0; pairs = p.Propose(4) {
		for _, pair := range pairs {
			p.Apply(goldenJudge(pair))
		}
	}
	for a := range goldenItems {
		for b := range a {
			p.Apply(goldenJudge(Pair{a, b}))
		}
	}
}

func TestGoldenSnapshotsResume(t *testing.T) {
	forEachGolden(func(path string, algorithm Algorithm, top int) {
		if *update {
			if err := os.WriteFile(path, mustSave(t, midJob(t, algorithm, top)), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		snapshot, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		p := mustRestore(t, snapshot)
		if p.Done() || p.Algorithm() != algorithm {
			t.Errorf("%s: restored %s, done: %v", path, p.Algorithm(), p.Done())
		}
		finishGolden(p)
		want := make([]int, top)
		for rank := range want {
			want[rank] = goldenItem(rank)
		}
		if !p.Done() || !slices.Equal(p.Order(), want) || p.SetAside() != 0 {
			t.Errorf("%s: done: %v, set aside %d, order %v; want %v", path, p.Done(), p.SetAside(), p.Order(), want)
		}
	})
}

func TestANewerFormatIsRefused(t *testing.T) {
	snapshot := mustSave(t, mustNew(t, Problem{Items: 3}))
	snapshot[len(snapshotMagic)] += 2 // a varint's lowest bit is its sign
	if _, err := Restore(snapshot); !errors.Is(err, ErrNewerFormat) {
		t.Errorf("got %v, want ErrNewerFormat", err)
	}
}

func TestDamageIsNoticed(t *testing.T) {
	forEachGolden(func(path string, algorithm Algorithm, top int) {
		snapshot := mustSave(t, midJob(t, algorithm, top))
		for i := range snapshot {
			flipped := slices.Clone(snapshot)
			flipped[i] ^= 1 << (i % 8)
			body := slices.Clone(snapshot[:min(i, len(snapshot)-crc32.Size-1)])
			for _, damaged := range [][]byte{flipped, snapshot[:i], seal(body)} {
				if _, err := Restore(damaged); err == nil {
					t.Fatalf("%s: damage at byte %d went unnoticed", path, i)
				}
			}
		}
	})
}

// FuzzRestore gives its input a right checksum, so as to reach the decoders.
func FuzzRestore(f *testing.F) {
	forEachGolden(func(_ string, algorithm Algorithm, top int) {
		snapshot := mustSave(f, midJob(f, algorithm, top))
		f.Add(snapshot[:len(snapshot)-crc32.Size])
	})
	f.Fuzz(func(t *testing.T, body []byte) {
		p, err := Restore(seal(slices.Clone(body)))
		if err != nil {
			return
		}
		rng := sim.Rand(1)
		for range 40 {
			for _, pair := range p.Propose(pick(rng, 1, 4, math.MaxInt)) {
				p.Open(pair)
				p.Apply(verdict(pair, rng.IntN(2) == 0))
			}
			p.Apply(verdict(Pair{rng.IntN(goldenItems), rng.IntN(goldenItems)}, true))
			p.Remaining()
		}
		p.Fit()
		if order := p.Order(); !p.Done() && !hasPrefix(order, p.Settled()) {
			t.Errorf("order %v does not start with %v", order, p.Settled())
		}
	})
}
