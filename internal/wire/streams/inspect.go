package streams

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"

	"github.com/ranq/ranq/internal/wire/ids"
)

// Keys is a set of one job's questions.
type Keys map[ids.Key]bool

// Queued returns the job's questions of one kind that are queued, or held by a judge.
func (b *Client) Queued(ctx context.Context, kind Kind, oracle string, job ids.Submission) (Keys, error) {
	return b.keys(ctx, b.questionsStream(kind), b.questionSubject(kind, oracle, job.String()+"."))
}

// Answered returns the job's questions whose answers wait for a worker.
func (b *Client) Answered(ctx context.Context, job ids.Submission) (Keys, error) {
	return b.keys(ctx, b.answersStream(), b.answerSubject(job.String()+"."))
}

func (b *Client) keys(ctx context.Context, stream, prefix string) (Keys, error) {
	keys := Keys{}
	for offset := 0; ; {
		// The client library can list subjects only after a first request for the stream's handle.
		var page struct {
			Total int `json:"total"`
			State struct {
				Subjects map[string]int `json:"subjects"`
			} `json:"state"`
		}
		request := fmt.Sprintf(`{"subjects_filter":%q,"offset":%d}`, prefix+"*", offset)
		if err := b.request(ctx, "STREAM.INFO."+stream, request, &page); err != nil {
			return nil, err
		}
		for subject := range page.State.Subjects {
			if key, err := ids.ParseKey(strings.TrimPrefix(subject, prefix)); err == nil {
				keys[key] = true
			}
		}
		offset += len(page.State.Subjects)
		if offset >= page.Total || len(page.State.Subjects) == 0 {
			return keys, nil
		}
	}
}

// stored is a message in a stream.
type stored struct {
	Sequence uint64    `json:"seq"`
	Time     time.Time `json:"time"`
	Data     []byte    `json:"data"`
}

// oldest returns the first question of one kind whose subject matches a filter, or nil.
func (b *Client) oldest(ctx context.Context, kind Kind, filter string) (*stored, error) {
	var reply struct {
		Message *stored `json:"message"`
	}
	err := b.request(ctx, "STREAM.MSG.GET."+b.questionsStream(kind), fmt.Sprintf(`{"seq":1,"next_by_subj":%q}`, filter), &reply)
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	return reply.Message, err
}

// request calls the JetStream API. If the stream is missing it has no messages,
// so the reply is left empty, and the streams that every job needs are set up.
func (b *Client) request(ctx context.Context, call, body string, reply any) error {
	err := b.requestOnce(ctx, call, body, reply)
	if errors.Is(err, jetstream.ErrStreamNotFound) {
		if strings.HasSuffix(call, "."+b.questionsStream(Lists)) {
			return nil
		}
		return b.Ensure(ctx)
	}
	if err != nil {
		return fmt.Errorf("nats: %s: %w", call, err)
	}
	return nil
}

func (b *Client) requestOnce(ctx context.Context, call, body string, reply any) error {
	if !b.conn.IsConnected() {
		return errors.New("not connected")
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	message, err := b.conn.RequestWithContext(ctx, jetstream.DefaultAPIPrefix+call, []byte(body))
	if err != nil {
		return err
	}
	// A reply can be long, and only one that has this key needs to be decoded twice.
	if bytes.Contains(message.Data, []byte(`"error"`)) {
		var failure struct {
			Error *jetstream.APIError `json:"error"`
		}
		if err := json.Unmarshal(message.Data, &failure); err != nil {
			return err
		}
		if failure.Error != nil {
			return failure.Error
		}
	}
	return json.Unmarshal(message.Data, reply)
}
