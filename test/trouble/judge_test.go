//go:build unix

package trouble

import (
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

func TestAnItemThatKillsACommandJudgeHarmsOnlyItsOwnPairs(t *testing.T) {
	in := install(t, servers{})
	self, err := os.Executable()
	testkit.Must(t, err)
	serve := in.serve("--judge", "command:'"+self+"' -child.command")
	const sound = 6
	in.submit(scheduler.Spec{ID: "poisoned", Items: append(testkit.Items(sound, rand.Uint64()), oracle.Item{ID: testkit.Poison})})
	in.await("poisoned", "asked", asking)
	healthy := in.finishHealthy(scheduler.DefaultOracle)

	status := in.await("poisoned", "ended", stopped)
	order := slices.DeleteFunc(status.Ranking, func(ranked scheduler.Ranked) bool { return ranked.ID == testkit.Poison && ranked.Unsettled })
	testkit.CheckOrder(t, scheduler.Status{ID: status.ID, State: status.State, Ranking: order}, sound)
	for _, job := range []string{healthy, "poisoned"} {
		answers, err := in.jobs.Answers(t.Context(), job)
		testkit.Must(t, err)
		for _, answer := range answers {
			if poisoned := answer.A == testkit.Poison || answer.B == testkit.Poison; poisoned != (answer.Error != "") {
				t.Errorf("%s has the answer %+v", job, answer)
			}
		}
	}
	if serve.Exited() {
		t.Error("ranq serve has ended")
	}
}

func TestAJobWhoseItemsAreAllFatalDoesNotStopEveryRestart(t *testing.T) {
	in := install(t, servers{})
	self, err := os.Executable()
	testkit.Must(t, err)
	in.serve()
	in.submit(scheduler.Spec{ID: "fatal", Items: testkit.Items(40, 1)})
	within(t, func() string { return unless(in.queued("ranq_questions") == 16, "its questions are not first on NATS") })
	in.submit(scheduler.Spec{ID: "healthy"})
	command := `while read -r line; do case $line in *'"job":"fatal"'*) exit 1;; esac; printf '%s\n' "$line"; done | '` + self + "' -child.command"
	for range 8 {
		judge := in.start(nil, "oracle", scheduler.DefaultOracle, "--judge", "command:"+command)
		status := in.await("healthy", "ended, or its judge", func(status scheduler.Status) bool { return stopped(status) || judge.Exited() })
		if stopped(status) {
			testkit.CheckOrder(t, status, healthyItems)
			return
		}
	}
	t.Error("eight judges in turn have stopped before the healthy job's end")
}

func TestACommandJudgeThatCannotStartStopsWithExitCode1(t *testing.T) {
	in := install(t, servers{})
	in.serve()
	in.submit(scheduler.Spec{ID: "job"})
	if code := in.start(nil, "oracle", scheduler.DefaultOracle, "--judge", "command:exit 7").Wait(t); code != 1 {
		t.Errorf("the judge exited with %d", code)
	}
	in.judge(scheduler.DefaultOracle)
	testkit.CheckOrder(t, in.await("job", "ended", stopped), healthyItems)
}

func TestMistypedOracleNamesLeaveRoomForNewOracles(t *testing.T) {
	names, with := 30, servers{natsConfig: account("max_consumers: 20")}
	if *full {
		names, with = 1010, servers{} // By default NATS allows a stream 1,000 consumers.
	}
	in := install(t, with)
	in.serve()
	for i := range names {
		in.request(judgeToken, "POST", fmt.Sprintf("/v1/oracles/typo-%d/lease", i), `{"wait_seconds":0}`)
	}
	in.submit(scheduler.Spec{ID: "leased", Oracle: "people"})
	in.lease(judgeToken, "people")
	in.judge("new")
	in.finishHealthy("new")
}
