package web_test

import (
	"context"
	"net"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ranq/ranq/internal/http/web"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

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
		const [A, B] = [...document.querySelectorAll(".text")].map((text) => text.textContent);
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

func (s *site) join(t *testing.T, url, name string, expected ...string) tab {
	page := openTab(s.browser, t, url, expected...)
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
	leaver, finisher := s.join(t, url, "leaver", "409"), s.join(t, url, "finisher", "409")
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
	if time.Since(left) > time.Minute {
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
		return evaluate[bool](finisher, `document.body.innerText.includes("All done")`)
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
	page := s.join(t, s.link(t, "people", time.Now()), "patient", "503")
	s.refusing.Store(true)
	page.click(page.next(shown{}).pick("#choose-a", "#choose-b"))
	page.see("Your answer is kept")
	page.do(chromedp.Reload())
	page.see("patient")
	s.refusing.Store(false)
	s.Finish(job, 2)
	if answers := s.answers(t, job); len(answers) != 1 || answers[0].Judge != "patient" {
		t.Errorf("the answers are %+v", answers)
	}
}

func skippingEndsInAPause(t *testing.T, s *site) {
	s.Submit(scheduler.Spec{Oracle: "people", Items: testkit.Items(2, 1)})
	url := s.link(t, "people", time.Now())
	first := s.join(t, url, "first", "409")
	first.next(shown{})
	second := s.join(t, url, "second", "409")
	second.see("Waiting for the next pair")
	first.click("#skip")
	second.next(shown{})
	first.see("Nothing else for now")
	second.click("#skip")
	second.until(`/Skipped|You skipped|once more/.test(document.body.innerText)`)
	// On a slow machine the pair may have come back to either by itself.
	first.do(chromedp.Evaluate[chromedp.Void](`document.querySelector("#message:not([hidden]) button")?.click()`))
	testkit.Eventually(t, "the third skip", func() bool {
		for _, page := range []tab{first, second} {
			if page.question().ID != "" {
				page.do(chromedp.KeyEvent("s"))
				return true
			}
		}
		return false
	})
	first.see("The job is paused")
	second.see("The job is paused")
}

func aDeadLinkSaysSo(t *testing.T, s *site) {
	s.join(t, s.link(t, "people", time.Now().Add(-2*time.Hour)), "late", "401").see("This link has expired")
	openTab(s.browser, t, s.url+"/judge#link1.peo").see("This link does not work")
}

func aBoothSaysThatItsJobIsDone(t *testing.T, s *site) {
	job := s.Submit(scheduler.Spec{Oracle: "people", Items: testkit.Items(2, 1)})
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	testkit.Must(t, err)
	paths := make(chan string, 1)
	kept, err := web.OpenBoothLink("", time.Now())
	testkit.Must(t, err)
	stop := testkit.Background(t, func(ctx context.Context) error {
		return web.Booth{
			Client: s.Client, Dispatcher: s.Dispatcher, Oracle: "people", Jobs: func() []string { return []string{job} }, Link: kept, Logger: testkit.Logger(t), Announce: func(path string) { paths <- path },
		}.Serve(ctx, listener)
	})
	// The page's last request for a question may find the server going, or gone.
	page := s.join(t, "http://"+listener.Addr().String()+<-paths, "alone", "503", "ERR_CONNECTION", "ERR_EMPTY_RESPONSE")
	page.click(page.next(shown{}).pick("#choose-a", "#choose-b"))
	s.Finish(job, 2)
	stop()
	page.see("The ranking is finished")
}
