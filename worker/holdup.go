package worker

import (
	"context"
	"sync"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

const (
	// roomPatience is how long a job must have stood still before its status blames the room on NATS.
	roomPatience = 3 * time.Second
	// servedMemory is how long one look for an oracle's judges does for all its jobs.
	servedMemory = time.Second
)

// noteHoldup records why a job's questions get no answers, so that its status can
// say so. unsent is whether some of them wait for room on NATS.
func (t *tour) noteHoldup(ctx context.Context, seen jobstore.Inspection, queued map[ids.Key]streams.Kind, unsent bool) error {
	waiting, held := map[streams.Kind]bool{}, map[streams.Kind]bool{}
	for key, ticket := range seen.Tickets {
		kind := dispatch.KindOf(ticket.List)
		held[kind] = held[kind] || ticket.Leased
		waiting[kind] = waiting[kind] || ((unsent || queued[key] != "") && seen.Now.UnixMilli() >= ticket.Due)
	}
	holdup := jobstore.Holdup{NoRoom: unsent && seen.Now.Sub(seen.Updated) >= roomPatience}
	for _, kind := range streams.Kinds {
		if seen.State != jobstore.Running || !waiting[kind] || held[kind] {
			continue
		}
		served, err := t.served.look(kind, seen.Oracle, func() (bool, error) { return t.dispatcher.Served(ctx, kind, seen.Oracle) })
		if err != nil {
			return err
		}
		if !served {
			holdup.NoJudge = kind
		}
	}
	if holdup == seen.Holdup() {
		return nil
	}
	return t.store.SetHoldup(ctx, seen.Submission, holdup)
}

// servedLooks remembers for a moment which oracles have judges.
type servedLooks struct {
	mutex sync.Mutex
	since time.Time
	looks map[servedKey]func() (bool, error)
}

type servedKey struct {
	kind   streams.Kind
	oracle string
}

// look returns a recent answer, or else that of ask.
func (s *servedLooks) look(kind streams.Kind, oracle string, ask func() (bool, error)) (bool, error) {
	s.mutex.Lock()
	if time.Since(s.since) > servedMemory {
		s.since, s.looks = time.Now(), map[servedKey]func() (bool, error){}
	}
	key := servedKey{kind, oracle}
	if s.looks[key] == nil {
		s.looks[key] = sync.OnceValues(ask)
	}
	look := s.looks[key]
	s.mutex.Unlock()
	return look()
}
