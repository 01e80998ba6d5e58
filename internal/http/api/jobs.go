package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"strconv"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/files/specjson"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/scheduler"
)

type jobPath struct {
	ID string `path:"id" doc:"The job's id"`
}

type listQuery struct {
	State  string       `query:"state" enum:"running,paused,done,failed,cancelled" doc:"Only the jobs in this state"`
	Oracle string       `query:"oracle" doc:"Only this oracle's jobs"`
	Limit  integerQuery `query:"limit" doc:"The most jobs in the page: 50 by default, and up to 1,000"`
	Cursor string       `query:"cursor" doc:"The next of the page before"`
}

// integerQuery is parsed by its handler, so that a bad one is a 400 like any other bad request.
type integerQuery string

// Schema implements huma.SchemaProvider.
func (integerQuery) Schema(huma.Registry) *huma.Schema { return &huma.Schema{Type: huma.TypeInteger} }

type submitted struct {
	Location string `header:"Location"`
	Body     largeBody[scheduler.Status]
}

// Retracted counts the answers that a retraction removed.
type Retracted struct {
	Retracted int `json:"retracted" doc:"How many answers no longer count"`
}

func (s *server) addJobRoutes() {
	submit := add(s, route{
		pattern: "POST /v1/jobs", id: "submitJob", summary: "Submit a job; the same id and spec again return that job", status: http.StatusCreated,
		allow: submitters,
	}, s.submit)
	submit.RequestBody = s.requestBody(reflect.TypeFor[scheduler.Spec]())
	submit.RequestBody.Required = true

	list := add(s, route{pattern: "GET /v1/jobs", id: "listJobs", summary: "List jobs, newest first, without their rankings", allow: submitters | readers}, s.list)
	list.Parameters = append(list.Parameters, &huma.Param{
		Name: "metadata", In: "query", Style: "deepObject", Explode: new(true), Description: "Only the jobs with all of these pairs: metadata[KEY]=VALUE",
		Schema: &huma.Schema{Type: huma.TypeObject, AdditionalProperties: &huma.Schema{Type: huma.TypeString}},
	})
	add(s, route{pattern: "GET /v1/jobs/{id}", id: "getJob", summary: "Read a job's status and ranking", allow: submitters | readers | viewers},
		func(ctx context.Context, job *jobPath) (*statusReply, error) {
			status, err := s.results(ctx).InParts().Get(ctx, job.ID)
			return replyWith(statusBody(ctx, status), err)
		})
	add(s, route{pattern: "GET /v1/jobs/{id}/answers", id: "getAnswers", summary: "Read a job's audit trail, oldest first", allow: submitters | readers},
		func(ctx context.Context, job *jobPath) (*reply[largeBody[Trail]], error) {
			trail, err := s.trail(ctx, job.ID)
			return replyWith(trailBody(ctx, trail), err)
		})
	add(s, route{pattern: "POST /v1/jobs/{id}/cancel", id: "cancelJob", summary: "Stop a job for good, and withdraw its questions", allow: submitters},
		func(ctx context.Context, job *jobPath) (*statusReply, error) {
			status, err := s.jobs(ctx).InParts().Cancel(ctx, job.ID)
			return replyWith(statusBody(ctx, status), err)
		})
	addWithBody(s, route{pattern: "POST /v1/jobs/{id}/resume", id: "resumeJob", summary: "Set a paused job running, perhaps with a new budget", allow: submitters},
		func(ctx context.Context, job *jobPath, options scheduler.ResumeOptions) (*statusReply, error) {
			status, err := s.resume(ctx, job.ID, options)
			return replyWith(statusBody(ctx, status), err)
		})
	addWithBody(s, route{pattern: "POST /v1/jobs/{id}/retract", id: "retractAnswers", summary: "Replan without one answer, or all of one judge's", allow: submitters},
		func(ctx context.Context, job *jobPath, retraction scheduler.Retraction) (*reply[Retracted], error) {
			var count int
			err := s.reopen(ctx, job.ID, func() (err error) {
				count, err = s.jobs(ctx).Retract(ctx, job.ID, retraction)
				return err
			})
			return replyWith(Retracted{count}, err)
		}).RequestBody.Required = true
	add(s, route{pattern: "DELETE /v1/jobs/{id}", id: "deleteJob", summary: "Delete a job in any state, with its answers", allow: submitters},
		func(ctx context.Context, job *jobPath) (*struct{}, error) {
			return nil, s.jobs(ctx).Delete(ctx, job.ID)
		})
}

// readSpec reads a request's spec, for an oracle that the caller may use. It scales down the photos that are too large for an item.
func readSpec(ctx context.Context) (scheduler.Spec, error) {
	spec, err := readBody(ctx, MaxSpecBytes, specjson.Decode)
	if err := cmp.Or(err, exchangeOf(ctx).mayUse(cmp.Or(spec.Oracle, scheduler.DefaultOracle))); err != nil {
		return spec, err
	}
	return spec, specjson.FitPhotos(ctx, spec)
}

func (s *server) submit(ctx context.Context, _ *struct{}) (*submitted, error) {
	defer exchangeOf(ctx).hold.release() // The response has nothing of the body.
	spec, err := readSpec(ctx)
	if err != nil {
		return nil, err
	}
	if err := s.WebhookHosts.Check(spec.Webhook); err != nil && spec.Webhook != "" {
		return nil, huma.Error400BadRequest(err.Error())
	}
	spec.ID = cmp.Or(spec.ID, ids.Random(16))
	var status scheduler.Status
	submit := func() (err error) {
		status, err = s.jobs(ctx).InParts().Submit(ctx, spec)
		return err
	}
	// A repeat starts nothing, so a key's limit does not stand in its way.
	if _, absent := s.record(ctx, spec.ID); absent == nil {
		err = submit()
	} else {
		err = s.admit(ctx, spec.ID, submit)
	}
	return &submitted{"/v1/jobs/" + status.ID, statusBody(ctx, status)}, err
}

// isOutsider reports a caller that may see only what a job's judges may.
func (c caller) isOutsider() bool { return c.Role == keys.Judge || c.IsLink() }

// results returns the client through which the caller reads rankings.
func (s *server) results(ctx context.Context) *scheduler.Client {
	if exchangeOf(ctx).isOutsider() {
		return s.jobs(ctx).ForJudges()
	}
	return s.jobs(ctx)
}

// record reads one of the caller's jobs.
func (s *server) record(ctx context.Context, id string) (jobstore.Record, error) {
	owner, absent := exchangeOf(ctx).owner(), noJob(id)
	if ids.CheckName("id", id) != nil {
		return jobstore.Record{}, absent
	}
	record, err := s.store.Record(ctx, ids.Owned(owner, id))
	if errors.Is(err, jobstore.ErrNotFound) || (err == nil && owner != "" && record.Owner != owner) {
		return jobstore.Record{}, absent
	}
	return record, err
}

// reopen calls change, which may have a job ask more questions, if the caller's key allows that.
func (s *server) reopen(ctx context.Context, id string, change func() error) error {
	who := exchangeOf(ctx).caller
	if who.Role != keys.Submit {
		return change()
	}
	record, err := s.record(ctx, id)
	if err := cmp.Or(err, who.mayUse(record.Oracle)); err != nil {
		return err
	}
	return s.admit(ctx, id, change)
}

func (s *server) resume(ctx context.Context, id string, options scheduler.ResumeOptions) (status scheduler.Status, err error) {
	err = s.reopen(ctx, id, func() (err error) {
		status, err = s.jobs(ctx).InParts().Resume(ctx, id, options)
		return err
	})
	return status, err
}

func (s *server) list(ctx context.Context, query *listQuery) (*reply[scheduler.Page], error) {
	limit, err := strconv.Atoi(string(query.Limit))
	if err != nil && query.Limit != "" {
		return nil, huma.Error400BadRequest(fmt.Sprintf("limit is %.40q; it must be a whole number", query.Limit))
	}
	metadata, err := metadataFilter(exchangeOf(ctx).request.URL.RawQuery)
	if err != nil {
		return nil, err
	}
	return replyWith(s.jobs(ctx).List(ctx, scheduler.ListOptions{
		State: scheduler.State(query.State), Oracle: query.Oracle, Metadata: metadata, Limit: limit, Cursor: query.Cursor,
	}))
}

// metadataFilter returns a query's metadata[KEY]=VALUE parameters as ListOptions takes them.
func metadataFilter(rawQuery string) (string, error) {
	query, err := url.ParseQuery(rawQuery)
	if err != nil {
		return "", huma.Error400BadRequest("the query cannot be read: " + err.Error())
	}
	pairs := url.Values{}
	for name, values := range query {
		key, opened := strings.CutPrefix(name, "metadata[")
		key, closed := strings.CutSuffix(key, "]")
		switch {
		case opened && closed:
			pairs[key] = values
		case strings.HasPrefix(name, "metadata"):
			return "", huma.Error400BadRequest(fmt.Sprintf("there is no parameter %.80q; write metadata[KEY]=VALUE", name))
		}
	}
	return pairs.Encode(), nil
}
