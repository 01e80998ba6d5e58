package streams

import (
	"context"
	"errors"
	"fmt"

	"github.com/ranq/ranq/internal/wire/ids"
)

// mostDeleted is how many of a job's questions are deleted one by one. More are purged, which
// takes one request. But any purge makes NATS forget the questions that it was about to deliver
// again, of every job, and those then wait another QuestionAckWait.
const mostDeleted = 16

// Withdraw removes all of a job's questions. A judge that holds one is not told.
func (b *Client) Withdraw(ctx context.Context, oracle string, job ids.Submission) error {
	var errs []error
	for _, kind := range Kinds {
		errs = append(errs, b.WithdrawKind(ctx, kind, oracle, job))
	}
	return errors.Join(errs...)
}

// WithdrawKind removes a job's questions of one kind.
func (b *Client) WithdrawKind(ctx context.Context, kind Kind, oracle string, job ids.Submission) error {
	queued, err := b.Queued(ctx, kind, oracle, job)
	subject := b.questionSubject(kind, oracle, job.String()+".*")
	if err != nil || len(queued) > mostDeleted {
		return b.purge(ctx, b.questionsStream(kind), subject)
	}
	return b.deleteOldest(ctx, kind, subject, len(queued))
}

// WithdrawOne removes one question.
func (b *Client) WithdrawOne(ctx context.Context, kind Kind, oracle string, id ids.Question) error {
	return b.deleteOldest(ctx, kind, b.questionSubject(kind, oracle, id.String()), 1)
}

// deleteOldest deletes up to count of the questions that match a filter. After
// any error it purges them all, since this user of NATS may be allowed only that.
func (b *Client) deleteOldest(ctx context.Context, kind Kind, filter string, count int) error {
	stream := b.questionsStream(kind)
	for range count {
		found, err := b.oldest(ctx, kind, filter)
		if err == nil && found == nil {
			break
		} else if err == nil {
			err = b.request(ctx, "STREAM.MSG.DELETE."+stream, fmt.Sprintf(`{"seq":%d,"no_erase":true}`, found.Sequence), &struct{}{})
		}
		if err != nil {
			return b.purge(ctx, stream, filter)
		}
	}
	return nil
}

// Forget removes a deleted job's questions and answers.
func (b *Client) Forget(ctx context.Context, oracle string, job ids.Submission) error {
	return errors.Join(b.Withdraw(ctx, oracle, job), b.purge(ctx, b.answersStream(), b.answerSubject(job.String()+".*")))
}

func (b *Client) purge(ctx context.Context, stream, filter string) error {
	return b.request(ctx, "STREAM.PURGE."+stream, fmt.Sprintf(`{"filter":%q}`, filter), &struct{}{})
}
