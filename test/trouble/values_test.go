//go:build unix

package trouble

import (
	"math"
	"os/exec"
	"strconv"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestADamagedBudgetIsNotTakenForNone(t *testing.T) {
	in := install(t, servers{})
	in.serve("--no-worker")
	in.submit(scheduler.Spec{ID: "job", Budget: 5})
	testkit.Must(t, in.redis.HSet(t.Context(), recordKey("job"), "budget", "5\x00").Err())
	in.worker()
	in.judge(scheduler.DefaultOracle)
	status := in.await("job", "stopped", stopped)
	if status.Cause != scheduler.CauseDamage || !strings.Contains(status.Reason, "budget") || status.Stats.Questions > 0 {
		t.Errorf("the job is %s (%s), and has asked %d questions on a budget of 5", status.State, status.Reason, status.Stats.Questions)
	}
}

func TestTheLargestParallelWorksWithBothOrders(t *testing.T) {
	command := exec.CommandContext(testkit.Context(t), ranq(t), "rank", testkit.File(t, "id,value\nb,2\nc,1\na,3\n"),
		"--judge", "column:value", "--both-orders", "--parallel", strconv.Itoa(math.MaxInt), "--format", "lines")
	var stderr strings.Builder
	command.Env, command.Stderr = testkit.Environment(t), &stderr
	if out, err := command.Output(); err != nil || string(out) != "a\nb\nc\n" {
		t.Errorf("it printed %q, %v\n%s", out, err, &stderr)
	}
}

func TestAnAnswerFromANewerVersionIsLeftForANewerWorker(t *testing.T) {
	t.Parallel()
	for name, newer := range map[string]func(id string) (subject, body string){
		"its version":         func(id string) (string, string) { return id, `{"v":99,"winner":{"side":"a"}}` },
		"the shape of its id": func(id string) (string, string) { return id + "-x7", `{"winner":"a"}` },
	} {
		t.Run(name, func(t *testing.T) {
			in := install(t, servers{})
			in.serve()
			in.judge("healthy")
			in.submit(scheduler.Spec{ID: "job"})
			in.answerOnNATS(newer(in.lease(judgeToken, scheduler.DefaultOracle).ID))
			// Answers are taken in order, so the worker has met that one before these.
			in.finishHealthy("healthy")
			within(t, func() string {
				return unless(in.queued("ranq_answers") <= 1, "the healthy job's answers are still on NATS")
			})
			if left, status := in.queued("ranq_answers"), in.status("job"); left != 1 || stopped(status) || status.Stats.Errors > 0 {
				t.Errorf("NATS has %d answers, and the job is %s with %d errors", left, status.State, status.Stats.Errors)
			}
		})
	}
}

func TestAJobWithAnUnknownAlgorithmIsLeftForANewerWorker(t *testing.T) {
	in := install(t, servers{})
	in.serve("--no-worker")
	in.submit(scheduler.Spec{ID: "newer", Algorithm: "balanced"})
	settings := in.redis.HGet(t.Context(), recordKey("newer"), "settings").Val()
	testkit.Must(t, in.redis.HSet(t.Context(), recordKey("newer"), "settings", strings.Replace(settings, "balanced", "unheard-of", 1)).Err())
	worker := in.worker()
	in.judge(scheduler.DefaultOracle)
	testkit.Eventually(t, "the worker to meet the job", func() bool { return worker.Said(`"job":"newer"`) })
	in.finishHealthy(scheduler.DefaultOracle)
	if status := in.status("newer"); stopped(status) || asking(status) {
		t.Fatalf("the job is %s (%s), with %d questions", status.State, status.Reason, status.Stats.Questions)
	}
}
