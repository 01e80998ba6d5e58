package web_test

import (
	"context"
	"encoding/csv"
	"os"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/internal/files/photo"
	"github.com/ranq/ranq/internal/files/photo/phototest"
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

func pairsFit(t *testing.T, s *site) {
	list, err := input.ReadItems("../../../examples/mountains.csv", input.Options{})
	testkit.Must(t, err)
	s.Submit(scheduler.Spec{Oracle: "people", Criterion: "The mountain you would rather climb", Items: list.Items[:10], Parallel: 1})
	page := openTab(s.browser, t, s.link(t, "people", time.Now()), "409")
	page.see("Start judging")
	page.checkPage("welcome", "#welcome button")
	page.enter("name", "guest")
	last := page.next(shown{})
	for range 3 {
		page.do(chromedp.Tap(chromedp.CSS("#card-a")))
		last = page.next(last)
	}
	if card := evaluate[string](page, `document.querySelector("#item-a").innerText`); strings.Count(card, last.A) != 1 || strings.Count(card, "height_m") != 1 {
		t.Errorf("the card says %q; want its name and its height once each", card)
	}
	page.checkPage("judge", ".card button, #actions button")
}

const proposal = "# Cache the index\n\nReads are **ten times** as many as writes, so keep `index` in memory. See [the notes](https://example.com/notes), " +
	"and [not this](javascript:window.ran=true).\n\n- Quick to build\n- Easy to *undo*\n\n```go\nif hit, ok := cache[key]; ok {\n\treturn hit // " + markup +
	"\n}\n```\n\n| Step | Days |\n|---|---|\n| Build | 3 |\n\n> " + markup

func markdownAndPhotosFit(t *testing.T, s *site) {
	var photos []oracle.Item
	for seed := range 3 {
		picture, err := photo.URL(t.Context(), phototest.JPEG(800, 600, 6-5*(seed%2), uint64(seed)))
		testkit.Must(t, err)
		photos = append(photos, oracle.Item{ID: strconv.Itoa(seed), Text: "IMG_000" + strconv.Itoa(seed) + ".jpg", Image: picture})
	}
	texts := []oracle.Item{
		{ID: "markdown", Text: proposal},
		{ID: "plain", Text: "2*3*4\nis_not_markdown\n\n" + strings.Repeat("A sentence of a long item. ", 40) + strings.Repeat("w", 200), Fields: map[string]string{"by": markup}},
	}
	s.Submit(scheduler.Spec{Oracle: "texts", Criterion: strings.Repeat("A criterion that goes on. ", 30), Items: texts})
	s.Submit(scheduler.Spec{Oracle: "photos", Criterion: "The better cover", Items: photos[:2]})
	s.Submit(scheduler.Spec{Oracle: "mixed", Criterion: "The better entry", Items: append(photos, texts...), ListSize: 5, Algorithm: "balanced"})

	page := s.join(t, s.link(t, "texts", time.Now()), markup, "409")
	page.next(shown{})
	page.checkNoMarkup()
	page.see("2*3*4\nis_not_markdown")
	drawn := evaluate[string](page, `[...document.querySelectorAll("#pair :is(a, strong, pre, th)")].map((part) => part.href ?? part.localName).join(" ")`)
	if drawn != "strong https://example.com/notes pre th th" {
		t.Errorf("the Markdown is drawn with %q", drawn)
	}
	page.do(chromedp.KeyEvent(kb.PageDown))
	page.until(`[...document.querySelectorAll(".item")].some((item) => item.scrollTop > 0)`)
	page.do(chromedp.KeyEvent(kb.PageUp))
	page.checkPage("markdown", "#actions button")

	page.do(chromedp.Navigate("about:blank"), chromedp.Navigate(s.link(t, "photos", time.Now())))
	page.until(`[...document.querySelectorAll(".item img")].map((image) => image.naturalWidth).sort().join() === "600,800"`)
	page.checkPage("photos", ".card button, #actions button")

	page.do(chromedp.Navigate("about:blank"), chromedp.Navigate(s.link(t, "mixed", time.Now())))
	page.order()
	page.checkPage("mixed-list", "#actions button")
	page.press(".clipped .more", "\r")
	page.until(`[...document.querySelectorAll(".open .clip")].some((clip) => clip.clientHeight > 250)`)
}
