// Package servers opens the servers that a ranq process works with, the
// configured ones or embedded ones, and the clients that sit on them.
package servers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/prometheus/client_golang/prometheus"
	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/process/connect"
	"github.com/ranq/ranq/internal/process/embedded"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// Options says how to open the servers.
type Options struct {
	// DataDir is where embedded servers keep their data. With none they keep it in memory.
	DataDir string
	// Patient opens even if a configured server is down, for a process that should wait for it.
	Patient bool
	// Alone is for a process that runs jobs of its own and ends. It keeps them away from
	// other workers that share only one of its servers, and could not finish them.
	Alone  bool
	Logger *slog.Logger
}

// Set is one prefix on one Redis and one NATS.
type Set struct {
	Redis      redis.UniversalClient
	NATS       *nats.Conn
	Client     *scheduler.Client
	Store      *jobstore.Store
	Streams    *streams.Client
	Dispatcher *dispatch.Dispatcher
	Metrics    *prometheus.Registry
	// RedisExited closes if an embedded redis-server ends.
	RedisExited <-chan struct{}

	config   config.Config
	options  Options
	closers  []func()
	workerUp prometheus.Gauge
}

// Open connects to each server that has a URL, and embeds the other.
func Open(ctx context.Context, settings config.Config, options Options) (*Set, error) {
	if options.Alone && !settings.Redis.Embedded() && settings.NATS.Embedded() {
		settings.Prefix = "ranq-private-" + ids.Random(10)
	}
	s := &Set{config: settings, options: options, Metrics: metrics.NewRegistry()}
	if err := s.open(ctx); err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Set) open(ctx context.Context) (err error) {
	for _, step := range []func(context.Context) error{s.lockDataDir, s.openRedis, s.openNATS} {
		if err := step(ctx); err != nil {
			return err
		}
	}
	if s.Client, err = scheduler.NewClient(s.Redis, scheduler.Options{Prefix: s.config.Prefix}); err != nil {
		return err
	}
	s.Streams, err = streams.New(s.NATS, streams.Options{
		Prefix: s.config.Prefix, Replicas: s.replicas(), Memory: s.config.NATS.Embedded() && s.options.DataDir == "",
	})
	if err != nil {
		return err
	}
	s.closers = append(s.closers, s.Streams.Close)
	s.Store = jobstore.New(s.Redis, s.config.Prefix)
	s.Dispatcher = &dispatch.Dispatcher{
		Store: s.Store, Streams: s.Streams, Metrics: metrics.NewProcess(s.Metrics), MaxAttempts: s.config.MaxAttempts,
	}
	s.workerUp = metrics.WorkerUp(s.Metrics)
	s.Metrics.MustRegister(metrics.Installation{Store: s.Store, Streams: s.Streams, Logger: s.options.Logger})
	switch {
	case s.config.NATS.Embedded():
		return s.Streams.Ensure(ctx, streams.Lists) // Only this client knows whether they belong in memory.
	case s.options.Patient:
		return nil
	}
	return s.Streams.Ensure(ctx)
}

func (s *Set) replicas() int {
	if s.config.NATS.Embedded() {
		return 1
	}
	return s.config.NATS.Replicas
}

func (s *Set) openRedis(ctx context.Context) (err error) {
	if s.config.Redis.Embedded() {
		return s.embedRedis(ctx)
	}
	if s.Redis, err = connect.Redis(s.config.Redis); err != nil {
		return err
	}
	s.closers = append(s.closers, func() { _ = s.Redis.Close() })
	if s.options.Patient {
		return nil
	}
	if err := s.Redis.Ping(ctx).Err(); err != nil {
		return fmt.Errorf("cannot use the Redis of RANQ_REDIS_URL: %w", err)
	}
	return nil
}

func (s *Set) embedRedis(ctx context.Context) (err error) {
	var stop func()
	if s.options.DataDir != "" {
		s.Redis, s.RedisExited, stop, err = embedded.DurableRedis(ctx, filepath.Join(s.options.DataDir, "redis"))
		if errors.Is(err, embedded.ErrNoRedisServer) {
			s.options.Logger.Warn("jobs are held in memory only, and a restart loses them: install redis-server, or set RANQ_REDIS_URL")
		} else if err != nil {
			return err
		}
	}
	if stop == nil {
		if s.Redis, stop, err = embedded.MemoryRedis(); err != nil {
			return err
		}
	}
	s.closers = append(s.closers, stop)
	return nil
}

func (s *Set) openNATS(context.Context) (err error) {
	var stop func()
	switch {
	case !s.config.NATS.Embedded():
		s.NATS, err = connect.NATS(s.config.NATS, s.options.Patient, s.options.Logger)
		stop = func() { s.NATS.Close() }
	case s.options.DataDir != "":
		s.NATS, stop, err = embedded.NATS(filepath.Join(s.options.DataDir, "nats"))
	default:
		s.NATS, stop, err = embedded.NATS("")
	}
	if err == nil {
		s.closers = append(s.closers, stop)
	}
	return err
}

// Close closes the clients, and stops the embedded servers. Stop workers and judges first.
func (s *Set) Close() {
	for _, closer := range slices.Backward(s.closers) {
		closer()
	}
	s.closers = nil
}

// Ping reports a server that does not answer.
func (s *Set) Ping(ctx context.Context) error {
	if err := s.Redis.Ping(ctx).Err(); err != nil {
		return fmt.Errorf("redis: %w", err)
	}
	return s.Streams.Ping(ctx)
}

// Work runs a worker until ctx ends. ownJob is the job of a process that is Alone, and otherwise empty.
func (s *Set) Work(ctx context.Context, ownJob string) error {
	onlyJob := ""
	if s.config.Redis.Embedded() && !s.config.NATS.Embedded() {
		onlyJob = ownJob
	}
	if !s.config.Redis.Embedded() {
		s.warnOfEviction(ctx)
	}
	s.workerUp.Inc()
	defer s.workerUp.Dec()
	options := worker.Options{
		Prefix: s.config.Prefix, Concurrency: s.config.WorkerConcurrency, CacheItems: s.config.CacheItems,
		MaxAttempts: s.config.MaxAttempts, Retention: cmp.Or(s.config.Retention, -1), StreamReplicas: s.replicas(),
		Drain: s.config.Drain, OnlyJob: onlyJob, Logger: s.options.Logger, Metrics: s.Metrics, URL: s.config.URL,
		PausedRetention: s.config.PausedRetention, Guest: s.options.Alone,
	}
	if !s.options.Alone {
		options.WebhookHosts, options.WebhookSecret = s.config.WebhookHosts, s.config.WebhookSecret
	}
	return worker.Run(ctx, s.Redis, s.NATS, options)
}

// Shared reports that other processes can work on the same jobs, and that those outlive this one.
func (s *Set) Shared() bool { return s.config.Shared() }

// Leave removes, from the servers that are not embedded, whatever of an Alone process's job no one else can use.
func (s *Set) Leave(ctx context.Context, oracleName string, job ids.Submission) error {
	var errs []error
	if !s.config.NATS.Embedded() && strings.HasPrefix(oracleName, streams.PrivatePrefix) {
		for _, kind := range streams.Kinds {
			errs = append(errs, s.Streams.Questions(kind, oracleName).Remove(ctx))
		}
	}
	switch {
	case s.Shared():
	case !s.config.NATS.Embedded():
		errs = append(errs, s.Streams.Forget(ctx, oracleName, job))
	case !s.config.Redis.Embedded():
		errs = append(errs, s.Client.Delete(ctx, job.Job), s.Store.DropIndex(ctx))
	}
	return errors.Join(errs...)
}

// Serve puts an oracle's questions to a judge until ctx ends. It fills in the
// options' prefix, replicas and logger, and the drain unless that is set.
func (s *Set) Serve(ctx context.Context, oracleName string, judge oracle.Judge, options oracle.Options) error {
	options.Prefix, options.Logger, options.Drain = s.config.Prefix, s.options.Logger, cmp.Or(options.Drain, s.config.Drain)
	options.StreamReplicas = s.replicas()
	return oracle.Serve(ctx, s.NATS, oracleName, judge, options)
}
