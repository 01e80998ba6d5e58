package robust

import (
	"slices"

	"github.com/ranq/ranq/algo/internal/plan"
)

// result is the ranking that the evidence so far supports.
type result struct {
	order []int
	fit   plan.Fit
}

// converged fits a copy of the model, so that asking for a result changes nothing.
func (p *planner) converged() *result {
	if p.result != nil {
		return p.result
	}
	m := p.model.clone()
	m.converge(p.evidence)
	ladder := make([]rung, len(m.beliefs))
	for item, b := range m.beliefs {
		ladder[item] = rung{mean: b.mean(), item: int32(item)}
	}
	slices.SortFunc(ladder, compareRungs)
	j := &m.judge
	if j.verdicts == 0 {
		j = &m.source
	}
	order := make([]int, len(ladder))
	for place, r := range ladder {
		order[place] = int(r.item)
	}
	p.result = &result{order, plan.Fit{Scores: m.scores(p.evidence, order), Noise: j.overallNoise(), Lean: j.lean()}}
	return p.result
}
