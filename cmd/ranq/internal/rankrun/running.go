package rankrun

import (
	"context"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/ranq/ranq/scheduler"
)

// runningGroups is what the groups of a run share. It is safe for concurrent use.
type runningGroups struct {
	all    []*groupRun
	passes int

	mutex sync.Mutex
	// owners finds a job's run by the job's id. A run stays, as its last answers may come late.
	owners map[string]*run
	// jobs holds the runs that have begun, and following those of them that have not ended.
	jobs      []*run
	following map[*run]bool
	// failures counts the jobs in a row that ended without one answer from the judge.
	failures int
}

func (g *runningGroups) own(job string, owner *run) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.owners[job] = owner
}

func (g *runningGroups) ownerOf(job string) *run {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return g.owners[job]
}

func (g *runningGroups) follow(job *run, of *groupRun) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.jobs, g.following[job] = append(g.jobs, job), true
	if !of.begun {
		of.begun, of.saved, of.status.Stats.Reused = true, job.reuse.Usage, job.reuse.Answers
	}
}

// leave notes how a job ended, and reports whether the others should not go on.
func (g *runningGroups) leave(job *run, status scheduler.Status) (halt bool) {
	const mostFailures = 3
	g.mutex.Lock()
	defer g.mutex.Unlock()
	delete(g.following, job)
	switch {
	case status.Stats.Answers > 0:
		g.failures = 0
	case status.Cause == scheduler.CauseJudge && status.Stats.Errors > 0:
		g.failures++
	}
	return g.failures >= mostFailures || status.Cause == scheduler.CauseUnmetered
}

func (g *runningGroups) followed() []*run {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return slices.Collect(maps.Keys(g.following))
}

// pace holds back one job's watch, so that all of them together ask Redis no more often than one would.
func (g *runningGroups) pace(ctx context.Context) {
	const each, longest = 4 * time.Millisecond, 250 * time.Millisecond
	g.mutex.Lock()
	wait := min(time.Duration(len(g.following)-1)*each, longest)
	g.mutex.Unlock()
	select {
	case <-ctx.Done():
	case <-time.After(wait):
	}
}

// update takes a status of a group's job, and the counts of its earlier jobs in this run.
func (g *runningGroups) update(group *groupRun, status scheduler.Status, earlier scheduler.Stats) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if status.ID == "" {
		return
	}
	if len(status.Ranking) == 0 {
		status.Ranking = group.status.Ranking
	}
	stats := &status.Stats
	stats.Questions, stats.Answers, stats.Usage = stats.Questions+earlier.Questions, stats.Answers+earlier.Answers, stats.Usage.Plus(earlier.Usage)
	stats.Reused = group.status.Stats.Reused
	group.status = status
}

// waiting returns the groups that have not begun, or have used up their share of a cap.
func (g *runningGroups) waiting() []*groupRun {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return slices.DeleteFunc(slices.Clone(g.all), func(group *groupRun) bool { return group.status.Cause != scheduler.CauseBudget })
}

func (g *runningGroups) stats() (stats scheduler.Stats) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, group := range g.all {
		addStats(&stats, group.status.Stats)
	}
	return stats
}

// Holdup reports a warning that says why a running job stands still.
func Holdup(warning scheduler.Warning) bool {
	return warning.Code == scheduler.WarningNoJudge || warning.Code == scheduler.WarningNoRoom
}

// holdup returns a running group's warning of that kind, if any has one.
func (g *runningGroups) holdup() []scheduler.Warning {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, group := range g.all {
		if at := slices.IndexFunc(group.status.Warnings, Holdup); at >= 0 {
			return group.status.Warnings[at : at+1]
		}
	}
	return nil
}

func (g *runningGroups) sum(whole scheduler.Spec) scheduler.Status {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	names, statuses := make([]string, len(g.all)), make([]scheduler.Status, len(g.all))
	for at, group := range g.all {
		names[at], statuses[at] = group.Name, group.status
	}
	return Sum(whole, names, statuses)
}

// latestJobs returns the id of the latest job of each group that this run has begun.
func (g *runningGroups) latestJobs() (jobs []string) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	for _, group := range g.all {
		if group.begun && group.status.ID != "" {
			jobs = append(jobs, group.status.ID)
		}
	}
	return jobs
}
