package sim

import (
	"math"
	"slices"
)

// Family is a kind of known comparisons whose T has a formula.
type Family struct {
	Name string
	// Make returns a case of about that many items.
	Make func(items int, seed uint64) Case
}

// Families returns the standard families. Of 1,000 items, "1% loose" is a chain
// of 990 and 10 others, "tiers" is 20 tiers of 50, and "grid" is 32 by 32.
func Families() []Family {
	return []Family{
		{"nothing known", Unknown},
		{"2 lists", func(n int, seed uint64) Case { return Lists(n, split(n, 2), seed) }},
		{"10 lists", func(n int, seed uint64) Case { return Lists(n, split(n, 10), seed) }},
		{"1% loose", func(n int, seed uint64) Case { return Lists(n, []int{n - (n+99)/100}, seed) }},
		{"10% loose", func(n int, seed uint64) Case { return Lists(n, []int{n - (n+9)/10}, seed) }},
		{"tiers", func(n int, seed uint64) Case { return Tiers(split(n, max(2, n/50)), seed) }},
		{"tree", Tree},
		{"grid", func(n int, seed uint64) Case {
			side := int(math.Round(math.Sqrt(float64(n))))
			return Grid(side, side, seed)
		}},
	}
}

// split returns nearly equal parts that add up to n.
func split(n, parts int) []int {
	sizes := make([]int, parts)
	for i := range sizes {
		sizes[i] = (n + i) / parts
	}
	return sizes
}

// Unknown returns a case with nothing known.
func Unknown(items int, seed uint64) Case { return Lists(items, nil, seed) }

// Lists returns a case with sorted lists of the given lengths. The other items are loose.
func Lists(items int, lengths []int, seed uint64) Case {
	b := newBuilder(items, seed)
	ranks, log2T := b.rng.Perm(items), Log2Factorial(items)
	for _, length := range lengths {
		slices.Sort(ranks[:length])
		for i := 1; i < length; i++ {
			b.arc(ranks[i-1], ranks[i])
		}
		ranks, log2T = ranks[length:], log2T-Log2Factorial(length)
	}
	return b.finish(log2T)
}

// Tiers returns a case in which every item of a tier beats every item of the next.
func Tiers(sizes []int, seed uint64) Case {
	items := 0
	for _, size := range sizes {
		items += size
	}
	b := newBuilder(items, seed)
	above, start, log2T := 0, 0, 0.0
	for _, size := range sizes {
		for better := above; better < start; better++ {
			for worse := start; worse < start+size; worse++ {
				b.arc(better, worse)
			}
		}
		above, start, log2T = start, start+size, log2T+Log2Factorial(size)
	}
	return b.finish(log2T)
}

// Tree returns a case in which each item but the best is known to lose to one
// other: a random recursive tree. Given its shape, the order in which it grew
// is uniform among those that it allows.
func Tree(items int, seed uint64) Case {
	b := newBuilder(items, seed)
	below, log2T := make([]int, items), Log2Factorial(items)
	for rank := items - 1; rank >= 0; rank-- {
		log2T -= math.Log2(float64(below[rank] + 1))
		if rank > 0 {
			parent := b.rng.IntN(rank)
			b.arc(parent, rank)
			below[parent] += below[rank] + 1
		}
	}
	return b.finish(log2T)
}

// Grid returns a case in which each cell beats the next in its row and in its column.
func Grid(rows, columns int, seed uint64) Case {
	b := newBuilder(rows*columns, seed)
	rank, log2T := b.hookWalk(rows, columns), Log2Factorial(rows*columns)
	for cell := range rank {
		row, column := cell/columns, cell%columns
		log2T -= math.Log2(float64(rows - row + columns - column - 1))
		if column+1 < columns {
			b.arc(rank[cell], rank[cell+1])
		}
		if row+1 < rows {
			b.arc(rank[cell], rank[cell+columns])
		}
	}
	return b.finish(log2T)
}

// hookWalk ranks the cells uniformly. The worst cell left is the corner at which
// a walk ends that starts anywhere and keeps jumping to a random cell of its hook.
func (b *builder) hookWalk(rows, columns int) []int {
	rank := make([]int, rows*columns)
	width, height := slices.Repeat([]int{columns}, rows), slices.Repeat([]int{rows}, columns)
	for worst := len(rank) - 1; worst >= 0; worst-- {
		row, column := b.rng.IntN(height[0]), b.rng.IntN(width[0])
		for column >= width[row] {
			row, column = b.rng.IntN(height[0]), b.rng.IntN(width[0])
		}
		for {
			arm, leg := width[row]-column-1, height[column]-row-1
			if arm+leg == 0 {
				break
			}
			if jump := 1 + b.rng.IntN(arm+leg); jump <= arm {
				column += jump
			} else {
				row += jump - arm
			}
		}
		rank[row*columns+column] = worst
		width[row]--
		height[column]--
	}
	return rank
}
