package noisy

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/ranq/ranq/algo/internal/plan"
)

func firstWins(judge Judge, first, second int) float64 {
	const trials = 20000
	wins := 0
	for range trials {
		if a := judge(first, second); a.Winner == first && a.Side == plan.ShownFirst && !a.Tie {
			wins++
		}
	}
	return float64(wins) / trials
}

func TestModelsErrAtTheirStatedRates(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, c := range []struct {
		model     Model
		gap, want float64
	}{
		{Model{}, 0.01, 1},
		{Model{Flip: 0.1}, 3, 0.9},
		{Model{Noise: 0.7}, 0.7, 0.841},
		{Model{Margin: 0.2}, 0.1, 0},
		{Leaning(), 0, 0.726},
	} {
		if got := firstWins(c.model.Judge([]float64{c.gap, 0}, rng), 0, 1); math.Abs(got-c.want) > 0.01 {
			t.Errorf("%+v: the first item wins %.3f of the time, want %.3f", c.model, got, c.want)
		}
	}
	if got := firstWins(Model{Noise: 1}.Judge([]float64{0, 0}, rng).Deterministic(), 0, 1); got != 0 && got != 1 {
		t.Errorf("a deterministic judge split its answers %.3f", got)
	}
}

func TestReplayFallsBackOnTheOtherOrderThenACoin(t *testing.T) {
	share := 0.9
	judge, scores := Recording{{nil, &share, nil}, {nil, nil, nil}, {nil, nil, nil}}.Replay(rand.New(rand.NewPCG(2, 2)))
	order := Order(scores)
	best, unseen, worst := order[0], order[1], order[2]
	got := []float64{scores[best], scores[worst], firstWins(judge, best, worst), firstWins(judge, worst, best), firstWins(judge, best, unseen)}
	want := []float64{0.7, 0.3, 0.9, 0.1, 0.5}
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return math.Abs(a-b) < 0.01 }) {
		t.Errorf("got %.3f, want %v", got, want)
	}
}

func TestTau(t *testing.T) {
	for _, c := range []struct {
		order  []int
		scores []float64
		want   float64
	}{
		{[]int{0, 1, 2}, []float64{3, 2, 1}, 1},
		{[]int{2, 1, 0}, []float64{3, 2, 1}, -1},
		{[]int{1, 0, 2, 3}, []float64{4, 3, 2, 1}, 4.0 / 6},
		{[]int{1, 0, 2}, []float64{2, 2, 1}, 2 / math.Sqrt(6)},
		{[]int{0, 1}, []float64{1, 1}, 0},
	} {
		if got := Tau(c.order, c.scores); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("Tau(%v, %v) = %v, want %v", c.order, c.scores, got, c.want)
		}
	}
}

func TestCoverage(t *testing.T) {
	fit := plan.Fit{Scores: []plan.Score{{Best: 1, Worst: 1}, {Best: 1, Worst: 2}}}
	if got := Coverage(fit, []float64{0, 1}); got != 0.5 {
		t.Errorf("got %v, want 0.5", got)
	}
}

func TestBaselinesWithAJudgeThatIsNeverWrong(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	scores := Scores(100, rng)
	judge := Model{}.Judge(scores, rng)
	if order, questions := MergeSort(100, judge, rng); !slices.Equal(order, Order(scores)) || questions < 500 || questions > 573 {
		t.Errorf("merge sort: tau %.3f after %d questions", Tau(order, scores), questions)
	}
	if tau := Tau(RandomPairs(100, 525, judge, rng), scores); tau < 0.8 || tau > 0.92 {
		t.Errorf("random pairs: tau %.3f, want about 0.86", tau)
	}
}
