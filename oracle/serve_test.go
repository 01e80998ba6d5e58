package oracle_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
)

// topic is the oracle "o", on a NATS with no worker.
type topic struct {
	t                  *testing.T
	conn               *nats.Conn
	js                 jetstream.JetStream
	questions, answers jetstream.Stream
}

func newTopic(t *testing.T) topic {
	t.Parallel()
	o := topic{t: t, conn: testkit.NATSClient(t, testkit.NATS(t))}
	streams, err := streams.New(o.conn, streams.Options{Prefix: "ranq"})
	testkit.Must(t, err)
	testkit.Eventually(t, "the streams", func() bool { return streams.Ensure(t.Context()) == nil })
	o.js, err = jetstream.New(o.conn, jetstream.WithDefaultTimeout(testkit.Patience))
	testkit.Must(t, err)
	o.questions, err = o.js.Stream(t.Context(), "ranq_questions")
	testkit.Must(t, err)
	o.answers, err = o.js.Stream(t.Context(), "ranq_answers")
	testkit.Must(t, err)
	return o
}

func (o topic) send(id, body string) {
	o.t.Helper()
	_, err := o.js.Publish(o.t.Context(), "ranq.questions.o."+id, []byte(body))
	testkit.Must(o.t, err)
}

func (o topic) ask(id string) { o.t.Helper(); o.send(id, fmt.Sprintf(`{"id":%q}`, id)) }

func (o topic) serve(options oracle.Options, judge oracle.JudgeFunc) {
	options.Logger = testkit.Logger(o.t)
	testkit.Background(o.t, func(ctx context.Context) error { return oracle.Serve(ctx, o.conn, "o", judge, options) })
}

func (o topic) answer(id string) (answer oracle.Answer) {
	o.t.Helper()
	testkit.Eventually(o.t, "the answer to "+id, func() bool {
		message, err := o.answers.GetLastMsgForSubject(o.t.Context(), "ranq.answers."+id)
		return err == nil && json.Unmarshal(message.Data, &answer) == nil
	})
	return answer
}

func (o topic) awaitCount(stream jetstream.Stream, count uint64) {
	o.t.Helper()
	testkit.Eventually(o.t, fmt.Sprint(count, " messages"), func() bool {
		info, err := stream.Info(o.t.Context())
		return err == nil && info.State.Msgs == count
	})
}

func picks(winner oracle.Winner) oracle.JudgeFunc {
	return func(context.Context, oracle.Question) (oracle.Answer, error) {
		return oracle.Answer{Winner: winner}, nil
	}
}

func TestServeTakesOnlyWhatItCanStart(t *testing.T) {
	o := newTopic(t)
	for i := range 10 {
		o.ask(fmt.Sprint(i))
	}
	var held atomic.Int64
	release := make(chan struct{})
	o.serve(oracle.Options{Concurrency: 3}, func(context.Context, oracle.Question) (oracle.Answer, error) {
		held.Add(1)
		<-release
		return oracle.Answer{Winner: oracle.A}, nil
	})
	defer close(release)
	testkit.Eventually(t, "three questions in hand", func() bool { return held.Load() >= 3 })
	o.serve(oracle.Options{}, picks(oracle.B))
	o.awaitCount(o.answers, 7)
	if held.Load() != 3 {
		t.Errorf("the judge has %d questions; want 3", held.Load())
	}
}

func TestServeNeverMakesAVerdictOfAFailure(t *testing.T) {
	o := newTopic(t)
	o.serve(oracle.Options{Name: "me"}, func(_ context.Context, question oracle.Question) (oracle.Answer, error) {
		answer := oracle.Answer{Winner: oracle.A, Usage: oracle.Usage{InputTokens: 5, Cost: math.NaN()}}
		switch question.ID {
		case "panicked":
			panic("oh")
		case "failed":
			return answer, errors.New("it failed")
		case "cannot":
			return answer, fmt.Errorf("too long: %w", oracle.ErrUnanswerable)
		case "doubts":
			answer.Error = "it doubts"
		case "neither":
			answer.Winner = "neither"
		}
		return answer, nil
	})
	for _, id := range []string{"panicked", "failed", "cannot", "doubts", "neither"} {
		o.ask(id)
		got := o.answer(id)
		if got.ID != id || got.Winner != "" || !strings.Contains(got.Error, id) || got.Permanent != (id == "cannot") ||
			got.Judge != "me" || (got.Usage.InputTokens == 5) == (id == "panicked") {
			t.Errorf("%s gave %+v", id, got)
		}
	}
	o.awaitCount(o.questions, 0)
}

func TestAStoppedJudgeLeavesItsQuestionToOthers(t *testing.T) {
	o := newTopic(t)
	o.ask("q")
	err := oracle.Serve(testkit.Context(t), o.conn, "o", oracle.JudgeFunc(func(context.Context, oracle.Question) (oracle.Answer, error) {
		return oracle.Answer{}, fmt.Errorf("bad key: %w", oracle.ErrStop)
	}), oracle.Options{Concurrency: 1})
	if !errors.Is(err, oracle.ErrStop) || !strings.Contains(err.Error(), "bad key") {
		t.Fatalf("Serve returned %v; want the judge's error", err)
	}
	o.serve(oracle.Options{}, picks(oracle.B))
	if got := o.answer("q"); got.Winner != oracle.B {
		t.Errorf("the first reply is %+v; want the other judge's verdict", got)
	}
}

func TestServeDrains(t *testing.T) {
	for drain, want := range map[time.Duration]oracle.Winner{time.Hour: oracle.A, -1: oracle.B} {
		t.Run(drain.String(), func(t *testing.T) {
			o := newTopic(t)
			o.ask("q")
			ctx, stop := context.WithCancel(testkit.Context(t))
			testkit.Must(t, oracle.Serve(ctx, o.conn, "o", oracle.JudgeFunc(func(ctx context.Context, _ oracle.Question) (oracle.Answer, error) {
				stop()
				select {
				case <-ctx.Done():
					return oracle.Answer{}, ctx.Err()
				case <-time.After(min(time.Hour-drain, time.Minute) + 100*time.Millisecond):
					return oracle.Answer{Winner: oracle.A}, nil
				}
			}), oracle.Options{Drain: drain, Concurrency: 1}))
			o.serve(oracle.Options{}, picks(oracle.B))
			if got := o.answer("q"); got.Winner != want {
				t.Errorf("the reply is %+v; want the winner %s", got, want)
			}
		})
	}
}

func TestASlowJudgeIsAskedOnce(t *testing.T) {
	testkit.Slow(t)
	const ackWait = 6 * time.Second
	o := newTopic(t)
	_, err := o.questions.CreateConsumer(t.Context(), jetstream.ConsumerConfig{Durable: "oracle_o", FilterSubject: "ranq.questions.o.>", AckWait: ackWait})
	testkit.Must(t, err)
	acks, err := o.conn.SubscribeSync("$JS.ACK.>")
	testkit.Must(t, err)
	var asked atomic.Int64
	thinking, decide := context.WithCancel(t.Context())
	defer decide()
	for range 2 { // The second would get the question if the first fell silent.
		o.serve(oracle.Options{Concurrency: 1}, func(context.Context, oracle.Question) (oracle.Answer, error) {
			asked.Add(1)
			<-thinking.Done()
			return oracle.Answer{Winner: oracle.A}, nil
		})
	}
	o.ask("q")
	// The judge tells NATS three times in each ackWait that it is still at work, so the fourth time is past it.
	for range 4 {
		_, err := acks.NextMsgWithContext(testkit.Context(t))
		testkit.Must(t, err)
	}
	decide()
	o.answer("q")
	o.awaitCount(o.questions, 0)
	if asked.Load() != 1 {
		t.Errorf("the question was asked %d times", asked.Load())
	}
}

func TestAQuestionThatComesAgainIsNotPaidForAgain(t *testing.T) {
	o := newTopic(t)
	var asked atomic.Int64
	o.serve(oracle.Options{}, func(context.Context, oracle.Question) (oracle.Answer, error) {
		asked.Add(1)
		return oracle.Answer{Winner: oracle.A}, nil
	})
	o.send("first", `{"id":"q"}`)
	o.send("second", `{"id":"q"}`)
	if o.awaitCount(o.answers, 2); asked.Load() != 1 {
		t.Errorf("the judge was asked %d times", asked.Load())
	}
}

func TestServeDropsGarbageAndLeavesANewerQuestion(t *testing.T) {
	o := newTopic(t)
	o.send("newer", `{"v":2,"id":"newer","a":"of another shape"}`)
	o.send("garbage", `{`)
	o.ask("q")
	o.serve(oracle.Options{Concurrency: 1}, picks(oracle.A))
	o.answer("q")
	o.awaitCount(o.answers, 1)
	o.awaitCount(o.questions, 1)
	if _, err := o.questions.GetLastMsgForSubject(t.Context(), "ranq.questions.o.newer"); err != nil {
		t.Errorf("the newer question is gone: %v", err)
	}
}

func TestAQuickJudgeThatTurnsSlowHandsBackWhatItFetchedAhead(t *testing.T) {
	const quick, slow, places = 400, 100, 2
	o := newTopic(t)
	for i := range quick + slow {
		o.ask(fmt.Sprint(i))
	}
	acks, err := o.conn.SubscribeSync("$JS.ACK.>")
	testkit.Must(t, err)
	var asked atomic.Int64
	release := make(chan struct{})
	o.serve(oracle.Options{Concurrency: places}, func(context.Context, oracle.Question) (oracle.Answer, error) {
		if asked.Add(1) > quick {
			<-release
		}
		return oracle.Answer{Winner: oracle.A}, nil
	})
	defer close(release)
	testkit.Eventually(t, "the slow questions", func() bool { return asked.Load() >= quick+places })
	for handedBack := false; !handedBack; {
		ack, err := acks.NextMsgWithContext(testkit.Context(t))
		testkit.Must(t, err)
		handedBack = string(ack.Data) == "-NAK"
	}
	o.serve(oracle.Options{}, picks(oracle.B))
	if o.awaitCount(o.answers, quick+slow-places); asked.Load() != quick+places {
		t.Errorf("the first judge was asked %d times; want %d", asked.Load(), quick+places)
	}
}

func TestServeStopsAskingWhileNATSRefusesAnswers(t *testing.T) {
	const questions, places = 30, 3
	o := newTopic(t)
	limitAnswers := func(size int32) {
		config := o.answers.CachedInfo().Config
		config.MaxMsgSize = size
		_, err := o.js.UpdateStream(t.Context(), config)
		testkit.Must(t, err)
	}
	limitAnswers(1)
	for i := range questions {
		o.ask(fmt.Sprint(i))
	}
	tries, err := o.conn.SubscribeSync("ranq.answers.0")
	testkit.Must(t, err)
	var asked atomic.Int64
	o.serve(oracle.Options{Concurrency: places}, func(context.Context, oracle.Question) (oracle.Answer, error) {
		asked.Add(1)
		time.Sleep(2 * time.Millisecond) // Too slow a judge to fetch ahead for.
		return oracle.Answer{Winner: oracle.A}, nil
	})
	for range 3 {
		_, err := tries.NextMsgWithContext(testkit.Context(t))
		testkit.Must(t, err)
	}
	if asked.Load() > 2*places {
		t.Errorf("%d answers were paid for while none could be stored", asked.Load())
	}
	limitAnswers(-1)
	if o.awaitCount(o.questions, 0); asked.Load() != questions {
		t.Errorf("%d questions took %d calls", questions, asked.Load())
	}
}
