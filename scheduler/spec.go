package scheduler

import (
	"time"

	"github.com/ranq/ranq/internal/core/jobstate"
	"github.com/ranq/ranq/oracle"
)

// The limits of a Spec. Sizes are of the JSON.
const (
	MaxItems = 1_000_000
	// MaxKnown bounds Known, PriorAnswers and PriorLists, each.
	MaxKnown = 5_000_000
	// MaxItemBytes bounds an item's id, text, image and fields together, before encoding.
	MaxItemBytes      = 320 << 10
	MaxCriterionBytes = 64 << 10
	// MaxQuestionBytes bounds the criterion and the two largest items together,
	// so that every question fits a NATS message of the default size.
	MaxQuestionBytes = jobstate.MaxQuestionBytes
	// MaxJobBytes bounds the items, and apart from them the Table.
	MaxJobBytes = 320 << 20
	// MaxListSize is the most items in one question.
	MaxListSize = 50
	// MaxMetadataBytes bounds the keys and values of Metadata together, before encoding.
	MaxMetadataBytes = 8 << 10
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
	// Table is the user's table, which the ranking gives back. No question holds any of it.
	Table *Table `json:"item_table,omitempty"`
	// HideIDs gives judges an alias in place of each item's id.
	HideIDs bool `json:"hide_ids,omitempty"`
	// Known are comparisons that need not be asked.
	Known []Comparison `json:"known,omitempty"`
	// PriorAnswers are earlier answers of this job's judge, oldest first. Unlike
	// Known, one that closes a cycle is no error: "auto" takes it as a failed check,
	// and an exact planner sets it aside. They count towards robust's budget, and no other.
	PriorAnswers []Comparison `json:"prior_answers,omitempty"`
	// PriorLists are that judge's earlier answers to lists, and count likewise.
	PriorLists []List `json:"prior_lists,omitempty"`
	// Top asks for only the best so many, in order.
	Top int `json:"top,omitempty"`
	// Algorithm is auto (the default), balanced, robust, heapsort, lookahead, insertion or adaptive.
	Algorithm string `json:"algorithm,omitempty"`
	// Parallel is the most questions open at once; -1 is as many as any job may have, which is 50,000.
	Parallel int `json:"parallel,omitempty"`
	// ListSize is the most items in one question, from 2 (the default) to MaxListSize.
	// Only auto, balanced and robust take more than 2.
	ListSize int `json:"list_size,omitempty"`
	// HintOrder says that Items are roughly in order, best first. Like an item's
	// Hint, with which it cannot be combined, it only helps to choose questions.
	HintOrder bool `json:"hint_order,omitempty"`
	// Budget is the most questions to ask. With 0, robust sets its own, and the others
	// have none. If auto finds that its judge errs, it spends what Estimate gave, or a larger Budget.
	Budget int `json:"budget,omitempty"`
	// MaxCost and MaxTokens pause the job, as Budget does, once the usage that its
	// judges report reaches them. MaxTokens counts input and output.
	MaxCost   float64 `json:"max_cost,omitempty"`
	MaxTokens int64   `json:"max_tokens,omitempty"`
	// BothOrders asks each question both ways round. A disagreement on a pair is a
	// tie, and a list's items go by their mean place.
	BothOrders bool `json:"both_orders,omitempty"`
	// Seed decides all randomness.
	Seed int64 `json:"seed,omitempty"`
	// Deadline, if set, is when an unfinished job fails, with its best order so far.
	Deadline time.Time `json:"deadline,omitzero"`
	// Metadata is the caller's own. It comes back in the status and the webhook, and List can match it.
	Metadata map[string]string `json:"metadata,omitempty"`
	// Webhook is a URL that is told each time the job stops running. Its host must be in RANQ_WEBHOOK_HOSTS.
	Webhook string `json:"webhook,omitempty"`
}

// Comparison says that one item is better than another, or that they are equal.
type Comparison struct {
	Winner string `json:"winner"`
	Loser  string `json:"loser"`
	Tie    bool   `json:"tie,omitempty"`
	// First, in a prior answer, may name the item that the judge was shown first.
	// A job with BothOrders then asks the other order only.
	First string `json:"first,omitempty"`
	// Judge may name who said so. Robust learns how reliable each name is.
	Judge string `json:"judge,omitempty"`
}

// List is a question of several items, and its verdict. Both hold item ids.
type List struct {
	// Shown is in the order that the judge saw. In a prior list it may be left out.
	Shown []string `json:"shown,omitempty"`
	// Order is best first, and says nothing of the items that it leaves out.
	Order []string `json:"order,omitempty"`
	// Judge, in a prior list, may name who answered.
	Judge string `json:"judge,omitempty"`
}
