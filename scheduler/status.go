package scheduler

import (
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/trust"
	"github.com/ranq/ranq/oracle"
)

// State is where a job stands.
type State string

// The states of a job.
const (
	Running State = "running"
	// Paused is a job that has reached a budget or a cap, or has only questions left that its judge will not answer.
	// It can be resumed.
	Paused    State = "paused"
	Done      State = "done"
	Failed    State = "failed"
	Cancelled State = "cancelled"
)

// Cause says, for programs, why a job has paused or failed.
type Cause string

// The causes.
const (
	// CauseBudget is a Budget, MaxCost or MaxTokens that has been reached.
	CauseBudget   Cause = jobstore.CauseBudget
	CauseJudge    Cause = jobstore.CauseJudge
	CauseDeadline Cause = jobstore.CauseDeadline
	CauseDamage   Cause = jobstore.CauseDamage
	// CauseInterrupted is a job whose ranq rank has stopped. The same command resumes it.
	CauseInterrupted Cause = jobstore.CauseInterrupted
	// CauseUnmetered is a MaxCost or MaxTokens whose judge does not report what it caps.
	CauseUnmetered Cause = jobstore.CauseUnmetered
	// CauseCrash is a job whose advance has killed several workers, as by using up their memory. A resume tries again.
	CauseCrash Cause = jobstore.CauseCrash
)

// WarningCode says, for programs, what a Warning is about.
type WarningCode string

// The codes of warnings.
const (
	// WarningInconsistent is a judge that contradicts itself.
	WarningInconsistent WarningCode = trust.Inconsistent
	// WarningOneSided is a judge that nearly always picks the item shown first, or second.
	WarningOneSided WarningCode = trust.OneSided
	// WarningUnanswered is pairs that the judge would not answer.
	WarningUnanswered WarningCode = trust.Unanswered
	// WarningUnlinked is groups of items that no comparison joins.
	WarningUnlinked WarningCode = trust.Unlinked
	// WarningNoJudge is a running job whose questions no judge is taking.
	WarningNoJudge WarningCode = "no_judge"
	// WarningNoRoom is a running job with questions that wait for room on NATS.
	WarningNoRoom WarningCode = "no_room"
)

// Warning is a reason to doubt a ranking, or to expect none.
type Warning struct {
	Code    WarningCode `json:"code"`
	Message string      `json:"message"`
}

// JudgeStats is what robust has learnt of one named judge.
type JudgeStats struct {
	Name    string `json:"name"`
	Answers int    `json:"answers"`
	// Reliability is from 0, for one who answers at random, to 1.
	Reliability float64 `json:"reliability"`
}

// DeliveryState is how far the call of a webhook has come.
type DeliveryState string

// The states of a delivery.
const (
	// DeliveryWaiting is a job that has nothing to tell yet.
	DeliveryWaiting DeliveryState = "waiting"
	// DeliveryPending is an event that will be tried, or tried again.
	DeliveryPending   DeliveryState = "pending"
	DeliveryDelivered DeliveryState = "delivered"
	// DeliveryFailed is an event that has been given up.
	DeliveryFailed DeliveryState = "failed"
)

// Delivery is how the call of a job's webhook went, for the last time that the job stopped.
type Delivery struct {
	State    DeliveryState `json:"state"`
	Attempts int           `json:"attempts"`
	// Error says why the last attempt failed, and Tried when it was made.
	Error string    `json:"error,omitempty"`
	Tried time.Time `json:"tried,omitzero"`
}

// Status is a job as it stands.
type Status struct {
	ID    string `json:"id"`
	State State  `json:"state"`
	// Cause and Reason say why the job has paused or failed.
	Cause  Cause  `json:"cause,omitempty"`
	Reason string `json:"reason,omitempty"`
	// Notice tells of a choice made for the user, such as robust for contradictions.
	Notice string `json:"notice,omitempty"`
	// Assessment says in plain sentences how sure the ranking is.
	Assessment []string  `json:"assessment,omitempty"`
	Warnings   []Warning `json:"warnings,omitempty"`
	Criterion  string    `json:"criterion"`
	Oracle     string    `json:"oracle"`
	// Algorithm is the planner in use, never "auto": that is balanced until its judge fails a check, and then robust.
	Algorithm string    `json:"algorithm"`
	Top       int       `json:"top,omitempty"`
	Budget    int       `json:"budget,omitempty"`
	ListSize  int       `json:"list_size,omitempty"`
	MaxCost   float64   `json:"max_cost,omitempty"`
	MaxTokens int64     `json:"max_tokens,omitempty"`
	Created   time.Time `json:"created"`
	Updated   time.Time `json:"updated"`
	Deadline  time.Time `json:"deadline,omitzero"`
	// Ranking is best first. While the job runs it holds the settled best items.
	// A job that stops early has its best order so far, with guesses marked Unsettled.
	// Items that the judge would not compare come last, also Unsettled, even in a job that is done.
	Ranking []Ranked `json:"ranking"`
	// Provisional is a running robust job's recent order, with its rank intervals.
	Provisional []Ranked `json:"provisional,omitempty"`
	// Columns are those of the spec's Table. They come with the ranking, whose Cells run beside them.
	Columns []Column `json:"columns,omitempty"`
	Stats   Stats    `json:"stats"`
	// Judges holds the named judges that robust has weighed, or the busiest of them.
	Judges []JudgeStats `json:"judges,omitempty"`
	// Metadata is the spec's.
	Metadata map[string]string `json:"metadata,omitempty"`
	// Webhook is set if the spec has one.
	Webhook *Delivery `json:"webhook,omitempty"`
	// Owner is the name of the submit key that made the job, if one did. To
	// anyone else, OwnID gives the id by which that key knows it.
	Owner string `json:"owner,omitempty"`
	OwnID string `json:"own_id,omitempty"`

	// rest is set if the ranking has further parts.
	rest *restOfRanking
}

// Ranked is an item in its place.
type Ranked struct {
	// Rank 1 is the best.
	Rank   int               `json:"rank"`
	ID     string            `json:"id"`
	Text   string            `json:"text"`
	Image  string            `json:"image,omitempty"`
	Fields map[string]string `json:"fields,omitempty"`
	// Cells is the item's row of the spec's Table.
	Cells []string `json:"cells,omitempty"`
	// Unsettled marks a rank that is only the best guess so far.
	Unsettled bool `json:"unsettled,omitempty"`
	// Tied says that the judge called the item equal to the one above.
	Tied bool `json:"tied,omitempty"`
	// Safe says that robust is at least 90% sure that the item belongs in the job's Top.
	Safe bool `json:"safe,omitempty"`
	// Score is robust's estimate of the item's strength; higher is better.
	Score *float64 `json:"score,omitempty"`
	// BestRank and WorstRank are robust's 90% interval for the true rank.
	BestRank  int `json:"best_rank,omitempty"`
	WorstRank int `json:"worst_rank,omitempty"`
}

// Stats counts a job's work.
type Stats struct {
	Items int `json:"items"`
	// Settled counts the best items whose ranks are final.
	Settled int `json:"settled"`
	// Questions counts the questions asked. A retry is not a new one.
	Questions int `json:"questions"`
	// Answers counts the answers to them that stand.
	Answers int `json:"answers"`
	// Reused counts the spec's prior answers and lists.
	Reused int `json:"reused"`
	// Open counts the questions that wait for an answer.
	Open int `json:"open"`
	// Remaining guesses how many more answers are needed.
	Remaining int `json:"remaining"`
	// Rounds is the longest chain of questions that each waited for an earlier one.
	Rounds int `json:"rounds"`
	Ties   int `json:"ties"`
	// SetAside counts answers that contradicted earlier ones, and were not used.
	SetAside int `json:"set_aside"`
	// Errors counts replies in which a judge could not answer.
	Errors int `json:"errors"`
	// BothOrders counts the pairs answered both ways round, and Disagreements
	// those whose two answers differed.
	BothOrders    int `json:"both_orders,omitempty"`
	Disagreements int `json:"disagreements,omitempty"`
	// Checks counts the questions with which auto tested its judge.
	Checks int `json:"checks,omitempty"`
	// Refused counts the questions given up, because no judge would answer them.
	Refused int `json:"refused,omitempty"`
	// Shown counts the items in the lists asked.
	Shown int `json:"shown,omitempty"`
	// Contradiction is robust's estimate of the share of answers that go against the rest.
	Contradiction *float64 `json:"contradiction,omitempty"`
	// PlacesOff is robust's estimate of how many places nine ranks in ten are from the truth, at most.
	PlacesOff *float64 `json:"places_off,omitempty"`
	// HintWeight is the hints' correlation with the judge's order, from -1 to 1.
	HintWeight *float64 `json:"hint_weight,omitempty"`
	// Noise is robust's estimate of the judge's error, in units of Score.
	Noise *float64 `json:"noise,omitempty"`
	// Lean is robust's estimate of how much more often than half the item shown
	// first wins between equals.
	Lean  *float64     `json:"lean,omitempty"`
	Usage oracle.Usage `json:"usage,omitzero"`
}
