package scheduler

import (
	"context"
	"time"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// Answer is one entry of a job's audit trail: a verdict, or a judge's error.
type Answer struct {
	// ID is the question's id.
	ID string `json:"id"`
	// A and B are the ids of the two items, or a list's first two, in the order shown.
	A      string        `json:"a"`
	B      string        `json:"b"`
	Winner oracle.Winner `json:"winner,omitempty"`
	// List is set if the question was a list. Its Order is then the verdict.
	List   *List        `json:"list,omitempty"`
	Error  string       `json:"error,omitempty"`
	Judge  string       `json:"judge,omitempty"`
	Reason string       `json:"reason,omitempty"`
	Usage  oracle.Usage `json:"usage,omitzero"`
	Time   time.Time    `json:"time"`
	// Retracted marks an answer that the job no longer uses.
	Retracted bool `json:"retracted,omitempty"`
}

// Answers returns a job's audit trail, oldest first.
func (c *Client) Answers(ctx context.Context, id string) ([]Answer, error) {
	view, err := c.view(ctx, id)
	if err != nil {
		return nil, err
	}
	trail, err := c.store.Trail(ctx, view, c.forJudges)
	if err != nil {
		return nil, jobError(id, err)
	}
	answers := []Answer{}
	err = trail.Read(ctx, func(reply jobstore.NamedReply) error {
		answer := Answer{
			ID: reply.ID, A: reply.Shown[0], B: reply.Shown[1], Winner: reply.Winner, Error: reply.Error,
			Judge: reply.Judge, Reason: reply.Reason, Usage: reply.Usage, Time: reply.Time, Retracted: reply.TakenBack,
		}
		if reply.Asked.List != nil {
			answer.List = &List{Shown: reply.Shown, Order: reply.Ranked}
		}
		answers = append(answers, answer)
		return nil
	})
	if err != nil {
		return nil, jobError(id, err)
	}
	return answers, nil
}

// Retraction chooses answers to retract. Set one field.
type Retraction struct {
	// Answer is the ID of one answer.
	Answer string `json:"answer,omitempty"`
	// Judge names a judge, all of whose answers so far are retracted.
	Judge string `json:"judge,omitempty"`
}

// Retract has a job replan without some of its answers, keeping the rest, and
// returns how many it retracted. A job that was done runs again. Retracting an
// answer twice is no error; naming none that exists gives ErrNotFound.
func (c *Client) Retract(ctx context.Context, id string, retraction Retraction) (int, error) {
	if (retraction.Answer == "") == (retraction.Judge == "") {
		return 0, errorOf(ErrInvalid, "name either an answer or a judge to retract")
	}
	var keys []ids.Key
	_, err := c.change(ctx, id, func(view jobstore.View) (*jobstore.Order, error) {
		standing, found, err := c.store.Standing(ctx, view, func(reply jobstore.Reply) bool { return retraction.chooses(view, reply) })
		if err != nil {
			return nil, jobError(id, err)
		}
		if !found {
			return nil, retraction.notFound(id)
		}
		keys = standing
		if len(keys) == 0 {
			return nil, nil
		}
		order := jobstore.Retraction(view.Record, jobstore.Event{Retracted: keys})
		return &order, nil
	})
	if err != nil {
		return 0, err
	}
	return len(keys), nil
}

func (r Retraction) chooses(view jobstore.View, reply jobstore.Reply) bool {
	if r.Judge != "" {
		return reply.Verdict() && reply.Judge == r.Judge
	}
	return reply.Verdict() && ids.Question{Submission: view.Submission, Key: reply.Question}.String() == r.Answer
}

func (r Retraction) notFound(job string) error {
	if r.Judge != "" {
		return errorOf(ErrNotFound, "the job %s has no answer from the judge %.200q", job, r.Judge)
	}
	return errorOf(ErrNotFound, "the job %s has no answer %.200q", job, r.Answer)
}
