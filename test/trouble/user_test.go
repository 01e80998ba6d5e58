//go:build unix

package trouble

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"regexp"
	"strings"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// healthyItems is the size of a job that nothing is wrong with.
const healthyItems = 12

// submit starts a job, which has healthyItems unless it says otherwise.
func (in *installation) submit(spec scheduler.Spec) {
	in.t.Helper()
	if spec.Items == nil {
		spec.Items = testkit.Items(healthyItems, rand.Uint64())
	}
	_, err := in.jobs.Submit(in.t.Context(), spec)
	testkit.Must(in.t, err)
}

func (in *installation) status(job string) scheduler.Status {
	in.t.Helper()
	status, err := in.jobs.Get(in.t.Context(), job)
	testkit.Must(in.t, err)
	return status
}

// await returns the first status of a job that meets a condition.
func (in *installation) await(job, what string, holds func(scheduler.Status) bool) (status scheduler.Status) {
	in.t.Helper()
	within(in.t, func() string {
		status = in.status(job)
		return unless(holds(status), "the job %s has not %s: it is %s (%s), with %d questions and %d answers",
			job, what, status.State, status.Reason, status.Stats.Questions, status.Stats.Answers)
	})
	return status
}

func stopped(status scheduler.Status) bool { return status.State != scheduler.Running }
func asking(status scheduler.Status) bool  { return status.Stats.Questions > 0 }

// finishHealthy submits a job to an oracle, and checks that it ends in the right order.
func (in *installation) finishHealthy(oracleName string) (job string) {
	in.t.Helper()
	job = "healthy-" + ids.Random(6)
	in.submit(scheduler.Spec{ID: job, Oracle: oracleName})
	testkit.CheckOrder(in.t, in.await(job, "ended", stopped), healthyItems)
	return job
}

func (in *installation) request(token, method, path, body string) (status int, response []byte) {
	in.t.Helper()
	request, err := http.NewRequestWithContext(testkit.Context(in.t), method, in.url+path, strings.NewReader(body))
	testkit.Must(in.t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	reply, err := http.DefaultClient.Do(request)
	testkit.Must(in.t, err)
	defer func() { _ = reply.Body.Close() }()
	response, err = io.ReadAll(reply.Body)
	testkit.Must(in.t, err)
	return reply.StatusCode, response
}

// lease waits for a question of an oracle, and takes it as the judge ann.
func (in *installation) lease(token, oracleName string) (question oracle.Question) {
	in.t.Helper()
	within(in.t, func() string {
		status, body := in.request(token, "POST", "/v1/oracles/"+oracleName+"/lease", `{"judge":"ann"}`)
		return unless(status == http.StatusOK && json.Unmarshal(body, &question) == nil, "a lease of %s gives %d %s", oracleName, status, body)
	})
	return question
}

// rightAnswer is the JSON of ann's answer to a question about testkit.Items.
func rightAnswer(question oracle.Question) string {
	answer, _ := testkit.Truthful(context.Background(), question)
	return fmt.Sprintf(`{"id":%q,"winner":%q,"judge":"ann"}`, question.ID, answer.Winner)
}

// answerOnNATS returns once NATS has stored an answer under the subject of an id.
func (in *installation) answerOnNATS(id, body string) {
	in.t.Helper()
	_, err := in.js.Publish(testkit.Context(in.t), "ranq.answers."+id, []byte(body))
	testkit.Must(in.t, err)
}

// awaitMetric waits until /metrics has a line that starts with a text.
func (in *installation) awaitMetric(start string) {
	in.t.Helper()
	within(in.t, func() string {
		_, body := in.request(adminToken, "GET", "/metrics", "")
		return unless(strings.Contains(string(body), "\n"+start), "/metrics lacks %s; it has %q",
			start, regexp.MustCompile(`(?m)^ranq_server_up.*`).FindAll(body, -1))
	})
}

// padded returns testkit.Items that have so many more bytes each.
func padded(count, bytes int) []oracle.Item {
	items, padding := testkit.Items(count, rand.Uint64()), strings.Repeat("x", bytes)
	for _, item := range items {
		item.Fields["padding"] = padding
	}
	return items
}
