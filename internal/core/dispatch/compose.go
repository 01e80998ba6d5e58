package dispatch

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
)

// Asking is a question to publish.
type Asking struct {
	jobstore.Question
	Generation int
}

// KindOf returns the kind of a question with these items, which are nil for a pair.
func KindOf(list []int) streams.Kind {
	if list != nil {
		return streams.Lists
	}
	return streams.Pairs
}

// composer makes one job's messages. It puts the stored items into them without
// decoding, and holds only those of its last read.
type composer struct {
	job ids.Submission
	// common is the JSON between a message's id and its items.
	common []byte
	items  map[int][]byte
}

func newComposer(job ids.Submission, criterion string) *composer {
	common := fmt.Appendf(nil, `,"job":%s,"criterion":%s`, plainJSON(job.Job), plainJSON(criterion))
	return &composer{job: job, common: common}
}

// plainJSON leaves <, > and & as they are: escaping would make markup six times as long.
func plainJSON[T string | oracle.Item](value T) []byte {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(value) // Strings cannot fail.
	return bytes.TrimSpace(text.Bytes())
}

// nextRead names the items of the first of some questions, each once.
func (c *composer) nextRead(askings []Asking) jobstore.ItemRead {
	read, named := jobstore.ItemRead{Job: c.job}, map[int]bool{}
	for _, asking := range askings[:min(len(askings), jobstore.ReadLength)] {
		for _, index := range asking.Items() {
			if !named[index] && len(read.Indexes) < jobstore.ReadLength {
				named[index], read.Indexes = true, append(read.Indexes, index)
			}
		}
	}
	return read
}

// load takes the items that a read has brought, in the place of the last.
func (c *composer) load(read jobstore.ItemRead, page jobstore.ItemPage) error {
	c.items = make(map[int][]byte, len(page.Items))
	for i, stored := range page.Items {
		item, err := judgesCopy([]byte(stored))
		if err != nil {
			return fmt.Errorf("%w: item %d: %w", jobstore.ErrDamaged, read.Indexes[i], err)
		}
		c.items[read.Indexes[i]] = item
	}
	return page.Err
}

// judgesCopy returns a stored item as a judge may see it. A submit stores it so, with
// the hint apart, and only one that looks otherwise has to be decoded.
func judgesCopy(stored []byte) ([]byte, error) {
	if bytes.HasPrefix(stored, []byte(`{"id":"`)) && !bytes.Contains(stored, []byte(`"hint":`)) && json.Valid(stored) {
		return stored, nil
	}
	var item oracle.Item
	if err := json.Unmarshal(stored, &item); err != nil {
		return nil, err
	}
	item.Hint = nil
	return plainJSON(item), nil
}

// message makes an oracle.Question or an oracle.ListQuestion. It reports false if an item has not been read.
func (c *composer) message(asking Asking) (streams.Question, bool) {
	id, indexes := ids.Question{Submission: c.job, Key: asking.Key}, asking.Items()
	const punctuation = 32
	name := id.String() // It needs no escaping.
	size := len(name) + len(c.common) + len(indexes) + punctuation
	for _, index := range indexes {
		if c.items[index] == nil {
			return streams.Question{}, false
		}
		size += len(c.items[index])
	}
	start, first, between, end := `{"v":1,"id":"`, `,"a":`, `,"b":`, `}`
	if asking.List != nil {
		start, first, between, end = `{"v":2,"id":"`, `,"items":[`, `,`, `]}`
	}
	body := append(make([]byte, 0, size), start...)
	body = append(append(body, name...), '"')
	body = append(append(body, c.common...), first...)
	for i, index := range indexes {
		if i > 0 {
			body = append(body, between...)
		}
		body = append(body, c.items[index]...)
	}
	return streams.Question{ID: id, Kind: KindOf(asking.List), Generation: asking.Generation, Body: append(body, end...)}, true
}

// next makes the message of the first of some questions. If it must read, it also reads for those that follow.
func (c *composer) next(ctx context.Context, store *jobstore.Store, askings []Asking) (streams.Question, error) {
	if question, ok := c.message(askings[0]); ok {
		return question, nil
	}
	read := c.nextRead(askings)
	if err := c.load(read, store.ReadItems(ctx, read)[0]); err != nil {
		return streams.Question{}, err
	}
	question, ok := c.message(askings[0])
	if !ok {
		return question, fmt.Errorf("%w: its items have more bytes than any question may", streams.ErrTooLarge)
	}
	return question, nil
}

// compose makes the messages of a few questions.
func (d *Dispatcher) compose(ctx context.Context, job ids.Submission, criterion string, askings []Asking) (questions []streams.Question, err error) {
	composer := newComposer(job, criterion)
	questions = make([]streams.Question, len(askings))
	for i := range askings {
		if questions[i], err = composer.next(ctx, d.Store, askings[i:]); err != nil {
			return nil, err
		}
	}
	return questions, nil
}
