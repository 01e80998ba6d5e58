package testkit

import (
	"io/fs"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/gofrs/flock"
)

// What tests build has no cgo, like a release, even where the race detector has turned it on for the tests themselves.
func init() { _ = os.Setenv("CGO_ENABLED", "0") }

// Root returns the folder of the module, from within any of its packages' tests.
func Root(t testing.TB) string {
	t.Helper()
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}").Output()
	Must(t, err)
	return strings.TrimSpace(string(out))
}

// Checkout is Root for a test that compiles the module. It looks at every file there,
// because go test repeats a cached pass unless a file that the test looked at has changed.
func Checkout(t testing.TB) string {
	t.Helper()
	root := Root(t)
	Must(t, filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
		case entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "node_modules"):
			return fs.SkipDir
		default:
			_, _ = os.Lstat(path) // A file that has just gone is no matter.
		}
		return err
	}))
	return root
}

// Cache returns the folder in which tests keep what they have built, from one run to the next.
func Cache(t testing.TB) string {
	t.Helper()
	dir, err := os.UserCacheDir()
	Must(t, err)
	dir = filepath.Join(dir, "ranq-ci")
	Must(t, os.MkdirAll(dir, 0o755))
	return dir
}

// Build compiles a main package, such as ./cmd/ranq, and returns the path of the test's own copy of the program.
//
// Linking takes seconds, and Go skips it only if the output is already up to date. So a
// program with no flags is built in Cache, where the tests of every package find it.
func Build(t testing.TB, pkg string, flags ...string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), filepath.Base(pkg))
	output := program
	if len(flags) == 0 {
		output = filepath.Join(Cache(t), "program-"+url.PathEscape(pkg))
		lock := flock.New(output + ".lock")
		Must(t, lock.Lock())
		defer func() { _ = lock.Unlock() }()
	}
	build := exec.Command("go", slices.Concat([]string{"build", "-buildvcs=false", "-ldflags=-s -w", "-o", output}, flags, []string{pkg})...)
	build.Dir = Checkout(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("build %s: %v\n%s", pkg, err, out)
	}
	if output != program {
		// While this process had the copy open for writing, a child that another test forks would keep it from being run.
		syscall.ForkLock.RLock()
		defer syscall.ForkLock.RUnlock()
		content, err := os.ReadFile(output)
		Must(t, err)
		Must(t, os.WriteFile(program, content, 0o700))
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
