// Package noisy simulates fallible judges, and measures how well a ranking
// survives them. Everywhere a higher score is better, and an order lists the
// best item first.
package noisy

import (
	"math/rand/v2"

	"github.com/ranq/ranq/algo/internal/plan"
)

// Judge answers a question about two items, given in the order shown.
type Judge func(first, second int) plan.Answer

// Ask shows the pair in a random order.
func (j Judge) Ask(pair plan.Pair, rng *rand.Rand) plan.Answer {
	if rng.IntN(2) == 0 {
		return j(pair.A, pair.B)
	}
	return j(pair.B, pair.A)
}

// Deterministic returns a judge that always repeats its first answer to the
// same items in the same order, like a model at temperature 0.
func (j Judge) Deterministic() Judge {
	given := map[plan.Pair]plan.Answer{}
	return func(first, second int) plan.Answer {
		shown := plan.Pair{A: first, B: second}
		if _, ok := given[shown]; !ok {
			given[shown] = j(first, second)
		}
		return given[shown]
	}
}

// Model says how a simulated judge errs. The zero Model is never wrong.
type Model struct {
	Name string
	// Noise is the deviation of a Gaussian error added to the gap in score.
	Noise float64
	// Shift is added to the score of the item shown first.
	Shift float64
	// Margin is the perceived gap below which the answer is a tie.
	Margin float64
	// Flip is the chance that an answer is then reversed.
	Flip float64
}

// Models returns the five standard judges.
func Models() []Model {
	return []Model{
		{Name: "never wrong"},
		{Name: "5% flipped", Flip: 0.05},
		{Name: "10% flipped", Flip: 0.1},
		{Name: "noise 0.3", Noise: 0.3},
		{Name: "noise 0.7", Noise: 0.7},
	}
}

// Leaning returns a judge that, between equals, picks the item shown first 73%
// of the time.
func Leaning() Model { return Model{Name: "noise 0.5, leaning", Noise: 0.5, Shift: 0.3} }

// Judge returns a judge of items with these true scores.
func (m Model) Judge(scores []float64, rng *rand.Rand) Judge {
	return func(first, second int) plan.Answer {
		gap := scores[first] - scores[second] + m.Shift + m.Noise*rng.NormFloat64()
		answer := verdict(first, second, (gap > 0) != (rng.Float64() < m.Flip))
		answer.Tie = -m.Margin < gap && gap < m.Margin
		return answer
	}
}

// Scores draws true scores from N(0, 1).
func Scores(items int, rng *rand.Rand) []float64 {
	scores := make([]float64, items)
	for i := range scores {
		scores[i] = rng.NormFloat64()
	}
	return scores
}

func verdict(first, second int, firstWins bool) plan.Answer {
	if firstWins {
		return plan.Answer{Comparison: plan.Comparison{Winner: first, Loser: second}, Side: plan.ShownFirst}
	}
	return plan.Answer{Comparison: plan.Comparison{Winner: second, Loser: first}, Side: plan.ShownSecond}
}
