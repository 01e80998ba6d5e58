package api_test

import (
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func pairJob(id string) string {
	return `{"id":"` + id + `","items":[{"id":"i1","text":"1"},{"id":"i0","text":"0"}]}`
}

func TestASubmitKeyHasJobsOfItsOwn(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	shop, blog := s.as(s.key(`{"name":"shop","role":"submit"}`).Token), s.as(s.key(`{"name":"blog","role":"submit"}`).Token)
	long := strings.Repeat("x", 128)
	for _, id := range []string{"ideas", "ideas", long} {
		if got := shop.expect("POST /v1/jobs", pairJob(id), http.StatusCreated, `"id":"`+id+`"`); got.header.Get("Location") != "/v1/jobs/"+id {
			t.Errorf("the job is at %s", got.header.Get("Location"))
		}
	}
	s.expect("POST /v1/jobs", pairJob("blog--planted"), http.StatusCreated, "")
	for line := range allowed {
		if strings.Contains(line, "/v1/jobs/{id}") {
			for _, id := range []string{"ideas", "shop--ideas", "planted", "blog--planted"} {
				blog.expect(fill(line, id, ""), map[bool]string{true: `{"judge":"x"}`}[strings.HasSuffix(line, "retract")], http.StatusNotFound, "there is no job")
			}
		}
	}
	blog.expect("POST /v1/jobs", pairJob("planted"), http.StatusConflict, "")
	blog.expect("GET /v1/jobs", "", http.StatusOK, `{"jobs":[]}`)
	blog.expect("POST /v1/jobs", `{"id":"ideas","criterion":"the blog's","items":[{"id":"x"}]}`, http.StatusCreated, "the blog's")

	s.expect("GET /v1/jobs/shop--ideas", "", http.StatusOK, `"owner":"shop","own_id":"ideas"`)
	s.expect("GET /v1/jobs/ideas", "", http.StatusNotFound, "")
	s.Judge("default", testkit.Truthful)
	s.Finish("shop--ideas", 2)
	successor := s.as(s.key(`{"name":"shop","role":"submit"}`).Token)
	successor.expect("GET /v1/jobs/ideas/events", "", http.StatusOK, `{"id":"ideas","state":"done"`)
	successor.expect("DELETE /v1/jobs/ideas", "", http.StatusNoContent, "")
	if jobs := decode[scheduler.Page](t, shop.expect("GET /v1/jobs", "", http.StatusOK, "").body).Jobs; len(jobs) != 1 || jobs[0].ID != long {
		t.Errorf("the shop's jobs are %+v", jobs)
	}
}

func TestAKeysLimitsHoldAcrossReplicas(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	bearer := s.key(`{"name":"shop","role":"submit","oracles":["default"],"max_running":2}`).Token
	replicas := []site{s.as(bearer), siteOn(t, s.System, api.Options{Token: token}).as(bearer)}
	shop := replicas[0]
	shop.expect("POST /v1/jobs", `{"oracle":"costly","items":[{"id":"x"}]}`, http.StatusForbidden, "the oracle default only")
	shop.expect("POST /v2/rerank", `{"model":"costly","query":"q","documents":[]}`, http.StatusForbidden, "the oracle default only")
	shop.expect("POST /v1/jobs", `{"items":[]}`, http.StatusBadRequest, "")
	shop.expect("POST /v1/jobs", `{"id":"paused","budget":1,"items":[{"id":"a"},{"id":"b"},{"id":"c"}]}`, http.StatusCreated, "")
	s.answerRightly(s.lease("default", ""), "")
	s.Await("shop--paused", "the pause", func(status scheduler.Status) bool { return status.State == scheduler.Paused })

	var started atomic.Int64
	var submits sync.WaitGroup
	for i := range 8 {
		submits.Go(func() {
			switch got := s.send(replicas[i%2].request("POST /v1/jobs", pairJob(fmt.Sprint(i)))); got.status {
			case http.StatusCreated:
				started.Add(1)
			case http.StatusTooManyRequests:
			default:
				t.Errorf("a submit got %d %s", got.status, got.body)
			}
		})
	}
	submits.Wait()
	if started.Load() != 2 {
		t.Fatalf("%d jobs started; want 2", started.Load())
	}
	running := decode[scheduler.Page](t, shop.expect("GET /v1/jobs?state=running", "", http.StatusOK, "").body).Jobs[0].ID
	shop.expect("POST /v1/jobs", pairJob(running), http.StatusCreated, "")
	shop.expect("POST /v1/jobs/paused/resume", `{"budget":-1}`, http.StatusTooManyRequests, "limit of running jobs is 2")
	shop.expect("POST /v1/jobs/"+running+"/cancel", "", http.StatusOK, "")
	shop.expect("POST /v1/jobs/paused/resume", `{"budget":-1}`, http.StatusOK, `"state":"running"`)
}

func TestRevokingHoldsAtOnceOnEveryReplica(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	replica, key := siteOn(t, s.System, api.Options{Token: token}), s.key(`{"name":"shop","role":"submit"}`)
	shop := s.as(key.Token)
	shop.expect("POST /v1/jobs", pairJob("job"), http.StatusCreated, "")
	first, second, judging := shop.jobLink(`{"role":"read"}`), shop.jobLink(`{"role":"read"}`), s.link("default")
	listed := s.expect("GET /v1/keys", "", http.StatusOK, judging.ID).body
	if stored := encode(t, testkit.DumpKeys(t, s.Redis, "*keys*")); strings.Contains(listed, "token") || strings.Contains(listed, "hash") ||
		!strings.Contains(stored, key.ID) || strings.Contains(stored, key.Token[len(key.Token)-20:]) {
		t.Errorf("a secret shows in %s or %s", listed, stored)
	}
	replica.as(key.Token+"x").expect("GET /v1/jobs", "", http.StatusUnauthorized, "the key is wrong")

	for _, revoked := range []struct {
		by               site
		id, bearer, path string
	}{
		{shop, first.ID, first.Token, "/v1/result"},
		{s, judging.ID, judging.Token, "/v1/oracles/default/progress"},
		{s, key.ID, second.Token, "/v1/result"},
	} {
		replica.as(revoked.bearer).expect("GET "+revoked.path, "", http.StatusOK, "")
		revoked.by.expect("DELETE /v1/keys/"+revoked.id, "", http.StatusNoContent, "")
		replica.as(revoked.bearer).expect("GET "+revoked.path, "", http.StatusUnauthorized, "revoked")
	}
	replica.as(key.Token).expect("GET /v1/jobs", "", http.StatusUnauthorized, "revoked")
	s.expect("DELETE /v1/keys/"+key.ID, "", http.StatusNotFound, "no such key")
	s.expect("GET /v1/keys", "", http.StatusOK, `{"keys":[]}`)

	unstored, _ := link.New(token, "default", time.Now(), time.Hour)
	replica.as(unstored.Token).expect("GET /v1/oracles/default/progress", "", http.StatusOK, "")
	for body, words := range map[string]string{
		`{"name":"a--b","role":"read"}`: "may not have --", `{"name":"a-","role":"read"}`: "end in -", `{"role":"read"}`: "is empty",
		`{"name":"a"}`: "no role", `{"name":"a","role":"read","max_running":1}`: "only a submit key", `{"name":"a","role":"read","oracles":["x"]}`: "only a submit or judge",
	} {
		s.expect("POST /v1/keys", body, http.StatusBadRequest, words)
	}
}

func TestASubmitKeyCannotTellAnothersKeyFromNone(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	shopKey, blogKey := s.key(`{"name":"shop","role":"submit"}`), s.key(`{"name":"blog","role":"submit"}`)
	shop, blog := s.as(shopKey.Token), s.as(blogKey.Token)
	shop.expect("POST /v1/jobs", pairJob("job"), http.StatusCreated, "")
	blog.expect("POST /v1/jobs", pairJob("job"), http.StatusCreated, "")
	revoked := shop.jobLink("").ID
	shop.expect("DELETE /v1/keys/"+revoked, "", http.StatusNoContent, "")
	refusal := func(id string) string {
		return strings.ReplaceAll(shop.expect("DELETE /v1/keys/"+id, "", http.StatusNotFound, "").body, id, "ID")
	}
	want := refusal(revoked)
	for _, id := range []string{shopKey.ID, blogKey.ID, blog.jobLink("").ID, s.link("default").ID} {
		if got := refusal(id); got != want {
			t.Errorf("one in force gives %s, and a revoked link %s", got, want)
		}
		s.expect("GET /v1/keys", "", http.StatusOK, id)
	}
}

func TestAJobsLinksReachNoOtherJob(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	s.expect("POST /v1/jobs", pairJob("other"), http.StatusCreated, "")
	theirs := s.lease("default", "")
	s.Submit(scheduler.Spec{ID: "earlier", Items: testkit.Items(6, 1)})
	s.Submit(scheduler.Spec{ID: "job", Items: testkit.Items(3, 1), Algorithm: "balanced", Parallel: 1})
	judge, reader := s.as(s.jobLink("").Token), s.as(s.jobLink(`{"role":"read"}`).Token)
	judge.expect("POST /v1/answers", `{"id":"`+theirs.ID+`","winner":"a"}`, http.StatusForbidden, "one job's questions")
	judge.expect("POST /v1/questions/"+theirs.ID+"/skip", "", http.StatusForbidden, "one job's questions")
	judge.expect("GET /v1/oracles/default/progress", "", http.StatusOK, `"running":1`)
	held := judge.lease("default", "")
	judge.expect("POST /v1/oracles/default/lease", `{"wait_seconds":0}`, http.StatusNoContent, "")
	judge.expect("POST /v1/questions/"+held.ID+"/give-back", "", http.StatusNoContent, "")
	testkit.Eventually(t, "the job's end", func() bool {
		if got := s.send(judge.request("POST /v1/oracles/default/lease", `{"wait_seconds":0}`)); got.status != http.StatusNoContent {
			judge.answerRightly(decode[api.Lease](t, got.body), "") // Another job's would be refused.
		}
		return strings.Contains(reader.expect("GET /v1/jobs/job", "", http.StatusOK, "").body, `"state":"done"`)
	})
	s.Finish("job", 3)
	reader.expect("GET /v1/jobs/other", "", http.StatusNotFound, "")
	s.expect("POST /v1/jobs/job/links", `{"role":"admin"}`, http.StatusBadRequest, "judge or read")

	s.expect("DELETE /v1/jobs/job", "", http.StatusNoContent, "")
	s.expect("POST /v1/jobs", pairJob("job"), http.StatusCreated, "")
	reader.expect("GET /v1/jobs/job", "", http.StatusNotFound, "")
	judge.expect("POST /v1/oracles/default/lease", "", http.StatusNotFound, "")
}

func TestRevokingAKeyEndsItsEventStream(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	key, id := s.key(`{"name":"board","role":"read"}`), s.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
	stream := s.as(key.Token).events(id)
	stream.until("event: status")
	s.expect("DELETE /v1/keys/"+key.ID, "", http.StatusNoContent, "")
	s.Judge("default", testkit.Truthful)
	if rest := stream.rest(); !strings.Contains(rest, "revoked") || strings.Contains(rest, `"state":"done"`) {
		t.Errorf("the stream went on with %s", rest)
	}
}
