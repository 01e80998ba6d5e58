package streams

import (
	"context"
	"strconv"

	"github.com/nats-io/nats.go/jetstream"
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

// saveCapped creates or updates a stream, with a cap that fits the account and the server, and is no less than least.
func (b *Client) saveCapped(ctx context.Context, config jetstream.StreamConfig, account jetstream.Tier, least int64,
	save func(context.Context, jetstream.StreamConfig) (jetstream.Stream, error),
) error {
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
	size := max(free/capDivisor, min(smallCap, free/2))
	if config.Name == b.answersStream() {
		size /= answersDivisor
	}
	// A cluster tells of its servers' limits only by refusing the stream itself.
	for size = within(max(size, leastCap), mostForOne); ; size /= capDivisor {
		config.MaxBytes = max(size, least)
		if _, err := save(ctx, config); !noRoom(err) || size/capDivisor < max(least, leastCap) {
			return err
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
