// Package worker moves jobs along: it advances their planners, publishes their
// questions, takes in the answers, and restores whatever a fault has lost. Run
// as many workers as the load needs; none holds anything for a waiting job.
package worker

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/errgroup"
	"golang.org/x/time/rate"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/core/webhook"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/scheduler"
)

// Options configures a worker. The zero value works.
type Options struct {
	// Prefix tells installations on the same servers apart. The default is "ranq".
	Prefix string
	// Concurrency is the most jobs advanced at once from the task queue. The default is 8.
	Concurrency int
	// CacheItems bounds the planners kept in memory, by their jobs' items
	// together. While in use, the largest job and 100,000 items of others stay beyond it. The default is 500,000.
	CacheItems int
	// MaxAttempts is how many judges' errors on one question give it up. The default is 6.
	MaxAttempts int
	// Retention is how long a finished job is kept. The default is a week; a negative one is for ever.
	Retention time.Duration
	// PausedRetention is how long a paused job is kept after its last change. The default, 0, is for ever.
	PausedRetention time.Duration
	// Guest is for a passing worker, whose retention may be shorter than the installation's.
	// It leaves it to the others to delete old jobs, but for those that ranq rank has finished with a judge of its own.
	Guest bool
	// StreamReplicas is the least number of copies that NATS keeps of each stream.
	StreamReplicas int
	// Drain is how long running advances may take after the context ends. The default is 20 s.
	Drain time.Duration
	// OnlyJob, if set, takes in that job's answers alone. It is for a worker with
	// a private Redis on a shared NATS, which must not swallow others' answers.
	OnlyJob string
	// WebhookHosts lists, with commas, the hosts that jobs' webhooks may call, each on any
	// port unless one is given. With none, this worker leaves webhooks to the others.
	WebhookHosts string
	// WebhookSecret signs them. It is base64, with or without whsec_ before it.
	WebhookSecret string
	// URL is the API's, for the link to a ranking that is too large for a webhook. With none, the link is a path.
	URL string
	// Logger is slog's default if nil.
	Logger *slog.Logger
	// Metrics, if set, gets the worker's counters.
	Metrics prometheus.Registerer
}

func (o Options) withDefaults() (Options, error) {
	var err error
	if o.Prefix, err = ids.Prefix(o.Prefix); err != nil {
		return o, err
	}
	if min(o.Concurrency, o.CacheItems, o.MaxAttempts, o.StreamReplicas) < 0 || min(o.Drain, o.PausedRetention) < 0 {
		return o, errors.New("only Retention may be negative")
	}
	o.Concurrency = cmp.Or(o.Concurrency, 8)
	o.CacheItems = cmp.Or(o.CacheItems, 500_000)
	o.Retention = cmp.Or(o.Retention, 7*24*time.Hour)
	o.Drain = cmp.Or(o.Drain, 20*time.Second)
	o.Logger = cmp.Or(o.Logger, slog.Default())
	if o.OnlyJob != "" {
		err = ids.CheckName("OnlyJob", o.OnlyJob)
	}
	return o, err
}

type worker struct {
	options    Options
	store      *jobstore.Store
	streams    *streams.Client
	dispatcher *dispatch.Dispatcher
	metrics    *metrics.Process
	cache      *cache
	outbox     *outbox
	served     servedLooks
	jobs       *scheduler.Client
	// sender is nil in a worker that calls no webhooks.
	sender *webhook.Sender
	// complaints keeps an outage from flooding the log.
	complaints *rate.Limiter
	trials     *trialSlot
}

// Run works until ctx ends, finishes what it has begun, and returns nil. It
// outlasts outages of either server, so conn should reconnect without limit.
// Close the clients only after it has returned.
func Run(ctx context.Context, client redis.UniversalClient, conn *nats.Conn, options Options) error {
	options, err := options.withDefaults()
	if err != nil {
		return fmt.Errorf("worker options: %w", err)
	}
	w := &worker{
		options: options, store: jobstore.New(client, options.Prefix), metrics: metrics.NewProcess(options.Metrics),
		cache: newCache(options.CacheItems, options.Concurrency), outbox: newOutbox(), trials: newTrialSlot(),
		complaints: rate.NewLimiter(1, 20),
	}
	if w.sender, err = webhook.NewSender(options.WebhookSecret, options.WebhookHosts); err != nil {
		return fmt.Errorf("worker options: %w", err)
	}
	if w.jobs, err = scheduler.NewClient(client, scheduler.Options{Prefix: options.Prefix}); err != nil {
		return err
	}
	if w.streams, err = streams.New(conn, streams.Options{Prefix: options.Prefix, Replicas: options.StreamReplicas}); err != nil {
		return err
	}
	defer w.streams.Close()
	w.dispatcher = &dispatch.Dispatcher{Store: w.store, Streams: w.streams, Metrics: w.metrics, MaxAttempts: options.MaxAttempts}

	// The streams should be there for the first question, but NATS may come up later.
	w.complain(ctx, metrics.OperationIntake, "", w.streams.Ensure(ctx))
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return w.store.Tasks().Serve(ctx, options.Concurrency, options.Drain, options.Logger, w.handleTask)
	})
	if w.sender != nil {
		group.Go(func() error {
			return w.store.Tasks().ServeDeliveries(ctx, options.Drain, options.Logger, w.callWebhook)
		})
	}
	group.Go(func() error { return w.takeInAnswers(ctx) })
	group.Go(func() error { w.sweep(ctx); return nil })
	group.Go(func() error { w.sendWaiting(ctx); return nil })
	group.Go(func() error { w.tidyStreams(ctx); return nil })
	group.Go(func() error { w.findExpired(ctx); return nil })
	return group.Wait()
}

// complain reports a failure, if any, that a later try will mend.
func (w *worker) complain(ctx context.Context, operation, job string, err error) {
	if err == nil || ctx.Err() != nil {
		return
	}
	w.metrics.Errors.WithLabelValues(operation).Inc()
	if w.complaints.Allow() {
		w.options.Logger.Warn("failed; it will be tried again", "operation", operation, "job", job, "error", err)
	}
}
