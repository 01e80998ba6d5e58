package scheduler_test

import (
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// judged is the oracle that a working system has a truthful judge for.
const judged = "judged"

// idle returns a client with no worker behind it.
func idle(t *testing.T) *scheduler.Client {
	t.Helper()
	client, err := scheduler.NewClient(testkit.RedisClient(t, testkit.Redis(t)), scheduler.Options{})
	testkit.Must(t, err)
	return client
}

func working(t *testing.T) *testkit.System {
	t.Helper()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	system.Judge(judged, testkit.Truthful)
	return system
}

// take leases the default oracle's next question.
func take(t *testing.T, system *testkit.System) oracle.Question {
	t.Helper()
	lease, err := system.Dispatcher.Lease(testkit.Context(t), scheduler.DefaultOracle, dispatch.Holder{Term: time.Hour}, testkit.Patience)
	testkit.Must(t, err)
	return lease.Question
}

func queued(t *testing.T, system *testkit.System) int {
	t.Helper()
	load, err := system.Dispatcher.Streams.Load(t.Context(), scheduler.DefaultOracle)
	if err != nil {
		return -1 // The stream is not there yet.
	}
	return load.Questions
}

// refused checks an error's sentinel and its words.
func refused(t *testing.T, err, sentinel error, words string) {
	t.Helper()
	if !errors.Is(err, sentinel) || !strings.Contains(err.Error(), words) {
		t.Errorf("got the error %.300v; want %q with %q", err, sentinel, words)
	}
}
