package trust

import "math"

const (
	// mostFits bounds the work. With more judges than this, several are left out of each fit together.
	mostFits = 10
	// fitSteps is enough for an order, which is all that is taken from the strengths.
	fitSteps = 40
)

// choice is a judge's preference for one item over another.
type choice struct{ winner, loser int }

// agreement counts a judge's choices on which the others have a view, and those that share it.
type agreement struct{ compared, agreed int }

func choicesIn(verdicts []Verdict) (choices []choice) {
	for _, verdict := range verdicts {
		for i := 1; i < len(verdict.Order); i++ {
			choices = append(choices, choice{verdict.Order[i-1], verdict.Order[i]})
		}
	}
	return choices
}

// agreementsOf holds each judge's choices against an order that is fitted without them, so that no judge agrees with itself.
func agreementsOf(byJudge [][]choice) []agreement {
	items := 0
	for _, choices := range byJudge {
		for _, c := range choices {
			items = max(items, c.winner+1, c.loser+1)
		}
	}
	agreements, fits := make([]agreement, len(byJudge)), min(len(byJudge), mostFits)
	for fit := 0; fit < fits && fits > 1; fit++ {
		var others []choice
		for judge, choices := range byJudge {
			if judge%fits != fit {
				others = append(others, choices...)
			}
		}
		strengths, seen := strengthsOf(others, items)
		for judge := fit; judge < len(byJudge); judge += fits {
			for _, c := range byJudge[judge] {
				lead := strengths[c.winner] - strengths[c.loser]
				if !seen[c.winner] || !seen[c.loser] || math.Abs(lead) < 1e-9 {
					continue
				}
				agreements[judge].compared++
				if lead > 0 {
					agreements[judge].agreed++
				}
			}
		}
	}
	return agreements
}

// strengthsOf fits a Bradley-Terry model by minorisation and maximisation. Each item also has
// one win and one loss against an item of strength 1, which keeps an unbeaten one finite.
func strengthsOf(choices []choice, items int) (strengths []float64, seen []bool) {
	strengths, seen = make([]float64, items), make([]bool, items)
	wins, weights := make([]float64, items), make([]float64, items)
	for item := range strengths {
		strengths[item], wins[item] = 1, 1
	}
	for _, c := range choices {
		wins[c.winner]++
		seen[c.winner], seen[c.loser] = true, true
	}
	for range fitSteps {
		for item, strength := range strengths {
			weights[item] = 2 / (strength + 1)
		}
		for _, c := range choices {
			weight := 1 / (strengths[c.winner] + strengths[c.loser])
			weights[c.winner] += weight
			weights[c.loser] += weight
		}
		for item := range strengths {
			strengths[item] = wins[item] / weights[item]
		}
	}
	return strengths, seen
}
