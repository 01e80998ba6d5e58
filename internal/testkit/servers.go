// Package testkit starts what tests need, on free loopback ports, and stops it
// when the test ends.
package testkit

import (
	"context"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"testing"
	"time"

	"github.com/alicebob/miniredis/v2"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/nats-io/nats.go"
	"github.com/redis/go-redis/v9"
)

// Patience is how long a test waits for anything. It allows for the race detector on a busy machine.
const Patience = 2 * time.Minute

// Eventually waits until a condition holds, or fails the test.
func Eventually(t testing.TB, what string, holds func() bool) {
	t.Helper()
	for start := time.Now(); !holds(); time.Sleep(min(2*time.Millisecond+time.Since(start)/20, 100*time.Millisecond)) {
		if time.Since(start) > Patience {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// Context ends with the test, or after Patience.
func Context(t testing.TB) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), Patience)
	t.Cleanup(cancel)
	return ctx
}

// Program finds a program on the PATH. Without it the test is skipped, or in CI fails.
func Program(t testing.TB, name string) string {
	t.Helper()
	path, err := exec.LookPath(name)
	if err != nil && os.Getenv("CI") != "" {
		t.Fatalf("CI needs %s: %v", name, err)
	} else if err != nil {
		t.Skipf("this test needs %s", name)
	}
	return path
}

// Slow skips a test under -short. It is for tests that take many seconds, because they
// build programs, drive a browser, or wait for real servers' timers.
func Slow(t testing.TB) {
	t.Helper()
	if testing.Short() {
		t.Skip("this test is slow; run it without -short")
	}
}

// FreeAddress returns a loopback address that stays free for this test. Its port is below those that the system
// gives to connections, and the same port of UDP is held meanwhile, which keeps other tests from choosing it.
func FreeAddress(t testing.TB) (address string) {
	t.Helper()
	const lowest, count = 10_000, 22_000
	Eventually(t, "a free port", func() bool {
		address = net.JoinHostPort("127.0.0.1", strconv.Itoa(lowest+rand.IntN(count)))
		claim, err := net.ListenPacket("udp", address)
		if err != nil {
			return false
		}
		t.Cleanup(func() { _ = claim.Close() })
		// A child that another test forks would keep the listener open until it has started. On macOS, Listen takes this lock itself.
		if runtime.GOOS == "linux" {
			syscall.ForkLock.RLock()
			defer syscall.ForkLock.RUnlock()
		}
		listener, err := net.Listen("tcp", address)
		return err == nil && listener.Close() == nil
	})
	return address
}

// Port returns the port of an address.
func Port(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

// Must fails the test on an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Redis starts a redis-server if there is one or CI is set, and miniredis otherwise. It returns the URL.
func Redis(t testing.TB) string {
	t.Helper()
	if _, err := exec.LookPath("redis-server"); err != nil && os.Getenv("CI") == "" {
		return "redis://" + miniredis.RunT(t).Addr()
	}
	return "redis://" + RealRedis(t).Address
}

// RedisServer is a redis-server process.
type RedisServer struct {
	*Process
	Address string
}

// RealRedis starts a redis-server, with further arguments, and waits until it listens.
func RealRedis(t testing.TB, args ...string) RedisServer {
	t.Helper()
	program := Program(t, "redis-server")
	address := FreeAddress(t)
	process := Start(t, exec.Command(program, append([]string{
		"--bind", "127.0.0.1", "--port", Port(address), "--dir", t.TempDir(), "--save", "",
	}, args...)...))
	Eventually(t, "redis-server", func() bool { return process.Exited() || process.Said("Ready to accept") })
	if process.Exited() {
		t.Fatalf("redis-server did not start:\n%s", process.Output())
	}
	return RedisServer{process, address}
}

// RedisClient connects to a URL.
func RedisClient(t testing.TB, url string) *redis.Client {
	t.Helper()
	options, err := redis.ParseURL(url)
	Must(t, err)
	options.ReadTimeout = 30 * time.Second
	client := redis.NewClient(options)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

// NATS starts a server with JetStream in this process, and returns its URL.
func NATS(t testing.TB) string {
	t.Helper()
	return NATSServer(t, server.Options{}).ClientURL()
}

// NATSServer starts a server with JetStream in this process. A zero port or store gets a fresh one.
func NATSServer(t testing.TB, options server.Options) *server.Server {
	t.Helper()
	options.Host, options.JetStream, options.NoLog, options.NoSigs = "127.0.0.1", true, true, true
	if options.Port == 0 {
		options.Port = server.RANDOM_PORT
	}
	if options.StoreDir == "" {
		options.StoreDir = t.TempDir()
	}
	running, err := server.NewServer(&options)
	Must(t, err)
	running.Start()
	t.Cleanup(func() { running.Shutdown(); running.WaitForShutdown() })
	if !running.ReadyForConnections(Patience) {
		t.Fatal("NATS did not start on port " + strconv.Itoa(options.Port))
	}
	return running
}

// NATSClient connects to a URL.
func NATSClient(t testing.TB, url string) *nats.Conn {
	t.Helper()
	conn, err := nats.Connect(url, nats.MaxReconnects(-1), nats.ReconnectWait(50*time.Millisecond), nats.Timeout(30*time.Second))
	Must(t, err)
	t.Cleanup(conn.Close)
	return conn
}
