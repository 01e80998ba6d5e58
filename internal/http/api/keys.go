package api

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/wire/ids"
)

type keyPath struct {
	ID string `path:"id" doc:"The id of a key or a link"`
}

// KeyList is the keys and links that are in force.
type KeyList struct {
	Keys []keys.Key `json:"keys" doc:"Oldest first, without their tokens"`
}

// LinkRequest asks for a judging link.
type LinkRequest struct {
	TermSeconds float64 `json:"term_seconds,omitempty" doc:"How long the link lasts: a day by default, and up to 366 days"`
	BaseURL     string  `json:"base_url,omitempty" doc:"The address at which people reach this server. With it, the link has a url and a qr"`
}

// JobLinkRequest asks for a link to one job.
type JobLinkRequest struct {
	LinkRequest
	Role       keys.Role `json:"role,omitempty" enum:"judge,read" doc:"judge, the default, leases the job's questions; read gets its status and ranking"`
	ShowResult bool      `json:"show_result,omitempty" doc:"A judge's link may also read the result, once the job has stopped"`
}

func (s *server) addKeyRoutes() {
	addWithBody(s, route{pattern: "POST /v1/keys", id: "createKey", summary: "Make a key; only this response has its token", status: http.StatusCreated},
		func(ctx context.Context, _ *struct{}, spec keys.Spec) (*reply[keys.Key], error) {
			if err := spec.Check(); err != nil {
				return nil, huma.Error400BadRequest(err.Error())
			}
			return replyWith(s.store.Keys().Create(ctx, spec))
		}).RequestBody.Required = true
	add(s, route{pattern: "GET /v1/keys", id: "listKeys", summary: "List the keys and links that are in force"},
		func(ctx context.Context, _ *struct{}) (*reply[KeyList], error) {
			listed, err := s.store.Keys().List(ctx)
			return replyWith(KeyList{listed}, err)
		})
	add(s, route{pattern: "DELETE /v1/keys/{id}", id: "revokeKey", summary: "Revoke a key or a link, at once on every replica", allow: submitters}, s.revoke)
	addWithBody(s, route{
		pattern: "POST /v1/oracles/{name}/links", id: "createLink", summary: "Make an expiring link that allows judging for one oracle",
		status: http.StatusCreated,
	}, func(ctx context.Context, path *oraclePath, request LinkRequest) (*reply[link.Link], error) {
		return replyWith(s.issueLink(ctx, link.ForOracle(path.Name), request))
	})
	addWithBody(s, route{
		pattern: "POST /v1/jobs/{id}/links", id: "createJobLink", summary: "Make an expiring link that allows judging, or reading, one job",
		status: http.StatusCreated, allow: submitters,
	}, s.linkToJob)
}

func (s *server) revoke(ctx context.Context, path *keyPath) (*struct{}, error) {
	if who := exchangeOf(ctx).caller; who.Role == keys.Submit {
		target, err := s.store.Keys().Get(ctx, path.ID)
		if err != nil && !errors.Is(err, keys.ErrUnknown) {
			return nil, err
		}
		// Another's key or link looks the same as none.
		if err != nil || target.Owner != who.Name {
			return nil, huma.Error404NotFound(fmt.Sprintf("this key's name has no link %.80q", path.ID))
		}
	}
	return nil, s.store.Keys().Revoke(ctx, path.ID)
}

func (s *server) linkToJob(ctx context.Context, path *jobPath, request JobLinkRequest) (*reply[link.Link], error) {
	role := cmp.Or(request.Role, keys.Judge)
	if role != keys.Judge && role != keys.Read {
		return nil, huma.Error400BadRequest(fmt.Sprintf("a link's role cannot be %.40q; it must be judge or read", role))
	}
	owner := exchangeOf(ctx).owner()
	record, err := s.record(ctx, path.ID)
	if err != nil {
		return nil, err
	}
	grant := link.ForOracle(record.Oracle)
	grant.Role, grant.Job, grant.Mark, grant.Owner = role, ids.Owned(owner, path.ID), record.Mark, owner
	grant.ShowsResult = request.ShowResult
	issued, err := s.issueLink(ctx, grant, request.LinkRequest)
	issued.Job = path.ID
	return replyWith(issued, err)
}

func (s *server) issueLink(ctx context.Context, grant keys.Grant, request LinkRequest) (link.Link, error) {
	life, err := seconds("term_seconds", request.TermSeconds, link.MaxLife)
	if err != nil {
		return link.Link{}, err
	}
	if err := checkBaseURL(request.BaseURL); err != nil {
		return link.Link{}, err
	}
	maker := exchangeOf(ctx).caller
	grant.Name, grant.Maker = maker.Name, maker.ID
	issued, err := link.Issue(ctx, s.store.Keys(), s.Token, grant, cmp.Or(life, link.DefaultLife))
	if err != nil || request.BaseURL == "" {
		return issued, err
	}
	issued.URL = strings.TrimRight(request.BaseURL, "/") + issued.Path
	issued.QR, err = qrCode(issued.URL)
	return issued, err
}
