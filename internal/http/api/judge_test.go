package api_test

import (
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

const (
	leaseDefault = "POST /v1/oracles/default/lease"
	first        = `{"judge":"first"}`
	second       = `{"judge":"second"}`
)

func onQuestion(lease api.Lease, verb string) string {
	return "POST /v1/questions/" + lease.ID + "/" + verb
}

// oneQuestion returns a site with a job of two items.
func oneQuestion(t *testing.T) (site, string) {
	s := guarded(t)
	return s, s.Submit(scheduler.Spec{Criterion: "lowest", Items: testkit.Items(2, 1)})
}

func TestALeaseIsOneJudgesUntilItIsGivenBack(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	lease := s.lease("default", `{"judge":"first","term_seconds":600,"mood":"keen"}`)
	if lease.Version != 1 || lease.Job != id || lease.Criterion != "lowest" || lease.A.ID == lease.B.ID || lease.Progress.Remaining < 1 {
		t.Errorf("got %+v", lease)
	}
	if got := s.expect(leaseDefault, `{"wait_seconds":0}`, http.StatusNoContent, ""); got.body != "" {
		t.Errorf("a 204 has the body %q", got.body)
	}
	for _, verb := range []string{"extend", "give-back", "skip"} {
		s.expect(onQuestion(lease, verb), second, http.StatusConflict, "does not hold")
	}
	extended := decode[api.Extension](t, s.expect(onQuestion(lease, "extend"), `{"judge":"first","term_seconds":7200}`, http.StatusOK, "").body)
	if gain := extended.Expires.Sub(lease.Expires); gain < 110*time.Minute || gain > 2*time.Hour {
		t.Errorf("the lease gained %s", gain)
	}
	s.expect(onQuestion(lease, "give-back"), first, http.StatusNoContent, "")
	s.answerRightly(s.lease("default", second), "second")
	s.Finish(id, 2)
	s.expect(onQuestion(lease, "extend"), second, http.StatusConflict, "")
}

func TestALapsedLeaseReturnsAndTheFirstAnswerCounts(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	lapsed := s.lease("default", `{"judge":"first","term_seconds":0.05}`)
	if again := s.lease("default", second); again.ID != lapsed.ID {
		t.Fatalf("after %s came %s", lapsed.ID, again.ID)
	}
	s.expect(onQuestion(lapsed, "extend"), first, http.StatusConflict, "does not hold")
	s.answerRightly(lapsed, "first")
	for range 2 {
		s.expect("POST /v1/answers", `{"id":"`+lapsed.ID+`","winner":"tie","judge":"second"}`, http.StatusOK, `"logged":false`)
	}
	if stats := s.Finish(id, 2).Stats; stats.Questions != 1 || stats.Answers != 1 || stats.Ties != 0 {
		t.Errorf("got %+v", stats)
	}
}

func TestASkippedQuestionGoesToOthersAndNotForEver(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	leave := s.Bystander("default")
	s.expect(onQuestion(s.lease("default", first), "skip"), first, http.StatusNoContent, "")
	s.expect(leaseDefault, `{"judge":"first","wait_seconds":0.5}`, http.StatusNoContent, "")
	s.expect(onQuestion(s.lease("default", `{"judge":"first","takes_skipped":true}`), "give-back"), first, http.StatusNoContent, "")
	taken := s.lease("default", second)
	leave()
	s.expect(onQuestion(taken, "skip"), second, http.StatusNoContent, "")
	s.awaitProgress("default", `"running":0,"paused":1`)
	s.expect("GET /v1/jobs/"+id, "", http.StatusOK, "skipped too often")
	s.expect("POST /v1/jobs/"+id+"/resume", "", http.StatusOK, `"state":"running"`)
	s.answerRightly(s.lease("default", first), "first")
	s.Finish(id, 2)
}

func TestUndoReopensAJobForTheSameJudge(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	lease := s.lease("default", first)
	s.expect(onQuestion(lease, "undo"), first, http.StatusConflict, "cannot be undone")
	s.expect("POST /v1/answers", `{"id":"`+lease.ID+`","winner":"tie","judge":"first"}`, http.StatusOK, "")
	s.expect("GET /v1/jobs/"+id+"/events", "", http.StatusOK, `"state":"done"`)
	s.expect(onQuestion(lease, "undo"), second, http.StatusConflict, "cannot be undone")
	again := decode[api.Lease](t, s.expect(onQuestion(lease, "undo"), first, http.StatusOK, "").body)
	if again.ID == lease.ID || again.A.ID != lease.A.ID || again.B.ID != lease.B.ID {
		t.Errorf("the undo of %+v gave %+v", lease, again)
	}
	s.expect(onQuestion(lease, "undo"), first, http.StatusConflict, "cannot be undone")
	s.answerRightly(again, "first")
	if stats := s.Finish(id, 2).Stats; stats.Questions != 1 || stats.Ties != 0 {
		t.Errorf("got %+v", stats)
	}
}

func TestABadAnswerIsRefusedAndLosesNothing(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	lease := s.lease("default", "")
	with := func(rest string) string { return `{"id":"` + lease.ID + `",` + rest + "}" }
	for body, words := range map[string]string{
		"": "no id", `{"winner":"a"}`: "no id", "winner=a": "not valid JSON", "[]": "an object belongs",
		with(`"judge":"x"`): "the winner is", with(`"winner":"left"`): "left", with(`"winner":1`): "winner in the body",
		with(`"winner":"a","v":3`): "version 3", with(`"winner":"a","judge":1,"error":true`): "error in the body",
	} {
		s.expect("POST /v1/answers", body, http.StatusBadRequest, words)
	}
	for _, unknown := range []string{"x", "absent.mark.0-1-0", id + ".mark.0-1-0"} {
		s.expect("POST /v1/answers", `{"id":"`+unknown+`","winner":"a"}`, http.StatusNotFound, "no such question")
		s.expect("POST /v1/questions/"+unknown+"/skip", "", http.StatusNotFound, "no such question")
	}
	s.expect("POST /v1/answers", with(`"reason":"`+strings.Repeat("r", 1<<20)+`"`), http.StatusRequestEntityTooLarge, "1 MiB")
	s.expect(leaseDefault, `{"wait_seconds":31}`, http.StatusBadRequest, "wait_seconds is 31")
	s.expect(leaseDefault, `{"term_seconds":-1}`, http.StatusBadRequest, "term_seconds is -1")
	s.expect("POST /v1/oracles/a.*/lease", "", http.StatusBadRequest, "use only the letters")

	s.expect("POST /v1/answers", with(`"error":"busy"`), http.StatusOK, `"logged":true`)
	s.lease("default", "")
	s.expect("POST /v1/answers", with(`"usage":"lots","winner":"tie","judge":"first","confidence":0.9`), http.StatusOK, `"logged":true`)
	s.expect("GET /v1/jobs/"+id+"/answers", "", http.StatusOK, `"winner":"tie","judge":"first"`)
}

func (s site) awaitProgress(oracle, words string) {
	s.t.Helper()
	testkit.Eventually(s.t, "the progress "+words, func() bool {
		return strings.Contains(s.expect("GET /v1/oracles/"+oracle+"/progress", "", http.StatusOK, "").body, words)
	})
}

func TestAJudgeSeesProgressAndWhenNothingIsLeft(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	judge := s.as(judgeToken)
	s.Submit(scheduler.Spec{Oracle: "other", Items: testkit.Items(9, 1)})
	id := s.Submit(scheduler.Spec{Items: testkit.Items(5, 1), Parallel: 1})
	for given := range 3 {
		lease := judge.lease("default", "")
		if lease.Progress.Answers != given || lease.Progress.Remaining < 1 {
			t.Errorf("after %d answers: %+v", given, lease.Progress)
		}
		judge.answerRightly(lease, "")
	}
	judge.awaitProgress("default", `{"running":1,"paused":0,"open":1,"answers":3,`)
	s.expect("POST /v1/jobs/"+id+"/cancel", "", http.StatusOK, `"state":"cancelled"`)
	judge.expect(leaseDefault, `{"wait_seconds":0}`, http.StatusNoContent, "")
	judge.awaitProgress("default", `{"running":0,"paused":0,"open":0,"answers":0,"remaining":0}`)
}

func TestOnlyALeaseThatAsksForListsGetsOne(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	id := s.Submit(scheduler.Spec{Items: testkit.Items(3, 1), ListSize: 3, Algorithm: "balanced"})
	s.Await(id, "its list", func(status scheduler.Status) bool { return status.Stats.Open > 0 })
	if got := s.send(s.request("POST /v1/oracles/default/lease", `{"wait_seconds":0.2}`)); got.status != http.StatusNoContent {
		t.Fatalf("a judge of pairs got %d %s", got.status, got.body)
	}
	lease := s.lease("default", `{"lists":true}`)
	if lease.Version != 2 || len(lease.Items) != 3 || lease.A.ID != "" {
		t.Fatalf("the lease is %+v", lease)
	}
	for _, try := range []struct {
		order  string
		status int
	}{{`["i0","i0"]`, http.StatusBadRequest}, {`["i0","i1","i2"]`, http.StatusOK}} {
		if got := s.send(s.request("POST /v1/answers", `{"id":"`+lease.ID+`","order":`+try.order+`}`)); got.status != try.status {
			t.Errorf("the order %s got %d %s", try.order, got.status, got.body)
		}
	}
	s.Finish(id, 3)
}

func TestOnlyTheTokenAndBrowserThatTookAQuestionCanActOnIt(t *testing.T) {
	t.Parallel()
	s, id := oneQuestion(t)
	jobLink := decode[link.Link](t, s.expect("POST /v1/jobs/"+id+"/links", "", http.StatusCreated, "").body)
	unstored, err := link.New(token, "default", time.Now(), time.Hour)
	testkit.Must(t, err)
	const ann, annElsewhere = `{"judge":"ann","browser":"hers"}`, `{"judge":"ann","browser":"another"}`
	own, others := s.as(s.link("default").Token), []site{s.as(s.link("default").Token), s.as(jobLink.Token), s.as(unstored.Token), s.as(judgeToken), s}
	refused := func(lease api.Lease, verb string) {
		t.Helper()
		own.expect(onQuestion(lease, verb), annElsewhere, http.StatusConflict, "")
		own.expect(onQuestion(lease, verb), `{"judge":"ann"}`, http.StatusConflict, "")
		for _, other := range others {
			other.expect(onQuestion(lease, verb), ann, http.StatusConflict, "")
		}
	}
	lease := own.lease("default", ann)
	for _, verb := range []string{"extend", "give-back", "skip"} {
		refused(lease, verb)
	}
	own.expect(onQuestion(lease, "extend"), ann, http.StatusOK, "")
	own.expect("POST /v1/answers", `{"id":"`+lease.ID+`","winner":"tie","judge":"ann","browser":"hers"}`, http.StatusOK, `"logged":true`)
	refused(lease, "undo")
	again := decode[api.Lease](t, own.expect(onQuestion(lease, "undo"), ann, http.StatusOK, "").body)
	refused(again, "skip")

	// An answer from NATS, or one that an earlier release logged, has no credential.
	testkit.Must(t, s.Dispatcher.Answer(t.Context(), oracle.Answer{ID: again.ID, Winner: oracle.Tie, Judge: "ann"}))
	own.expect(onQuestion(again, "undo"), ann, http.StatusConflict, "cannot be undone")
	s.as(judgeToken).expect(onQuestion(again, "undo"), `{"judge":"ann"}`, http.StatusOK, "")
}

func TestCardsHaveNoIdsAndAreOrderedByPlace(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	id := s.Submit(scheduler.Spec{ListSize: 3, Algorithm: "balanced", Items: []oracle.Item{{ID: "i2", Text: "2"}, {ID: "i0", Text: "0"}, {ID: "i1", Text: "1"}}})
	lease := s.lease("default", `{"lists":true,"cards":true}`)
	if len(lease.Cards) != 3 || strings.Contains(encode(t, lease), `"i0"`) {
		t.Fatalf("the lease is %+v", lease)
	}
	for _, wrong := range []string{"[0]", "[0,0,1]", "[0,1,3]", "[-1,0]", `"all"`} {
		s.expect("POST /v1/answers", `{"id":"`+lease.ID+`","places":`+wrong+`}`, http.StatusBadRequest, "places")
	}
	places := make([]int, 3)
	for at, card := range lease.Cards {
		places[card.Label[0]-'0'] = at
	}
	for _, logged := range []string{"true", "false"} {
		s.expect("POST /v1/answers", `{"id":"`+lease.ID+`","places":`+encode(t, places)+`}`, http.StatusOK, `"logged":`+logged)
	}
	s.Finish(id, 3)
}

func TestAnAnswerForANewerReleaseIsToBeSentAgain(t *testing.T) {
	t.Parallel()
	s, job := oneQuestion(t)
	id := s.lease("default", first).ID
	answer := func(id string) string { return `{"id":"` + id + `","winner":"a"}` }
	s.expect("POST /v1/answers", answer(id+"-x7"), http.StatusServiceUnavailable, "newer release")
	s.expect("POST /v1/answers", answer("other"+id+"-x7"), http.StatusNotFound, "")
	s.expect("POST /v1/answers", answer(id+"x"), http.StatusNotFound, "")
	testkit.Must(t, s.Redis.HSet(t.Context(), "ranq:job:{"+job+"}:record", "v", 3).Err())
	s.expect("POST /v1/answers", answer(id), http.StatusServiceUnavailable, "newer release")
}
