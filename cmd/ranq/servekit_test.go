package main

import (
	"bytes"
	"encoding/json"
	"io"
	"net/http"
	"os/exec"
	"regexp"
	"syscall"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
)

const (
	servedToken      = "token-of-the-operator"
	servedJudgeToken = "token-of-the-judges"
)

var loggedURL = regexp.MustCompile(`"url":"([^"]+)"`)

// served is a ranq serve process.
type served struct {
	*testkit.Process
	t   *testing.T
	url string
}

// startServe runs ranq serve with both tokens, on a free port unless the variables name one.
func startServe(t *testing.T, variables []string, args ...string) served {
	t.Helper()
	defaults := []string{"RANQ_LISTEN=127.0.0.1:0", "RANQ_TOKEN=" + servedToken, "RANQ_JUDGE_TOKEN=" + servedJudgeToken, "RANQ_LOG_LEVEL=debug"}
	process := testkit.Start(t, ranq(t, append(defaults, variables...), append([]string{"serve"}, args...)...))
	server := served{Process: process, t: t}
	t.Cleanup(func() {
		if !process.Exited() { // So that its redis-server has left the test's folder before that is removed.
			server.stop()
		}
	})
	testkit.Eventually(t, "the server's address", func() bool { return process.Exited() || loggedURL.MatchString(process.Output()) })
	if process.Exited() {
		t.Fatal("ranq serve did not start")
	}
	server.url = loggedURL.FindStringSubmatch(process.Output())[1]
	return server
}

func (s served) stop() {
	s.t.Helper()
	s.Signal(s.t, syscall.SIGTERM)
	if code := s.Wait(s.t); code != exitDone {
		s.t.Errorf("after SIGTERM the exit code is %d", code)
	}
}

// callServed sends a request that must succeed, and returns the zero R for a 204.
func callServed[R, B any](s served, token, method, path string, body B) (reply R) {
	s.t.Helper()
	text, err := json.Marshal(body)
	testkit.Must(s.t, err)
	request, err := http.NewRequestWithContext(testkit.Context(s.t), method, s.url+path, bytes.NewReader(text))
	testkit.Must(s.t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	request.Close = true // The server may be restarted on the same port.
	response, err := http.DefaultClient.Do(request)
	testkit.Must(s.t, err)
	defer func() { _ = response.Body.Close() }()
	if text, err = io.ReadAll(response.Body); err != nil || response.StatusCode >= 300 {
		s.t.Fatalf("%s %s: %s %s %v", method, path, response.Status, text, err)
	}
	if response.StatusCode != http.StatusNoContent {
		testkit.Must(s.t, json.Unmarshal(text, &reply))
	}
	return reply
}

// lease returns a question with no id if none came.
func (s served) lease() oracle.Question {
	s.t.Helper()
	return callServed[oracle.Question](s, servedJudgeToken, http.MethodPost, "/v1/oracles/default/lease", api.LeaseRequest{WaitSeconds: new(0.2)})
}

func (s served) nextQuestion() (question oracle.Question) {
	s.t.Helper()
	testkit.Eventually(s.t, "a question", func() bool { question = s.lease(); return question.ID != "" })
	return question
}

func (s served) answer(question oracle.Question) {
	s.t.Helper()
	answer, _ := testkit.Truthful(s.t.Context(), question)
	if !callServed[api.Receipt](s, servedJudgeToken, http.MethodPost, "/v1/answers", answer).Logged {
		s.t.Errorf("the question %s was put a second time", question.ID)
	}
}

// serving ARGS... runs ranq serve on a free port until the script ends, and sets RANQ_URL.
func serving(script *testscript.TestScript, _ bool, args []string) {
	command := exec.Command("ranq", append([]string{"serve"}, args...)...)
	for _, variable := range append(config.Variables(), config.Variable{Name: "PATH"}, config.Variable{Name: "HOME"}, config.Variable{Name: "GORACE"}) {
		if value := script.Getenv(variable.Name); value != "" {
			command.Env = append(command.Env, variable.Name+"="+value)
		}
	}
	var log testkit.Buffer
	command.Env, command.Dir, command.Stderr = append(command.Env, "RANQ_LISTEN=127.0.0.1:0"), script.MkAbs("."), &log
	script.Check(command.Start())
	script.Defer(func() {
		_ = command.Process.Signal(syscall.SIGTERM)
		_ = command.Wait()
	})
	for start := time.Now(); !loggedURL.MatchString(log.String()); time.Sleep(10 * time.Millisecond) {
		if time.Since(start) > testkit.Patience {
			script.Fatalf("ranq serve did not start:\n%s", log.String())
		}
	}
	script.Setenv("RANQ_URL", loggedURL.FindStringSubmatch(log.String())[1])
}
