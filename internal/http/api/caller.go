package api

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/scheduler"
)

// audience is a set of the kinds of caller, besides admins, that may use a route.
type audience int

const (
	// submitters own jobs. A handler keeps them to those by using server.jobs.
	submitters audience = 1 << iota
	readers
	// viewers hold a link to read the job in the route's path.
	viewers
	// judges may be limited to some oracles or one job, which their handler must check.
	judges
)

// caller is what a request's token allows. RANQ_TOKEN, RANQ_JUDGE_TOKEN and links that are not stored have no ID.
type caller struct {
	keys.Grant
	// access tells its token from all others, and is no secret.
	access string
}

// The access of the tokens in the settings, which stays the same when they are replaced.
const (
	adminAccess = "RANQ_TOKEN"
	judgeAccess = "RANQ_JUDGE_TOKEN"
)

func callerWith(access string, role keys.Role, oracles ...string) caller {
	return caller{keys.Grant{Key: keys.Key{Spec: keys.Spec{Role: role, Oracles: oracles}}}, access}
}

// isOperator reports a token from the settings, as opposed to a key or a link that was handed out.
func (c caller) isOperator() bool { return c.access == adminAccess || c.access == judgeAccess }

// identify returns the caller of an Authorization header. A token's own fault is a 401.
func (s *server) identify(ctx context.Context, authorization string) (caller, error) {
	scheme, token, _ := strings.Cut(authorization, " ")
	token = strings.TrimSpace(token)
	if !strings.EqualFold(scheme, "Bearer") {
		token = ""
	}
	switch {
	case matches(token, s.Token):
		return callerWith(adminAccess, keys.Admin), nil
	case matches(token, s.JudgeToken):
		return callerWith(judgeAccess, keys.Judge), nil
	case keys.Is(token):
		grant, err := s.store.Keys().Check(ctx, token)
		return caller{grant, grant.ID}, unauthorized(err, "the key is wrong, or has been revoked")
	case link.Is(token):
		return s.identifyLink(ctx, token)
	case s.Token == "":
		return callerWith(adminAccess, keys.Admin), nil
	case token == "":
		return caller{}, huma.Error401Unauthorized("this needs a token, in the header Authorization: Bearer TOKEN")
	}
	return caller{}, huma.Error401Unauthorized("the token is wrong")
}

func (s *server) identifyLink(ctx context.Context, token string) (caller, error) {
	signed, err := link.Check(s.Token, token, time.Now())
	switch {
	case err != nil:
		return caller{}, huma.Error401Unauthorized(err.Error())
	case signed.ID == "":
		return callerWith(fmt.Sprint("link ", signed.Oracle, " ", signed.Expires.Unix()), keys.Judge, signed.Oracle), nil
	}
	grant, err := s.store.Keys().Get(ctx, signed.ID)
	return caller{grant, grant.ID}, unauthorized(err, "the link has been revoked")
}

func unauthorized(err error, detail string) error {
	if errors.Is(err, keys.ErrUnknown) {
		return huma.Error401Unauthorized(detail)
	}
	return err
}

// owner returns the name whose jobs the caller sees, or nothing if it sees them as they are stored.
func (c caller) owner() string {
	if c.Role == keys.Submit {
		return c.Name
	}
	return c.Owner
}

// jobs returns the client through which the caller sees jobs.
func (s *server) jobs(ctx context.Context) *scheduler.Client {
	return s.Client.ForOwner(exchangeOf(ctx).owner())
}

// authorize refuses a caller that is not among a route's audience.
func (s *server) authorize(ctx context.Context, allowed audience) error {
	e := exchangeOf(ctx)
	kind, limit := judges, "judging"
	switch {
	case e.Role == keys.Admin:
		return nil
	case e.Role == keys.Submit:
		kind, limit = submitters, "submitting and controlling its own jobs"
	case e.Role == keys.Read && e.IsLink():
		kind, limit = viewers, "reading one job's status and ranking"
	case e.Role == keys.Read:
		kind, limit = readers, "reading"
	}
	switch {
	case allowed&kind == 0:
		return huma.Error403Forbidden("this token allows only " + limit)
	case kind == viewers:
		return s.mayView(ctx, e.request.PathValue("id"))
	}
	return nil
}

func (s *server) mayView(ctx context.Context, id string) error {
	who, hidden := exchangeOf(ctx).caller, noJob(id)
	if ids.Owned(who.Owner, id) != who.Job {
		return hidden
	}
	record, err := s.store.Record(ctx, who.Job)
	if errors.Is(err, jobstore.ErrNotFound) || (err == nil && record.Mark != who.Mark) {
		return hidden
	}
	return err
}

// mayUse keeps a caller to its oracles.
func (c caller) mayUse(oracle string) error {
	if len(c.Oracles) > 0 && !slices.Contains(c.Oracles, oracle) {
		return huma.Error403Forbidden("this token is for the oracle " + strings.Join(c.Oracles, " or ") + " only")
	}
	return nil
}

// submission returns the job of a job's link.
func (c caller) submission() ids.Submission { return ids.Submission{Job: c.Job, Mark: c.Mark} }

// mayAnswer keeps a judge to the questions of its own oracles, or its own job.
func (s *server) mayAnswer(ctx context.Context, questionID string) error {
	who := exchangeOf(ctx).caller
	if who.Job != "" && !strings.HasPrefix(questionID, who.submission().String()+".") {
		return huma.Error403Forbidden("this link is for one job's questions only")
	}
	if len(who.Oracles) == 0 {
		return nil
	}
	oracle, err := s.Dispatcher.Oracle(ctx, questionID)
	if err != nil {
		return err
	}
	return who.mayUse(oracle)
}

// admit calls start, which may set one of the caller's jobs running, if its key's limit allows that.
func (s *server) admit(ctx context.Context, id string, start func() error) error {
	who := exchangeOf(ctx).caller
	if who.Role != keys.Submit || ids.CheckName("id", id) != nil {
		return start()
	}
	err := s.store.Admit(ctx, who.Name, ids.Owned(who.Name, id), who.MaxRunning, start)
	if errors.Is(err, jobstore.ErrTooManyJobs) {
		exchangeOf(ctx).writer.Header().Set("Retry-After", "1")
		return huma.NewError(http.StatusTooManyRequests,
			fmt.Sprintf("this key's limit of running jobs is %d; wait for one to stop, or cancel it", who.MaxRunning))
	}
	return err
}
