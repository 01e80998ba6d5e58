package streams

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// Load is what waits for one oracle.
type Load struct {
	// Questions counts those queued or held by a judge.
	Questions int
	// Oldest is when the oldest of them was published.
	Oldest time.Time
}

// Load measures an oracle's queue of all kinds, whether or not it has judges.
func (b *Client) Load(ctx context.Context, oracle string) (total Load, err error) {
	for _, kind := range Kinds {
		load, err := b.load(ctx, kind, oracle)
		if err != nil {
			return Load{}, err
		}
		if load.Questions > 0 && (total.Questions == 0 || load.Oldest.Before(total.Oldest)) {
			total.Oldest = load.Oldest
		}
		total.Questions += load.Questions
	}
	return total, nil
}

func (b *Client) load(ctx context.Context, kind Kind, oracle string) (Load, error) {
	oldest, err := b.oldest(ctx, kind, b.questionSubject(kind, oracle, ">"))
	if oldest == nil {
		return Load{}, err
	}
	count, err := b.count(ctx, kind, oracle)
	return Load{count, oldest.Time}, err
}

// count returns how many of an oracle's questions of one kind are queued or held.
func (b *Client) count(ctx context.Context, kind Kind, oracle string) (int, error) {
	if consumer, err := b.js.Consumer(ctx, b.questionsStream(kind), consumerName(oracle)); err == nil {
		info := consumer.CachedInfo()
		return int(info.NumPending) + info.NumAckPending, nil
	}
	// With no consumer, count the subjects. An offset past their end brings only the total.
	var page struct {
		Total int `json:"total"`
	}
	request := fmt.Sprintf(`{"subjects_filter":%q,"offset":%d}`, b.questionSubject(kind, oracle, ">"), 1<<30)
	err := b.request(ctx, "STREAM.INFO."+b.questionsStream(kind), request, &page)
	return page.Total, err
}

// Served reports whether a judge waits for an oracle's questions of one kind,
// holds one, or has taken one within the given time.
func (b *Client) Served(ctx context.Context, kind Kind, oracle string, within time.Duration) (bool, error) {
	consumer, err := b.js.Consumer(ctx, b.questionsStream(kind), consumerName(oracle))
	if errors.Is(err, jetstream.ErrConsumerNotFound) || errors.Is(err, jetstream.ErrStreamNotFound) {
		return false, nil
	} else if err != nil {
		return false, fmt.Errorf("nats: %w", err)
	}
	info := consumer.CachedInfo()
	recent := func(at *time.Time) bool { return at != nil && info.TimeStamp.Sub(*at) < within }
	return info.NumWaiting > 0 || info.NumAckPending > 0 || recent(info.Delivered.Last), nil
}
