package scheduler

import (
	"context"
	"iter"
	"slices"

	"github.com/ranq/ranq/internal/core/jobstore"
)

// InParts returns a client for rankings that are too large to hold. Its statuses have only
// the first few megabytes of their Ranking and Provisional, and Status.Parts reads on.
func (c *Client) InParts() *Client { return &Client{c.store, c.owner, c.forJudges, true} }

// restOfRanking is the places that follow a part, as they stood when the first part was read.
type restOfRanking struct {
	client *Client
	view   *jobstore.View
	from   int
}

// Parts yields the status, and then again for each further part of its ranking, with only that
// part's entries. There is one part unless the status is from a client made by InParts.
// Take the other fields from the last: only it is sure to quote hidden ids, and not their aliases.
func (s Status) Parts(ctx context.Context) iter.Seq2[Status, error] {
	return func(yield func(Status, error) bool) {
		for part := s; yield(part, nil) && part.rest != nil; {
			var err error
			if part, err = part.next(ctx); err != nil {
				yield(Status{}, jobError(s.ID, err))
				return
			}
		}
	}
}

// next returns the part that follows a status's own.
func (s Status) next(ctx context.Context) (Status, error) {
	client, view, from := s.rest.client, s.rest.view, s.rest.from
	var indexes []int
	for _, place := range view.Ranking[from:min(from+jobstore.ReadLength, len(view.Ranking))] {
		indexes = append(indexes, place.Item)
	}
	items, err := client.store.SomeItems(ctx, view.Submission, indexes)
	if err != nil {
		return Status{}, err
	}
	var rows []jobstore.Row
	if view.Settings.HasRows() {
		if rows, err = client.store.SomeRows(ctx, view.Submission, indexes[:len(items)]); err != nil {
			return Status{}, err
		}
		items = items[:len(rows)]
	}
	s.Ranking, s.Provisional, s.Columns, s.Warnings, s.rest = []Ranked{}, nil, nil, slices.Clone(s.Warnings), nil
	s.addEntries(*view, from, items)
	if view.Settings.HasRows() {
		s.addRows(view.Settings, from, rows, client.forJudges)
	}
	if from+len(items) < len(view.Ranking) {
		s.rest = &restOfRanking{client, view, from + len(items)}
	}
	return s, nil
}

// rankedStatus returns a job's status with its ranking, or with the first part of it.
func (c *Client) rankedStatus(ctx context.Context, view jobstore.View) (Status, error) {
	status := c.named(statusOf(view))
	if c.forJudges {
		status.Metadata, status.Webhook, status.Owner, status.OwnID = nil, nil, "", ""
	}
	status.rest = &restOfRanking{c, &view, 0}
	status, err := status.next(ctx)
	for err == nil && status.rest != nil && !c.inParts {
		ranking, provisional := status.Ranking, status.Provisional
		if status, err = status.next(ctx); err == nil {
			status.Ranking, status.Provisional = append(ranking, status.Ranking...), append(provisional, status.Provisional...)
		}
	}
	return status, err
}
