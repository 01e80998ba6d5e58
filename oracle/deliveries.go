package oracle

import (
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/ranq/ranq/internal/wire/streams"
)

// A question that keeps coming may be the one that kills whole processes, or one that was beside it.
const (
	// From suspectDelivery on, every second delivery is handed back for a while. The pause
	// is random, which parts such questions from each other, and lets new ones go first.
	suspectDelivery = 3
	firstPause      = 2 * time.Second
	lastPause       = 30 * time.Second
)

// afterDeliveries returns the pause after which a question should come again, or
// its error. With neither, it is to be judged now.
func (s *server) afterDeliveries(message streams.Message) (pause time.Duration, err error) {
	count := streams.Deliveries(message)
	switch {
	// A judge that stops, as with a bad key, also makes questions come again.
	// So the error is not permanent, and needs a judge that has given a verdict.
	case count >= streams.FatalDelivery && s.works.Load():
		return 0, fmt.Errorf("judges took this question %d times, and stopped or died each time", count-1)
	case count < suspectDelivery || count%2 == 0:
		return 0, nil
	}
	longest := min(firstPause<<min(count-suspectDelivery, 10), lastPause)
	return longest/2 + rand.N(longest/2), nil
}
