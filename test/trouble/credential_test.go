//go:build unix

package trouble

import (
	"net/http"
	"slices"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestALinkCannotUndoAnotherLinksAnswer(t *testing.T) {
	in := install(t, servers{})
	in.serve()
	in.submit(scheduler.Spec{ID: "job", Oracle: "people"})
	anns, err := in.jobs.OracleLink(t.Context(), "people", time.Hour)
	testkit.Must(t, err)
	others, err := in.jobs.OracleLink(t.Context(), "people", 2*time.Hour)
	testkit.Must(t, err)
	question := in.lease(anns.Token, "people")
	if status, body := in.request(anns.Token, "POST", "/v1/answers", rightAnswer(question)); status != http.StatusOK {
		t.Fatalf("the answer gave %d %s", status, body)
	}

	undo := "/v1/questions/" + question.ID + "/undo"
	status, body := in.request(others.Token, "POST", undo, `{"judge":"ann"}`)
	answers, err := in.jobs.Answers(t.Context(), "job")
	if status/100 != 4 || err != nil || len(answers) != 1 || answers[0].Retracted {
		t.Fatalf("another link's undo in ann's name gave %d %.80s, and left %+v, %v", status, body, answers, err)
	}
	if status, body := in.request(anns.Token, "POST", undo, `{"judge":"ann"}`); status != http.StatusOK {
		t.Errorf("ann's own undo gave %d %s", status, body)
	}
}

func TestAnAnswersBodyCannotOverrideItsSubject(t *testing.T) {
	in := install(t, servers{})
	in.serve()
	in.submit(scheduler.Spec{ID: "own", Oracle: "own"})
	in.submit(scheduler.Spec{ID: "other", Oracle: "other"})
	own, other := in.lease(judgeToken, "own"), in.lease(judgeToken, "other")
	in.answerOnNATS(own.ID, rightAnswer(other))
	within(t, func() string { return unless(in.queued("ranq_answers") == 0, "no worker has taken the answer") })
	for _, job := range []string{"own", "other"} {
		answers, err := in.jobs.Answers(t.Context(), job)
		if err != nil || slices.ContainsFunc(answers, func(answer scheduler.Answer) bool { return answer.Winner != "" }) {
			t.Errorf("the job %s has %+v, %v", job, answers, err)
		}
	}
}
