package api

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/scheduler"
)

const (
	defaultRerankTimeout = 2 * time.Minute
	// rerankListSize is the size of list for a judge that takes lists, if the operator has set none.
	rerankListSize = 20
	// retryWindow is how long after its first request's timeout an unfinished rerank can be carried on.
	// It then fails, so that it expires as other jobs do.
	retryWindow = time.Hour
	// pauseTimeout bounds the pausing of a job whose caller has gone.
	pauseTimeout = 10 * time.Second
)

// RerankOptions are the operator's settings for the jobs of the rerank routes.
type RerankOptions struct {
	// ListSize, if 0, is rerankListSize while the oracle has a judge of lists, and otherwise 2.
	ListSize int
	// Budget is the most questions for one job, or 0.
	Budget int
	// Timeout is how long a request waits, if not defaultRerankTimeout.
	Timeout time.Duration
}

// rerankID is the same for the same request, so that a retry finds its job, even under a higher budget.
func rerankID(spec scheduler.Spec) string {
	spec.Budget = 0
	hash := sha256.New()
	_ = json.NewEncoder(hash).Encode(spec) // Strings and whole numbers cannot fail.
	return fmt.Sprintf("rerank-%.16x", hash.Sum(nil))
}

// waiters counts this replica's requests that wait for each job.
type waiters struct {
	mutex  sync.Mutex
	counts map[string]int
}

// add changes a job's count, and returns the new one.
func (w *waiters) add(job string, change int) int {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	count := w.counts[job] + change
	w.counts[job] = count
	if count == 0 {
		delete(w.counts, job)
	}
	return count
}

// runRerank returns the status of a rerank's job once it is done. However else the
// last wait for it ends, the job is paused, and keeps its answers for a retry. Once the job is stored
// it lets the items go, and the body's room too unless the caller still holds the body.
func (s *server) runRerank(ctx context.Context, spec scheduler.Spec, holdsBody bool) (status scheduler.Status, err error) {
	timeout, stored := cmp.Or(s.Rerank.Timeout, defaultRerankTimeout), ids.Owned(exchangeOf(ctx).owner(), spec.ID)
	spec.Deadline = time.Now().Add(timeout + retryWindow)
	waiting, cancel := context.WithTimeout(ctx, timeout)
	defer cancel()
	s.waiters.add(stored, 1)
	defer func() {
		if s.waiters.add(stored, -1) == 0 && err != nil {
			s.pauseAbandoned(ctx, stored)
		}
	}()
	status, err = s.attach(waiting, spec)
	if spec.Items = nil; !holdsBody {
		exchangeOf(ctx).hold.release()
	}
	for err == nil && (status.State == scheduler.Running || status.Cause == scheduler.CauseInterrupted) {
		if status.State == scheduler.Running {
			status = scheduler.Status{} // Its ranking has texts.
			status, err = s.awaitRerank(waiting, spec.ID)
		} else { // A request on another replica has paused the job as it left.
			status, err = s.resumeRerank(waiting, spec, status.Budget)
		}
	}
	if err == nil && status.State == scheduler.Done {
		status, err = bareRanking(ctx, status)
	}
	switch {
	case err != nil && ctx.Err() == nil && waiting.Err() != nil:
		return status, huma.Error504GatewayTimeout(fmt.Sprintf("the job %s was not done in %s; the same request carries on from its answers", spec.ID, timeout))
	case err != nil || status.State == scheduler.Done:
		return status, err
	case status.Cause == scheduler.CauseBudget:
		return status, outOfBudget(spec.ID, status.Reason)
	case status.State == scheduler.Cancelled:
		return status, huma.Error409Conflict(fmt.Sprintf("the job %s was cancelled", spec.ID))
	}
	return status, huma.NewError(http.StatusBadGateway, fmt.Sprintf("the job %s has %s: %s", spec.ID, status.State, status.Reason))
}

// bareRanking returns a status with all the parts of its ranking, and of each entry only its id and whether it is settled.
func bareRanking(ctx context.Context, status scheduler.Status) (last scheduler.Status, err error) {
	var ranking []scheduler.Ranked
	for last, err = range status.Parts(ctx) {
		for _, ranked := range last.Ranking {
			ranking = append(ranking, scheduler.Ranked{ID: ranked.ID, Unsettled: ranked.Unsettled})
		}
	}
	last.Ranking = ranking
	return last, err
}

func outOfBudget(id, reason string) error {
	return huma.Error422UnprocessableEntity(fmt.Sprintf("the job %s has paused: %s; send fewer documents, or raise RANQ_RERANK_BUDGET", id, reason))
}

// attach finds a rerank's job or submits it, and sets it running unless it has ranked every item or is out of budget.
func (s *server) attach(ctx context.Context, spec scheduler.Spec) (scheduler.Status, error) {
	jobs := s.jobs(ctx)
	status, err := jobs.Get(ctx, spec.ID)
	switch {
	case errors.Is(err, scheduler.ErrNotFound):
	case err != nil:
		return status, err
	case status.State == scheduler.Failed, status.State == scheduler.Cancelled, s.neverServed(ctx, status):
		if err := jobs.Delete(ctx, spec.ID); err != nil && !errors.Is(err, scheduler.ErrNotFound) {
			return status, err
		}
	case status.State == scheduler.Paused, status.State == scheduler.Done && status.Stats.Settled < len(status.Ranking):
		return s.resumeRerank(ctx, spec, status.Budget)
	default:
		return status, nil
	}
	if spec.ListSize == 0 {
		// If NATS cannot say, pairs are safe: every judge takes them.
		if served, _ := s.Dispatcher.Served(ctx, streams.Lists, spec.Oracle); served {
			spec.ListSize = rerankListSize
		}
	}
	err = s.admit(ctx, spec.ID, func() (err error) {
		status, err = jobs.Submit(ctx, spec)
		return err
	})
	if errors.Is(err, scheduler.ErrConflict) {
		return jobs.Get(ctx, spec.ID) // The same request came twice at once, and their deadlines differ.
	}
	return status, err
}

// neverServed reports a job that was left with no answer, and that the oracle's present
// judges, if there are any, would have been asked in another way. It is better begun afresh.
func (s *server) neverServed(ctx context.Context, status scheduler.Status) bool {
	if status.Cause != scheduler.CauseInterrupted || status.Stats.Answers > 0 {
		return false
	}
	pairs, pairsErr := s.Dispatcher.Served(ctx, streams.Pairs, status.Oracle)
	lists, listsErr := s.Dispatcher.Served(ctx, streams.Lists, status.Oracle)
	return cmp.Or(pairsErr, listsErr) == nil && (!pairs || (s.Rerank.ListSize == 0 && lists != (status.ListSize > 0)))
}

// resumeRerank gives a job, which has had this budget, the spec's.
func (s *server) resumeRerank(ctx context.Context, spec scheduler.Spec, budget int) (scheduler.Status, error) {
	id, options := spec.ID, scheduler.ResumeOptions{}
	if spec.Budget != budget {
		options.Budget = cmp.Or(spec.Budget, -1)
	}
	status, err := s.resume(ctx, id, options)
	switch {
	case errors.Is(err, scheduler.ErrConflict):
		return s.jobs(ctx).InParts().Get(ctx, id) // The answers that were on their way have finished it.
	case errors.Is(err, scheduler.ErrInvalid):
		return status, outOfBudget(id, fmt.Sprintf("its budget of %d questions is spent", spec.Budget))
	}
	return status, err
}

// awaitRerank waits until a job stops running, or is found to have no judge.
func (s *server) awaitRerank(ctx context.Context, id string) (last scheduler.Status, err error) {
	watching, stop := s.untilStopping(ctx)
	defer stop()
	for last, err = range s.jobs(ctx).InParts().Watch(watching, id) {
		for _, warning := range last.Warnings {
			if warning.Code == scheduler.WarningNoJudge {
				return last, huma.Error503ServiceUnavailable(warning.Message)
			}
		}
	}
	if err != nil && s.stopping() {
		return last, unavailable(ctx, draining)
	}
	return last, err
}

// pauseAbandoned stops the spending on a job that no one waits for.
func (s *server) pauseAbandoned(ctx context.Context, job string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), pauseTimeout)
	defer cancel()
	err := jobstore.ErrChanged
	for errors.Is(err, jobstore.ErrChanged) {
		err = s.pause(ctx, job)
	}
	if err != nil && !errors.Is(err, jobstore.ErrNotFound) && s.complaints.Allow() {
		s.Logger.Warn("cannot pause a rerank whose caller has gone", "job", job, "error", err)
	}
}

func (s *server) pause(ctx context.Context, job string) error {
	record, err := s.store.Record(ctx, job)
	if err != nil || record.State != jobstore.Running {
		return err
	}
	paused := jobstore.Condition{State: jobstore.Paused, Cause: jobstore.CauseInterrupted, Reason: "no rerank request waits for it"}
	if err := s.store.Order(ctx, record, jobstore.Order{Condition: paused, Limits: record.Limits}); err != nil {
		return err
	}
	return s.Dispatcher.Streams.Withdraw(ctx, record.Oracle, record.Submission)
}
