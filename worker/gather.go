package worker

import (
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

const (
	// A worker is crowded once so many jobs have had a reply within crowdSpan.
	crowdJobs = 50
	crowdSpan = time.Second
	// Each of them then puts pausePerJob between two batches, up to longestPause.
	pausePerJob  = 200 * time.Microsecond
	longestPause = 50 * time.Millisecond
	// fullBatch is how many replies are worth waiting for.
	fullBatch = 100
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
	// replies and lastReplies count the replies of the same two spans.
	replies, lastReplies int
	// taken is when the last batch was.
	spanStart, taken time.Time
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

// turnSpan starts a new span if the last is over.
func (g *gatherer) turnSpan(now time.Time) {
	if age := now.Sub(g.spanStart); age > crowdSpan {
		g.spanStart, g.lastCrowd, g.lastReplies, g.replies = now, len(g.crowd), g.replies, 0
		if age > 2*crowdSpan {
			g.lastCrowd, g.lastReplies = 0, 0
		}
		clear(g.crowd)
	}
}

// jobs counts those that have had a reply lately.
func (g *gatherer) jobs(now time.Time) int {
	g.turnSpan(now)
	return max(len(g.crowd), g.lastCrowd)
}

func (g *gatherer) crowded(now time.Time) bool { return g.jobs(now) >= crowdJobs }

// pause returns how much longer a crowd's replies should gather before the next batch is taken.
func (g *gatherer) pause(now time.Time) time.Duration {
	forJobs := time.Duration(g.jobs(now)) * pausePerJob
	untilFull := crowdSpan * fullBatch / time.Duration(max(g.replies, g.lastReplies, 1))
	return max(min(forJobs, untilFull, longestPause)-now.Sub(g.taken), 0)
}

// take returns the batch, and starts the next.
func (g *gatherer) take(now time.Time) []*delivery {
	g.turnSpan(now)
	for job, delivery := range g.byJob {
		g.crowd[job] = true
		g.replies += len(delivery.replies)
	}
	batch := g.deliveries
	g.deliveries, g.taken = nil, now
	clear(g.byJob)
	return batch
}
