package main

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ranq/ranq/internal/testkit"
)

// TestMain puts this test binary on the PATH as ranq, so tests run the real main as a process.
func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"ranq": mainWithUndoTime, "scripted-judge": scriptedJudge})
}

// undoTimeVariable sets how long a person's last answer can be undone, so that no test races that time or waits it out.
const undoTimeVariable = "TEST_UNDO_TIME"

func mainWithUndoTime() {
	if span, err := time.ParseDuration(os.Getenv(undoTimeVariable)); err == nil {
		terminalUndoTime, webUndoTime = span, span
	}
	main()
}

// ranq returns a command with its own home folder, and the given "KEY=value" settings.
func ranq(t testing.TB, variables []string, args ...string) *exec.Cmd {
	command := exec.Command("ranq", args...)
	command.Env = testkit.Environment(t, variables...)
	return command
}

func TestScripts(t *testing.T) {
	t.Parallel()
	examples := filepath.Join(testkit.Root(t), "examples")
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"), RequireExplicitExec: true, RequireUniqueNames: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("HOME", filepath.Join(env.WorkDir, "home"))
			env.Setenv("EXAMPLES", examples)
			env.Setenv("GORACE", "atexit_sleep_ms=0")
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "serving": serving, "resave": resave, "unread": unread},
	})
}
