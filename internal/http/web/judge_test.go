package web_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log"
	"net"
	"net/http"
	"net/http/httptest"
	"net/http/httputil"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/internal/http/web"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

func TestTheJudgesPage(t *testing.T) {
	inChromium(t, map[string]func(*testing.T, *site){
		"two people finish one job":    twoPeopleFinishOneJob,
		"an answer outlasts an outage": anAnswerOutlastsAnOutage,
		"a pair that all skip":         aPairThatAllSkipPausesTheJob,
		"an idle tab":                  anIdleTabHoldsUpNoOne,
		"a blind judge":                aBlindJudgeUndoesTheLastAnswerAndSeesTheResult,
		"a dead link says so":          aDeadLinkSaysSo,
		"a page that leaves":           aScriptOutlastsItsPage,
		"a booth of groups":            aBoothShowsTheResultOfEachGroup,
		"pairs fit":                    pairsFit,
		"Markdown and photos fit":      markdownAndPhotosFit,
		"a list is ordered":            aListIsOrderedByMouseFingerAndKeyboard,
	})
}

const markup = `<script>window.ran=true</script><img src=x onerror="window.ran=true">`

// markedItems are testkit's, with markup after each number.
func markedItems(count int) []oracle.Item {
	items := testkit.Items(count, 1)
	for i := range items {
		items[i].Text += " " + markup
		items[i].Fields[markup] = markup
	}
	return items
}

// shown is a question that is ready for a verdict, or with no ID none.
type shown struct{ ID, A, B string }

func (p tab) question() shown {
	p.t.Helper()
	return evaluate[shown](p, `{
		const question = document.querySelector("#question[data-ready=true]:not([hidden])");
		const [A, B] = [...document.querySelectorAll("#pair .text")].map((text) => text.textContent);
		question ? {ID: question.dataset.id, A, B} : {};
	}`)
}

// next waits for a question other than the last.
func (p tab) next(last shown) (next shown) {
	p.t.Helper()
	testkit.Eventually(p.t, "a question", func() bool {
		next = p.question()
		return next.ID != "" && next.ID != last.ID
	})
	return next
}

// pick returns the first choice if A is the better item.
func (s shown) pick(ifA, ifB string) string {
	number := func(text string) int {
		value, _ := strconv.Atoi(strings.Fields(text)[0])
		return value
	}
	if number(s.A) < number(s.B) {
		return ifA
	}
	return ifB
}

// join has a person start judging, on a page whose clock stands still: no time to undo runs out, and no one turns idle.
func (s *site) join(t *testing.T, url, name string, expected ...string) tab {
	page := openTab(s.browser, t, url, expected...)
	page.stopClock()
	page.enter("name", name)
	return page
}

func (p tab) checkNoMarkup() {
	p.t.Helper()
	p.see(markup)
	if evaluate[bool](p, `Boolean(window.ran || document.querySelector("main script, main img"))`) {
		p.t.Error("a user's text became markup")
	}
}

func twoPeopleFinishOneJob(t *testing.T, s *site) {
	job := s.Submit(scheduler.Spec{Oracle: "people", Criterion: markup, Items: markedItems(6)})
	url := s.link(t, "people", time.Now())
	// An extension can cross an answer, and is then refused.
	leaver, finisher := s.join(t, url, "leaver", "409"), s.join(t, url, "finisher", "409", "403")
	first := leaver.next(shown{})
	wrong := finisher.next(shown{})
	leaver.checkNoMarkup()

	// However slow a double click is, its second half must not answer the next pair.
	x, y := leaver.centre(first.pick("#choose-a", "#choose-b"))
	leaver.do(chromedp.MouseClickXY(x, y))
	abandoned := leaver.next(first)
	leaver.do(chromedp.MouseClickXY(x, y, chromedp.ClickCount(2)), chromedp.Navigate("about:blank"))
	id, err := ids.ParseQuestion(abandoned.ID)
	testkit.Must(t, err)
	left := time.Now()
	testkit.Eventually(t, "the abandoned question's return", func() bool {
		seen, err := s.Dispatcher.Store.InspectQuestion(t.Context(), id)
		return err != nil || seen.Tickets[id.Key].Holder != "leaver"
	})
	if time.Since(left) > 20*time.Second {
		t.Error("the abandoned question was not given back; its lease lapsed")
	}

	finisher.do(chromedp.KeyEvent(wrong.pick(kb.ArrowRight, kb.ArrowLeft)))
	finisher.see("You chose")
	finisher.do(chromedp.KeyEvent("u"))
	finisher.see("Undone")
	again := finisher.next(wrong)
	if again.A != wrong.A || again.B != wrong.B {
		t.Fatalf("undo shows %v, want %v", again, wrong)
	}
	finisher.do(chromedp.KeyEvent(again.pick(kb.ArrowLeft, kb.ArrowRight)))

	testkit.Eventually(t, "the end of the job", func() bool {
		if next := finisher.question(); next.ID != "" && next.ID != again.ID {
			finisher.click(next.pick("#choose-a", "#choose-b"))
			again = next
		}
		return evaluate[bool](finisher, `Boolean(document.body?.innerText.includes("All done"))`)
	})
	s.Finish(job, 6)
	byLeaver, retracted := 0, 0
	for _, answer := range s.answers(t, job) {
		if answer.Judge == "leaver" {
			byLeaver++
		}
		if answer.Retracted {
			retracted++
		}
	}
	if byLeaver != 1 || retracted != 1 {
		t.Errorf("the leaver has %d answers and %d are retracted; want 1 and 1", byLeaver, retracted)
	}
}

func anAnswerOutlastsAnOutage(t *testing.T, s *site) {
	job := s.Submit(scheduler.Spec{Oracle: "people", Items: testkit.Items(2, 1)})
	page := s.join(t, s.link(t, "people", time.Now()), "patient", "503", "403", "409")
	s.refusing.Store(true)
	first := page.next(shown{})
	page.click("#choose-a")
	page.see("Your answer is kept")
	page.do(chromedp.Reload())
	page.see("patient")

	// An undo waits for the answer that the last page left, and outlasts the loss of its own reply.
	s.losingUndo.Store(true)
	page.do(chromedp.KeyEvent("u"))
	s.refusing.Store(false)
	page.see("Undone")
	second := page.next(first)

	// It also waits for this page's own answer.
	s.refusing.Store(true)
	page.do(chromedp.KeyEvent("au"))
	s.refusing.Store(false)
	page.click(page.next(second).pick("#choose-a", "#choose-b"))
	s.Finish(job, 2)
	if answers := s.answers(t, job); len(answers) != 3 || answers[0].Judge != "patient" || !answers[0].Retracted || !answers[1].Retracted {
		t.Errorf("the answers are %+v", answers)
	}
}

func aPairThatAllSkipPausesTheJob(t *testing.T, s *site) {
	s.Submit(scheduler.Spec{Oracle: "people", Items: testkit.Items(2, 1)})
	url := s.link(t, "people", time.Now())
	first := s.join(t, url, "first", "409", "403")
	first.next(shown{})
	second := s.join(t, url, "second", "409", "403")
	second.see("Waiting for the next question")
	leave := s.Bystander("people")
	first.click("#skip")
	second.next(shown{})
	first.see("Nothing else for now")
	leave()
	second.click("#skip")
	first.see("The job is paused")
	second.see("The job is paused")
}

func anIdleTabHoldsUpNoOne(t *testing.T, s *site) {
	job := s.Submit(scheduler.Spec{Oracle: "people", Items: testkit.Items(2, 1)})
	url := s.link(t, "people", time.Now())
	idle := s.join(t, url, "idle", "409")
	held := idle.next(shown{})
	keen := s.join(t, url, "keen", "409", "403")
	keen.see("Waiting for the next question")
	idle.moveClock(20 * time.Second)
	if taken := keen.next(shown{}); taken != held || idle.question() != held {
		t.Errorf("the keen judge has %v and the idle one %v; want both to see %v", taken, idle.question(), held)
	}
	keen.click(held.pick("#choose-a", "#choose-b"))
	s.Finish(job, 2)
	idle.see("Still there?")
}

// judgingLink returns the URL of a link to one job, whose judges see its result.
func (s *site) judgingLink(t *testing.T, job string) string {
	request, err := http.NewRequestWithContext(t.Context(), http.MethodPost, s.url+"/v1/jobs/"+job+"/links", strings.NewReader(`{"show_result":true}`))
	testkit.Must(t, err)
	request.Header.Set("Authorization", "Bearer "+token)
	reply, err := http.DefaultClient.Do(request)
	testkit.Must(t, err)
	defer func() { _ = reply.Body.Close() }()
	var made link.Link
	testkit.Must(t, json.NewDecoder(reply.Body).Decode(&made))
	return s.url + made.Path
}

// recorded returns a way to the site that keeps all that it sends to a browser.
func (s *site) recorded(t *testing.T) (address string, traffic *testkit.Buffer) {
	target, err := url.Parse(s.url)
	testkit.Must(t, err)
	traffic = &testkit.Buffer{}
	proxy := httputil.NewSingleHostReverseProxy(target)
	proxy.ErrorLog = log.New(io.Discard, "", 0) // A page that leaves cuts its requests off.
	proxy.ModifyResponse = func(reply *http.Response) error {
		body, err := io.ReadAll(reply.Body)
		_, _ = traffic.Write(body)
		reply.Body = io.NopCloser(bytes.NewReader(body))
		return cmp.Or(err, reply.Header.Write(traffic))
	}
	server := httptest.NewServer(proxy)
	t.Cleanup(server.Close)
	return server.URL, traffic
}

func aBlindJudgeUndoesTheLastAnswerAndSeesTheResult(t *testing.T, s *site) {
	list, _, err := input.ReadUploads([]input.Upload{{
		Name: "entries.csv", Content: strings.NewReader("id,entry,author\nsecret-1,1 second,secret-ann\nsecret-0,0 first,secret-bob\n"),
	}}, input.Options{Show: []string{"entry"}, HideIDs: true})
	testkit.Must(t, err)
	job := s.Submit(list.Spec(scheduler.Spec{Oracle: "people", Table: list.Table()}, nil))
	address, traffic := s.recorded(t)
	page := s.join(t, strings.Replace(s.judgingLink(t, job), s.url, address, 1), "blind", "409")
	wrong := page.next(shown{})
	page.press(wrong.pick("#choose-b", "#choose-a"), "\r")
	page.see("See the result")
	page.checkPage("judged", "#see-result, #undo")
	page.press("#undo", "\r")
	page.press(page.next(wrong).pick("#choose-a", "#choose-b"), "\r")
	page.see("See the result")
	s.refusingUndo.Store(true)
	page.do(chromedp.KeyEvent("u"))
	page.see("can no longer be undone")
	page.moveClock(time.Minute)
	page.until(`location.pathname === "/result" && /0 first[^]*1 second/.test(document.body?.innerText)`)
	if sent := traffic.String(); strings.Contains(sent, "secret-") || !strings.Contains(sent, `"label":"0 first"`) {
		t.Error("a hidden cell reached the judge's browser, or the traffic was not seen")
	}
	if status, err := s.Client.Get(t.Context(), job); err != nil || !slices.Contains(status.Ranking[0].Cells, "secret-bob") {
		t.Errorf("the owner sees %+v, %v", status.Ranking, err)
	}
}

func aDeadLinkSaysSo(t *testing.T, s *site) {
	s.join(t, s.link(t, "people", time.Now().Add(-2*time.Hour)), "late", "401").see("This link has expired")
	openTab(s.browser, t, s.url+"/judge#link1.peo").see("This link does not work")

	job := s.Submit(scheduler.Spec{Oracle: "people", Items: testkit.Items(2, 1)})
	url := s.judgingLink(t, job)
	testkit.Must(t, s.Client.Delete(t.Context(), job))
	s.join(t, url, "late", "404").see("This job no longer exists")
}

func aBoothShowsTheResultOfEachGroup(t *testing.T, s *site) {
	var jobs []string
	for _, criterion := range []string{"First group", "Second group"} {
		jobs = append(jobs, s.Submit(scheduler.Spec{Oracle: "people", Criterion: criterion, Items: testkit.Items(2, 1)}))
	}
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	kept, err := web.OpenBoothLink("", time.Now())
	testkit.Must(t, err)
	paths := make(chan string, 1)
	ctx, end := context.WithCancel(t.Context())
	defer end()
	testkit.Background(t, func(context.Context) error {
		err := web.Booth{
			Client: s.Client, Dispatcher: s.Dispatcher, Oracle: "people", Jobs: func() []string { return jobs }, Link: kept,
			Logger: testkit.Logger(t), Announce: func(path string) { paths <- path }, ResultTime: time.Hour,
		}.Serve(ctx, listener)
		if errors.Is(err, net.ErrClosed) {
			return nil
		}
		return err
	})
	t.Cleanup(func() { _ = listener.Close() })
	// The page's last request for a question finds the server going.
	page := s.join(t, "http://"+listener.Addr().String()+<-paths, "alone", "409", "503")
	var last shown
	for range jobs {
		last = page.next(last)
		page.click(last.pick("#choose-a", "#choose-b"))
	}
	page.see("The result comes in a few seconds")
	end()
	page.until(`location.pathname === "/result" && /First group[^]*Second group/.test(document.body?.innerText)`)
}
