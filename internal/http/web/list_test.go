package web_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

// order waits for a list that is ready, and returns its items' labels from the top.
func (p tab) order() []string {
	p.t.Helper()
	p.until(`document.querySelector("#question[data-ready=true]:not([hidden]) #list > li")`)
	return evaluate[[]string](p, `[...document.querySelectorAll("#list > li")].map((entry) => entry.dataset.label)`)
}

// awaitMove checks that the item at one place of an earlier order is now at another, and returns the new order.
func (p tab) awaitMove(how string, before []string, from, to int) []string {
	p.t.Helper()
	want := slices.Insert(slices.Delete(slices.Clone(before), from, from+1), to, before[from])
	testkit.Eventually(p.t, "the move by "+how, func() bool { return slices.Equal(p.order(), want) })
	return want
}

func (p tab) dragByMouse(from, to string) {
	p.t.Helper()
	x, y := p.centre(from)
	_, toY := p.centre(to)
	left := chromedp.ButtonLeft
	p.do(chromedp.MouseEvent("mousePressed", x, y, left, chromedp.ClickCount(1)), chromedp.MouseEvent("mouseMoved", x, (y+toY)/2, left),
		chromedp.MouseEvent("mouseMoved", x, toY, left), chromedp.MouseEvent("mouseReleased", x, toY, left))
}

func (p tab) dragByFinger(from, to string) {
	p.t.Helper()
	x, y := p.centre(from)
	_, toY := p.centre(to)
	for _, touch := range []input.DispatchTouchEventParams{
		{Type: "touchStart", TouchPoints: []*input.TouchPoint{{X: x, Y: y}}},
		{Type: "touchMove", TouchPoints: []*input.TouchPoint{{X: x, Y: (y + toY) / 2}}},
		{Type: "touchMove", TouchPoints: []*input.TouchPoint{{X: x, Y: toY}}},
		{Type: "touchEnd", TouchPoints: []*input.TouchPoint{}},
	} {
		_, err := chromedp.Call(p.ctx, input.DispatchTouchEvent, touch)
		testkit.Must(p.t, err)
	}
}

func aListIsOrderedByMouseFingerAndKeyboard(t *testing.T, s *site) {
	items, _ := mountains(t)
	job := s.Submit(scheduler.Spec{Oracle: "people", Criterion: "The mountain you would rather climb", Items: items[:5], ListSize: 5, Algorithm: "balanced"})
	page := s.join(t, s.link(t, "people", time.Now()), "sorter", "409", "403")
	order := page.order()
	page.do(chromedp.KeyEvent("\r"))
	page.see("Send unchanged?")
	page.dragByMouse("#list > :nth-child(1) .what", "#list > :nth-child(4)")
	order = page.awaitMove("mouse", order, 0, 3)
	page.click("#list > :nth-child(2) .up")
	order = page.awaitMove("button", order, 1, 0)
	page.do(chromedp.KeyEvent(kb.ArrowDown + kb.ArrowRight + kb.ArrowRight + kb.ArrowRight + kb.ArrowRight + kb.ArrowLeft))
	order = page.awaitMove("keyboard", order, 1, 3)
	page.checkPage("list", "#actions button")
	page.do(chromedp.EmulateViewport(360, 667, chromedp.EmulateTouch))
	page.dragByFinger("#list > :nth-child(5) .grip", "#list > :nth-child(2)")
	order = page.awaitMove("finger", order, 4, 1)
	page.press("#send", "\r")

	status, err := s.Client.Wait(testkit.Context(t), job)
	var ranked []string
	for _, place := range status.Ranking {
		ranked = append(ranked, place.Text)
	}
	if err != nil || !slices.Equal(ranked, order) {
		t.Errorf("the ranking is %s, %v; want %s", strings.Join(ranked, ", "), err, strings.Join(order, ", "))
	}
}
