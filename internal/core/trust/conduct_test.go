package trust

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/ranq/ranq/algo"
)

// team is simulated people who take turns. Each has a taste of its own around the common one, and errs besides.
type team struct {
	items, people, answersEach int
	taste, noise               float64
	// clicker makes the first person answer at random.
	clicker bool
}

// judge runs a robust job, and returns its verdicts and the names that are flagged.
func (team team) judge(tb testing.TB, seed uint64) (verdicts []Verdict, flagged []string) {
	random := rand.New(rand.NewPCG(seed, 1))
	views := make([][]float64, team.people)
	for range team.items {
		worth := random.NormFloat64()
		for person := range views {
			views[person] = append(views[person], worth+team.taste*random.NormFloat64())
		}
	}
	planner, err := algo.New(algo.Problem{Items: team.items, Algorithm: algo.Robust, Parallel: 16, Budget: team.people * team.answersEach, Seed: seed})
	if err != nil {
		tb.Fatal(err)
	}
	var open []algo.Pair
	for !planner.Done() {
		for _, pair := range planner.Propose(16 - len(open)) {
			planner.Open(pair)
			open = append(open, pair)
		}
		pair, person := open[0], len(verdicts)%team.people
		open = open[1:]
		firstWins := views[person][pair.A]-views[person][pair.B]+team.noise*random.NormFloat64() > 0
		if team.clicker && person == 0 {
			firstWins = random.IntN(2) == 0
		}
		answer := algo.Answer{Comparison: algo.Comparison{Winner: pair.A, Loser: pair.B, Judge: fmt.Sprint(person)}, Side: algo.ShownFirst}
		if !firstWins {
			answer.Winner, answer.Loser, answer.Side = pair.B, pair.A, algo.ShownSecond
		}
		planner.Apply(answer)
		verdicts = append(verdicts, Verdict{Judge: answer.Judge, Shown: []int{pair.A, pair.B}, Order: []int{answer.Winner, answer.Loser}})
	}
	return verdicts, Random(Assess(Run{Planner: planner, Items: team.items}).judges())
}

// flagRates returns the share of fair people who are flagged over so many jobs, and that of the clickers.
func (team team) flagRates(tb testing.TB, jobs int) (fair, clickers float64) {
	for seed := range uint64(jobs) {
		_, flagged := team.judge(tb, seed)
		fair += float64(len(flagged))
		if team.clicker && slices.Contains(flagged, "0") {
			fair, clickers = fair-1, clickers+1
		}
	}
	fairPeople := team.people
	if team.clicker {
		fairPeople--
	}
	return fair / float64(jobs*fairPeople), clickers / float64(jobs)
}

// The bounds are several standard errors from the rates that the benchmark measures.
func TestTheRandomFlagSeldomMeetsAFairJudge(t *testing.T) {
	if fair, _ := (team{items: 20, people: 5, answersEach: 25, taste: 0.5, noise: 0.5}).flagRates(t, 40); fair > 0.04 {
		t.Errorf("%.0f%% of fair people are flagged", 100*fair)
	}
	fair, clickers := team{items: 20, people: 3, answersEach: 60, taste: 0.2, noise: 0.2, clicker: true}.flagRates(t, 30)
	if fair > 0.04 || clickers < 0.45 {
		t.Errorf("%.0f%% of the clickers are flagged, and %.0f%% of the fair people beside them", 100*clickers, 100*fair)
	}
}

// BenchmarkRandomFlag gives the figures in docs/browser.md.
func BenchmarkRandomFlag(b *testing.B) {
	for _, size := range [][3]int{{10, 2, 22}, {20, 5, 25}, {20, 5, 100}} {
		for _, spread := range []float64{0.2, 0.5, 1} {
			b.Run(fmt.Sprintf("items=%d/people=%d/each=%d/spread=%g", size[0], size[1], size[2], spread), func(b *testing.B) {
				team := team{size[0], size[1], size[2], spread, spread, false}
				fair, _ := team.flagRates(b, 200)
				team.clicker = true
				beside, caught := team.flagRates(b, 200)
				b.ReportMetric(100*fair, "%fair")
				b.ReportMetric(100*beside, "%fair-beside-clicker")
				b.ReportMetric(100*caught, "%clickers")
			})
		}
	}
}

func TestConductIsMeasuredForEachJudge(t *testing.T) {
	var verdicts []Verdict
	say := func(judge string, second int, shown, order []int) {
		verdicts = append(verdicts, Verdict{judge, time.Unix(int64(second), 0), shown, order})
	}
	for i := range 12 {
		better, worse := i%3, i%3+1
		say("left", 2*i, []int{better, worse}, []int{better, worse})
		say("steady", 7*i+1000*(i/6), []int{worse, better}, []int{better, worse})
	}
	say("contrary", 0, []int{0, 1, 2}, []int{2, 1, 0})
	say("contrary", 1, []int{0, 1}, nil)
	say("contrary", 2, []int{0, 9}, []int{0, 9})
	conduct := ConductOf(verdicts)
	for name, want := range map[string]Conduct{
		"left":     {Answers: 12, Pace: 2 * time.Second, First: 12, OneSided: true, Compared: 12, Agreed: 12},
		"steady":   {Answers: 12, Pace: 7 * time.Second, Second: 12, OneSided: true, Compared: 12, Agreed: 12},
		"contrary": {Answers: 3, Ties: 1, First: 1, Second: 2, Compared: 2},
	} {
		if conduct[name] != want {
			t.Errorf("%s has %+v, want %+v", name, conduct[name], want)
		}
	}
	if alone := ConductOf(verdicts[:1])["left"]; alone.Compared != 0 {
		t.Errorf("a lone judge is compared with others: %+v", alone)
	}
}
