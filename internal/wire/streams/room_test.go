package streams_test

import (
	"errors"
	"fmt"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

func questionsOf(of ids.Submission, count, size int) (questions []streams.Question) {
	for serial := range count {
		next := question(of, serial)
		next.Body = make([]byte, size)
		questions = append(questions, next)
	}
	return questions
}

func (f fixture) info(name string) *jetstream.StreamInfo {
	f.t.Helper()
	stream, err := f.js.Stream(f.ctx, name)
	testkit.Must(f.t, err)
	return stream.CachedInfo()
}

func (f fixture) setCap(name string, bytes int64) {
	f.t.Helper()
	config := f.info(name).Config
	config.MaxBytes = bytes
	_, err := f.js.UpdateStream(f.ctx, config)
	testkit.Must(f.t, err)
}

func TestSeveralPrefixesFitAServerOrAnAccount(t *testing.T) {
	for name, limits := range map[string]struct {
		server  int64
		account server.JetStreamAccountLimits
	}{
		"the chart's volume": {server: 3 << 30},
		"a small server":     {server: 48 << 20},
		"a small account":    {1 << 30, server.JetStreamAccountLimits{MaxStore: 48 << 20, MaxBytesRequired: true}},
		"small streams":      {1 << 30, server.JetStreamAccountLimits{MaxStore: -1, StoreMaxStreamBytes: 2 << 20, MaxBytesRequired: true}},
		"memory alone":       {1 << 30, server.JetStreamAccountLimits{MaxMemory: 48 << 20, MaxBytesRequired: true}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			running, ctx := testkit.NATSServer(t, server.Options{JetStreamMaxStore: limits.server, JetStreamMaxMemory: 1 << 30}), testkit.Context(t)
			if limits.account.MaxBytesRequired {
				testkit.Must(t, running.GlobalAccount().UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": limits.account}))
			}
			conn := testkit.NATSClient(t, running.ClientURL())
			for prefix := range 4 {
				client, err := streams.New(conn, streams.Options{Prefix: fmt.Sprint("p", prefix)})
				testkit.Must(t, err)
				testkit.Must(t, client.Ensure(ctx, streams.Lists))
				testkit.Must(t, client.Check(ctx))
			}
			js, err := jetstream.New(conn)
			testkit.Must(t, err)
			count := 0
			for info := range js.ListStreams(ctx).Info() {
				count++
				least := int64(1 << 20) // The largest question.
				if strings.HasSuffix(info.Config.Name, "answers") {
					least = 256 << 10
				}
				if info.Config.MaxBytes < least || info.State.Msgs > 0 {
					t.Errorf("%s has the cap %d, and %d messages", info.Config.Name, info.Config.MaxBytes, info.State.Msgs)
				}
			}
			if count != 12 {
				t.Errorf("there are %d streams; want 3 for each prefix", count)
			}
		})
	}
}

func TestOnlyUncappedStreamsGetACapAndLoseNothing(t *testing.T) {
	f := fixtureOn(t, server.Options{JetStreamMaxMemory: 16 << 20, JetStreamMaxStore: 1 << 20}, streams.Options{})
	testkit.Must(t, f.Ensure(f.ctx, streams.Lists))
	f.setCap("p_lists", 123_456)
	f.setCap("p_questions", -1)
	f.setCap("p_answers", -1)
	for serial := range 8 {
		testkit.Must(t, f.Answer(f.ctx, question(job, serial).ID.String(), make([]byte, 500<<10)))
	}
	testkit.Must(t, f.CapStreams(f.ctx))
	answers := f.info("p_answers")
	if answers.State.Msgs != 8 || answers.Config.MaxBytes < int64(answers.State.Bytes) {
		t.Errorf("the answers have the cap %d, and are %+v", answers.Config.MaxBytes, answers.State)
	}
	if questions, lists := f.info("p_questions").Config.MaxBytes, f.info("p_lists").Config.MaxBytes; questions <= 0 || lists != 123_456 {
		t.Errorf("the caps of pairs and lists are %d and %d", questions, lists)
	}
	if err := f.Check(f.ctx); err == nil || !strings.Contains(err.Error(), "p_answers is full") {
		t.Errorf("the check gave %v", err)
	}
}

func TestAJobFillsOnlyItsShare(t *testing.T) {
	f := fixtureOn(t, server.Options{}, streams.Options{})
	const limit, size = 6 << 20, 50 << 10
	f.setCap("p_questions", limit)
	wide := questionsOf(job, 200, size)
	receipt := f.offer("o", wide...)
	sent := len(wide) - len(receipt.Unsent)
	if receipt.Err != nil || sent < 10 || sent*size > limit/6 || receipt.Unsent[0] != sent {
		t.Fatalf("%d were sent, with the receipt %+v", sent, receipt)
	}
	claim := streams.Claim{Kind: streams.Pairs, Oracle: "o", Queued: sent, Count: 5, Size: size}
	if count, err := f.Room(f.ctx, claim); count != 0 || err != nil {
		t.Errorf("there is room for %d more, %v", count, err)
	}
	f.ask("o", questionsOf(otherJob, 5, size)...)
	f.ask("other", questionsOf(ids.Submission{Job: "third", Mark: "m"}, 5, size)...)
	if crowds, err := f.CrowdsOut(f.ctx, streams.Pairs, "o", job); crowds || err != nil {
		t.Errorf("a job within its share crowds others out: %t, %v", crowds, err)
	}

	testkit.Must(t, f.Withdraw(f.ctx, "o", job))
	claim.Queued = 0
	if count, err := f.Room(f.ctx, claim); count != 5 || err != nil {
		t.Errorf("once its questions have gone there is room for %d, %v", count, err)
	}
	f.setCap("p_questions", size)
	if _, err := f.Room(f.ctx, claim); !errors.Is(err, streams.ErrTooLarge) {
		t.Errorf("a question that is larger than its stream gave %v", err)
	}
}

func TestSmallQuestionsCostNoRequestsEvenInACrowdedStream(t *testing.T) {
	f := fixtureOn(t, server.Options{}, streams.Options{})
	f.setCap("p_questions", 32<<20)
	f.offer("crowded", questionsOf(otherJob, 100, 100<<10)...)
	f.ask("o", question(job, 0))
	before := f.conn.Stats().OutMsgs
	for serial := 1; serial <= 50; serial++ {
		batch := streams.Batch{Oracle: "o", Questions: []streams.Question{question(job, serial)}, Queued: serial, Known: time.Now()}
		if receipt := f.Ask(f.ctx, batch)[0]; receipt.Err != nil || receipt.Unsent != nil {
			t.Fatalf("the receipt is %+v", receipt)
		}
	}
	if sent := f.conn.Stats().OutMsgs - before; sent != 50 {
		t.Errorf("50 questions took %d messages", sent)
	}
}

func TestAllTheStreamsFitASmallCluster(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	nodes, ctx := testkit.NATSCluster(t, "jetstream {max_file_store: 32MB}"), testkit.Context(t)
	ensure := func(node *server.Server, replicas int, further ...streams.Kind) {
		client, err := streams.New(testkit.NATSClient(t, node.ClientURL()), streams.Options{Prefix: "p", Replicas: replicas})
		testkit.Must(t, err)
		testkit.Eventually(t, "the streams", func() bool { return client.Ensure(ctx, further...) == nil })
	}
	ensure(nodes[0], 1) // A judge that knows nothing of replicas is first.
	var workers sync.WaitGroup
	for _, node := range nodes {
		workers.Go(func() { ensure(node, 3, streams.Lists) })
	}
	workers.Wait()
	js, err := jetstream.New(testkit.NATSClient(t, nodes[0].ClientURL()))
	testkit.Must(t, err)
	for _, name := range []string{"p_answers", "p_questions", "p_lists"} {
		if config := (fixture{t: t, ctx: ctx, js: js}).info(name).Config; config.Replicas != 3 || config.MaxBytes < 1<<20 {
			t.Errorf("%s has %d replicas and the cap %d", name, config.Replicas, config.MaxBytes)
		}
	}
}

func TestAMomentWithoutRoomForListsIsNotFinal(t *testing.T) {
	f := fixtureOn(t, server.Options{JetStreamMaxMemory: 8 << 20, JetStreamMaxStore: 1 << 20}, streams.Options{})
	f.setCap("p_questions", 8<<20-f.info("p_answers").Config.MaxBytes)
	list := question(job, 1)
	list.Kind = streams.Lists
	if err := f.offer("o", list).Err; err == nil || errors.Is(err, streams.ErrNoLists) {
		t.Errorf("the first refusal gave %v", err)
	}
	f.setCap("p_questions", 4<<20)
	f.ask("o", list)
}
