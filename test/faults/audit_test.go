//go:build unix

package faults

import (
	"cmp"
	"encoding/json"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// rereadLogs checks that each log still starts with all that it had.
func (r *rig) rereadLogs() {
	for _, job := range r.allJobs() {
		entries, err := r.Dispatcher.Store.Log(r.t.Context(), job.ID, 0, jobstore.LogPage)
		testkit.Must(r.t, err)
		if !slices.Equal(entries[:min(len(entries), len(job.logged))], job.logged) {
			r.find("%s has lost some of its log", job.ID)
		}
		job.logged = entries
	}
}

// auditLogs returns when each answer reached Redis, by its question's id.
func (r *rig) auditLogs() map[string]time.Time {
	r.rereadLogs()
	answered := map[string]time.Time{}
	for _, job := range r.allJobs() {
		record, err := r.Dispatcher.Store.Record(r.t.Context(), job.ID)
		testkit.Must(r.t, err)
		open, serials, pairs := map[ids.Key]bool{}, map[int]bool{}, map[[2]int]bool{}
		for _, entry := range job.logged {
			event, err := jobstore.ParseEvent(entry, len(job.Items))
			testkit.Must(r.t, err)
			for _, asked := range event.Questions() {
				key := asked.Key
				pair := [2]int{key.A, key.B}
				if !job.BothOrders {
					slices.Sort(pair[:])
				}
				if serials[key.Serial] || (asked.List == nil && pairs[pair] && job.Algorithm != string(algo.Robust)) {
					r.find("%s has asked %s twice", job.ID, key)
				}
				open[key], serials[key.Serial], pairs[pair] = true, true, pairs[pair] || asked.List == nil
			}
			if len(open) > job.Parallel {
				r.find("%s had %d questions open; its window is %d", job.ID, len(open), job.Parallel)
			}
			if event.Refused { // Two errors give a list up.
				delete(open, event.Question)
			}
			if key := event.Question; event.Verdict() {
				if !open[key] || event.Judge == meddler || !truthful(job.Items, event) {
					r.find("%s has logged an answer that is not the judge's first: %s", job.ID, entry)
				}
				delete(open, key)
				answered[ids.Question{Submission: record.Submission, Key: key}.String()] = event.Time
			}
		}
		if record.Budget > 0 && len(serials) > record.Budget {
			r.find("%s has asked %d questions on a budget of %d", job.ID, len(serials), record.Budget)
		}
	}
	return answered
}

func truthful(items []oracle.Item, verdict jobstore.Event) bool {
	rank := func(item int) int {
		number, _ := strconv.Atoi(items[item].Text)
		return number
	}
	order := map[oracle.Winner][]int{
		"": verdict.Order, oracle.A: {verdict.Question.A, verdict.Question.B}, oracle.B: {verdict.Question.B, verdict.Question.A},
	}[verdict.Winner]
	return order != nil && slices.IsSortedFunc(order, func(a, b int) int { return rank(a) - rank(b) })
}

// inTransit is how long an answer and its acknowledgement may be exposed to a
// hazard: on the network, or in what NATS has not yet written.
const inTransit = 2 * time.Second

// auditSightings checks that judges saw a question twice only after an error of
// their own, or if a hazard struck while it was with a judge or its answer was on its way.
func (r *rig) auditSightings(answered map[string]time.Time) {
	var all []sighting
	for _, out := range r.sightings {
		for line := range strings.Lines(out.String()) {
			if seen := (sighting{}); json.Unmarshal([]byte(line), &seen) == nil {
				all = append(all, seen)
			}
		}
	}
	slices.SortFunc(all, func(x, y sighting) int { return x.At.Compare(y.At) })
	last, repeats, needless := map[string]sighting{}, 0, 0
	for _, again := range all {
		before, ok := last[again.ID]
		if last[again.ID] = again; !ok || before.Fails {
			continue
		}
		logged := cmp.Or(answered[again.ID], time.Now())
		if repeats++; logged.Before(again.At) {
			needless++
		}
		if !slices.ContainsFunc(r.hazards, func(hazard span) bool {
			return before.At.Before(hazard.to.Add(inTransit)) && again.At.After(hazard.from) && logged.After(hazard.from.Add(-inTransit))
		}) {
			r.find("judges saw %s at %s and again at %s; its answer was logged at %s", again.ID,
				before.At.Format(time.StampMilli), again.At.Format(time.StampMilli), logged.Format(time.StampMilli))
		}
	}
	for id := range answered {
		if _, ok := last[id]; !ok {
			r.find("%s has an answer, but no judge saw it", id)
		}
	}
	r.t.Logf("%d jobs, %d answers; judges saw a question again %d times, %d of them after its answer was in Redis",
		len(r.allJobs()), len(answered), repeats, needless)
}

func (r *rig) auditRankings() {
	for _, job := range r.allJobs() {
		status, err := r.Client.Get(r.t.Context(), job.ID)
		testkit.Must(r.t, err)
		if status.State != scheduler.Done || len(status.Ranking) != cmp.Or(job.Top, len(job.Items)) {
			r.find("%s is %s with %d ranked: %s", job.ID, status.State, len(status.Ranking), status.Reason)
		}
		for place, ranked := range status.Ranking {
			if ranked.ID != fmt.Sprint("i", place) || ranked.Unsettled {
				r.find("%s, by %s, has %+v", job.ID, status.Algorithm, ranked)
				break
			}
		}
	}
}

// auditDeletion deletes every job, and checks that nothing of them is left.
func (r *rig) auditDeletion() {
	ctx := r.t.Context()
	for _, job := range r.allJobs() {
		testkit.Must(r.t, r.Client.Delete(ctx, job.ID))
	}
	r.within(r.limit, func() string {
		for _, name := range []string{"ranq_questions", "ranq_lists", "ranq_answers"} {
			if stream, err := r.js.Stream(ctx, name); err != nil {
				return err.Error()
			} else if count := stream.CachedInfo().State.Msgs; count > 0 {
				return fmt.Sprintf("%d messages are left in %s", count, name)
			}
		}
		return r.leftovers("*", func(key string) bool {
			// The items of a submit that an outage broke off expire by themselves.
			return strings.HasPrefix(key, "asynq:") || strings.HasSuffix(key, ":oracles") ||
				(strings.Contains(key, ":staged:") && r.Redis.TTL(ctx, key).Val() > 0)
		})
	})
	if r.awaitsTasks {
		r.within(4*time.Minute, func() string { return r.leftovers("asynq:*:t:*", func(string) bool { return false }) })
	}
}

func (r *rig) leftovers(pattern string, allowed func(key string) bool) string {
	keys, err := r.Redis.Keys(r.t.Context(), pattern).Result()
	keys = slices.DeleteFunc(keys, allowed)
	return unless(err == nil && len(keys) == 0, "these keys are left: %v, %v", keys, err)
}
