package trust

import (
	"fmt"
	"math"
	"slices"
)

// The codes of warnings.
const (
	Inconsistent = "inconsistent"
	OneSided     = "one_sided"
	Unanswered   = "unanswered"
	Unlinked     = "unlinked"
)

const (
	// namedMost is how many items, pairs or groups a sentence names before it counts the rest.
	namedMost = 5
	// leastContradiction is the share of answers below which robust's judge counts as consistent.
	leastContradiction = 0.01
)

// Warning is a reason to doubt a ranking.
type Warning struct {
	Code    string `json:"code"`
	Message string `json:"message"`
}

// Judge is how one named judge did.
type Judge struct {
	Name        string  `json:"name"`
	Answers     int     `json:"answers"`
	Reliability float64 `json:"reliability"`
}

// Report is what a user is told beside a ranking. It is stored as JSON.
type Report struct {
	// Assessment says how sure the ranking is, a sentence at a time.
	Assessment []string  `json:"assessment,omitempty"`
	Warnings   []Warning `json:"warnings,omitempty"`
	Judges     []Judge   `json:"judges,omitempty"`
	// Unranked counts the items that were set aside.
	Unranked int `json:"unranked,omitempty"`
	// Noise, Lean, Contradiction and PlacesOff are robust's. See scheduler.Stats.
	Noise         *float64 `json:"noise,omitempty"`
	Lean          *float64 `json:"lean,omitempty"`
	Contradiction *float64 `json:"contradiction,omitempty"`
	PlacesOff     *float64 `json:"places_off,omitempty"`
	HintWeight    *float64 `json:"hint_weight,omitempty"`
}

// Named returns the few items whose names Report asks for.
func (f Findings) Named() (items []int) {
	f.Report(func(item int) string {
		items = append(items, item)
		return ""
	})
	return items
}

// Report words the findings. name gives an item's id.
func (f Findings) Report(name func(item int) string) Report {
	quoted := func(item int) string { return fmt.Sprintf("%.80q", name(item)) }
	report := Report{HintWeight: f.HintWeight, Unranked: len(f.Places) - f.Ranked}
	for _, warning := range []Warning{
		{Inconsistent, f.inconsistency()}, {OneSided, f.lean()}, {Unanswered, f.refusals(quoted)}, {Unlinked, f.islands(quoted)},
	} {
		if warning.Message != "" {
			report.Warnings = append(report.Warnings, warning)
		}
	}
	sentences := []string{f.check()}
	if f.Fit != nil {
		sentences = append(sentences, f.sureness(), f.safety(), f.outlook(), f.randomJudges())
		report.Noise, report.Contradiction, report.PlacesOff = &f.Fit.Noise, &f.Fit.Contradiction, &f.PlacesOff
		if !f.BothOrders { // Merged verdicts have no side to lean to.
			report.Lean = &f.Fit.Lean
		}
		report.Judges = f.judges()
	}
	report.Assessment = slices.DeleteFunc(append(sentences, f.hints()), func(sentence string) bool { return sentence == "" })
	return report
}

func (f Findings) judges() (judges []Judge) {
	for _, judge := range f.Fit.Judges {
		judges = append(judges, Judge{judge.Name, judge.Answers, judge.Reliability})
	}
	return judges
}

func (f Findings) inconsistency() string {
	switch setAside := f.Planner.SetAside(); {
	case f.Fit == nil && setAside > 0:
		return fmt.Sprintf("the judge contradicts itself: %s went against earlier ones, and had no effect on this order; "+
			"the algorithm robust weighs them all", counted(setAside, "answer"))
	case f.Fit == nil:
		return ""
	case f.Fit.Contradiction < leastContradiction && f.Planner.Check().Caught:
		return "the judge has contradicted itself, so its answers are weighed as evidence"
	case f.Fit.Contradiction < leastContradiction:
		return ""
	case f.Answers == 0:
		return fmt.Sprintf("the known comparisons contradict each other: about %s goes against the rest", oneIn(f.Fit.Contradiction, "comparison"))
	case len(f.Fit.Judges) > 1:
		return fmt.Sprintf("the judges do not all agree: about %s goes against the rest, so the answers are weighed as evidence", oneIn(f.Fit.Contradiction, "answer"))
	}
	return fmt.Sprintf("the judge contradicts itself: about %s goes against its other answers, so they are weighed as evidence",
		oneIn(f.Fit.Contradiction, "answer"))
}

func (f Findings) lean() string {
	if !f.Tally.oneSided() {
		return ""
	}
	side := "first"
	if f.Tally.Second > f.Tally.First {
		side = "second"
	}
	return fmt.Sprintf("the judge picked the item shown %s %d times out of %d, where a fair one would half the time; "+
		"check that it reads the items and the criterion", side, max(f.Tally.First, f.Tally.Second), f.Tally.First+f.Tally.Second)
}

func (f Findings) refusals(name func(int) string) string {
	refused, unranked := f.Tally.Refused, f.Planner.Unranked()
	if len(refused) == 0 {
		return ""
	}
	message := "the judge would not answer " + counted(len(refused), "pair")
	if len(unranked) > 0 {
		return fmt.Sprintf("%s; set aside, and listed last without a rank: %s", message, listed(unranked, name))
	}
	message += " (" + listed(refused, func(pair [2]int) string { return name(pair[0]) + " against " + name(pair[1]) }) + ")"
	if f.Planner.Done() {
		return message + "; the ranking was reached without them"
	}
	return message
}

func (f Findings) islands(name func(int) string) string {
	if f.groups == nil {
		return ""
	}
	return fmt.Sprintf("no comparison links these %d groups, so the order between them is a guess: %s", len(f.groups),
		listed(f.groups, func(group []int) string { return "{" + listed(group, name) + "}" }))
}

func (f Findings) check() string {
	check := f.Planner.Check()
	if !check.Passed || check.Asked == 0 {
		return ""
	}
	return fmt.Sprintf("the judge passed %s: asked what its other answers implied, it agreed", counted(check.Asked, "check"))
}

func (f Findings) sureness() string {
	if off := placesOff(f.PlacesOff); off > 0 {
		return fmt.Sprintf("nine ranks in ten are within %s of where they belong", counted(off, "place"))
	}
	return "nine ranks in ten are where they belong"
}

func placesOff(drift float64) int { return int(math.Round(drift)) }

func (f Findings) safety() string {
	if !f.wantsTop() {
		return ""
	}
	var safe []int
	for i, place := range f.Places {
		if place.Safe {
			safe = append(safe, i+1)
		}
	}
	switch len(safe) {
	case 0:
		return fmt.Sprintf("none of the top %d is safely in it yet", f.Ranked)
	case f.Ranked:
		return fmt.Sprintf("all of the top %d are safely in it", f.Ranked)
	case 1:
		return fmt.Sprintf("of the top %d, only rank %d is safely in it", f.Ranked, safe[0])
	}
	return fmt.Sprintf("of the top %d, ranks %s are safely in it", f.Ranked, spans(safe))
}

// outlook says what twice the answers would buy.
func (f Findings) outlook() string {
	later, _ := f.Planner.Drift(f.Answers)
	if f.Answers == 0 || !f.Planner.Done() || placesOff(later) >= placesOff(f.PlacesOff) || f.Tally.oneSided() {
		return ""
	}
	budget := 2 * f.Answers
	if f.BothOrders {
		budget *= 2
	}
	if placesOff(later) == 0 {
		return fmt.Sprintf("a budget of %d questions in all would put nine in ten in their place", budget)
	}
	return fmt.Sprintf("a budget of %d questions in all would bring that to about %s", budget, counted(placesOff(later), "place"))
}

func (f Findings) randomJudges() string {
	random := Random(f.judges())
	if len(random) == 0 {
		return ""
	}
	return "these judges' answers look random, and count for little: " + listed(random, func(name string) string { return fmt.Sprintf("%.80q", name) })
}

func (f Findings) hints() string {
	if f.HintWeight == nil {
		return ""
	}
	verdict := "said little about the order"
	switch weight := *f.HintWeight; {
	case weight >= 0.7:
		verdict = "were good"
	case weight >= 0.3:
		verdict = "were of some help"
	case weight <= -0.3:
		verdict = "ran the wrong way, and were used reversed"
	}
	return fmt.Sprintf("the hints %s: their correlation with the judge is about %.2f", verdict, *f.HintWeight)
}
