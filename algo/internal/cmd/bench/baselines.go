package main

import (
	"math/big"
	"slices"
	"sort"

	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/plan"
	"github.com/ranq/ranq/algo/internal/sim"
)

// baselines are the sorts that other tools use. To be fair to them, they pay
// nothing for a pair that is known, implied by the known, or already answered.
func baselines() []method {
	return []method{
		baseline("merge sort", (*referee).mergeSort),
		baseline("binary insertion", (*referee).binaryInsertion),
		baseline("binary heap", (*referee).binaryHeap),
		baseline("batched quickselect", (*referee).quickselect),
	}
}

func baseline(name string, best func(r *referee, items []int, top int) (order []int, rounds int)) method {
	return method{name, func(c sim.Case, top int) ([]int, sim.Result, error) {
		r, err := newReferee(c)
		if err != nil {
			return nil, sim.Result{}, err
		}
		order, rounds := best(r, sim.Rand(^c.Seed).Perm(c.Items), top)
		return order, sim.Result{Questions: r.questions, Rounds: rounds}, nil
	}}
}

// referee answers a baseline's comparisons, and counts those that need the judge.
type referee struct {
	judge sim.Judge
	// worse has, for each item, a bit for each that it is known to beat.
	worse     []big.Int
	questions int
}

func newReferee(c sim.Case) (*referee, error) {
	g, err := dag.New(c.Items, c.Known)
	if err != nil {
		return nil, err
	}
	r := &referee{judge: c.Judge(), worse: make([]big.Int, c.Items)}
	for _, v := range slices.Backward(g.Order()) {
		set := &r.worse[v]
		for _, w := range g.Worse(int(v)) {
			set.Or(set, &r.worse[w]).SetBit(set, int(w), 1)
		}
	}
	return r, nil
}

func (r *referee) beats(a, b int) bool {
	if r.worse[a].Bit(b) == 0 && r.worse[b].Bit(a) == 0 {
		answer := r.judge(plan.Pair{A: a, B: b})
		set := &r.worse[answer.Winner]
		set.SetBit(set, answer.Loser, 1)
		r.questions++
	}
	return r.worse[a].Bit(b) == 1
}

// mergeSort sorts its halves at the same time, and stops each merge at top items.
func (r *referee) mergeSort(items []int, top int) (order []int, rounds int) {
	if len(items) < 2 {
		return items, 0
	}
	left, leftRounds := r.mergeSort(items[:len(items)/2], top)
	right, rightRounds := r.mergeSort(items[len(items)/2:], top)
	before := r.questions
	for len(order) < min(top, len(items)) {
		if len(right) == 0 || len(left) > 0 && r.beats(left[0], right[0]) {
			order, left = append(order, left[0]), left[1:]
		} else {
			order, right = append(order, right[0]), right[1:]
		}
	}
	return order, max(leftRounds, rightRounds) + r.questions - before
}

// binaryInsertion keeps only the best top so far, and tries the last of them first.
func (r *referee) binaryInsertion(items []int, top int) (order []int, rounds int) {
	for _, item := range items {
		if len(order) == top {
			if r.beats(order[top-1], item) {
				continue
			}
			order = order[:top-1]
		}
		order = slices.Insert(order, sort.Search(len(order), func(i int) bool { return r.beats(item, order[i]) }), item)
	}
	return order, r.questions
}

func (r *referee) binaryHeap(heap []int, top int) (order []int, rounds int) {
	for i := len(heap)/2 - 1; i >= 0; i-- {
		r.siftDown(heap, i)
	}
	for order = []int{heap[0]}; len(order) < top; order = append(order, heap[0]) {
		heap[0] = heap[len(heap)-1]
		heap = heap[:len(heap)-1]
		r.siftDown(heap, 0)
	}
	return order, r.questions
}

func (r *referee) siftDown(heap []int, i int) {
	for child := 2*i + 1; child < len(heap); i, child = child, 2*child+1 {
		if child+1 < len(heap) && r.beats(heap[child+1], heap[child]) {
			child++
		}
		if r.beats(heap[i], heap[child]) {
			return
		}
		heap[i], heap[child] = heap[child], heap[i]
	}
}

// quickselect compares all items with a pivot in one round, and then works on both sides at once.
func (r *referee) quickselect(items []int, top int) (order []int, rounds int) {
	if len(items) == 0 || top <= 0 {
		return nil, 0
	}
	var above, below []int
	before := r.questions
	for _, item := range items[1:] {
		if r.beats(item, items[0]) {
			above = append(above, item)
		} else {
			below = append(below, item)
		}
	}
	rounds = min(1, r.questions-before)
	below, belowRounds := r.quickselect(below, top-len(above)-1)
	above, aboveRounds := r.quickselect(above, top)
	order = slices.Concat(above, items[:1], below)
	return order[:min(top, len(order))], rounds + max(aboveRounds, belowRounds)
}
