//go:build unix

package command

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/ranq/ranq/oracle"
)

// script is a command that applies the given arms of a shell case to each question,
// and otherwise answers "a". It returns the ids that it has so answered too.
func script(t *testing.T, arms string) (commandLine string, answered func() []string) {
	dir := t.TempDir()
	commandLine = fmt.Sprintf(`cd '%s'; while read -r q; do id=${q#*'"id":"'}; id=${id%%%%'"'*}
		reply() { echo "{\"id\":\"$id\",$1}"; }
		case $q in %s esac
		echo $id >>log; reply '"winner":"a","usage":{"input_tokens":5}'; done`, dir, arms)
	return commandLine, func() []string {
		log, _ := os.ReadFile(filepath.Join(dir, "log"))
		return strings.Fields(string(log))
	}
}

const (
	diesOnPoison = `*poison*) echo first >&2; echo choked >&2; exit 3;;`
	ordersLists  = `*'"items"'*) reply '"order":["x","y"]'; continue;;`
)

// pair and list name each item by its text.
func pair(id, a, b string) oracle.Question {
	return oracle.Question{ID: id, A: oracle.Item{ID: a, Text: a}, B: oracle.Item{ID: b, Text: b}}
}

func list(id string, texts ...string) oracle.ListQuestion {
	question := oracle.ListQuestion{ID: id}
	for _, text := range texts {
		question.Items = append(question.Items, oracle.Item{ID: text, Text: text})
	}
	return question
}

func wantOrder(t *testing.T, judge *Judge, question oracle.ListQuestion, want ...string) {
	t.Helper()
	if answer, err := judge.JudgeList(t.Context(), question); err != nil || !slices.Equal(answer.Order, want) {
		t.Errorf("list %s: got %q, %v; want %q", question.ID, answer.Order, err, want)
	}
}

func wantError(t *testing.T, err, kind error, text string) {
	t.Helper()
	if !errors.Is(err, kind) || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v; want %q with %q", err, kind, text)
	}
}

func wantRefusal(t *testing.T, judge *Judge, question oracle.Question) {
	t.Helper()
	_, err := judge.Judge(t.Context(), question)
	wantError(t, err, oracle.ErrUnanswerable, "on this question")
}

func TestOnlyFatalQuestionsAreBlamed(t *testing.T) {
	t.Parallel()
	for name, arms := range map[string]string{
		"an exit":           diesOnPoison,
		"a clean exit":      `*poison*) exit 0;;`,
		"a kill":            `*poison*) kill -9 $$;;`,
		"garbage":           `*poison*) echo oops; continue;;`,
		"an invalid winner": `*poison*) reply '"winner":null'; continue;;`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			commandLine, answered := script(t, arms)
			judge := started(t, commandLine, nil, ample)
			var calls sync.WaitGroup
			for i := range 100 {
				id := strconv.Itoa(i)
				if i%40 == 0 {
					calls.Go(func() { wantRefusal(t, judge, pair(id, "b"+id, "poison")) })
				} else {
					calls.Go(func() { wantWinner(t, judge, pair(id, "a"+id, "b"+id), oracle.A) })
				}
			}
			calls.Wait()
			if ids := slices.Sorted(slices.Values(answered())); len(slices.Compact(slices.Clone(ids))) != len(ids) {
				t.Errorf("an answer was bought twice: %v", ids)
			}
		})
	}
}

func TestAFatalFirstQuestionDoesNotStopTheJudge(t *testing.T) {
	t.Parallel()
	commandLine, answered := script(t, diesOnPoison)
	judge := started(t, commandLine, nil, ample)
	answer, err := judge.Judge(t.Context(), pair("1", "poison", "x"))
	wantError(t, err, oracle.ErrUnanswerable, "failed (exit status 3); its stderr ended with `choked`")
	if answer.Usage.InputTokens != 5 || strings.Contains(err.Error(), "while read") {
		t.Errorf("got %+v, %v; want the test's usage, and no command line", answer, err)
	}
	wantWinner(t, judge, pair("2", "x", "y"), oracle.A)
	for i := range 5 {
		wantRefusal(t, judge, pair(fmt.Sprint("again", i), fmt.Sprint("z", i), "poison"))
	}
	if got := answered(); !slices.Equal(got, []string{"ranq-test-2", "2"}) {
		t.Errorf("the command answered %v; want no test once it has worked and one item explains its failures", got)
	}
}

func TestAJobOfFatalItemsDoesNotStopTheJudge(t *testing.T) {
	t.Parallel()
	commandLine, _ := script(t, diesOnPoison)
	judge := started(t, commandLine, nil, ample)
	wantWinner(t, judge, pair("before", "x", "y"), oracle.A)
	var calls sync.WaitGroup
	for i := range 5 {
		calls.Go(func() {
			wantRefusal(t, judge, pair(strconv.Itoa(i), fmt.Sprint("poison", i), fmt.Sprint("poison-", i)))
		})
	}
	calls.Wait()
	wantWinner(t, judge, pair("after", "x", "y"), oracle.A)
}

func TestAnotherJobIsTriedBeforeTheCommandIsBlamed(t *testing.T) {
	t.Parallel()
	b := blame{queue: newQueue()}
	healthy := pairCall(oracle.Question{ID: "healthy", Job: "other"})
	for i := range 2 * fatalMax {
		b.queue.add(request{call: pairCall(pair(strconv.Itoa(i), "x", "y"))})
	}
	b.queue.add(request{call: healthy})
	for range fatalMax {
		next, _ := b.queue.next()
		next.failures = 2
		if err := b.failedOn(next); err != nil {
			t.Fatal(err)
		}
		b.review()
	}
	if next, _ := b.queue.next(); next != healthy {
		t.Errorf("the next question is %s", next.question.ID)
	}
}

func TestPassingFailuresBlameNothing(t *testing.T) {
	t.Parallel()
	for name, arms := range map[string]string{
		"once":                    `*) [ -e failed ] || { : >failed; exit 1; };;`,
		"after every two answers": `*) n=$((n+1)); [ $n -le 2 ] || exit 1;;`,
		"after each answer":       `*) reply '"winner":"a"'; exit 0;;`,
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			commandLine, _ := script(t, arms)
			judge := started(t, commandLine, nil, ample)
			var calls sync.WaitGroup
			for i := range 8 {
				calls.Go(func() { wantWinner(t, judge, pair(strconv.Itoa(i), "x", "y"), oracle.A) })
			}
			calls.Wait()
		})
	}
}

func TestACommandThatFailsOnEverythingBlamesNoQuestion(t *testing.T) {
	t.Parallel()
	for _, answersFirst := range []bool{false, true} {
		t.Run(fmt.Sprint("answers first ", answersFirst), func(t *testing.T) {
			t.Parallel()
			commandLine, _ := script(t, `*first*) [ ! -e log ] || exit 1;; *) echo no key >&2; exit 1;;`)
			judge := started(t, commandLine, nil, ample)
			if answersFirst {
				wantWinner(t, judge, pair("first", "x", "y"), oracle.A)
			}
			var calls sync.WaitGroup
			for i := range 50 {
				calls.Go(func() {
					_, err := judge.Judge(t.Context(), pair(strconv.Itoa(i), fmt.Sprint("a", i), fmt.Sprint("b", i)))
					wantError(t, err, oracle.ErrStop, "failed (exit status 1); its stderr ended with:\nno key")
				})
			}
			calls.Wait()
			if runs := judge.supervisor.runs; runs > 16 {
				t.Errorf("the command was started %d times", runs)
			}
		})
	}
}

func TestACommandThatFailsSlowlyByItselfIsStartedOnlyTwice(t *testing.T) {
	t.Parallel()
	// The first run is the slower, so that a busy machine does not decide the test.
	judge := started(t, "cd '"+t.TempDir()+"'; [ -e ran ] || sleep 2.6; : >ran; sleep 0.4; exit 2", nil, ample)
	_, err := judge.Judge(t.Context(), pair("1", "x", "y"))
	if wantError(t, err, oracle.ErrStop, "exit status 2"); judge.supervisor.runs != 2 {
		t.Errorf("the command was started %d times", judge.supervisor.runs)
	}
}

func TestACommandThatLogsOnStdoutStopsAndLosesNoAnswer(t *testing.T) {
	t.Parallel()
	commandLine, _ := script(t, `*) echo thinking;;`)
	patient := ample
	patient.glance = time.Minute
	judge := started(t, commandLine, nil, patient)
	wantWinner(t, judge, pair("1", "x", "y"), oracle.A)
	_, err := judge.Judge(t.Context(), pair("2", "x", "y"))
	wantError(t, err, oracle.ErrStop, "printed `thinking`")
}

func TestAQuestionThatHangsAloneLetsOthersPass(t *testing.T) {
	t.Parallel()
	commandLine, _ := script(t, `*'"id":"hangs"'*) [ -e failed ] || { : >failed; exit 1; }; echo holding >&2; continue;;`)
	hasty, stderr := ample, make(messages, 8)
	hasty.alone = 20 * time.Millisecond
	judge := started(t, commandLine, stderr, hasty)
	go func() { _, _ = judge.Judge(t.Context(), pair("hangs", "x", "y")) }()
	for message := ""; message != "holding\n"; {
		message = <-stderr
	}
	wantWinner(t, judge, pair("other", "x", "y"), oracle.A)
}

func TestATestQuestionThatIsIgnoredIsGivenUp(t *testing.T) {
	t.Parallel()
	commandLine, _ := script(t, `*ranq-test*) continue;; *) exit 3;;`)
	hasty := ample
	hasty.trial = 20 * time.Millisecond
	_, err := started(t, commandLine, nil, hasty).Judge(t.Context(), pair("1", "x", "y"))
	wantError(t, err, oracle.ErrStop, "exit status 3")
}

func TestACommandForPairsKeepsWorkingBesideLists(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ arms, want string }{
		"dies":           {`*'"items"'*) echo "KeyError: a" >&2; exit 1;;`, "its stderr ended with:\nKeyError: a"},
		"prints garbage": {`*'"items"'*) echo what; continue;;`, "printed `what`"},
		"gives a winner": {``, `gave a "winner"`},
		"says nothing":   {`*'"items"'*) continue;;`, "printed nothing"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			commandLine, answered := script(t, c.arms)
			patience := ample
			if name == "says nothing" {
				patience.trial = 50 * time.Millisecond
			}
			judge := started(t, commandLine, nil, patience)
			for round := range 2 {
				var calls sync.WaitGroup
				for i := range 8 {
					calls.Go(func() { wantWinner(t, judge, pair(fmt.Sprint(round, "-", i), "x", "y"), oracle.A) })
					calls.Go(func() {
						_, err := judge.JudgeList(t.Context(), list(fmt.Sprint("list", round, "-", i), "x", "y", "z"))
						wantError(t, err, errors.ErrUnsupported, "does not answer lists")
						wantError(t, err, errors.ErrUnsupported, c.want)
					})
				}
				calls.Wait()
			}
			if got := answered(); len(got) != 16 && (c.arms != "" || len(got) != 17) {
				t.Errorf("the command answered %v; want each pair once, and at most one list", got)
			}
		})
	}
}

func TestAFatalItemInTheFirstListDoesNotEndLists(t *testing.T) {
	t.Parallel()
	for _, texts := range []string{"poison x y", "x y poison", "poison a b c d e f", "poison a b c d poison2"} {
		t.Run(texts, func(t *testing.T) {
			t.Parallel()
			commandLine, _ := script(t, diesOnPoison+ordersLists)
			judge := started(t, commandLine, nil, ample)
			_, err := judge.JudgeList(t.Context(), list("1", strings.Fields(texts)...))
			wantError(t, err, oracle.ErrUnanswerable, "choked")
			wantOrder(t, judge, list("2", "x", "y", "z"), "x", "y")
		})
	}
}

func TestListsGoTogetherOnceOneIsOrdered(t *testing.T) {
	t.Parallel()
	judge := started(t, `read q; echo '{"v":2,"id":"0","order":["x","y"]}'; read q; read q
		echo '{"id":"2","order":["y","x"]}'; echo '{"id":"1","order":["z","x"]}'; cat`, nil, ample)
	wantOrder(t, judge, list("0", "x", "y", "z"), "x", "y")
	var calls sync.WaitGroup
	calls.Go(func() { wantOrder(t, judge, list("1", "x", "y", "z"), "z", "x") })
	calls.Go(func() { wantOrder(t, judge, list("2", "x", "y", "z"), "y", "x") })
	calls.Wait()
}

func TestBadOrdersEndNothing(t *testing.T) {
	t.Parallel()
	judge := started(t, `for rest in '"error":"busy"' '"order":[1,2]' '"winner":"a"' '"order":[]' '"order":["x","x","w"]'
		do read q; echo "{\"id\":\"q\",$rest}"; done; cat`, nil, ample)
	for _, want := range []string{"busy", "not an array of item ids", `with a "winner"`} {
		_, err := judge.JudgeList(t.Context(), list("q", "x", "y", "z"))
		if err == nil || !strings.Contains(err.Error(), want) || errors.Unwrap(err) != nil {
			t.Errorf("got %v; want a plain error with %q", err, want)
		}
	}
	wantOrder(t, judge, list("q", "x", "y", "z"))
	wantOrder(t, judge, list("q", "x", "y", "z"), "x", "x", "w")
}
