package robust

import (
	"fmt"
	"testing"

	"github.com/ranq/ranq/algo/internal/sim/noisy"
)

// BenchmarkQuestion runs a job as a worker does: it proposes after every answer.
func BenchmarkQuestion(b *testing.B) {
	for _, items := range []int{1_000, 10_000, 100_000} {
		b.Run(fmt.Sprint(items), func(b *testing.B) {
			questions := 0
			for b.Loop() {
				rng := seeded(1)
				p, judge := New(whole(items, rng)), noisy.Model{Noise: 0.3}.Judge(noisy.Scores(items, rng), rng)
				open := p.Propose(0)
				for ; !p.Done(); questions++ {
					for _, pair := range p.Propose(16 - len(open)) {
						p.Open(pair)
						open = append(open, pair)
					}
					p.Apply(judge.Ask(open[0], rng))
					open = open[1:]
				}
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(questions), "ns/question")
		})
	}
}
