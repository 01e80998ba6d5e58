package oracle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/nats-io/nats.go"
	"golang.org/x/time/rate"

	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/internal/wire/streams"
)

// Options configures Serve. The zero value works.
type Options struct {
	// Prefix tells installations on one NATS apart. The default is "ranq".
	Prefix string
	// Concurrency is the most questions that the judge has at once. The default is 16.
	Concurrency int
	// Name goes on the answers in which the judge has not named itself.
	Name string
	// Drain is how long questions in hand may take once Serve is stopping, before
	// they are handed back. The default is 20 s; a negative one does not wait.
	Drain time.Duration
	// StreamReplicas is the least number of copies that NATS keeps of each stream.
	// Give the workers' value: whoever starts first creates the streams.
	StreamReplicas int
	// Logger is slog's default if nil.
	Logger *slog.Logger
}

const (
	fetchWait  = 2 * time.Second
	retryPause = 250 * time.Millisecond
)

// Serve puts an oracle's questions to a judge until ctx ends, and then returns
// nil; or until the judge reports ErrStop, and returns that. Any number of
// processes may serve one oracle, and each question goes to one of them.
//
// A ListJudge is given the oracle's lists too, until it answers one with an error
// that wraps errors.ErrUnsupported. While both kinds are waiting, Serve may hold
// as many of each as it can start.
//
// Serve takes only as many questions as it can start, unless the judge answers within
// a millisecond. It keeps a slow question alive, and lets go of one only once NATS has
// stored its answer. It outlasts outages of NATS, so conn should reconnect without limit.
func Serve(ctx context.Context, conn *nats.Conn, oracle string, judge Judge, options Options) error {
	prefix, err := ids.Prefix(options.Prefix)
	if err := cmp.Or(err, ids.CheckName("the oracle's name", oracle)); err != nil {
		return err
	}
	if options.Concurrency < 0 {
		return fmt.Errorf("the concurrency is %d; it must be 1 or more", options.Concurrency)
	}
	s := &server{
		judge: judge, name: options.Name, logger: cmp.Or(options.Logger, slog.Default()), complaints: rate.NewLimiter(1, 20),
		hand: newHand(), idle: make(chan func()),
	}
	concurrency := cmp.Or(options.Concurrency, 16)
	s.places, s.unsent = make(chan struct{}, concurrency), make(chan reply, mostAhead)
	if s.streams, err = streams.New(conn, streams.Options{Prefix: prefix, Replicas: options.StreamReplicas}); err != nil {
		return err
	}
	defer s.streams.Close()

	// Taking ends first, then judging, and last the sending of what was paid for.
	taking, stopTaking := context.WithCancelCause(ctx)
	judging, stopJudging := context.WithCancel(context.WithoutCancel(ctx))
	sending, stopSending := context.WithCancel(context.WithoutCancel(ctx))
	defer stopTaking(nil)
	defer stopJudging()
	defer stopSending()
	s.stop, s.judging, s.sending = stopTaking, judging, sending

	var lanes, confirming sync.WaitGroup
	confirming.Go(s.confirm)
	for _, kind := range streams.Kinds {
		if _, takesLists := judge.(ListJudge); kind == streams.Lists && !takesLists {
			continue
		}
		l := &lane{server: s, kind: kind, inbox: s.streams.Questions(kind, oracle), window: newWindow(concurrency)}
		l.taking, l.close = context.WithCancel(taking)
		lanes.Go(l.take)
	}
	lanes.Wait()
	drain := max(cmp.Or(options.Drain, 20*time.Second), 0)
	defer time.AfterFunc(drain, stopJudging).Stop()
	defer time.AfterFunc(drain+sendGrace, stopSending).Stop()
	close(s.idle)
	s.working.Wait()
	close(s.unsent)
	confirming.Wait()
	s.streams.Flush()
	if cause := context.Cause(taking); errors.Is(cause, ErrStop) || errors.Is(cause, nats.ErrConnectionClosed) {
		return cause
	}
	return nil
}

type server struct {
	judge      Judge
	name       string
	streams    *streams.Client
	logger     *slog.Logger
	complaints *rate.Limiter

	judging, sending context.Context
	stop             context.CancelCauseFunc
	// places has an entry for each question being judged.
	places chan struct{}
	unsent chan reply
	// works is set once the judge has given a verdict.
	works atomic.Bool
	hand  *hand
	// idle gives work to a goroutine that has finished its last.
	idle    chan func()
	working sync.WaitGroup
}

// start runs work on an idle goroutine if there is one, since a new one spends
// longer growing its stack than a quick judge takes.
func (s *server) start(work func()) {
	select {
	case s.idle <- work:
	default:
		s.working.Go(func() {
			for more := true; more; work, more = <-s.idle {
				work()
			}
		})
	}
}

func (s *server) complain(message string, err error) {
	if s.complaints.Allow() {
		s.logger.Warn(message, "error", err)
	}
}
