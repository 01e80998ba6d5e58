package main

import (
	"bytes"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
)

// visit makes a request as a page would, and returns the reply's status and body.
func visit(t *testing.T, method, url, token string, body []byte) (int, []byte) {
	t.Helper()
	request, err := http.NewRequestWithContext(testkit.Context(t), method, url, bytes.NewReader(body))
	testkit.Must(t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	reply, err := http.DefaultClient.Do(request)
	testkit.Must(t, err)
	defer func() { _ = reply.Body.Close() }()
	text, err := io.ReadAll(reply.Body)
	testkit.Must(t, err)
	return reply.StatusCode, text
}

func printedLink(t *testing.T, process *testkit.Process) (server, token, oracleName string) {
	t.Helper()
	var link []string
	testkit.Eventually(t, "the link", func() bool {
		link = regexp.MustCompile(`(http://\S+)/judge#(link1\.([^.]+)\S+)\n`).FindStringSubmatch(process.Output())
		return link != nil
	})
	return link[1], link[2], link[3]
}

func TestRankKeepsItsLinkAcrossARestartAndAsksPeopleLists(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	folder := t.TempDir()
	start := func(criterion string) (*testkit.Process, [3]string) {
		command := ranq(t, []string{"RANQ_LISTEN=127.0.0.1:0"}, "rank", "../../examples/mountains.csv", "--judge", "web", "--by", criterion,
			"--list-size", "4", "--answers", folder+"/answers.jsonl")
		process := testkit.Start(t, command)
		server, token, oracleName := printedLink(t, process)
		return process, [3]string{server, token, oracleName}
	}
	var links [][3]string
	for _, criterion := range []string{"higher", "higher", "harder"} {
		process, link := start(criterion)
		links = append(links, link)
		var list oracle.ListQuestion
		testkit.Eventually(t, "a list", func() bool {
			_, body := visit(t, http.MethodPost, link[0]+"/v1/oracles/"+link[2]+"/lease", link[1], []byte(`{"lists":true}`))
			return json.Unmarshal(body, &list) == nil && len(list.Items) > 2
		})
		if status, body := visit(t, http.MethodPost, link[0]+"/v1/answers", link[1], []byte(`{"id":"`+list.ID+`","places":[2,1,0]}`)); status != http.StatusOK {
			t.Fatalf("the answer got %d %s", status, body)
		}
		process.Signal(t, os.Interrupt)
		process.Wait(t)
		// Another program may have taken the port meanwhile.
		if len(links) == 2 && (!process.Said("reused 1 answer") || (link[0] != links[0][0] && !process.Said("port was"))) {
			t.Errorf("after %s it says:\n%s", links[0][0], process.Output())
		}
	}
	if links[0][1] != links[1][1] || links[0][1] == links[2][1] {
		t.Errorf("the links are %q; want only the third, for another criterion, to differ", links)
	}
}

func TestRankServesAPageForJudgingAndNothingElse(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	var stdout testkit.Buffer
	command := ranq(t, []string{"RANQ_LISTEN=127.0.0.1:0", "RANQ_TOKEN=the-token-of-another-server", undoTimeVariable + "=100ms"}, "rank", "-", "--judge", "web")
	command.Stdin, command.Stdout = strings.NewReader("2\n1\n"), &stdout
	process := testkit.Start(t, command)
	server, token, oracleName := printedLink(t, process)

	for _, attempt := range []struct {
		path, token string
		want        int
	}{
		{"/judge", "", http.StatusOK},
		{"/", token, http.StatusNotFound},
		{"/metrics", token, http.StatusNotFound},
		{"/judge/ending", "", http.StatusUnauthorized},
		{"/v1/jobs", token, http.StatusForbidden},
		{"/v1/jobs", "", http.StatusUnauthorized},
		{"/v1/jobs", "the-token-of-another-server", http.StatusUnauthorized},
		{"/v1/oracles/default/progress", token, http.StatusForbidden},
	} {
		if got, _ := visit(t, http.MethodGet, server+attempt.path, attempt.token, nil); got != attempt.want {
			t.Errorf("%+v gives %d", attempt, got)
		}
	}

	var question oracle.Question
	testkit.Eventually(t, "a question", func() bool {
		_, body := visit(t, http.MethodPost, server+"/v1/oracles/"+oracleName+"/lease", token, nil)
		return json.Unmarshal(body, &question) == nil && question.ID != ""
	})
	answer, _ := testkit.Truthful(t.Context(), question)
	body, err := json.Marshal(answer)
	testkit.Must(t, err)
	visit(t, http.MethodPost, server+"/v1/answers", token, body)
	if code := process.Wait(t); code != exitDone || stdout.String() != "1\n2\n" {
		t.Errorf("it ends with %d and %q", code, stdout.String())
	}
}

func TestRankTakesAFreePortOnlyInPlaceOfTheDefault(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	taken, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	defer func() { _ = taken.Close() }()
	a := &app{config: config.Config{Listen: taken.Addr().String()}}
	free, err := a.listenForPeople(0)
	testkit.Must(t, err)
	testkit.Must(t, free.Close())
	a.config.Listen = "127.0.0.1:0"
	moved, err := a.listenForPeople(taken.Addr().(*net.TCPAddr).Port)
	testkit.Must(t, err)
	testkit.Must(t, moved.Close())
	a.config.Listen = taken.Addr().String()
	a.environment = []string{"RANQ_LISTEN=" + a.config.Listen}
	if _, err := a.listenForPeople(0); err == nil {
		t.Error("it took another port than the one that the user chose")
	}
}

func TestServeHasBothPagesUnderAStrictPolicy(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	server := startServe(t, nil)
	for _, path := range []string{"/", "/judge"} {
		reply, err := http.Head(server.url + path)
		testkit.Must(t, err)
		testkit.Must(t, reply.Body.Close())
		policy := reply.Header.Get("Content-Security-Policy")
		if reply.StatusCode != http.StatusOK || !strings.Contains(policy, "default-src 'none'") || strings.Contains(policy, "unsafe") {
			t.Errorf("%s gives %d, with the policy %q", path, reply.StatusCode, policy)
		}
	}
}
