package scheduler

import (
	"time"

	"github.com/ranq/ranq/oracle"
)

// The limits of a Spec. Sizes are of the JSON.
const (
	MaxItems = 1_000_000
	// MaxKnown bounds Known and PriorAnswers, each.
	MaxKnown = 5_000_000
	// MaxItemBytes bounds an item's id, text, image and fields together, before encoding.
	MaxItemBytes      = 320 << 10
	MaxCriterionBytes = 64 << 10
	// MaxQuestionBytes bounds the criterion and the two largest items together,
	// so that every question fits a NATS message of the default size.
	MaxQuestionBytes = 1<<20 - 2<<10
	MaxJobBytes      = 320 << 20
)

// Defaults of a Spec.
const (
	DefaultOracle   = "default"
	DefaultParallel = 16
)

// Item is a thing to rank.
type Item = oracle.Item

// Spec describes a job. Only Items is required.
type Spec struct {
	// ID makes a submit idempotent. It may have up to 128 letters, digits, - and _.
	// If it is empty the job gets a random one.
	ID string `json:"id,omitempty"`
	// Criterion says what "better" means.
	Criterion string `json:"criterion,omitempty"`
	// Oracle names the topic of the job's questions, in the same characters as ID.
	Oracle string `json:"oracle,omitempty"`
	// Items need ids that differ. One with no text, image or fields is shown as its id.
	Items []Item `json:"items"`
	// Known are comparisons that need not be asked.
	Known []Comparison `json:"known,omitempty"`
	// PriorAnswers are earlier answers of this job's judge, oldest first. Unlike
	// Known, one that closes a cycle is set aside, and they never change which
	// planner "auto" picks. They count towards robust's budget, and no other.
	PriorAnswers []Comparison `json:"prior_answers,omitempty"`
	// Top asks for only the best so many, in order.
	Top int `json:"top,omitempty"`
	// Algorithm is auto (the default), balanced, robust, heapsort, lookahead, insertion or adaptive.
	Algorithm string `json:"algorithm,omitempty"`
	// Parallel is the most questions open at once; -1 is no limit.
	Parallel int `json:"parallel,omitempty"`
	// Budget is the most questions to ask. With 0, robust sets its own, and the others have none.
	Budget int `json:"budget,omitempty"`
	// BothOrders asks each pair both ways round. A disagreement is a tie.
	BothOrders bool `json:"both_orders,omitempty"`
	// Seed decides all randomness.
	Seed int64 `json:"seed,omitempty"`
	// Deadline, if set, is when an unfinished job fails, with its best order so far.
	Deadline time.Time `json:"deadline,omitzero"`
}

// Comparison says that one item is better than another, or that they are equal.
type Comparison struct {
	Winner string `json:"winner"`
	Loser  string `json:"loser"`
	Tie    bool   `json:"tie,omitempty"`
	// First, in a prior answer, may name the item that the judge was shown first.
	// A job with BothOrders then asks the other order only.
	First string `json:"first,omitempty"`
}
