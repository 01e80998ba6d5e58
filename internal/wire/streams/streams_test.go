package streams_test

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

var job, otherJob = ids.Submission{Job: "job", Mark: "m"}, ids.Submission{Job: "other", Mark: "m"}

// fixture is a client whose streams exist, on a server of its own.
type fixture struct {
	*streams.Client
	t    *testing.T
	ctx  context.Context
	conn *nats.Conn
	js   jetstream.JetStream
}

func newFixture(t *testing.T) fixture {
	return fixtureOn(t, server.Options{MaxPayload: 1 << 16}, streams.Options{})
}

func fixtureOn(t *testing.T, serverOptions server.Options, options streams.Options) fixture {
	t.Parallel()
	f := fixture{t: t, ctx: testkit.Context(t), conn: testkit.NATSClient(t, testkit.NATSServer(t, serverOptions).ClientURL())}
	options.Prefix, options.Memory = "p", true
	var err error
	f.Client, err = streams.New(f.conn, options)
	testkit.Must(t, err)
	f.js, err = jetstream.New(f.conn)
	testkit.Must(t, err)
	testkit.Must(t, f.Ensure(f.ctx))
	return f
}

func question(of ids.Submission, serial int) streams.Question {
	id := ids.Question{Submission: of, Key: ids.Key{A: 0, B: 1, Serial: serial}}
	return streams.Question{ID: id, Kind: streams.Pairs, Body: []byte(id.String())}
}

func (f fixture) ask(oracle string, questions ...streams.Question) (repeats []ids.Key) {
	f.t.Helper()
	receipt := f.offer(oracle, questions...)
	if receipt.Err != nil || len(receipt.Unsent) > 0 {
		f.t.Fatalf("the receipt is %+v", receipt)
	}
	return receipt.Repeats
}

func (f fixture) offer(oracle string, questions ...streams.Question) streams.Receipt {
	return f.Ask(f.ctx, streams.Batch{Oracle: oracle, Questions: questions, Known: time.Now()})[0]
}

// take waits for one message.
func (f fixture) take(inbox *streams.Inbox) (message streams.Message) {
	f.t.Helper()
	testkit.Eventually(f.t, "a message", func() bool {
		messages, done, err := inbox.Fetch(f.ctx, 1, 200*time.Millisecond)
		testkit.Must(f.t, err)
		message = <-messages
		_ = done() // After an error, the next fetch sets the consumer up again.
		return message != nil
	})
	return message
}

func serials(keys streams.Keys) (found []int) {
	for key := range keys {
		found = append(found, key.Serial)
	}
	slices.Sort(found)
	return found
}

// awaitQueued waits until just these of a job's questions are queued. An acknowledged one goes a moment later.
func (f fixture) awaitQueued(oracle string, of ids.Submission, want ...int) {
	f.t.Helper()
	testkit.Eventually(f.t, "the queued questions", func() bool {
		keys, err := f.Queued(f.ctx, streams.Pairs, oracle, of)
		testkit.Must(f.t, err)
		return slices.Equal(serials(keys), want)
	})
}

func TestAQuestionIsQueuedOnceForEachGeneration(t *testing.T) {
	f := newFixture(t)
	first, second := question(job, 1), question(job, 1)
	second.Generation = 1
	f.ask("o", first)
	if repeats := f.ask("o", second); len(repeats) > 0 {
		t.Errorf("a question that is still queued was reported as dropped: %v", repeats)
	}
	if load, err := f.Load(f.ctx, "o"); err != nil || load.Questions != 1 {
		t.Errorf("the load is %+v, %v; want one question", load, err)
	}
	message := f.take(f.Questions(streams.Pairs, "o"))
	if id := strings.TrimPrefix(message.Subject(), "p.questions.o."); id != first.ID.String() || string(message.Data()) != id {
		t.Errorf("took %q on %s", message.Data(), message.Subject())
	}
	testkit.Must(t, message.DoubleAck(f.ctx))
	f.awaitQueued("o", job)

	if repeats := f.ask("o", first); !slices.Equal(repeats, []ids.Key{first.ID.Key}) {
		t.Errorf("a late copy of an answered question gave the repeats %v", repeats)
	}
	f.awaitQueued("o", job)
	f.ask("o", second)
	f.awaitQueued("o", job, 1)
}

func TestAskRefusesWhatItCannotSafelyPublish(t *testing.T) {
	f := newFixture(t)
	large := question(job, 1)
	large.Body = make([]byte, f.conn.MaxPayload())
	if err := f.offer("o", large).Err; !errors.Is(err, streams.ErrTooLarge) {
		t.Errorf("a large question gave %v", err)
	}
	late := streams.Batch{Oracle: "o", Questions: []streams.Question{question(job, 2)}, Known: time.Now().Add(-streams.RepeatWindow)}
	if f.Ask(f.ctx, late)[0].Err == nil {
		t.Error("a question was published after NATS would have forgotten its last copy")
	}
	f.awaitQueued("o", job)
	f.conn.Close()
	if err := f.offer("o", question(job, 3)).Err; err == nil || f.Ping(f.ctx) == nil || !f.Closed() {
		t.Errorf("a closed connection gave %v", err)
	}
}

func TestLoadCountsQueuedAndHeldQuestionsOfOneOracle(t *testing.T) {
	f := newFixture(t)
	const count = 1100
	var many []streams.Question
	for serial := range count {
		many = append(many, question(job, serial))
	}
	f.ask("other", question(otherJob, 1))
	before := time.Now()
	f.ask("o", many[0])
	after := time.Now()
	f.ask("o", many[1:]...)
	for _, when := range []string{"with no consumer", "while a judge holds one"} {
		if load, err := f.Load(f.ctx, "o"); err != nil || load.Questions != count || load.Oldest.Before(before) || load.Oldest.After(after) {
			t.Errorf("%s, the load is %+v, %v; want %d questions, the oldest from %v to %v", when, load, err, count, before, after)
		}
		f.take(f.Questions(streams.Pairs, "o"))
	}
	if load, err := f.Load(f.ctx, "idle"); err != nil || load != (streams.Load{}) {
		t.Errorf("an idle oracle's load is %+v, %v", load, err)
	}
}

func TestWithdrawingLeavesOtherJobsAlone(t *testing.T) {
	f := newFixture(t)
	f.ask("o", question(job, 1), question(job, 2), question(otherJob, 3))
	testkit.Must(t, f.Answer(f.ctx, question(job, 4).ID.String(), nil))
	testkit.Must(t, f.Answer(f.ctx, question(otherJob, 5).ID.String(), nil))
	checkAnswered := func(of ids.Submission, want ...int) {
		t.Helper()
		if keys, err := f.Answered(f.ctx, of); err != nil || !slices.Equal(serials(keys), want) {
			t.Errorf("the answers of %s are %v, %v; want %v", of, keys, err, want)
		}
	}

	testkit.Must(t, f.WithdrawOne(f.ctx, streams.Pairs, "o", question(job, 1).ID))
	f.awaitQueued("o", job, 2)
	testkit.Must(t, f.Withdraw(f.ctx, "o", job))
	f.awaitQueued("o", job)
	checkAnswered(job, 4)
	testkit.Must(t, f.Forget(f.ctx, "o", job))
	checkAnswered(job)
	f.awaitQueued("o", otherJob, 3)
	checkAnswered(otherJob, 5)
}

func TestWithdrawingAFewDoesNotDelayAnotherJobsRedelivery(t *testing.T) {
	f := newFixture(t)
	f.lastingConsumer("o", func(config *jetstream.ConsumerConfig) { config.AckWait = time.Hour })
	f.ask("o", question(otherJob, 1))
	inbox := f.Questions(streams.Pairs, "o")
	// A request, so that the question waits for its second delivery when this returns.
	_, err := f.conn.RequestWithContext(f.ctx, f.take(inbox).Reply(), []byte("-NAK"))
	testkit.Must(t, err)

	testkit.Must(t, f.Withdraw(f.ctx, "o", job))
	f.ask("o", question(job, 2), question(job, 3))
	testkit.Must(t, f.WithdrawOne(f.ctx, streams.Pairs, "o", question(job, 2).ID))
	testkit.Must(t, f.Withdraw(f.ctx, "o", job))
	f.awaitQueued("o", job)
	if again := f.take(inbox); streams.Deliveries(again) != 2 {
		t.Errorf("%s came; want the other job's question again", again.Subject())
	}
}

func TestAUserThatMayOnlyPurgeCanWithdraw(t *testing.T) {
	limited := &server.Permissions{Publish: &server.SubjectPermission{Deny: []string{"$JS.API.STREAM.MSG.>"}}}
	f := fixtureOn(t, server.Options{Users: []*server.User{{Username: "u", Password: "p", Permissions: limited}}, NoAuthUser: "u"}, streams.Options{})
	f.ask("o", question(job, 1), question(job, 2))
	testkit.Must(t, f.Withdraw(f.ctx, "o", job))
	f.awaitQueued("o", job)
}

func TestWithdrawingManyLeavesNone(t *testing.T) {
	f := newFixture(t)
	f.ask("o", append(questionsOf(job, 40, 10), question(otherJob, 1))...)
	testkit.Must(t, f.Withdraw(f.ctx, "o", job))
	f.awaitQueued("o", job)
	f.awaitQueued("o", otherJob, 1)
}

func TestOneJobsInboxTakesOnlyItsAnswers(t *testing.T) {
	f := newFixture(t)
	for _, of := range []ids.Submission{otherJob, job} {
		testkit.Must(t, f.Answer(f.ctx, question(of, 1).ID.String(), []byte(of.Job)))
	}
	own := f.Answers(job.Job)
	if message := f.take(own); string(message.Data()) != job.Job || f.AnswerID(message.Subject()) != question(job, 1).ID.String() {
		t.Errorf("took %q on %s", message.Data(), message.Subject())
	}
	if _, err := f.Answers("").Open(f.ctx); !errors.Is(err, streams.ErrShared) {
		t.Errorf("a second consumer of those answers gave %v", err)
	}
	for range 2 { // Removing what is gone is no error.
		testkit.Must(t, own.Remove(f.ctx))
	}
	if message := f.take(f.Answers("")); string(message.Data()) != otherJob.Job {
		t.Errorf("the workers took %q first", message.Data())
	}
}

func TestWhatNATSHasLostIsSetUpAgain(t *testing.T) {
	f := newFixture(t)
	inbox := f.Questions(streams.Pairs, "o")
	_, err := inbox.Open(f.ctx)
	testkit.Must(t, err)
	testkit.Must(t, f.js.DeleteStream(f.ctx, "p_questions"))
	f.awaitQueued("o", job)
	f.ask("o", question(job, 1))
	if message := f.take(inbox); !strings.HasSuffix(message.Subject(), question(job, 1).ID.String()) {
		t.Errorf("took a message on %s", message.Subject())
	}
}

func TestAnOperatorsSettingsStay(t *testing.T) {
	f := newFixture(t)
	stream, err := f.js.Stream(f.ctx, "p_questions")
	testkit.Must(t, err)
	config := stream.CachedInfo().Config
	config.MaxBytes = 1 << 20
	_, err = f.js.UpdateStream(f.ctx, config)
	testkit.Must(t, err)
	_, err = stream.CreateConsumer(f.ctx, jetstream.ConsumerConfig{Durable: "oracle_o", FilterSubject: "p.questions.o.>", AckWait: time.Hour})
	testkit.Must(t, err)

	for oracle, want := range map[string]time.Duration{"o": time.Hour, "fresh": streams.QuestionAckWait} {
		if ackWait, err := f.Questions(streams.Pairs, oracle).Open(f.ctx); err != nil || ackWait != want {
			t.Errorf("the oracle %s waits %v, %v; want %v", oracle, ackWait, err, want)
		}
	}
	if info, err := stream.Info(f.ctx); err != nil || info.Config.MaxBytes != config.MaxBytes {
		t.Errorf("the stream is now %+v, %v", info, err)
	}
}

func TestSalvageLeavesWhatWillStillBeDelivered(t *testing.T) {
	f := newFixture(t)
	inbox := f.Questions(streams.Pairs, "o")
	salvage := func() {
		testkit.Must(t, inbox.Salvage(f.ctx, func(subject string, _ []byte) error { return errors.New("it took " + subject) }))
	}
	f.ask("other", question(otherJob, 1))
	f.ask("o", question(job, 1), question(job, 2), question(job, 3))
	salvage()
	testkit.Must(t, f.take(inbox).DoubleAck(f.ctx))
	f.awaitQueued("o", job, 2, 3)
	f.take(inbox)
	salvage()
	f.awaitQueued("o", job, 2, 3)
	f.awaitQueued("other", otherJob, 1)
}
