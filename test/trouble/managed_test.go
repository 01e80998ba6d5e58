//go:build unix

package trouble

import (
	"testing"

	"github.com/ranq/ranq/scheduler"
)

// account is the configuration of a NATS whose clients are all in one account, with these limits of JetStream.
func account(limits string) string {
	return "accounts {shop {users: [{user: shop, password: shop}], jetstream {" + limits + "}}}\nno_auth_user: shop"
}

func TestJobsFinishOnManagedServers(t *testing.T) {
	t.Parallel()
	for name, with := range map[string]servers{
		"an account that requires max_bytes": {natsConfig: account("max_file: 256MB, max_bytes_required: true")},
		"a fetch capped at 256":              {natsConfig: "jetstream {limits {max_request_batch: 256}}"},
		"a Redis without MEMORY":             {redisArgs: []string{"--rename-command", "MEMORY", ""}},
	} {
		t.Run(name, func(t *testing.T) {
			in := install(t, with)
			in.serve()
			in.judge(scheduler.DefaultOracle)
			in.finishHealthy(scheduler.DefaultOracle)
			in.awaitMetric(`ranq_server_up{server="redis"} 1`)
			in.awaitMetric(`ranq_server_up{server="nats"} 1`)
		})
	}
}

func TestANATSThatCannotCarryJobsIsReportedAsDown(t *testing.T) {
	in := install(t, servers{natsConfig: account("max_file: 256MB, max_streams: 1")})
	in.serve()
	in.submit(scheduler.Spec{ID: "job"})
	in.await("job", "asked", asking)
	in.awaitMetric(`ranq_server_up{server="nats"} 0`)
}
