package streams_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

var pairsOnly = []streams.Kind{streams.Pairs}

func (f fixture) consumers() (names []string) {
	f.t.Helper()
	stream, err := f.js.Stream(f.ctx, "p_questions")
	testkit.Must(f.t, err)
	for name := range stream.ConsumerNames(f.ctx).Name() {
		names = append(names, strings.TrimPrefix(name, "oracle_"))
	}
	slices.Sort(names)
	return names
}

// lastingConsumer makes a consumer as the first release did, with any changes.
func (f fixture) lastingConsumer(oracle string, changes ...func(*jetstream.ConsumerConfig)) {
	f.t.Helper()
	config := jetstream.ConsumerConfig{
		Durable: "oracle_" + oracle, FilterSubject: "p.questions." + oracle + ".>", AckWait: 10 * time.Second, MaxAckPending: -1, MaxWaiting: 1 << 16,
	}
	for _, change := range changes {
		change(&config)
	}
	_, err := f.js.CreateConsumer(f.ctx, "p_questions", config)
	testkit.Must(f.t, err)
}

func (f fixture) takeFrom(oracle string) streams.Message {
	f.t.Helper()
	message, err := f.Take(f.ctx, oracle, pairsOnly, testkit.Patience)
	if message == nil {
		f.t.Fatalf("no question for %s: %v", oracle, err)
	}
	return message
}

func TestANameWithNoQuestionsLeavesNothingOnNATS(t *testing.T) {
	f := newFixture(t)
	for i := range 1100 {
		if message, err := f.Take(f.ctx, fmt.Sprint("typo", i), streams.Kinds[:], 0); message != nil || err != nil {
			t.Fatalf("took %v, %v", message, err)
		}
	}
	if account, err := f.js.AccountInfo(f.ctx); err != nil || account.Consumers != 0 || account.Streams != 2 {
		t.Errorf("the account is %+v, %v; want no consumer, and no stream of lists", account, err)
	}
}

func TestAWaitGetsAnOraclesFirstQuestion(t *testing.T) {
	f := newFixture(t)
	sent, taken := f.conn.Stats().OutMsgs, make(chan streams.Message)
	go func() {
		message, _ := f.Take(f.ctx, "o", streams.Kinds[:], testkit.Patience)
		taken <- message
	}()
	testkit.Eventually(t, "some looks in vain", func() bool { return f.conn.Stats().OutMsgs > sent+3 })
	f.ask("o", question(job, 1))
	if <-taken == nil {
		t.Error("the wait ended with no question")
	}
}

func TestAShortFetchGetsItsMessageFromADistantServer(t *testing.T) {
	const delay = 200 * time.Millisecond
	f := newFixture(t)
	proxy := testkit.NewProxy(t, testkit.At(f.conn.ConnectedAddr()))
	distant, err := streams.New(testkit.NATSClient(t, "nats://"+proxy.Address), streams.Options{Prefix: "p"})
	testkit.Must(t, err)
	inbox, serial := distant.Questions(streams.Pairs, "o"), 0
	// A busy machine may add to the delay, and spoil a try.
	testkit.Eventually(t, "a late message to be taken", func() bool {
		serial++
		f.ask("o", question(job, serial))
		_, err := inbox.Open(f.ctx)
		testkit.Must(t, err)
		proxy.Traffic.Lock()
		time.AfterFunc(delay, proxy.Traffic.Unlock)
		messages, done, err := inbox.Fetch(f.ctx, 1, 20*time.Millisecond)
		testkit.Must(t, err)
		return <-messages != nil && done() == nil
	})
}

func TestUnusedConsumersGoAndTheirQuestionsStay(t *testing.T) {
	f := fixtureOn(t, server.Options{}, streams.Options{ConsumerLife: 200 * time.Millisecond})
	// A consumer with so short a life may go before its first fetch.
	take := func(oracle string) (message streams.Message) {
		testkit.Eventually(t, "a question for "+oracle, func() bool {
			var err error
			if message, err = f.Take(f.ctx, oracle, pairsOnly, testkit.Patience); err != nil {
				t.Log(err)
			}
			return message != nil
		})
		return message
	}
	f.lastingConsumer("left")
	f.lastingConsumer("tuned", func(config *jetstream.ConsumerConfig) { config.AckWait = time.Hour })
	f.ask("left", question(otherJob, 1))
	f.ask("o", question(job, 1), question(job, 2))
	f.ask("busy", question(job, 3))
	testkit.Must(t, take("o").DoubleAck(f.ctx))
	take("busy")
	testkit.Must(t, f.ExpireConsumers(f.ctx))
	testkit.Eventually(t, "the unused consumers to go", func() bool { return slices.Equal(f.consumers(), []string{"busy", "tuned"}) })

	for oracle, want := range map[string]streams.Question{"o": question(job, 2), "left": question(otherJob, 1)} {
		if got := take(oracle).Data(); string(got) != string(want.Body) {
			t.Errorf("%s gave %s; want %s", oracle, got, want.Body)
		}
	}
}

func TestUnusedConsumersMakeWayAtTheLimit(t *testing.T) {
	f := fixtureOn(t, server.Options{JetStreamLimits: server.JSLimitOpts{DefaultMaxConsumers: 4}}, streams.Options{})
	f.ask("busy", question(job, 1))
	held := f.takeFrom("busy")
	for i := range 3 {
		f.lastingConsumer(fmt.Sprint("typo", i))
	}
	f.ask("new", question(job, 2))
	f.takeFrom("new")
	if got, want := f.consumers(), []string{"busy", "new", "typo2"}; !slices.Equal(got, want) {
		t.Errorf("the consumers are %v; want %v", got, want)
	}
	testkit.Must(t, held.DoubleAck(f.ctx))
	f.awaitQueued("busy", job)
}

func TestFetchesKeepToAConsumersLimits(t *testing.T) {
	f := fixtureOn(t, server.Options{JetStreamLimits: server.JSLimitOpts{MaxRequestBatch: 3, MaxAckPending: 5}}, streams.Options{})
	f.lastingConsumer("tight", func(config *jetstream.ConsumerConfig) {
		config.MaxWaiting, config.MaxAckPending, config.MaxRequestExpires, config.MaxRequestMaxBytes = 1, 2, 30*time.Millisecond, 4096
	})
	for _, oracle := range []string{"plain", "tight"} {
		const count = 12
		taken := make(chan streams.Message, count)
		for range 3 {
			inbox := f.Questions(streams.Pairs, oracle)
			testkit.Background(t, func(ctx context.Context) error {
				for ctx.Err() == nil {
					messages, done, err := inbox.Fetch(ctx, 1000, time.Minute)
					if err != nil {
						break
					}
					for message := range messages {
						taken <- message
					}
					if err := done(); err != nil {
						return err
					}
				}
				return nil
			})
		}
		for serial := range count {
			f.ask(oracle, question(ids.Submission{Job: oracle, Mark: "m"}, serial))
			select {
			case message := <-taken:
				testkit.Must(t, message.Ack())
			case <-f.ctx.Done():
				t.Fatalf("%s gave %d questions of %d", oracle, serial, count)
			}
		}
	}
}

func TestAFetchIsBoundedInBytes(t *testing.T) {
	f := fixtureOn(t, server.Options{}, streams.Options{})
	for serial := range 30 {
		testkit.Must(t, f.Answer(f.ctx, question(job, serial).ID.String(), make([]byte, 500<<10)))
	}
	messages, done, err := f.Answers("").Fetch(f.ctx, 1000, time.Minute)
	testkit.Must(t, err)
	bytes := 0
	for message := range messages {
		bytes += len(message.Data())
	}
	if err := done(); err != nil || bytes == 0 || bytes > 8<<20 {
		t.Errorf("one fetch brought %d bytes, %v", bytes, err)
	}
}

func TestAFullFetchFromAClusterBringsAllItsMessages(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	const rounds, count = 5, 20
	ctx := testkit.Context(t)
	client, err := streams.New(testkit.NATSClient(t, testkit.NATSCluster(t, "")[0].ClientURL()), streams.Options{Prefix: "p", Replicas: 3})
	testkit.Must(t, err)
	inbox := client.Answers("")
	testkit.Eventually(t, "the consumer", func() bool { _, err := inbox.Open(ctx); return err == nil })
	for serial := range rounds * count {
		testkit.Eventually(t, "a stored answer", func() bool { return client.Answer(ctx, question(job, serial).ID.String(), nil) == nil })
	}
	for range rounds {
		messages, done, err := inbox.Fetch(ctx, count, time.Minute)
		testkit.Must(t, err)
		got := 0
		for message := range messages {
			got++
			testkit.Must(t, message.Ack())
		}
		if err := done(); err != nil || got != count {
			t.Fatalf("a fetch of %d brought %d, %v", count, got, err)
		}
	}
}
