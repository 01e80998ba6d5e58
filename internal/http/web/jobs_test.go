package web_test

import (
	"context"
	"strings"
	"testing"

	"github.com/chromedp/chromedp"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

const confirm = "dialog .primary"

func theOperatorManagesJobs(t *testing.T, s *site) {
	stopJudge := s.Judge("model", func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		answer, err := testkit.Truthful(ctx, question)
		answer.Judge, answer.Reason, answer.Usage = "model", markup, oracle.Usage{InputTokens: 100, Cost: 0.25}
		return answer, err
	})
	job := s.Submit(scheduler.Spec{ID: "numbers", Oracle: "model", Criterion: markup, Items: testkit.Items(5, 1), Budget: 2, MaxCost: 100, MaxTokens: 100_000})
	page := openTab(s.browser, t, s.url, "401")
	page.enter("token", "wrong")
	page.see("the token is wrong")
	page.enter("token", token)
	page.see("paused")
	page.checkPage("jobs", "#state")
	page.press("a.job", "\r")
	page.see("its budget of 2 questions is spent")
	page.see("200 tokens")
	page.see("cost 0.5")
	page.checkNoMarkup()

	page.press("[data-key=resume]", "\r")
	page.checkZeroIsRefused("more", "max-cost", "max-tokens")
	page.enter("more", "100")
	s.Await(job, "the job's end", func(status scheduler.Status) bool { return status.State == scheduler.Done })
	page.until(`[...document.querySelectorAll(".place")].map((place) => place.dataset.id).join() === "i0,i1,i2,i3,i4"`)
	page.until(`document.querySelector("#summary .badge").textContent === "done"`)

	page.do(chromedp.Evaluate[chromedp.Void]("scrollTo(0, 0)"))
	page.checkPage("job", "#summary .buttons button")
	if saved := page.download("[data-key=ranking-csv]"); !strings.Contains(saved, "1,i0") {
		t.Errorf("the CSV is\n%s", saved)
	}

	stopJudge()
	page.press("#answers button", "\r")
	page.press(confirm, "\r")
	page.see("1 retracted")
	page.press("#judges button", "\r")
	page.press(confirm, "\r")
	page.until(`!document.querySelector("#judges button")`)
	s.Await(job, "a fresh start", func(status scheduler.Status) bool {
		return status.State == scheduler.Running && status.Stats.Answers == 0
	})

	page.press("[data-key=invite]", "\r")
	page.press(confirm, "\r")
	url := page.takeLink()
	if !strings.HasPrefix(url, s.url+"/judge#") {
		t.Fatalf("the link is %q", url)
	}
	s.join(t, url, "guest", "409", "403").next(shown{})

	page.press("[data-key=cancel]", "\r")
	page.press(confirm, "\r")
	page.until(`document.querySelector("#summary .badge").textContent === "cancelled"`)
}
