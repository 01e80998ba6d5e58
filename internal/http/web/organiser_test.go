package web_test

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"github.com/ranq/ranq/internal/files/photo/phototest"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestTheOrganisersPagesInChromium(t *testing.T) {
	inChromium(t, map[string]func(*testing.T, *site){
		"a team ranks a workbook":      aTeamRanksAWorkbook,
		"ten photos are ranked":        tenPhotosAreRanked,
		"an oracle ranks pasted lines": anOracleRanksPastedLines,
		"a column stays hidden":        aColumnStaysHidden,
		"more answers can be bought":   moreAnswersCanBeBought,
		"a poll loses no click":        aPollLosesNoClick,
		"markup stays text":            markupStaysText,
		"the operator manages jobs":    theOperatorManagesJobs,
	})
}

// The organiser uses the keyboard alone.
func aTeamRanksAWorkbook(t *testing.T, s *site) {
	rows := [][]string{{"name", "pitch", "area"}}
	for _, rank := range []int{3, 1, 5, 2, 4} {
		rows = append(rows, []string{fmt.Sprint("secret-author-", rank), fmt.Sprint(rank, " clicks to pay"), "checkout"})
	}
	organiser := s.signIn(t, "/new")
	organiser.choose("ideas.xlsx", workbook(t, rows))
	organiser.see("5 items from ideas.xlsx")
	organiser.see("has no id column")
	organiser.until(`document.querySelector("#preview").innerText.includes("secret")`)
	organiser.press(`#columns [value=name]`, " ")
	organiser.until(`!document.querySelector("#preview").innerText.includes("secret")`)
	organiser.press("#criterion", "Quickest to use")
	organiser.press("#team", "3")
	organiser.until(`document.querySelector("#estimate dd")?.textContent === "30"`)
	organiser.checkPage("new", "#nothing")
	job := organiser.start()
	organiser.see("Anyone with this link can judge")
	organiser.checkPage("invite", "#link")
	invitation := organiser.takeLink()
	if status := s.Await(job, "the job", func(scheduler.Status) bool { return true }); status.Algorithm != "robust" {
		t.Errorf("people judge a job of %s", status.Algorithm)
	}

	walker, skipper := s.join(t, invitation, "walker", "409"), s.join(t, invitation, "skipper", "409")
	walker.next(shown{}) // The walker leaves the tab open, with this question in it.
	walker.moveClock(20 * time.Second)
	skipper.next(shown{})
	skipper.do(chromedp.Evaluate[chromedp.Void](`void setInterval(() => document.querySelector("#skip")?.click(), 400)`))
	organiser.until(`/\d+ skipped/.test(document.querySelector("[data-name=skipper]")?.innerText)`)
	steady := s.join(t, invitation, "steady", "409")
	steady.next(shown{})
	if evaluate[bool](steady, `document.documentElement.outerHTML.includes("secret")`) {
		t.Error("a judge's page has the hidden column")
	}
	steady.answerAll(s, job, `a.innerText.match(/\d/)[0] < b.innerText.match(/\d/)[0]`)

	organiser.until(`document.querySelector("#summary .badge").textContent === "done"`)
	organiser.see("name: secret-author-1")
	if saved := organiser.download("[data-key=ranking-csv]"); !strings.HasPrefix(saved, "rank,name,pitch,area,") || !strings.Contains(saved, "\n1,secret-author-1,1 clicks to pay,checkout,") {
		t.Errorf("the organiser's CSV is\n%s", saved)
	}
	organiser.press("[data-key=share]", "\r")
	organiser.press(confirm, "\r")
	for who, link := range map[string]string{"reader": organiser.takeLink(), "judge": strings.Replace(invitation, "/judge#", "/result#", 1)} {
		page := openTab(s.browser, t, link)
		page.until(`[...document.querySelectorAll(".place .content")].map((item) => item.innerText.match(/\d/)[0]).join("") === "12345"`)
		page.until(`/\d+ skipped/.test(document.querySelector("[data-name=skipper]").innerText) && document.querySelectorAll(".track").length === 5`)
		if evaluate[bool](page, `document.documentElement.outerHTML.includes("secret") || Boolean(document.querySelector("[data-key=resume], [data-key=share]"))`) {
			t.Errorf("a %s is shown what is only for the organiser", who)
		}
		if who == "reader" && strings.Contains(page.download("[data-key=ranking-csv]"), "secret") {
			t.Error("the shared CSV has the hidden column")
		}
	}
}

func tenPhotosAreRanked(t *testing.T, s *site) {
	// Making a photo takes longer than ranking it, so two are turned five ways each.
	files := map[string][]byte{}
	for seed := range uint64(2) {
		photo := phototest.JPEG(1600, 1200, 1, seed)
		for _, turn := range []int{1, 2, 3, 6, 8} {
			files[fmt.Sprintf("secret-%d-%d.jpg", seed, turn)] = bytes.Replace(photo, phototest.EXIF(binary.BigEndian, 1), phototest.EXIF(binary.BigEndian, turn), 1)
		}
	}
	organiser := s.signIn(t, "/new")
	organiser.drop(write(t, files))
	organiser.see("10 items from 10 files")
	organiser.until(`[...document.querySelectorAll("#preview img")].filter((image) => image.naturalWidth >= 800).length === 2`)
	organiser.press("#criterion", "The best cover")
	organiser.press("#team", "1")
	job := organiser.start()

	judge := s.join(t, organiser.takeLink(), "judge", "409")
	organiser.do(chromedp.Navigate("about:blank"))
	judge.next(shown{})
	if evaluate[bool](judge, `document.querySelector("main").innerText.includes("secret")`) {
		t.Error("a judge is shown the files' names")
	}
	judge.answerAll(s, job, `a.querySelector("img").src < b.querySelector("img").src`)
	status, err := s.Client.Get(t.Context(), job)
	testkit.Must(t, err)
	swapped := 0 // robust's order is a best guess, so a few neighbours may be the wrong way round.
	for at, ranked := range status.Ranking {
		for _, above := range status.Ranking[:at] {
			if above.Image > ranked.Image {
				swapped++
			}
		}
	}
	if status.State != scheduler.Done || len(status.Ranking) != 10 || swapped > 3 {
		t.Errorf("the job is %s, with %d ranked, and %d pairs against the judge's order", status.State, len(status.Ranking), swapped)
	}

	organiser.do(chromedp.Navigate(s.url + "/result?job=" + job))
	organiser.see(status.Ranking[0].ID)
	organiser.until(`[...document.querySelectorAll(".place img")].map((image) => Math.sign(image.naturalWidth - image.naturalHeight)).sort().join() === "-1,-1,-1,-1,1,1,1,1,1,1"`)
	organiser.checkPage("photos", "h1")
}

func anOracleRanksPastedLines(t *testing.T, s *site) {
	s.Judge("default", testkit.Truthful)
	page := s.signIn(t, "/new", "400")
	page.choose("twice.csv", []byte("id,text\nx,a\nx,b\n"))
	page.see(`twice.csv:3: duplicate id "x"`)
	page.press("#criterion", "The lower number\r")
	page.see("The job has not started: the items could not be read")

	page.press("#lines", "4\r2\r5\r1\r3\r2")
	page.see("5 items from pasted.txt")
	page.see("a repeated line is ranked once")
	page.press("#people", kb.ArrowRight)
	page.press("#top", "2")
	page.see("Tokens and cost are for a model")
	page.checkZeroIsRefused("budget", "max-cost")
	page.checkPage("new-oracle", "#nothing")
	page.start()
	page.see("This order follows from the answers")
	page.until(`[...document.querySelectorAll(".place")].map((place) => place.dataset.id).join() === "1,2"`)
}

func aColumnStaysHidden(t *testing.T, s *site) {
	page := s.signIn(t, "/new", "400")
	page.choose("ideas.csv", []byte("name,caf\xe9,author\nkite,1,secret-ann\nsled,2,secret-bob\n"))
	page.see("has no id column")
	page.press(`#columns [value=author]`, " ")
	page.until(`!document.querySelector("#preview").innerText.includes("secret")`)
	page.press("#how summary", "\r")
	page.press("#id_column", "name\t")
	page.until(`!document.querySelector("#notices").innerText.includes("has no id column")`)
	if evaluate[bool](page, `document.querySelector("#preview").innerText.includes("secret")`) {
		t.Error("naming the column of ids showed a hidden column")
	}
	page.press("#encoding", "windows-1251\t")
	page.see("Choose again which ones judges see")
	page.see("cafй")
}

func markupStaysText(t *testing.T, s *site) {
	const name = `<img src=x onerror="window.ran=true">.csv`
	cell := `"` + strings.ReplaceAll(markup, `"`, `""`) + `"`
	page := s.signIn(t, "/new")
	page.choose(name, []byte("id,text,"+cell+",hidden\n"+
		"a,\"# A heading\n\n- **bold** [link](javascript:window.ran=true)\n- "+cell[1:]+","+cell+","+cell+"\nb,"+cell+",y,z\n"))
	page.see(name)
	page.until(`document.querySelector("#preview li strong")`)
	page.checkNoMarkup()
	page.press(`#columns [value=hidden]`, " ")
	page.until(`!document.querySelector("#preview").innerText.includes("hidden")`)
	page.press("#criterion", markup)
	page.press("#team", "1")
	job := page.start()
	s.join(t, page.takeLink(), markup[23:], "409").answerAll(s, job, "true")

	for _, path := range []string{"/#" + job, "/result?job=" + job} {
		page.do(chromedp.Navigate("about:blank"), chromedp.Navigate(s.url+path))
		page.press(`[data-key^=open-a]`, "\r")
		page.until(`document.querySelector(".place.open li strong") && document.querySelector(".judge bdi").textContent === %q`, markup[23:])
		page.checkNoMarkup()
		if evaluate[bool](page, `Boolean(document.querySelector("[href^=javascript]"))`) {
			t.Error("Markdown made a link to a script")
		}
	}
}
