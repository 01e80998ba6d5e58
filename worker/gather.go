package worker

import (
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

const (
	// Each job that has had a reply in the last crowdSpan puts pausePerJob between
	// two batches, up to longestPause. One under shortestPause is not worth a timer.
	crowdSpan     = time.Second
	pausePerJob   = 200 * time.Microsecond
	shortestPause = time.Millisecond
	longestPause  = 50 * time.Millisecond
)

// delivery is one job's replies that are yet to be written.
type delivery struct {
	job      ids.Submission
	replies  []dispatch.Reply
	messages []streams.Message
}

// gatherer groups replies by job, and paces the batches. A batch takes the same round
// trips whatever its size, so the more jobs are getting replies, the longer a worker
// lets them gather. With a few jobs nothing waits.
type gatherer struct {
	deliveries []*delivery
	byJob      map[ids.Submission]*delivery
	// crowd holds the jobs with a reply since spanStart, and lastCrowd counts those of the span before.
	crowd     map[ids.Submission]bool
	lastCrowd int
	spanStart time.Time
	// taken is when the last batch was.
	taken time.Time
}

func newGatherer() *gatherer {
	return &gatherer{byJob: map[ids.Submission]*delivery{}, crowd: map[ids.Submission]bool{}}
}

func (g *gatherer) add(reply dispatch.Reply, message streams.Message) {
	held := g.byJob[reply.Job]
	if held == nil {
		held = &delivery{job: reply.Job}
		g.byJob[reply.Job], g.deliveries = held, append(g.deliveries, held)
	}
	held.replies, held.messages = append(held.replies, reply), append(held.messages, message)
}

// pause returns how much longer replies should gather before the next batch is taken.
func (g *gatherer) pause(now time.Time) time.Duration {
	left := min(time.Duration(max(len(g.crowd), g.lastCrowd))*pausePerJob, longestPause) - now.Sub(g.taken)
	if left < shortestPause {
		return 0
	}
	return left
}

// take returns the batch, and starts the next.
func (g *gatherer) take(now time.Time) []*delivery {
	if age := now.Sub(g.spanStart); age > crowdSpan {
		g.spanStart, g.lastCrowd = now, len(g.crowd)
		if age > 2*crowdSpan {
			g.lastCrowd = 0
		}
		clear(g.crowd)
	}
	for job := range g.byJob {
		g.crowd[job] = true
	}
	batch := g.deliveries
	g.deliveries, g.taken = nil, now
	clear(g.byJob)
	return batch
}
