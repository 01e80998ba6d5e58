package journal

import (
	"math"
	"slices"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// idRunes is how much of an item's id an answer shows. A plain line is its own id, however long.
const idRunes = 80

// Verdict is an answer to a question of a job that has the spec's items.
type Verdict struct {
	Question ids.Question
	oracle.Answer
	// Shown and Order are set for a list. They hold indexes of the spec's items, as shown and best first.
	Shown, Order []int
}

// Record appends those of the verdicts and retractions that the journal does not have.
// What is not a verdict on the spec's items is passed over.
func (v *View) Record(verdicts []Verdict, retracted []ids.Question) error {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	var entries []entry
	for _, verdict := range verdicts {
		version := pairsVersion
		if verdict.Shown != nil {
			version = listsVersion
		}
		if answer, ok := v.answerOf(verdict); ok && !v.historyOf(version).questions[answer.Question] {
			entries = append(entries, entry{Version: version, Answer: &answer})
		}
	}
	for _, id := range retracted {
		if !v.retracted[id.String()] {
			entries = append(entries, entry{Version: pairsVersion, Retracted: []string{id.String()}})
		}
	}
	return v.append(entries...)
}

func (v *View) answerOf(verdict Verdict) (answer Answer, ok bool) {
	shown := jobstore.Question{Key: verdict.Question.Key, List: verdict.Shown}.Items()
	if !jobstore.Distinct(shown, len(v.sums)) {
		return answer, false
	}
	if math.IsNaN(verdict.Usage.Cost) || math.IsInf(verdict.Usage.Cost, 0) {
		verdict.Usage.Cost = 0 // JSON has no such number.
	}
	answer = Answer{
		Question: verdict.Question.String(), Judge: verdict.Judge, Reason: verdict.Reason, Usage: verdict.Usage,
		Time: time.Now().UTC().Truncate(time.Second),
	}
	for _, item := range shown {
		answer.Items, answer.Sums = append(answer.Items, start(v.spec.Items[item].ID)), append(answer.Sums, v.sums[item])
	}
	for _, item := range verdict.Order {
		answer.Order = append(answer.Order, slices.Index(shown, item))
	}
	if verdict.Shown == nil {
		answer.A, answer.B, answer.Items, answer.Winner = answer.Items[0], answer.Items[1], nil, verdict.Winner
	}
	return answer, answer.valid()
}

func start(id string) string {
	count := 0
	for at := range id {
		count++
		if count > idRunes {
			return id[:at] + "…"
		}
	}
	return id
}

// append writes entries, and then knows them. The caller holds the mutex.
func (v *View) append(entries ...entry) error {
	if len(entries) == 0 {
		return nil
	}
	for at := range entries {
		entries[at].Scope = v.scope
	}
	if err := v.journal.append(entries...); err != nil {
		return err
	}
	for _, written := range entries {
		v.historyOf(written.Version).add(written)
	}
	return nil
}

// Reply returns one of the view's Answers as its judge gave it.
func (v *View) Reply(answer Answer) oracle.ListAnswer {
	reply := oracle.ListAnswer{Answer: oracle.Answer{
		ID: answer.Question, Winner: answer.Winner, Judge: answer.Judge, Reason: answer.Reason, Usage: answer.Usage,
	}}
	if answer.Order != nil {
		for _, sum := range answer.ranked() {
			if index, ok := v.indexes[sum]; ok {
				reply.Order = append(reply.Order, v.Judged()[index].ID)
			}
		}
	}
	return reply
}

// Judged returns the spec's items under the ids by which judges know them.
func (v *View) Judged() []oracle.Item { return v.judged }
