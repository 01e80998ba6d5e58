package trust

import (
	"maps"
	"slices"
	"time"

	"github.com/ranq/ranq/algo"
)

const (
	// longestThought is the longest gap between two answers that counts towards a judge's pace. A longer one is a break.
	longestThought = 5 * time.Minute
	// leastGaps is the fewest gaps of which a pace is told.
	leastGaps = 3
	// randomAnswers is the fewest answers on which a judge is called random, or is the measure of others.
	randomAnswers = 15
	// A judge is called random below a share of the best one's reliability. Where even the best is not
	// steady, tastes differ, and an unusual one looks much like chance; so far more evidence is needed.
	steadyReliability, shareOfSteady, shareOfUnsteady = 0.8, 0.1, 0.01
)

// Verdict is one answer, to a pair or a list.
type Verdict struct {
	Judge string
	Time  time.Time
	// Shown holds the items as the judge saw them, and Order as it ranked them. A tie has no Order.
	Shown, Order []int
}

// Conduct is how one judge has answered. A list counts as a choice between each two neighbours in its verdict.
type Conduct struct {
	Answers, Ties int
	// Pace is the median time from one answer to the next, or 0 with too few.
	Pace time.Duration
	// First and Second count the choices of the item shown earlier, and later.
	First, Second int
	// OneSided says that those differ by more than chance allows.
	OneSided bool
	// Compared counts the choices between items that other judges have seen, and Agreed those that follow the others' order.
	Compared, Agreed int
}

// ConductOf studies the verdicts of a job, oldest first, by the name of their judge.
func ConductOf(verdicts []Verdict) map[string]Conduct {
	byJudge := map[string][]Verdict{}
	for _, verdict := range verdicts {
		byJudge[verdict.Judge] = append(byJudge[verdict.Judge], verdict)
	}
	names := slices.Sorted(maps.Keys(byJudge))
	choices := make([][]choice, len(names))
	for at, name := range names {
		choices[at] = choicesIn(byJudge[name])
	}
	conduct := make(map[string]Conduct, len(names))
	for at, agreement := range agreementsOf(choices) {
		own := byJudge[names[at]]
		var sides Tally
		ties := 0
		for _, verdict := range own {
			sides.AddList(algo.List{Shown: verdict.Shown, Order: verdict.Order})
			if verdict.Order == nil {
				ties++
			}
		}
		conduct[names[at]] = Conduct{
			Answers: len(own), Ties: ties, Pace: paceOf(own), First: sides.First, Second: sides.Second, OneSided: sides.oneSided(),
			Compared: agreement.compared, Agreed: agreement.agreed,
		}
	}
	return conduct
}

func paceOf(verdicts []Verdict) time.Duration {
	var gaps []time.Duration
	for i := 1; i < len(verdicts); i++ {
		if gap := verdicts[i].Time.Sub(verdicts[i-1].Time); gap <= longestThought {
			gaps = append(gaps, gap)
		}
	}
	if len(gaps) < leastGaps {
		return 0
	}
	slices.Sort(gaps)
	return max(gaps[len(gaps)/2], time.Millisecond)
}

// Random names the judges whose answers look random beside those of the others.
func Random(judges []Judge) (names []string) {
	best := 0.0
	for _, judge := range judges {
		if judge.Answers >= randomAnswers {
			best = max(best, judge.Reliability)
		}
	}
	share := shareOfUnsteady
	if best >= steadyReliability {
		share = shareOfSteady
	}
	for _, judge := range judges {
		if judge.Reliability < share*best && judge.Answers >= randomAnswers {
			names = append(names, judge.Name)
		}
	}
	return names
}
