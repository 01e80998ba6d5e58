package api_test

import (
	"bufio"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestAJobFromSubmitToDelete(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	const spec = `{"id":"job","budget":1,"items":[{"id":"i2","text":"2"},{"id":"i0","text":"0","fields":{"note":"=1+1"}},{"id":"i1","text":"1"}]}`
	for _, contentType := range []string{"application/json", "application/x-www-form-urlencoded", ""} {
		request := s.request("POST /v1/jobs", spec)
		request.Header.Set("Content-Type", contentType)
		if got := s.send(request); got.status != http.StatusCreated || got.header.Get("Location") != "/v1/jobs/job" {
			t.Fatalf("as %q: %+v", contentType, got)
		}
	}
	s.expect("GET /v1/jobs/job/answers", "", http.StatusOK, `{"answers":[]}`)
	s.answerRightly(s.lease("default", ""), "first")
	s.expect("GET /v1/jobs/job/events", "", http.StatusOK, `"state":"paused","cause":"budget"`)
	s.expect("POST /v1/jobs/job/resume", "", http.StatusBadRequest, "a total budget above that")
	s.expect("POST /v1/jobs/job/resume", `{"budget":-1}`, http.StatusOK, `"state":"running"`)
	s.Judge("default", testkit.Truthful)
	s.Finish("job", 3)
	s.expect("POST /v1/jobs/job/retract", first, http.StatusOK, `{"retracted":1}`)
	s.Finish("job", 3)
	testkit.CheckOrder(t, decode[scheduler.Status](t, s.expect("GET /v1/jobs/job", "", http.StatusOK, "").body), 3)
	s.expect("GET /v1/jobs/job/answers", "", http.StatusOK, `"retracted":true`)
	s.expect("GET /v1/jobs/job/answers.csv", "", http.StatusOK, "\ni0,i1,false,")
	csv := s.expect("GET /v1/jobs/job/ranking.csv", "", http.StatusOK, "rank,id,text,note\n1,i0,0,'=1+1\n2,i1,1,\n3,i2,2,\n")
	if got := csv.header.Get("Content-Disposition"); got != `attachment; filename="job-ranking.csv"` {
		t.Errorf("the download is %q", got)
	}

	newer := s.Submit(scheduler.Spec{Oracle: "nobody", Items: testkit.Items(2, 1)})
	page := decode[scheduler.Page](t, s.expect("GET /v1/jobs?limit=1", "", http.StatusOK, newer).body)
	s.expect("GET /v1/jobs?cursor="+page.Next, "", http.StatusOK, `{"jobs":[{"id":"job"`)
	s.expect("GET /v1/jobs?state=failed", "", http.StatusOK, `{"jobs":[]}`)
	s.expect("DELETE /v1/jobs/job", "", http.StatusNoContent, "")
	for _, line := range s.routes() {
		if strings.Contains(line, "/v1/jobs/{id}") {
			body := map[bool]string{true: first}[strings.HasSuffix(line, "retract")]
			s.expect(fill(line, "job", ""), body, http.StatusNotFound, "there is no job")
		}
	}
}

func TestErrorsHaveAStatusAndAReason(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	s.Finish(s.Submit(scheduler.Spec{ID: "done", Items: testkit.Items(1, 1)}), 1)
	for _, c := range []struct {
		line, body string
		status     int
		words      string
	}{
		{"POST /v1/jobs", "", 400, "must be a JSON object"},
		{"POST /v1/jobs", "{}", 400, "nothing to rank"},
		{"POST /v1/jobs", `{"items":[{"id":"x"}],"buget":3}`, 400, "buget"},
		{"POST /v1/jobs", `{"items":[{"id":"x"}],"known":[{"winner":"x","loser":"y"}]}`, 400, "known[0] has the unknown id"},
		{"POST /v1/jobs", `{"id":"done","items":[{"id":"x"}]}`, 409, "another spec"},
		{"POST /v1/jobs", `{"items":[{"id":"x","text":"` + strings.Repeat("t", scheduler.MaxItemBytes) + `"}]}`, 413, "the most is"},
		{"POST /v1/jobs/done/cancel", "", 409, "its state is done"},
		{"POST /v1/jobs/done/resume", `{"buget":3}`, 400, "unknown field"},
		{"POST /v1/jobs/done/resume", `{"budget":"3"}`, 400, "a whole number"},
		{"POST /v1/jobs/done/retract", "", 400, "either an answer or a judge"},
		{"GET /v1/jobs?limit=many", "", 400, "a whole number"},
		{"GET /v1/jobs?state=finished", "", 400, "there is no state"},
		{"GET /v1/jobs/a%7Db", "", 404, "there is no job"},
		{"GET /v1/absent", "", 404, "/openapi.json"},
		{"GET /v1/answers", "", 405, "takes POST"},
	} {
		s.expect(c.line, c.body, c.status, c.words)
	}
}

func TestAnOversizedBodyIsRefusedBeforeItIsSent(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	conn, err := net.Dial("tcp", strings.TrimPrefix(s.url, "http://"))
	testkit.Must(t, err)
	defer func() { _ = conn.Close() }()
	_, err = fmt.Fprintf(conn, "POST /v1/jobs HTTP/1.1\r\nHost: ranq\r\nAuthorization: Bearer %s\r\nContent-Length: %d\r\n\r\n", token, api.MaxSpecBytes+1)
	testkit.Must(t, err)
	got, err := http.ReadResponse(bufio.NewReader(conn), nil)
	testkit.Must(t, err)
	defer func() { _ = got.Body.Close() }()
	if body, _ := io.ReadAll(got.Body); got.StatusCode != http.StatusRequestEntityTooLarge || !strings.Contains(string(body), "512 MiB") {
		t.Errorf("got %s %s", got.Status, body)
	}

	undeclared := s.request("POST /v1/answers", strings.Repeat(" ", 1<<20+1))
	undeclared.ContentLength = -1
	if got := s.send(undeclared); got.status != http.StatusRequestEntityTooLarge {
		t.Errorf("a body of no declared length got %+v", got)
	}
}

func TestALargeJobGoesThrough(t *testing.T) {
	t.Parallel()
	s := siteOn(t, testkit.NewSystem(t), api.Options{})
	items := testkit.Items(10_000, 1)
	for i := range 16 {
		items[i].Text = strings.Repeat("t", 256<<10)
	}
	s.expect("POST /v1/jobs", encode(t, scheduler.Spec{Items: items}), http.StatusCreated, `"items":10000`)
}

func TestAServerThatIsDownIsA503ThatTellsNoSecret(t *testing.T) {
	t.Parallel()
	const password = "the-password-of-redis"
	server := testkit.RealRedis(t, "--requirepass", password)
	client := testkit.RedisClient(t, "redis://:"+password+"@"+server.Address+"?max_retries=-1")
	s := siteOn(t, testkit.SystemOn(t, client, testkit.NATSClient(t, testkit.NATS(t))), api.Options{Token: token, JudgeToken: judgeToken})
	s.expect("GET /readyz", "", http.StatusOK, "")
	server.Kill()
	s.expect("GET /readyz", "", http.StatusServiceUnavailable, "")
	s.expect("GET /healthz", "", http.StatusOK, "")
	forOperator := s.expect("GET /v1/jobs", "", http.StatusServiceUnavailable, "try again")
	forJudge := s.as(judgeToken).expect("POST /v1/answers", `{"id":"job.mark.0-1-0","winner":"a"}`, http.StatusServiceUnavailable, "try again")
	if forOperator.header.Get("Retry-After") == "" || strings.Contains(forJudge.body, server.Address) {
		t.Errorf("got %+v and %+v", forOperator, forJudge)
	}
	said := forOperator.body + forJudge.body + s.log.String()
	if !strings.Contains(said, "a request failed") || strings.Contains(said, password) || strings.Contains(said, token) || strings.Contains(said, judgeToken) {
		t.Errorf("the server said %s", said)
	}
}
