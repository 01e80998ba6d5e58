package main

import (
	"context"
	"os/exec"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"ranking-service": main}) }

func TestItPrintsTheRanking(t *testing.T) {
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	system.Judge(scheduler.DefaultOracle, func(_ context.Context, question oracle.Question) (oracle.Answer, error) {
		if len(question.A.Text) < len(question.B.Text) {
			return oracle.Answer{Winner: oracle.A}, nil
		}
		return oracle.Answer{Winner: oracle.B}, nil
	})
	command := exec.Command("ranking-service")
	command.Env = testkit.Environment(t, system.Env()...)
	if process := testkit.Start(t, command); process.Wait(t) != 0 || process.Output() != "1 fig\n2 pear\n3 banana\n" {
		t.Errorf("it printed %q", process.Output())
	}
}
