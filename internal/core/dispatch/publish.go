package dispatch

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

const (
	// BatchBytes is about the most of one batch that Publish sends, so that a large one holds up no other.
	BatchBytes = 8 << 20
	// sendBytes and sendLength bound the messages that are in memory at once.
	sendBytes  = 2 << 20
	sendLength = 2000
)

// Batch is some saved questions of one job.
type Batch struct {
	Job               ids.Submission
	Oracle, Criterion string
	Askings           []Asking
	// Queued and Known are as in streams.Batch.
	Queued int
	Known  time.Time
}

// Result says what became of a batch.
type Result struct {
	// Repeats were dropped because their generation had been published before.
	Repeats []ids.Key
	// Unsent had no room on NATS, or came after BatchBytes. The caller must offer them again.
	Unsent []Asking
	// Size is the bytes of the last question that was composed.
	Size int
	Err  error
}

// publishing is one call of Publish.
type publishing struct {
	*Dispatcher
	// composed holds the messages that have yet to be sent, and origins runs beside it.
	composed      []streams.Batch
	origins       []origin
	bytes, length int
}

// origin is where some messages came from.
type origin struct {
	askings []Asking
	result  *Result
}

// Publish puts saved questions on NATS, and returns a result for each batch. While
// the questions are small, it takes one round trip to each server for all the batches.
func (d *Dispatcher) Publish(ctx context.Context, batches ...Batch) []Result {
	composers, reads := make([]*composer, len(batches)), make([]jobstore.ItemRead, len(batches))
	for i, batch := range batches {
		composers[i] = newComposer(batch.Job, batch.Criterion)
		reads[i] = composers[i].nextRead(batch.Askings)
	}
	call, results := publishing{Dispatcher: d}, make([]Result, len(batches))
	pages := d.Store.ReadItems(ctx, reads...)
	for i, batch := range batches {
		results[i].Err = composers[i].load(reads[i], pages[i])
		pages[i] = jobstore.ItemPage{}
		call.add(ctx, batch, composers[i], &results[i])
		composers[i] = nil // It may hold megabytes.
	}
	call.send(ctx)
	return results
}

// add composes a batch's messages, and sends whenever enough have gathered.
func (p *publishing) add(ctx context.Context, batch Batch, composer *composer, result *Result) {
	next, bytes, started := 0, 0, false
	for ; next < len(batch.Askings) && bytes < BatchBytes && result.Err == nil && len(result.Unsent) == 0; next++ {
		question, err := composer.next(ctx, p.Store, batch.Askings[next:])
		if err != nil {
			result.Err = err
			return
		}
		if !started {
			p.composed = append(p.composed, streams.Batch{Oracle: batch.Oracle, Queued: batch.Queued + next, Known: batch.Known})
			p.origins, started = append(p.origins, origin{batch.Askings[next:], result}), true
		}
		last := &p.composed[len(p.composed)-1]
		last.Questions, result.Size = append(last.Questions, question), len(question.Body)
		bytes, p.bytes, p.length = bytes+result.Size, p.bytes+result.Size, p.length+1
		if p.bytes >= sendBytes || p.length >= sendLength || bytes >= BatchBytes {
			p.send(ctx)
			started = false
		}
	}
	result.Unsent = append(result.Unsent, batch.Askings[next:]...)
}

func (p *publishing) send(ctx context.Context) {
	// The streams may have been lost. If so, they are there again when the sweeper publishes.
	ensure := sync.OnceValue(func() error { return p.Streams.Ensure(ctx) })
	for i, receipt := range p.Streams.Ask(ctx, p.composed...) {
		from := p.origins[i]
		from.result.Repeats = append(from.result.Repeats, receipt.Repeats...)
		for _, place := range receipt.Unsent {
			from.result.Unsent = append(from.result.Unsent, from.askings[place])
		}
		if receipt.Err != nil {
			from.result.Err = cmp.Or(from.result.Err, errors.Join(receipt.Err, ensure()))
		}
	}
	p.composed, p.origins, p.bytes, p.length = nil, nil, 0, 0
}
