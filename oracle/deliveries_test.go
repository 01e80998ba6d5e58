package oracle_test

import (
	"context"
	"errors"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
)

// askInVain leaves questions as so many judges would that died with them.
func (o topic) askInVain(deliveries int, ids ...string) {
	o.t.Helper()
	for _, id := range ids {
		o.ask(id)
	}
	consumer, err := o.questions.CreateConsumer(o.t.Context(), jetstream.ConsumerConfig{Durable: "oracle_o", FilterSubject: "ranq.questions.o.>"})
	testkit.Must(o.t, err)
	for range deliveries {
		var held []jetstream.Msg
		for range ids {
			message, err := consumer.Next(jetstream.FetchMaxWait(testkit.Patience))
			testkit.Must(o.t, err)
			held = append(held, message)
		}
		for _, message := range held {
			// A request, so that the question is back when this returns.
			_, err := o.conn.Request(message.Reply(), []byte("-NAK"), testkit.Patience)
			testkit.Must(o.t, err)
		}
	}
}

func TestAQuestionThatStopsEveryJudgeLetsOthersGoFirst(t *testing.T) {
	o := newTopic(t)
	o.askInVain(4, "fatal") // Its pause is then 4 s or more.
	o.ask("healthy")
	err := oracle.Serve(testkit.Context(t), o.conn, "o", oracle.JudgeFunc(func(_ context.Context, question oracle.Question) (oracle.Answer, error) {
		if question.ID == "fatal" {
			return oracle.Answer{}, oracle.ErrStop
		}
		return oracle.Answer{Winner: oracle.A}, nil
	}), oracle.Options{Concurrency: 1})
	if !errors.Is(err, oracle.ErrStop) {
		t.Errorf("Serve returned %v; want the question tried again", err)
	}
	if _, err := o.answers.GetLastMsgForSubject(t.Context(), "ranq.answers.healthy"); err != nil {
		t.Errorf("the question behind it has no answer: %v", err)
	}
}

func TestAQuestionThatKeepsComingGetsAnErrorOnlyFromAJudgeThatWorks(t *testing.T) {
	o := newTopic(t)
	o.askInVain(7, "first", "second")
	var asked atomic.Int64
	o.serve(oracle.Options{Concurrency: 1}, func(context.Context, oracle.Question) (oracle.Answer, error) {
		asked.Add(1)
		return oracle.Answer{Winner: oracle.A}, nil
	})
	if got := o.answer("first"); got.Winner != oracle.A {
		t.Errorf("a judge that has answered nothing gave %+v; want its verdict", got)
	}
	if got := o.answer("second"); !strings.Contains(got.Error, "7 times") || got.Permanent || got.Winner != "" || asked.Load() != 1 {
		t.Errorf("after %d calls the reply is %+v; want one call, and an error that allows another try", asked.Load(), got)
	}
}
