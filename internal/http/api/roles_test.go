package api_test

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/core/link"
)

const everyJudge = "judge judge-token oracle-link job-link"

// allowed names, for each route, who may use it besides admins. A route with no row fails the test.
var allowed = map[string]string{
	"POST /v1/jobs":                     "submit",
	"POST /v1/items":                    "submit",
	"POST /v1/estimate":                 "submit",
	"GET /v1/result":                    "submit read read-link", // A job's link may too, if it was made with show_result.
	"GET /v1/jobs":                      "submit read",
	"GET /v1/jobs/{id}":                 "submit read read-link",
	"GET /v1/jobs/{id}/events":          "submit read read-link",
	"GET /v1/jobs/{id}/ranking.csv":     "submit read read-link",
	"GET /v1/jobs/{id}/answers":         "submit read",
	"GET /v1/jobs/{id}/answers.csv":     "submit read",
	"POST /v1/jobs/{id}/cancel":         "submit",
	"POST /v1/jobs/{id}/resume":         "submit",
	"POST /v1/jobs/{id}/retract":        "submit",
	"POST /v1/jobs/{id}/links":          "submit",
	"DELETE /v1/jobs/{id}":              "submit",
	"POST /v1/rerank":                   "submit",
	"POST /v2/rerank":                   "submit",
	"POST /v1/keys":                     "",
	"GET /v1/keys":                      "",
	"DELETE /v1/keys/{id}":              "submit", // Only its own links.
	"POST /v1/oracles/{name}/links":     "",
	"POST /v1/oracles/{name}/lease":     everyJudge,
	"GET /v1/oracles/{name}/progress":   everyJudge + " read",
	"POST /v1/answers":                  everyJudge,
	"POST /v1/questions/{id}/extend":    everyJudge,
	"POST /v1/questions/{id}/give-back": everyJudge,
	"POST /v1/questions/{id}/skip":      everyJudge,
	"POST /v1/questions/{id}/undo":      everyJudge,
	"GET /metrics":                      "read",
	"GET /openapi.json":                 "submit read",
}

func (s site) key(spec string) keys.Key {
	s.t.Helper()
	return decode[keys.Key](s.t, s.expect("POST /v1/keys", spec, http.StatusCreated, `"token":"ranq_`).body)
}

// jobLink makes a link to the job whose id is "job".
func (s site) jobLink(body string) link.Link {
	s.t.Helper()
	return decode[link.Link](s.t, s.expect("POST /v1/jobs/job/links", body, http.StatusCreated, "").body)
}

func TestEveryRouteAgainstEveryRole(t *testing.T) {
	t.Parallel()
	s := guarded(t)
	// The job has one item, so it is soon done, and its events end.
	s.expect("POST /v1/jobs", `{"id":"job","items":[{"id":"x"}]}`, http.StatusCreated, "")
	tokens := map[string]string{
		"token": token, "judge-token": judgeToken, "oracle-link": s.link("default").Token,
		"job-link": s.jobLink("").Token, "read-link": s.jobLink(`{"role":"read"}`).Token,
	}
	for _, role := range keys.Roles {
		tokens[string(role)] = s.key(`{"name":"shop","role":"` + string(role) + `"}`).Token
	}
	routes := s.routes()
	if len(routes) != len(allowed) {
		t.Errorf("there are %d routes, and %d rows", len(routes), len(allowed))
	}
	for _, line := range routes {
		row, listed := allowed[line]
		if !listed {
			t.Errorf("%s has no row", line)
		}
		id := "job"
		if strings.HasPrefix(line, "DELETE") {
			id = "absent"
		}
		for role, bearer := range tokens {
			// The body is refused, but only after the role has been checked.
			got := s.send(s.as(bearer).request(fill(line, id, "default"), "not JSON"))
			want := role == "token" || role == "admin" || slices.Contains(strings.Fields(row), role)
			if want == (got.status == http.StatusForbidden) || got.status == http.StatusUnauthorized || got.status >= 500 {
				t.Errorf("%s as %s got %d %s; allowed: %t", line, role, got.status, got.body, want)
			}
		}
	}
}
