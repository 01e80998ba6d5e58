package streams

import (
	"context"
	"errors"
	"maps"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/wire/ids"
)

const (
	// looksPerCap is how often a process looks at a stream while it publishes as much as the stream's cap.
	looksPerCap = 64
	// countCost, for each question beyond shortQueue, spaces out the counting of a long queue.
	shortQueue = 1000
	countCost  = 20 * time.Microsecond
	// countMemory is how long the count of an oracle's questions is kept.
	countMemory = time.Minute
)

// meter estimates how full a stream of questions is: what NATS last said, and what this
// process has published since. So most publishing needs no request of its own.
type meter struct {
	mutex sync.Mutex
	// booked counts all the bytes that were given room, and settled those that NATS has replied to.
	booked, settled int64
	// limit is zero until the first look.
	limit   int64
	bytes   reading
	oracles map[string]reading
}

// reading is a figure from NATS.
type reading struct {
	value int64
	at    time.Time
	// settled is the meter's from just before. What was booked beyond it may be missing from the figure.
	settled int64
}

func (m *meter) startReading() reading {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return reading{at: time.Now(), settled: m.settled}
}

// estimate errs towards full. NATS counts an oracle's questions but not their bytes, so they
// are taken to be as large as the claim's. recent is false if it is time to look again.
func (m *meter) estimate(claim Claim) (estimate fill, recent bool) {
	wanted, allowance := claim.bytes(claim.Count), m.limit/looksPerCap
	since := m.booked - m.bytes.settled
	estimate = fill{limit: m.limit, used: m.bytes.value + since, oracle: m.bytes.value + since}
	recent = since+wanted <= allowance
	count, counted := m.oracles[claim.Oracle]
	if counted {
		estimate.oracle = claim.bytes(int(count.value)) + m.booked - count.settled
	}
	return estimate, recent && (estimate.roomy(wanted) || (counted && m.booked-count.settled <= allowance))
}

// bookIfPlain books the whole of a claim, if recent figures leave no doubt.
func (m *meter) bookIfPlain(claim Claim) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	estimate, recent := m.estimate(claim)
	if !recent || estimate.admits(claim) < claim.Count {
		return false
	}
	m.booked += claim.bytes(claim.Count)
	return true
}

// book books as many of a claim's questions as fit, and returns how many.
func (m *meter) book(claim Claim) int {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	estimate, _ := m.estimate(claim)
	admitted := estimate.admits(claim)
	m.booked += claim.bytes(admitted)
	return admitted
}

// settle notes that booked bytes are no longer on their way.
func (m *meter) settle(bytes int64) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.settled += bytes
}

// current returns the estimate, when the stream was last looked at, and the last count of the claim's oracle.
func (m *meter) current(claim Claim) (estimate fill, looked time.Time, count reading) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	estimate, _ = m.estimate(claim)
	return estimate, m.bytes.at, m.oracles[claim.Oracle]
}

// look reads how full a stream is.
func (b *Client) look(ctx context.Context, kind Kind) error {
	m := b.meters[kind]
	bytes := m.startReading()
	var info struct {
		Config struct {
			MaxBytes int64 `json:"max_bytes"`
		} `json:"config"`
		State struct {
			Bytes int64 `json:"bytes"`
		} `json:"state"`
	}
	if err := b.request(ctx, "STREAM.INFO."+b.questionsStream(kind), "", &info); err != nil {
		return err
	}
	bytes.value = info.State.Bytes
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.bytes, m.limit = bytes, info.Config.MaxBytes
	if m.limit <= 0 {
		m.limit = fullCap
	}
	return nil
}

// measure brings the figures that a claim depends on up to date.
func (b *Client) measure(ctx context.Context, claim Claim) error {
	if err := b.look(ctx, claim.Kind); err != nil {
		return err
	}
	m := b.meters[claim.Kind]
	estimate, _, last := m.current(claim)
	if estimate.roomy(claim.bytes(claim.Count)) || time.Since(last.at) < time.Duration(last.value-shortQueue)*countCost {
		return nil
	}
	next := m.startReading()
	count, err := b.count(ctx, claim.Kind, claim.Oracle)
	if err != nil {
		return err
	}
	next.value = int64(count)
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.oracles == nil {
		m.oracles = map[string]reading{}
	}
	maps.DeleteFunc(m.oracles, func(_ string, old reading) bool { return time.Since(old.at) > countMemory })
	m.oracles[claim.Oracle] = next
	return nil
}

// Room returns how many of a claim's questions Ask would publish now, or ErrTooLarge if it never would.
func (b *Client) Room(ctx context.Context, claim Claim) (int, error) {
	if err := b.measure(ctx, claim); err != nil {
		return 0, err
	}
	estimate, _, _ := b.meters[claim.Kind].current(claim)
	return estimate.admits(claim), b.checkSize(claim.Kind, claim.Size)
}

// CrowdsOut reports whether a job's questions of one kind should be withdrawn, because their
// stream is nearly full and their oracle has far more than its share. The first release,
// which knew no shares, can leave it so. It looks at a stream with room once a second at most.
func (b *Client) CrowdsOut(ctx context.Context, kind Kind, oracle string, job ids.Submission) (bool, error) {
	m, claim := b.meters[kind], Claim{Kind: kind, Oracle: oracle}
	if _, looked, _ := m.current(claim); time.Since(looked) > time.Second {
		if err := b.look(ctx, kind); err != nil {
			return false, err
		}
	}
	if estimate, _, _ := m.current(claim); !estimate.nearlyFull() {
		return false, nil
	}
	oldest, err := b.oldest(ctx, kind, b.questionSubject(kind, oracle, job.String()+".*"))
	if oldest == nil {
		return false, err
	}
	claim.Size = len(oldest.Data)
	if err := b.measure(ctx, claim); err != nil {
		return false, err
	}
	estimate, _, count := m.current(claim)
	if count.value <= 1 || !estimate.crowdsOut() {
		return false, nil
	}
	// Questions that judges are at are making room already. But a stream that is over
	// its cap may have the room that their answers need.
	return estimate.used > estimate.limit || !b.judging(ctx, kind, oracle, oldest.Sequence), nil
}

// judging reports that an oracle's judges hold questions, and have reached the one with this sequence number.
func (b *Client) judging(ctx context.Context, kind Kind, oracle string, sequence uint64) bool {
	consumer, err := b.js.Consumer(ctx, b.questionsStream(kind), consumerName(oracle))
	if err != nil {
		return !errors.Is(err, jetstream.ErrConsumerNotFound)
	}
	info := consumer.CachedInfo()
	// A judge that died leaves its questions pending until another fetches them.
	return info.NumAckPending > 0 && info.Delivered.Stream >= sequence &&
		info.Delivered.Last != nil && info.TimeStamp.Sub(*info.Delivered.Last) < b.options.ConsumerLife
}
