package jobstate

import (
	"encoding/json"
	"math"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
)

// maxSkipped is how many skipped questions may wait outside the window. Without
// this, a person working alone would be given back what they had just skipped.
const maxSkipped = 8

// MaxOpen bounds every job's window, since one script saves its questions and
// one reads them all. A job that was stored with more asks nothing until it has fewer.
const MaxOpen = 50_000

// MaxQuestionBytes bounds a question's criterion and items together, as JSON, so
// that it fits a NATS message of the default size.
const MaxQuestionBytes = 1<<20 - 2<<10

// Done reports that the planner needs nothing more. One that has only set all its
// items aside is not done: its judge has answered nothing.
func (j *Job) Done() bool {
	return j.planner.Done() && (j.tally.Refusals.Count == 0 || j.tally.Weighed+j.tally.Known > 0)
}

// Waiting reports whether any question is open.
func (j *Job) Waiting() bool { return len(j.open) > 0 }

// Propose returns the questions to ask now, and their round. They fit the
// window and the limits. It commits to nothing.
func (j *Job) Propose(limits jobstore.Limits) (questions []jobstore.Question, round int) {
	window := MaxOpen
	if j.settings.Parallel > 0 {
		window = min(j.settings.Parallel, MaxOpen)
	}
	room := window - len(j.open) + min(j.skipped, maxSkipped)
	left := math.MaxInt32 - j.tally.Questions // A serial number has 31 bits.
	for _, c := range j.caps(limits) {
		room = min(room, j.affordable(c))
	}
	if limits.Budget > 0 {
		left = min(left, limits.Budget-j.asked())
	}
	if j.failing() {
		room = 0
	}
	for i, items := range j.wanted(room, left) {
		asked := jobstore.Question{Key: ids.Key{A: items[0], B: items[1], Serial: j.tally.Questions + i}}
		if len(items) > 2 {
			asked.List = items
		}
		questions = append(questions, asked)
	}
	return questions, j.tally.AnsweredRound + 1
}

// wanted returns the items of each question to ask, as shown.
func (j *Job) wanted(room, left int) [][]int {
	limit := min(room, left)
	if limit <= 0 {
		return nil
	}
	if !j.settings.BothOrders {
		return j.planner.ProposeLists(limit, j.fit)
	}
	wanted := append(j.mirrors.owed(), asLists(sortedPairs(j.halves.owed))...)
	// A new question takes two from the budget at once, though only one half may fit the window.
	if count := min((room-len(wanted)+1)/2, (left-len(wanted))/2); count > 0 {
		for _, items := range j.planner.ProposeLists(count, j.fit) {
			if len(items) > 2 {
				wanted = append(wanted, items, backwards(items))
			} else {
				wanted = append(wanted, asLists(j.halves.missing(algo.Pair{A: items[0], B: items[1]}))...)
			}
		}
	}
	return wanted[:min(len(wanted), limit)]
}

func asLists(pairs []algo.Pair) (lists [][]int) {
	for _, pair := range pairs {
		lists = append(lists, []int{pair.A, pair.B})
	}
	return lists
}

// fit counts how many of a list's first items one message can hold.
func (j *Job) fit(items []int) int {
	if j.sizes == nil {
		return len(items)
	}
	room := ItemsRoom(j.settings.Criterion)
	for count, item := range items {
		room -= j.sizes[item]
		if room < 0 {
			return count
		}
	}
	return len(items)
}

// ItemsRoom returns the bytes that a question with this criterion has for its items.
func ItemsRoom(criterion string) int {
	quoted, _ := json.Marshal(criterion) // A string cannot fail.
	return MaxQuestionBytes - len(quoted)
}
