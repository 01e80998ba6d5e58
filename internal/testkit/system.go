package testkit

import (
	"context"
	"log/slog"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/dispatch"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// System is an installation with its own servers, and as yet no worker or judge.
type System struct {
	RedisURL, NATSURL string
	Redis             redis.UniversalClient
	NATS              *nats.Conn
	Client            *scheduler.Client
	Dispatcher        *dispatch.Dispatcher
	t                 testing.TB
}

// NewSystem starts Redis and NATS.
func NewSystem(t testing.TB) *System {
	t.Helper()
	redisURL, natsURL := Redis(t), NATS(t)
	system := SystemOn(t, RedisClient(t, redisURL), NATSClient(t, natsURL))
	system.RedisURL, system.NATSURL = redisURL, natsURL
	return system
}

// SystemOn uses the given clients.
func SystemOn(t testing.TB, client redis.UniversalClient, conn *nats.Conn) *System {
	t.Helper()
	jobs, err := scheduler.NewClient(client, scheduler.Options{})
	Must(t, err)
	streams, err := streams.New(conn, streams.Options{Prefix: ids.DefaultPrefix})
	Must(t, err)
	return &System{
		Redis: client, NATS: conn, Client: jobs, t: t,
		Dispatcher: &dispatch.Dispatcher{Store: jobstore.New(client, ids.DefaultPrefix), Streams: streams, Metrics: metrics.NewProcess(nil)},
	}
}

// Env returns the variables that point a ranq process at a NewSystem.
func (s *System) Env() []string {
	return []string{"RANQ_REDIS_URL=" + s.RedisURL, "RANQ_NATS_URL=" + s.NATSURL}
}

// Background runs a function until stop is called or the test ends. Its error fails the test.
func Background(t testing.TB, run func(context.Context) error) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	ended := make(chan error, 1)
	go func() { ended <- run(ctx) }()
	stop = sync.OnceFunc(func() {
		cancel()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	})
	t.Cleanup(stop)
	return stop
}

// Logger writes to the test's output.
func Logger(t testing.TB) *slog.Logger {
	return slog.New(slog.NewTextHandler(t.Output(), &slog.HandlerOptions{Level: slog.LevelWarn}))
}

// Worker runs a worker in this process.
func (s *System) Worker(options worker.Options) (stop func()) {
	if options.Logger == nil {
		options.Logger = Logger(s.t)
	}
	return Background(s.t, func(ctx context.Context) error { return worker.Run(ctx, s.Redis, s.NATS, options) })
}

// Judge serves an oracle in this process.
func (s *System) Judge(oracleName string, judge oracle.JudgeFunc) (stop func()) {
	options := oracle.Options{Logger: Logger(s.t), Drain: -1}
	return Background(s.t, func(ctx context.Context) error { return oracle.Serve(ctx, s.NATS, oracleName, judge, options) })
}

// Bystander has an oracle count one more judge of pairs, who takes none, until leave is called.
// A question that the others skip is kept for it, however slow the machine is.
func (s *System) Bystander(oracleName string) (leave func()) {
	stay := func(while time.Duration) {
		Must(s.t, s.Dispatcher.Store.NoteJudge(s.t.Context(), "bystander", while, jobstore.Roster{Oracle: oracleName, Doing: string(streams.Pairs)}))
	}
	stay(time.Hour)
	return func() { stay(0) }
}

// Submit starts a job, and returns its id.
func (s *System) Submit(spec scheduler.Spec) string {
	s.t.Helper()
	status, err := s.Client.Submit(Context(s.t), spec)
	Must(s.t, err)
	return status.ID
}

// Await waits until a job's status meets a condition, and returns that status.
func (s *System) Await(id, what string, holds func(scheduler.Status) bool) (status scheduler.Status) {
	s.t.Helper()
	Eventually(s.t, what, func() bool {
		var err error
		status, err = s.Client.Get(s.t.Context(), id)
		Must(s.t, err)
		return holds(status)
	})
	return status
}

// Finish waits for a job of Items, and checks that it is done with the best count of them in order.
func (s *System) Finish(id string, count int) scheduler.Status {
	s.t.Helper()
	status, err := s.Client.Wait(Context(s.t), id)
	Must(s.t, err)
	CheckOrder(s.t, status, count)
	return status
}
