//go:build unix

package faults

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// meddler names the judge on answers that must never count.
const meddler = "meddler"

var malformed = []string{``, `{`, `"a"`, `[]`, `{"winner":"both"}`, `{"winner":1}`, `{"judge":"meddler"}`, "\xff\x00"}

func verdict(id ids.Question, winner oracle.Winner) string {
	return fmt.Sprintf(`{"id":%q,"winner":%q,"judge":%q}`, id, winner, meddler)
}

// send may fail, since NATS may be down.
func (r *rig) send(id, body string) { _ = r.NATS.Publish("ranq.answers."+id, []byte(body)) }

// meddle sends answers that must change nothing, until ctx ends.
func (r *rig) meddle(ctx context.Context) error {
	random := rand.New(rand.NewPCG(*seed, 2))
	for ; ctx.Err() == nil; time.Sleep(100 * time.Millisecond) {
		r.meddleOnce(ctx, random)
	}
	return nil
}

func (r *rig) meddleOnce(ctx context.Context, random *rand.Rand) {
	r.meddling.Lock()
	defer r.meddling.Unlock()
	jobs := r.allJobs()
	job := jobs[random.IntN(len(jobs))]
	seen, err := r.Dispatcher.Store.Inspect(ctx, job.ID)
	if err != nil {
		return
	}
	winner := []oracle.Winner{oracle.A, oracle.B, oracle.Tie}[random.IntN(3)]
	answer := func(id ids.Question) { r.send(id.String(), verdict(id, winner)) }

	// Late repeats, most of which contradict the first answer.
	entries, _ := r.Dispatcher.Store.Log(ctx, job.ID, 0, jobstore.LogPage)
	for range min(len(entries), 3) {
		if event, _ := jobstore.ParseEvent(entries[random.IntN(len(entries))], len(job.Items)); event.Verdict() {
			answer(ids.Question{Submission: seen.Submission, Key: event.Question})
		}
	}
	for key := range seen.Tickets {
		switch id := (ids.Question{Submission: seen.Submission, Key: key}); random.IntN(8) {
		case 0:
			r.send(id.String(), malformed[random.IntN(len(malformed))])
		case 1:
			r.send("nonsense", malformed[random.IntN(len(malformed))])
		case 2:
			id.Job = "unknown"
			answer(id)
		case 3:
			id.Mark = "earlier"
			answer(id)
		case 4:
			id.Key.Serial += 1 << 20
			answer(id)
		}
		break
	}
}

// answerTheDead answers the questions of a cancelled job, which must keep the
// answers, and of a deleted one, which must not come back.
func (r *rig) answerTheDead() func() {
	ctx, cancelled, deleted := r.t.Context(), r.idleJob(), r.idleJob()
	_, err := r.Client.Cancel(ctx, cancelled.Job)
	testkit.Must(r.t, err)
	testkit.Must(r.t, r.Client.Delete(ctx, deleted.Job))
	for _, job := range []jobstore.Inspection{deleted, cancelled} {
		for key := range job.Tickets {
			id := ids.Question{Submission: job.Submission, Key: key}
			testkit.Must(r.t, r.Dispatcher.Streams.Answer(ctx, id.String(), []byte(verdict(id, oracle.A))))
		}
	}
	return func() {
		r.within(r.limit, func() string {
			status, err := r.Client.Get(ctx, cancelled.Job)
			return unless(status.State == scheduler.Cancelled && status.Stats.Answers == len(cancelled.Tickets) && r.queued(cancelled) == 0,
				"the cancelled job is %+v, %v; want %d answers, and nothing queued", status, err, len(cancelled.Tickets))
		})
		testkit.Must(r.t, r.Client.Delete(ctx, cancelled.Job))
	}
}
