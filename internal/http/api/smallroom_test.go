package api

import "time"

// The sizes of a SmallRoom.
const (
	FreeBytes  = 256
	SmallBytes = 1 << 10
	LargeRoom  = 8 << 10
)

// SmallRoom returns options with room for few bytes, and a count of the requests that wait for its large lane.
func SmallRoom(patience, grace time.Duration) (options Options, waiting func() int) {
	large := newLane(LargeRoom)
	options.room = &room{freeBytes: FreeBytes, smallBytes: SmallBytes, small: newLane(SmallBytes), large: large, patience: patience, grace: grace}
	return options, func() (count int) {
		if large.bytes.TryAcquire(0) {
			return 0 // The first has yet to join the queue.
		}
		large.mutex.Lock()
		defer large.mutex.Unlock()
		for _, turn := range large.turns {
			count += turn.waiting
		}
		return count
	}
}
