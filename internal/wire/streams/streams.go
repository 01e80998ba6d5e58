// Package streams carries questions and answers on JetStream work queues: one for
// each kind of question, and one for all answers.
package streams

import (
	"cmp"
	"fmt"
	"strings"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

const (
	// QuestionAckWait is how long a silent judge keeps a question from the others.
	QuestionAckWait = 10 * time.Second
	// AnswerAckWait is how long a dead worker keeps an answer from the others.
	AnswerAckWait = 5 * time.Second
	// RepeatWindow is how long NATS drops a second publishing of one generation of a question.
	RepeatWindow = time.Minute
	// NewerPause is how long a message in a newer format waits for a newer process.
	NewerPause = 30 * time.Second
	// FatalDelivery is the delivery at which a question is taken to be one that kills judges.
	FatalDelivery = 8
	// PrivatePrefix starts the name of an oracle that one run has made for itself.
	PrivatePrefix = "private-"

	consumerLife   = 5 * time.Minute
	requestTimeout = 3 * time.Second
)

// Kind is a kind of question. Each has a stream of its own, so that a judge
// never gets a kind that it did not ask for.
type Kind string

// The kinds, as they stand in subjects and in the names of streams.
const (
	Pairs Kind = "questions"
	Lists Kind = "lists"
)

// Kinds lists every kind.
var Kinds = [...]Kind{Pairs, Lists}

// Options says where and how the streams are kept.
type Options struct {
	Prefix string
	// Replicas is the least number of copies of each stream.
	Replicas int
	// Memory keeps new streams off the disk.
	Memory bool
	// ConsumerLife is how long NATS keeps an oracle's consumer that no judge uses. The default is 5 minutes.
	ConsumerLife time.Duration
}

// Client is one installation's streams.
type Client struct {
	conn    *nats.Conn
	js      jetstream.JetStream
	options Options
	// hasLists is set once the stream of lists is known to have been made.
	hasLists atomic.Bool
	// listsRefused is since when NATS has had no room for it, or nil.
	listsRefused atomic.Pointer[time.Time]
	recent       recentInboxes
	meters       map[Kind]*meter
}

// New uses the subjects and streams that start with the prefix. It sends nothing.
func New(conn *nats.Conn, options Options) (*Client, error) {
	js, err := jetstream.New(conn, jetstream.WithDefaultTimeout(requestTimeout),
		jetstream.WithPublishAsyncTimeout(requestTimeout), jetstream.WithPublishAsyncMaxPending(1<<20))
	if err != nil {
		return nil, fmt.Errorf("nats: %w", err)
	}
	options.ConsumerLife = cmp.Or(options.ConsumerLife, consumerLife)
	return &Client{conn: conn, js: js, options: options, meters: map[Kind]*meter{Pairs: {}, Lists: {}}}, nil
}

// Close ends the client's subscription, and leaves the connection open.
func (b *Client) Close() { b.js.CleanupPublisher() }

// Closed reports that the connection has ended for good.
func (b *Client) Closed() bool { return b.conn.IsClosed() }

// Flush waits briefly until the server has all that was sent, such as acknowledgements.
func (b *Client) Flush() {
	if b.conn.IsConnected() {
		_ = b.conn.FlushTimeout(time.Second) // What is lost is delivered again.
	}
}

func (b *Client) questionsStream(kind Kind) string { return b.options.Prefix + "_" + string(kind) }
func (b *Client) answersStream() string            { return b.options.Prefix + "_answers" }

func (b *Client) questionSubject(kind Kind, oracle, id string) string {
	return b.options.Prefix + "." + string(kind) + "." + oracle + "." + id
}

func (b *Client) answerSubject(id string) string { return b.options.Prefix + ".answers." + id }

// AnswerID returns the id in an answer's subject.
func (b *Client) AnswerID(subject string) string {
	return strings.TrimPrefix(subject, b.answerSubject(""))
}
