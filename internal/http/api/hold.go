package api

import (
	"context"
	"errors"
	"time"
)

// While others wait for its room, a request must move as many bytes as it holds in each holdPace, or else paceBytes.
const (
	holdPace  = time.Minute
	paceBytes = 32 << 20
)

var (
	errNoRoom  = errors.New("the server has no room for this body while it holds others; try again")
	errTooSlow = errors.New("the body came too slowly while others waited for its room; try again")
)

// hold is one request's part of the room. Only its handler's goroutine may use it.
type hold struct {
	room   *room
	access string
	// lane is nil while it holds nothing.
	lane  *lane
	bytes int64
	// credit is how long the caller may yet keep it waiting.
	credit time.Duration
}

// take replaces what is held with room for a body of some size, or reports errNoRoom. One that is larger than its lane has it alone.
func (h *hold) take(ctx context.Context, size int64) error {
	h.release()
	if size <= h.room.freeBytes {
		return nil
	}
	lane := h.room.large
	if size <= h.room.smallBytes {
		lane = h.room.small
	}
	size = min(size, lane.size)
	ctx, cancel := context.WithTimeout(ctx, h.room.patience)
	defer cancel()
	if lane.acquire(ctx, h.access, size) != nil {
		return errNoRoom
	}
	h.lane, h.bytes, h.credit = lane, size, h.room.grace
	return nil
}

// keep gives back all but some bytes.
func (h *hold) keep(bytes int64) {
	if h.bytes > bytes {
		h.lane.bytes.Release(h.bytes - bytes)
		h.bytes = bytes
	}
	if h.bytes == 0 {
		h.lane = nil
	}
}

func (h *hold) release() { h.keep(0) }

// pace runs one read or write. It ends one that stalls, and with errTooSlow one that has used up the credit while others wait.
func (h *hold) pace(setDeadline func(time.Time) error, transfer func() (int, error)) (int, error) {
	start := time.Now()
	_ = setDeadline(start.Add(stallTimeout))
	if h.lane == nil {
		return transfer()
	}
	ended, wasCut := make(chan struct{}), make(chan bool, 1)
	go func(lane *lane, credit time.Duration) {
		defer close(wasCut)
		for wait := credit; ; wait = h.room.grace / 10 {
			select {
			case <-ended:
				return
			case <-time.After(wait):
			}
			if lane.crowded() {
				_ = setDeadline(start)
				wasCut <- true
				return
			}
		}
	}(h.lane, h.credit)
	count, err := transfer()
	close(ended)
	if <-wasCut {
		return count, errTooSlow
	}
	earned := time.Duration(float64(holdPace) * float64(count) / float64(min(h.bytes, paceBytes)))
	h.credit = min(max(h.credit-time.Since(start), 0)+earned, h.room.grace)
	return count, err
}
