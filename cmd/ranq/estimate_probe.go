package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"slices"

	"github.com/ranq/ranq/cmd/ranq/internal/rankrun"
	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/judges/price"
	"github.com/ranq/ranq/internal/process/connect"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/oracle/llm"
	"github.com/ranq/ranq/scheduler"
)

// A probe asks so many questions. Each comes both ways round, so the numbers are even.
const (
	probedPairs            = 12
	probedPairsBesideLists = 8
	probedLists            = 4
)

// measurement is what a probe found out about one way of asking.
type measurement struct {
	Questions int `json:"questions"`
	Answers   int `json:"answers"`
	Rounds    int `json:"rounds"`
	// Usage includes failed attempts.
	Usage   oracle.Usage `json:"usage,omitzero"`
	Seconds float64      `json:"seconds"`
	// Compared counts the pairs of items that the judge placed both ways round, and Agreed those that it placed alike.
	Compared int `json:"compared"`
	Agreed   int `json:"agreed"`

	// estimated is the usage that the same questions were expected to have.
	estimated oracle.Usage
}

func (a *app) chooseProbed(flags rankFlags) (judges.Choice, error) {
	choice, err := judges.Parse(flags.judge)
	if flags.judge == "" || err == nil && !choice.Program() && choice.Kind != judges.Oracle {
		return choice, errors.New("--probe needs a judge that is not a person: --judge llm, command:CMD, column:NAME or oracle:NAME")
	}
	return a.chooseJudge(flags)
}

// probe asks a few of the job's own questions, and forecasts the rest of it from what they took.
func (e *estimator) probe(ctx context.Context, before forecast) (forecast, error) {
	if before.Questions == 0 {
		e.say("the job has nothing left to ask, so the probe asks nothing")
		return before, nil
	}
	// The way that the flags ask for goes first, in case a limit leaves nothing for the other.
	sizes, counts := []int{2}, []int{probedPairs}
	if size := before.chosen().ListSize; size > 2 {
		sizes, counts = []int{size, 2}, []int{probedLists, probedPairsBesideLists}
	}
	measured := map[int]*measurement{}
	limits, more := e.job.spec, true
	for i := 0; i < len(sizes) && more; i++ {
		m, err := e.measure(ctx, limits, sizes[i], counts[i])
		if err != nil {
			return before, err
		}
		e.flags.fresh = false // The probe's own answers are to stay.
		if m.Answers > 0 {
			measured[sizes[i]] = m
		}
		limits, more = limitsAfter(limits, m)
	}
	result, err := interruptible(ctx, e.forecast)
	if err != nil {
		return result, err
	}
	for _, way := range result.ways() {
		if err := e.correct(way, measured[way.ListSize], measured[sizes[0]]); err != nil {
			return result, usage(err)
		}
	}
	result.Usage = result.chosen().Usage
	return result, nil
}

// limitsAfter takes a measurement's spending from the spec's budget and caps, and reports whether each has something left.
func limitsAfter(spec scheduler.Spec, m *measurement) (scheduler.Spec, bool) {
	more := true
	if spec.Budget > 0 {
		spec.Budget -= m.Questions
		more = spec.Budget >= 2
	}
	if spec.MaxCost > 0 {
		spec.MaxCost -= m.Usage.Cost
		more = more && spec.MaxCost > 0
	}
	if spec.MaxTokens > 0 {
		spec.MaxTokens -= m.Usage.InputTokens + m.Usage.OutputTokens
		more = more && spec.MaxTokens > 0
	}
	return spec, more
}

// measure runs the job as rank would, in both orders, until it has asked so many questions of one size.
func (e *estimator) measure(ctx context.Context, spec scheduler.Spec, size, questions int) (*measurement, error) {
	if spec.Budget > 0 {
		questions = max(2, min(questions, spec.Budget/2*2))
	}
	job := e.job
	job.spec = spec
	job.spec.ListSize, job.spec.Budget, job.spec.BothOrders = size, questions, true
	file, view, err := e.keepJournal(e.flags, e.choice, job)
	if err != nil {
		return nil, err
	}
	earlier := map[string]bool{}
	for _, answer := range view.Answers() {
		earlier[answer.Question] = true
	}
	connect.LogRedis(e.config.LLM.Logger)
	result, err := rankrun.Run(ctx, rankrun.Request{
		Spec: job.spec, Journal: view, Judge: e.choice, NoWorker: e.flags.noWorker,
		Config: e.config, Logger: e.config.LLM.Logger, Stderr: e.stderr, Progress: func(scheduler.Status) {},
	})
	if err := file.Sync(); err != nil {
		e.say("%v", err)
	}
	for _, notice := range result.Notices {
		e.say("in the probe: %s", notice)
	}
	stats := result.Stats
	if err != nil || result.Cause == scheduler.CauseUnmetered || stats.Questions > 0 && stats.Answers == 0 && result.Cause != scheduler.CauseBudget {
		return nil, errors.Join(outcome(result.Status, job.blame(err), false), noAnswers(stats, err))
	}
	if stats.Answers > 0 && file.Path != os.DevNull {
		e.say("the probe kept %s in the journal, %s", counted(stats.Answers, "answer"), file.Path)
	}
	m := &measurement{
		Questions: stats.Questions, Rounds: max(stats.Rounds, 1), Usage: stats.Usage, Seconds: result.Updated.Sub(result.Created).Seconds(),
	}
	return m, e.study(m, view.Answers(), earlier)
}

func noAnswers(stats scheduler.Stats, cause error) error {
	if cause != nil || stats.Answers > 0 {
		return nil
	}
	return fmt.Errorf("the judge answered none of the probe's %s", counted(stats.Questions, "question"))
}

// study adds to a measurement what the answers that are not earlier ones show.
func (e *estimator) study(m *measurement, answers []journal.Answer, earlier map[string]bool) error {
	items := map[journal.Sum]oracle.Item{}
	for _, item := range e.job.spec.Items {
		items[journal.SumOf(item)] = item
	}
	for i, answer := range answers {
		if earlier[answer.Question] {
			continue
		}
		var shown []oracle.Item
		for _, sum := range answer.Sums {
			shown = append(shown, items[sum])
		}
		preview, err := llm.NewPreview(e.model(), e.job.spec.Criterion, shown)
		if err != nil {
			return err
		}
		estimated, err := preview.Usage(len(shown))
		if err != nil {
			return err
		}
		m.Answers, m.estimated = m.Answers+1, m.estimated.Plus(estimated)

		reversed := slices.Clone(answer.Sums)
		slices.Reverse(reversed)
		if twin := slices.IndexFunc(answers[:i], func(other journal.Answer) bool { return slices.Equal(other.Sums, reversed) }); twin >= 0 {
			m.compare(placesOf(answer), placesOf(answers[twin]), answer.Sums)
		}
	}
	return nil
}

// placesOf gives the items that an answer places a number from 1, which tied items share.
func placesOf(answer journal.Answer) map[journal.Sum]int {
	first, second := answer.Sums[0], answer.Sums[1]
	switch answer.Winner {
	case oracle.A:
		return map[journal.Sum]int{first: 1, second: 2}
	case oracle.B:
		return map[journal.Sum]int{first: 2, second: 1}
	case oracle.Tie:
		return map[journal.Sum]int{first: 1, second: 1}
	}
	places := map[journal.Sum]int{}
	for place, shownAt := range answer.Order {
		places[answer.Sums[shownAt]] = place + 1
	}
	return places
}

// compare counts the pairs of items that two answers both place, and those that they place alike.
func (m *measurement) compare(one, other map[journal.Sum]int, items []journal.Sum) {
	for i, a := range items {
		for _, b := range items[:i] {
			if min(one[a], one[b], other[a], other[b]) == 0 {
				continue
			}
			m.Compared++
			if cmp.Compare(one[a], one[b]) == cmp.Compare(other[a], other[b]) {
				m.Agreed++
			}
		}
	}
}

// correct scales a way's estimate by how far off it was for the questions that were tried: its own, or else the other way's.
func (e *estimator) correct(w *way, own, other *measurement) error {
	m := cmp.Or(own, other)
	if m == nil {
		return nil
	}
	estimated, err := price.Usage(e.preview, w.Questions, w.Shown)
	input := float64(estimated.InputTokens) * float64(m.Usage.InputTokens) / float64(m.estimated.InputTokens)
	output := float64(estimated.OutputTokens) * float64(m.Usage.OutputTokens) / float64(m.estimated.OutputTokens)
	w.Usage = oracle.Usage{InputTokens: int64(math.Round(input)), OutputTokens: int64(math.Round(output))}

	// The measured cost has the cache's prices in it, or a gateway's own, so it is scaled and not worked out anew.
	inputPrice, outputPrice := e.model().InputPrice, e.model().OutputPrice
	if inputPrice == 0 && outputPrice == 0 {
		inputPrice, outputPrice = 1, 1
	}
	if weight := float64(m.Usage.InputTokens)*inputPrice + float64(m.Usage.OutputTokens)*outputPrice; weight > 0 {
		w.Usage.Cost = m.Usage.Cost * (input*inputPrice + output*outputPrice) / weight
	} else {
		w.Usage.Cost = m.Usage.Cost * float64(w.Questions) / float64(m.Answers)
	}
	if own != nil {
		w.Probe, w.Seconds = own, own.Seconds/float64(own.Rounds)*float64(w.Rounds)
	}
	return err
}
