package dispatch_test

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// batchOf submits items to an oracle of their own, and returns a batch that asks of each and the next.
func batchOf(t *testing.T, system *testkit.System, name string, items []oracle.Item) dispatch.Batch {
	record, err := system.Dispatcher.Store.Record(t.Context(), system.Submit(scheduler.Spec{ID: name, Items: items}))
	testkit.Must(t, err)
	batch := dispatch.Batch{Job: record.Submission, Oracle: name, Criterion: "<\"best\"\u2028>", Known: time.Now()}
	for i := range len(items) - 1 {
		batch.Askings = append(batch.Askings, dispatch.Asking{Question: jobstore.Question{Key: ids.Key{A: i, B: i + 1, Serial: i}}})
	}
	return batch
}

func TestMessagesAreThoseThatTheTypesWouldGiveAndHaveNoHint(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), testkit.Context(t)
	shown := []oracle.Item{
		{ID: `a"`, Text: "<b>\\\n"}, {ID: "b", Image: "https://example.com/?a&b", Fields: map[string]string{"hint": "a column"}}, {ID: "c", Text: "é"},
	}
	hinted := append([]oracle.Item(nil), shown...)
	hinted[0].Hint = new(1.0)
	batch := batchOf(t, system, "job", hinted)
	testkit.Must(t, system.Redis.HSet(ctx, "ranq:job:{job}:items", "2", `{"id":"c","text":"é","hint":3}`).Err())
	batch.Askings[1].List = []int{1, 2, 0}
	testkit.Must(t, system.Dispatcher.Publish(ctx, batch)[0].Err)

	id := func(at int) string { return ids.Question{Submission: batch.Job, Key: batch.Askings[at].Key}.String() }
	var want bytes.Buffer
	encoder := json.NewEncoder(&want)
	encoder.SetEscapeHTML(false)
	testkit.Must(t, encoder.Encode(oracle.Question{Version: 1, ID: id(0), Job: "job", Criterion: batch.Criterion, A: shown[0], B: shown[1]}))
	testkit.Must(t, encoder.Encode(oracle.ListQuestion{
		Version: 2, ID: id(1), Job: "job", Criterion: batch.Criterion, Items: []oracle.Item{shown[1], shown[2], shown[0]},
	}))
	got := ""
	for _, kind := range streams.Kinds {
		message, err := system.Dispatcher.Streams.Take(ctx, "job", []streams.Kind{kind}, testkit.Patience)
		testkit.Must(t, err)
		got += string(message.Data()) + "\n"
	}
	if got != want.String() {
		t.Errorf("the messages are\n%swant\n%s", got, &want)
	}
}

func TestBatchesSucceedFailAndStopOneByOne(t *testing.T) {
	t.Parallel()
	system, ctx := testkit.NewSystem(t), testkit.Context(t)
	large := testkit.Items(30, 1)
	for _, item := range large {
		item.Fields["padding"] = strings.Repeat("x", 300<<10)
	}
	batches := []dispatch.Batch{batchOf(t, system, "damaged", testkit.Items(3, 1)), batchOf(t, system, "large", large)}
	for i := range 10 {
		batches = append(batches, batchOf(t, system, fmt.Sprint("small", i), testkit.Items(2+i, 1)))
	}
	testkit.Must(t, system.Redis.HSet(ctx, "ranq:job:{damaged}:items", "1", `{"id":"cut`).Err())

	results := system.Dispatcher.Publish(ctx, batches...)
	if !errors.Is(results[0].Err, jobstore.ErrDamaged) {
		t.Errorf("a damaged item gave %v", results[0].Err)
	}
	for i := 1; i < len(batches); i++ {
		batch, result := batches[i], results[i]
		queued, err := system.Dispatcher.Streams.Queued(ctx, streams.Pairs, batch.Oracle, batch.Job)
		testkit.Must(t, errors.Join(err, result.Err))
		for _, asking := range result.Unsent {
			queued[asking.Key] = true
		}
		sent := len(batch.Askings) - len(result.Unsent)
		if len(queued) != len(batch.Askings) || sent == 0 || (sent-1)*result.Size > dispatch.BatchBytes || (i > 1 && result.Unsent != nil) {
			t.Errorf("%s: of %d questions %d were sent, and %d are accounted for", batch.Oracle, len(batch.Askings), sent, len(queued))
		}
	}

	reads, bytes := make([]jobstore.ItemRead, 5), 0
	for i := range reads {
		reads[i] = jobstore.ItemRead{Job: batches[1].Job, Indexes: []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}}
	}
	for _, page := range system.Dispatcher.Store.ReadItems(ctx, reads...) {
		bytes += len(strings.Join(page.Items, ""))
	}
	if bytes == 0 || bytes > 2<<20 {
		t.Errorf("one round trip brought %d bytes of items", bytes)
	}
}
