package api_test

import (
	"bytes"
	"context"
	"encoding/base64"
	"image/png"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

func TestEachCallerReadsOnlyItsOwnResults(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	shop := s.as(s.key(`{"name":"shop","role":"submit"}`).Token)
	s.expect("POST /v1/jobs", `{"id":"other","items":[{"id":"x"}]}`, http.StatusCreated, "")
	shop.expect("POST /v1/jobs", `{"id":"job","metadata":{"order":"private"},"items":[{"id":"x","image":"data:image/gif,x"},{"id":"y"}]}`, http.StatusCreated, "")
	reader, judge := s.as(shop.jobLink(`{"role":"read"}`).Token), s.as(shop.jobLink(`{"show_result":true}`).Token)

	judge.expect("GET /v1/result", "", http.StatusConflict, "still running")
	reader.expect("GET /v1/result", "", http.StatusOK, `"may_control":false,"may_download":true`)
	judge.expect("POST /v1/answers", `{"id":"`+judge.lease("default", `{"judge":"first"}`).ID+`","winner":"a","judge":"first"}`, http.StatusOK, "")
	s.Await("shop--job", "its end", func(status scheduler.Status) bool { return status.State == scheduler.Done })

	for _, outsider := range []site{reader, judge} {
		body := outsider.expect("GET /v1/result?limit=1", "", http.StatusOK, `"id":"job"`).body
		if result := decode[api.Result](t, body); len(result.Places) != 1 || result.Total != 2 || result.Judges[0].Answers != 1 || strings.Contains(body, "private") {
			t.Errorf("a link gets %s", body)
		}
		outsider.expect("GET /v1/result?job=other", "", http.StatusNotFound, "no job")
	}
	for _, path := range []string{"GET /v1/jobs/job", "GET /v1/jobs/job/events"} {
		if body := reader.expect(path, "", http.StatusOK, `"id":"job"`).body; strings.Contains(body, "private") {
			t.Errorf("%s gives a link the metadata: %s", path, body)
		}
	}
	shop.expect("GET /v1/result?job=job&images=false", "", http.StatusOK, `"image":"data:"`)
	shop.expect("GET /v1/result?job=other", "", http.StatusNotFound, "no job")
	shop.expect("GET /v1/result", "", http.StatusBadRequest, "name the job")
	shop.expect("GET /v1/result?job=job&limit=0", "", http.StatusBadRequest, "limit")
	s.as(shop.jobLink("").Token).expect("GET /v1/result", "", http.StatusForbidden, "only judging")

	// A link does not reach a later job with the same id.
	shop.expect("DELETE /v1/jobs/job", "", http.StatusNoContent, "")
	shop.expect("POST /v1/jobs", `{"id":"job","items":[{"id":"x"}]}`, http.StatusCreated, "")
	reader.expect("GET /v1/result", "", http.StatusNotFound, "has been deleted")
}

func TestAResultReadsOnlyTheItemsThatItShowsAndSendsThemAsItGoes(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	spec := largeSpec()
	spec.ID, spec.HideIDs = "job", true
	s.Judge("default", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if question.A.Text == "23" || question.B.Text == "23" {
			return oracle.Answer{}, oracle.ErrUnanswerable
		}
		return testkit.Truthful(ctx, question)
	})
	status, err := s.Client.Wait(testkit.Context(t), s.Submit(spec))
	testkit.Must(t, err)

	// This site has a client of its own, so that the worker's reads do not count.
	var reads, sentBeforeLastRead atomic.Int64
	sent, client := new(testkit.Buffer), testkit.RedisClient(t, s.RedisURL)
	client.AddHook(beforeCommands(func(command redis.Cmder) {
		if strings.Contains(command.String(), ":items") {
			reads.Add(1)
			sentBeforeLastRead.Store(int64(len(sent.String())))
		}
	}))
	system := testkit.SystemOn(t, client, s.NATS)
	handler := api.New(api.Options{Client: system.Client, Dispatcher: system.Dispatcher, Token: token})
	get := func(as site, limit string) (api.Result, int64) {
		reads.Store(0)
		*sent = testkit.Buffer{}
		handler.ServeHTTP(bufferedResponse{httptest.NewRecorder(), sent}, as.request("GET /v1/result?job=job&limit="+limit, ""))
		return decode[api.Result](t, sent.String()), reads.Load()
	}
	reader := s.as(s.jobLink(`{"role":"read"}`).Token)
	all, allReads := get(reader, "100")
	if len(all.Places) != len(status.Ranking) || all.Total != len(status.Ranking) || sentBeforeLastRead.Load() == 0 {
		t.Errorf("got %d places of %d, and %d bytes of them before the last read", len(all.Places), all.Total, sentBeforeLastRead.Load())
	}
	if one, reads := get(reader, "1"); len(one.Places) != 1 || one.Total != all.Total || reads > allReads/2 {
		t.Errorf("got %d places of %d for %d reads, where all take %d", len(one.Places), one.Total, reads, allReads)
	}
	if own, _ := get(s, "1"); len(own.Places) != 1 || !strings.Contains(encode(t, own.Job.Warnings), "i23") {
		t.Errorf("the organiser gets %d places, and warnings that lack the last item's true id: %v", len(own.Places), own.Job.Warnings)
	}
}

// bufferedResponse has a body that can be read while it is written.
type bufferedResponse struct {
	http.ResponseWriter
	body *testkit.Buffer
}

func (r bufferedResponse) Write(data []byte) (int, error) { return r.body.Write(data) }

func TestJudgesSeeOnlyTheirOraclesResults(t *testing.T) {
	t.Parallel()
	s := newSite(t, api.Options{Token: token, JudgesSeeResults: true})
	for _, name := range []string{"ours", "theirs"} {
		s.Finish(s.Submit(scheduler.Spec{ID: name, Oracle: name, Items: testkit.Items(1, 1)}), 1)
	}
	judge := s.as(s.link("ours").Token)
	judge.expect("GET /v1/result?job=ours", "", http.StatusOK, `"may_download":false`)
	judge.expect("GET /v1/result?job=theirs", "", http.StatusNotFound, "no job")
}

func TestALinkComesWithItsQRCode(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	s.expect("POST /v1/jobs", `{"id":"job","items":[{"id":"x"}]}`, http.StatusCreated, "")
	made := s.jobLink(`{"role":"read","base_url":"https://example.com/ranq/"}`)
	picture, err := base64.StdEncoding.DecodeString(strings.TrimPrefix(made.QR, "data:image/png;base64,"))
	testkit.Must(t, err)
	if _, err := png.Decode(bytes.NewReader(picture)); err != nil || made.URL != "https://example.com/ranq/result#"+made.Token {
		t.Errorf("the link is %s, and its code gives %v", made.URL, err)
	}
	for _, base := range []string{"example.com", "javascript://x", "https://example.com/#", "https://" + strings.Repeat("x", 500)} {
		s.expect("POST /v1/jobs/job/links", `{"base_url":"`+base+`"}`, http.StatusBadRequest, "base_url")
	}
}
