package compat

import (
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
)

const recordDir = "testdata/release"

var commitToRecord = flag.String("record", "", "replace "+recordDir+" with the surface of this commit")

// product is one version of ranq: its source, and the program built from it.
type product struct{ root, program string }

func today(t *testing.T) product {
	t.Helper()
	return product{root: testkit.Root(t), program: testkit.Build(t, "./cmd/ranq")}
}

func released(t *testing.T) product {
	t.Helper()
	return productOf(testkit.Release(t))
}

func productOf(version testkit.Version) product {
	return product{root: version.Source, program: version.Program}
}

// command returns a run of the program that has no settings but the given "KEY=value" strings.
func (p product) command(t *testing.T, variables []string, args ...string) *exec.Cmd {
	command := exec.Command(p.program, args...)
	command.Env = testkit.Environment(t, variables...)
	return command
}

// run returns all that the program prints, and fails the test if it fails.
func (p product) run(t *testing.T, variables []string, args ...string) string {
	t.Helper()
	out, err := p.command(t, variables, args...).CombinedOutput()
	if err != nil {
		t.Fatalf("ranq %q: %v\n%s", args, err, out)
	}
	return string(out)
}

func read(t *testing.T, path ...string) []byte {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	testkit.Must(t, err)
	return text
}

// recorded returns the lines of one file of the record.
func recorded(t *testing.T, name string) []string {
	t.Helper()
	return strings.Split(strings.TrimSpace(string(read(t, recordDir, name+".txt"))), "\n")
}

func TestRecord(t *testing.T) {
	if *commitToRecord == "" {
		t.Skip("this replaces the record, and runs only with -record COMMIT")
	}
	commit := strings.TrimSpace(testkit.Output(t, "", "git", "rev-parse", "--verify", *commitToRecord+"^{commit}"))
	release, files := productOf(testkit.FromHistory(t, commit)), map[string][]string{"commit": {commit}}
	for _, kind := range surfaces {
		files[kind.name] = sortedSet(kind.offered(t, release, nil))
	}
	testkit.Must(t, os.RemoveAll(recordDir))
	testkit.Output(t, "", apicheck(t), "-write", release.root, filepath.Join(recordDir, "go"))
	for name, lines := range files {
		testkit.Must(t, os.WriteFile(filepath.Join(recordDir, name+".txt"), []byte(strings.Join(lines, "\n")+"\n"), 0o644))
	}
}
