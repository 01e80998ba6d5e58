package compat

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/ranq/ranq/internal/testkit"
)

// apicheck returns the path of tools/apicheck, which Go builds once and keeps in its cache.
func apicheck(t *testing.T) string {
	t.Helper()
	return strings.TrimSpace(testkit.Output(t, filepath.Join(testkit.Checkout(t), "tools"), "go", "tool", "-n", "apicheck"))
}

func TestTheGoAPIIsCompatible(t *testing.T) {
	t.Parallel()
	if out, err := exec.Command(apicheck(t), testkit.Root(t), filepath.Join(recordDir, "go")).CombinedOutput(); err != nil {
		t.Errorf("a program written against the release would break (%v):\n%s", err, out)
	}
}

func TestABreakOfTheGoAPIIsNoticed(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const (
		pair  = "type Pair struct{ A, B int; Side Side }\ntype Side int\nfunc (Pair) Flip() Pair { return Pair{} }\n"
		rest  = "func Ask(Pair) {}\ntype Judge interface{ Compare(Pair) }\nfunc First[T any](all []T) T { return all[0] }\n"
		moved = "import \"example.com/m/internal/plan\"\ntype Pair = plan.Pair\ntype Side = plan.Side\n"
		user  = "import \"example.com/m/algo\"\nfunc Next() algo.Pair { return algo.Pair{} }\n"
	)
	module := func(t *testing.T, algo, plan, user string) string {
		files := fstest.MapFS{"go.mod": {Data: []byte("module example.com/m\ngo 1.26\n")}}
		for dir, source := range map[string]string{"algo": algo, "internal/plan": plan, "user": user} {
			if source != "" {
				files[dir+"/a.go"] = &fstest.MapFile{Data: []byte("package " + filepath.Base(dir) + "\n" + source)}
			}
		}
		dir := t.TempDir()
		testkit.Must(t, os.CopyFS(dir, files))
		return dir
	}
	tool, record := apicheck(t), t.TempDir()
	testkit.Output(t, "", tool, "-write", module(t, pair+rest, "", user), record)

	edit := func(source, old, replacement string) string { return strings.Replace(source, old, replacement, 1) }
	for name, test := range map[string]struct{ algo, plan, user, want string }{
		"types become aliases, and grow": {moved + rest, edit(pair, "A, B", "A, B, C"), user, ""},
		"an alias loses a field":         {moved + rest, edit(pair, "A, B", "A"), user, "algo: Pair.B: removed"},
		"an alias loses a method":        {moved + rest, edit(pair, "Flip", "flip"), user, "algo: Pair.Flip: removed"},
		"an alias cannot be compared":    {moved + rest, edit(pair, "A, B int", "A, B int; c []int"), user, "old is comparable, new is not"},
		"a function goes":                {pair + edit(rest, "Ask", "ask"), "", user, "algo: Ask: removed"},
		"an interface gains a method":    {pair + edit(rest, "Compare(Pair)", "Compare(Pair); Close()"), "", user, "algo: Judge.Close: added"},
		"a package goes":                 {pair + rest, "", "", "user: removed"},
	} {
		t.Run(name, func(t *testing.T) {
			out, err := exec.Command(tool, module(t, test.algo, test.plan, test.user), record).CombinedOutput()
			if (err == nil) != (test.want == "") || !strings.Contains(string(out), test.want) {
				t.Errorf("apicheck ended with %v, and printed %q; want %q", err, out, test.want)
			}
		})
	}
}
