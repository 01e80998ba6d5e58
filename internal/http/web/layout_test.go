package web_test

import (
	"context"
	"encoding/csv"
	"net/url"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// mountains returns the example's items, and a judge that knows their heights.
func mountains(t *testing.T) (items []oracle.Item, judge oracle.JudgeFunc) {
	text, err := os.ReadFile("../../../examples/mountains.csv")
	testkit.Must(t, err)
	rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	testkit.Must(t, err)
	heights := map[string]int{}
	for _, row := range rows[1:] {
		items = append(items, oracle.Item{ID: row[0], Text: row[1]})
		heights[row[0]], _ = strconv.Atoi(row[2])
	}
	return items, func(_ context.Context, question oracle.Question) (oracle.Answer, error) {
		a, b := heights[question.A.ID], heights[question.B.ID]
		answer := oracle.Answer{Winner: oracle.A, Judge: "atlas", Reason: strconv.Itoa(max(a, b)) + " m against " + strconv.Itoa(min(a, b)) + " m."}
		if b > a {
			answer.Winner = oracle.B
		}
		return answer, nil
	}
}

func thePagesFit(t *testing.T, s *site) {
	items, atlas := mountains(t)
	s.Judge("atlas", atlas)
	robust := s.Submit(scheduler.Spec{Oracle: "atlas", Criterion: "The higher summit", Items: items[:12], Algorithm: "robust", Budget: 30})
	s.Submit(scheduler.Spec{ID: "mountains", Oracle: "people", Criterion: "The mountain you would rather climb", Items: items[:10], Parallel: 1})
	picture := "data:image/svg+xml," + url.PathEscape(`<svg xmlns="http://www.w3.org/2000/svg" width="1600" height="900"><path d="M0 900 800 0l800 900" fill="teal"/></svg>`)
	s.Submit(scheduler.Spec{ID: "long", Oracle: "readers", Criterion: strings.Repeat("A criterion that goes on. ", 30), Items: []oracle.Item{
		{ID: "text", Text: strings.Repeat(strings.Repeat("A sentence of a long item. ", 12)+"\n\n", 9) + strings.Repeat("w", 200)},
		{ID: "picture", Image: picture, Fields: map[string]string{"colour": "teal", "shape": "triangle"}},
	}})

	page := openTab(s.browser, t, s.link(t, "people", time.Now()), "401")
	page.see("Start judging")
	page.checkPage("welcome", "#welcome button")
	page.enter("name", "guest")
	last := page.next(shown{})
	for range 3 {
		page.do(chromedp.Tap(chromedp.CSS("#card-a")))
		last = page.next(last)
	}
	page.checkPage("judge", ".card button, #actions button")

	reader := s.join(t, s.link(t, "readers", time.Now()), "reader")
	reader.next(shown{})
	reader.until(`document.querySelector(".item img").naturalWidth === 1600`)
	reader.do(chromedp.KeyEvent(kb.PageDown))
	reader.until(`[...document.querySelectorAll(".item")].some((item) => item.scrollTop > 0)`)
	reader.checkPage("long", "#actions button")

	_, err := s.Client.Wait(testkit.Context(t), robust)
	testkit.Must(t, err)
	page.do(chromedp.Navigate(s.url))
	page.enter("token", token)
	page.see("The higher summit")
	page.checkPage("jobs", "#state")
	page.click(`[href="#` + robust + `"]`)
	page.until(`document.querySelectorAll(".track").length === 12`)
	page.do(chromedp.Evaluate[chromedp.Void]("scrollTo(0, 0)"))
	page.checkPage("job", "#summary button")
}
