package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"

	"github.com/ranq/ranq/cmd/ranq/internal/rankrun"
	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/scheduler"
)

// groupedJob gives each of a list's groups a spec: the flags', with its own criterion, items and share of the caps.
func groupedJob(job listedJob, whole scheduler.Spec, known []input.Comparison) (listedJob, error) {
	criteria, err := job.list.Criteria(whole.Criterion, func(notice string) { job.groupNotice = notice })
	if err != nil {
		return job, err
	}
	for at, known := range job.list.KnownByGroup(known) {
		spec := job.list.Groups[at].Spec(whole, known)
		spec.Criterion = criteria[at]
		job.groups = append(job.groups, spec)
	}
	rankrun.ShareCaps(whole, job.groups)
	job.spec = whole
	return job, nil
}

// sum makes one status of those of a job's groups.
func (j listedJob) sum(statuses []scheduler.Status) scheduler.Status {
	var names []string
	for _, group := range j.list.Groups {
		names = append(names, group.Group)
	}
	return rankrun.Sum(j.spec, names, statuses)
}

func (j listedJob) inGroup(at int, err error) error {
	return fmt.Errorf("group %s: %w", table.Quote(j.list.Groups[at].Group), err)
}

// runListed runs a job, or all its groups, with the journal's view of each.
func runListed(ctx context.Context, job listedJob, views []*journal.View, request rankrun.Request) (rankrun.Result, []scheduler.Status, error) {
	if job.groups == nil {
		request.Journal = views[0]
		result, err := rankrun.Run(ctx, request)
		return result, nil, err
	}
	groups := make([]rankrun.Group, len(job.groups))
	for at, spec := range job.groups {
		groups[at] = rankrun.Group{Name: job.list.Groups[at].Group, Spec: spec, Journal: views[at]}
	}
	return rankrun.RunGroups(ctx, request, groups)
}

// rankKnown ranks a job, or each of its groups, from the known comparisons alone.
func (j listedJob) rankKnown() (output.Result, error) {
	if j.groups == nil {
		status, err := j.spec.RankKnown()
		return j.result(status, nil), err
	}
	var statuses []scheduler.Status
	for at, spec := range j.groups {
		status, err := spec.RankKnown()
		if err != nil {
			return output.Result{}, j.inGroup(at, err)
		}
		statuses = append(statuses, status)
	}
	return j.result(j.sum(statuses), statuses), nil
}

// submitGroups submits a job for each group, and prints their ids or, with wait, their rankings as one.
func (a *app) submitGroups(ctx context.Context, jobs jobService, job listedJob, format output.Format, wait bool) error {
	if slices.ContainsFunc(job.groups, func(spec scheduler.Spec) bool { return rankrun.Starved(job.spec, spec) }) {
		return usagef("--budget is %d, which is too little to give each of the %d groups a question", job.spec.Budget, len(job.groups))
	}
	a.say("each of the %d groups is a job of its own, with a window of its own and a share of any budget or cap", len(job.groups))
	statuses := make([]scheduler.Status, len(job.groups))
	for at, spec := range job.groups {
		if spec.ID != "" {
			spec.ID += "-" + strconv.Itoa(at+1)
		}
		status, err := jobs.Submit(ctx, spec)
		if errors.Is(err, scheduler.ErrConflict) {
			return usage(job.inGroup(at, err))
		} else if err != nil {
			return job.blame(job.inGroup(at, err))
		}
		statuses[at] = status
		// Each id is told at once, so that none is lost if a later group is refused.
		if wait || format == output.JSON {
			a.say("submitted the job %s for the group %s", status.ID, table.Quote(job.list.Groups[at].Group))
		} else if err := a.print(status.ID + "\t" + escape.Line(job.list.Groups[at].Group) + "\n"); err != nil {
			return err
		}
	}
	if !wait && format != output.JSON {
		return nil
	}
	var err error
	for at := 0; wait && at < len(statuses); at++ {
		if statuses[at], err = a.followJob(ctx, jobs, statuses[at].ID); err != nil {
			return err
		}
	}
	sum := job.sum(statuses)
	if wait {
		err = outcome(sum, nil, false)
		defer a.summarize(rankrun.Result{Status: sum}, os.DevNull)
	}
	if printable(sum, err) || format == output.JSON {
		err = cmp.Or(job.result(sum, statuses).Write(a.stdout, format), err)
	}
	return err
}
