package algo

import (
	"bytes"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"
)

// drive answers all that a planner proposes until it is done, and returns the questions.
func drive(tb testing.TB, p *Planner, j judge) (asked []Pair) {
	tb.Helper()
	for !p.Done() {
		pairs := p.Propose(math.MaxInt)
		if len(pairs) == 0 {
			tb.Fatal("the planner is not done but proposes nothing")
		}
		for _, pair := range pairs {
			p.Open(pair)
		}
		for _, pair := range pairs {
			p.Apply(j(pair))
		}
		asked = append(asked, pairs...)
	}
	return asked
}

func earlierWins(p Pair) Answer { return verdict(p, p.A < p.B) }

var cycle = []Comparison{{Winner: 3, Loser: 0}, {Winner: 2, Loser: 1}, {Winner: 3, Loser: 2}, {Winner: 1, Loser: 3}}

func TestChoose(t *testing.T) {
	var prior []Answer
	for _, c := range cycle {
		prior = append(prior, Answer{Comparison: c})
	}
	for _, test := range []struct {
		problem Problem
		want    Algorithm
	}{
		{Problem{}, Balanced},
		{Problem{Items: 4, Known: cycle}, Robust},
		{Problem{Items: 4, Known: cycle, Algorithm: Robust}, Robust},
		{Problem{Items: 4, Known: cycle[:3], Algorithm: Insertion}, Insertion},
	} {
		got, err := Choose(test.problem)
		if started := mustNew(t, test.problem).Algorithm(); got != test.want || started != test.want || err != nil {
			t.Errorf("%+v: chose %q, %v, and started %q; want %q", test.problem, got, err, started, test.want)
		}
	}
	contradicted := Problem{Items: 4, Prior: prior}
	if got, err := Choose(contradicted); got != Balanced || err != nil || mustNew(t, contradicted).Algorithm() != Robust {
		t.Errorf("prior answers with a cycle: chose %q, %v; want balanced, and robust to take over at once", got, err)
	}
}

func TestBadProblemsSayWhy(t *testing.T) {
	for want, problem := range map[string]Problem{
		"the number of items is -1; it must be from 0 to 1073741824": {Items: -1},

		"top is -1; it must not be negative":    {Top: -1},
		"budget is -2; it must not be negative": {Budget: -2},

		"known comparison 1: there is no item 3 among 3 items numbered from 0": {Items: 3, Known: cycle},
		"prior answer 1: item 0 is compared with itself":                       {Items: 3, Prior: []Answer{{}}},

		"the list size is 51; it must be from 2 to 50":                             {ListSize: 51},
		"there are 1 hints for 3 items; give one for each item, with NaN for none": {Items: 3, Hints: []float64{1}},
		"prior list 1: item 2 is in the order, but was not shown": {
			Items: 3, PriorLists: []List{{Shown: []int{0, 1}, Order: []int{0, 2}}},
		},
		"the heapsort algorithm asks only pairs; for a list size of 5, choose auto, balanced or robust": {
			Algorithm: Heapsort, ListSize: 5,
		},
		`there is no algorithm "quick"; choose from auto, balanced, robust, heapsort, lookahead, insertion, adaptive`: {
			Algorithm: "quick",
		},
		"the known comparisons form a cycle (1 > 3 > 2 > 1); the robust algorithm accepts that": {
			Items: 4, Known: cycle, Algorithm: Heapsort,
		},
	} {
		if _, err := New(problem); err == nil || err.Error() != want {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestExactAlgorithmsListACycle(t *testing.T) {
	for _, algorithm := range exactAlgorithms() {
		_, err := New(Problem{Items: 4, Known: cycle, Algorithm: algorithm})
		if got, ok := errors.AsType[*CycleError](err); !ok || !slices.Equal(got.Items, []int{1, 3, 2}) {
			t.Errorf("%s: got %v", algorithm, err)
		}
	}
}

func TestTheSeedDecidesWhichItemIsShownFirst(t *testing.T) {
	var runs [2][]Pair
	for seed := range runs {
		runs[seed] = drive(t, mustNew(t, Problem{Items: 300, Algorithm: Heapsort, Seed: uint64(seed)}), earlierWins)
	}
	firstWon, same := 0.0, 0.0
	for i, pair := range runs[0] {
		if pair.A < pair.B {
			firstWon++
		}
		if pair == runs[1][i] {
			same++
		}
	}
	for name, count := range map[string]float64{"the first item won": firstWon, "two seeds agreed": same} {
		if n := float64(len(runs[0])); math.Abs(count-n/2) > 3*math.Sqrt(n) {
			t.Errorf("%s %v times of %v, want about half", name, count, n)
		}
	}
}

func TestRobustTurnsARepeatedPairRound(t *testing.T) {
	p := mustNew(t, Problem{Items: 2, Algorithm: Robust, Budget: 4, Parallel: 1})
	asked := drive(t, p, func(pair Pair) Answer { return verdict(pair, true) })
	if len(asked) < 2 {
		t.Fatalf("asked only %v", asked)
	}
	for i := 1; i < len(asked); i++ {
		if asked[i] == asked[i-1] {
			t.Errorf("asked %v", asked)
		}
	}
}

func TestOnlyRobustHasAFit(t *testing.T) {
	if _, ok := mustNew(t, Problem{Items: 10}).Fit(); ok {
		t.Error("an exact algorithm has a fit")
	}
	p := mustNew(t, Problem{Items: 10, Algorithm: Robust})
	if asked := drive(t, p, earlierWins); len(asked) > DefaultBudget(10, 0) {
		t.Errorf("asked %d questions, with a default budget of %d", len(asked), DefaultBudget(10, 0))
	}
	if fit, ok := p.Fit(); !ok || len(fit.Scores) != 10 || fit.Scores[0].Value <= fit.Scores[9].Value {
		t.Errorf("got %+v, %v", fit, ok)
	}
}

func TestAMalformedEventIsReported(t *testing.T) {
	for want, event := range map[string]func(*Planner){
		"Open: ":      func(p *Planner) { p.Open(Pair{B: 7}) },
		"Apply: ":     func(p *Planner) { p.Apply(verdict(Pair{B: 7}, true)) },
		"OpenList: ":  func(p *Planner) { p.OpenList([]int{0, 1, 7}) },
		"ApplyList: ": func(p *Planner) { p.ApplyList(List{Shown: []int{0, 1, 7}, Order: []int{0, 1}}) },
		"Refuse: ":    func(p *Planner) { p.Refuse([]int{0, 7}) },
	} {
		p := mustNew(t, Problem{Items: 3})
		p.Apply(verdict(Pair{B: 2}, true))
		if p.Err() != nil {
			t.Fatalf("a sound answer gave %v", p.Err())
		}
		event(p)
		p.Open(Pair{B: 9})
		if err := p.Err(); err == nil || !strings.HasPrefix(err.Error(), want) || !strings.Contains(err.Error(), "7") {
			t.Errorf("Err = %v; want one from %s that names the index 7", err, want)
		}
	}
}

func TestMalformedEventsAreIgnored(t *testing.T) {
	for algorithm := range makers {
		p := mustNew(t, Problem{Items: 3, Algorithm: algorithm})
		before := mustSave(t, p)
		for _, pair := range []Pair{{A: 1, B: 1}, {A: -1}, {B: 3}} {
			p.Open(pair)
			p.Apply(verdict(pair, true))
		}
		for _, items := range [][]int{nil, {1}, {0, 1, 1}, {0, 1, 3}, {-1, 0}} {
			p.OpenList(items)
			p.Refuse(items)
			p.ApplyList(List{Shown: items, Order: []int{0, 1}})
			p.ApplyList(List{Shown: []int{0, 1, 2}, Order: items})
		}
		if !bytes.Equal(before, mustSave(t, p)) {
			t.Errorf("%s changed", algorithm)
		}
	}
}
