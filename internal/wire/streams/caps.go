package streams

import (
	"context"
	"maps"
	"strconv"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/wire/wait"
)

// NATS reserves the whole of a stream's cap. So a stream takes only a part of what is
// unreserved, and leaves the rest to the other streams and to other prefixes.
const (
	// fullCap is the cap of a stream of questions where there is plenty of room.
	fullCap = 256 << 20
	// capDivisor is the part of the unreserved room that such a stream takes otherwise.
	capDivisor = 8
	// smallCap holds a few of the largest questions. A stream takes up to half of the room to reach it.
	smallCap = 4 << 20
	// answersDivisor is how much smaller the stream of answers is. Workers empty it at once.
	answersDivisor = 4
	// leastCap is the smallest cap that is worth trying.
	leastCap = 64 << 10
	// capStep is how much smaller a cap is tried after a refusal.
	capStep = 4
	// clusterNews is how long a cluster takes to hear that a server has more room.
	clusterNews = 400 * time.Millisecond
	// capKey, in a stream's metadata, holds the cap that ranq gave it.
	capKey = "ranq_max_bytes"
)

// account returns the account's limits and use for streams with so many replicas.
// A NATS user that may not read them is taken to have no limits.
func (b *Client) account(ctx context.Context, replicas int) jetstream.Tier {
	ctx, cancel := context.WithTimeout(ctx, requestTimeout/2)
	defer cancel()
	info, err := b.js.AccountInfo(ctx)
	if err != nil {
		return jetstream.Tier{Limits: jetstream.AccountLimits{MaxMemory: -1, MaxStore: -1}}
	}
	if tier, ok := info.Tiers["R"+strconv.Itoa(replicas)]; ok {
		return tier
	}
	// With no tiers, each replica counts against the limits.
	for _, limit := range []*int64{&info.Limits.MaxMemory, &info.Limits.MaxStore} {
		if *limit > 0 {
			*limit /= int64(replicas)
		}
	}
	return info.Tier
}

// capFor returns the cap that a stream should have, as far as the account and the server tell.
func (b *Client) capFor(ctx context.Context, config jetstream.StreamConfig, account jetstream.Tier) int64 {
	limit, reserved, mostForOne := account.Limits.MaxStore, account.ReservedStore, account.Limits.StoreMaxStreamBytes
	if config.Storage == jetstream.MemoryStorage {
		limit, reserved, mostForOne = account.Limits.MaxMemory, account.ReservedMemory, account.Limits.MemoryMaxStreamBytes
	}
	free := int64(fullCap * capDivisor)
	if limit >= 0 {
		free = min(free, limit-int64(reserved))
	}
	for free > leastCap && !b.couldReserve(ctx, config, free) {
		free -= free / 3
	}
	return within(max(max(free/capDivisor, min(smallCap, free/2))/b.divisorOf(config.Name), leastCap), mostForOne)
}

// divisorOf returns how much smaller a stream's cap is than that of a stream of questions.
func (b *Client) divisorOf(stream string) int64 {
	if stream == b.answersStream() {
		return answersDivisor
	}
	return 1
}

type saveFunc func(context.Context, jetstream.StreamConfig) (jetstream.Stream, error)

// saveCapped creates or updates a stream with a cap of up to size. A cluster tells of its
// servers' room only by refusing, so then this stream and the others get smaller together.
func (b *Client) saveCapped(ctx context.Context, info jetstream.StreamInfo, size int64, save saveFunc) error {
	for {
		_, err := save(ctx, b.withCap(info, size))
		size /= capStep
		if !noRoom(err) || size < leastCap {
			return err
		}
		b.lowerCaps(ctx, info.Config.Name, max(size*b.divisorOf(info.Config.Name), smallCap))
		if refusedWith(err, codeNoPeers) {
			wait.For(ctx, clusterNews) // Also if it was another process that lowered them.
		}
	}
}

// withCap returns a stream's settings with a cap that is marked as ranq's.
func (b *Client) withCap(info jetstream.StreamInfo, size int64) jetstream.StreamConfig {
	config := info.Config
	if config.Name == b.answersStream() {
		size = max(size, int64(info.State.Bytes)) // Older servers drop what is over a new cap, and answers are paid for.
	}
	config.MaxBytes, config.Metadata = size, map[string]string{}
	maps.Copy(config.Metadata, info.Config.Metadata)
	config.Metadata[capKey] = strconv.FormatInt(size, 10)
	return config
}

// hasOwnCap reports a cap that ranq chose, and no operator has changed.
func hasOwnCap(config jetstream.StreamConfig) bool {
	return config.Metadata[capKey] == strconv.FormatInt(config.MaxBytes, 10)
}

// lowerCaps holds all the streams but one to the cap that goes with size for questions.
func (b *Client) lowerCaps(ctx context.Context, except string, size int64) {
	for _, config := range b.configs(Lists) {
		stream, err := b.js.Stream(ctx, config.Name)
		if err != nil || config.Name == except {
			continue
		}
		if info, most := stream.CachedInfo(), size/b.divisorOf(config.Name); hasOwnCap(info.Config) && info.Config.MaxBytes > most {
			_, _ = b.js.UpdateStream(ctx, b.withCap(*info, most)) // If it fails, the new cap gets smaller still.
		}
	}
}

// couldReserve asks whether the server has so many bytes unreserved, which it tells no account
// outright. It looks at a new stream's cap before its subjects, so a request with the same
// subject twice learns the answer and makes nothing.
func (b *Client) couldReserve(ctx context.Context, config jetstream.StreamConfig, bytes int64) bool {
	subject := b.answerSubject(">")
	config.MaxBytes, config.Subjects = bytes, []string{subject, subject}
	_, err := b.js.CreateStream(ctx, config)
	return !noRoom(err)
}
