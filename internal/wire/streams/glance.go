package streams

import (
	"context"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// GlanceTime is how long a Glance lasts if it is not filled.
const GlanceTime = 3 * time.Millisecond

// Glance returns up to count of the messages that are waiting now, and fewer after some megabytes.
// They come together, where a long Fetch would rouse the process for each. It may return some beside an error.
func (i *Inbox) Glance(ctx context.Context, count int) ([]Message, error) {
	consumer, err := i.open(ctx)
	if err != nil {
		return nil, err
	}
	batch, err := i.request(consumer, count, jetstream.FetchMaxWait(GlanceTime))
	if err != nil {
		return nil, err
	}
	var messages []Message
	for message := range batch.Messages() {
		messages = append(messages, message)
	}
	return messages, i.afterFetch(ctx, batch.Error())
}
