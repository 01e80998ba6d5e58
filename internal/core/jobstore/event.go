package jobstore

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// MaxUsage bounds each number of an event's usage, so that a job's sums are finite.
const MaxUsage = 1e12

// Event is one entry of a job's log: questions asked, a reply to one, a skip,
// or a retraction. It is stored as "format milliseconds JSON".
type Event struct {
	Time time.Time `json:"-"`

	// Asked lists new questions, and Round their round.
	Asked []ids.Key `json:"asked,omitempty"`
	Round int       `json:"round,omitempty"`
	// Lists is empty, or has for each of Asked its items as shown, or nothing for a pair.
	Lists [][]int `json:"lists,omitempty"`

	// Question is the subject of a Winner, an Order, an Error or a skip.
	Question ids.Key       `json:"q,omitzero"`
	Winner   oracle.Winner `json:"winner,omitempty"`
	// Order is the verdict on a list: at least two of its items, best first.
	Order   []int        `json:"order,omitempty"`
	Error   string       `json:"error,omitempty"`
	Skipped bool         `json:"skipped,omitempty"`
	Judge   string       `json:"judge,omitempty"`
	Reason  string       `json:"reason,omitempty"`
	Usage   oracle.Usage `json:"usage,omitzero"`
	// Credential stands for the token, and the browser, from which a verdict came, so that
	// no other can undo it. It is a digest, and no secret. A verdict from NATS has none.
	Credential string `json:"credential,omitempty"`

	// Retracted lists questions whose answers no longer count. After an undo,
	// Asked holds the question put again.
	Retracted []ids.Key `json:"retracted,omitempty"`
	// Refused, beside an Error or a skip, gives Question up. Retracted then names it
	// too, so that a worker that knows no refusals does not wait for it.
	Refused bool `json:"refused,omitempty"`
}

// Verdict reports an answer that decides something.
func (e Event) Verdict() bool { return e.Winner != "" || len(e.Order) > 0 }

// Retractions returns the questions whose answers, or refusals, a user has taken back.
func (e Event) Retractions() []ids.Key {
	if e.Refused {
		return nil
	}
	return e.Retracted
}

// Question is something to ask: a pair, or a list whose key names its first two items.
type Question struct {
	Key ids.Key
	// List holds a list's items as shown, and is nil for a pair.
	List []int
}

// Items returns the question's items as shown.
func (q Question) Items() []int {
	if q.List != nil {
		return q.List
	}
	return []int{q.Key.A, q.Key.B}
}

// Fits reports whether a job with so many items could have asked this question.
func (q Question) Fits(items int) bool {
	return q.Key.Fits(items) && (q.List == nil || (len(q.List) > 2 && q.List[0] == q.Key.A && q.List[1] == q.Key.B && Distinct(q.List, items)))
}

// Distinct reports whether indexes are different items of a job with so many.
func Distinct(indexes []int, items int) bool {
	for i, index := range indexes {
		if index < 0 || index >= items || slices.Contains(indexes[:i], index) {
			return false
		}
	}
	return true
}

// Asking returns the event of asking some questions.
func Asking(questions []Question, round int) Event {
	event := Event{Round: round}
	hasList := slices.ContainsFunc(questions, func(question Question) bool { return question.List != nil })
	for _, question := range questions {
		event.Asked = append(event.Asked, question.Key)
		if hasList {
			event.Lists = append(event.Lists, question.List)
		}
	}
	return event
}

// Questions returns what the event asks.
func (e Event) Questions() []Question {
	questions := make([]Question, len(e.Asked))
	for i, key := range e.Asked {
		questions[i].Key = key
		if i < len(e.Lists) {
			questions[i].List = e.Lists[i]
		}
	}
	return questions
}

func (e Event) encode() string {
	text, _ := json.Marshal(e) // Only a cost that is not finite could fail, and JSON cannot bring one.
	return string(text)
}

// ParseEvent reads a log entry of a job with the given number of items.
func ParseEvent(entry string, items int) (Event, error) {
	var event Event
	version, rest, _ := strings.Cut(entry, " ")
	if number(version) > SecondFormat {
		return event, ErrNewerFormat
	}
	at, body, _ := strings.Cut(rest, " ")
	err := json.Unmarshal([]byte(body), &event)
	if errors.Is(err, ids.ErrLongerKey) {
		return event, ErrNewerFormat
	}
	if number(version) < FirstFormat || err != nil || !event.valid(items) {
		return event, fmt.Errorf("%w: the log has the entry %.60q", ErrDamaged, entry)
	}
	event.Time = instant(at)
	return event, nil
}

func (e Event) valid(items int) bool {
	if e.Usage.Cost < 0 || e.Usage.Cost > MaxUsage || slices.ContainsFunc(e.Questions(), func(asked Question) bool { return !asked.Fits(items) }) {
		return false
	}
	if e.Order != nil {
		return e.Winner == "" && e.Question.Fits(items) && len(e.Order) >= 2 && Distinct(e.Order, items)
	}
	switch e.Winner {
	case "":
		return e.Question == ids.Key{} || e.Question.Fits(items)
	case oracle.A, oracle.B, oracle.Tie:
		return e.Question.Fits(items)
	}
	return false
}
