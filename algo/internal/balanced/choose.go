package balanced

import (
	"math"

	"github.com/ranq/ranq/algo/internal/plan"
)

// chooser picks questions that are near even, and that tell little about one another.
type chooser struct {
	*model
	spots      []spot
	candidates []candidate
	ranked     []candidate
	// The links of which v is the worse end start at spots[v].lastLink, and go on through earlierLink.
	earlierLink []int32
	stack       []ripple
}

// spot is what the chooser knows about one place.
type spot struct {
	mean, variance float64
	// pending is the share of the variance on which open and chosen questions bear.
	pending float64
	// evenest is the least skew of its candidates.
	evenest  float64
	lastLink int32
	visit    int32
}

// candidate is two places whose order is unknown.
type candidate struct {
	v, w int32
	// skew is the square of the gap between the means, in deviations.
	skew   float32
	bucket int32
}

type ripple struct {
	place int32
	share float64
}

// choose appends at most limit questions about the first contenders places, best first.
func (c *chooser) choose(chosen, open []plan.Pair, contenders, limit int) []plan.Pair {
	c.survey()
	c.nominate(int32(contenders))
	visit := int32(0)
	for _, pair := range open {
		if v, w := c.place[pair.A], c.place[pair.B]; v >= 0 && w >= 0 && !c.comparable(v, w) {
			visit++
			c.claim(v, w, visit)
		}
	}
	for _, q := range c.ranked {
		if len(chosen) == limit {
			break
		}
		a, b := &c.spots[q.v], &c.spots[q.w]
		variance := a.variance + b.variance
		pending := (a.pending*a.variance + b.pending*b.variance) / variance
		regret := float64(q.skew) - (a.evenest*a.variance+b.evenest*b.variance)/variance
		if visit > 0 && pending/pendingMax+regret/regretMax > 1 {
			continue
		}
		visit++
		c.claim(q.v, q.w, visit)
		if a.variance < b.variance {
			q.v, q.w = q.w, q.v
		}
		chosen = append(chosen, plan.Pair{A: int(c.order[q.v]), B: int(c.order[q.w])})
	}
	return chosen
}

func (c *chooser) survey() {
	c.spots, c.earlierLink = resized(c.spots, len(c.order)), resized(c.earlierLink, len(c.links))
	for v, belief := range c.beliefs {
		variance := 1 / belief.precision
		c.spots[v] = spot{mean: belief.pull * variance, variance: variance, evenest: math.MaxFloat32, lastLink: -1}
	}
	for i := range c.links {
		last := &c.spots[c.links[i].worse].lastLink
		c.earlierLink[i], *last = *last, int32(i)
	}
}

// nominate ranks the questions between each contender and its next few rivals.
func (c *chooser) nominate(contenders int32) {
	const buckets = 512
	var starts [buckets + 1]int32
	c.candidates = c.candidates[:0]
	// A stretch is a run of places that has no rival outside it.
	var stretchStart, stretchEnd int32
	for v := range contenders {
		if v > stretchEnd {
			stretchStart = v
		}
		a, lateness := &c.spots[v], leanToTop*float64(stretchStart)/float64(contenders)
		for w, count := c.nextRival(v, v), 0; w < contenders && count < rivals; w, count = c.nextRival(v, w), count+1 {
			b := &c.spots[w]
			variance := a.variance + b.variance
			skew := (a.mean - b.mean) * (a.mean - b.mean) / variance
			if !(skew < 100) {
				skew = 100
			}
			if skew < a.evenest {
				a.evenest = skew
			}
			if skew < b.evenest {
				b.evenest = skew
			}
			cost := math.Sqrt(skew) + leanToDoubt*(1-roughLog2(variance)) + lateness
			stretchEnd = max(stretchEnd, w)
			bucket := min(max(int32(cost*buckets/2), 0), buckets-1)
			starts[bucket+1]++
			c.candidates = append(c.candidates, candidate{v, w, float32(skew), bucket})
		}
	}
	for i := range buckets {
		starts[i+1] += starts[i]
	}
	c.ranked = resized(c.ranked, len(c.candidates))
	for _, q := range c.candidates {
		c.ranked[starts[q.bucket]] = q
		starts[q.bucket]++
	}
}

// roughLog2 is within 0.1 of log2 x.
func roughLog2(x float64) float64 { return float64(math.Float64bits(x))/(1<<52) - 1023 }

// claim notes that a question bears on its two items, and on those tied closely to them.
func (c *chooser) claim(v, w, visit int32) {
	share := c.spots[v].variance / (c.spots[v].variance + c.spots[w].variance)
	c.spread(ripple{v, share}, w, visit)
	c.spread(ripple{w, 1 - share}, v, visit)
}

// spread follows links from one end of a question while the correlation lasts.
// It stops at an item whose order with the other end is known: that moves with both.
func (c *chooser) spread(start ripple, rival, visit int32) {
	c.spots[start.place].visit = visit
	for c.stack = append(c.stack[:0], start); len(c.stack) > 0; {
		at := c.stack[len(c.stack)-1]
		c.stack = c.stack[:len(c.stack)-1]
		c.spots[at.place].pending += at.share
		follow := func(k *link, next int32) {
			if c.spots[next].visit == visit {
				return
			}
			if share := at.share * c.correlation(k); share > faint && !c.comparable(next, rival) {
				c.spots[next].visit = visit
				c.stack = append(c.stack, ripple{next, share})
			}
		}
		for i := c.first[at.place]; i < c.first[at.place+1]; i++ {
			follow(&c.links[i], c.links[i].worse)
		}
		for i := c.spots[at.place].lastLink; i >= 0; i = c.earlierLink[i] {
			follow(&c.links[i], c.links[i].better)
		}
	}
}
