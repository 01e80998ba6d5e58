package scheduler_test

import (
	"fmt"
	"slices"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
)

func TestEveryCallReportsAnUnknownJob(t *testing.T) {
	t.Parallel()
	client, ctx := idle(t), testkit.Context(t)
	for _, id := range []string{"absent", "", "a}b:*"} {
		errs := make([]error, 7)
		_, errs[0] = client.Get(ctx, id)
		_, errs[1] = client.Wait(ctx, id)
		_, errs[2] = client.Answers(ctx, id)
		_, errs[3] = client.Cancel(ctx, id)
		_, errs[4] = client.Resume(ctx, id, scheduler.ResumeOptions{})
		_, errs[5] = client.Retract(ctx, id, scheduler.Retraction{Judge: "x"})
		errs[6] = client.Delete(ctx, id)
		for _, err := range errs {
			refused(t, err, scheduler.ErrNotFound, fmt.Sprintf("there is no job %q", id))
		}
	}
}

func TestPrefixesKeepInstallationsApart(t *testing.T) {
	t.Parallel()
	shared, ctx := testkit.RedisClient(t, testkit.Redis(t)), testkit.Context(t)
	for size, prefix := range []string{"", "other"} {
		client, err := scheduler.NewClient(shared, scheduler.Options{Prefix: prefix})
		testkit.Must(t, err)
		_, err = client.Submit(ctx, scheduler.Spec{ID: "job", Items: testkit.Items(size+2, 1)})
		testkit.Must(t, err)
		if page, err := client.List(ctx, scheduler.ListOptions{}); err != nil || len(page.Jobs) != 1 || page.Jobs[0].Stats.Items != size+2 {
			t.Errorf("the prefix %q lists %+v, %v", prefix, page, err)
		}
	}
	_, err := scheduler.NewClient(shared, scheduler.Options{Prefix: "a:b"})
	refused(t, err, scheduler.ErrInvalid, "the prefix")
}

func TestListPagesNewestFirstWhileJobsComeAndGo(t *testing.T) {
	t.Parallel()
	client, ctx := idle(t), testkit.Context(t)
	submit := func(id string) {
		_, err := client.Submit(ctx, scheduler.Spec{ID: id, Items: xyz()})
		testkit.Must(t, err)
	}
	// listed calls between after each page that has another.
	listed := func(options scheduler.ListOptions, between func(last string)) (ids []string) {
		for {
			page, err := client.List(ctx, options)
			if err != nil || len(page.Jobs) > options.Limit {
				t.Fatalf("got %d jobs, %v", len(page.Jobs), err)
			}
			for _, job := range page.Jobs {
				ids = append(ids, job.ID)
			}
			if options.Cursor = page.Next; page.Next == "" {
				return ids
			}
			between(ids[len(ids)-1])
		}
	}
	for i := range 7 {
		submit(fmt.Sprint(i))
	}
	for _, id := range []string{"1", "3", "6"} {
		_, err := client.Cancel(ctx, id)
		testkit.Must(t, err)
	}
	if got := listed(scheduler.ListOptions{State: scheduler.Cancelled, Limit: 2}, func(string) {}); !slices.Equal(got, []string{"6", "3", "1"}) {
		t.Errorf("the cancelled jobs are %v", got)
	}
	got := listed(scheduler.ListOptions{Limit: 3}, func(last string) {
		testkit.Must(t, client.Delete(ctx, last))
		submit("after-" + last)
	})
	if !slices.Equal(got, []string{"6", "5", "4", "3", "2", "1", "0"}) {
		t.Errorf("the jobs are %v", got)
	}
	for words, options := range map[string]scheduler.ListOptions{
		`no state "finished"`: {State: "finished"}, "limit is 1001": {Limit: 1001}, "limit is -1": {Limit: -1}, "the cursor": {Cursor: "x"},
	} {
		_, err := client.List(ctx, options)
		refused(t, err, scheduler.ErrInvalid, words)
	}
}
