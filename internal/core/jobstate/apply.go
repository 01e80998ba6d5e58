package jobstate

import (
	"fmt"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// Apply takes the log's next entry.
func (j *Job) Apply(entry string) error {
	event, err := jobstore.ParseEvent(entry, j.settings.Items)
	if err != nil {
		return err
	}
	for _, key := range event.Retractions() {
		if !j.retracted[key] {
			return ErrRetraction
		}
	}
	for _, asked := range event.Questions() {
		j.ask(asked, event.Round)
	}
	if event.Error != "" {
		j.tally.Errors++
	}
	switch {
	case event.Question == ids.Key{}:
	case !j.retracted[event.Question]:
		j.reply(event)
	case event.Refused:
		j.tally.Forgiven++
	}
	if err := j.planner.Err(); err != nil {
		return fmt.Errorf("%w: the log has the entry %.60q: %w", jobstore.ErrDamaged, entry, err)
	}
	j.tally.Usage = j.tally.Usage.Plus(event.Usage)
	j.tally.Position++
	j.tally.LastEntry = entry
	return nil
}

func (j *Job) ask(asked jobstore.Question, round int) {
	j.tally.Questions = max(j.tally.Questions, asked.Key.Serial+1)
	j.tally.Rounds = max(j.tally.Rounds, round)
	j.tally.Shown += len(asked.List)
	if j.retracted[asked.Key] {
		return
	}
	j.open[asked.Key] = openQuestion{Key: asked.Key, Round: round, List: asked.List}
	j.planner.OpenList(asked.Items())
	switch {
	case !j.settings.BothOrders:
	case asked.List != nil:
		j.mirrors.ask(asked.List)
	default:
		j.halves.count(algo.Pair{A: asked.Key.A, B: asked.Key.B}, +1)
	}
}

// reply takes a verdict, an error or a skip.
func (j *Job) reply(event jobstore.Event) {
	open, isOpen := j.open[event.Question]
	open.Key = event.Question
	j.tally.Meter.add(event, len(open.asked().Items()))
	switch {
	case event.Verdict():
		j.close(open)
		j.tally.Answers++
		j.tally.Refusals.answered(open.Key)
		if event.Order != nil {
			j.closeList(algo.List{Shown: open.asked().Items(), Order: event.Order, Judge: event.Judge})
		} else {
			j.answer(event)
		}
	case event.Refused && isOpen:
		j.close(open)
		j.refuse(open.asked(), event.Error)
	case event.Skipped && isOpen && !open.Skipped:
		open.Skipped = true
		j.open[open.Key] = open
		j.skipped++
	}
}

func (j *Job) close(open openQuestion) {
	j.tally.AnsweredRound = max(j.tally.AnsweredRound, open.Round)
	delete(j.open, open.Key)
	if open.Skipped {
		j.skipped--
	}
}

func (j *Job) answer(event jobstore.Event) {
	key := event.Question
	answer := algo.Answer{Comparison: algo.Comparison{Winner: key.A, Loser: key.B, Judge: event.Judge}, Side: algo.ShownFirst}
	switch event.Winner {
	case oracle.B:
		answer.Winner, answer.Loser, answer.Side = key.B, key.A, algo.ShownSecond
	case oracle.Tie:
		answer.Tie = true
		j.tally.Ties++
	}
	j.tally.Trust.Add(answer)
	if j.settings.BothOrders {
		merged, agreed, whole := j.halves.add(answer)
		j.halves.count(shown(answer), -1)
		if !whole {
			return
		}
		j.tally.BothOrders++
		if !agreed {
			j.tally.Disagreements++
		}
		answer = merged
		j.tally.Trust.Add(merged)
	}
	j.tally.Weighed++
	j.planner.Apply(answer)
}

// closeList takes the reply to a list, which has no Order if it is a refusal.
func (j *Job) closeList(list algo.List) {
	j.tally.Trust.AddList(list)
	if j.settings.BothOrders {
		merged, whole := j.mirrors.close(list)
		if !whole {
			return
		}
		list = merged
	}
	if list.Order == nil {
		j.planner.Refuse(list.Shown)
		return
	}
	j.tally.Weighed++
	j.planner.ApplyList(list)
}
