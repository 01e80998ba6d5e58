package streams

import (
	"context"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// SentAnswer is an answer on its way to JetStream.
type SentAnswer struct {
	future jetstream.PubAckFuture
	err    error
}

// SendAnswer publishes an answer, and does not wait.
func (b *Client) SendAnswer(id string, body []byte) SentAnswer {
	future, err := b.js.PublishAsync(b.answerSubject(id), body)
	return SentAnswer{future, err}
}

// Stored waits until JetStream has stored the answer. It may be called once.
func (a SentAnswer) Stored(ctx context.Context) error {
	err := a.err
	if err == nil {
		select {
		case <-a.future.Ok():
			return nil
		case err = <-a.future.Err():
		case <-ctx.Done():
			err = ctx.Err()
		}
	}
	return fmt.Errorf("nats: publish an answer: %w", err)
}

// Answer publishes an answer, and returns once JetStream has stored it.
func (b *Client) Answer(ctx context.Context, id string, body []byte) error {
	return b.SendAnswer(id, body).Stored(ctx)
}
