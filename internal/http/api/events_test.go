package api_test

import (
	"bufio"
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/scheduler"
)

type events struct {
	t     *testing.T
	lines *bufio.Reader
}

func (s site) events(id string) events {
	got, err := http.DefaultClient.Do(s.request("GET /v1/jobs/"+id+"/events", ""))
	testkit.Must(s.t, err)
	s.t.Cleanup(func() { _ = got.Body.Close() })
	if kind := got.Header.Get("Content-Type"); kind != "text/event-stream" {
		s.t.Fatalf("the events have the type %q", kind)
	}
	return events{s.t, bufio.NewReader(got.Body)}
}

// until returns the next line that holds some words.
func (e events) until(words string) string {
	e.t.Helper()
	for {
		line, err := e.lines.ReadString('\n')
		if err != nil {
			e.t.Fatalf("waiting for %s: %v", words, err)
		}
		if strings.Contains(line, words) {
			return line
		}
	}
}

// rest returns what comes before a clean end.
func (e events) rest() string {
	e.t.Helper()
	rest, err := io.ReadAll(e.lines)
	testkit.Must(e.t, err)
	return string(rest)
}

func TestEventsFollowAJobUntilItStops(t *testing.T) {
	t.Parallel()
	s := newSite(t, api.Options{KeepAlive: 20 * time.Millisecond})
	stream := s.events(s.Submit(scheduler.Spec{Items: testkit.Items(4, 1), Parallel: 1}))
	stream.until("event: status")
	stream.until(": waiting")
	s.answerRightly(s.lease("default", ""), "")
	stream.until(`"answers":1,`)
	s.Judge("default", testkit.Truthful)
	testkit.CheckOrder(t, decode[scheduler.Status](t, strings.TrimPrefix(stream.until(`"state":"done"`), "data:")), 4)
	if rest := stream.rest(); rest != "\n" {
		t.Errorf("after the last status came %q", rest)
	}
}

func TestDeletingAJobEndsItsEventsWithAnError(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	stream := s.events(id)
	s.expect("DELETE /v1/jobs/"+id, "", http.StatusNoContent, "")
	if stream.until("event: error"); !strings.Contains(stream.rest(), `"status":404`) {
		t.Error("the error is not a 404")
	}
}

func TestADrainEndsEventsAndLeaseWaitsButTakesAnswers(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	lease, stream := s.lease("default", ""), s.events(id)
	waited := make(chan response, 1)
	go func() {
		defer close(waited)
		waited <- s.send(s.request("POST /v1/oracles/idle/lease", `{"wait_seconds":30}`))
	}()
	waiting := func() bool {
		served, err := s.Dispatcher.Served(t.Context(), streams.Pairs, "idle")
		return served && err == nil
	}
	testkit.Eventually(t, "the lease's wait", waiting)
	s.drain()
	select {
	case got := <-waited:
		if got.status != http.StatusNoContent {
			t.Errorf("the wait ended with %+v", got)
		}
	case <-time.After(20 * time.Second):
		t.Error("the wait runs its course")
	}
	if rest := stream.rest(); strings.Contains(rest, "event: error") {
		t.Errorf("the events end with %q", rest)
	}
	s.expect("GET /readyz", "", http.StatusServiceUnavailable, "draining")
	s.expect("GET /healthz", "", http.StatusOK, "")
	s.expect(leaseDefault, "", http.StatusServiceUnavailable, "stopping")
	s.answerRightly(lease, "")
	s.Finish(id, 2)
}
