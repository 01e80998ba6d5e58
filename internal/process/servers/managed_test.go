package servers_test

import (
	"context"
	"strings"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

const redisUp, natsUp = `ranq_server_up{server="redis"}`, `ranq_server_up{server="nats"}`

// managedNATS starts a server that caps a fetch, and returns a function that sets its account's limits.
func managedNATS(t *testing.T, limits server.JetStreamAccountLimits) (variable string, setLimits func(server.JetStreamAccountLimits)) {
	running := testkit.NATSServer(t, server.Options{JetStreamLimits: server.JSLimitOpts{MaxRequestBatch: 256, MaxAckPending: 100}})
	setLimits = func(limits server.JetStreamAccountLimits) {
		testkit.Must(t, running.GlobalAccount().UpdateJetStreamLimits(map[string]server.JetStreamAccountLimits{"": limits}))
	}
	setLimits(limits)
	return "RANQ_NATS_URL=" + running.ClientURL(), setLimits
}

func (p *process) judgeLists(oracleName string) (stop func()) {
	return testkit.Background(p.t, func(ctx context.Context) error {
		judge := testkit.ListJudge{JudgeFunc: testkit.Truthful, Lists: testkit.TruthfulOrder}
		return p.Serve(ctx, oracleName, judge, oracle.Options{Concurrency: 300, Drain: -1})
	})
}

func TestManagedServersWork(t *testing.T) {
	t.Parallel()
	var removals []string
	for command := range strings.FieldsSeq("MEMORY CONFIG INFO CLIENT SCRIPT COMMAND KEYS SCAN DEBUG OBJECT CLUSTER ROLE WAIT") {
		removals = append(removals, "--rename-command", command, "")
	}
	nats, _ := managedNATS(t, server.JetStreamAccountLimits{
		MaxStore: 64 << 20, MaxBytesRequired: true, StoreMaxStreamBytes: 3 << 20, MaxStreams: 3, MaxConsumers: 2, MaxAckPending: 50,
	})
	p := open(t, nats, "RANQ_REDIS_URL=redis://"+testkit.RealRedis(t, removals...).Address)
	id := p.submit(scheduler.Spec{Items: testkit.Items(30, 1), ListSize: 5})
	p.awaitMetrics(map[string]float64{redisUp: 1, natsUp: 1, "ranq_backlog": 1})
	p.work()
	p.judgeLists("default")
	p.finish(id, 30)
	// More oracles, one after another, than the account has consumers.
	for _, name := range []string{"second", "third", "fourth"} {
		stop := p.judgeLists(name)
		p.finish(p.submit(scheduler.Spec{Items: testkit.Items(20, 1), Oracle: name}), 20)
		stop()
	}
	testkit.Must(t, p.Client.Delete(t.Context(), id))
	p.awaitMetrics(map[string]float64{redisUp: 1, natsUp: 1})
	if log := p.log.String(); strings.Contains(log, "unknown command") || strings.Contains(log, "failed; it will") {
		t.Errorf("the log has failures:\n%s", log)
	}
}

func TestAnAccountOfTwoStreamsRanksPairsAndPausesLists(t *testing.T) {
	t.Parallel()
	nats, setLimits := managedNATS(t, server.JetStreamAccountLimits{MaxStore: -1, MaxStreams: 2})
	p := open(t, nats, "RANQ_REDIS_URL="+testkit.Redis(t))
	p.work()
	p.judgeLists("default")
	p.finish(p.submit(scheduler.Spec{Items: testkit.Items(10, 1)}), 10)
	id := p.submit(scheduler.Spec{Items: testkit.Items(10, 1), ListSize: 5})
	if status, _ := p.Client.Wait(testkit.Context(t), id); status.State != scheduler.Paused || !strings.Contains(status.Reason, "no further stream") {
		t.Fatalf("the job of lists is %s: %s", status.State, status.Reason)
	}
	setLimits(server.JetStreamAccountLimits{MaxStore: -1, MaxStreams: 3})
	_, err := p.Client.Resume(t.Context(), id, scheduler.ResumeOptions{})
	testkit.Must(t, err)
	p.finish(id, 10)
}

func TestAServerThatAnswersButCannotWorkIsDown(t *testing.T) {
	t.Parallel()
	nats, setLimits := managedNATS(t, server.JetStreamAccountLimits{MaxStore: -1, MaxStreams: 1})
	url := "redis://" + testkit.RealRedis(t).Address
	p, admin := open(t, nats, "RANQ_REDIS_URL="+url), testkit.RedisClient(t, url)
	expect := func(redis, nats float64, cause string) {
		t.Helper()
		testkit.Must(t, p.Ping(t.Context()))
		if got := p.scrape(); got[redisUp] != redis || got[natsUp] != nats || !strings.Contains(p.log.String(), cause) {
			t.Errorf("Redis is %v and NATS %v; want %v and %v, and %q in the log", got[redisUp], got[natsUp], redis, nats, cause)
		}
	}
	expect(1, 0, "maximum number of streams")
	setLimits(server.JetStreamAccountLimits{MaxStore: -1})
	expect(1, 1, "")
	setLimits(server.JetStreamAccountLimits{MaxStore: 1000})
	expect(1, 0, "resource limits exceeded")
	setLimits(server.JetStreamAccountLimits{MaxStore: -1})

	for _, trouble := range []struct{ setting, bad, good, cause string }{
		{"maxmemory", "1", "0", "OOM"},
		{"min-replicas-to-write", "1", "0", "NOREPLICAS"},
	} {
		testkit.Must(t, admin.ConfigSet(t.Context(), trouble.setting, trouble.bad).Err())
		expect(0, 1, trouble.cause)
		testkit.Must(t, admin.ConfigSet(t.Context(), trouble.setting, trouble.good).Err())
		expect(1, 1, "")
	}
	testkit.Must(t, admin.Do(t.Context(), "ACL", "SETUSER", "default", "-@scripting").Err())
	expect(0, 1, "NOPERM")
}
