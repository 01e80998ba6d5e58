package oracle

import (
	"context"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/internal/wire/wait"
)

// lane takes one kind of question for a server.
type lane struct {
	*server
	kind   streams.Kind
	inbox  *streams.Inbox
	window *window
	taking context.Context
	close  context.CancelFunc
}

// take fetches questions for the free places until the lane closes.
func (l *lane) take() {
	defer l.close()
	ctx := l.taking
	l.working.Go(func() {
		for wait.For(ctx, aheadPatience/4) {
			l.window.handBack(aheadPatience)
		}
	})
	defer l.window.handBack(0)
	for ctx.Err() == nil {
		count := l.window.awaitRoom(ctx)
		if count == 0 {
			return
		}
		if err := l.fetch(ctx, count); err != nil && l.streams.Closed() {
			l.stop(nats.ErrConnectionClosed)
		} else if err != nil && ctx.Err() == nil {
			l.complain("cannot fetch questions; trying again", err)
			wait.For(ctx, retryPause)
		}
	}
}

func (l *lane) fetch(ctx context.Context, count int) error {
	ackWait, err := l.inbox.Open(ctx)
	if err != nil {
		return err
	}
	messages, done, err := l.inbox.Fetch(ctx, count, fetchWait)
	if err != nil {
		return err
	}
	for message := range messages {
		if ctx.Err() != nil {
			_ = message.Nak()
		} else if l.window.add(message) {
			l.start(func() { l.fillPlace(message, ackWait) })
		}
	}
	return done()
}

// fillPlace handles a question, and then those that wait for its place.
func (l *lane) fillPlace(message streams.Message, ackWait time.Duration) {
	for ; message != nil; message = l.window.next() {
		l.handle(message, ackWait)
		if l.taking.Err() != nil {
			l.window.handBack(0)
		}
	}
}
