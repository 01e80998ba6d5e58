package main

import (
	"os/exec"
	"syscall"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"gojudge": main}) }

func TestTheShorterTextWins(t *testing.T) {
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	command := exec.Command("gojudge")
	command.Env = testkit.Environment(t, system.Env()...)
	process := testkit.Start(t, command)
	system.Finish(system.Submit(scheduler.Spec{Items: []scheduler.Item{
		{ID: "i1", Text: "pear"}, {ID: "i3", Text: "banana"}, {ID: "i2", Text: "plum"}, {ID: "i0", Text: "fig"},
	}}), 4)
	if process.Signal(t, syscall.SIGTERM); process.Wait(t) != 0 {
		t.Error("the judge did not stop cleanly")
	}
}
