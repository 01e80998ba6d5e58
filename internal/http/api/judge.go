package api

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/files/display"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// The defaults and bounds of a lease.
const (
	defaultTerm = 2 * time.Minute
	maxTerm     = 24 * time.Hour
	defaultWait = 2 * time.Second
	maxWait     = 30 * time.Second
)

const draining = "this server is stopping; try again"

type questionPath struct {
	ID string `path:"id" doc:"The question's id"`
}

// Browser tells apart those who share a token.
type Browser struct {
	Browser string `json:"browser,omitempty" doc:"A secret of the judge's own choosing. Only a request with the same token, name and secret can act on its lease or undo its answer"`
}

// Holder names the judge of a lease, and how long it wants it.
type Holder struct {
	Judge string `json:"judge,omitempty" doc:"The judge's name. Give the same one to extend, give back, skip, answer and undo"`
	Browser
	TermSeconds float64 `json:"term_seconds,omitempty" doc:"How long the lease lasts from now: 120 by default, and up to 86,400"`
	IdleSeconds float64 `json:"idle_seconds,omitempty" doc:"In an extension, how long a person has been idle. From 15 the question goes to any judge who waits, and from 60 to the pool"`
	Lists       bool    `json:"lists,omitempty" doc:"Take lists as well as pairs"`
	Cards       bool    `json:"cards,omitempty" doc:"Get cards, which are ready to draw and have no ids, in place of items"`
}

// checked returns the judge of a request.
func (h Holder) checked(ctx context.Context) (dispatch.Holder, error) {
	term, termErr := seconds("term_seconds", h.TermSeconds, maxTerm)
	idle, idleErr := seconds("idle_seconds", min(h.IdleSeconds, maxTerm.Seconds()), maxTerm)
	who := exchangeOf(ctx).caller
	return dispatch.Holder{
		Judge: h.Judge, Credential: dispatch.CredentialOf(who.access, h.Browser.Browser), Operator: who.isOperator(), Job: who.Job,
		Term: cmp.Or(term, defaultTerm), Idle: idle, Lists: h.Lists, InBrowser: h.Browser.Browser != "",
	}, cmp.Or(termErr, idleErr)
}

func seconds(field string, value float64, most time.Duration) (time.Duration, error) {
	if value < 0 || value > most.Seconds() {
		return 0, huma.Error400BadRequest(fmt.Sprintf("%s is %g; it must be from 0 to %.0f", field, value, most.Seconds()))
	}
	return time.Duration(value * float64(time.Second)), nil
}

// LeaseRequest asks for a question.
type LeaseRequest struct {
	Holder
	WaitSeconds  *float64 `json:"wait_seconds,omitempty" doc:"How long to wait for a question: 2 by default, and up to 30"`
	TakesSkipped bool     `json:"takes_skipped,omitempty" doc:"Take even a question that this judge has skipped"`
}

// Lease is a question that one judge holds.
type Lease struct {
	Version   int            `json:"v" doc:"1 for a pair, and 2 for a list"`
	ID        string         `json:"id" doc:"All that an answer needs"`
	Job       string         `json:"job" doc:"The job's id"`
	Criterion string         `json:"criterion" doc:"What better means"`
	A         oracle.Item    `json:"a,omitzero" required:"false" doc:"A pair's first item"`
	B         oracle.Item    `json:"b,omitzero" required:"false" doc:"A pair's second item"`
	Items     []oracle.Item  `json:"items,omitempty" doc:"A list's items, in the order to show them"`
	Cards     []display.Card `json:"cards,omitempty" doc:"If asked for, in place of a and b or of items, in the same order"`
	Expires   time.Time      `json:"expires" doc:"When the question returns to the pool. A later answer still counts, unless another came first"`
	Progress  Progress       `json:"progress" doc:"Of this question's job"`
}

// Progress is all that a judge may know of a job.
type Progress struct {
	Answers   int `json:"answers" doc:"The answers so far"`
	Remaining int `json:"remaining" doc:"About how many more are needed"`
}

// Extension is a lease's new end.
type Extension struct {
	Expires time.Time `json:"expires" doc:"When the question now returns to the pool"`
}

// Receipt confirms that an answer need not be sent again.
type Receipt struct {
	Logged bool `json:"logged" doc:"False for a repeat, or for a question that another judge answered first"`
}

// JudgeAnswer is an answer as a judge sends it over HTTP.
type JudgeAnswer struct {
	oracle.ListAnswer
	Browser
	Places []int `json:"places,omitempty" doc:"In place of order: the places of the items or cards as they were given, from 0, best first"`
}

// answerBody keeps a paid verdict whose judge, reason or usage has the wrong type, as NATS's intake does.
type answerBody JudgeAnswer

// UnmarshalJSON implements json.Unmarshaler.
func (a *answerBody) UnmarshalJSON(data []byte) error {
	answer, err := dispatch.ParseAnswer(data)
	var rest struct {
		Browser
		Places []int `json:"places"`
	}
	if restErr := json.Unmarshal(data, &rest); answer.Winner == "" && answer.Order == nil && answer.Error == "" {
		err = cmp.Or(err, restErr)
	} else {
		rest.Places = nil
	}
	*a = answerBody{answer, rest.Browser, rest.Places}
	return err
}

func (s *server) addJudgeRoutes() {
	addWithBody(s, route{
		pattern: "POST /v1/oracles/{name}/lease", id: "leaseQuestion", summary: "Take one question", allow: judges,
		responses: map[string]*huma.Response{"204": {Description: "No question came within the wait"}},
	}, s.lease)
	addWithBody(s, route{pattern: "POST /v1/answers", id: "answerQuestion", summary: "Answer a question; a repeat is harmless", allow: judges},
		s.answer).RequestBody.Required = true
	addHeld(s, "extend", "extendLease", "Keep a question for longer",
		func(ctx context.Context, id string, holder dispatch.Holder, _ bool) (*reply[Extension], error) {
			expires, err := s.Dispatcher.Extend(ctx, id, holder)
			return replyWith(Extension{expires}, err)
		})
	addHeld(s, "give-back", "giveBackQuestion", "Return a question to the pool",
		func(ctx context.Context, id string, holder dispatch.Holder, _ bool) (*struct{}, error) {
			return nil, s.Dispatcher.GiveBack(ctx, id, holder)
		})
	addHeld(s, "skip", "skipQuestion", "Return a question to the pool, for someone else",
		func(ctx context.Context, id string, holder dispatch.Holder, _ bool) (*struct{}, error) {
			return nil, s.Dispatcher.Skip(ctx, id, holder)
		})
	addHeld(s, "undo", "undoAnswer", "Retract one's own answer, and lease the same question under a new id",
		func(ctx context.Context, id string, holder dispatch.Holder, asCards bool) (*reply[Lease], error) {
			lease, err := s.Dispatcher.Undo(ctx, id, holder)
			if err != nil {
				return nil, err
			}
			return replyWith(s.present(ctx, lease, asCards), nil)
		})
}

// addHeld registers something that a judge does to one question.
func addHeld[R any](s *server, verb, id, summary string, act func(ctx context.Context, id string, holder dispatch.Holder, asCards bool) (*R, error)) {
	addWithBody(s, route{pattern: "POST /v1/questions/{id}/" + verb, id: id, summary: summary, allow: judges},
		func(ctx context.Context, question *questionPath, body Holder) (*R, error) {
			holder, err := body.checked(ctx)
			if err := cmp.Or(s.mayAnswer(ctx, question.ID), err); err != nil {
				return nil, err
			}
			return act(ctx, question.ID, holder, body.Cards)
		})
}

func (s *server) lease(ctx context.Context, path *oraclePath, request LeaseRequest) (*reply[Lease], error) {
	holder, holderErr := request.checked(ctx)
	holder.TakesSkipped = request.TakesSkipped
	wait, waitErr := seconds("wait_seconds", *cmp.Or(request.WaitSeconds, new(defaultWait.Seconds())), maxWait)
	if err := cmp.Or(exchangeOf(ctx).mayUse(path.Name), holderErr, waitErr); err != nil {
		return nil, err
	}
	if s.stopping() {
		return nil, unavailable(ctx, draining)
	}
	waiting, stop := s.untilStopping(ctx)
	defer stop()
	var lease dispatch.Lease
	var err error
	if who := exchangeOf(ctx).caller; who.Job != "" {
		lease, err = s.Dispatcher.LeaseFromJob(waiting, who.submission(), holder, wait)
	} else {
		lease, err = s.Dispatcher.Lease(waiting, path.Name, holder, wait)
	}
	switch {
	case err == nil && ctx.Err() != nil:
		// The judge has gone, and its question need not wait for the lease to lapse.
		return nil, cmp.Or(s.Dispatcher.GiveBack(context.WithoutCancel(ctx), lease.Question.ID, holder), ctx.Err())
	case err == nil:
		return replyWith(s.present(ctx, lease, request.Cards), nil)
	case errors.Is(err, dispatch.ErrNone) || waiting.Err() != nil:
		return nil, errNoContent
	}
	return nil, err
}

// present leaves the progress at zero if it cannot be read: the lease is already made.
func (s *server) present(ctx context.Context, lease dispatch.Lease, asCards bool) Lease {
	view, _ := s.Dispatcher.Store.View(ctx, lease.Question.Job)
	asked := lease.Question
	presented := Lease{
		Version: asked.Version, ID: asked.ID, Job: asked.Job, Criterion: asked.Criterion,
		Expires: lease.Expires, Progress: Progress{view.Stats.Answers, max(view.Stats.Remaining, 1)},
	}
	if !asCards {
		presented.A, presented.B, presented.Items = asked.A, asked.B, lease.Items
		return presented
	}
	for _, item := range lease.Shown() {
		presented.Cards = append(presented.Cards, display.CardOf(item))
	}
	return presented
}

func (s *server) answer(ctx context.Context, _ *struct{}, body answerBody) (*reply[Receipt], error) {
	receipt, err := s.logAnswer(ctx, body)
	// A judge would drop its paid answer after a 404 or a 409.
	if errors.Is(err, jobstore.ErrNewerFormat) || (errors.Is(err, dispatch.ErrUnknown) && s.isNewerID(ctx, body.ID)) {
		return nil, unavailable(ctx, "a newer release of ranq asked this question; send the answer again until one takes it")
	}
	return receipt, err
}

// isNewerID reports whether an id has a shape that this release does not know, and a job that may want its answer.
func (s *server) isNewerID(ctx context.Context, text string) bool {
	id, err := ids.ParseQuestion(text)
	return errors.Is(err, ids.ErrLongerKey) && s.store.MayBeUnfinished(ctx, id.Submission)
}

func (s *server) logAnswer(ctx context.Context, body answerBody) (*reply[Receipt], error) {
	if body.Version > 2 {
		return nil, huma.Error400BadRequest(fmt.Sprintf("the answer has version %d; this server reads versions 1 and 2", body.Version))
	}
	if body.ID != "" {
		if err := s.mayAnswer(ctx, body.ID); err != nil {
			return nil, err
		}
	}
	// A paid answer is logged even if its judge hangs up.
	ctx = context.WithoutCancel(ctx)
	holder, err := Holder{Judge: body.Judge, Browser: body.Browser}.checked(ctx)
	if err == nil && body.Places != nil {
		body.Order, err = s.Dispatcher.OrderOf(ctx, body.ID, body.Places)
	}
	if err == nil {
		err = s.Dispatcher.ReplyAs(ctx, body.ListAnswer, holder)
	}
	if errors.Is(err, dispatch.ErrClosed) {
		return replyWith(Receipt{Logged: false}, nil)
	}
	return replyWith(Receipt{Logged: true}, err)
}

// errNoContent has huma send a 204, for which it writes no body.
var errNoContent = huma.NewError(http.StatusNoContent, "no question is waiting")
