package streams

import (
	"cmp"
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

// Errors that no second try mends.
var (
	// ErrTooLarge reports a question that the server will never take.
	ErrTooLarge = errors.New("a question is too large for NATS")
	// ErrNoLists reports an account or a server with no room for the stream of lists.
	ErrNoLists = errors.New("NATS allows no further stream, and lists need one")
)

// Batch is some of one job's questions.
type Batch struct {
	Oracle    string
	Questions []Question
	// Queued is at most how many of the job's questions are on NATS already.
	Queued int
	// Known is when the questions were last known to be open. A publisher that has
	// been held up for long gives up, since NATS may no longer recognise a repeat.
	Known time.Time
}

// Receipt says what became of a batch. A question that is still queued counts as published.
type Receipt struct {
	// Repeats were dropped because their generation had been published before.
	Repeats []ids.Key
	// Unsent holds the places in the batch of the questions that had no room.
	Unsent []int
	Err    error
}

// flight is a question whose acknowledgement is awaited.
type flight struct {
	future  jetstream.PubAckFuture
	receipt *Receipt
	place   int
	key     ids.Key
}

// asking is one call of Ask.
type asking struct {
	*Client
	flights []flight
	booked  map[Kind]int64
}

// Ask publishes the questions that are within their jobs' shares of the streams,
// and waits once for all the acknowledgements. It returns a receipt for each batch.
func (b *Client) Ask(ctx context.Context, batches ...Batch) []Receipt {
	call, receipts := asking{Client: b, booked: map[Kind]int64{}}, make([]Receipt, len(batches))
	for i, batch := range batches {
		receipts[i].Err = call.send(ctx, batch, &receipts[i])
	}
	for _, flight := range call.flights {
		flight.receipt.Err = cmp.Or(flight.receipt.Err, call.await(ctx, flight))
	}
	for kind, bytes := range call.booked {
		b.meters[kind].settle(bytes)
	}
	for i := range receipts {
		slices.Sort(receipts[i].Unsent)
	}
	return receipts
}

func (a *asking) send(ctx context.Context, batch Batch, receipt *Receipt) error {
	if time.Since(batch.Known) > RepeatWindow/2 {
		return errors.New("nats: publishing was held up for too long")
	}
	if !a.conn.IsConnected() {
		return errors.New("nats: publish a question: not connected")
	}
	for _, kind := range Kinds {
		left, err := a.book(ctx, batch, kind)
		if err != nil {
			return err
		}
		for place, question := range batch.Questions {
			if question.Kind != kind {
				continue
			}
			if left == 0 {
				receipt.Unsent = append(receipt.Unsent, place)
				continue
			}
			left--
			id := question.ID.String()
			future, err := a.js.PublishAsync(a.questionSubject(kind, batch.Oracle, id), question.Body,
				jetstream.WithMsgID(id+"."+strconv.Itoa(question.Generation)), jetstream.WithRetryAttempts(0))
			if err != nil {
				return fmt.Errorf("nats: publish a question: %w", err)
			}
			a.flights = append(a.flights, flight{future, receipt, place, question.ID.Key})
		}
	}
	return nil
}

// book returns how many of a batch's questions of one kind have room.
func (a *asking) book(ctx context.Context, batch Batch, kind Kind) (admitted int, err error) {
	claim, bytes, largest := Claim{Kind: kind, Oracle: batch.Oracle, Queued: batch.Queued}, 0, 0
	for _, question := range batch.Questions {
		if question.Kind == kind {
			claim.Count, bytes, largest = claim.Count+1, bytes+len(question.Body), max(largest, len(question.Body))
		}
	}
	if claim.Count == 0 {
		return 0, nil
	}
	claim.Size = bytes / claim.Count
	if kind == Lists && !a.hasLists.Load() {
		if err := a.ensureLists(ctx); err != nil {
			return 0, err
		}
	}
	admitted = claim.Count
	if !a.meters[kind].bookIfPlain(claim) {
		if err := a.measure(ctx, claim); err != nil {
			return 0, err
		}
		admitted = a.meters[kind].book(claim)
	}
	a.booked[kind] += claim.bytes(admitted)
	return admitted, a.checkSize(kind, largest)
}

// checkSize refuses a question that would not fit even an empty stream. The stream must have been looked at.
func (b *Client) checkSize(kind Kind, size int) error {
	needed := int64(size + messageOverhead)
	if needed > b.conn.MaxPayload() {
		return fmt.Errorf("%w: it has %d bytes, and the server's max_payload is %d", ErrTooLarge, size, b.conn.MaxPayload())
	}
	if estimate, _, _ := b.meters[kind].current(Claim{}); needed > estimate.limit {
		return fmt.Errorf("%w: it has %d bytes, and the max_bytes of the stream %s is %d", ErrTooLarge, size, b.questionsStream(kind), estimate.limit)
	}
	return nil
}

func (a *asking) await(ctx context.Context, flight flight) error {
	select {
	case ack := <-flight.future.Ok():
		if ack.Duplicate {
			flight.receipt.Repeats = append(flight.receipt.Repeats, flight.key)
		}
	case err := <-flight.future.Err():
		switch {
		case stillQueued(err):
		case noRoom(err):
			flight.receipt.Unsent = append(flight.receipt.Unsent, flight.place)
		case refusedWith(err, jetstream.JSErrCodeStreamMessageExceedsMaximum):
			return fmt.Errorf("%w: %w", ErrTooLarge, err)
		default:
			a.hasLists.Store(false) // NATS may have lost it.
			return fmt.Errorf("nats: publish a question: %w", err)
		}
	case <-ctx.Done():
		return ctx.Err()
	}
	return nil
}
