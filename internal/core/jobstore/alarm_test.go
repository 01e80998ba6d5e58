package jobstore_test

import (
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
)

func TestAVisitThatADeletionOvertookLeavesNoDistantAlarm(t *testing.T) {
	t.Parallel()
	const week = 7 * 24 * time.Hour
	f, ctx := newFixture(t, testkit.Redis(t)), t.Context()
	testkit.Must(t, f.AlarmAll(ctx, []string{f.job.Job, "deleted"}, 0))
	visits, err := f.Claim(ctx, 10, 0)
	testkit.Must(t, err)
	for _, visit := range visits {
		testkit.Must(t, f.Finish(ctx, jobstore.Visited{Visit: visit, NextAlarm: week}))
	}
	testkit.Must(t, f.Alarm(ctx, "deleted too", week))
	for job, distant := range map[string]bool{f.job.Job: true, "deleted": false, "deleted too": false} {
		due, err := f.redis.ZScore(ctx, alarms, job).Result()
		if left := time.Until(time.UnixMilli(int64(due))); err != nil || (left > time.Hour) != distant {
			t.Errorf("the alarm of %q rings in %s, %v", job, left, err)
		}
	}
}
