package compat

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// Today's API stores a credential with each lease and answer, which the released one knows nothing of.
func TestPeopleCanUndoWhicheverVersionTookTheAnswer(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	old, now := released(t), today(t)
	for name, roles := range map[string]struct{ answering, undoing, worker product }{
		"today's API, and the released worker": {now, now, old},
		"before an upgrade, and after":         {old, now, now},
		"before a rollback, and after":         {now, old, old},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			servers := newServers(t)
			testkit.Start(t, roles.worker.command(t, servers, "worker"))
			first, second := roles.answering.serve(t, servers, "--no-worker"), roles.undoing.serve(t, servers, "--no-worker")
			first.submit(scheduler.Spec{ID: "job", Items: testkit.Items(6, 1), Parallel: 1})
			const ann = `{"judge":"ann"}`
			var question oracle.Question
			testkit.Eventually(t, "a lease", func() bool {
				return json.Unmarshal(first.must("POST", "/v1/oracles/default/lease", ann), &question) == nil
			})
			right, _ := testkit.Truthful(t.Context(), question)
			wrong := map[oracle.Winner]oracle.Winner{oracle.A: oracle.B, oracle.B: oracle.A}[right.Winner]
			first.must("POST", "/v1/answers", fmt.Sprintf(`{"id":%q,"winner":%q,"judge":"ann"}`, question.ID, wrong))
			first.await("job", "the wrong answer", func(status scheduler.Status) bool { return status.Stats.Answers == 1 })

			testkit.Must(t, json.Unmarshal(second.must("POST", "/v1/questions/"+question.ID+"/undo", ann), &question))
			right, _ = testkit.Truthful(t.Context(), question)
			second.must("POST", "/v1/answers", fmt.Sprintf(`{"id":%q,"winner":%q,"judge":"ann"}`, question.ID, right.Winner))
			testkit.Start(t, roles.worker.command(t, servers, "oracle", scheduler.DefaultOracle, "--judge", "column:value"))
			testkit.CheckOrder(t, second.await("job", "its end", stopped), 6)
		})
	}
}
