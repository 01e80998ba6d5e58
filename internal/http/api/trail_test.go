package api_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// loggedSite has no worker, and a job of three items with the id "job".
func loggedSite(t *testing.T, hooks ...redis.Hook) site {
	system := testkit.NewSystem(t)
	for _, hook := range hooks {
		system.Redis.AddHook(hook)
	}
	system.Submit(scheduler.Spec{ID: "job", Items: testkit.Items(3, 1)})
	return siteOn(t, system, api.Options{})
}

func (s site) appendToLog(events ...jobstore.Event) {
	s.t.Helper()
	var entries []any
	for _, event := range events {
		entries = append(entries, "2 1700000000000 "+encode(s.t, event))
	}
	testkit.Must(s.t, s.Redis.RPush(s.t.Context(), "ranq:job:{job}:log", entries...).Err())
}

func verdicts(count int, reason string) (events []jobstore.Event) {
	for serial := range count {
		events = append(events, jobstore.Event{Question: ids.Key{B: 1, Serial: serial}, Winner: oracle.A, Judge: "busy", Reason: reason})
	}
	return events
}

func TestAStreamedTrailIsTheWholeOne(t *testing.T) {
	t.Parallel()
	s := loggedSite(t)
	list, skipped := ids.Key{A: 2, B: 1, Serial: 100}, ids.Key{B: 2, Serial: 101}
	for _, events := range [][]jobstore.Event{
		{{Question: skipped, Skipped: true, Judge: "idle"}, {Question: skipped, Skipped: true, Judge: "idle"}},
		verdicts(70, "two\nlines"),
		{
			jobstore.Asking([]jobstore.Question{{Key: list, List: []int{2, 1, 0}}}, 1),
			{Question: list, Error: "busy", Judge: "lister", Usage: oracle.Usage{InputTokens: 3}},
			{Question: list, Order: []int{0, 2}, Judge: "lister"},
			{Retracted: []ids.Key{{B: 1, Serial: 5}}},
		},
	} {
		s.appendToLog(events...)
		want, err := s.Client.Answers(t.Context(), "job")
		testkit.Must(t, err)
		s.expect("GET /v1/jobs/job/answers", "", http.StatusOK, encode(t, api.Trail{Answers: want}))
		var table strings.Builder
		testkit.Must(t, output.WriteAnswers(&table, output.CSV, want))
		if got := s.expect("GET /v1/jobs/job/answers.csv", "", http.StatusOK, "").body; got != table.String() {
			t.Errorf("got %s\nwant %s", got, table.String())
		}
	}
	var got []string
	for _, judge := range decode[api.Result](t, s.expect("GET /v1/result?job=job", "", http.StatusOK, "").body).Judges {
		got = append(got, fmt.Sprint(judge.Name, " ", judge.Answers, judge.Retracted, judge.Errors, judge.Skips))
	}
	if got, want := strings.Join(got, ", "), "busy 69 1 0 0, lister 1 0 1 0, idle 0 0 0 1"; got != want {
		t.Errorf("the answers, retractions, errors and skips are %s; want %s", got, want)
	}
}

// beforeCommands is a hook that sees each command on its way to Redis.
type beforeCommands func(redis.Cmder)

func (beforeCommands) DialHook(next redis.DialHook) redis.DialHook { return next }

func (see beforeCommands) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		see(command)
		return next(ctx, command)
	}
}

func (see beforeCommands) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return func(ctx context.Context, commands []redis.Cmder) error {
		for _, command := range commands {
			see(command)
		}
		return next(ctx, commands)
	}
}

// liveBytes is the whole process's, so its tests are not parallel.
func liveBytes() int64 {
	var stats runtime.MemStats
	runtime.GC()
	runtime.ReadMemStats(&stats)
	return int64(stats.HeapAlloc)
}

func TestNoRouteHoldsTheReasonsOfALog(t *testing.T) {
	const reasonBytes = 800
	testkit.Program(t, "redis-server") // miniredis would keep its replies on this heap.
	var most atomic.Int64
	s := loggedSite(t, beforeCommands(func(command redis.Cmder) {
		if command.Name() == "lrange" && command.Args()[2] == int64(jobstore.LogPage) {
			most.Store(max(most.Load(), liveBytes()))
		}
	}))
	s.appendToLog(verdicts(jobstore.LogPage, strings.Repeat("r", reasonBytes))...)
	for _, line := range []string{"GET /v1/result?job=job", "GET /v1/jobs/job/answers", "GET /v1/jobs/job/answers.csv", "POST /v1/jobs/job/retract"} {
		most.Store(0)
		before := liveBytes()
		got, err := http.DefaultClient.Do(s.request(line, `{"judge":"busy"}`))
		testkit.Must(t, err)
		_, err = io.Copy(io.Discard, got.Body)
		testkit.Must(t, errors.Join(err, got.Body.Close()))
		if held := most.Load() - before; got.StatusCode != http.StatusOK || most.Load() == 0 || held > jobstore.LogPage*reasonBytes/2 {
			t.Errorf("%s got %s, and held %d bytes after a page of the log", line, got.Status, held)
		}
	}
}
