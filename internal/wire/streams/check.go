package streams

import (
	"context"
	"errors"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"
)

// trialBytes is the size of the message with which Check tries the server.
const trialBytes = 4 << 10

// Ping reports whether JetStream answers.
func (b *Client) Ping(ctx context.Context) error {
	if !b.conn.IsConnected() {
		return errors.New("nats: not connected")
	}
	if _, err := b.js.AccountInfo(ctx); err != nil {
		return fmt.Errorf("nats: %w", err)
	}
	return nil
}

// Check reports why NATS, though it answers, cannot carry questions and answers.
func (b *Client) Check(ctx context.Context) error {
	if err := b.Ensure(ctx); err != nil {
		return err
	}
	answers, err := b.js.Stream(ctx, b.answersStream())
	if err != nil {
		return fmt.Errorf("nats: %w", err)
	}
	if info := answers.CachedInfo(); isFull(info) {
		return fmt.Errorf("nats: the stream %s is full, with %d answers that no worker has taken in", info.Config.Name, info.State.Msgs)
	}
	// Only storing a message shows a full account or server. No judge takes this oracle's.
	subject := b.questionSubject(Pairs, PrivatePrefix+"check", "trial")
	if _, err := b.js.Publish(ctx, subject, make([]byte, trialBytes), jetstream.WithRetryAttempts(0)); err != nil && !stillQueued(err) {
		return fmt.Errorf("nats: store a message in the stream %s: %w", b.questionsStream(Pairs), err)
	}
	return b.purge(ctx, b.questionsStream(Pairs), subject)
}

func isFull(info *jetstream.StreamInfo) bool {
	bytes, messages := int64(info.State.Bytes)+trialBytes, int64(info.State.Msgs)+1
	return within(bytes, info.Config.MaxBytes) < bytes || within(messages, info.Config.MaxMsgs) < messages
}
