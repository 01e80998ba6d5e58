package oracle

import (
	"sync"
	"time"

	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/internal/wire/wait"
)

// sendGrace is how long a stopping server keeps trying to send answers.
const sendGrace = 5 * time.Second

// reply is an answer that has been sent off, and the question that is held until NATS has stored it.
type reply struct {
	window   *window
	question streams.Message
	letGo    func()
	id       string
	body     []byte
	sent     streams.SentAnswer
}

// confirm acknowledges each question once its answer is stored, until unsent is closed.
func (s *server) confirm() {
	var retries sync.WaitGroup
	defer retries.Wait()
	for r := range s.unsent {
		if err := r.sent.Stored(s.sending); err == nil {
			r.end(true)
		} else {
			retries.Go(func() { r.end(s.sendAgain(r, err)) })
		}
	}
}

func (r reply) end(stored bool) {
	if r.letGo(); stored {
		_ = r.question.Ack()
	} else {
		_ = r.question.Nak()
	}
	r.window.countUnsent(-1)
}

// sendAgain keeps trying after an error until NATS has stored the answer, or the server has stopped.
func (s *server) sendAgain(r reply, err error) (stored bool) {
	for ; err != nil; err = s.streams.Answer(s.sending, r.id, r.body) {
		s.complain("cannot send an answer; trying again", err)
		if s.streams.Closed() || !wait.For(s.sending, retryPause) {
			s.logger.Error("an answer could not be sent, and its question will be asked again", "answer", string(r.body))
			return false
		}
		_ = s.streams.Ensure(s.sending) // NATS may have lost its streams; if not, the next try tells.
	}
	return true
}
