package paper

import (
	"slices"

	"github.com/ranq/ranq/algo/internal/dag"
)

// The number of pairing passes in a delete-min tells the two heaps apart.
const (
	pairingHeap       = 1
	doublePairingHeap = 2
)

// heap is a pairing heap whose links are duels. It links nothing until its best
// item is needed. New items first play a knock-out among themselves, which takes
// as many links as inserting them one by one and leaves a far shallower tree.
type heap struct {
	// An item's children run from child through sibling, the latest loser first.
	child, sibling []int32
	// roots are the children of the item last deleted, as far as they are still unlinked.
	roots []int32
	// fresh are the new items that have not yet lost.
	fresh []int32
	// passesLeft of the passes pairing passes are still due on roots, before the assembly pass.
	passes, passesLeft int
}

func newHeap(items, passes int) *heap {
	empty := slices.Repeat([]int32{none}, items)
	return &heap{child: empty, sibling: slices.Clone(empty), passes: passes}
}

func (h *heap) insert(item int32) { h.fresh = append(h.fresh, item) }

// trees counts the trees. The best item is known once there is only one.
func (h *heap) trees() int { return len(h.roots) + len(h.fresh) }

// best returns the root of the only tree.
func (h *heap) best() int32 {
	if len(h.roots) == 0 {
		return h.fresh[0]
	}
	return h.roots[0]
}

// deleteBest removes and returns the root of the only tree.
func (h *heap) deleteBest() int32 {
	best := h.best()
	h.roots, h.fresh, h.passesLeft = h.roots[:0], h.fresh[:0], h.passes
	for c := h.child[best]; c != none; c = h.sibling[c] {
		h.roots = append(h.roots, c)
	}
	h.child[best] = none
	return best
}

// links appends the links that can be made now. There must be two trees or more.
func (h *heap) links(batch []duel) []duel {
	if len(h.roots) <= 1 && len(h.fresh) == 1 {
		h.roots, h.fresh = append(h.roots, h.fresh[0]), h.fresh[:0]
	}
	return pairUp(pairUp(batch, h.roots[h.resting():]), h.fresh)
}

// resting counts the first roots, which sit out while the assembly pass links the last two.
func (h *heap) resting() int {
	if h.passesLeft > 0 {
		return 0
	}
	return max(0, len(h.roots)-2)
}

func pairUp(batch []duel, roots []int32) []duel {
	for i := 1; i < len(roots); i += 2 {
		batch = append(batch, duel{a: roots[i-1], b: roots[i]})
	}
	return batch
}

// link makes the links that links returned, now decided.
func (h *heap) link(batch []duel) {
	resting := h.resting()
	playing := h.roots[resting:]
	h.roots = h.roots[:resting+h.keepWinners(playing, batch)]
	h.fresh = h.fresh[:h.keepWinners(h.fresh, batch[len(playing)/2:])]
	h.passesLeft = max(0, h.passesLeft-1)
}

// keepWinners links the roots in pairs, moves those that remain to the front, and counts them.
func (h *heap) keepWinners(roots []int32, batch []duel) int {
	pairs := len(roots) / 2
	for i, d := range batch[:pairs] {
		arc := d.arc()
		h.sibling[arc.Worse], h.child[arc.Better] = h.child[arc.Better], arc.Worse
		roots[i] = arc.Better
	}
	return pairs + copy(roots[pairs:], roots[2*pairs:])
}

// arcs lists every link that stands.
func (h *heap) arcs() []dag.Arc {
	var arcs []dag.Arc
	for parent, c := range h.child {
		for ; c != none; c = h.sibling[c] {
			arcs = append(arcs, dag.Arc{Better: int32(parent), Worse: c})
		}
	}
	return arcs
}
