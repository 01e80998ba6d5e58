package compat

import (
	"context"
	"slices"
	"strconv"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// format says which workers can read a job.
type format int

const (
	// releasedFormat jobs must be finished by either worker.
	releasedFormat format = iota
	// newerFormat jobs use something new. The released worker must leave them alone, and today's must finish them.
	newerFormat
	// turnsNewer jobs come to use something new while they run. The released
	// worker may advance them until then, and today's must finish them.
	turnsNewer
)

// jobKind is a row of the mixed fleet's table.
type jobKind struct {
	name   string
	format format
	// todayOnly marks a job of the releasedFormat that the released API cannot submit.
	todayOnly bool
	// spec needs no id or oracle. Its items are testkit.Items, with a window of 4, unless it says otherwise.
	// It must need well over 2*answersPerShift answers, so that it is in mid-run at each handover.
	spec scheduler.Spec
	// newJudge makes one job's judge of pairs; nil is testkit.Truthful. Lists are ordered rightly.
	newJudge func() oracle.JudgeFunc
	// turned tells that a job which turnsNewer has done so. It must have by its end.
	turned func(scheduler.Status) bool
	// check looks at the job once it has stopped running; nil wants it done, in the exact order.
	check func(*testing.T, scheduler.Status)
}

// jobKinds needs a row for each feature that adds to a stored format or a message.
var jobKinds = []jobKind{
	{name: "balanced", spec: scheduler.Spec{Algorithm: "balanced"}},
	{name: "default"},
	{name: "top", spec: scheduler.Spec{Algorithm: "balanced", Top: 5}},
	{name: "both-orders", spec: scheduler.Spec{Algorithm: "balanced", BothOrders: true}},
	{name: "known", spec: scheduler.Spec{
		Algorithm:    "balanced",
		Known:        []scheduler.Comparison{{Winner: "i0", Loser: "i1"}, {Winner: "i1", Loser: "i7"}},
		PriorAnswers: []scheduler.Comparison{{Winner: "i2", Loser: "i3", First: "i3"}},
	}},
	{name: "lookahead", spec: scheduler.Spec{Algorithm: "lookahead"}},
	{name: "robust", spec: scheduler.Spec{Algorithm: "robust"}, check: nearlyInOrder},
	{name: "metadata", todayOnly: true, spec: scheduler.Spec{Metadata: map[string]string{"order": "17"}}, check: keptItsMetadata},
	{name: "table", todayOnly: true, spec: withHiddenColumn(testkit.Items(24, 1))},
	{name: "hidden-ids", format: newerFormat, spec: scheduler.Spec{HideIDs: true}, newJudge: refusingTrueIDs},
	{name: "lists", format: newerFormat, spec: scheduler.Spec{ListSize: 4, Items: testkit.Items(40, 1)}},
	{name: "hints", format: newerFormat, spec: scheduler.Spec{HintOrder: true}},
	{name: "capped", format: newerFormat, spec: scheduler.Spec{MaxTokens: 1e6}, newJudge: metered},
	{name: "webhook", format: newerFormat, spec: scheduler.Spec{Webhook: "https://" + webhookHost}, check: owesItsWebhook},
	{
		name: "caught", format: turnsNewer, newJudge: failingChecks, check: scored,
		turned: func(status scheduler.Status) bool { return status.Algorithm == "robust" },
	},
	{
		name: "refusals", format: turnsNewer, spec: scheduler.Spec{Algorithm: "balanced"}, newJudge: refusingOnce,
		turned: func(status scheduler.Status) bool { return status.Stats.Errors > 0 },
	},
}

// hiddenCell starts each cell of a hidden column. No message on NATS may have it.
const hiddenCell = "not-for-judges"

func withHiddenColumn(items []oracle.Item) scheduler.Spec {
	table := &scheduler.Table{Columns: []scheduler.Column{{Name: "text"}, {Name: "author", Hidden: true}}}
	for _, item := range items {
		table.Rows = append(table.Rows, []string{item.Text, hiddenCell + item.ID})
	}
	return scheduler.Spec{Items: items, Table: table}
}

// webhookHost is allowed to the API alone, so no worker calls it.
const webhookHost = "shop.example"

func owesItsWebhook(t *testing.T, status scheduler.Status) {
	t.Helper()
	testkit.CheckOrder(t, status, status.Stats.Items)
	if status.Webhook == nil || status.Webhook.State != scheduler.DeliveryPending {
		t.Errorf("the webhook is %+v", status.Webhook)
	}
}

func keptItsMetadata(t *testing.T, status scheduler.Status) {
	t.Helper()
	testkit.CheckOrder(t, status, status.Stats.Items)
	if status.Metadata["order"] != "17" {
		t.Errorf("the metadata is %v", status.Metadata)
	}
}

func scored(t *testing.T, status scheduler.Status) {
	t.Helper()
	if status.State != scheduler.Done || len(status.Ranking) != status.Stats.Items || status.Ranking[0].Score == nil {
		t.Fatalf("the job is %s by %s, with the ranking %+v", status.State, status.Algorithm, status.Ranking)
	}
}

// nearlyInOrder is the check for a planner that takes even a perfect judge's answers as evidence.
func nearlyInOrder(t *testing.T, status scheduler.Status) {
	t.Helper()
	scored(t, status)
	for place, ranked := range status.Ranking {
		truth, err := strconv.Atoi(ranked.Text)
		testkit.Must(t, err)
		if max(place-truth, truth-place) > status.Stats.Items/4 {
			t.Errorf("%s has the rank %d", ranked.ID, ranked.Rank)
		}
	}
}

func metered() oracle.JudgeFunc {
	return func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		answer, err := testkit.Truthful(ctx, question)
		answer.Usage.InputTokens = 10
		return answer, err
	}
}

// refusingTrueIDs answers only about items that have aliases.
func refusingTrueIDs() oracle.JudgeFunc {
	return func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if question.A.ID == "i"+question.A.Text || question.B.ID == "i"+question.B.Text {
			return oracle.Answer{}, oracle.ErrUnanswerable
		}
		return testkit.Truthful(ctx, question)
	}
}

// ranks returns the true ranks of a question's items.
func ranks(question oracle.Question) (better, worse int) {
	a, _ := strconv.Atoi(question.A.Text)
	b, _ := strconv.Atoi(question.B.Text)
	return min(a, b), max(a, b)
}

// isEarly reports one of a job's first questions. Judges answer those plainly, so that no job turns before its handovers.
func isEarly(question oracle.Question) bool {
	id, err := ids.ParseQuestion(question.ID)
	return err != nil || id.Key.Serial < 6*answersPerShift
}

// failingChecks is wrong about the first dozen pairs whose order follows from its earlier answers, as that of a check does.
func failingChecks() oracle.JudgeFunc {
	var mutex sync.Mutex
	beaten, wrong := map[int][]int{}, 0
	var follows func(better, worse int) bool
	follows = func(better, worse int) bool {
		return slices.ContainsFunc(beaten[better], func(next int) bool { return next == worse || next < worse && follows(next, worse) })
	}
	return func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		mutex.Lock()
		defer mutex.Unlock()
		switch better, worse := ranks(question); {
		case wrong == 12:
		case !isEarly(question) && follows(better, worse):
			question.A, question.B = question.B, question.A
			wrong++
		default:
			beaten[better] = append(beaten[better], worse)
		}
		return testkit.Truthful(ctx, question)
	}
}

// refusingOnce refuses one pair. Its items are not neighbours, so the whole order can still be found.
func refusingOnce() oracle.JudgeFunc {
	var refusals atomic.Int32
	return func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
		if better, worse := ranks(question); isEarly(question) || worse-better == 1 {
			return testkit.Truthful(ctx, question)
		}
		first := refusals.Add(1) == 1
		if first {
			return oracle.Answer{}, oracle.ErrUnanswerable
		}
		return testkit.Truthful(ctx, question)
	}
}
