// Package api is ranq's HTTP API. It keeps no state that matters, so any replica
// can take any request.
package api

import (
	"cmp"
	"context"
	"log/slog"
	"net/http"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/danielgtaylor/huma/v2/adapters/humago"
	"golang.org/x/time/rate"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/webhook"
	"github.com/ranq/ranq/internal/process/health"
	"github.com/ranq/ranq/oracle/llm"
	"github.com/ranq/ranq/scheduler"
)

// Options configures the handler.
type Options struct {
	Client     *scheduler.Client
	Dispatcher *dispatch.Dispatcher
	// Monitor answers the probes and /metrics. Once its Stopping closes, event
	// streams and waits for a lease end.
	Monitor health.Probes
	// Token allows everything, and signs links. With none, everything is allowed
	// to requests for a loopback host that no other origin's page has sent.
	Token string
	// JudgeToken, if set, allows judging for every oracle.
	JudgeToken string
	// WebhookHosts are those that a job's webhook may name.
	WebhookHosts webhook.Hosts
	Rerank       RerankOptions
	// JudgesSeeResults lets any token that judges for an oracle read the results of its jobs, once they have stopped.
	JudgesSeeResults bool
	// Model has the prices and the prompt by which estimates count a model's tokens and cost.
	Model llm.Config
	// Pages, if set, serves every path that is not the API's. It is given no
	// token check, so it must hold nothing but static files.
	Pages http.Handler
	// KeepAlive is the longest silence on an event stream, if not DefaultKeepAlive.
	KeepAlive time.Duration
	Version   string
	Logger    *slog.Logger

	// room is newRoom's, unless a test gives a smaller one.
	room *room
}

type server struct {
	Options
	huma       huma.API
	complaints *rate.Limiter
	census     census
	store      *jobstore.Store
	waiters    waiters
}

// New returns the handler of the API, the probes and the pages.
func New(options Options) http.Handler {
	options.Logger = cmp.Or(options.Logger, slog.Default())
	options.room = cmp.Or(options.room, newRoom())
	s := &server{Options: options, complaints: rate.NewLimiter(1, 20), store: options.Dispatcher.Store, waiters: waiters{counts: map[string]int{}}}
	routes := http.NewServeMux()
	s.huma = humago.New(routes, openAPIConfig(options.Version))
	s.addJobRoutes()
	s.addExportRoutes()
	s.addEventRoute()
	s.addResultRoute()
	s.addUploadRoute()
	s.addEstimateRoute()
	s.addJudgeRoutes()
	s.addOracleRoutes()
	s.addKeyRoutes()
	s.addRerankRoutes()
	s.addMonitorRoutes()
	describeFields(s.huma.OpenAPI())
	relaxSchemas(s.huma.OpenAPI())

	guarded := s.authenticate(routed(routes))
	front := http.NewServeMux()
	for _, path := range []string{"/v1/", "/v2/", metricsPath, openAPIPath} {
		front.Handle(path, guarded)
	}
	front.HandleFunc("GET /healthz", options.Monitor.Live)
	front.HandleFunc("GET /readyz", options.Monitor.Ready)
	if options.Pages != nil {
		front.Handle("/", s.onOwnHost(options.Pages))
	}
	return front
}

// untilStopping returns a context that also ends when the process starts to drain.
func (s *server) untilStopping(ctx context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	go func() {
		select {
		case <-s.Monitor.Stopping:
			cancel()
		case <-ctx.Done():
		}
	}()
	return ctx, cancel
}

func (s *server) stopping() bool {
	select {
	case <-s.Monitor.Stopping:
		return true
	default:
		return false
	}
}
