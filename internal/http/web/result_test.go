package web_test

import (
	"context"
	"math/rand/v2"
	"strconv"
	"sync"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// guessers answers about the heights of mountains as a team might. Three know them roughly, and one always picks the first.
func guessers() oracle.JudgeFunc {
	var mutex sync.Mutex
	random := rand.New(rand.NewPCG(1, 2))
	return func(_ context.Context, question oracle.Question) (oracle.Answer, error) {
		mutex.Lock()
		defer mutex.Unlock()
		a, _ := strconv.ParseFloat(question.A.Fields["height_m"], 64)
		b, _ := strconv.ParseFloat(question.B.Fields["height_m"], 64)
		answer := oracle.Answer{Winner: oracle.A, Judge: []string{"judge 1", "judge 2", "judge 3", "judge 4"}[random.IntN(4)]}
		if answer.Judge != "judge 4" && a-b+450*random.NormFloat64() < 0 {
			answer.Winner = oracle.B
		}
		return answer, nil
	}
}

// The reader and the organiser use the keyboard alone.
func moreAnswersCanBeBought(t *testing.T, s *site) {
	list, err := input.ReadItems("../../../examples/mountains.csv", input.Options{})
	testkit.Must(t, err)
	s.Judge("people", guessers())
	job := s.Submit(scheduler.Spec{Oracle: "people", Criterion: "The higher summit", Items: list.Items[:10], Algorithm: "robust", Budget: 30, Parallel: 1})
	page := s.signIn(t, "/result?job="+job)
	page.see("30 answers")
	page.until(`document.querySelector(".title .badge").textContent === "done"`)
	page.press("[data-key=resume]", "\r")
	page.see("How many more questions")
	page.checkPage("more", "#more")
	page.enter("more", "70")
	s.Await(job, "more answers", func(status scheduler.Status) bool { return status.State == scheduler.Done && status.Stats.Answers > 45 })
	page.until(`document.querySelector(".title .badge").textContent === "done" && !document.querySelector(".facts").innerText.includes("30 answers")`)
	page.until(`document.querySelector('[data-name="judge 4"]').innerText.includes("favours one side")`)
	page.until(`/Nine ranks in ten/.test(document.querySelector(".verdict").innerText) && document.querySelectorAll(".track").length === 10`)
	page.do(chromedp.Evaluate[chromedp.Void]("document.activeElement.blur()"))
	page.checkPage("result", ".verdict h2")

	page.press("[data-key=share]", "\r")
	page.press(confirm, "\r")
	link := page.takeLink()
	page.press("[data-key=share]", "\r")
	page.until(`document.querySelector("#link")?.value === %q`, link)
	page.press("[data-key=revoke]", "\r")
	page.press(confirm, "\r")
	page.until(`!document.querySelector("dialog")`)
	reader := openTab(s.browser, t, link, "401")
	reader.see("the link has been revoked")

	tied := s.Submit(scheduler.Spec{Items: testkit.Items(3, 1), Known: []scheduler.Comparison{{Winner: "i0", Loser: "i1"}, {Winner: "i0", Loser: "i2"}, {Winner: "i1", Loser: "i2", Tie: true}}})
	page.do(chromedp.Navigate(s.url + "/result?job=" + tied))
	page.until(`[...document.querySelectorAll(".rank")].map((rank) => rank.textContent).join() === "1,2=,2=" && !document.querySelector("[data-key=resume]")`)
}

func aPollLosesNoClick(t *testing.T, s *site) {
	items := testkit.Items(3, 1)
	items[0].Image = s.url + "/absent.png"
	job := s.Submit(scheduler.Spec{Items: items})
	s.Await(job, "a question", func(status scheduler.Status) bool { return status.Stats.Open > 0 })
	page := s.signIn(t, "/result?job="+job, "404")
	// A page that comes into view polls at once, and each draw sets the title.
	poll := chromedp.Evaluate[chromedp.Void](`document.title = ""; performance.clearResourceTimings(); void document.dispatchEvent(new Event("visibilitychange"))`)

	x, y := page.centre("[data-key=share]")
	page.do(chromedp.MouseEvent("mousePressed", x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	_, err := s.Client.Cancel(t.Context(), job)
	testkit.Must(t, err)
	s.Await(job, "its last order", func(status scheduler.Status) bool { return len(status.Ranking) > 0 })
	page.do(poll)
	page.until(`performance.getEntriesByType("resource").some(({name}) => name.includes("v1/result"))`)
	page.do(chromedp.MouseEvent("mouseReleased", x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
	page.see("Anyone with this link can see")
	page.until(`document.querySelector(".title .badge").textContent === "cancelled"`)

	page.until(`window.drawn = document.querySelector(".missing")`)
	page.do(poll)
	page.until("document.title")
	if !evaluate[bool](page, "window.drawn.isConnected") {
		t.Error("a broken image has the page drawn again, though nothing has changed")
	}
}
