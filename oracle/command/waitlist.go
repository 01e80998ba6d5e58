package command

import (
	"hash/maphash"
	"slices"
	"sync"

	"github.com/ranq/ranq/oracle"
)

// remembered is the least number of past questions whose late or repeated
// answers are recognised. It bounds the memory of a judge that runs for months.
const remembered = 1 << 17

// waitlist matches answers to the calls that wait for them.
type waitlist struct {
	mu       sync.Mutex
	replies  map[string][]chan oracle.Answer // a redelivered question has several
	answered bool

	seed          maphash.Seed
	recent, older map[uint64]struct{} // hashes of past ids
}

func newWaitlist() *waitlist {
	return &waitlist{
		replies: map[string][]chan oracle.Answer{},
		seed:    maphash.MakeSeed(),
		recent:  map[uint64]struct{}{},
	}
}

// add returns the channel on which the answer to id will come.
func (w *waitlist) add(id string) chan oracle.Answer {
	w.mu.Lock()
	defer w.mu.Unlock()
	reply := make(chan oracle.Answer, 1)
	w.replies[id] = append(w.replies[id], reply)
	return reply
}

// remove undoes add, and remembers that id was asked.
func (w *waitlist) remove(id string, reply chan oracle.Answer) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.replies[id] = slices.DeleteFunc(w.replies[id], func(other chan oracle.Answer) bool { return other == reply })
	if len(w.replies[id]) == 0 {
		delete(w.replies, id)
	}
	if len(w.recent) == remembered {
		w.recent, w.older = map[uint64]struct{}{}, w.recent
	}
	w.recent[maphash.String(w.seed, id)] = struct{}{}
}

// deliver passes an answer to whoever still waits for it, and reports whether
// its question was ever asked.
func (w *waitlist) deliver(answer oracle.Answer) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.answered = true
	replies, isWaiting := w.replies[answer.ID]
	for _, reply := range replies {
		select {
		case reply <- answer:
		default: // a repeat
		}
	}
	hash := maphash.String(w.seed, answer.ID)
	_, isRecent := w.recent[hash]
	_, isOlder := w.older[hash]
	return isWaiting || isRecent || isOlder
}

func (w *waitlist) everAnswered() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.answered
}
