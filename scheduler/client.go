// Package scheduler submits ranking jobs and follows them. It needs only Redis;
// workers and judges do the rest.
package scheduler

import (
	"cmp"
	"context"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
)

// Options configures a Client. The zero value works.
type Options struct {
	// Prefix tells installations on one Redis apart. The default is "ranq".
	Prefix string
}

// Client submits and controls jobs. It is safe for concurrent use, and has nothing to close.
type Client struct {
	store     *jobstore.Store
	owner     string
	forJudges bool
	inParts   bool
}

// NewClient uses the caller's Redis client, which may be for one server, Sentinel or Cluster.
func NewClient(client redis.UniversalClient, options Options) (*Client, error) {
	prefix, err := ids.Prefix(options.Prefix)
	if err != nil {
		return nil, errorOf(ErrInvalid, "%v", err)
	}
	return &Client{store: jobstore.New(client, prefix)}, nil
}

// ForOwner returns a client that sees what a submit key of that name sees: only the
// name's jobs, under ids of its own. With no name it sees every job.
func (c *Client) ForOwner(name string) *Client { return &Client{c.store, name, c.forJudges, c.inParts} }

// ForJudges returns a client whose statuses and answers may be shown to a job's judges:
// they have no hidden column, metadata, webhook or owner, and an alias for each hidden id.
func (c *Client) ForJudges() *Client { return &Client{c.store, c.owner, true, c.inParts} }

// Submit starts a job and returns its status. Submitting the same spec under
// the same id again returns that job; another spec gives ErrConflict.
func (c *Client) Submit(ctx context.Context, spec Spec) (Status, error) {
	draft, err := spec.draft()
	if err != nil {
		return Status{}, err
	}
	id := draft.Job
	if c.owner != "" {
		if err := ids.CheckOwner("the owner", c.owner); err != nil {
			return Status{}, errorOf(ErrInvalid, "%v", err)
		}
		// The digest names the owner, so that a job which someone else stored under this id is a conflict.
		draft.Job, draft.Owner, draft.OwnID, draft.Digest = c.stored(id), c.owner, id, draft.Digest+" "+c.owner
	}
	if err := c.store.Create(ctx, draft); err != nil {
		return Status{}, jobError(id, err)
	}
	return c.Get(ctx, id)
}

// Get returns a job's status, with its ranking.
func (c *Client) Get(ctx context.Context, id string) (Status, error) {
	if err := checkID(id); err != nil {
		return Status{}, err
	}
	view, err := c.store.ViewRanked(ctx, c.stored(id))
	if err := cmp.Or(err, c.checkOwner(view.Record)); err != nil {
		return Status{}, jobError(id, err)
	}
	status, err := c.rankedStatus(ctx, view)
	return status, jobError(id, err)
}

// checkID keeps an id that no job can have out of the keys.
func checkID(id string) error {
	if ids.CheckName("id", id) != nil {
		return jobError(id, jobstore.ErrNotFound)
	}
	return nil
}

func (c *Client) view(ctx context.Context, id string) (jobstore.View, error) {
	if err := checkID(id); err != nil {
		return jobstore.View{}, err
	}
	view, err := c.store.View(ctx, c.stored(id))
	return view, jobError(id, cmp.Or(err, c.checkOwner(view.Record)))
}

// stored returns the id under which the store has one of the client's jobs.
func (c *Client) stored(id string) string { return ids.Owned(c.owner, id) }

// checkOwner hides a job that is not the client's.
func (c *Client) checkOwner(job jobstore.Record) error {
	if c.owner != "" && job.Owner != c.owner {
		return jobstore.ErrNotFound
	}
	return nil
}

// named gives a status the id by which the client knows the job.
func (c *Client) named(status Status) Status {
	if c.owner != "" {
		status.ID, status.OwnID = status.OwnID, ""
	}
	return status
}
