package api_test

import (
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/process/health"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/worker"
)

const (
	token      = "the-operators-token"
	judgeToken = "the-judges-token"
)

// site is an API with its servers and a worker.
type site struct {
	*testkit.System
	t   *testing.T
	url string
	// bearer goes with each request.
	bearer string
	// drain does what SIGTERM does to the handler.
	drain func()
	log   *testkit.Buffer
}

func newSite(t *testing.T, options api.Options) site {
	t.Helper()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	return siteOn(t, system, options)
}

func guarded(t *testing.T) site { return newSite(t, api.Options{Token: token, JudgeToken: judgeToken}) }

func siteOn(t *testing.T, system *testkit.System, options api.Options) site {
	running, drain := context.WithCancel(t.Context())
	options.Client, options.Dispatcher, options.Version = system.Client, system.Dispatcher, "test"
	options.Monitor = health.Probes{
		Ping: func(ctx context.Context) error { return system.Redis.Ping(ctx).Err() }, Stopping: running.Done(), Gatherer: prometheus.NewRegistry(),
	}
	log := new(testkit.Buffer)
	options.Logger = slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelDebug}))
	server := httptest.NewServer(api.New(options))
	t.Cleanup(server.Close)
	return site{system, t, server.URL, options.Token, drain, log}
}

func (s site) as(bearer string) site { s.bearer = bearer; return s }

// request makes one from a line such as "GET /v1/jobs".
func (s site) request(line, body string) *http.Request {
	s.t.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(testkit.Context(s.t), method, s.url+path, strings.NewReader(body))
	testkit.Must(s.t, err)
	if s.bearer != "" {
		request.Header.Set("Authorization", "Bearer "+s.bearer)
	}
	return request
}

type response struct {
	status int
	header http.Header
	body   string
}

func (s site) send(request *http.Request) response {
	s.t.Helper()
	got, err := http.DefaultClient.Do(request)
	testkit.Must(s.t, err)
	defer func() { _ = got.Body.Close() }()
	body, err := io.ReadAll(got.Body)
	testkit.Must(s.t, err)
	return response{got.StatusCode, got.Header, string(body)}
}

// expect sends a request, whose response must have a status and hold some words.
func (s site) expect(line, body string, status int, words string) response {
	s.t.Helper()
	got := s.send(s.request(line, body))
	if got.status != status || !strings.Contains(got.body, words) {
		s.t.Fatalf("%s %.200s: got %d %.500s; want %d with %q", line, body, got.status, got.body, status, words)
	}
	if kind := got.header.Get("Content-Type"); status >= 400 && strings.Contains(line, "/v1/") && kind != "application/problem+json" {
		s.t.Errorf("%s: the error has the type %q", line, kind)
	}
	return got
}

func decode[T any](t *testing.T, text string) (value T) {
	t.Helper()
	testkit.Must(t, json.Unmarshal([]byte(text), &value))
	return value
}

func encode[T any](t *testing.T, value T) string {
	t.Helper()
	text, err := json.Marshal(value)
	testkit.Must(t, err)
	return string(text)
}

// lease asks until a question comes.
func (s site) lease(oracleName, body string) api.Lease {
	s.t.Helper()
	var got response
	testkit.Eventually(s.t, "a question", func() bool {
		got = s.send(s.request("POST /v1/oracles/"+oracleName+"/lease", body))
		return got.status != http.StatusNoContent
	})
	if got.status != http.StatusOK {
		s.t.Fatalf("a lease got %d %s", got.status, got.body)
	}
	return decode[api.Lease](s.t, got.body)
}

func (s site) answerRightly(lease api.Lease, judge string) {
	s.t.Helper()
	answer, _ := testkit.Truthful(s.t.Context(), oracle.Question{ID: lease.ID, A: lease.A, B: lease.B})
	answer.Judge = judge
	s.expect("POST /v1/answers", encode(s.t, answer), http.StatusOK, `"logged":true`)
}

func (s site) link(oracleName string) link.Link {
	s.t.Helper()
	return decode[link.Link](s.t, s.expect("POST /v1/oracles/"+oracleName+"/links", "", http.StatusCreated, "").body)
}
