package web

import (
	"context"
	"encoding/json"
	"log/slog"
	"net"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/process/health"
	"github.com/ranq/ranq/internal/wire/wait"
	"github.com/ranq/ranq/scheduler"
)

// boothDrain is how long a closing booth waits for the requests in hand.
const boothDrain = 2 * time.Second

// Booth is a server for judging one run's jobs, which have their oracle to themselves. Its link
// is signed with a secret that no one is told, so nothing else is allowed.
type Booth struct {
	Client     *scheduler.Client
	Dispatcher *dispatch.Dispatcher
	Oracle     string
	// Jobs returns the run's job, or one for each group.
	Jobs   func() []string
	Link   BoothLink
	Logger *slog.Logger
	// Announce is given the path of the judge's page, with its token.
	Announce func(path string)
	// ResultTime is how long the booth stays after the run, for the open pages to fetch the result.
	ResultTime time.Duration
}

// Ending is the last word to a judge's page.
type Ending struct {
	// Done says that nothing is left to judge.
	Done bool `json:"done"`
	// Jobs are those whose results there are to see. A run that is stopped while a job is running has none.
	Jobs []string `json:"jobs,omitempty"`
}

// Serve answers on a listener until ctx ends, and then tells the open pages how the run has ended.
func (b Booth) Serve(ctx context.Context, listener net.Listener) error {
	signed, err := link.New(b.Link.Secret, b.Oracle, b.Link.Made, link.MaxLife)
	if err != nil {
		return err
	}
	routes := judgeRoutes()
	routes.Handle("/v1/", api.New(api.Options{
		Client: b.Client, Dispatcher: b.Dispatcher, Token: b.Link.Secret, JudgesSeeResults: true,
		Monitor: health.Probes{Stopping: ctx.Done()}, Logger: b.Logger,
	}))
	routes.HandleFunc("GET /{$}", func(w http.ResponseWriter, _ *http.Request) {
		http.Error(w, "To judge, open the whole link that ranq rank printed.", http.StatusNotFound)
	})
	serving, stop := context.WithCancel(context.WithoutCancel(ctx))
	defer stop()
	ending := sync.OnceValue(func() Ending { return b.ending(serving) })
	var opened atomic.Bool
	routes.HandleFunc(endingRoute, func(w http.ResponseWriter, r *http.Request) {
		if _, err := link.Check(b.Link.Secret, bearer(r), time.Now()); err != nil {
			http.Error(w, err.Error(), http.StatusUnauthorized)
			return
		}
		opened.Store(true)
		select {
		case <-ctx.Done():
			w.Header().Set("Content-Type", "application/json")
			w.Header().Set("Cache-Control", "no-store")
			_ = json.NewEncoder(w).Encode(ending()) // The page has gone.
		case <-r.Context().Done():
		}
	})
	defer context.AfterFunc(ctx, func() {
		if opened.Load() && len(ending().Jobs) > 0 {
			wait.For(serving, b.ResultTime)
		}
		stop()
	})()
	b.Announce(signed.Path)
	return api.Serve(serving, listener, routes, boothDrain, b.Logger)
}

func bearer(r *http.Request) string {
	return strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")
}

func (b Booth) ending(ctx context.Context) Ending {
	ctx, cancel := context.WithTimeout(ctx, boothDrain)
	defer cancel()
	jobs := b.Jobs()
	ending := Ending{Done: len(jobs) > 0, Jobs: jobs}
	for _, id := range jobs {
		job, err := b.Dispatcher.Store.Record(ctx, id)
		if err != nil || job.State == jobstore.Running || job.Cause == string(scheduler.CauseInterrupted) {
			return Ending{}
		}
		ending.Done = ending.Done && job.State == jobstore.Done
	}
	return ending
}
