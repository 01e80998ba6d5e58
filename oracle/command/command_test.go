//go:build unix

package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/ranq/ranq/oracle"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// ample is for a command that ends with its stdin, which no busy machine should hurry. brief is for one that must be killed.
var (
	ample = patience{hint: time.Hour, exit: time.Minute, glance: 250 * time.Millisecond, linger: time.Minute, alone: time.Hour, trial: time.Hour, restart: firstPause}
	brief = patience{hint: time.Hour, exit: 500 * time.Millisecond, glance: ample.glance, linger: ample.glance, alone: time.Hour, trial: time.Hour, restart: firstPause}
)

func started(t *testing.T, commandLine string, stderr io.Writer, patience patience) *Judge {
	t.Helper()
	judge, err := start(commandLine, Options{Stderr: stderr}, patience)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := judge.Close(); err != nil {
			t.Error(err)
		}
	})
	return judge
}

func question(id, a, b string) oracle.Question {
	return oracle.Question{ID: id, A: oracle.Item{ID: "x", Text: a}, B: oracle.Item{ID: "y", Text: b}}
}

func wantWinner(t *testing.T, judge *Judge, question oracle.Question, want oracle.Winner) {
	t.Helper()
	if answer, err := judge.Judge(t.Context(), question); err != nil || answer.Winner != want {
		t.Errorf("question %s: got %q, %v; want %q", question.ID, answer.Winner, err, want)
	}
}

// messages is a writer whose writes can be waited for.
type messages chan string

func (m messages) Write(data []byte) (int, error) {
	m <- string(data)
	return len(data), nil
}

func TestPythonExample(t *testing.T) {
	t.Parallel()
	if _, err := exec.LookPath("python3"); err != nil {
		if os.Getenv("CI") == "true" {
			t.Fatal(err)
		}
		t.Skip(err)
	}
	judge := started(t, "python3 ../../examples/judge.py", nil, ample)
	var calls sync.WaitGroup
	for i := range 100 {
		want := []oracle.Winner{oracle.A, oracle.Tie, oracle.B}[i%3]
		calls.Go(func() { wantWinner(t, judge, question(strconv.Itoa(i), strings.Repeat("é", i%3), "\n"), want) })
	}
	calls.Go(func() { wantWinner(t, judge, question("large", strings.Repeat("x", 2<<20), "y"), oracle.B) })
	calls.Go(func() { wantOrder(t, judge, list("list", "ccc", "a", "bb"), "a", "bb", "ccc") })
	calls.Wait()
}

func TestAnswersInAnyOrderJustBeforeAnExit(t *testing.T) {
	t.Parallel()
	const n = 200
	judge := started(t, fmt.Sprintf(`head -n %d >/dev/null; i=%d; while [ $i -gt 0 ]; do
		echo "{\"id\":\"$i\",\"winner\":\"a\",\"reason\":\"$i\"}"; i=$((i-1)); done; exit 3`, n, n), nil, ample)
	var calls sync.WaitGroup
	for i := 1; i <= n; i++ {
		calls.Go(func() {
			id := strconv.Itoa(i)
			if answer, err := judge.Judge(t.Context(), question(id, "", "")); err != nil || answer.Reason != id {
				t.Errorf("question %s: got %+v, %v", id, answer, err)
			}
		})
	}
	calls.Wait()
}

func TestToleratedOutput(t *testing.T) {
	t.Parallel()
	for name, script := range map[string]string{
		"BOM, blank lines and CRLF": `printf '\357\273\277\r\n\n  {"id":"q","winner":"b","extra":1}\r\n'`,
		"version 2":                 `echo '{"v":2,"id":"q","winner":"b"}'`,
		"an order of its own":       `echo '{"id":"q","winner":"b","order":7}'`,
		"no final newline":          `printf '{"id":"q","winner":"b"}'`,
		"a line in pieces":          `printf '\357'; sleep 0.05; printf '\273\277{"id":"q",'; sleep 0.05; echo '"winner":"b"}'`,
		"a line of 2 MiB":           `printf '{"id":"q","winner":"b","reason":"'; head -c 2097152 /dev/zero | tr '\0' x; echo '"}'`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wantWinner(t, started(t, "read q; "+script, nil, ample), question("q", "", ""), oracle.B)
		})
	}
}

func TestLateAndRepeatedAnswersAreIgnored(t *testing.T) {
	t.Parallel()
	stderr := make(messages, 1)
	judge := started(t, `read q; echo read >&2; read q; echo '{"id":"1","winner":"a"}'
		echo '{"id":"2","winner":"b"}'; echo '{"id":"2","winner":"a"}'
		read q; echo '{"id":"2","winner":"a"}'; echo '{"id":"3","winner":"tie"}'`, stderr, ample)
	ctx, cancel := context.WithCancel(t.Context())
	go func() { <-stderr; cancel() }()
	if _, err := judge.Judge(ctx, question("1", "", "")); !errors.Is(err, context.Canceled) {
		t.Fatalf("got %v, want a cancellation", err)
	}
	wantWinner(t, judge, question("2", "", ""), oracle.B)
	wantWinner(t, judge, question("3", "", ""), oracle.Tie)
}

func TestErrorAnswers(t *testing.T) {
	t.Parallel()
	judge := started(t, `read q; echo '{"id":"q","error":"busy","winner":"a","usage":{"input_tokens":7}}'
		read q; echo '{"id":"q","error":"too long","permanent":true}'; read q; echo '{"id":"q","winner":"b"}'`, nil, ample)
	answer, err := judge.Judge(t.Context(), question("q", "", ""))
	if err == nil || err.Error() != "busy" || answer.Winner != "" || answer.Usage.InputTokens != 7 {
		t.Errorf("got %+v, %v", answer, err)
	}
	if _, err = judge.Judge(t.Context(), question("q", "", "")); !errors.Is(err, oracle.ErrUnanswerable) {
		t.Errorf("got %v, want ErrUnanswerable", err)
	}
	wantWinner(t, judge, question("q", "", ""), oracle.B)
}

func TestBrokenCommandsStop(t *testing.T) {
	t.Parallel()
	prints := func(line string) string { return "read q; echo '" + line + "'; cat >/dev/null" }
	for name, c := range map[string]struct{ script, want string }{
		"not found":       {"ranq-no-such-program", "exit status 127"},
		"exits":           {"true", "exited (exit status 0)"},
		"crashes":         {"read q; echo boom >&2; exit 4", "failed (exit status 4); its stderr ended with:\nboom"},
		"is killed":       {"kill -9 $$", "signal: killed"},
		"leaves a child":  {"sleep 600 & exit 5", "exit status 5"},
		"closes stdout":   {"exec >&-; sleep 600", "closed its stdout"},
		"echoes":          {"cat", `neither "winner" nor "error"`},
		"floods":          {"yes", "printed `y`: that is not a JSON object"},
		"prompts":         {"printf 'Which? '; sleep 600", "printed `Which?`"},
		"never ends":      {`printf '{'; head -c 17000000 /dev/zero`, "a line of over 16 MiB"},
		"escape codes":    {`printf '\033[2J\n'; sleep 600`, `printed "\x1b[2J"`},
		"an array":        {prints(`["a"]`), "not a JSON object"},
		"no id":           {prints(`{"winner":"a"}`), `it has no "id"`},
		"an item's id":    {prints(`{"id":"x","winner":"a"}`), "not that of any question sent"},
		"a numeric id":    {prints(`{"id":1,"winner":"a"}`), `its "id" cannot be a JSON number`},
		"a bad winner":    {prints(`{"id":"q","winner":"x"}`), `must be "a", "b" or "tie"`},
		"a later version": {prints(`{"v":3,"id":"q","winner":"a"}`), "only 1 and 2 are known"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			patience := ample
			if strings.Contains(c.script, "sleep 600") {
				patience = brief
			}
			judge := started(t, c.script, nil, patience)
			for range 2 {
				_, err := judge.Judge(t.Context(), question("q", "", ""))
				if !errors.Is(err, oracle.ErrStop) || !strings.Contains(err.Error(), c.want) {
					t.Errorf("got %v, want ErrStop with %q", err, c.want)
				}
			}
		})
	}
	if _, err := Start(" ", Options{}); !errors.Is(err, oracle.ErrStop) {
		t.Errorf("an empty command: got %v", err)
	}
}

func TestCommandThatClosesStdin(t *testing.T) {
	t.Parallel()
	judge := started(t, "exec <&-; sleep 600", nil, brief)
	large := strings.Repeat("x", 1<<18) // more than a pipe holds
	_, err := judge.Judge(t.Context(), question("q", large, large))
	if !errors.Is(err, oracle.ErrStop) || !strings.Contains(err.Error(), "closed its stdin") {
		t.Errorf("got %v", err)
	}
}

func TestCommandThatNeverReadsGetsOneHint(t *testing.T) {
	t.Parallel()
	stderr := make(messages, 8)
	hasty := brief
	hasty.hint = 20 * time.Millisecond
	judge := started(t, "sleep 600", stderr, hasty)
	ctx, cancel := context.WithCancel(t.Context())
	var calls sync.WaitGroup
	for i := range 4 {
		calls.Go(func() {
			_, err := judge.Judge(ctx, question(strconv.Itoa(i), strings.Repeat("x", 1<<18), ""))
			if !errors.Is(err, context.Canceled) {
				t.Errorf("got %v, want a cancellation", err)
			}
		})
	}
	if hint := <-stderr; !strings.Contains(hint, "flush stdout") {
		t.Errorf("got the hint %q", hint)
	}
	judge.supervisor.hintAtFlushing()
	cancel()
	calls.Wait()
	if len(stderr) > 0 {
		t.Errorf("got a second hint: %q", <-stderr)
	}
}

func TestNoHintOnceAnswered(t *testing.T) {
	t.Parallel()
	stderr := make(messages, 1)
	judge := started(t, `read q; echo '{"id":"q","winner":"a"}'; cat`, stderr, ample)
	wantWinner(t, judge, question("q", "", ""), oracle.A)
	if judge.supervisor.hintAtFlushing(); len(stderr) > 0 {
		t.Errorf("got the hint %q", <-stderr)
	}
}

func TestCloseLetsTheCommandFinish(t *testing.T) {
	t.Parallel()
	stderr := make(messages, 1)
	judge := started(t, "cat; echo saved >&2", stderr, ample)
	if err := judge.Close(); err != nil || len(stderr) != 1 {
		t.Errorf("got %v and %d messages, want the command's last words", err, len(stderr))
	}
	if _, err := judge.Judge(t.Context(), question("q", "", "")); !errors.Is(err, oracle.ErrStop) {
		t.Errorf("after Close: got %v", err)
	}
}

func TestCloseKillsTheWholeGroup(t *testing.T) {
	t.Parallel()
	fifo := filepath.Join(t.TempDir(), "fifo")
	if err := syscall.Mkfifo(fifo, 0o600); err != nil {
		t.Fatal(err)
	}
	judge := started(t, "trap '' TERM; (echo $$; sleep 600) >'"+fifo+"' & wait", nil, brief)
	heldByChild, err := os.Open(fifo)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = heldByChild.Close() }()
	var shell int
	if _, err := fmt.Fscanln(heldByChild, &shell); err != nil {
		t.Fatal(err)
	}
	if group, err := syscall.Getpgid(shell); err != nil || group == syscall.Getpgrp() {
		t.Errorf("the command is in group %d (%v), which Ctrl-C would reach", group, err)
	}
	if err := judge.Close(); err != nil {
		t.Fatal(err)
	}
	if _, err := heldByChild.Read(make([]byte, 1)); !errors.Is(err, io.EOF) {
		t.Errorf("got %v, want the end of the child's pipe", err)
	}
}

func TestSecretsAreWithheld(t *testing.T) {
	for _, name := range []string{"RANQ_TOKEN", "RANQ_JUDGE_TOKEN", "RANQ_REDIS_URL", "RANQ_NATS_URL"} {
		t.Setenv(name, "secret")
	}
	t.Setenv("MY_KEY", "mine")
	judge := started(t, `read q; echo "{\"id\":\"q\",\"winner\":\"a\",
		\"reason\":\"$RANQ_TOKEN$RANQ_JUDGE_TOKEN$RANQ_REDIS_URL$RANQ_NATS_URL$MY_KEY\"}" | tr -d '\n'`, nil, ample)
	if answer, err := judge.Judge(t.Context(), question("q", "", "")); err != nil || answer.Reason != "mine" {
		t.Errorf("the command saw %q (%v), want only its own key", answer.Reason, err)
	}
}

func TestPastIDsAreBounded(t *testing.T) {
	t.Parallel()
	past := newPastIDs()
	for i := range 2*remembered + 1 {
		past.add(strconv.Itoa(i))
	}
	if past.has("0") || !past.has(strconv.Itoa(remembered)) {
		t.Error("want the oldest id forgotten, and the recent ones known")
	}
}
