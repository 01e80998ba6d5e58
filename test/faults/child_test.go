//go:build unix

package faults

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"log/slog"
	"math/rand/v2"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/process/connect"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// The test's own program also runs as NATS, as a judge and as a command judge, so that they can be killed.
var (
	childNATS    = flag.String("child.nats", "", "be a NATS server with this store")
	childJudge   = flag.String("child.judge", "", "be a judge on this NATS URL")
	childConfig  = flag.String("child.config", "", "the NATS server's configuration file")
	childCommand = flag.Bool("child.command", false, "be a command judge that one item kills")
)

func TestMain(m *testing.M) {
	flag.Parse()
	switch {
	case *childNATS != "":
		log.Fatal(beNATS(*childNATS))
	case *childJudge != "":
		log.Fatal(beJudge(*childJudge))
	case *childCommand:
		log.Fatal(testkit.JudgeUntilPoison(os.Stdin, os.Stdout))
	}
	m.Run()
}

const (
	// natsStore is how many bytes a single server's JetStream may keep, so that one job can want them all.
	natsStore = 48 << 20
	// clusterStore is that of a cluster's node. Streams get their full caps there, and such a job still wants more than its share.
	clusterStore = 2 << 30
)

// beNATS prints its address once it is ready.
func beNATS(store string) error {
	options := &server.Options{Host: "127.0.0.1", Port: server.RANDOM_PORT, JetStream: true, JetStreamMaxStore: natsStore, StoreDir: store, NoSigs: true}
	if *childConfig != "" {
		options.JetStreamMaxStore = clusterStore
		if err := options.ProcessConfigFile(*childConfig); err != nil {
			return err
		}
	}
	running, err := server.NewServer(options)
	if err != nil {
		return err
	}
	running.ConfigureLogger()
	running.Start()
	if !running.ReadyForConnections(testkit.Patience) {
		return errors.New("NATS did not start")
	}
	fmt.Println(running.Addr())
	running.WaitForShutdown()
	return errors.New("NATS has stopped")
}

// sighting is a line of a judge's output: a question that it was asked, and would have paid for.
type sighting struct {
	ID string
	At time.Time
	// Fails marks one that the judge answers with an error.
	Fails bool
}

const (
	// slowestAnswer keeps jobs running through the faults, and their answers out of order.
	slowestAnswer = 800 * time.Millisecond
	errorRate     = 0.01
	// hurry is the signal that has a judge answer at once from then on.
	hurry = syscall.SIGUSR1
)

func beJudge(url string) error {
	hurried, _ := signal.NotifyContext(context.Background(), hurry)
	log.Print("judge started")
	conn, err := connect.NATS(config.NATS{URL: url}, true, slog.Default())
	if err != nil {
		return err
	}
	var mutex sync.Mutex
	random, out := rand.New(rand.NewPCG(*seed, 0)), json.NewEncoder(os.Stdout)
	consider := func(id string) error {
		mutex.Lock()
		seen, delay := sighting{id, time.Now(), random.Float64() < errorRate}, random.Int64N(int64(slowestAnswer))
		err := out.Encode(seen)
		mutex.Unlock()
		select {
		case <-time.After(time.Duration(delay)):
		case <-hurried.Done():
		}
		if err != nil || seen.Fails {
			return errors.Join(err, errors.New("the judge has failed"))
		}
		return nil
	}
	judge := testkit.ListJudge{
		JudgeFunc: func(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
			answer, _ := testkit.Truthful(ctx, question)
			return answer, consider(question.ID)
		},
		Lists: func(ctx context.Context, question oracle.ListQuestion) (oracle.ListAnswer, error) {
			answer, _ := testkit.TruthfulOrder(ctx, question)
			return answer, consider(question.ID)
		},
	}
	return oracle.Serve(context.Background(), conn, scheduler.DefaultOracle, judge, oracle.Options{Concurrency: 64})
}
