//go:build unix

package faults

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"syscall"
	"time"

	"github.com/nats-io/nats.go/jetstream"
	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/scheduler"
)

// These faults need the replicated servers, which processes reach without proxies.
var (
	failOver     = fault{name: "Redis's master killed, with writes that its replica lacks", inflict: (*rig).failOver, hazard: true}
	loseNATSNode = fault{name: "a NATS node that leads a stream killed", inflict: (*rig).loseNATSNode, hazard: true}
)

// replicas is Redis as a master, a replica and a Sentinel, and NATS as a cluster of three.
type replicas struct {
	master, replica, sentinel testkit.RedisServer
	nodes                     [3]natsNode
}

// natsNode keeps its addresses and its store from one start to the next. Its name is its index.
type natsNode struct {
	*testkit.Process
	address, route, dir string
}

func (c *replicas) natsURL() string {
	return "nats://" + c.nodes[0].address + ",nats://" + c.nodes[1].address + ",nats://" + c.nodes[2].address
}

func (c *replicas) redisURL() string {
	return "redis+sentinel://" + c.sentinel.Address + "?master_name=main"
}

func (r *rig) startReplicas() {
	c := &replicas{}
	r.replicas = c
	for i := range c.nodes {
		c.nodes[i] = natsNode{address: testkit.FreeAddress(r.t), route: testkit.FreeAddress(r.t), dir: r.t.TempDir()}
	}
	for i := range c.nodes {
		r.startNode(i)
	}
	c.master = testkit.RealRedis(r.t, "--repl-diskless-sync-delay", "0")
	r.startReplica()
	c.sentinel = testkit.Sentinel(r.t, c.master.Address, "sentinel down-after-milliseconds main 3000", "sentinel failover-timeout main 5000")
	client := redis.NewFailoverClient(&redis.FailoverOptions{MasterName: "main", SentinelAddrs: []string{c.sentinel.Address}})
	r.t.Cleanup(func() { _ = client.Close() })
	r.System = testkit.SystemOn(r.t, client, testkit.NATSClient(r.t, c.natsURL()))
}

func (r *rig) startNode(i int) {
	nodes := &r.replicas.nodes
	config := fmt.Sprintf("server_name: \"%d\"\nlisten: %q\ncluster {name: test, listen: %q, routes: [%q, %q]}",
		i, nodes[i].address, nodes[i].route, "nats://"+nodes[(i+1)%3].route, "nats://"+nodes[(i+2)%3].route)
	nodes[i].Process, _ = r.startChild("-child.nats", nodes[i].dir, "-child.config", testkit.File(r.t, config))
}

func (r *rig) startReplica() {
	c := r.replicas
	c.replica = testkit.RealRedis(r.t, "--repl-diskless-sync-delay", "0", "--replicaof", "127.0.0.1", testkit.Port(c.master.Address))
	testkit.Eventually(r.t, "the replica", func() bool { return c.replica.Said("Finished with success") })
}

// failOver cuts the replica off for up to a second, and then kills the master. It returns once the replica is master.
// All that was in the logs before the cut must still be there, and the jobs must get over the loss of the rest.
func (r *rig) failOver() func() {
	ctx, c := r.t.Context(), r.replicas
	testkit.Eventually(r.t, "Sentinel to find the replica", func() bool { return c.sentinel.Said("+slave slave " + c.replica.Address) })
	// A wrong repeat of an answer that is then lost would rightly count.
	r.meddling.Lock()
	defer r.meddling.Unlock()
	r.rereadLogs()
	master, replica := testkit.RedisClient(r.t, "redis://"+c.master.Address), testkit.RedisClient(r.t, "redis://"+c.replica.Address)
	probe := ids.Random(8)
	testkit.Must(r.t, master.Set(ctx, "probe", probe, 0).Err())
	testkit.Eventually(r.t, "the replica to catch up", func() bool { return replica.Get(ctx, "probe").Val() == probe })

	c.replica.Signal(r.t, syscall.SIGSTOP)
	testkit.Must(r.t, master.ClientKillByFilter(ctx, "TYPE", "replica").Err())
	atCut := r.countLogged(master)
	r.linger(500*time.Millisecond, time.Second)
	var confirmed int64
	// Another fault may have stalled the jobs.
	testkit.Eventually(r.t, "a write to lose", func() bool { confirmed = r.countLogged(master); return confirmed > atCut })
	c.master.Kill()
	killed := time.Now()
	c.replica.Signal(r.t, syscall.SIGCONT)
	lost := confirmed - r.countLogged(replica)
	if lost <= 0 {
		r.find("the failover has lost nothing, so it tests too little")
	}
	testkit.Eventually(r.t, "the failover", func() bool {
		return c.sentinel.Said("+switch-master main 127.0.0.1 " + testkit.Port(c.master.Address))
	})
	r.t.Logf("the failover took %.1f s, and lost at least %d entries of logs", time.Since(killed).Seconds(), lost)
	c.master = c.replica
	r.within(r.limit, func() string { return unless(r.Redis.Del(ctx, "probe").Err() == nil, "the new master takes no writes") })

	// A job's end may be lost too, and so may its submit, which its user then repeats.
	for _, job := range r.allJobs() {
		status, err := r.Client.Get(ctx, job.ID)
		if errors.Is(err, scheduler.ErrNotFound) && len(job.logged) == 0 {
			r.store(ctx, job.Spec)
		}
		job.ended.Store(status.State == scheduler.Done)
	}
	return r.startReplica
}

// countLogged returns the length of all the jobs' logs on one server.
func (r *rig) countLogged(server *redis.Client) (entries int64) {
	ctx, pipe := r.t.Context(), server.Pipeline()
	var lengths []*redis.IntCmd
	for _, job := range r.allJobs() {
		lengths = append(lengths, pipe.LLen(ctx, "ranq:job:{"+job.ID+"}:log"))
	}
	_, err := pipe.Exec(ctx)
	testkit.Must(r.t, err)
	for _, length := range lengths {
		entries += length.Val()
	}
	return entries
}

// loseNATSNode returns once the streams have leaders again. The node stays away until the jobs have moved.
func (r *rig) loseNATSNode() func() {
	leaders := r.awaitStreams(3)
	victim, err := strconv.Atoi(leaders[r.random.IntN(len(leaders))])
	testkit.Must(r.t, err)
	r.replicas.nodes[victim].Kill()
	killed := time.Now()
	r.awaitStreams(2)
	r.t.Logf("NATS's elections took %.1f s", time.Since(killed).Seconds())
	return func() { r.startNode(victim) }
}

// awaitStreams waits until each stream and its consumers have a leader and so many copies online. It returns the streams' leaders.
func (r *rig) awaitStreams(copies int) (leaders []string) {
	isLed := func(cluster *jetstream.ClusterInfo) bool {
		if cluster == nil || cluster.Leader == "" {
			return false
		}
		return 1+len(slices.DeleteFunc(cluster.Replicas, func(peer *jetstream.PeerInfo) bool { return !peer.Current })) >= copies
	}
	testkit.Eventually(r.t, "the streams' leaders", func() bool {
		ctx, cancel := context.WithTimeout(r.t.Context(), time.Second)
		defer cancel()
		leaders = nil
		for name, consumerName := range map[string]string{"ranq_questions": "oracle_default", "ranq_answers": "workers"} {
			stream, err := r.js.Stream(ctx, name)
			if err != nil || !isLed(stream.CachedInfo().Cluster) {
				return false
			}
			consumer, err := stream.Consumer(ctx, consumerName)
			if err != nil || !isLed(consumer.CachedInfo().Cluster) {
				return false
			}
			leaders = append(leaders, stream.CachedInfo().Cluster.Leader)
		}
		return true
	})
	return leaders
}
