package streams

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/wire/ids"
)

// Question is a message for an oracle.
type Question struct {
	ID   ids.Question
	Kind Kind
	// Generation tells a deliberate second asking from an accidental one.
	Generation int
	Body       []byte
}

// publishChunk bounds the questions that are on their way at once.
const publishChunk = 1000

// ErrTooLarge reports a message that the server will never take.
var ErrTooLarge = errors.New("the message is larger than the NATS server's max_payload")

// Ask publishes questions, and returns those that NATS dropped because their
// generation had been published before. One that is still queued is neither
// dropped nor an error.
//
// known is when the questions were last known to be open. A publisher that has
// been held up for long gives up, since NATS may no longer recognise a repeat.
func (b *Client) Ask(ctx context.Context, oracle string, questions []Question, known time.Time) (repeats []ids.Key, err error) {
	for chunk := range slices.Chunk(questions, publishChunk) {
		if time.Since(known) > RepeatWindow/2 {
			return repeats, errors.New("nats: publishing was held up for too long")
		}
		dropped, err := b.askChunk(ctx, oracle, chunk)
		repeats = append(repeats, dropped...)
		if err != nil {
			return repeats, fmt.Errorf("nats: publish a question: %w", err)
		}
	}
	return repeats, nil
}

func (b *Client) askChunk(ctx context.Context, oracle string, questions []Question) (repeats []ids.Key, err error) {
	if !b.conn.IsConnected() {
		return nil, errors.New("not connected")
	}
	futures := make([]jetstream.PubAckFuture, len(questions))
	for i, asked := range questions {
		id := asked.ID.String()
		if int64(len(asked.Body)+len(id)+64) > b.conn.MaxPayload() {
			return nil, fmt.Errorf("%w of %d bytes", ErrTooLarge, b.conn.MaxPayload())
		}
		if asked.Kind == Lists && !b.hasLists.Load() {
			if err := b.Ensure(ctx, Lists); err != nil {
				return nil, err
			}
		}
		futures[i], err = b.js.PublishAsync(b.questionSubject(asked.Kind, oracle, id), asked.Body,
			jetstream.WithMsgID(id+"."+strconv.Itoa(asked.Generation)), jetstream.WithRetryAttempts(0))
		if err != nil {
			return nil, err
		}
	}
	for i, future := range futures {
		select {
		case ack := <-future.Ok():
			if ack.Duplicate {
				repeats = append(repeats, questions[i].ID.Key)
			}
		case err := <-future.Err():
			if !stillQueued(err) {
				b.hasLists.Store(false) // NATS may have lost it.
				return repeats, err
			}
		case <-ctx.Done():
			return repeats, ctx.Err()
		}
	}
	return repeats, nil
}

func stillQueued(err error) bool {
	refusal, ok := errors.AsType[*jetstream.APIError](err)
	return ok && refusal.ErrorCode == codeNotStored && refusal.Description == "maximum messages per subject exceeded"
}

// Answer publishes an answer, and returns once JetStream has stored it.
func (b *Client) Answer(ctx context.Context, id string, body []byte) error {
	if _, err := b.js.Publish(ctx, b.answerSubject(id), body); err != nil {
		return fmt.Errorf("nats: publish an answer: %w", err)
	}
	return nil
}
