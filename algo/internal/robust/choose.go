package robust

import (
	"cmp"
	"math"
	"slices"

	"github.com/ranq/ranq/algo/internal/plan"
)

// prospect is what the planner keeps about an item in order to choose questions.
type prospect struct {
	// listed is the item's mean at the last survey, by which the ladder is sorted.
	listed float64
	// stake is what the ranking gains per unit of the item's variance removed.
	stake float64
	// need is the gain of the item's best question, when it was last looked for.
	need float64
}

// rung is a place on the ladder: the items sorted by mean, best first.
type rung struct {
	mean float64
	// lot orders equal means by the seed.
	lot  uint32
	item int32
}

func compareRungs(a, b rung) int {
	if a.mean != b.mean {
		return cmp.Compare(b.mean, a.mean)
	}
	return cmp.Or(cmp.Compare(a.lot, b.lot), cmp.Compare(a.item, b.item))
}

func (p *planner) rungOf(item int, mean float64) rung {
	return rung{mean, uint32(mix(p.seed, item)), int32(item)}
}

// mix is the SplitMix64 hash of a seed and a number.
func mix(seed uint64, n int) uint64 {
	x := seed + uint64(n+1)*0x9e3779b97f4a7c15
	x = (x ^ x>>30) * 0xbf58476d1ce4e5b9
	x = (x ^ x>>27) * 0x94d049bb133111eb
	return x ^ x>>31
}

func (p *planner) sortLadder() {
	for item, prospect := range p.prospects {
		p.ladder[item] = p.rungOf(item, prospect.listed)
	}
	slices.SortFunc(p.ladder, compareRungs)
}

// survey brings the ladder and every item's prospect up to date.
func (p *planner) survey() {
	for item, b := range p.model.beliefs {
		p.prospects[item].listed = b.mean()
	}
	p.sortLadder()
	p.bar = p.findBar()
	for item := range p.prospects {
		p.prospects[item].stake = p.stake(item)
	}
	for _, r := range p.ladder {
		p.reassess(int(r.item))
	}
}

// findBar returns the score that Top items, and half of one more, are expected to clear.
func (p *planner) findBar() float64 {
	if p.top == len(p.prospects) {
		return 0
	}
	low, high := -6.0, 6.0
	for range 14 {
		middle, above := (low+high)/2, 0.0
		for _, b := range p.model.beliefs {
			chance, _ := normal((b.mean() - middle) * math.Sqrt(b.precision))
			above += chance
		}
		if above > float64(p.top)+0.5 {
			low = middle
		} else {
			high = middle
		}
	}
	return low
}

// stake follows the error in an item's rank, which is about its deviation times
// the density of the items around it. For a top k it is the chance of being in it.
func (p *planner) stake(item int) float64 {
	b := p.model.beliefs[item]
	if p.top < len(p.prospects) {
		chance, _ := normal((b.mean() - p.bar) * math.Sqrt(b.precision))
		return chance
	}
	crowding := math.Exp(-b.mean() * b.mean() / (2 * (1 + b.variance())))
	return crowding * math.Sqrt(b.precision)
}

func (p *planner) reassess(item int) {
	_, gain := p.partner(item, false)
	// The jitter lets the seed, not the input order, choose among equals.
	p.prospects[item].need = gain * (1 + float64(mix(^p.seed, item)>>48)/(1<<26))
	p.enter(item)
}

// availability discounts an item for each open question about it, whose answer
// may make another needless.
func (p *planner) availability(item int) float64 { return 1 / (1 + float64(p.busy[item])) }

func (p *planner) enter(item int) { p.neediest.set(item, p.prospects[item].need*p.availability(item)) }

// gain is about how much a first answer on the pair is expected to improve the ranking.
func (p *planner) gain(a, b int) float64 {
	x, y := p.model.beliefs[a], p.model.beliefs[b]
	vx, vy := x.variance(), y.variance()
	gap, noise := math.Abs(x.pull*vx-y.pull*vy)-p.model.judge.telling, p.model.judge.noise
	scale := 1 / (vx + vy + noise*noise)
	// An answer's information falls off like exp(-0.4 z²); this is a cheap likeness.
	falloff := 1 + 0.1*gap*gap*scale
	falloff *= falloff
	return (p.prospects[a].stake*vx*vx + p.prospects[b].stake*vy*vy) * scale / (falloff * falloff)
}

// partner returns the best opponent for an item, or none. It tries the nearest
// rungs, then ever sparser ones drawn by lot. With now set, it minds the open questions.
func (p *planner) partner(item int, now bool) (best int, bestGain float64) {
	const near, far = 4, 8 // rungs tried on each side; a lot has eight bytes
	best, bestGain = none, -1
	place, _ := slices.BinarySearchFunc(p.ladder, p.rungOf(item, p.model.beliefs[item].mean()), compareRungs)
	lot := mix(p.seed+uint64(p.evidence.answers()+len(p.open)), item)
	for step, tries := 0, 0; step < len(p.ladder) && tries < near+far; tries++ {
		for _, at := range [2]int{place + step, place - 1 - step} {
			if at < 0 || at >= len(p.ladder) || int(p.ladder[at].item) == item {
				continue
			}
			other := int(p.ladder[at].item)
			gain := p.gain(item, other)
			if now {
				gain *= p.availability(other)
			}
			if gain <= bestGain {
				continue
			}
			key := keyOf(item, other)
			if now && p.open[key] {
				continue
			}
			if gain *= p.evidence.freshness(key); gain > bestGain {
				best, bestGain = other, gain
			}
		}
		if step++; step > near {
			step, lot = step+int(lot&0xff)*step>>8, lot>>8
		}
	}
	return best, max(bestGain, 0)
}

// room is how many more questions may be opened. Even with no limit on the
// window, most questions should be chosen in the light of earlier answers.
func (p *planner) room() int {
	const rounds, few = 32, 4
	items := len(p.prospects)
	atOnce := max(min(p.budget/rounds, items), p.top/2, min(few, items/2))
	return min(atOnce, p.budget-p.evidence.answers()) - len(p.open)
}

// Propose pairs the neediest items with their best partners. It leaves the state as it found it.
func (p *planner) Propose(limit int) []plan.Pair {
	if p.Done() || p.satisfied {
		return nil
	}
	limit = min(limit, p.room())
	var pairs []plan.Pair
	var passed []int
	for len(pairs) < limit && len(passed) < limit+8 && p.neediest.best().key >= 0 {
		item := int(p.neediest.best().item)
		other, gain := p.partner(item, true)
		if other == none || gain == 0 && len(p.open) > 0 {
			passed = append(passed, item)
			p.neediest.set(item, -1)
			continue
		}
		pairs = append(pairs, plan.Pair{A: item, B: other})
		p.setOpen(keyOf(item, other), true)
	}
	for _, pair := range pairs {
		p.setOpen(keyOf(pair.A, pair.B), false)
	}
	for _, item := range passed {
		p.enter(item)
	}
	return pairs
}

func (p *planner) setOpen(key pairKey, open bool) {
	if p.open[key] == open {
		return
	}
	change := int32(1)
	if open {
		p.open[key] = true
	} else {
		delete(p.open, key)
		change = -1
	}
	for _, item := range [2]int32{key.low, key.high} {
		p.busy[item] += change
		p.enter(int(item))
	}
}
