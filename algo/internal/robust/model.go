package robust

import (
	"math"
	"slices"
)

// belief is a Gaussian over an item's score in natural parameters, in which
// evidence adds up: pull is the mean times the precision.
type belief struct{ precision, pull float64 }

func (b belief) mean() float64     { return b.pull / b.precision }
func (b belief) variance() float64 { return 1 / b.precision }

// message is what one fact adds to one belief.
type message struct{ precision, pull float32 }

// model is the posterior, found by expectation propagation. Each belief is the
// N(0, 1) prior plus the messages of the item's facts.
type model struct {
	beliefs []belief
	// messages runs parallel to the facts.
	messages [][2]message
	// The known comparisons may come from a better or a worse source than the judge.
	judge, source judge
}

func newModel(items int) *model {
	m := &model{beliefs: make([]belief, items), judge: newJudge(), source: newJudge()}
	for i := range m.beliefs {
		m.beliefs[i].precision = 1
	}
	return m
}

func (m *model) clone() *model {
	return &model{slices.Clone(m.beliefs), slices.Clone(m.messages), m.judge, m.source}
}

// admit makes room for a new fact, which says nothing until it is updated.
func (m *model) admit(f fact) {
	m.messages = append(m.messages, [2]message{})
	j, copies := m.judgeOf(&f), max(int(f.copies), 1)
	j.verdicts += copies
	if f.tie {
		j.ties += copies
	}
	if j.ties > 0 {
		j.derive()
	}
}

func (m *model) judgeOf(f *fact) *judge {
	if f.copies > 0 {
		return &m.source
	}
	return &m.judge
}

var negCurve, sweepRate, localDepth, gauge = float64(0), float64(0.8), int(float64(8)), float64(2)

// update moves a fact's messages the share rate of the way to what the rest of
// the evidence now makes of it.
func (m *model) update(e *evidence, index int, rate float64, lesson *lesson) {
	f, messages := &e.facts[index], &m.messages[index]
	weight, own := e.weight(f), 1.0
	if weight > 1 {
		// Only one copy is left out. Both ends then move as if the other stood
		// still, which overshoots unless damped.
		own, rate = 1/weight, rate/2
	}
	var mean, variance [2]float64
	for end, item := range f.items {
		b := m.beliefs[item]
		variance[end] = 1 / max(b.precision-own*float64(messages[end].precision), minPrecision)
		mean[end] = (b.pull - own*float64(messages[end].pull)) * variance[end]
	}
	slope, curve := m.judgeOf(f).weigh(f.verdict, mean[0]-mean[1], variance[0]+variance[1], lesson, weight)
	// An answer that may be a lapse can widen a belief. Keeping only its pull
	// on the mean keeps every precision positive.
	curve = max(curve, -negCurve/(variance[0]+variance[1]))
	for end, item := range f.items {
		b, old := &m.beliefs[item], messages[end]
		share := rate * weight / max(1-variance[end]*curve, 0.01)
		next := message{
			float32((1-rate)*float64(old.precision) + share*curve),
			float32((1-rate)*float64(old.pull) + share*(slope+mean[end]*curve)),
		}
		b.precision += float64(next.precision) - float64(old.precision)
		b.pull += float64(next.pull) - float64(old.pull)
		messages[end], slope = next, -slope
		if b.precision < minPrecision {
			b.precision = minPrecision
		}
	}
}

const minPrecision = 0.5

// revisit updates an item's newest facts, which a new answer may put in doubt.
func (m *model) revisit(e *evidence, item int32) {
	index := e.latest[item]
	for range localDepth {
		if index == none {
			return
		}
		m.update(e, int(index), sweepRate, nil)
		f := &e.facts[index]
		if index = f.earlier[0]; f.items[1] == item {
			index = f.earlier[1]
		}
	}
}

// sweep updates every fact and then the judges, and returns the largest move of a trait.
func (m *model) sweep(e *evidence, rate float64) float64 {
	var known, answered lesson
	for i := range e.known {
		m.update(e, i, rate, &known)
	}
	for i := e.known; i < len(e.facts); i++ {
		m.update(e, i, rate, &answered)
	}
	moved := max(m.source.learn(&known), m.judge.learn(&answered))
	if gauge > 0 {
		m.standardise(e)
	}
	return moved
}

// standardise moves the scores to the prior's centre and spread. Comparisons
// say nothing of either, so sweeps alone would only creep there.
func (m *model) standardise(e *evidence) {
	var sum, squares, count float64
	for item, b := range m.beliefs {
		if e.latest[item] != none {
			sum, squares, count = sum+b.mean(), squares+b.mean()*b.mean()+b.variance(), count+1
		}
	}
	if count == 0 {
		return
	}
	// Imaginary items at the prior leave a small job's scale to the prior on the noise.
	const ballast = 10
	centre := sum / count
	factor := clamp(math.Sqrt((count+ballast)/(squares-sum*centre+ballast)), 0.8, 1.25)
	if gauge == 2 {
		factor = 1
	}
	for i := range m.beliefs {
		m.beliefs[i] = belief{precision: 1}
	}
	shrink := 1 / factor
	for i := range m.messages {
		for end, item := range e.facts[i].items {
			msg, b := &m.messages[i][end], &m.beliefs[item]
			precision := float64(msg.precision)
			*msg = message{float32(precision * shrink * shrink), float32((float64(msg.pull) - centre*precision) * shrink)}
			b.precision += float64(msg.precision)
			b.pull += float64(msg.pull)
		}
	}
	for i := range m.beliefs {
		m.beliefs[i].precision = max(m.beliefs[i].precision, minPrecision)
	}
	if e.known > 0 {
		m.source.rescale(factor)
	}
	if e.answers() > 0 {
		m.judge.rescale(factor)
	}
}

var convSweeps = int(float64(200))

// converge sweeps until nothing moves, or until the work allowed is spent.
func (m *model) converge(e *evidence) {
	const work, fewest, still = 20_000_000, 12, 2e-3
	before := make([]belief, len(m.beliefs))
	for range min(max(work/(len(e.facts)+1), fewest), convSweeps) {
		copy(before, m.beliefs)
		moved := m.sweep(e, 0.7)
		for i, b := range m.beliefs {
			moved = max(moved, math.Abs(b.mean()-before[i].mean())*math.Sqrt(b.precision))
		}
		if moved < still {
			return
		}
	}
}
