package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"
)

const plotName = "planners.svg"

// The plot is two bar charts side by side, with a row for each method.
const (
	plotWidth, plotTop, rowHeight = 860, 78, 26
	questionsX, questionsWidth    = 170, 290
	roundsX, roundsWidth          = 570, 220
)

// writePlot draws the methods from the fewest questions to the most.
func writePlot(path string, items int, names []string, costs []cost) error {
	var mostQuestions, mostRounds float64
	rows := make([]int, len(costs))
	for i, c := range costs {
		rows[i], mostQuestions, mostRounds = i, max(mostQuestions, c.questions), max(mostRounds, c.rounds)
	}
	slices.SortStableFunc(rows, func(i, j int) int { return cmp.Compare(costs[i].questions, costs[j].questions) })

	var s svg
	bottom := plotTop + rowHeight*len(rows)
	s.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%[1]d" font-family="sans-serif" font-size="13" fill="#222">`, plotWidth, bottom+34)
	s.printf(`<rect width="100%%" height="100%%" fill="#fff"/>`)
	s.text(16, 28, `font-size="16" font-weight="bold"`, "Sorting "+whole(items)+" items with nothing known")
	s.text(questionsX, plotTop-14, `font-weight="bold"`, "Questions (times the floor)")
	s.text(roundsX, plotTop-14, `font-weight="bold"`, "Rounds (log scale)")
	for row, i := range rows {
		c, y, colour := costs[i], plotTop+rowHeight*row, "#b4b9c0"
		if strings.HasPrefix(names[i], "`") {
			colour = "#2f6fb3"
		}
		s.text(questionsX-10, y+14, `text-anchor="end"`, strings.ReplaceAll(names[i], "`", ""))
		s.bar(questionsX, y, questionsWidth*c.questions/mostQuestions, colour, fmt.Sprintf("%s (%.2f)", whole(c.questions), c.ratio()))
		s.bar(roundsX, y, roundsWidth*math.Log(c.rounds)/math.Log(mostRounds), colour, whole(c.rounds))
	}
	floor := questionsX + int(questionsWidth*costs[0].log2T/mostQuestions)
	s.printf(`<path d="M%d %dV%d" stroke="#222" stroke-dasharray="3 3"/>`, floor, plotTop-5, bottom+2)
	s.text(floor, bottom+18, `text-anchor="middle"`, "floor: log2 T = "+whole(costs[0].log2T))
	s.text(roundsX, bottom+18, `fill="#555"`, "Blue: ranq's planners. Grey: baselines.")
	s.printf(`</svg>`)
	return os.WriteFile(path, []byte(s.String()), 0o644)
}

type svg struct{ strings.Builder }

func (s *svg) printf(format string, args ...any) { fmt.Fprintf(&s.Builder, format+"\n", args...) }

func (s *svg) text(x, y int, attributes, text string) {
	s.printf(`<text x="%d" y="%d" %s>%s</text>`, x, y, attributes, text)
}

func (s *svg) bar(x, y int, width float64, colour, label string) {
	s.printf(`<rect x="%d" y="%d" width="%.1f" height="18" fill="%s"/>`, x, y, width, colour)
	s.text(x+int(width)+6, y+14, `font-size="12"`, label)
}
