package dag

// line is a list of items that tells in constant time which of two comes first:
// the one with the lower label. Two further nodes stand at its ends.
type line struct {
	label      []int64
	prev, next []int32
	head, tail int32
}

func newLine(order []int32) *line {
	n := len(order)
	l := &line{make([]int64, n+2), make([]int32, n+2), make([]int32, n+2), int32(n), int32(n + 1)}
	l.label[l.tail] = 1 << 62
	l.next[l.head], l.prev[l.tail] = l.tail, l.head
	l.insertAfter(l.head, order)
	return l
}

func (l *line) remove(v int32) {
	l.next[l.prev[v]], l.prev[l.next[v]] = l.next[v], l.prev[v]
}

// insertAfter links items in after low, and spreads out the labels of the
// smallest stretch around them whose width exceeds the square of its count.
func (l *line) insertAfter(low int32, items []int32) {
	high, last := l.next[low], low
	for _, v := range items {
		l.next[last], l.prev[v] = v, last
		last = v
	}
	l.next[last], l.prev[high] = high, last

	gaps := int64(len(items) + 1)
	for l.label[high]-l.label[low] < gaps*gaps {
		if low != l.head {
			low, gaps = l.prev[low], gaps+1
		}
		if high != l.tail {
			high, gaps = l.next[high], gaps+1
		}
	}
	step := (l.label[high] - l.label[low]) / gaps
	for v := l.next[low]; v != high; v = l.next[v] {
		l.label[v] = l.label[l.prev[v]] + step
	}
}
