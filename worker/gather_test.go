package worker

import (
	"strconv"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/wire/ids"
)

func TestOnlyACrowdedWorkerLetsRepliesGather(t *testing.T) {
	t.Parallel()
	gatherer, now := newGatherer(), time.Unix(0, 0)
	// pauseAfter takes a batch in which each job has two replies.
	pauseAfter := func(jobs int) time.Duration {
		for i := range 2 * jobs {
			gatherer.add(dispatch.Reply{Job: ids.Submission{Job: strconv.Itoa(i % jobs)}}, nil)
		}
		if batch := gatherer.take(now); len(batch) != jobs || len(batch[0].replies) != 2 {
			t.Fatalf("%d jobs' replies came in %d deliveries", jobs, len(batch))
		}
		return gatherer.pause(now)
	}
	if pause := pauseAfter(3); pause != 0 {
		t.Errorf("three jobs wait %s", pause)
	}
	if pause := pauseAfter(2000); pause != longestPause {
		t.Errorf("a crowd waits %s; want %s", pause, longestPause)
	}
	if pause := gatherer.pause(now.Add(longestPause)); pause != 0 {
		t.Errorf("after a slow batch, the next waits %s", pause)
	}
	now = now.Add(3 * crowdSpan)
	if pause := pauseAfter(1); pause != 0 {
		t.Errorf("one job waits %s after the crowd has gone", pause)
	}
}
