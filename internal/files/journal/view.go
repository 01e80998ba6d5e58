package journal

import (
	"cmp"
	"fmt"
	"slices"
	"sync"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// View is a journal as one command sees it: the answers about its items, and
// a place for new ones. It is safe for concurrent use.
type View struct {
	journal *Journal
	scope   string
	spec    scheduler.Spec
	// command stands for the spec without its budget, and budgeted for all of it.
	command, budgeted string
	sums              []Sum
	indexes           map[Sum]int
	judged            []oracle.Item

	mutex sync.Mutex
	// history is the main file's, which also has all retractions, starts and results.
	history
	lists history
}

func (v *View) historyOf(version int) *history {
	if version == listsVersion {
		return &v.lists
	}
	return &v.history
}

// commandFor returns what stands for the command, if this algorithm gives its result.
func (v *View) commandFor(algorithm string) string {
	if algorithm == string(algo.Robust) {
		return v.budgeted
	}
	return v.command
}

// Damaged names the lines that could not be read, as file:line.
func (v *View) Damaged() (places []string) {
	for _, version := range []int{pairsVersion, listsVersion} {
		for _, line := range v.historyOf(version).damaged {
			places = append(places, fmt.Sprintf("%s:%d", v.journal.pathOf(version), line))
		}
	}
	return places
}

// Answers returns the answers that stand between the spec's items: the pairs and
// then the lists, each oldest first.
func (v *View) Answers() []Answer {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	return v.all()
}

func (v *View) all() []Answer { return append(v.usable(v.answers), v.usable(v.lists.answers)...) }

func (v *View) usable(answers []recorded) (usable []Answer) {
	for _, answer := range answers {
		if answer.renewed < 2 && !v.retracted[answer.Question] && len(v.present(answer.ranked())) >= 2 {
			usable = append(usable, answer.Answer)
		}
	}
	return usable
}

// present returns the ids of those of some items that the spec has.
func (v *View) present(sums []Sum) (ids []string) {
	for _, sum := range sums {
		if index, ok := v.indexes[sum]; ok {
			ids = append(ids, v.spec.Items[index].ID)
		}
	}
	return ids
}

// Reuse is the answers that a command need not buy.
type Reuse struct {
	Answers int
	// Usage is what they took when they were bought.
	Usage oracle.Usage
}

// ReuseOf sums up some answers.
func ReuseOf(answers []Answer) Reuse {
	reuse := Reuse{Answers: len(answers)}
	for _, answer := range answers {
		reuse.Usage = reuse.Usage.Plus(answer.Usage)
	}
	return reuse
}

// Spec returns the view's spec with its Answers as prior answers and lists. For a planner
// that trusts its judge, it adds what follows from answers about items that are no longer there.
func (v *View) Spec() (scheduler.Spec, Reuse) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	spec, answers := v.spec, v.all()
	spec.PriorAnswers, spec.PriorLists = nil, nil
	for _, answer := range answers {
		shown, ranked := v.present(answer.Sums), v.present(answer.ranked())
		if answer.Order != nil {
			spec.PriorLists = append(spec.PriorLists, scheduler.List{Shown: shown, Order: ranked, Judge: answer.Judge})
			continue
		}
		spec.PriorAnswers = append(spec.PriorAnswers, scheduler.Comparison{
			Winner: ranked[0], Loser: ranked[1], Tie: answer.Winner == oracle.Tie, First: shown[0], Judge: answer.Judge,
		})
	}
	if spec.Algorithm == string(algo.Robust) || spec.BothOrders {
		return spec, ReuseOf(answers)
	}
	// Auto will not trust a judge whose answers contradict each other.
	found, consistent := bridges(v.wins(), v.indexes)
	if consistent || cmp.Or(spec.Algorithm, string(algo.Auto)) != string(algo.Auto) {
		for _, win := range found {
			pair := v.present([]Sum{win.winner, win.loser})
			spec.PriorAnswers = append(spec.PriorAnswers, scheduler.Comparison{Winner: pair[0], Loser: pair[1]})
		}
	}
	return spec, ReuseOf(answers)
}

// wins returns what the answers that no later run has put in doubt say, ties apart.
func (v *View) wins() (wins []win) {
	for _, answer := range slices.Concat(v.answers, v.lists.answers) {
		if answer.renewed > 0 || v.retracted[answer.Question] || answer.Winner == oracle.Tie {
			continue
		}
		ranked := answer.ranked()
		for i := 1; i < len(ranked); i++ {
			wins = append(wins, win{ranked[i-1], ranked[i]})
		}
	}
	return wins
}

// Started returns the last job that this command started on shared servers.
func (v *View) Started() (Started, bool) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	started, ok := v.started[v.commandFor(v.spec.Algorithm)]
	return started, ok
}

// Start notes a job that is about to be submitted with the view's answers.
func (v *View) Start(job string) error {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	return v.append(entry{Version: pairsVersion, Started: &Started{
		Command: v.commandFor(v.spec.Algorithm), Job: job, Parallel: cmp.Or(v.spec.Parallel, scheduler.DefaultParallel), Reused: len(v.all()),
	}})
}
