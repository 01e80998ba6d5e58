package web_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto"
	"github.com/chromedp/chromedp"

	"github.com/ranq/ranq/internal/testkit"
)

// startBrowser runs a headless Chromium that can resolve no name, and so reaches loopback alone.
func startBrowser(t *testing.T) context.Context {
	options := append(slices.Clone(chromedp.DefaultExecAllocatorOptions[:]),
		chromedp.ExecPath(testkit.Program(t, "chromium")), chromedp.DisableGPU,
		chromedp.WSURLReadTimeout(testkit.Patience), chromedp.Flag("hide-scrollbars", true), chromedp.Flag("force-prefers-reduced-motion", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	allocator, stop := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(stop)
	browser, stop := chromedp.NewContext(allocator)
	t.Cleanup(stop)
	testkit.Must(t, chromedp.Do(browser))
	return browser
}

// tab is one person's browser, with storage of its own. An error on its console fails the test.
type tab struct {
	t   *testing.T
	ctx context.Context
}

// openTab passes over the console's errors that contain one of the expected texts.
func openTab(browser context.Context, t *testing.T, url string, expected ...string) tab {
	ctx, closeTab := chromedp.NewContext(browser, chromedp.WithNewBrowserContext())
	page := tab{t, ctx}
	messages := chromedp.Console(ctx)
	var listening sync.WaitGroup
	listening.Go(func() {
		for message, err := range messages {
			if err != nil {
				return
			}
			bad := message.Type == chromedp.ConsoleError || message.IsException() || message.Source == "security"
			if bad && !slices.ContainsFunc(expected, func(text string) bool { return strings.Contains(message.Text, text) }) {
				t.Errorf("the console says %s (%s)", message, message.URL)
			}
		}
	})
	t.Cleanup(func() {
		if t.Failed() {
			text, _ := chromedp.Run(ctx, chromedp.Evaluate[string]("document.body.innerText"))
			t.Logf("the page says:\n%s", text)
		}
		closeTab()
		listening.Wait()
	})
	page.do(chromedp.EmulateViewport(1100, 700), chromedp.Navigate(url))
	return page
}

func (p tab) do(steps ...chromedp.Action[chromedp.Void]) {
	p.t.Helper()
	run(p, chromedp.Steps(steps...))
}

func run[T any](p tab, action chromedp.Action[T]) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, testkit.Patience)
	defer cancel()
	value, err := chromedp.Run(ctx, action)
	testkit.Must(p.t, err)
	return value
}

// evaluate returns the value of a script, or of its promise. A page may leave for another at any moment,
// and take the script with it. The script is then run on the next page.
func evaluate[T any](p tab, format string, args ...any) T {
	p.t.Helper()
	ctx, cancel := context.WithTimeout(p.ctx, testkit.Patience)
	defer cancel()
	for {
		value, err := chromedp.Run(ctx, chromedp.Evaluate[T](fmt.Sprintf(format, args...), chromedp.EvalAwaitPromise))
		if !isPageChange(err) {
			testkit.Must(p.t, err)
			return value
		}
	}
}

// isPageChange goes by Chromium's words, since it gives one code to most errors.
func isPageChange(err error) bool {
	refusal, ok := errors.AsType[*cdproto.Error](err)
	return ok && slices.Contains([]string{
		"Inspected target navigated or closed", "Execution context was destroyed.", "Cannot find default execution context",
	}, refusal.Message)
}

// until waits for an expression to be true.
func (p tab) until(format string, args ...any) {
	p.t.Helper()
	testkit.Eventually(p.t, fmt.Sprintf(format, args...), func() bool { return evaluate[bool](p, "Boolean("+format+")", args...) })
}

func (p tab) see(text string) {
	p.t.Helper()
	p.until("document.body?.innerText.includes(%q)", text)
}

func (p tab) stopClock() {
	p.t.Helper()
	p.do(chromedp.Evaluate[chromedp.Void](`{ window.clock = Date.now(); Date.now = () => window.clock; }`))
}

// moveClock moves a stopped clock on.
func (p tab) moveClock(by time.Duration) {
	p.t.Helper()
	evaluate[float64](p, "window.clock += %d", by.Milliseconds())
}

// centre scrolls to an element once it is there, and returns its middle.
func (p tab) centre(selector string) (x, y float64) {
	p.t.Helper()
	p.until("document.querySelector(%q)?.checkVisibility()", selector)
	point := evaluate[[2]float64](p, `{
		const target = document.querySelector(%q);
		target.scrollIntoView({block: "nearest"});
		const box = target.getBoundingClientRect();
		[box.x + box.width / 2, box.y + box.height / 2];
	}`, selector)
	return point[0], point[1]
}

func (p tab) click(selector string) {
	p.t.Helper()
	p.do(chromedp.MouseClickXY(p.centre(selector)))
}

// enter types a line into the field that has the focus.
func (p tab) enter(field, text string) {
	p.t.Helper()
	p.until("document.activeElement.id === %q", field)
	p.do(chromedp.KeyEvent(text + "\r"))
}

// aScriptOutlastsItsPage tests evaluate itself, with a script that is sure to be running when its page leaves.
func aScriptOutlastsItsPage(t *testing.T, s *site) {
	page := openTab(s.browser, t, s.url+"/judge")
	if query := evaluate[string](page, `location.search || new Promise(() => location.assign("?next"))`); query != "?next" {
		t.Errorf("the script returned %q", query)
	}
}
