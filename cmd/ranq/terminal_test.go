//go:build unix

package main

import (
	"fmt"
	"io"
	"net"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/creack/pty"
	"golang.org/x/term"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

const (
	// lookingTime is how long a question must be on the screen before a key counts.
	lookingTime = 260 * time.Millisecond
	frameStart  = "\x1b[H"
	screenLeft  = "\x1b[?1049l"
	leftArrow   = "\x1b[D"
	rightArrow  = "\x1b[C"
)

var (
	sequences = regexp.MustCompile("\x1b\\[[0-9;?]*[a-zA-Z]")
	// The items here are "#0", "#1" and so on, and the lower is the better.
	itemsShown = regexp.MustCompile(`(?s)│ #(\d+) .*│ #(\d+) `)
)

// seat is a ranq process with a controlling terminal. None of its standard streams is that terminal.
type seat struct {
	*testkit.Process
	t                *testing.T
	keyboard, device *os.File
	before           *term.State
	written, stdout  testkit.Buffer
}

func sitDown(t *testing.T, variables []string, stdin string, args ...string) *seat {
	keyboard, device, err := pty.Open()
	testkit.Must(t, err)
	s := &seat{t: t, keyboard: keyboard, device: device}
	t.Cleanup(func() {
		_, _ = keyboard.Close(), device.Close()
		if t.Failed() {
			t.Logf("the screen:\n%s", s.screen())
		}
	})
	s.resize(80, 24)
	s.before, err = term.GetState(int(keyboard.Fd()))
	testkit.Must(t, err)
	go func() { _, _ = io.Copy(&s.written, keyboard) }()
	command := ranq(t, append([]string{undoTimeVariable + "=1h"}, variables...), args...)
	command.Stdin, command.Stdout, command.ExtraFiles = strings.NewReader(stdin), &s.stdout, []*os.File{device}
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true, Ctty: 3}
	s.Process = testkit.Start(t, command)
	return s
}

func (s *seat) resize(columns, rows uint16) {
	testkit.Must(s.t, pty.Setsize(s.keyboard, &pty.Winsize{Cols: columns, Rows: rows}))
}

func (s *seat) screen() string {
	written := s.written.String()
	return sequences.ReplaceAllString(written[max(strings.LastIndex(written, frameStart), 0):], "")
}

func (s *seat) see(pattern string) {
	s.t.Helper()
	testkit.Eventually(s.t, pattern+" on the screen", func() bool { return regexp.MustCompile(pattern).MatchString(s.screen()) })
}

func (s *seat) press(keys string) {
	time.Sleep(lookingTime)
	_, err := s.keyboard.WriteString(keys)
	testkit.Must(s.t, err)
}

// shownPair is the two items on the screen, left first. The zero one is none.
type shownPair struct{ a, b int }

// next waits for a pair other than the last, and returns none if the job or the process ends instead.
func (s *seat) next(last shownPair) (pair shownPair) {
	s.t.Helper()
	testkit.Eventually(s.t, "another pair", func() bool {
		if match := itemsShown.FindStringSubmatch(s.screen()); match != nil {
			pair.a, _ = strconv.Atoi(match[1])
			pair.b, _ = strconv.Atoi(match[2])
			if pair != last {
				return true
			}
		}
		pair = shownPair{}
		return s.Exited() || strings.Contains(s.screen(), "the last question")
	})
	return pair
}

func (p shownPair) key(ifLeft, ifRight string) string {
	if p.a < p.b {
		return ifLeft
	}
	return ifRight
}

// leaves checks the exit code, and that the terminal is as it was.
func (s *seat) leaves(code int) {
	s.t.Helper()
	if got := s.Wait(s.t); got != code {
		s.t.Fatalf("the exit code is %d, want %d", got, code)
	}
	testkit.Eventually(s.t, "the ordinary screen", func() bool { return strings.HasSuffix(s.written.String(), "\x1b[?25h"+screenLeft) })
	if after, err := term.GetState(int(s.keyboard.Fd())); err != nil || !reflect.DeepEqual(after, s.before) {
		s.t.Errorf("the terminal's mode is %+v (%v), and was %+v", after, err, s.before)
	}
}

func TestAPersonRanksStdinAtTheTerminal(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := sitDown(t, nil, "#3\n#0\n#4\n#2\n#1\n", "rank", "-", "--judge", "human", "--by", "the lower number")
	first := s.next(shownPair{})
	s.see(`(?s)0 answered · about \d+ to go.*the lower number`)

	// Two wrong answers, both undone. The keys typed ahead of the first must answer nothing.
	s.press(first.key("b", "a") + "tsabab")
	second := s.next(first)
	s.see("1 answered")
	s.press("t")
	third := s.next(second)
	s.press("u")
	if again := s.next(third); again != second {
		t.Fatalf("undo shows %v, want %v", again, second)
	}
	s.press("u")
	if again := s.next(second); again != first {
		t.Fatalf("a second undo shows %v, want %v", again, first)
	}
	s.press("u")
	s.see("nothing to undo")

	for pair := first; pair != (shownPair{}); pair = s.next(pair) {
		s.press(pair.key(leftArrow, rightArrow))
	}
	s.press("\r")
	s.leaves(exitDone)
	if got := s.stdout.String(); got != "#0\n#1\n#2\n#3\n#4\n" {
		t.Errorf("the result is %q", got)
	}
}

func TestQuittingTheTerminalKeepsTheAnswers(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	journal := t.TempDir() + "/answers.jsonl"
	for answered, stop := range []func(*seat){
		func(s *seat) { s.press("q") },
		func(s *seat) { s.press("\x03") },
		func(s *seat) { s.Signal(t, syscall.SIGTERM) },
	} {
		s := sitDown(t, nil, "#3\n#0\n#4\n#2\n#1\n#5\n", "rank", "-", "--judge", "human", "--answers", journal)
		pair := s.next(shownPair{})
		s.see(fmt.Sprintf(`\b%d answered`, answered))
		s.press(pair.key("a", "b"))
		s.next(pair)
		stop(s)
		s.leaves(exitFailed)
	}
}

func TestALonePersonWhoOnlySkipsIsLetGo(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := sitDown(t, []string{undoTimeVariable + "=100ms"}, "#1\n#0\n", "rank", "-", "--judge", "human")
	s.see("skip")
	s.press("s")
	s.leaves(exitUnsettled)
	if !s.Said("skipped too often") {
		t.Error("it does not say why the job stopped")
	}
}

func TestTheTerminalJudgeNeedsATerminal(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	command := ranq(t, nil, "rank", "-", "--judge", "human")
	command.Stdin, command.SysProcAttr = strings.NewReader("x\ny\n"), &syscall.SysProcAttr{Setsid: true}
	if process := testkit.Start(t, command); process.Wait(t) != exitUsage || !process.Said("needs a terminal") {
		t.Errorf("the exit code is %d", process.Wait(t))
	}
}

func TestPeopleServeASharedOracleAtTerminals(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	sit := func(name string) *seat {
		return sitDown(t, system.Env(), "", "oracle", "people", "--judge", "human", "--name", name)
	}
	leaver := sit("leaver")
	leaver.see("Waiting for a question")
	job := system.Submit(scheduler.Spec{Oracle: "people", Items: []oracle.Item{
		{ID: "i1", Text: "#1 \x1b]0;title\x07"}, {ID: "i0", Text: "#0 " + strings.Repeat("\nmore", 25) + "\nthe end"},
	}})
	leaver.see(`#\d .*│ │ #\d `)
	leaver.see(`\\x1b\]0;title\\a`)
	leaver.press(" ")
	leaver.see("the end")
	leaver.resize(40, 60)
	leaver.see(`(?s)#\d[^#]*└.*┌.*#\d`)
	leaver.press("q")
	leaver.leaves(exitDone)
	if strings.Contains(leaver.written.String(), "\x1b]") {
		t.Error("an item's escape sequence reached the terminal")
	}

	system.Bystander("people")
	finisher := sit("finisher")
	finisher.next(shownPair{})
	finisher.press("s")
	finisher.see("Enter takes it back")
	finisher.press("\r")
	finisher.press(finisher.next(shownPair{}).key("1", "2"))
	system.Finish(job, 2)
	finisher.see("The job is done")
	answers, err := system.Client.Answers(t.Context(), job)
	if err != nil || len(answers) != 1 || answers[0].Judge != "finisher" {
		t.Errorf("the answers are %+v, %v", answers, err)
	}
}

func TestTheLastAnswerCanBeUndoneAtTheTerminal(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for name, flags := range map[string][]string{"done": nil, "at its budget": {"--budget", "1"}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			items, code := "#1\n#0\n", exitDone
			if flags != nil {
				items, code = "#1\n#0\n#2\n", exitUnsettled
			}
			s := sitDown(t, nil, items, append([]string{"rank", "-", "--judge", "human"}, flags...)...)
			pair := s.next(shownPair{})
			s.press(pair.key("b", "a"))
			s.see("That was the last question")
			s.press("u")
			s.see("Undone")
			s.press(pair.key("a", "b"))
			s.see("That was the last question")
			s.press("\r")
			s.leaves(code)
			better, worse := fmt.Sprint("#", min(pair.a, pair.b)), fmt.Sprint("#", max(pair.a, pair.b))
			if got := s.stdout.String(); !regexp.MustCompile("(?s)" + better + ".*" + worse).MatchString(got) {
				t.Errorf("the result is %q, after the pair %v", got, pair)
			}
		})
	}
}

func TestTheTerminalEndsWithNoFurtherKey(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := sitDown(t, []string{undoTimeVariable + "=100ms"}, "#1\n#0\n", "rank", "-", "--judge", "human")
	s.press(s.next(shownPair{}).key("a", "b"))
	if s.leaves(exitDone); s.stdout.String() != "#0\n#1\n" {
		t.Errorf("the result is %q", s.stdout.String())
	}
}

func TestAPersonOrdersAListAtTheTerminal(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := sitDown(t, nil, "#3\n#0\n#2\n#1\n", "rank", "-", "--judge", "human", "--list-size", "4", "--algorithm", "balanced")
	s.see("Order these, best first")
	s.press("\r")
	s.see("You have moved nothing")
	var order []string
	for _, row := range regexp.MustCompile(`\d\. (#\d)`).FindAllStringSubmatch(s.screen(), -1) {
		order = append(order, row[1])
	}
	// An insertion sort: from the top, select each item in turn, and move it up past the worse ones.
	for at, item := range order {
		worse := slices.DeleteFunc(slices.Clone(order[:at]), func(other string) bool { return other < item })
		s.press("kkk" + strings.Repeat("\x1b[B", at) + strings.Repeat(leftArrow, len(worse)))
	}
	s.see(`(?s)1\. #0.*2\. #1.*3\. #2.*4\. #3`)
	s.press("\r")
	s.see("That was the last question")
	s.press("q")
	s.leaves(exitDone)
	if got := s.stdout.String(); got != "#0\n#1\n#2\n#3\n" {
		t.Errorf("the result is %q", got)
	}
}

func TestAFinishedGroupsAnswerCanBeUndone(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	s := sitDown(t, nil, "text,team\n#1,x\n#0,x\n#3,y\n#2,y\n", "rank", "-", "--input-format", "csv", "--judge", "human",
		"--group-column", "team", "--parallel", "1", "--format", "lines")
	first := s.next(shownPair{})
	s.press(first.key("b", "a"))
	second := s.next(first)
	s.press("u")
	s.press(s.next(second).key("a", "b"))
	s.press(s.next(first).key("a", "b"))
	s.see("That was the last question")
	s.press("\r")
	s.leaves(exitDone)
	if got := s.stdout.String(); !regexp.MustCompile(`(?s)#0.*#1.*#2.*#3`).MatchString(got) {
		t.Errorf("the result is %q", got)
	}
}

func TestALinkThatAPhoneCanReachHasAQRCodeAtATerminal(t *testing.T) {
	keyboard, device, err := pty.Open()
	testkit.Must(t, err)
	defer func() { _, _ = keyboard.Close(), device.Close() }()
	var written, piped testkit.Buffer
	go func() { _, _ = io.Copy(&written, keyboard) }()
	// Nothing listens or connects: these are only printed.
	reachable, loopback := &net.TCPAddr{IP: net.IPv4(192, 0, 2, 7), Port: 8080}, &net.TCPAddr{IP: net.IPv4(127, 0, 0, 1), Port: 8080}
	(&app{stderr: &piped}).announceLink(reachable, "/judge#token")
	(&app{stderr: device}).announceLink(loopback, "/judge#token")
	(&app{stderr: device}).announceLink(reachable, "/judge#token")
	testkit.Eventually(t, "a QR code", func() bool { return strings.Count(written.String(), "█\x1b[0m") >= 15 })
	if before, _, found := strings.Cut(written.String(), "http://192.0.2.7:8080/judge#token"); !found || strings.Contains(before+piped.String(), "█") {
		t.Errorf("the terminal has\n%s\nand the pipe has\n%s", written.String(), piped.String())
	}
}
