//go:build unix

package main

import (
	"context"
	"encoding/json"
	"net"
	"net/http"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/testkit/llmmock"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

// probed is a long-running ranq with RANQ_METRICS_LISTEN.
type probed struct {
	*testkit.Process
	address string
}

func startProbed(t *testing.T, variables []string, args ...string) probed {
	address := testkit.FreeAddress(t)
	return probed{testkit.Start(t, ranq(t, append(variables, "RANQ_METRICS_LISTEN="+address), args...)), address}
}

func (p probed) await(t *testing.T, path string, status int) {
	t.Helper()
	testkit.Eventually(t, path+" to give "+strconv.Itoa(status), func() bool {
		response, err := http.Get("http://" + p.address + path)
		return err == nil && response.Body.Close() == nil && response.StatusCode == status
	})
}

// checkStopped wants a clean end, and a log that is JSON throughout.
func (p probed) checkStopped(t *testing.T) {
	t.Helper()
	if code := p.Wait(t); code != exitDone {
		t.Errorf("the exit code is %d", code)
	}
	for line := range strings.Lines(p.Output()) {
		if !json.Valid([]byte(line)) || strings.Contains(line, "s3cr3t") {
			t.Errorf("the log has %q", line)
		}
	}
}

// slowModel ranks testkit.Items, but answers nothing until it is released.
func slowModel(t *testing.T) (model *llmmock.Server, variables []string, release func()) {
	released := make(chan struct{})
	model = llmmock.Start(llmmock.Options{
		Score: func(text string) float64 { value, _ := strconv.ParseFloat(text, 64); return -value },
		Hold: func(ctx context.Context, _ llmmock.Request) {
			select {
			case <-released:
			case <-ctx.Done():
			}
		},
	})
	t.Cleanup(model.Close)
	return model, []string{"RANQ_LLM_BASE_URL=" + model.URL, "RANQ_LLM_MODEL=m", "RANQ_LLM_API_KEY=s3cr3t"}, func() { close(released) }
}

func TestProcessesStayLiveButNotReadyWhileAServerIsDown(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	redis, nats := testkit.RealRedis(t, "--requirepass", "s3cr3t"), testkit.NATSServer(t, server.Options{Authorization: "s3cr3t"})
	port := nats.Addr().(*net.TCPAddr).Port
	variables := []string{
		"RANQ_REDIS_URL=redis://:s3cr3t@" + redis.Address, "RANQ_NATS_URL=nats://s3cr3t@" + nats.Addr().String(),
		"RANQ_LOG_LEVEL=debug", "RANQ_NATS_TOKN=s3cr3t",
	}
	nats.Shutdown()
	working, judging := startProbed(t, variables, "worker"), startProbed(t, variables, "oracle", "default", "--judge", "column:value")
	for _, p := range []probed{working, judging} {
		p.await(t, "/healthz", http.StatusOK)
		p.await(t, "/readyz", http.StatusServiceUnavailable)
	}
	testkit.NATSServer(t, server.Options{Port: port, Authorization: "s3cr3t"})
	working.await(t, "/readyz", http.StatusOK)

	redis.Kill()
	working.await(t, "/readyz", http.StatusServiceUnavailable)
	working.await(t, "/healthz", http.StatusOK)
	judging.await(t, "/readyz", http.StatusOK) // It needs no Redis.
	for _, p := range []probed{working, judging} {
		p.Signal(t, syscall.SIGTERM)
		if p.checkStopped(t); !p.Said("did you mean RANQ_NATS_TOKEN?") {
			t.Error("the mistyped variable brought no warning")
		}
	}
}

func TestAnOracleFinishesTheQuestionsInHandOnSIGTERM(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	model, variables, release := slowModel(t)
	p := startProbed(t, append(append(system.Env(), variables...), "RANQ_DRAIN=1h"), "oracle", "default", "--judge", "llm", "--parallel", "3")
	id := system.Submit(scheduler.Spec{Items: testkit.Items(20, 1)})
	testkit.Eventually(t, "three requests", func() bool { return model.Stats().Requests == 3 })

	p.Signal(t, syscall.SIGTERM)
	p.await(t, "/readyz", http.StatusServiceUnavailable)
	p.await(t, "/healthz", http.StatusOK)
	release()
	p.checkStopped(t)
	system.Await(id, "the three paid answers", func(status scheduler.Status) bool { return status.Stats.Answers == 3 })
	if requests := model.Stats().Requests; requests != 3 {
		t.Errorf("the model had %d requests; want no new one during the drain", requests)
	}
}

func TestAnOracleHandsBackWhatOutlastsTheDrain(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Worker(worker.Options{})
	model, variables, _ := slowModel(t)
	p := startProbed(t, append(append(system.Env(), variables...), "RANQ_DRAIN=50ms"), "oracle", "default", "--judge", "llm")
	id := system.Submit(scheduler.Spec{Items: testkit.Items(6, 1)})
	testkit.Eventually(t, "a request", func() bool { return model.Stats().Requests > 0 })
	p.Signal(t, syscall.SIGTERM)
	p.checkStopped(t)

	system.Judge("default", testkit.Truthful)
	if errors := system.Finish(id, 6).Stats.Errors; errors != 0 {
		t.Errorf("the stop counted as %d errors of the judge", errors)
	}
}

func TestWorkersTakeOverFromEachOtherOnSIGTERM(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	system := testkit.NewSystem(t)
	system.Judge("default", testkit.Truthful)
	id := system.Submit(scheduler.Spec{Items: testkit.Items(40, 1), Parallel: 1})
	first := startProbed(t, system.Env(), "worker")
	system.Await(id, "some answers", func(status scheduler.Status) bool { return status.Stats.Answers >= 5 })
	first.Signal(t, syscall.SIGTERM)
	if first.checkStopped(t); !first.Said("worker stopped") {
		t.Error("the worker did not stop by itself")
	}

	startProbed(t, system.Env(), "worker")
	if stats := system.Finish(id, 40).Stats; stats.Answers != stats.Questions {
		t.Errorf("%d questions got %d answers", stats.Questions, stats.Answers)
	}
}

func TestUnderNohupAHangUpStopsNothing(t *testing.T) {
	t.Parallel()
	command := ranq(t, testkit.NewSystem(t).Env(), "worker")
	command.Path = testkit.Program(t, "nohup")
	command.Args = append([]string{"nohup"}, command.Args...)
	p := testkit.Start(t, command)
	testkit.Eventually(t, "the worker", func() bool { return p.Said("worker started") })
	p.Signal(t, syscall.SIGHUP)
	p.Signal(t, syscall.SIGTERM)
	if code := p.Wait(t); code != exitDone || !p.Said("terminated") {
		t.Errorf("the exit code is %d, and the log %q; want a stop by the second signal", code, p.Output())
	}
}
