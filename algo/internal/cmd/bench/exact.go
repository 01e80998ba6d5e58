package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/algo/internal/sim"
)

// window is the number of open questions at which most targets are set.
const window = 32

const familyLegend = `The families of known comparisons are: none; 2 or 10 sorted lists; one sorted list with 1% or 10%
of the items loose; tiers of 50; a random tree; and a square grid. T is exact for each, and the
hidden order is drawn uniformly.`

const baselineLegend = `The four baselines are our own implementations. They start from a shuffled list and do not plan around
the known comparisons, but pay nothing for a pair that those imply or that they have asked before. Merge
sort and quickselect work on independent parts in the same round; the other two ask one question at a time.`

func (b *bench) wholeOrder(r *report) error {
	methods := append([]method{
		planner(algo.Balanced, window), planner(algo.Balanced, 0), planner(algo.Lookahead, 0),
		planner(algo.Heapsort, 0), planner(algo.Insertion, 0), planner(algo.Adaptive, 0),
	}, baselines()...)
	ratios := [][]string{append([]string{"Family", "log2 T"}, names(methods)...)}
	targets := [][]string{{"Family", "32 open: questions", "Target", "Result", "No limit: questions / rounds", "Target", "Result"}}
	for i, family := range sim.Families() {
		costs, err := measureAll(methods, b.cases(family.Make, b.items), 0)
		if err != nil {
			return err
		}
		limited, free := costs[0], costs[1]
		limitedMax, freeMax := 1.04*limited.log2T+5, 1.06*free.log2T+5
		if i == 0 {
			limitedMax = 1.015 * limited.log2T
			if err := writePlot(filepath.Join(filepath.Dir(b.out), plotName), b.items, names(methods), costs); err != nil {
				return err
			}
		}
		row := []string{family.Name, whole(free.log2T)}
		for _, c := range costs {
			row = append(row, fmt.Sprintf("%.3f (%s)", c.ratio(), whole(c.rounds)))
		}
		ratios = append(ratios, row)
		targets = append(targets, []string{
			family.Name, whole(limited.questions), "≤ " + whole(limitedMax), r.verdict(limited.questions <= limitedMax),
			free.String(), "≤ " + whole(freeMax) + " / 60", r.verdict(free.questions <= freeMax && free.rounds <= 60),
		})
	}
	r.paragraph("### A whole order\n\n![Questions against rounds, with nothing known](%s)", plotName)
	r.paragraph("Questions / log2 T, with rounds in brackets, for about %s items: means over %d seeds.\n%s", whole(b.items), b.seeds, familyLegend)
	r.table(ratios)
	r.paragraph("%s", baselineLegend)
	r.paragraph("The targets for `balanced` are 1.04 x log2 T + 5 at 32 open (1.015 x with nothing known), and\n1.06 x log2 T + 5 in 60 rounds with no limit.")
	r.table(targets)
	return nil
}

// String keeps a decimal of few rounds, which may be set against a target.
func (c cost) String() string {
	if c.rounds == 0 || c.rounds >= 100 {
		return whole(c.questions) + " / " + whole(c.rounds)
	}
	return whole(c.questions) + " / " + decimal(c.rounds, 1)
}

func (b *bench) topK(r *report) error {
	methods := append([]method{planner(algo.Balanced, 0), planner(algo.Lookahead, 0)}, baselines()...)
	rows := [][]string{slices.Concat([]string{"Top 10 of"}, names(methods), []string{"Target for `balanced`", "Result"})}
	for _, size := range []struct {
		items  int
		target cost
	}{{1000, cost{questions: 1140, rounds: 30}}, {100, cost{questions: 175, rounds: 25}}} {
		costs, err := measureAll(methods, b.cases(sim.Unknown, size.items), 10)
		if err != nil {
			return err
		}
		row := []string{whole(size.items)}
		for _, c := range costs {
			row = append(row, c.String())
		}
		met := costs[0].questions <= size.target.questions && costs[0].rounds <= size.target.rounds
		rows = append(rows, append(row, "≤ "+whole(size.target.questions)+" / "+whole(size.target.rounds), r.verdict(met)))
	}
	r.paragraph("### The top k\n\nQuestions / rounds, with nothing known: means over %d seeds.", b.seeds)
	r.table(rows)
	return b.topKWithKnown(r)
}

func (b *bench) topKWithKnown(r *report) error {
	methods := []method{planner(algo.Balanced, 0), planner(algo.Balanced, window), planner(algo.Lookahead, 0)}
	rows := [][]string{slices.Concat([]string{"Family", "k"}, names(methods), []string{"Target", "Result"})}
	for _, family := range sim.Families()[1:] {
		for _, top := range []int{10, 100} {
			costs, err := measureAll(methods, b.cases(family.Make, b.items), top)
			if err != nil {
				return err
			}
			most := 1.1*costs[2].questions + 5
			rows = append(rows, []string{
				family.Name, whole(top), costs[0].String(), costs[1].String(), costs[2].String(),
				"≤ " + whole(most), r.verdict(max(costs[0].questions, costs[1].questions) <= most),
			})
		}
	}
	r.paragraph("With known comparisons among about %s items, the target for `balanced` is 1.1 x the questions of\n`lookahead` + 5, at both windows.", whole(b.items))
	r.table(rows)
	return nil
}

func (b *bench) delays(r *report) error {
	delayed := driven(algo.Balanced, window, func(p asker, c sim.Case) (sim.Result, error) {
		return sim.RunDelayed(p, c.Judge(), window, 1, c.Seed)
	})
	rows := [][]string{{"Family", "Questions / log2 T", "Judges busy", "Target", "Result"}}
	for i, family := range sim.Families() {
		c, err := delayed.measure(b.cases(family.Make, b.items), 0)
		if err != nil {
			return err
		}
		target, verdict := "", ""
		if i == 0 {
			target, verdict = "≥ 90%", r.verdict(c.busy >= 0.9)
		}
		rows = append(rows, []string{family.Name, decimal(c.ratio(), 3), percent(c.busy), target, verdict})
	}
	r.paragraph("### Late answers\n\n`balanced` on about %s items with 32 judges, whose delays are log-normal (sigma 1) on a simulated\n"+
		"clock: means over %d seeds. Some families seldom have 32 useful questions at a time.", whole(b.items), b.seeds)
	r.table(rows)
	return nil
}

func sortedInput(items int, seed uint64) sim.Case {
	c := sim.Unknown(items, seed)
	slices.Sort(c.Order)
	return c
}

func (b *bench) paper(r *report) error {
	rows := [][]string{{"Planner", "Case", "Questions / rounds", "Target", "Result"}}
	add := func(algorithm algo.Algorithm, name string, cases []sim.Case, top int, most func(cost) float64) error {
		c, err := planner(algorithm, 0).measure(cases, top)
		rows = append(rows, []string{code(algorithm), name, c.String(), "≤ " + whole(most(c)), r.verdict(c.questions <= most(c))})
		return err
	}
	for _, family := range sim.Families() {
		if err := add(algo.Lookahead, family.Name, b.cases(family.Make, b.items), 0, func(c cost) float64 { return 1.8 * c.log2T }); err != nil {
			return err
		}
	}
	chain := func(length int) func(int, uint64) sim.Case {
		return func(items int, seed uint64) sim.Case { return sim.Lists(items, []int{length}, seed) }
	}
	for _, row := range []struct {
		algorithm algo.Algorithm
		name      string
		draw      func(int, uint64) sim.Case
		top       int
		most      float64
	}{
		{algo.Lookahead, "a chain of 1,000", chain(1000), 0, 0},
		{algo.Lookahead, "a chain of 990 and 10 loose", chain(990), 0, 200},
		{algo.Lookahead, "top 10 of 1,000", sim.Unknown, 10, 1150},
		{algo.Adaptive, "1,000 already in order", sortedInput, 0, 999},
	} {
		if err := add(row.algorithm, row.name, b.cases(row.draw, 1000), row.top, func(cost) float64 { return row.most }); err != nil {
			return err
		}
	}
	r.paragraph("### The paper's planners\n\nMeans over %d seeds. On the families, of about %s items, the target is 1.8 x log2 T.", b.seeds, whole(b.items))
	r.table(rows)
	return nil
}
