package jobstate

import (
	"math"
	"testing"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

func TestNoWindowIsWiderThanMaxOpen(t *testing.T) {
	t.Parallel()
	for _, parallel := range []int{-1, math.MaxInt} {
		// This planner's first round has every two neighbours.
		settings := jobstore.Settings{Items: MaxOpen/2 + 10, Algorithm: "adaptive", Parallel: parallel, BothOrders: true}
		job := must(New(settings, jobstore.Known{}, 0, nil))
		questions, round := job.Propose(jobstore.Limits{})
		if len(questions) != MaxOpen {
			t.Fatalf("parallel %d opens %d questions; want %d", parallel, len(questions), MaxOpen)
		}
		// A stored job may have more.
		questions = append(questions, jobstore.Question{Key: ids.Key{A: 0, B: 2, Serial: MaxOpen}})
		for _, asked := range questions {
			job.ask(asked, round)
		}
		for answered, want := range []int{0, 0, 1} {
			if more, _ := job.Propose(jobstore.Limits{}); len(more) != want {
				t.Errorf("with %d questions open it asks %d; want %d", len(job.open), len(more), want)
			}
			job.reply(jobstore.Event{Question: questions[answered].Key, Winner: oracle.Tie})
		}
	}
}
