package robust

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/ranq/ranq/algo/internal/codec"
	"github.com/ranq/ranq/algo/internal/plan"
)

const (
	snapshotVersion = 1
	// huge bounds the numbers in a snapshot, far above any that a job reaches.
	huge = 1e20
	// itemBytes is the room that an item takes in a snapshot.
	itemBytes = 5 * 8
)

// Encode writes the beliefs along with the evidence, so that Decode need not fit them again.
func (p *planner) Encode(w *codec.Writer) {
	for _, v := range []int{snapshotVersion, len(p.prospects), p.top, p.budget, p.unswept, p.unsurveyed} {
		w.Int(v)
	}
	w.Uint64(p.seed)
	w.Float(p.bar)
	w.Bool(p.satisfied)
	w.Bool(p.stopped)
	for item, prospect := range p.prospects {
		b := p.model.beliefs[item]
		for _, v := range [...]float64{b.precision, b.pull, prospect.listed, prospect.stake, prospect.need} {
			w.Float(v)
		}
	}
	p.encodeFacts(w)
	p.encodeJudges(w)
	w.Int(len(p.open))
	for _, key := range slices.SortedFunc(maps.Keys(p.open), func(a, b pairKey) int {
		return cmp.Or(cmp.Compare(a.low, b.low), cmp.Compare(a.high, b.high))
	}) {
		w.Int(int(key.low))
		w.Int(int(key.high))
	}
}

// Decode reads what Encode wrote. On damaged data it fails r and returns nil.
func Decode(r *codec.Reader) plan.Weigher {
	if version := r.Int(0, math.MaxInt); version != snapshotVersion {
		r.Fail(fmt.Errorf("robust's state has version %d, and this release reads %d", version, snapshotVersion))
	}
	items := r.Int(0, r.Left()/itemBytes)
	p := blank(items)
	p.top, p.budget = r.Int(min(1, items), items), r.Int(0, math.MaxInt)
	p.unswept, p.unsurveyed = r.Int(0, math.MaxInt32), r.Int(0, items)
	p.seed, p.bar, p.satisfied, p.stopped = r.Uint64(), r.Float(), r.Bool(), r.Bool()
	for item := range items {
		p.model.beliefs[item] = belief{within(r, minPrecision, huge), within(r, -huge, huge)}
		p.prospects[item] = prospect{within(r, -huge, huge), within(r, 0, huge), within(r, 0, huge)}
		p.enter(item)
	}
	p.decodeFacts(r)
	p.decodeJudges(r)
	for range r.Len() {
		a, b := decodePair(r, items)
		if r.Err() != nil {
			break
		}
		p.setOpen(keyOf(a, b), true)
	}
	if !p.stopped && (items < 2 || p.satisfied && len(p.open) == 0) {
		r.Fail(errors.New("robust has nothing to ask, yet has not stopped"))
	}
	if r.Err() != nil {
		return nil
	}
	p.sortLadder()
	return p
}

func (p *planner) encodeFacts(w *codec.Writer) {
	w.Int(len(p.evidence.facts))
	for i, f := range p.evidence.facts {
		w.Int(int(f.items[0]))
		w.Int(int(f.items[1]))
		w.Int(int(f.side))
		w.Bool(f.tie)
		w.Int(int(f.copies))
		for _, m := range p.model.messages[i] {
			w.Float32(m.precision)
			w.Float32(m.pull)
		}
	}
}

func (p *planner) decodeFacts(r *codec.Reader) {
	for i := range r.Len() {
		winner, loser := decodePair(r, len(p.prospects))
		f := fact{verdict: verdict{[2]int32{int32(winner), int32(loser)}, int8(r.Int(-1, 1)), r.Bool()}}
		if f.copies = int32(r.Int(0, math.MaxInt32)); f.copies > 0 && p.evidence.answers() > 0 {
			r.Fail(errors.New("a known comparison follows an answer"))
		}
		if r.Err() != nil {
			return
		}
		p.record(f, 0)
		p.model.messages[i] = [2]message{{r.Float32(), r.Float32()}, {r.Float32(), r.Float32()}}
	}
}

func (p *planner) encodeJudges(w *codec.Writer) {
	for _, j := range []*judge{&p.model.judge, &p.model.source} {
		for _, trait := range j.traits {
			w.Float(trait)
		}
	}
	for _, echo := range p.evidence.echoes {
		w.Float(echo.expected)
	}
}

func (p *planner) decodeJudges(r *codec.Reader) {
	for _, j := range []*judge{&p.model.judge, &p.model.source} {
		for t, prior := range traitPriors {
			j.traits[t] = within(r, prior.low, prior.high)
		}
		j.derive()
	}
	for level := range p.evidence.echoes {
		echo := &p.evidence.echoes[level]
		echo.expected = within(r, 0, huge)
		p.evidence.novelty[level] = echo.novelty()
	}
}

func decodePair(r *codec.Reader, items int) (a, b int) {
	a, b = r.Int(0, items-1), r.Int(0, items-1)
	if a == b {
		r.Fail(fmt.Errorf("item %d is paired with itself", a))
	}
	return a, b
}

func within(r *codec.Reader, low, high float64) float64 {
	v := r.Float()
	if v < low || v > high {
		r.Fail(fmt.Errorf("%g is outside %g to %g", v, low, high))
	}
	return v
}
