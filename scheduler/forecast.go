package scheduler

import (
	"time"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/internal/core/jobstore"
)

// Validate returns the error with which Submit would refuse the spec.
func (s Spec) Validate() error {
	_, err := s.draft()
	return err
}

// Estimate forecasts the job's questions and rounds by a dry run, with no
// server and no judge. The questions may exceed the Budget of an exact planner.
func (s Spec) Estimate() (algo.Forecast, error) {
	draft, err := s.draft()
	if err != nil {
		return algo.Forecast{}, err
	}
	problem, _ := jobstate.Problem(draft.Settings, draft.Known, draft.Budget)
	forecast, err := algo.Estimate(problem)
	if s.BothOrders {
		forecast.Questions *= 2
		forecast.Shown *= 2
		if s.Parallel == 1 {
			forecast.Rounds *= 2
		}
	}
	forecast.Rounds = max(forecast.Rounds, (forecast.Questions+jobstate.MaxOpen-1)/jobstate.MaxOpen)
	return forecast, err
}

// RankKnown ranks the items from the spec's comparisons and prior answers alone,
// with no server and no judge. With auto, an order that they settle is exact, and
// otherwise robust weighs them. With an exact algorithm, what they leave open is Unsettled.
func (s Spec) RankKnown() (Status, error) {
	s.BothOrders = false
	draft, err := s.draft()
	if err != nil {
		return Status{}, err
	}
	auto, settings := draft.Settings.Checked, draft.Settings
	settings.Checked = false
	job, err := jobstate.New(settings, draft.Known, 0, nil)
	if err == nil && auto && (!job.Done() || job.Stats(nil, 0).SetAside > 0) {
		settings.Algorithm = string(algo.Robust)
		job, err = jobstate.New(settings, draft.Known, 0, nil)
	}
	if err != nil {
		return Status{}, err
	}
	findings, now := job.Findings(), time.Now().UTC().Truncate(time.Millisecond)
	view := jobstore.View{Settings: settings, Stats: job.Stats(nil, 0), Ranking: findings.Places}
	view.Job, view.Oracle, view.State, view.Created, view.Updated = draft.Job, draft.Oracle, jobstore.Done, now, now
	view.Report = findings.Report(func(item int) string { return s.Items[item].ID })
	view.Settled, view.Stats.Noise = view.Stats.Settled, view.Report.Noise
	if job.Weighs() {
		view.Settled = findings.Ranked
	}
	items := make([]Item, len(view.Ranking))
	rows := make([]jobstore.Row, len(view.Ranking))
	for i, place := range view.Ranking {
		items[i], rows[i].ID = s.Items[place.Item], s.Items[place.Item].ID
		if s.Table != nil {
			rows[i].Cells = s.Table.Rows[place.Item]
		}
	}
	status := withRanking(view, items)
	status.addRows(settings, 0, rows, false)
	return status, nil
}
