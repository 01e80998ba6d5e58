package api

import (
	"context"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

// room bounds the bytes of the bodies that requests have in hand.
type room struct {
	// A body of up to freeBytes takes no room, as its headers take none. One of up to
	// smallBytes takes it in the small lane, where it waits behind no large one.
	freeBytes, smallBytes int64
	small, large          *lane
	// patience is how long a request waits for room.
	patience time.Duration
	// grace is how far a holder may fall behind its pace while others wait.
	grace time.Duration
}

// newRoom suits a process with 2 GiB, since a body takes about four times its size.
func newRoom() *room {
	return &room{
		freeBytes: 64 << 10, smallBytes: maxSmallBodyBytes, small: newLane(32 << 20), large: newLane(384 << 20),
		patience: 15 * time.Second, grace: 5 * time.Second,
	}
}

// lane is some bytes, and a queue for them.
type lane struct {
	size  int64
	bytes *semaphore.Weighted

	mutex sync.Mutex
	// turns has the callers that wait, by their access. Each has one place in the queue, so that none can fill it.
	turns map[string]*turn
}

type turn struct {
	place   *semaphore.Weighted
	waiting int
}

func newLane(size int64) *lane {
	return &lane{size: size, bytes: semaphore.NewWeighted(size), turns: map[string]*turn{}}
}

func (l *lane) acquire(ctx context.Context, access string, bytes int64) error {
	if l.bytes.TryAcquire(bytes) {
		return nil
	}
	place := l.count(access, 1)
	defer l.count(access, -1)
	if err := place.Acquire(ctx, 1); err != nil {
		return err
	}
	defer place.Release(1)
	return l.bytes.Acquire(ctx, bytes)
}

// count changes how many of a caller's requests wait, and returns the place that they share.
func (l *lane) count(access string, change int) *semaphore.Weighted {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	own := l.turns[access]
	if own == nil {
		own = &turn{place: semaphore.NewWeighted(1)}
		l.turns[access] = own
	}
	if own.waiting += change; own.waiting == 0 {
		delete(l.turns, access)
	}
	return own.place
}

// crowded reports whether any request waits.
func (l *lane) crowded() bool {
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return len(l.turns) > 0
}
