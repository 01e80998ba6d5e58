package api_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

// Every value and header that judges must not see has the word secret in it.
func TestHiddenColumnsReachOnlyTheOrganiser(t *testing.T) {
	t.Parallel()
	for name, file := range map[string]string{
		"the ids are hidden":     "name,pitch,secret team\nsecret-a,2,=secret\nsecret-b,1,\nsecret-c,3,secret",
		"the ids are shown":      "secret team,id,pitch,rank\nsecret,a,2,secret\nsecret,b,1,secret\n,c,3,",
		"rows share their ids":   "name,pitch\nsecret,2\nsecret,1\nsecret,3",
		"a shown cell is empty":  "name,pitch\nsecret-a,2\nsecret-b,\nsecret-c,3",
		"shown cells look alike": "name,pitch\nsecret-a,2\nsecret-b,2\nsecret-c,2",
	} {
		t.Run(name, func(t *testing.T) {
			s := guarded(t)
			list, _, err := input.ReadUploads([]input.Upload{{Name: "a.csv", Content: strings.NewReader(file)}}, input.Options{Show: []string{"pitch"}})
			testkit.Must(t, err)
			spec := list.Spec(scheduler.Spec{ID: "job", Algorithm: "insertion"}, nil)
			spec.Table = list.Table()
			s.expect("POST /v1/jobs", encode(t, spec), http.StatusCreated, "")

			var seenByJudges []string
			question := s.lease("default", "")
			seenByJudges = append(seenByJudges, encode(t, question))
			s.answerRightly(question, "first")
			s.Judge("default", testkit.Truthful)
			status, err := s.Client.Wait(testkit.Context(t), "job")
			testkit.Must(t, err)

			// The released worker publishes what the hash of items has under an index, as it stands.
			for _, index := range []string{"0", "1", "2"} {
				stored, err := s.Redis.HGet(t.Context(), "ranq:job:{job}:items", index).Result()
				testkit.Must(t, err)
				seenByJudges = append(seenByJudges, stored)
			}
			viewer := s.as(s.jobLink(`{"role":"read"}`).Token)
			for _, path := range []string{"jobs/job", "jobs/job/events", "jobs/job/ranking.csv"} {
				seenByJudges = append(seenByJudges, viewer.expect("GET /v1/"+path, "", http.StatusOK, "pitch").body)
			}
			for _, link := range []site{viewer, s.as(s.jobLink(`{"show_result":true}`).Token)} {
				seenByJudges = append(seenByJudges, link.expect("GET /v1/result", "", http.StatusOK, `"total":3`).body)
			}
			s.expect("GET /v1/result?job=job", "", http.StatusOK, "secret")
			for _, seen := range seenByJudges {
				if strings.Contains(seen, "secret") {
					t.Errorf("a judge can see %s", seen)
				}
			}

			var fromFile strings.Builder
			testkit.Must(t, output.Write(&fromFile, output.CSV, status, list))
			if got := s.expect("GET /v1/jobs/job/ranking.csv", "", http.StatusOK, "secret").body; got != fromFile.String() {
				t.Errorf("the download is\n%s\nand rank would print\n%s", got, &fromFile)
			}
			answers, err := s.Client.Answers(t.Context(), "job")
			testkit.Must(t, err)
			for _, id := range []string{answers[0].A, status.Ranking[0].ID} {
				if _, known := list.Index(id); !known {
					t.Errorf("the organiser is given the id %q, which the file does not have", id)
				}
			}
		})
	}
}

func TestABadTableIsRefused(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	for table, want := range map[string]string{
		`{"columns":[],"rows":[[]]}`:                                                     "has no columns",
		`{"columns":[{"name":"a"}],"rows":[]}`:                                           "0 rows for 1 items",
		`{"columns":[{"name":"a"}],"rows":[["1","2"]]}`:                                  "rows[0] has 2 cells for 1 columns",
		`{"columns":[{"name":"a","id":true},{"name":"b","id":true}],"rows":[["1","2"]]}`: "2 columns marked as id",
	} {
		s.expect("POST /v1/jobs", `{"items":[{"id":"x"}],"item_table":`+table+`}`, http.StatusBadRequest, want)
	}
	// Only hidden ids make it another job.
	s.expect("POST /v1/jobs", `{"id":"job","items":[{"id":"x"}]}`, http.StatusCreated, "")
	s.expect("POST /v1/jobs", `{"id":"job","items":[{"id":"x"}],"item_table":{"columns":[{"name":"a","hidden":true}],"rows":[["x"]]}}`, http.StatusCreated, "")
	s.expect("POST /v1/jobs", `{"id":"job","items":[{"id":"x"}],"hide_ids":true}`, http.StatusConflict, "")
}
