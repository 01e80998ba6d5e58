package api

import (
	"cmp"
	"context"
	"reflect"
	"strings"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/files/display"
	"github.com/ranq/ranq/internal/judges/price"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/oracle/llm"
	"github.com/ranq/ranq/scheduler"
)

// How long people take is a rule of thumb, in seconds. Nobody reads all of a long item each time it comes.
const (
	secondsToPlace, secondsPerImage, mostSecondsPerItem = 2.0, 1.5, 45.0
	wordsPerSecond                                      = 4.0
)

// Estimate is what a job would take.
type Estimate struct {
	Algorithm     string       `json:"algorithm" doc:"The planner that it would start with"`
	Questions     int          `json:"questions" doc:"How many it would ask, within its budget"`
	Rounds        int          `json:"rounds" doc:"How often it would wait for its judges"`
	CutShort      bool         `json:"cut_short,omitempty" doc:"Its budget would stop it before its order is settled"`
	PeopleSeconds float64      `json:"people_seconds" doc:"The time that people would spend on it, all together, by a rule of thumb"`
	Seconds       float64      `json:"seconds,omitempty" doc:"How long it would run at the pace of its oracle's last finished job, if there is one"`
	Usage         oracle.Usage `json:"usage,omitzero" doc:"What a model would spend, at the server's prices, or else at those of that last job"`
	Served        bool         `json:"served" doc:"A judge is taking the oracle's questions of this kind now"`
}

func (s *server) addEstimateRoute() {
	operation := add(s, route{
		pattern: "POST /v1/estimate", id: "estimateJob", summary: "Forecast a job's questions, time and cost; nothing is asked or stored", allow: submitters,
	}, s.estimate)
	operation.RequestBody = s.requestBody(reflect.TypeFor[scheduler.Spec]())
	operation.RequestBody.Required = true
}

func (s *server) estimate(ctx context.Context, _ *struct{}) (*reply[Estimate], error) {
	spec, err := readSpec(ctx)
	if err != nil {
		return nil, err
	}
	whole, err := spec.Estimate()
	if err != nil {
		return nil, err
	}
	run := price.Within(whole, spec.Budget)
	estimate := Estimate{
		Algorithm: string(run.Algorithm), Questions: run.Questions, Rounds: run.Rounds, CutShort: run.Questions < whole.Questions,
		PeopleSeconds: float64(run.Shown) * secondsPerItem(spec.Items),
	}
	if preview, err := llm.NewPreview(s.Model, spec.Criterion, spec.Items); err == nil {
		estimate.Usage, _ = price.Usage(preview, run.Questions, run.Shown) // The oracle's judge may be no such model, so its faults are not the job's.
	}
	oracleName, kind := cmp.Or(spec.Oracle, scheduler.DefaultOracle), streams.Pairs
	if spec.ListSize > 2 {
		kind = streams.Lists
	}
	if estimate.Served, err = s.Dispatcher.Served(ctx, kind, oracleName); err != nil {
		return nil, err
	}
	earlier, err := s.jobs(ctx).List(ctx, scheduler.ListOptions{State: jobstore.Done, Oracle: oracleName, Limit: 10})
	estimate.learnFrom(earlier.Jobs)
	return replyWith(estimate, err)
}

// learnFrom takes the pace, and any prices that the server lacks, from the newest of some jobs that asked anything.
func (e *Estimate) learnFrom(jobs []scheduler.Status) {
	tokens := func(usage oracle.Usage) float64 { return float64(usage.InputTokens + usage.OutputTokens) }
	for _, job := range jobs {
		if job.Stats.Rounds == 0 {
			continue
		}
		e.Seconds = job.Updated.Sub(job.Created).Seconds() / float64(job.Stats.Rounds) * float64(e.Rounds)
		if spent := job.Stats.Usage; e.Usage.Cost == 0 && tokens(spent) > 0 {
			e.Usage.Cost = spent.Cost / tokens(spent) * tokens(e.Usage)
		}
		return
	}
}

// secondsPerItem is the mean time that a person takes over one item of a question.
func secondsPerItem(items []oracle.Item) float64 {
	const mostSamples = 200
	samples, total := min(len(items), mostSamples), 0.0
	for sample := range samples {
		shown := display.Of(items[sample*len(items)/samples])
		words, seconds := len(strings.Fields(shown.Text)), secondsToPlace
		for _, field := range shown.Fields {
			words += len(strings.Fields(field.Value))
		}
		if shown.Image != "" {
			seconds += secondsPerImage
		}
		total += min(seconds+float64(words)/wordsPerSecond, mostSecondsPerItem)
	}
	return total / float64(samples)
}
