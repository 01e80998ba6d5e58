package api

import (
	"cmp"
	"context"
	"slices"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/trust"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// JudgeReport is how one judge of a job did. A list counts as a choice between each two neighbours in its verdict.
type JudgeReport struct {
	Name        string       `json:"name" doc:"Empty for the answers that carry no name"`
	Answers     int          `json:"answers" doc:"Its verdicts that stand, ties included"`
	Ties        int          `json:"ties" doc:"Its ties"`
	Skips       int          `json:"skips" doc:"The questions that it passed over"`
	Errors      int          `json:"errors" doc:"The replies in which it could not answer"`
	Retracted   int          `json:"retracted" doc:"Its verdicts that were retracted or undone"`
	PaceSeconds float64      `json:"pace_seconds,omitempty" doc:"The median time from one of its answers to the next, leaving out breaks of over five minutes"`
	First       int          `json:"first" doc:"How often it chose the item shown first"`
	Second      int          `json:"second" doc:"How often it chose the item shown second"`
	OneSided    bool         `json:"one_sided,omitempty" doc:"Those differ by more than chance allows"`
	Compared    int          `json:"compared" doc:"Its choices between items that other judges have seen"`
	Agreed      int          `json:"agreed" doc:"Those of them that follow the order which the others' answers give"`
	Random      bool         `json:"random,omitempty" doc:"Its answers look random beside the others', and count for little"`
	Usage       oracle.Usage `json:"usage,omitzero" doc:"What it has spent"`
}

// judgeReports reads a job's whole log, and keeps of each verdict only its judge, its time and its items.
func (s *server) judgeReports(ctx context.Context, view jobstore.View) ([]JudgeReport, error) {
	type skip struct {
		question ids.Key
		judge    string
	}
	byName, skipped := map[string]*JudgeReport{}, map[skip]bool{}
	var verdicts []trust.Verdict
	var questions []ids.Key
	takenBack, err := s.store.ReadReplies(ctx, view, func(reply jobstore.Reply) {
		if !reply.Skipped && reply.Error == "" && !reply.Verdict() {
			return
		}
		report := byName[reply.Judge]
		if report == nil {
			report = &JudgeReport{Name: reply.Judge}
			byName[reply.Judge] = report
		}
		reply.Judge, report.Usage = report.Name, report.Usage.Plus(reply.Usage) // Its verdicts share one copy of the name.
		switch {
		case reply.Skipped:
			skipped[skip{reply.Question, reply.Judge}] = true
		case reply.Error != "":
			report.Errors++
		default:
			verdicts, questions = append(verdicts, verdictOf(reply)), append(questions, reply.Question)
		}
	})
	if err != nil {
		return nil, err
	}
	for skip := range skipped {
		byName[skip.judge].Skips++
	}
	standing := verdicts[:0]
	for i, verdict := range verdicts {
		if takenBack[questions[i]] {
			byName[verdict.Judge].Retracted++
		} else {
			standing = append(standing, verdict)
		}
	}
	conducts, random := trust.ConductOf(standing), trust.Random(view.Report.Judges)
	reports := []JudgeReport{}
	for name, report := range byName {
		conduct := conducts[name]
		report.Answers, report.Ties, report.PaceSeconds = conduct.Answers, conduct.Ties, conduct.Pace.Seconds()
		report.First, report.Second, report.OneSided = conduct.First, conduct.Second, conduct.OneSided
		report.Compared, report.Agreed, report.Random = conduct.Compared, conduct.Agreed, slices.Contains(random, name)
		reports = append(reports, *report)
	}
	slices.SortFunc(reports, func(a, b JudgeReport) int { return cmp.Or(b.Answers-a.Answers, cmp.Compare(a.Name, b.Name)) })
	return reports, nil
}

func verdictOf(reply jobstore.Reply) trust.Verdict {
	verdict := trust.Verdict{Judge: reply.Judge, Time: reply.Time, Shown: reply.Asked.Items(), Order: reply.Order}
	switch pair := reply.Question; reply.Winner {
	case oracle.A:
		verdict.Order = []int{pair.A, pair.B}
	case oracle.B:
		verdict.Order = []int{pair.B, pair.A}
	}
	return verdict
}
