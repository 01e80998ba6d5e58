package worker_test

import (
	"context"
	"encoding/json"
	"strings"
	"testing"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// strandingSystem has streams that are not work queues, and so keep an acknowledged message, as a
// crash can make any stream do. strand takes one message so.
func strandingSystem(t *testing.T) (system *testkit.System, strand func(*streams.Inbox) []byte) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), testkit.Context(t)
	js, err := jetstream.New(system.NATS)
	testkit.Must(t, err)
	for _, kind := range []string{"questions", "answers"} {
		_, err := js.CreateStream(ctx, jetstream.StreamConfig{Name: "ranq_" + kind, Subjects: []string{"ranq." + kind + ".>"}})
		testkit.Must(t, err)
	}
	return system, func(inbox *streams.Inbox) []byte {
		messages, done, err := inbox.Fetch(ctx, 1, testkit.Patience)
		testkit.Must(t, err)
		message := <-messages
		testkit.Must(t, done())
		testkit.Must(t, message.DoubleAck(ctx))
		return message.Data()
	}
}

func TestStrandedQuestionsAreAskedAgainAndStrandedAnswersLogged(t *testing.T) {
	system, strand := strandingSystem(t)
	ctx := testkit.Context(t)
	stopWorker := system.Worker(worker.Options{})
	unanswered := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
	strand(system.Dispatcher.Streams.Questions(streams.Pairs, "default"))
	answered := system.Submit(scheduler.Spec{Items: testkit.Items(2, 1), Oracle: "gone"})
	var question oracle.Question
	testkit.Must(t, json.Unmarshal(strand(system.Dispatcher.Streams.Questions(streams.Pairs, "gone")), &question))
	stopWorker()
	answer, _ := testkit.Truthful(context.Background(), question)
	body, _ := json.Marshal(answer)
	testkit.Must(t, system.Dispatcher.Streams.Answer(ctx, question.ID, body))
	strand(system.Dispatcher.Streams.Answers(""))

	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	system.Finish(unanswered, 2)
	system.Finish(answered, 2)
}

func TestAStrandedAnswerThatIsUnknownIsLeftForANewerWorker(t *testing.T) {
	system, strand := strandingSystem(t)
	client, ctx := system.Dispatcher.Streams, testkit.Context(t)
	stopWorker := system.Worker(worker.Options{})
	system.Submit(scheduler.Spec{Items: testkit.Items(2, 1)})
	var question oracle.Question
	testkit.Must(t, json.Unmarshal(strand(client.Questions(streams.Pairs, "default")), &question))
	stopWorker()
	submission := question.ID[:strings.LastIndex(question.ID, ".")]
	answers := []struct {
		id, body string
		kept     bool
	}{
		{question.ID, `{"v":3,"scores":[1,2]}`, true},
		{submission + ".of-another-shape", `{"winner":"a"}`, true},
		{"gone.mark.of-another-shape", `{"winner":"a"}`, false},
	}
	for _, answer := range answers {
		testkit.Must(t, client.Answer(ctx, answer.id, []byte(answer.body)))
		strand(client.Answers(""))
	}

	system.Worker(worker.Options{})
	js, err := jetstream.New(system.NATS)
	testkit.Must(t, err)
	var stream jetstream.Stream
	testkit.Eventually(t, "the stranded answers to go", func() bool {
		stream, err = js.Stream(ctx, "ranq_answers")
		return err == nil && stream.CachedInfo().State.FirstSeq > uint64(len(answers))
	})
	for _, answer := range answers {
		copied, err := stream.GetLastMsgForSubject(ctx, "ranq.answers."+answer.id)
		if kept := err == nil && string(copied.Data) == answer.body; kept != answer.kept {
			t.Errorf("the answer to %s is kept: %t (%v)", answer.id, kept, err)
		}
	}
}
