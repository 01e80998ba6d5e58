package oracle

import (
	"context"
	"sync"
	"time"

	"github.com/ranq/ranq/internal/wire/streams"
)

const (
	// Each verdict within quickVerdict lets a lane fetch one more question ahead of its judge, up to
	// mostAhead. Such a judge would otherwise spend its time waiting for NATS.
	quickVerdict = time.Millisecond
	mostAhead    = 256
	// aheadBytes bounds the questions that are fetched ahead.
	aheadBytes = 1 << 20
	// aheadPatience is how long they may wait before they go back to the other judges.
	aheadPatience = time.Second
	// placesWait is how long a free place waits for others, since a fetch costs as much as several questions.
	placesWait = time.Millisecond
)

// window counts a lane's questions from their fetch until their answers are stored, and says how many more to fetch.
type window struct {
	// places is the most questions that are judged at once.
	places int
	// changed tells the one who fetches that there may be room.
	changed chan struct{}

	mutex sync.Mutex
	ahead int
	// waiting holds the questions that found no free place, the oldest first.
	waiting         []waitingQuestion
	judging, unsent int
}

type waitingQuestion struct {
	streams.Message
	since time.Time
}

func newWindow(places int) *window { return &window{places: places, changed: make(chan struct{}, 1)} }

// room returns how many questions may be fetched now, the least that is worth a fetch,
// and how many are worth waiting for. Questions are fetched while earlier answers
// are sent, but no further ahead than that: NATS may be refusing them.
func (w *window) room() (free, least, enough int) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	size := max(w.places, w.ahead)
	free = size - w.judging - len(w.waiting) - max(w.unsent-size, 0)
	if w.ahead > w.places {
		least = max((w.ahead-w.places)/2, 1)
		return free, least, least
	}
	return free, 1, size
}

// awaitRoom returns how many questions to fetch, or 0 once ctx has ended.
func (w *window) awaitRoom(ctx context.Context) int {
	var waited <-chan time.Time
	for impatient := false; ; {
		free, least, enough := w.room()
		if free >= enough || (free >= least && impatient) {
			return free
		}
		if free >= least && waited == nil {
			waited = time.After(placesWait)
		}
		select {
		case <-w.changed:
		case <-waited:
			impatient = true
		case <-ctx.Done():
			return 0
		}
	}
}

// unlock ends a change that may have made room.
func (w *window) unlock() {
	w.mutex.Unlock()
	select {
	case w.changed <- struct{}{}:
	default:
	}
}

// add takes in a question. It reports true if that has a place, and otherwise keeps it for next.
func (w *window) add(message streams.Message) bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	w.ahead = min(w.ahead, aheadBytes/(len(message.Data())+1))
	if w.judging < w.places {
		w.judging++
		return true
	}
	w.waiting = append(w.waiting, waitingQuestion{message, time.Now()})
	return false
}

// next gives a question's place to the oldest waiting one. It frees the place, and returns nil, if there is none.
func (w *window) next() streams.Message {
	w.mutex.Lock()
	defer w.unlock()
	if len(w.waiting) == 0 {
		w.judging--
		return nil
	}
	first := w.waiting[0].Message
	w.waiting[0] = waitingQuestion{}
	w.waiting = w.waiting[1:]
	return first
}

// judged learns from the judge's reply to a question of so many bytes.
func (w *window) judged(verdict bool, took time.Duration, bytes int) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	switch {
	case !verdict || took > aheadPatience:
		w.ahead = 0
	case took > quickVerdict:
		w.ahead = w.ahead * 7 / 8
	default:
		w.ahead = min(w.ahead+1, mostAhead, aheadBytes/bytes)
	}
}

// countUnsent adds to the number of answers that NATS has yet to store.
func (w *window) countUnsent(more int) {
	w.mutex.Lock()
	defer w.unlock()
	w.unsent += more
}

// handBack returns the waiting questions to NATS, if the oldest has waited so long.
func (w *window) handBack(patience time.Duration) {
	w.mutex.Lock()
	var waiting []waitingQuestion
	if len(w.waiting) > 0 && time.Since(w.waiting[0].since) >= patience {
		waiting, w.waiting, w.ahead = w.waiting, nil, 0
	}
	w.unlock()
	for _, question := range waiting {
		_ = question.Nak()
	}
}
