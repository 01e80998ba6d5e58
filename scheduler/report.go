package scheduler

import (
	"fmt"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/streams"
)

// statusOf returns a job's status without its ranking.
func statusOf(view jobstore.View) Status {
	stats := view.Stats
	status := Status{
		ID: view.Job, State: State(view.State), Cause: Cause(view.Cause), Reason: view.Reason, Notice: view.Settings.Notice,
		Criterion: view.Settings.Criterion, Oracle: view.Oracle, Algorithm: view.Algorithm(),
		Top: view.Settings.Top, ListSize: view.Settings.ListSize, Budget: view.Budget, MaxCost: view.MaxCost, MaxTokens: view.MaxTokens,
		Created: view.Created.Truncate(time.Millisecond), Updated: view.Updated, Deadline: view.Deadline,
		Owner: view.Owner, OwnID: view.OwnID, Metadata: view.Settings.Metadata, Webhook: deliveryOf(view),
		Ranking: []Ranked{}, Assessment: view.Report.Assessment,
		Stats: Stats{
			Items: stats.Items, Settled: view.Settled, Questions: stats.Questions, Answers: stats.Answers, Reused: stats.Reused,
			Open: stats.Open, Remaining: stats.Remaining, Rounds: stats.Rounds, Ties: stats.Ties, SetAside: stats.SetAside,
			Errors: stats.Errors, BothOrders: stats.BothOrders, Disagreements: stats.Disagreements,
			Checks: stats.Checks, Refused: stats.Refused, Shown: stats.Shown, Noise: stats.Noise, Lean: stats.Lean, Usage: stats.Usage,
			Contradiction: view.Report.Contradiction, PlacesOff: view.Report.PlacesOff, HintWeight: view.Report.HintWeight,
		},
	}
	if view.Finished() {
		status.Stats.Open, status.Stats.Remaining = 0, 0
	}
	for _, warning := range view.Report.Warnings {
		status.Warnings = append(status.Warnings, Warning{WarningCode(warning.Code), warning.Message})
	}
	if view.State == jobstore.Running {
		status.Warnings = append(status.Warnings, holdupWarnings(view.Holdup(), view.Oracle)...)
	}
	for _, judge := range view.Report.Judges {
		status.Judges = append(status.Judges, JudgeStats(judge))
	}
	return status
}

func deliveryOf(view jobstore.View) *Delivery {
	switch tried := view.Delivery; {
	case view.Webhook == "":
		return nil
	case tried.State != "":
		return &Delivery{DeliveryState(tried.State), tried.Attempts, tried.Error, tried.Tried}
	case view.State == jobstore.Running:
		return &Delivery{State: DeliveryWaiting}
	}
	return &Delivery{State: DeliveryPending}
}

func holdupWarnings(holdup jobstore.Holdup, oracle string) (warnings []Warning) {
	if holdup.NoJudge != "" {
		warnings = append(warnings, Warning{WarningNoJudge, noJudge(holdup.NoJudge, oracle)})
	}
	if holdup.NoRoom {
		warnings = append(warnings, Warning{WarningNoRoom, fmt.Sprintf(
			"some of this job's questions wait for room on NATS, where it has used up its share; they go out as the judges of the oracle %s answer", oracle)})
	}
	return warnings
}

func noJudge(kind streams.Kind, oracle string) string {
	if kind == streams.Lists {
		return fmt.Sprintf(`no judge is taking this job's lists; start one that can, such as: ranq oracle %s --judge llm (over HTTP, lease with "lists":true)`, oracle)
	}
	return fmt.Sprintf("no judge is taking this job's questions; start one, such as: ranq oracle %s --judge llm", oracle)
}

// withRanking returns a job's whole status. items runs beside the view's ranking.
func withRanking(view jobstore.View, items []Item) Status {
	status := statusOf(view)
	status.addEntries(view, 0, items)
	return status
}

// addEntries adds the entries of some items, which run beside the view's ranking from a place on.
func (s *Status) addEntries(view jobstore.View, from int, items []Item) {
	for at, item := range items {
		i, place := from+at, view.Ranking[from+at]
		ranked := Ranked{
			Rank: i + 1, ID: item.ID, Text: item.Text, Image: item.Image, Fields: item.Fields,
			Unsettled: i >= view.Settled, Tied: place.Tied, Safe: place.Safe, BestRank: place.Best, WorstRank: place.Worst,
		}
		if place.Best > 0 {
			ranked.Score = &place.Score
		}
		switch {
		case !ranked.Unsettled || s.State != Running:
			s.Ranking = append(s.Ranking, ranked)
		case ranked.Score != nil:
			s.Provisional = append(s.Provisional, ranked)
		}
	}
}
