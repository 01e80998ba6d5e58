package testkit

import (
	"archive/zip"
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

// Version is one version of ranq.
type Version struct {
	// Source is the folder of its module.
	Source string
	// Program is its ranq, built without the race detector.
	Program string
}

// Release returns the last release, whose commit test/compat has on record. See FromHistory.
func Release(t testing.TB) Version {
	t.Helper()
	commit, err := os.ReadFile(filepath.Join(Root(t), "test", "compat", "testdata", "release", "commit.txt"))
	Must(t, err)
	return FromHistory(t, strings.TrimSpace(string(commit)))
}

// FromHistory builds a commit, or finds it in Cache. Tests share the result, and must not change it.
// With no history it skips the test, or in CI fails it.
func FromHistory(t testing.TB, commit string) Version {
	t.Helper()
	cache := Cache(t)
	root := filepath.Join(cache, strings.Join([]string{"release", commit, runtime.GOOS, runtime.GOARCH}, "-"))
	built := Version{Source: root, Program: filepath.Join(root, "ranq")}
	if _, err := os.Stat(built.Program); err == nil {
		return built
	}

	git, repository := Program(t, "git"), Root(t)
	if exec.Command(git, "-C", repository, "cat-file", "-e", commit).Run() != nil {
		giveUp := t.Skipf
		if os.Getenv("CI") != "" {
			giveUp = t.Fatalf
		}
		giveUp("this test builds the release from git's history, which lacks the commit %s; try git fetch --unshallow", commit)
	}
	archive := []byte(Output(t, repository, git, "archive", "--format=zip", commit))
	source, err := zip.NewReader(bytes.NewReader(archive), int64(len(archive)))
	Must(t, err)
	scratch, err := os.MkdirTemp(cache, "building-")
	Must(t, err)
	defer func() { _ = os.RemoveAll(scratch) }()
	Must(t, os.CopyFS(scratch, source))
	Output(t, scratch, "go", "build", "-buildvcs=false", "-ldflags=-s -w", "-o", "ranq", "./cmd/ranq")
	// The rename makes the entry whole or absent. It fails if another run was first, which does as well.
	renameErr := os.Rename(scratch, root)
	if _, err := os.Stat(built.Program); err != nil {
		t.Fatalf("cache the release in %s: %v", root, renameErr)
	}
	return built
}

// Output returns what a program prints on stdout, and fails the test if it fails.
func Output(t testing.TB, dir, program string, args ...string) string {
	t.Helper()
	command := exec.Command(program, args...)
	var stderr strings.Builder
	command.Dir, command.Stderr = dir, &stderr
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s %q: %v\n%s", program, args, err, &stderr)
	}
	return string(out)
}
