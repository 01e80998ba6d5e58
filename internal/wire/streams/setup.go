package streams

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

// listsPatience is how long NATS may have no room for the stream of lists before their jobs pause.
const listsPatience = 10 * time.Second

// Ensure creates the streams of answers and of pairs, and of any further kinds,
// if they are missing. An installation that never asks lists needs no stream for
// them. It changes an existing stream only to add replicas or to lower a cap of its own, so that
// what an operator has set stays.
func (b *Client) Ensure(ctx context.Context, further ...Kind) error {
	for _, config := range b.configs(further...) {
		if err := b.ensureStream(ctx, config); err != nil {
			return fmt.Errorf("nats: set up the stream %s: %w", config.Name, err)
		}
	}
	if slices.Contains(further, Lists) {
		b.hasLists.Store(true)
	}
	return nil
}

// configs describes the streams but for their caps. That of answers is first, so that it gets its room first.
func (b *Client) configs(further ...Kind) []jetstream.StreamConfig {
	common := jetstream.StreamConfig{
		Retention: jetstream.WorkQueuePolicy, Discard: jetstream.DiscardNew, Replicas: max(1, b.options.Replicas),
	}
	if b.options.Memory {
		common.Storage = jetstream.MemoryStorage
	}
	answers := common
	answers.Name, answers.Subjects = b.answersStream(), []string{b.answerSubject(">")}
	configs := []jetstream.StreamConfig{answers}
	for _, kind := range Kinds {
		if kind != Pairs && !slices.Contains(further, kind) {
			continue
		}
		questions := common
		questions.Name, questions.Subjects = b.questionsStream(kind), []string{b.options.Prefix + "." + string(kind) + ".>"}
		// A question has a subject of its own, so it is refused while it is queued or held.
		questions.MaxMsgsPerSubject, questions.DiscardNewPerSubject, questions.Duplicates = 1, true, RepeatWindow
		configs = append(configs, questions)
	}
	return configs
}

func (b *Client) ensureStream(ctx context.Context, config jetstream.StreamConfig) error {
	// A cluster with no leader never replies, and the client's own timeout gives way to any deadline.
	ctx, cancel := context.WithTimeout(ctx, 2*requestTimeout)
	defer cancel()
	stream, err := b.js.Stream(ctx, config.Name)
	switch {
	case errors.Is(err, jetstream.ErrStreamNotFound):
		return b.createStream(ctx, config)
	case errors.Is(err, nats.ErrNoResponders):
		return fmt.Errorf("is JetStream enabled on the server? %w", err)
	case err != nil:
		return err
	}
	info := *stream.CachedInfo()
	if info.Config.Replicas >= config.Replicas {
		return nil
	}
	info.Config.Replicas = config.Replicas
	if hasOwnCap(info.Config) {
		return b.saveCapped(ctx, info, info.Config.MaxBytes, b.js.UpdateStream)
	}
	_, err = b.js.UpdateStream(ctx, info.Config)
	return err
}

func (b *Client) createStream(ctx context.Context, config jetstream.StreamConfig) error {
	account := b.account(ctx, config.Replicas)
	if account.Limits.MaxStore == 0 && account.Limits.MaxMemory != 0 {
		config.Storage = jetstream.MemoryStorage // The account may keep nothing on disk.
	}
	err := b.saveCapped(ctx, jetstream.StreamInfo{Config: config}, b.capFor(ctx, config, account), b.js.CreateStream)
	if errors.Is(err, jetstream.ErrStreamNameAlreadyInUse) {
		return nil
	}
	if err != nil {
		// Another process may have taken the room for this very stream.
		if _, lookErr := b.js.Stream(ctx, config.Name); lookErr == nil {
			return nil
		}
	}
	return err
}

// ensureLists is Ensure for a publisher of lists. It gives ErrNoLists if the account allows no
// further stream, or once there has been no room for a while: processes that set the
// streams up together can take room from each other for a moment.
func (b *Client) ensureLists(ctx context.Context) error {
	err := b.Ensure(ctx, Lists)
	hopeless := refusedWith(err, codeTooManyStreams)
	if noRoom(err) {
		b.listsRefused.CompareAndSwap(nil, new(time.Now()))
		since := b.listsRefused.Load()
		hopeless = since != nil && time.Since(*since) > listsPatience
	} else {
		b.listsRefused.Store(nil)
	}
	if hopeless {
		return fmt.Errorf("%w: %w", ErrNoLists, err)
	}
	return err
}

// CapStreams gives a cap to each stream that has none, as the first release left them.
// It drops no message, so a stream may hold more than its cap for a while.
func (b *Client) CapStreams(ctx context.Context) error {
	var errs []error
	for _, config := range b.configs(Lists) {
		if err := b.capStream(ctx, config.Name); err != nil && !errors.Is(err, jetstream.ErrStreamNotFound) {
			errs = append(errs, fmt.Errorf("nats: cap the stream %s: %w", config.Name, err))
		}
	}
	return errors.Join(errs...)
}

func (b *Client) capStream(ctx context.Context, name string) error {
	stream, err := b.js.Stream(ctx, name)
	if err != nil {
		return err
	}
	info := stream.CachedInfo()
	if info.Config.MaxBytes > 0 || info.Config.Discard != jetstream.DiscardNew {
		return nil
	}
	return b.saveCapped(ctx, *info, b.capFor(ctx, info.Config, b.account(ctx, info.Config.Replicas)), b.js.UpdateStream)
}
