package web_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"
	"github.com/xuri/excelize/v2"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
)

// signIn opens one of the organiser's pages.
func (s *site) signIn(t *testing.T, path string, expected ...string) tab {
	page := openTab(s.browser, t, s.url+path, append(expected, "401")...)
	page.enter("token", token)
	return page
}

// write puts files in a new folder, and returns that.
func write(t *testing.T, files map[string][]byte) string {
	folder := t.TempDir()
	for name, content := range files {
		testkit.Must(t, os.WriteFile(filepath.Join(folder, name), content, 0o600))
	}
	return folder
}

// choose gives a file to the New job page, whose picker must be within the keyboard's reach.
func (p tab) choose(name string, content []byte) {
	p.t.Helper()
	p.tabTo("#files")
	p.do(chromedp.SetUploadFiles(chromedp.CSS("#files"), []string{filepath.Join(write(p.t, map[string][]byte{name: content}), name)}))
}

// drop drags a file or a folder onto the New job page.
func (p tab) drop(path string) {
	p.t.Helper()
	x, y := p.centre("#drop")
	for _, step := range []input.DispatchDragEventType{"dragEnter", "dragOver", "drop"} {
		data := &input.DragData{Items: []*input.DragDataItem{}, Files: []string{path}, DragOperationsMask: 1}
		_, err := chromedp.Call(p.ctx, input.DispatchDragEvent, input.DispatchDragEventParams{Type: step, X: x, Y: y, Data: data})
		testkit.Must(p.t, err)
	}
}

// start starts the job, and returns its id once its page shows.
func (p tab) start() string {
	p.t.Helper()
	p.until(`document.querySelector("#estimate dd")`)
	p.press("#start", "\r")
	p.until(`document.querySelector("#summary h1")`)
	return evaluate[string](p, "location.hash.slice(1)")
}

// takeLink reads the link in the open dialog, and closes that.
func (p tab) takeLink() string {
	p.t.Helper()
	p.until(`document.querySelector("dialog .qr")?.naturalWidth > 200`)
	link := evaluate[string](p, `document.querySelector("#link").value`)
	p.do(chromedp.KeyEvent(kb.Escape))
	p.until(`!document.querySelector("dialog")`)
	return link
}

// download presses a button, and returns the file where the page hands it to the browser.
func (p tab) download(button string) string {
	p.t.Helper()
	p.do(chromedp.Evaluate[chromedp.Void](`window.saved = null; HTMLAnchorElement.prototype.click = () => {};
		URL.createObjectURL = (blob) => (blob.text().then((text) => (window.saved = text)), "#")`))
	p.press(button, "\r")
	p.until("window.saved")
	return evaluate[string](p, "window.saved")
}

// answerAll has a judge's page answer until the job is done. firstWins is a script on the two elements a and b.
func (p tab) answerAll(s *site, job, firstWins string) {
	p.t.Helper()
	for last := ""; ; {
		var next shown
		var running bool
		testkit.Eventually(p.t, "a question or the end", func() bool {
			record, err := s.Dispatcher.Store.Record(p.t.Context(), job) // A status would bring every photo.
			testkit.Must(p.t, err)
			next, running = p.question(), record.State == jobstore.Running
			return !running || next.ID != "" && next.ID != last
		})
		if !running {
			return
		}
		key := kb.ArrowRight
		if evaluate[bool](p, `{ const [a, b] = document.querySelectorAll("#question .item"); %s }`, firstWins) {
			key = kb.ArrowLeft
		}
		p.do(chromedp.KeyEvent(key))
		last = next.ID
	}
}

func workbook(t *testing.T, rows [][]string) []byte {
	book := excelize.NewFile()
	for at, row := range rows {
		testkit.Must(t, book.SetSheetRow("Sheet1", fmt.Sprint("A", at+1), &row))
	}
	content, err := book.WriteToBuffer()
	testkit.Must(t, err)
	return content.Bytes()
}

// checkZeroIsRefused tries 0 in some limits' fields, since the API would take it for no limit.
func (p tab) checkZeroIsRefused(fields ...string) {
	p.t.Helper()
	for _, id := range fields {
		p.until("document.getElementById(%q)?.checkVisibility()", id)
		if evaluate[bool](p, `{
			const field = document.getElementById(%q), was = field.value;
			field.value = "0";
			const taken = field.checkValidity();
			field.value = was;
			taken;
		}`, id) {
			p.t.Errorf("the field %s takes 0", id)
		}
	}
}
