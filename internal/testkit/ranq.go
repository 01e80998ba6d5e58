package testkit

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// Root returns the folder of the module, from within any of its packages' tests.
func Root(t testing.TB) string {
	t.Helper()
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
	Must(t, err)
	return strings.TrimSpace(string(out))
}

// Build compiles a main package of the module, such as ./cmd/ranq, and returns
// the program's path. Linking takes seconds: tests in cmd/ranq need none of it.
func Build(t testing.TB, pkg string, flags ...string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), filepath.Base(pkg))
	build := exec.Command("go", slices.Concat([]string{"build", "-ldflags=-s -w", "-o", program}, flags, []string{pkg})...)
	build.Dir = Root(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("build %s: %v\n%s", pkg, err, out)
	}
	return program
}

// Environment is this process's, without any setting or key of the user's own,
// with an empty home folder, and with the given "KEY=value" strings.
func Environment(t testing.TB, variables ...string) []string {
	home := t.TempDir()
	inherited := slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"RANQ_", "XDG_", "OPENAI_", "ANTHROPIC_"}, func(prefix string) bool {
			return strings.HasPrefix(variable, prefix)
		})
	})
	// The race detector would otherwise sleep for a second at each exit.
	return slices.Concat(inherited, []string{"HOME=" + home, "GORACE=atexit_sleep_ms=0"}, variables)
}
