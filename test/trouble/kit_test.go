//go:build unix

package trouble

import (
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/client"
	"github.com/ranq/ranq/internal/testkit"
)

var (
	release      = flag.Bool("release", false, "test the last release in place of today's program")
	full         = flag.Bool("full", false, "use jobs of full size, which take minutes and gigabytes")
	childCommand = flag.Bool("child.command", false, "be a command judge that one item kills")
)

// built is today's program, which the first test builds for all.
var built struct {
	sync.Mutex
	dir, program string
}

func TestMain(m *testing.M) {
	_ = flag.Set("test.parallel", "8") // The tests mostly wait. The command line can still change it.
	flag.Parse()
	if *childCommand {
		log.Fatal(testkit.JudgeUntilPoison(os.Stdin, os.Stdout))
	}
	dir, err := os.MkdirTemp("", "ranq-trouble-")
	if err != nil {
		panic(err)
	}
	defer func() { _ = os.RemoveAll(dir) }()
	built.dir = dir
	m.Run()
}

// ranq marks a test as slow and parallel, and returns the program to test.
func ranq(t *testing.T) string {
	t.Helper()
	testkit.Slow(t)
	t.Parallel()
	if *release {
		return testkit.Release(t).Program
	}
	built.Lock()
	defer built.Unlock()
	if built.program == "" {
		program := filepath.Join(built.dir, "ranq")
		testkit.Must(t, os.Rename(testkit.Build(t, "./cmd/ranq"), program))
		built.program = program
	}
	return built.program
}

// within waits until nothing is amiss, and otherwise fails the test with what is.
func within(t *testing.T, amiss func() string) {
	t.Helper()
	patience := testkit.Patience
	if *release && !*full {
		patience = 30 * time.Second // It is expected to fail.
	}
	for start := time.Now(); ; time.Sleep(min(5*time.Millisecond+time.Since(start)/10, 200*time.Millisecond)) {
		what := amiss()
		if what == "" {
			return
		}
		if time.Since(start) > patience {
			t.Fatalf("after %s, %s", patience, what)
		}
	}
}

// unless returns a complaint if a condition does not hold.
func unless(holds bool, format string, args ...any) string {
	if holds {
		return ""
	}
	return fmt.Sprintf(format, args...)
}

const adminToken, judgeToken = "the-admin-token", "the-judge-token"

// servers says how an installation's Redis and NATS differ from plain ones.
type servers struct {
	redisArgs []string
	// natsConfig is the text of a configuration file.
	natsConfig string
}

// installation is a Redis, a NATS, and the ranq processes that a test starts on them.
type installation struct {
	t                     *testing.T
	program, redisAddress string
	variables             []string
	redis                 *redis.Client
	js                    jetstream.JetStream
	// url and jobs are set by serve.
	url  string
	jobs *client.Client
}

// install marks a test as slow and parallel, and starts its servers.
func install(t *testing.T, with servers) *installation {
	t.Helper()
	in := &installation{t: t, program: ranq(t)}
	in.redisAddress = testkit.RealRedis(t, with.redisArgs...).Address
	in.redis = testkit.RedisClient(t, "redis://"+in.redisAddress)
	options, err := server.ProcessConfigFile(testkit.File(t, "server_name: test\n"+with.natsConfig))
	testkit.Must(t, err)
	natsURL := testkit.NATSServer(t, *options).ClientURL()
	in.js, err = jetstream.New(testkit.NATSClient(t, natsURL))
	testkit.Must(t, err)
	in.variables = []string{
		"RANQ_REDIS_URL=redis://" + in.redisAddress, "RANQ_NATS_URL=" + natsURL,
		"RANQ_LISTEN=127.0.0.1:0", "RANQ_TOKEN=" + adminToken, "RANQ_JUDGE_TOKEN=" + judgeToken,
	}
	return in
}

// start runs a command of ranq, with further "KEY=value" settings.
func (in *installation) start(variables []string, args ...string) *testkit.Process {
	command := exec.Command(in.program, args...)
	command.Env = testkit.Environment(in.t, slices.Concat(in.variables, variables)...)
	return testkit.Start(in.t, command)
}

var loggedURL = regexp.MustCompile(`"url":"(http://[^"]+?)/?"`)

func (in *installation) serve(flags ...string) *testkit.Process {
	in.t.Helper()
	process := in.start(nil, append([]string{"serve"}, flags...)...)
	testkit.Eventually(in.t, "ranq serve", func() bool { return process.Exited() || loggedURL.MatchString(process.Output()) })
	if process.Exited() {
		in.t.Fatal("ranq serve did not start")
	}
	var err error
	in.url = loggedURL.FindStringSubmatch(process.Output())[1]
	in.jobs, err = client.New(in.url, client.Options{Token: adminToken})
	testkit.Must(in.t, err)
	return process
}

func (in *installation) worker(variables ...string) *testkit.Process {
	return in.start(variables, "worker")
}

// proxiedWorker reaches Redis through a proxy.
func (in *installation) proxiedWorker(proxy *testkit.Proxy, variables ...string) *testkit.Process {
	return in.worker(append(variables, "RANQ_REDIS_URL=redis://"+proxy.Address)...)
}

// judge serves an oracle with a judge that is right about testkit.Items.
func (in *installation) judge(oracleName string) {
	in.start(nil, "oracle", oracleName, "--judge", "column:value")
}

// queued counts the messages in a stream, or gives -1 if there is none.
func (in *installation) queued(stream string) int {
	found, err := in.js.Stream(in.t.Context(), stream)
	if err != nil {
		return -1
	}
	return int(found.CachedInfo().State.Msgs)
}

// recordKey is the Redis key of a job's record, as docs/reliability.md gives it.
func recordKey(job string) string { return "ranq:job:{" + job + "}:record" }
