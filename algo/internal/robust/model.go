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

const (
	// sweepRate damps the updates of facts that have been weighed before.
	sweepRate = 0.8
	// revisitDepth is how many of an item's newest facts an answer updates.
	revisitDepth = 8
	// widestDoubt is the most precision, as a share of its gap's, that a fact
	// may take away: an answer that may be a lapse widens a belief.
	widestDoubt = 0.15
	// minPrecision keeps a belief proper, however many facts widen it.
	minPrecision = 0.5
	// heavyReach is how far, in deviations of the perceived gap, a fact of many
	// copies may move a mean at once. Both its ends move as if the other stood still.
	heavyReach = 0.25
)

// update moves a fact's messages the share rate of the way to what the rest of
// the evidence now makes of it.
func (m *model) update(e *evidence, index int, rate float64, lesson *lesson) {
	f, messages := &e.facts[index], &m.messages[index]
	weight, own := e.weight(f), 1.0
	if weight > 1 {
		own = 1 / weight // only one copy is left out
	}
	var mean, variance [2]float64
	for end, item := range f.items {
		b := m.beliefs[item]
		precision := b.precision - own*float64(messages[end].precision)
		if precision < minPrecision {
			return // the item's widening messages are stale, and will shrink at their turn
		}
		variance[end] = 1 / precision
		mean[end] = (b.pull - own*float64(messages[end].pull)) * variance[end]
	}
	j, spread := m.judgeOf(f), variance[0]+variance[1]
	slope, curve := j.weigh(f.verdict, mean[0]-mean[1], spread, lesson, weight)
	curve = max(curve, -widestDoubt*own/spread)
	for end, item := range f.items {
		b, old := &m.beliefs[item], messages[end]
		share := weight / max(1-variance[end]*curve, 0.01)
		change := belief{share*curve - float64(old.precision), share*(slope+mean[end]*curve) - float64(old.pull)}
		rate := rate
		if weight > 1 {
			rate = b.restrain(change, rate/2, heavyReach*math.Sqrt(spread+j.noise*j.noise))
		}
		if b.precision+rate*change.precision < minPrecision {
			rate = (minPrecision - b.precision) / change.precision
		}
		next := message{old.precision + float32(rate*change.precision), old.pull + float32(rate*change.pull)}
		b.precision = max(b.precision+float64(next.precision)-float64(old.precision), minPrecision)
		b.pull += float64(next.pull) - float64(old.pull)
		messages[end], slope = next, -slope
	}
}

// restrain returns the share of a change, at most rate, that moves the mean no further than reach.
func (b belief) restrain(change belief, rate, reach float64) float64 {
	excess := math.Abs(change.pull-b.mean()*change.precision) - reach*change.precision
	if rate*excess > reach*b.precision {
		return reach * b.precision / excess
	}
	return rate
}

// revisit updates an item's newest facts, which a new answer may put in doubt.
func (m *model) revisit(e *evidence, item int32) {
	index := e.latest[item]
	for range revisitDepth {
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

// sweep updates every fact, and then the judges.
func (m *model) sweep(e *evidence, rate float64) {
	var known, answered lesson
	for i := range e.known {
		m.update(e, i, rate, &known)
	}
	for i := e.known; i < len(e.facts); i++ {
		m.update(e, i, rate, &answered)
	}
	m.source.learn(&known)
	m.judge.learn(&answered)
	m.standardise(e)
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

// warmUp fits the scores alone. Were the judges learnt from the start, heavy
// evidence that the scores had yet to follow would pass for noise.
func (m *model) warmUp(e *evidence) {
	for range min(20, 2_000_000/(len(e.facts)+1)) {
		for i := range e.facts {
			m.update(e, i, sweepRate, nil)
		}
	}
}

// converge sweeps until nothing moves, or until the work allowed is spent.
func (m *model) converge(e *evidence) {
	const work, fewest, most, still = 20_000_000, 12, 200, 2e-3
	before := make([]belief, len(m.beliefs))
	for range min(max(work/(len(e.facts)+1), fewest), most) {
		copy(before, m.beliefs)
		judge, source := m.judge.traits, m.source.traits
		m.sweep(e, 0.7)
		moved := max(m.judge.traits.distance(judge), m.source.traits.distance(source))
		for i, b := range m.beliefs {
			moved = max(moved, math.Abs(b.mean()-before[i].mean())*math.Sqrt(b.precision))
		}
		if moved < still {
			return
		}
	}
}
