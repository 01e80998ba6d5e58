package api_test

import (
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

var (
	probes = []string{"GET /healthz", "GET /readyz"}
	// judging is all that a judge may do. Any other route must refuse one.
	judging = []string{
		"POST /v1/oracles/{name}/lease", "GET /v1/oracles/{name}/progress", "POST /v1/answers",
		"POST /v1/questions/{id}/extend", "POST /v1/questions/{id}/give-back", "POST /v1/questions/{id}/skip", "POST /v1/questions/{id}/undo",
	}
)

// routes lists every route but the probes, from the OpenAPI document.
func (s site) routes() (lines []string) {
	type document struct {
		Paths map[string]map[string]struct{}
	}
	for path, methods := range decode[document](s.t, s.expect("GET /openapi.json", "", http.StatusOK, "").body).Paths {
		for method := range methods {
			if line := strings.ToUpper(method) + " " + path; !slices.Contains(probes, line) {
				lines = append(lines, line)
			}
		}
	}
	for _, line := range append(judging, "POST /v1/jobs", "GET /metrics", "GET /openapi.json") {
		if !slices.Contains(lines, line) {
			s.t.Fatalf("the document lacks %s", line)
		}
	}
	return lines
}

func fill(line, id, oracle string) string {
	return strings.NewReplacer("{id}", id, "{name}", oracle).Replace(line)
}

func TestEveryRouteRefusesAMissingOrWrongToken(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	id := s.Submit(scheduler.Spec{Items: testkit.Items(3, 1)})
	foreign, _ := link.New("another secret", "default", time.Now(), time.Hour)
	unsigned, _ := link.New("", "default", time.Now(), time.Hour)
	expired, _ := link.New(token, "default", time.Now().Add(-time.Hour), time.Minute)
	for _, line := range append(s.routes(), "GET /v1/absent", "PUT /v1/jobs", "POST /metrics") {
		for bearer, words := range map[string]string{
			"": "needs a token", " ": "needs a token", "wrong": "wrong", token + "x": "wrong", token[:len(token)-1]: "wrong", strings.ToUpper(token): "wrong",
			foreign.Token: "not valid", unsigned.Token: "not valid", expired.Token: "expired",
		} {
			if got := s.as(bearer).expect(fill(line, id, "default"), "{}", http.StatusUnauthorized, words); got.header.Get("WWW-Authenticate") == "" {
				t.Errorf("%s names no scheme", line)
			}
		}
	}
	for _, line := range probes {
		s.as("").expect(line, "", http.StatusOK, "ok")
	}
	for _, path := range []string{"/docs", "/openapi.yaml", "/schemas/Spec.json"} {
		s.as("").expect("GET "+path, "", http.StatusNotFound, "")
	}
	s.expect("GET /v1/jobs/"+id, "", http.StatusOK, `"state":"running"`)
	s.expect("GET /metrics", "", http.StatusOK, "")
}

func TestAJudgeTokenOrALinkCanOnlyJudge(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	for _, judge := range []site{s.as(judgeToken), s.as(s.link("default").Token)} {
		id := s.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
		for _, line := range s.routes() {
			if !slices.Contains(judging, line) {
				judge.expect(fill(line, id, "default"), "not even JSON", http.StatusForbidden, "only judging")
			}
		}
		judge.answerRightly(judge.lease("default", ""), "")
		s.Finish(id, 2)
	}
}

func TestALinkIsForOneOracle(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	id := s.Submit(scheduler.Spec{Oracle: "theirs", Items: testkit.Items(2, 1)})
	question, outsider := s.lease("theirs", ""), s.as(s.link("ours").Token)
	for _, line := range judging {
		outsider.expect(fill(line, question.ID, "theirs"), `{"id":"`+question.ID+`","winner":"tie"}`, http.StatusForbidden, "the oracle ours only")
	}
	s.answerRightly(question, "")
	s.Finish(id, 2)
}

func TestALinkLastsAsAskedOnEveryReplica(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	before := time.Now()
	signed := decode[link.Link](t, s.expect("POST /v1/oracles/ours/links", `{"term_seconds":3600}`, http.StatusCreated, "/judge#").body)
	if signed.Expires.Before(before.Add(time.Hour)) || signed.Expires.After(time.Now().Add(time.Hour+time.Second)) {
		t.Errorf("a link for an hour from %s expires at %s", before, signed.Expires)
	}
	siteOn(t, s.System, api.Options{Token: token}).as(signed.Token).expect("GET /v1/oracles/ours/progress", "", http.StatusOK, "")
	s.expect("POST /v1/oracles/ours/links", `{"term_seconds":1e99}`, http.StatusBadRequest, "term_seconds is 1e+99")
	s.expect("POST /v1/oracles/ours/links", `{"for":60}`, http.StatusBadRequest, "unknown field")
	s.expect("POST /v1/oracles/a.b/links", "", http.StatusBadRequest, "the oracle's name")
}

func TestWithNoTokenOtherOriginsAreRefused(t *testing.T) {
	t.Parallel()
	s := newSite(t, api.Options{Pages: http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "page") })})
	port := testkit.Port(strings.TrimPrefix(s.url, "http://"))
	// Every request goes to the test's own server; only its headers differ.
	status := func(line string, headers ...string) int {
		request := s.request(line, "")
		for pair := range slices.Chunk(headers, 2) {
			request.Header.Set(pair[0], pair[1])
		}
		request.Host = request.Header.Get("Host")
		return s.send(request).status
	}
	for _, headers := range [][]string{
		{"Origin", "https://other.example"}, {"Origin", "null"}, {"Origin", "http://127.0.0.1"},
		{"Sec-Fetch-Site", "cross-site"}, {"Sec-Fetch-Site", "same-site"},
		{"Host", "other.example:" + port, "Origin", "http://other.example:" + port, "Sec-Fetch-Site", "same-origin"},
		{"Host", "localhost.other.example"}, {"Host", "127.0.0.1.other.example"},
	} {
		for _, line := range s.routes() {
			if got := status(fill(line, "job", "default"), headers...); got != http.StatusForbidden {
				t.Errorf("%s with %v got %d", line, headers, got)
			}
		}
	}
	for _, headers := range [][]string{{}, {"Origin", s.url}, {"Sec-Fetch-Site", "same-origin"}, {"Host", "LocalHost:" + port}, {"Host", "[::1]:" + port}} {
		if got := status("POST /v1/oracles/default/links", headers...); got != http.StatusCreated {
			t.Errorf("with %v got %d", headers, got)
		}
	}
	if got := status("GET /judge", "Sec-Fetch-Site", "cross-site"); got != http.StatusOK {
		t.Errorf("following a link from another site got %d", got)
	}
	holder := s.as(s.link("default").Token)
	holder.expect("GET /v1/oracles/default/progress", "", http.StatusOK, "")
	holder.expect("GET /v1/jobs", "", http.StatusForbidden, "")
}

func TestListenNeedsATokenBeyondLoopback(t *testing.T) {
	t.Parallel()
	for _, address := range []string{":0", "0.0.0.0:0", "[::]:0", ""} {
		if _, err := api.Listen(address, ""); !errors.Is(err, api.ErrExposed) {
			t.Errorf("%q gives %v", address, err)
		}
	}
	listener, err := api.Listen("localhost:0", "")
	testkit.Must(t, err)
	testkit.Must(t, listener.Close())
	for address, want := range map[string]string{":80": "http://127.0.0.1:80", "[::]:80": "http://127.0.0.1:80", "[::1]:80": "http://[::1]:80"} {
		if got := api.URL(address); got != want {
			t.Errorf("the URL of %s is %s; want %s", address, got, want)
		}
	}
}
