package paper

import (
	"slices"
	"sort"
)

// list is a sequence of items that is quick to index, to search by item, and to
// insert into. It is cut into blocks, so that an insertion moves one block's items.
type list struct {
	blocks []*block
	// home and offset say where each item is; home is nil for one not in the list.
	home   []*block
	offset []int32
	length int
}

type block struct {
	// start is the index in the list of the block's first item.
	start int
	items []int32
}

const blockSizeMax = 1024

func newList(items int) *list {
	return &list{blocks: []*block{{}}, home: make([]*block, items), offset: make([]int32, items)}
}

func (l *list) has(item int32) bool  { return l.home[item] != nil }
func (l *list) index(item int32) int { return l.home[item].start + int(l.offset[item]) }

func (l *list) at(index int) int32 {
	b := l.blocks[l.blockOf(index)]
	return b.items[index-b.start]
}

func (l *list) blockOf(index int) int {
	return sort.Search(len(l.blocks), func(i int) bool { return l.blocks[i].start > index }) - 1
}

func (l *list) insert(index int, item int32) {
	i := l.blockOf(index)
	b := l.blocks[i]
	b.items = slices.Insert(b.items, index-b.start, item)
	l.house(b, index-b.start)
	l.length++
	for _, later := range l.blocks[i+1:] {
		later.start++
	}
	if len(b.items) == blockSizeMax {
		const half = blockSizeMax / 2
		second := &block{b.start + half, slices.Clone(b.items[half:])}
		b.items, l.blocks = b.items[:half], slices.Insert(l.blocks, i+1, second)
		l.house(second, 0)
	}
}

// house notes where a block's items are, from an offset on.
func (l *list) house(b *block, from int) {
	for i := from; i < len(b.items); i++ {
		if item := b.items[i]; l.home[item] != b {
			l.home[item] = b
		}
		l.offset[b.items[i]] = int32(i)
	}
}
