package api_test

import (
	"context"
	"io"
	"mime/multipart"
	"net/http"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/oracle/llm"
	"github.com/ranq/ranq/scheduler"
)

// upload sends a form of names and values, less its last so many bytes. A name with a dot is a file's.
func (s site) upload(missing int, pairs ...string) response {
	s.t.Helper()
	var body strings.Builder
	form := multipart.NewWriter(&body)
	for at := 0; at < len(pairs); at += 2 {
		if !strings.Contains(pairs[at], ".") {
			testkit.Must(s.t, form.WriteField(pairs[at], pairs[at+1]))
			continue
		}
		part, err := form.CreateFormFile("file", pairs[at])
		testkit.Must(s.t, err)
		_, _ = io.WriteString(part, pairs[at+1])
	}
	testkit.Must(s.t, form.Close())
	request := s.request("POST /v1/items", body.String()[:body.Len()-missing])
	request.Header.Set("Content-Type", form.FormDataContentType())
	return s.send(request)
}

func TestAnUploadIsReadAsAFileIs(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	const ideas = "name,pitch,\"a, b\"\nx,Tea,1\ny,Milk,2\n"
	reading := decode[api.Reading](t, s.upload(0, "ideas.csv", ideas, "show", "pitch", "show", "a, b").body)
	if len(reading.Cards) != 2 || reading.Cards[0].Label != "Tea · 1" || !reading.Spec.HideIDs || !strings.Contains(reading.Notices[0], "has no id column") {
		t.Errorf("it is read as %+v", reading)
	}
	s.expect("POST /v1/jobs", encode(t, reading.Spec), http.StatusCreated, "")
	if votes := decode[api.Reading](t, s.upload(0, "votes.csv", "winner,loser\nx,y\ny,z\n").body); len(votes.Spec.Items) != 3 || len(votes.Spec.Known) != 2 {
		t.Errorf("votes are read as %+v", votes.Spec)
	}

	for want, got := range map[string]response{
		"there is no column":     s.upload(0, "ideas.csv", ideas, "show", "nothing"),
		"it has no file":         s.upload(0, "show", "pitch"),
		"the unknown field":      s.upload(0, "ideas.csv", ideas, "corpus", "x"),
		"must be true or false":  s.upload(0, "ideas.csv", ideas, "no_header", "perhaps"),
		"unexpected EOF":         s.upload(75, "ideas.csv", ideas),
		"holds groups":           s.upload(0, "a.run", "1 Q0 x 1 2.0 run\n1 Q0 y 2 1.0 run\n", "show", "id"),
		"be multipart/form-data": s.send(s.request("POST /v1/items", ideas)),
	} {
		if got.status != http.StatusBadRequest || !strings.Contains(got.body, want) {
			t.Errorf("got %d %s; want %q", got.status, got.body, want)
		}
	}
}

func TestAnEstimateUsesThePricesOrTheLastJob(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	spec := scheduler.Spec{Items: testkit.Items(8, 1)}
	estimate := func(s site) api.Estimate {
		return decode[api.Estimate](t, s.expect("POST /v1/estimate", encode(t, spec), http.StatusOK, "").body)
	}
	dryRun, err := spec.Estimate()
	testkit.Must(t, err)
	if cold := estimate(s); cold.Questions != dryRun.Questions || cold.Served || cold.Seconds != 0 || cold.Usage.Cost != 0 || cold.Usage.InputTokens == 0 || cold.PeopleSeconds == 0 {
		t.Errorf("with no judge and no history, the estimate is %+v", cold)
	}

	s.Judge("default", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		answer, err := testkit.Truthful(ctx, question)
		answer.Usage = oracle.Usage{InputTokens: 4, Cost: 2}
		return answer, err
	})
	s.Finish(s.Submit(spec), 8)
	if warm := estimate(s); !warm.Served || warm.Seconds == 0 || warm.Usage.Cost != float64(warm.Usage.InputTokens+warm.Usage.OutputTokens)/2 {
		t.Errorf("after a job, the estimate is %+v", warm)
	}
	spec.Budget = 5
	priced := estimate(siteOn(t, s.System, api.Options{Model: llm.Config{InputPrice: 1, OutputPrice: 1}}))
	if priced.Questions != 5 || !priced.CutShort || priced.Usage.Cost == 0 || priced.Usage.Cost > 0.01 {
		t.Errorf("with prices and a budget, the estimate is %+v", priced)
	}
}
