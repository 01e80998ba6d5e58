package streams

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/wire/wait"
)

const (
	// shortestFetch is how long each kind is waited for, by a judge that takes several in turn.
	shortestFetch = 50 * time.Millisecond
	// pollPause is the time between looks for an oracle's first question.
	pollPause = 100 * time.Millisecond
	// inboxMemory is how long Take keeps an inbox that it does not use.
	inboxMemory = time.Minute
)

// Take waits up to patience for one of an oracle's questions, and returns nil if none
// comes. It tries each kind at least once. Anyone may ask for any name, so it makes
// and remembers nothing for an oracle until that has a question.
func (b *Client) Take(ctx context.Context, oracle string, kinds []Kind, patience time.Duration) (Message, error) {
	for deadline := time.Now().Add(patience); ; {
		fetchWait, fetched := shortestFetch, false
		if len(kinds) == 1 {
			fetchWait = max(time.Until(deadline), shortestFetch)
		}
		for _, kind := range kinds {
			message, waited, err := b.takeKind(ctx, inboxKey{kind, oracle}, fetchWait)
			if message != nil || err != nil {
				return message, err
			}
			fetched = fetched || waited
		}
		left := time.Until(deadline)
		if left <= 0 {
			return nil, nil
		}
		if !fetched && !wait.For(ctx, min(left, pollPause)) {
			return nil, ctx.Err()
		}
	}
}

// takeKind fetches one question. It does not wait if the oracle has had none lately.
func (b *Client) takeKind(ctx context.Context, key inboxKey, patience time.Duration) (message Message, waited bool, err error) {
	if inbox := b.recent.get(key); inbox != nil {
		message, err = fetchOne(ctx, inbox, patience)
		if !errors.Is(err, nats.ErrNoResponders) && !errors.Is(err, jetstream.ErrConsumerDeleted) {
			return message, true, err
		}
		b.recent.forget(key) // Its consumer has gone.
	}
	oldest, err := b.oldest(ctx, key.kind, b.questionSubject(key.kind, key.oracle, ">"))
	if oldest == nil {
		return nil, false, err
	}
	inbox := b.Questions(key.kind, key.oracle)
	if message, err = fetchOne(ctx, inbox, patience); err == nil {
		b.recent.put(key, inbox)
	}
	return message, true, err
}

func fetchOne(ctx context.Context, inbox *Inbox, patience time.Duration) (Message, error) {
	messages, done, err := inbox.Fetch(ctx, 1, patience)
	if err != nil {
		return nil, err
	}
	message := <-messages
	if err := cmp.Or(done(), ctx.Err()); err != nil {
		if message != nil {
			_ = message.Nak()
		}
		return nil, err
	}
	return message, nil
}

type inboxKey struct {
	kind   Kind
	oracle string
}

// recentInboxes holds the inboxes that Take has used lately.
type recentInboxes struct {
	mutex   sync.Mutex
	entries map[inboxKey]*recentInbox
}

type recentInbox struct {
	*Inbox
	used time.Time
}

func (r *recentInboxes) get(key inboxKey) *Inbox {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	entry := r.entries[key]
	if entry == nil || time.Since(entry.used) > inboxMemory {
		return nil
	}
	entry.used = time.Now()
	return entry.Inbox
}

func (r *recentInboxes) put(key inboxKey, inbox *Inbox) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if r.entries == nil {
		r.entries = map[inboxKey]*recentInbox{}
	}
	maps.DeleteFunc(r.entries, func(_ inboxKey, entry *recentInbox) bool { return time.Since(entry.used) > inboxMemory })
	r.entries[key] = &recentInbox{inbox, time.Now()}
}

func (r *recentInboxes) forget(key inboxKey) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	delete(r.entries, key)
}
