package robust

import (
	"math"
	"slices"
)

// enough reports that more answers cannot help. It needs a fresh survey.
func (p *planner) enough() bool {
	return len(p.ladder) < 2 || p.blind() || p.exhausted() || p.separated() || p.evidence.proves(p.ladder, p.top)
}

// blind reports a judge that has only ever tied, or only ever picked one side.
func (p *planner) blind() bool {
	e := p.evidence
	return e.answers() >= max(len(p.ladder), 24) && max(p.model.judge.ties, e.sided[0], e.sided[1]) == e.answers()
}

// exhausted reports that every question worth asking would repeat an answer.
func (p *planner) exhausted() bool {
	return !slices.ContainsFunc(p.prospects, func(item prospect) bool { return item.need > 0 })
}

// separated reports that each of the Top best is three deviations clear of the
// next, and the last of them of all the rest.
func (p *planner) separated() bool {
	for place := 1; place < len(p.ladder); place++ {
		above, below := p.model.beliefs[p.ladder[min(place, p.top)-1].item], p.model.beliefs[p.ladder[place].item]
		if above.mean()-below.mean() < 3*math.Sqrt(above.variance()+below.variance()) {
			return false
		}
	}
	return true
}

// proves reports that a judge that was never caught out has settled the top of
// the ladder: no answer disagrees with it, enough answers only confirmed others,
// and each step rests on a direct answer. Items that tied share a tier.
func (e *evidence) proves(ladder []rung, top int) bool {
	repeats, differed := e.repeats()
	if differed > 0 {
		return false
	}
	tiers, impliedTies := e.tiers(ladder)
	if max(repeats, impliedTies) < confirmations {
		return false
	}
	// nearest is, for each tier, the lowest tier that beat it.
	nearest := slices.Repeat([]int32{none}, int(slices.Max(tiers))+1)
	for _, f := range e.facts[e.known:] {
		winner, loser := tiers[f.items[0]], tiers[f.items[1]]
		if f.tie != (winner == loser) || winner > loser {
			return false
		}
		if !f.tie {
			nearest[loser] = max(nearest[loser], winner)
		}
	}
	last := tiers[ladder[top-1].item]
	for tier, above := range nearest {
		if above < min(int32(tier)-1, last) {
			return false
		}
	}
	return true
}

// tiers numbers the groups of items that ties join, in the order of the ladder,
// and counts the ties that earlier ones implied.
func (e *evidence) tiers(ladder []rung) (tiers []int32, implied int) {
	parents := make([]int32, len(ladder))
	for item := range parents {
		parents[item] = int32(item)
	}
	root := func(item int32) int32 {
		for parents[item] != item {
			parents[item] = parents[parents[item]]
			item = parents[item]
		}
		return item
	}
	for _, f := range e.facts[e.known:] {
		if !f.tie {
			continue
		}
		a, b := root(f.items[0]), root(f.items[1])
		if parents[a] = b; a == b {
			implied++
		}
	}
	tiers, count := slices.Repeat([]int32{none}, len(ladder)), int32(0)
	for _, r := range ladder {
		group := root(r.item)
		if tiers[group] == none {
			tiers[group] = count
			count++
		}
		tiers[r.item] = tiers[group]
	}
	return tiers, implied
}
