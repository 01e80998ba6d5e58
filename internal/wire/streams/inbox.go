package streams

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/wire/wait"
)

// Message is a question or an answer that its receiver must acknowledge.
type Message = jetstream.Msg

// ErrShared reports that another consumer takes some of the same messages.
var ErrShared = errors.New("another consumer already takes these messages")

const (
	// fetchBytes bounds the messages of one fetch, and on a cluster clusterFetch bounds their number instead.
	fetchBytes   = 8 << 20
	clusterFetch = 256
	// fetchGrace is how long a fetch listens after the server's wait. A message that comes later still
	// reaches no one until it is delivered again. After a second, the client ends the fetch with no error.
	fetchGrace = 900 * time.Millisecond
	// maxWaiting is how many fetches may wait at one consumer.
	maxWaiting = 1 << 16
	// queuePause follows a fetch that a consumer had no place for.
	queuePause = 50 * time.Millisecond
	// limitPause follows a setting up that one of the server's limits refused.
	limitPause = 5 * time.Second
)

// Inbox takes messages from a durable consumer that many processes share. It
// sets the consumer and the streams up again when NATS has lost them.
type Inbox struct {
	client *Client
	stream string
	// kind is empty for answers.
	kind   Kind
	config jetstream.ConsumerConfig

	mutex    sync.Mutex
	consumer jetstream.Consumer
	// reconnects is the connection's count when the consumer was last seen.
	reconnects uint64
	// notBefore is the earliest time for the next setting up.
	notBefore time.Time
}

const consumerPrefix = "oracle_"

func consumerName(oracle string) string { return consumerPrefix + oracle }

// Questions returns the inbox of an oracle's judges, for one kind of question. NATS
// removes its consumer when no judge has used it for a while, and keeps the questions.
func (b *Client) Questions(kind Kind, oracle string) *Inbox {
	config := consumerConfig(consumerName(oracle), b.questionSubject(kind, oracle, ">"), QuestionAckWait)
	config.InactiveThreshold = b.options.ConsumerLife
	return &Inbox{client: b, stream: b.questionsStream(kind), kind: kind, config: config}
}

// Answers returns the workers' inbox. If job is set, it has that job's answers alone.
func (b *Client) Answers(job string) *Inbox {
	config := consumerConfig("workers", b.answerSubject(">"), AnswerAckWait)
	if job != "" {
		config = consumerConfig("job_"+job, b.answerSubject(job+".>"), AnswerAckWait)
		config.InactiveThreshold = 2 * AnswerAckWait
	}
	return &Inbox{client: b, stream: b.answersStream(), config: config}
}

func consumerConfig(name, filter string, ackWait time.Duration) jetstream.ConsumerConfig {
	return jetstream.ConsumerConfig{
		Durable: name, FilterSubject: filter, AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait,
		// The defaults, 1,000 and 512, would cap all of an oracle's judges together.
		MaxAckPending: -1, MaxWaiting: maxWaiting,
	}
}

// Open makes sure that the consumer exists, and returns how long a message may
// go unacknowledged. An existing consumer keeps its settings.
func (i *Inbox) Open(ctx context.Context) (ackWait time.Duration, err error) {
	consumer, err := i.open(ctx)
	if err != nil {
		return 0, err
	}
	return consumer.CachedInfo().Config.AckWait, nil
}

func (i *Inbox) open(ctx context.Context) (jetstream.Consumer, error) {
	i.mutex.Lock()
	defer i.mutex.Unlock()
	reconnects := i.client.conn.Stats().Reconnects
	if i.consumer != nil && i.reconnects == reconnects {
		return i.consumer, nil
	}
	if !i.client.conn.IsConnected() {
		return nil, errors.New("nats: not connected")
	}
	if pause := time.Until(i.notBefore); pause > 0 && !wait.For(ctx, pause) {
		return nil, ctx.Err()
	}
	consumer, err := i.setUp(ctx)
	if refusedWith(err, codeTooManyStreams, codeTooManyConsumers) {
		i.notBefore = time.Now().Add(limitPause)
	}
	i.consumer, i.reconnects = consumer, reconnects
	return consumer, err
}

func (i *Inbox) setUp(ctx context.Context) (jetstream.Consumer, error) {
	if err := i.client.Ensure(ctx, i.kind); err != nil {
		return nil, err
	}
	consumer, err := i.client.js.Consumer(ctx, i.stream, i.config.Durable)
	if errors.Is(err, jetstream.ErrConsumerNotFound) {
		consumer, err = i.client.createConsumer(ctx, i.stream, i.config)
	}
	if refusedWith(err, codeFilterOverlaps) {
		err = ErrShared
	}
	if err != nil {
		return nil, fmt.Errorf("nats: set up the consumer %s: %w", i.config.Durable, err)
	}
	return consumer, nil
}

// Fetch asks for up to count messages, which arrive on the channel as NATS has
// them. The channel closes when all have come, patience has passed or ctx has
// ended; done then tells of any error. It closes sooner after some megabytes,
// or at a limit that the server sets on a fetch.
func (i *Inbox) Fetch(ctx context.Context, count int, patience time.Duration) (messages <-chan Message, done func() error, err error) {
	consumer, err := i.open(ctx)
	if err != nil {
		return nil, nil, err
	}
	patience = within(patience, consumer.CachedInfo().Config.MaxRequestExpires)
	fetching, cancel := context.WithTimeout(ctx, patience+fetchGrace)
	batch, err := i.request(consumer, count, jetstream.FetchContext(serverWait{fetching, patience}))
	if err != nil {
		cancel()
		return nil, nil, err
	}
	return batch.Messages(), func() error {
		defer cancel()
		return i.afterFetch(ctx, batch.Error())
	}, nil
}

// serverWait tells the client how long the server should wait, and lets its context decide how long to listen.
// The client takes both from one deadline, which leaves a short fetch only milliseconds for the reply.
type serverWait struct {
	context.Context
	patience time.Duration
}

// Deadline allows for the client, which has the server give up a tenth earlier, or a second if that is less.
func (w serverWait) Deadline() (time.Time, bool) {
	deadline := time.Now().Add(w.patience + min(w.patience/9, time.Second))
	if callers, ok := w.Context.Deadline(); ok && callers.Before(deadline) {
		return callers, true
	}
	return deadline, true
}

// request starts a fetch of up to count messages, within our limits and the server's.
func (i *Inbox) request(consumer jetstream.Consumer, count int, options ...jetstream.FetchOpt) (jetstream.MessageBatch, error) {
	info, largest := consumer.CachedInfo(), int(i.client.conn.MaxPayload())
	count = within(count, info.Config.MaxRequestBatch)
	if info.Cluster != nil {
		// A cluster says that a fetch with a limit in bytes is over before it has replicated and
		// sent the messages. They would reach no one, and wait until they are delivered again.
		count = min(count, clusterFetch)
	} else if bytes := max(fetchBytes, 2*largest); count*largest > bytes {
		options = append(options, jetstream.FetchMaxBytes(within(bytes, info.Config.MaxRequestMaxBytes)))
	}
	batch, err := consumer.Fetch(count, options...)
	if err != nil {
		return nil, fmt.Errorf("nats: %w", err)
	}
	return batch, nil
}

// afterFetch returns the error that a fetch's caller should hear of, if any.
func (i *Inbox) afterFetch(ctx context.Context, err error) error {
	if err == nil || ctx.Err() != nil || errors.Is(err, jetstream.ErrBatchCompleted) {
		return nil
	}
	if strings.Contains(err.Error(), "Exceeded MaxWaiting") {
		wait.For(ctx, queuePause) // Enough others are waiting for the next message.
		return nil
	}
	i.mutex.Lock()
	defer i.mutex.Unlock()
	i.consumer = nil
	if errors.Is(err, context.DeadlineExceeded) {
		return nil // No reply at all: the next fetch checks on the consumer.
	}
	return fmt.Errorf("nats: %w", err)
}

// within holds a value to one of NATS's limits, of which zero or less is none.
func within[N ~int | ~int64](value, limit N) N {
	if limit > 0 {
		return min(value, limit)
	}
	return value
}

// Remove deletes the consumer.
func (i *Inbox) Remove(ctx context.Context) error {
	err := i.client.js.DeleteConsumer(ctx, i.stream, i.config.Durable)
	if err != nil && !errors.Is(err, jetstream.ErrConsumerNotFound) && !errors.Is(err, jetstream.ErrStreamNotFound) {
		return fmt.Errorf("nats: %w", err)
	}
	return nil
}

// Deliveries counts how often NATS has handed a message out, this time included.
func Deliveries(message Message) int {
	metadata, err := message.Metadata()
	if err != nil {
		return 1
	}
	return int(metadata.NumDelivered)
}
