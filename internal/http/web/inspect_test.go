package web_test

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/ranq/ranq/internal/testkit"
)

var screenshots = flag.String("screenshots", "", "save pictures of the pages in this folder; docs/NAME.png is NAME-laptop.png")

// checkPage looks at the page as it stands on a dark phone of 360 px, a light one, and last a light laptop.
// Nothing may need scrolling sideways, what the selector inView matches must be in view,
// and axe-core must find nothing serious.
func (p tab) checkPage(name, inView string) {
	p.t.Helper()
	phone := chromedp.EmulateViewport(360, 667, chromedp.EmulateTouch)
	for _, device := range []struct {
		name, scheme string
		viewport     chromedp.Action[chromedp.Void]
		// audit has axe-core's options, or is empty for none. Only colours differ in the dark.
		audit string
	}{
		{"phone-dark", "dark", phone, `{runOnly: ["color-contrast", "link-in-text-block"]}`},
		{"phone", "light", phone, "{}"},
		{"laptop", "light", chromedp.EmulateViewport(1000, 620), ""},
	} {
		p.do(device.viewport)
		_, err := chromedp.Call(p.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{
			{Name: "prefers-color-scheme", Value: device.scheme}, {Name: "prefers-reduced-motion", Value: "reduce"},
		}})
		testkit.Must(p.t, err)
		if !evaluate[bool](p, `document.documentElement.scrollWidth <= document.documentElement.clientWidth && [...document.querySelectorAll(%q)].every((part) => {
			const box = part.getBoundingClientRect();
			return !part.checkVisibility() || part.contains(document.elementFromPoint(box.x + box.width / 2, box.bottom - 2));
		})`, inView) {
			p.t.Errorf("the %s page does not fit a %s", name, device.name)
		}
		if device.audit != "" {
			if faults := p.audit(device.audit); faults != "" {
				p.t.Errorf("axe finds on the %s page, on a %s:\n%s", name, device.name, faults)
			}
		}
		if *screenshots != "" {
			picture := run(p, chromedp.FullScreenshot(100))
			testkit.Must(p.t, os.WriteFile(filepath.Join(*screenshots, name+"-"+device.name+".png"), picture, 0o600))
		}
	}
}

// audit returns axe-core's serious and critical findings, one a line. Outside CI, it finds nothing if axe-core is not installed.
func (p tab) audit(options string) string {
	p.t.Helper()
	if !evaluate[bool](p, `"axe" in window`) {
		script, err := os.ReadFile("../../../node_modules/axe-core/axe.min.js")
		if err != nil && os.Getenv("CI") == "" {
			p.t.Logf("accessibility is not checked; run npm ci (%v)", err)
			return ""
		}
		testkit.Must(p.t, err)
		p.do(chromedp.Evaluate[chromedp.Void](string(script)))
	}
	// Without preload, axe does not fetch the style sheets again, which the pages' policy would refuse.
	return evaluate[string](p, `axe.run({...%s, preload: false, resultTypes: ["violations"]}).then(
		({violations}) => violations.filter(({impact}) => impact === "serious" || impact === "critical")
			.flatMap(({id, nodes}) => nodes.map((node) => id + " at " + node.target + ": " + node.failureSummary)).join("\n"),
		(error) => "axe failed: " + error)`, options)
}

// tabTo presses Tab until the focus is on what the selector matches, which shows that a keyboard can reach it.
func (p tab) tabTo(selector string) {
	p.t.Helper()
	p.until("document.querySelector(%q)?.checkVisibility()", selector)
	for range 200 {
		if evaluate[bool](p, "document.activeElement.matches(%q)", selector) {
			return
		}
		p.do(chromedp.KeyEvent("\t"))
	}
	p.t.Fatalf("the Tab key does not reach %s", selector)
}

// press reaches a control by Tab, and then types some keys, such as "\r" for a button.
func (p tab) press(selector, keys string) {
	p.t.Helper()
	p.tabTo(selector)
	p.do(chromedp.KeyEvent(keys))
}

// inChromium runs tests that share a browser, which is costly to start. Each has a site of its own.
func inChromium(t *testing.T, tests map[string]func(*testing.T, *site)) {
	testkit.Slow(t)
	browser := startBrowser(t)
	for name, test := range tests {
		t.Run(name, func(t *testing.T) { test(t, newSite(browser, t)) })
	}
}
