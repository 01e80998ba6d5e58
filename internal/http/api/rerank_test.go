package api_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strconv"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func serveLists(t testing.TB, system *testkit.System) {
	system.JudgeLists("default", testkit.TruthfulOrder)
	testkit.Eventually(t, "the judge of lists", func() bool {
		served, _ := system.Dispatcher.Streams.Served(t.Context(), streams.Lists, "default", time.Second)
		return served
	})
}

// numbers returns a request for the best of some shuffled numbers, and its documents.
func numbers(count, top int, seed uint64) (body string, documents []string) {
	for _, item := range testkit.Items(count, seed) {
		documents = append(documents, item.Text)
	}
	return fmt.Sprintf(`{"query":"the lowest","top_n":%d,"documents":["%s"]}`, top, strings.Join(documents, `","`)), documents
}

func checkLowestFirst(t testing.TB, response api.RerankResponse, documents []string, top int) {
	t.Helper()
	if len(response.Results) != top {
		t.Fatalf("there are %d results; want %d", len(response.Results), top)
	}
	for rank, result := range response.Results {
		if documents[result.Index] != strconv.Itoa(rank) {
			t.Fatalf("%s has the rank %d", documents[result.Index], rank+1)
		}
	}
}

func (s site) rerank(body string) api.RerankResponse {
	s.t.Helper()
	return decode[api.RerankResponse](s.t, s.expect("POST /v2/rerank", body, http.StatusOK, "").body)
}

func TestRerankTakesEveryShapeOfRequest(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	s.Judge("default", testkit.Truthful)
	for rest, want := range map[string]string{
		`[]`:                               `"results":[]`,
		`["7"]`:                            `"results":[{"index":0,"relevance_score":1}]`,
		`["7","7"],"model":"has-no-judge"`: `"results":[{"index":0,"relevance_score":1},{"index":1,"relevance_score":0.5}]`,
		`["2","1","3","1"],"top_n":3`:      `"results":[{"index":1,"relevance_score":1},{"index":3,"relevance_score":0.75},{"index":0,"relevance_score":0.5}]`,
		`["2",{"text":"1","year":2}],"top_n":9,"return_documents":true,"priority":1`: `"document":{"text":"1","year":2}},{"index":0,"relevance_score":0.5,"document":{"text":"2"}}]`,
		`[{"n":2,"text":"1"},{"n":1,"text":"2"}],"rank_fields":["n"]`:                `"results":[{"index":1,`,
		`["2000 and more","1000 and more"],"max_tokens_per_doc":1`:                   `"results":[{"index":1,`,
	} {
		s.expect("POST /v1/rerank", `{"query":"q","documents":`+rest+`}`, http.StatusOK, want)
	}
	for body, words := range map[string]string{
		`{"documents":["a"]}`: "query is empty", `{"query":"q","top_n":0}`: "top_n is 0", `{"query":"q","model":"v3.5"}`: "names an oracle",
		`{"query":"q","documents":["a",5]}`: "documents[1]", `{"query":"q","documents":[null]}`: "documents[0]", `{"query":"q","documents":[{"title":"a"}]}`: "documents[0]",
	} {
		s.expect("POST /v1/rerank", body, http.StatusBadRequest, words)
	}
	s.expect("POST /v1/rerank", `{"query":"q","documents":[`+strings.Repeat(`"",`, 100_000)+`{}]}`, http.StatusRequestEntityTooLarge, "has 100001 and 0")
	s.expect("POST /v1/rerank", `{"query":"q","rank_fields":[`+strings.Repeat(`"",`, 100)+`""]}`, http.StatusRequestEntityTooLarge, "has 0 and 101")
}

func TestRerankAsksListsOfAJudgeThatTakesThem(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	serveLists(t, s.System)
	body, documents := numbers(40, 5, 1)
	response := s.as(s.key(`{"name":"rag","role":"submit"}`).Token).rerank(body)
	checkLowestFirst(t, response, documents, 5)
	s.expect("GET /v1/jobs/rag--"+response.ID, "", http.StatusOK, `"list_size":20`)
}

func TestARerankWhoseCallerGoesIsPausedAndItsRetryCarriesOn(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	body, documents := numbers(8, 8, 1)
	ctx, hangUp := context.WithCancel(t.Context())
	go func() {
		if response, err := http.DefaultClient.Do(s.request("POST /v2/rerank", body).WithContext(ctx)); err == nil {
			_ = response.Body.Close()
		}
	}()
	paid := s.lease("default", "")
	s.answerRightly(paid, "before")
	hangUp()
	s.Await(paid.Job, "the pause", func(status scheduler.Status) bool { return status.Cause == scheduler.CauseInterrupted })

	var asked atomic.Int64
	s.Judge("default", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		asked.Add(1)
		return testkit.Truthful(ctx, question)
	})
	checkLowestFirst(t, s.rerank(body), documents, 8)
	s.expect("GET /v1/jobs/"+paid.Job+"/answers", "", http.StatusOK, `"judge":"before"`)
	before := asked.Load()
	if again := s.rerank(body); again.ID != paid.Job || asked.Load() != before {
		t.Errorf("a repeat got the job %s, for %d more questions; want %s for none", again.ID, asked.Load()-before, paid.Job)
	}
}

func TestARerankResumesAJobThatAnotherReplicaHasPaused(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	body, _ := numbers(2, 2, 1)
	staying := s.announce("POST /v2/rerank", len(body)).gets(http.StatusContinue).sends(body)
	job := s.lease("default", "")
	testkit.Eventually(t, "the pause", func() bool {
		record, err := s.Dispatcher.Store.Record(t.Context(), job.Job)
		testkit.Must(t, err)
		paused := jobstore.Condition{State: jobstore.Paused, Cause: jobstore.CauseInterrupted}
		return s.Dispatcher.Store.Order(t.Context(), record, jobstore.Order{Condition: paused}) == nil
	})
	s.Await(job.Job, "the resume", func(status scheduler.Status) bool { return status.State == scheduler.Running })
	s.answerRightly(job, "first")
	staying.gets(http.StatusOK)
}

func TestARerankThatCannotFinishSaysWhy(t *testing.T) {
	t.Parallel()
	refuses := func(context.Context, oracle.Question) (oracle.Answer, error) {
		return oracle.Answer{}, errors.Join(oracle.ErrUnanswerable, errors.New("it is too long"))
	}
	for name, test := range map[string]struct {
		options api.RerankOptions
		judge   oracle.JudgeFunc
		status  int
		words   string
	}{
		"budget":   {api.RerankOptions{Budget: 2}, testkit.Truthful, http.StatusUnprocessableEntity, "RANQ_RERANK_BUDGET"},
		"refusals": {api.RerankOptions{}, refuses, http.StatusBadGateway, "has paused"},
		"timeout":  {api.RerankOptions{Timeout: 300 * time.Millisecond}, nil, http.StatusGatewayTimeout, "carries on"},
		"no judge": {api.RerankOptions{}, nil, http.StatusServiceUnavailable, "ranq oracle default"},
	} {
		t.Run(name, func(t *testing.T) {
			if name == "no judge" {
				testkit.Slow(t)
			}
			t.Parallel()
			s := newSite(t, api.Options{Rerank: test.options})
			if test.judge != nil {
				s.Judge("default", test.judge)
			}
			body, _ := numbers(6, 6, 1)
			s.expect("POST /v1/rerank", body, test.status, test.words)
			s.expect("GET /v1/jobs?state=running", "", http.StatusOK, `{"jobs":[]}`)
		})
	}
}

func TestARetryOfARerankThatLeftWithItsBudgetSpentSaysSo(t *testing.T) {
	t.Parallel()
	s := newSite(t, api.Options{Rerank: api.RerankOptions{Budget: 1, Timeout: time.Second}})
	s.Judge("default", func(ctx context.Context, _ oracle.Question) (oracle.Answer, error) {
		<-ctx.Done()
		return oracle.Answer{}, ctx.Err()
	})
	body, _ := numbers(6, 6, 1)
	// On a busy machine, a request may time out before its job has asked anything.
	testkit.Eventually(t, "a 422", func() bool {
		return s.send(s.request("POST /v1/rerank", body)).status == http.StatusUnprocessableEntity
	})
}

// BenchmarkRerank asks for the top 10 of 100 documents, shuffled anew each time, of an instant judge of lists.
func BenchmarkRerank(b *testing.B) {
	system := testkit.SystemOn(b, testkit.RedisClient(b, "redis://"+testkit.RealRedis(b).Address), testkit.NATSClient(b, testkit.NATS(b)))
	system.Worker(worker.Options{})
	serveLists(b, system)
	server := httptest.NewServer(api.New(api.Options{Client: system.Client, Dispatcher: system.Dispatcher, Logger: slog.Default()}))
	defer server.Close()
	var times []time.Duration
	for b.Loop() {
		body, documents := numbers(100, 10, uint64(len(times)))
		start := time.Now()
		got, err := http.Post(server.URL+"/v2/rerank", "application/json", strings.NewReader(body))
		testkit.Must(b, err)
		var response api.RerankResponse
		testkit.Must(b, errors.Join(json.NewDecoder(got.Body).Decode(&response), got.Body.Close()))
		times = append(times, time.Since(start))
		checkLowestFirst(b, response, documents, 10)
	}
	slices.Sort(times)
	b.ReportMetric(times[len(times)/2].Seconds()*1000, "median-ms")
}

func TestARerankCarriesOnUnderAHigherBudget(t *testing.T) {
	t.Parallel()
	tight := newSite(t, api.Options{Rerank: api.RerankOptions{Budget: 5}})
	var asked atomic.Int64
	tight.Judge("default", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		asked.Add(1)
		return testkit.Truthful(ctx, question)
	})
	body, documents := numbers(8, 8, 1)
	tight.expect("POST /v2/rerank", body, http.StatusUnprocessableEntity, "RANQ_RERANK_BUDGET")
	response := siteOn(t, tight.System, api.Options{}).rerank(body)
	checkLowestFirst(t, response, documents, 8)
	if status, err := tight.Client.Get(t.Context(), response.ID); err != nil || int64(status.Stats.Questions) != asked.Load() {
		t.Errorf("the job has asked %d of the %d questions that were paid for", status.Stats.Questions, asked.Load())
	}
}
