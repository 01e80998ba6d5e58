package main

import "github.com/ranq/ranq/algo"

func (b *bench) scale(r *report) error {
	rows := [][]string{{"Planner", "Items", "Questions / log2 T", "Rounds", "CPU per question", "Growth", "Memory", "Target", "Result"}}
	for _, large := range []job{
		{Algorithm: algo.Balanced, Items: b.large, Window: window, Seed: 1},
		{Algorithm: algo.Balanced, Items: b.large, Seed: 1},
		{Algorithm: algo.Lookahead, Items: 10 * b.large, Seed: 1},
		{Algorithm: algo.Robust, Items: b.large / 10, Window: robustWindow, Seed: 1},
	} {
		small := large
		small.Items /= 10
		tenth, err := small.measure()
		if err != nil {
			return err
		}
		u, err := large.measure()
		if err != nil {
			return err
		}
		ratio, micros := u.Questions/u.Log2T, u.microsPerQuestion()
		growth := micros / tenth.microsPerQuestion()
		var target, verdict string
		switch large.Algorithm {
		case algo.Balanced:
			target, verdict = "≤ 1.06; ≤ 250 µs; ≤ 2 x; ≤ 500 MB", r.verdict(ratio <= 1.06 && micros <= 250 && growth <= 2 && u.Megabytes <= 500)
		case algo.Lookahead:
			target, verdict = "≤ 3 x", r.verdict(growth <= 3)
		}
		rows = append(rows, []string{
			planner(large.Algorithm, large.Window).name, whole(large.Items), decimal(ratio, 3), whole(u.Rounds),
			decimal(micros, 1) + " µs", decimal(growth, 2) + " x", whole(u.Megabytes) + " MB", target, verdict,
		})
	}
	r.paragraph("### Large jobs\n\nNothing known, one seed, one process for each job. CPU is that process's user and system time, the\n" +
		"simulated judge and garbage collection included. Growth is CPU per question over that with a tenth of\n" +
		"the items. Memory is all that Go took from the system.")
	r.table(rows)
	return nil
}
