package worker_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/prometheus/client_golang/prometheus"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// tightStore is less than the first round of wideJob takes.
const tightStore = 8 << 20

func tightSystem(t *testing.T) *testkit.System {
	t.Parallel()
	running := testkit.NATSServer(t, server.Options{JetStreamMaxStore: tightStore, JetStreamMaxMemory: 1 << 20})
	return testkit.SystemOn(t, testkit.RedisClient(t, testkit.Redis(t)), testkit.NATSClient(t, running.ClientURL()))
}

func wideJob(oracleName string) scheduler.Spec {
	items := testkit.Items(80, 1)
	for _, item := range items {
		item.Fields["padding"] = strings.Repeat("x", 60<<10)
	}
	return scheduler.Spec{Items: items, Oracle: oracleName, Parallel: -1, BothOrders: true, Top: 1}
}

// onceOnly is a truthful judge that fails the test if it is asked a question twice.
func onceOnly(t *testing.T) oracle.JudgeFunc {
	var asked sync.Map
	return func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if _, again := asked.LoadOrStore(question.ID, true); again {
			t.Errorf("%s was asked twice", question.ID)
		}
		return testkit.Truthful(ctx, question)
	}
}

func republished(t *testing.T, registry *prometheus.Registry) (count float64) {
	families, err := registry.Gather()
	testkit.Must(t, err)
	for _, family := range families {
		if family.GetName() == "ranq_questions_republished_total" {
			for _, series := range family.GetMetric() {
				count += series.GetCounter().GetValue()
			}
		}
	}
	return count
}

func awaitNoRoom(system *testkit.System, id string) {
	system.Await(id, "the warning", func(status scheduler.Status) bool {
		return slices.ContainsFunc(status.Warnings, func(warning scheduler.Warning) bool { return warning.Code == scheduler.WarningNoRoom })
	})
}

func TestQuestionsWithNoRoomWaitAndHoldUpNoOthers(t *testing.T) {
	system, registry := tightSystem(t), prometheus.NewRegistry()
	for range 2 {
		system.Worker(worker.Options{Metrics: registry})
	}
	wide := system.Submit(wideJob("late"))
	awaitNoRoom(system, wide)
	system.Judge("default", testkit.Truthful)
	system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(20, 2)}), 20)

	beside := system.Submit(scheduler.Spec{Items: testkit.Items(6, 3), Oracle: "late"})
	// This judge keeps the wide job's questions, and so their room, until the other job is done.
	judge, released := onceOnly(t), make(chan struct{})
	testkit.Background(t, func(ctx context.Context) error {
		return oracle.Serve(ctx, system.NATS, "late", oracle.JudgeFunc(func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
			if question.Job == wide {
				select {
				case <-released:
				case <-ctx.Done():
				}
			}
			return judge(ctx, question)
		}), oracle.Options{Concurrency: 100, Drain: -1})
	})
	system.Finish(beside, 6)
	close(released)
	if status := system.Finish(wide, 1); len(status.Warnings) > 0 || republished(t, registry) > 0 {
		t.Errorf("the warnings are %v, and %v questions counted as lost", status.Warnings, republished(t, registry))
	}
}

func TestAnotherWorkerSendsWhatOneLeftWaiting(t *testing.T) {
	system := tightSystem(t)
	stop := system.Worker(worker.Options{})
	wide := system.Submit(wideJob("default"))
	testkit.Eventually(t, "questions to wait", func() bool {
		until, err := system.Dispatcher.Store.SendingUntil(t.Context(), wide)
		return err == nil && !until.IsZero()
	})
	stop()
	system.Worker(worker.Options{})
	system.Judge("default", onceOnly(t))
	system.Finish(wide, 1)
}

func TestAJetStreamThatIsAlreadyFullRecovers(t *testing.T) {
	testkit.Slow(t)
	system, ctx := tightSystem(t), testkit.Context(t)
	stop := system.Worker(worker.Options{})
	wide := system.Submit(wideJob("late"))
	system.Await(wide, "its first round", func(status scheduler.Status) bool { return status.Stats.Open > 0 })
	stop()

	// The first release's streams have no caps, and it publishes until NATS refuses.
	js, err := jetstream.New(system.NATS)
	testkit.Must(t, err)
	for info := range js.ListStreams(ctx).Info() {
		info.Config.MaxBytes = -1
		_, err := js.UpdateStream(ctx, info.Config)
		testkit.Must(t, err)
	}
	seen, err := system.Dispatcher.Store.Inspect(ctx, wide)
	testkit.Must(t, err)
	for key := range seen.Tickets {
		_, _ = js.Publish(ctx, fmt.Sprintf("ranq.questions.late.%s.%s", seen.Submission, key), make([]byte, 120<<10))
	}
	if err := system.Dispatcher.Streams.Check(ctx); err == nil {
		t.Fatal("JetStream is not full")
	}

	system.Worker(worker.Options{})
	system.Judge("default", testkit.Truthful)
	system.Finish(system.Submit(scheduler.Spec{Items: testkit.Items(20, 2)}), 20)
	testkit.Must(t, system.Dispatcher.Streams.Check(ctx))
	system.Judge("late", onceOnly(t))
	system.Finish(wide, 1)
}
