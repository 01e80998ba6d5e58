package paper

import (
	"math"

	"github.com/ranq/ranq/algo/internal/codec"
	"github.com/ranq/ranq/algo/internal/dag"
	"github.com/ranq/ranq/algo/internal/plan"
)

// NewHeapsort returns topological heapsort, which asks O(n + log T) questions.
// Like the other constructors here, it fails only with a *dag.CycleError.
func NewHeapsort(p plan.Problem) (plan.Planner, error) { return start(p, plainHeapsort) }

// NewLookahead returns topological heapsort with lookahead, which asks O(log T) questions.
func NewLookahead(p plan.Problem) (plan.Planner, error) { return start(p, withLookahead) }

// DecodeHeapsort restores a planner of NewHeapsort. Like that of the other
// decoders here, its result is of no use if the reader has failed.
func DecodeHeapsort(r *codec.Reader) plan.Planner { return decode(r, plainHeapsort) }

// DecodeLookahead restores a planner of NewLookahead.
func DecodeLookahead(r *codec.Reader) plan.Planner { return decode(r, withLookahead) }

func plainHeapsort(g *dag.Graph, top int) machine {
	return newHeapsort(g, top, bottlenecks{has: make([]bool, g.Items())})
}

func withLookahead(g *dag.Graph, top int) machine {
	return newHeapsort(g, top, findBottlenecks(g, top))
}

// heapsort is a topological sort that keeps its sources in a heap. Bottlenecks
// stay out of the heap, and are merged with its output a chunk at a time.
type heapsort struct {
	graph *dag.Graph
	top   int
	heap  *heap
	order []int
	// waiting counts each item's unsettled betters; for a bottleneck, only those
	// that are not bottlenecks.
	waiting []int32

	bottlenecks bottlenecks
	// The chunk's unsettled bottlenecks run from index first to end. Those from
	// blocked on wait for the heap, so they lose to its best item.
	first, blocked, end int
	// While searching, search places the heap's best item in the chunk.
	searching bool
	search    search

	duelsPerItem float64
}

func newHeapsort(g *dag.Graph, top int, b bottlenecks) *heapsort {
	passes := pairingHeap
	if top < g.Items() {
		passes = doublePairingHeap // its bound ignores the items that are never deleted
	}
	h := &heapsort{
		graph: g, top: top, heap: newHeap(g.Items(), passes), order: make([]int, 0, top),
		waiting: g.InDegrees(), bottlenecks: b, end: b.chunkEnd(0),
		duelsPerItem: guessDuelsPerItem(g, top, len(b.items)),
	}
	for _, v := range b.items {
		for _, w := range g.Worse(int(v)) {
			if b.has[w] {
				h.waiting[w]--
			}
		}
	}
	for v, count := range h.waiting {
		if count == 0 && !b.has[v] {
			h.heap.insert(int32(v))
		}
	}
	return h
}

func (h *heapsort) next(batch []duel) []duel {
	for len(h.order) < h.top {
		switch {
		case h.heap.trees() > 1:
			return h.heap.links(batch)
		case h.heap.trees() == 0:
			h.settleBottlenecks(h.end)
		case !h.searching:
			h.startSearch()
		case h.search.found():
			h.searching = false
			h.settle(h.heap.deleteBest())
		default:
			return append(batch, duel{a: h.heap.best(), b: h.bottlenecks.items[h.probe()]})
		}
	}
	return batch
}

func (h *heapsort) startSearch() {
	h.blocked = max(h.blocked, h.first)
	for h.blocked < h.end && h.waiting[h.bottlenecks.items[h.blocked]] == 0 {
		h.blocked++
	}
	h.searching, h.search = true, newSearch(h.first, h.blocked)
}

// probe follows the paper's three cases: the heap's best item is compared with
// the chunk's first bottleneck, then with its last, and only then searched for.
func (h *heapsort) probe() int {
	if h.search.low > h.search.first && h.search.high == h.end {
		return h.end - 1
	}
	return h.search.probe()
}

func (h *heapsort) resolve(batch []duel) {
	if !h.searching {
		h.heap.link(batch)
		return
	}
	h.search.narrow(h.probe(), batch[0].aWins)
	h.settleBottlenecks(h.search.low)
}

// settleBottlenecks settles the chunk up to index stop, and takes up the next
// chunk if that empties it. Only a chunk's last bottleneck can add to the heap.
func (h *heapsort) settleBottlenecks(stop int) {
	for ; h.first < stop; h.first++ {
		h.settle(h.bottlenecks.items[h.first])
	}
	if h.first == h.end {
		h.searching, h.end = false, h.bottlenecks.chunkEnd(h.first)
	}
}

func (h *heapsort) settle(v int32) {
	if len(h.order) == h.top {
		return
	}
	h.order = append(h.order, int(v))
	isBottleneck := h.bottlenecks.has
	for _, w := range h.graph.Worse(int(v)) {
		if isBottleneck[v] && isBottleneck[w] {
			continue
		}
		if h.waiting[w]--; h.waiting[w] == 0 && !isBottleneck[w] {
			h.heap.insert(w)
		}
	}
}

func (h *heapsort) settled() []int { return h.order }
func (h *heapsort) setAside() int  { return 0 }

func (h *heapsort) learnt() []dag.Arc {
	arcs := h.heap.arcs()
	if h.searching && h.search.high < h.end {
		arcs = append(arcs, dag.Arc{Better: h.heap.best(), Worse: h.bottlenecks.items[h.search.high]})
	}
	return arcs
}

func (h *heapsort) remaining() int {
	return len(h.heap.fresh) + int(h.duelsPerItem*float64(h.top-len(h.order)-1))
}

// guessDuelsPerItem takes the heap to be as large as an item's level is wide,
// and the other items to fall evenly among the bottlenecks.
func guessDuelsPerItem(g *dag.Graph, top, bottlenecks int) float64 {
	levels, widths := levelsAndWidths(g)
	others := float64(max(1, top-bottlenecks))
	duels := 2 * others * math.Log2(1+float64(bottlenecks)/others)
	for _, v := range g.Order()[:top] {
		duels += 1.1 * math.Log2(float64(widths[levels[v]]))
	}
	return duels / float64(max(1, top))
}

// CountLookahead returns how many questions lookahead asks to find the best top
// items of an order that the graph allows.
func CountLookahead(g *dag.Graph, top int, order []int32) (questions int) {
	m, place := withLookahead(g, top), dag.Places(order)
	for batch := m.next(nil); len(batch) > 0; batch = m.next(batch[:0]) {
		for i := range batch {
			d := &batch[i]
			d.decided, d.aWins = true, place[d.a] < place[d.b]
		}
		m.resolve(batch)
		questions += len(batch)
	}
	return questions
}

// LookaheadOn returns lookahead for the best top items of a graph.
func LookaheadOn(g *dag.Graph, top int) plan.Planner {
	p := newPlanner(g, top, withLookahead)
	p.advance()
	return p
}
