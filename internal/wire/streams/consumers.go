package streams

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// evictAtOnce is how many unused consumers make way when a stream can have no more.
const evictAtOnce = 32

// createConsumer makes a consumer, in the place of unused ones if the stream has all that it may.
func (b *Client) createConsumer(ctx context.Context, name string, config jetstream.ConsumerConfig) (jetstream.Consumer, error) {
	stream, err := b.js.Stream(ctx, name)
	if err != nil {
		return nil, err
	}
	config.InactiveThreshold = within(config.InactiveThreshold, stream.CachedInfo().Config.ConsumerLimits.InactiveThreshold)
	consumer, err := stream.CreateConsumer(ctx, config)
	if refusedWith(err, codeTooManyConsumers) {
		if err := evictUnused(ctx, stream); err != nil {
			return nil, err
		}
		consumer, err = stream.CreateConsumer(ctx, config)
	}
	if errors.Is(err, jetstream.ErrConsumerExists) {
		return stream.Consumer(ctx, config.Durable) // Another program was first, with settings of its own.
	}
	return consumer, err
}

// evictUnused deletes consumers at which no judge waits or holds a question, the
// longest unused first. Their questions stay, and a judge that returns makes another.
func evictUnused(ctx context.Context, stream jetstream.Stream) error {
	consumers, err := plainConsumers(ctx, stream)
	if err != nil {
		return err
	}
	unused := slices.DeleteFunc(consumers, func(info *jetstream.ConsumerInfo) bool { return info.NumWaiting+info.NumAckPending > 0 })
	slices.SortFunc(unused, func(a, b *jetstream.ConsumerInfo) int { return lastUse(a).Compare(lastUse(b)) })
	// The newest may have judges that are between two fetches.
	for _, info := range unused[:min((len(unused)+1)/2, evictAtOnce)] {
		if err := stream.DeleteConsumer(ctx, info.Name); err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) {
			return err
		}
	}
	return nil
}

func lastUse(info *jetstream.ConsumerInfo) time.Time {
	if info.Delivered.Last != nil {
		return *info.Delivered.Last
	}
	return info.Created
}

// plainConsumers lists the oracles' consumers that are as ranq makes them. One
// with other settings is an operator's or a judge's own, and must stay.
func plainConsumers(ctx context.Context, stream jetstream.Stream) (plain []*jetstream.ConsumerInfo, err error) {
	listing := stream.ListConsumers(ctx)
	for info := range listing.Info() {
		config := info.Config
		if strings.HasPrefix(info.Name, consumerPrefix) && config.AckWait == QuestionAckWait && config.MaxAckPending == -1 &&
			config.MaxWaiting == maxWaiting && config.MaxDeliver == -1 && config.Description == "" && !info.Paused {
			plain = append(plain, info)
		}
	}
	return plain, listing.Err()
}

// ExpireConsumers has NATS remove, once they are unused, the consumers that the first release made to last for ever.
func (b *Client) ExpireConsumers(ctx context.Context) error {
	// That release had no stream of lists.
	stream, err := b.js.Stream(ctx, b.questionsStream(Pairs))
	if err != nil {
		return fmt.Errorf("nats: %w", err)
	}
	consumers, err := plainConsumers(ctx, stream)
	if err != nil {
		return fmt.Errorf("nats: list the consumers: %w", err)
	}
	for _, info := range consumers {
		if info.Config.InactiveThreshold > 0 {
			continue
		}
		info.Config.InactiveThreshold = within(b.options.ConsumerLife, stream.CachedInfo().Config.ConsumerLimits.InactiveThreshold)
		if _, err := stream.UpdateConsumer(ctx, info.Config); err != nil && !errors.Is(err, jetstream.ErrConsumerDoesNotExist) {
			return fmt.Errorf("nats: update the consumer %s: %w", info.Name, err)
		}
	}
	return nil
}
