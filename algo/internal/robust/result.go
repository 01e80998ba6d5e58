package robust

import (
	"math"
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
	p.result = &result{
		order: make([]int, len(ladder)),
		fit:   plan.Fit{Scores: scores(m.beliefs, ladder), Noise: j.noise, Lean: j.lean()},
	}
	for place, r := range ladder {
		p.result.order[place] = int(r.item)
	}
	return p.result
}

var widen = float64(1)

// scores gives each item the ranks that it would hold at the two ends of its
// 90% interval, among the others spread over their own beliefs.
func scores(beliefs []belief, ladder []rung) []plan.Score {
	const slicesPerItem = 20
	reach := 1.645 * widen
	var quantiles [slicesPerItem]float64
	for i := range quantiles {
		quantiles[i] = math.Sqrt2 * math.Erfinv((2*float64(i)+1)/slicesPerItem-1)
	}
	points := make([]float64, 0, len(beliefs)*slicesPerItem)
	for _, b := range beliefs {
		for _, q := range quantiles {
			points = append(points, b.mean()+q*math.Sqrt(b.variance()))
		}
	}
	slices.Sort(points)
	scores := make([]plan.Score, len(beliefs))
	for place, r := range ladder {
		deviation := math.Sqrt(beliefs[r.item].variance())
		rankAt := func(z float64) int {
			below, _ := slices.BinarySearch(points, r.mean+z*deviation)
			own, _ := slices.BinarySearch(quantiles[:], z)
			return 1 + int(math.Round(float64(len(points)-below-(slicesPerItem-own))/slicesPerItem))
		}
		scores[r.item] = plan.Score{
			Value: r.mean,
			Best:  min(max(rankAt(reach), 1), place+1),
			Worst: max(min(rankAt(-reach), len(ladder)), place+1),
		}
	}
	return scores
}
