//go:build unix

package faults

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"slices"
	"strings"

	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// These faults start in one job, oracle or message. The other jobs must not notice them.
var (
	poisonJudge = fault{name: "an item that kills a command judge", inflict: (*rig).poisonJudge}
	floodNATS   = fault{name: "a job of large items that fills its share", inflict: (*rig).floodNATS}
	mistype     = fault{name: "1,010 mistyped oracle names", inflict: (*rig).mistype}
	answerNewer = fault{name: "answers from a newer version", inflict: (*rig).answerNewer}
)

// startRanq runs a command of ranq, which no other fault strikes.
func (r *rig) startRanq(variables []string, args ...string) *testkit.Process {
	command := exec.Command(r.program, args...)
	command.Env = testkit.Environment(r.t, slices.Concat(r.settings(r.newMember()), variables)...)
	return testkit.Start(r.t, command)
}

// submitAside starts a job that is not audited with the others, and that the fault must delete.
func (r *rig) submitAside(spec scheduler.Spec) string {
	spec.ID = "aside-" + ids.Random(6)
	r.store(r.t.Context(), spec)
	return spec.ID
}

// endAside waits until such a job has the best count of testkit.Items settled in order, and deletes it.
func (r *rig) endAside(id string, count int) {
	r.within(r.limit, func() string {
		status, err := r.Client.Get(r.t.Context(), id)
		right := err == nil && status.State != scheduler.Running && len(status.Ranking) >= count
		for place := 0; right && place < count; place++ {
			right = status.Ranking[place].ID == fmt.Sprint("i", place) && !status.Ranking[place].Unsettled
		}
		return unless(right, "a job of the oracle %s is %s (%s) with %+v, %v", status.Oracle, status.State, status.Reason, status.Ranking, err)
	})
	testkit.Must(r.t, r.Client.Delete(r.t.Context(), id))
}

func (r *rig) poisonJudge() func() {
	self, err := os.Executable()
	testkit.Must(r.t, err)
	judge := r.startRanq(nil, "oracle", "fragile", "--judge", "command:'"+self+"' -child.command")
	const sound = 5
	poisoned := r.submitAside(scheduler.Spec{Oracle: "fragile", Items: append(testkit.Items(sound, r.random.Uint64()), oracle.Item{ID: testkit.Poison})})
	healthy := r.submitAside(scheduler.Spec{Oracle: "fragile", Items: testkit.Items(2*sound, r.random.Uint64())})
	return func() {
		r.endAside(healthy, 2*sound)
		r.endAside(poisoned, sound)
		if judge.Exited() {
			r.find("one item has stopped a command judge: %s", judge.Output())
		}
		judge.Kill()
	}
}

// floodNATS submits a job that has no judge, and whose first questions are more than natsStore.
func (r *rig) floodNATS() func() {
	const itemBytes = 200 << 10
	items, padding := testkit.Items(natsStore/itemBytes*2/3, 1), strings.Repeat("x", itemBytes)
	for _, item := range items {
		item.Fields["padding"] = padding
	}
	id := r.submitAside(scheduler.Spec{Oracle: "flooded", Items: items, Parallel: -1, BothOrders: true})
	r.within(r.limit, func() string {
		seen, err := r.Dispatcher.Store.Inspect(r.t.Context(), id)
		return unless(err == nil && r.queued(seen) > 0, "the job of large items has no question on NATS: %v", err)
	})
	return func() { testkit.Must(r.t, r.Client.Delete(r.t.Context(), id)) }
}

// mistype leases from more oracles than NATS allows consumers by default. A new oracle must work afterwards.
func (r *rig) mistype() func() {
	address := testkit.FreeAddress(r.t)
	serve := r.startRanq([]string{"RANQ_LISTEN=" + address}, "serve", "--no-worker")
	defer serve.Kill()
	for i := range 1010 {
		r.within(r.limit, func() string {
			reply, err := http.Post(fmt.Sprintf("http://%s/v1/oracles/typo-%d/lease", address, i), "", strings.NewReader(`{"wait_seconds":0}`))
			if err != nil {
				return err.Error()
			}
			_ = reply.Body.Close()
			return unless(reply.StatusCode == http.StatusNoContent, "the lease of mistyped name %d gives %s", i, reply.Status)
		})
		if !r.sound() {
			return nil
		}
	}
	name := "new-" + ids.Random(6)
	judge, id := r.startRanq(nil, "oracle", name, "--judge", "column:value"), r.submitAside(scheduler.Spec{Oracle: name, Items: testkit.Items(8, 1)})
	return func() {
		r.endAside(id, 8)
		judge.Kill()
	}
}

// answerNewer sends answers that no worker can read. They must wait on NATS, and hold up no others.
func (r *rig) answerNewer() func() {
	ctx, job := r.t.Context(), r.idleJob()
	id := ids.Question{Submission: job.Submission, Key: slices.Collect(maps.Keys(job.Tickets))[0]}.String()
	newer := map[string]string{id: `{"v":99,"winner":{"side":"a"}}`, id + "-x7": `{"winner":"a"}`}
	for id, body := range newer {
		testkit.Must(r.t, r.Dispatcher.Streams.Answer(ctx, id, []byte(body)))
	}
	return func() {
		for id := range newer {
			r.within(r.limit, func() string {
				stream, err := r.js.Stream(ctx, "ranq_answers")
				if err == nil {
					_, err = stream.GetLastMsgForSubject(ctx, "ranq.answers."+id)
				}
				return unless(err == nil, "the newer answer %s is not on NATS: %v", id, err)
			})
		}
		if status, err := r.Client.Get(ctx, job.Job); err != nil || status.State != scheduler.Running || status.Stats.Answers+status.Stats.Errors > 0 {
			r.find("newer answers have left their job %s with %+v, %v", status.State, status.Stats, err)
		}
		testkit.Must(r.t, r.Client.Delete(ctx, job.Job))
	}
}
