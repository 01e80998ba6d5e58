// Package plan holds the contract that every planner keeps, and its words.
// Items are numbered from 0 in input order.
package plan

import "github.com/ranq/ranq/algo/internal/codec"

// Pair is two different items.
type Pair struct{ A, B int }

// Sorted returns the pair with its earlier item first, for use as a key.
func (p Pair) Sorted() Pair { return Pair{min(p.A, p.B), max(p.A, p.B)} }

// Comparison says that Winner is better than Loser, or that the two are equal.
type Comparison struct {
	Winner, Loser int
	Tie           bool
}

// Arc returns the two items as an exact order places them: a tie puts the
// earlier input item first.
func (c Comparison) Arc() (better, worse int) {
	if c.Tie && c.Loser < c.Winner {
		return c.Loser, c.Winner
	}
	return c.Winner, c.Loser
}

// Side says where an answer's Winner was shown to the judge.
type Side int8

// The sides. NoSide is for a verdict that merges both orders, or whose order is lost.
const (
	NoSide Side = iota
	ShownFirst
	ShownSecond
)

// Answer is a judge's verdict on a pair.
type Answer struct {
	Comparison
	Side Side
}

// Problem is what a planner starts from. Its indexes have been checked.
type Problem struct {
	Items int
	Known []Comparison
	// Prior are earlier answers of the same judge, oldest first.
	Prior []Answer
	// Top is how many of the best items are wanted, from 1 to Items.
	Top int
	// Parallel is the most questions that will be open at once; 0 is no limit.
	Parallel int
	// Budget is the most answers that robust uses, Prior included.
	Budget int
	Seed   uint64
}

// Planner is an algorithm as a state machine. Open and Apply are its only
// events. What is known and settled depends on those events alone: never on
// when Propose was called, nor on floating point.
type Planner interface {
	// Items counts the items.
	Items() int
	// Propose returns at most limit pairs worth asking now, none of them open.
	// It commits to nothing: the caller may open all, some or none. With no
	// open pair it returns at least one, unless Done.
	Propose(limit int) []Pair
	// Open notes that a pair has been asked. It may be any pair, even one that
	// is open, was never proposed, or has become needless.
	Open(Pair)
	// Apply takes an answer about any pair, open or not, and closes that pair.
	Apply(Answer)
	// Done reports that nothing more is needed, even if pairs are still open.
	Done() bool
	// Settled returns the best items whose ranks are final, at most Top. It
	// only grows, takes amortised constant time, and is the planner's own memory.
	Settled() []int
	// Order returns the best guess at the Top best items, starting with Settled.
	Order() []int
	// Remaining guesses how many more answers are needed, in amortised constant time.
	Remaining() int
	// SetAside counts the answers, Prior included, that closed a cycle.
	SetAside() int
	// Encode writes the whole state. Equal states give equal bytes.
	Encode(*codec.Writer)
}

// Score is what robust believes about one item.
type Score struct {
	// Value is the item's strength; higher is better.
	Value float64
	// Best and Worst bound the item's rank, from 1, with 90% confidence.
	Best, Worst int
}

// Fit is what robust believes about the items and the judge.
type Fit struct {
	// Scores is indexed by item.
	Scores []Score
	// Noise is the deviation of the judge's error, in units of Value, with its
	// random answers counted as the noise that would do the same harm.
	Noise float64
	// Lean is how much more often than half the item shown first wins between
	// equals, from -0.5 to 0.5.
	Lean float64
}

// Weigher is a planner that takes answers as evidence, and may repeat a pair.
type Weigher interface {
	Planner
	Fit() Fit
	// Askings counts the answers that it holds about a pair.
	Askings(Pair) int
}
