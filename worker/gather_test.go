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
	// takeBatch has each job give two replies.
	takeBatch := func(jobs int) {
		for i := range 2 * jobs {
			gatherer.add(dispatch.Reply{Job: ids.Submission{Job: strconv.Itoa(i % jobs)}}, nil)
		}
		if batch := gatherer.take(now); len(batch) != jobs || len(batch[0].replies) != 2 {
			t.Fatalf("%d jobs' replies came in %d deliveries", jobs, len(batch))
		}
	}
	takeBatch(3)
	if gatherer.crowded(now) {
		t.Error("three jobs are a crowd")
	}
	takeBatch(297)
	if pause := gatherer.pause(now); !gatherer.crowded(now) || pause != longestPause {
		t.Errorf("a crowd waits %s; want %s", pause, longestPause)
	}
	if pause := gatherer.pause(now.Add(longestPause)); pause != 0 {
		t.Errorf("after a slow batch, the next waits %s", pause)
	}
	takeBatch(4699)
	takeBatch(1) // One small batch does not mean that the flood is over.
	if pause := gatherer.pause(now); pause != 10*time.Millisecond {
		t.Errorf("at 10,000 replies a second a batch waits %s; want the 10 ms that 100 take", pause)
	}
	if gatherer.crowded(now.Add(3 * crowdSpan)) {
		t.Error("the crowd outlasts its replies")
	}
}

func TestACrowdIsNoticedAfterALongFetch(t *testing.T) {
	t.Parallel()
	gatherer, now := newGatherer(), time.Unix(0, 0)
	for job := range 900 {
		now = now.Add(3 * time.Millisecond)
		gatherer.add(dispatch.Reply{Job: ids.Submission{Job: strconv.Itoa(job)}}, nil)
		gatherer.take(now)
	}
	if !gatherer.crowded(now) {
		t.Error("a reply every 3 ms, each for another job, is no crowd")
	}
}
