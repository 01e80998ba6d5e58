package main

import (
	"fmt"
	"math"
	"os"
	"strconv"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// summarize tells what a run asked, spent and found out about its judge.
func (a *app) summarize(status scheduler.Status, journalPath string) {
	stats := status.Stats
	if status.Notice != "" {
		a.say("%s", status.Notice)
	}
	if status.Algorithm == string(algo.Insertion) && status.Top > 0 && status.Top < stats.Items {
		a.say("insertion sorts all the items whatever --top is; auto asks fewer questions")
	}
	work := fmt.Sprintf("%s in %s (%s)", counted(stats.Questions, "question"), counted(stats.Rounds, "round"), status.Algorithm)
	switch {
	case status.State != scheduler.Done:
		a.say("stopped after %s, with %s", work, counted(stats.Answers, "answer"))
	case len(status.Ranking) < stats.Items:
		a.say("ranked the top %d of %d items with %s", len(status.Ranking), stats.Items, work)
	default:
		a.say("ranked %s with %s", counted(stats.Items, "item"), work)
	}
	if stats.Usage != (oracle.Usage{}) {
		a.say("spent %s", spending(stats.Usage))
	}
	if stats.Ties > 0 {
		a.say("ties: %d of %s", stats.Ties, counted(stats.Answers, "answer"))
	}
	if stats.BothOrders > 0 {
		a.say("the two orders disagreed on %d of %s (%.0f%%)", stats.Disagreements, counted(stats.BothOrders, "pair"),
			100*float64(stats.Disagreements)/float64(stats.BothOrders))
	}
	if stats.SetAside > 0 {
		a.say("set aside %s that contradicted others; --algorithm robust weighs them all", counted(stats.SetAside, "answer"))
	}
	if stats.Noise != nil && stats.Lean != nil {
		a.say("the judge's noise is about %.2f, and between equals it picks the first item %.0f%% of the time", *stats.Noise, 100*(0.5+*stats.Lean))
	} else if stats.Noise != nil {
		a.say("the judge's noise is about %.2f", *stats.Noise)
	}
	if journalPath != os.DevNull {
		a.say("reused %s; the journal is %s", counted(stats.Reused, "answer"), journalPath)
	}
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return strconv.Itoa(count) + " " + noun + "s"
}

func spending(usage oracle.Usage) string {
	text := fmt.Sprintf("%d input and %d output tokens", usage.InputTokens, usage.OutputTokens)
	if usage.Cost > 0 {
		// Three digits of a small cost, and cents of a large one.
		text += fmt.Sprintf(", at a cost of %.*f", max(2, 2-int(math.Floor(math.Log10(usage.Cost)))), usage.Cost)
	}
	return text
}
