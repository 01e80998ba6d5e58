//go:build unix

package faults

import (
	"encoding/json"
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/testkit"
)

var (
	long       = flag.Bool("long", false, "run the long fault test, which holds recovery to its 15 s and needs an idle machine")
	longJobs   = flag.Int("jobs", 200, "how many jobs run at a time in the long test")
	replicated = flag.Bool("replicated", false, "run the long test on Redis Sentinel and a NATS cluster")
	seed       = flag.Uint64("seed", 1, "decides the jobs, the victims, and the faults' order and length")
)

// plan is one run of the test.
type plan struct {
	program                           string
	workerCount, judgeCount, jobCount int
	// replicated runs it on Redis Sentinel and a NATS cluster.
	replicated bool
	// steps are groups of faults that strike together.
	steps [][]fault
	// outage is the longest that a server is away.
	outage time.Duration
	// limit is how long jobs may stand still before they count as stuck. If
	// target is set, a slower recovery fails the test too, but does not end it.
	limit, target time.Duration
	// awaitsTasks waits for asynq to drop dead workers' tasks, which takes it minutes.
	awaitsTasks bool
}

// newPlan's limit allows for a busy machine, but not for asynq's own recovery, which takes 70 s or more.
func newPlan(program string, steps ...[]fault) plan {
	return plan{program: program, workerCount: 3, judgeCount: 3, jobCount: 14, steps: steps, outage: 2 * time.Second, limit: time.Minute}
}

// run returns the guarantees that were broken.
func (p plan) run(t *testing.T) []string {
	r := newRig(t, p)
	for number := range p.jobCount {
		r.submit(t.Context(), mixedSpec(number))
	}
	stopSubmitting, stopMeddling := testkit.Background(t, r.keepBusy), testkit.Background(t, r.meddle)
	testkit.Eventually(t, "the workers", func() bool {
		return !slices.ContainsFunc(r.workers, func(worker *member) bool { return !worker.Said("worker started") })
	})
	r.awaitMovement("the start")
	for _, step := range p.steps {
		if r.sound() {
			r.strike(step)
		}
	}
	stopSubmitting()
	r.finish()
	stopMeddling()
	r.auditSightings(r.auditLogs())
	for _, audit := range []func(){r.auditRankings, r.auditDeletion} {
		if r.sound() {
			audit()
		}
	}
	for _, member := range slices.Concat(r.workers, r.judges) {
		if member.Exited() || member.Said("DATA RACE") {
			r.find("%v has exited or raced: %v", member.Command.Args, lastLine(member.Output()))
		}
	}
	return r.findings
}

func (r *rig) strike(faults []fault) {
	var names []string
	var mends []func()
	start := time.Now()
	from := start
	for _, fault := range faults {
		if mend := fault.inflict(r); mend != nil {
			mends = append(mends, mend)
		}
		if names = append(names, fault.name); fault.hazard {
			r.hazards = append(r.hazards, span{from, time.Now()})
		}
		if !fault.holdsUp {
			from = time.Now()
		}
	}
	name := strings.Join(names, "; ")
	took := r.awaitMovement(name)
	r.t.Logf("%s  moved in %4.1f s after %s", start.Format(time.TimeOnly), took.Seconds(), name)
	if r.target > 0 && took > r.target {
		r.t.Errorf("that is longer than %s", r.target)
	}
	for _, mend := range mends {
		mend()
	}
}

func (p plan) mustHold(t *testing.T) {
	if findings := p.run(t); len(findings) > 0 {
		t.Errorf("with -seed %d, %d findings:\n%s", *seed, len(findings), strings.Join(findings[:min(len(findings), 20)], "\n"))
	}
}

// ranq builds the product.
func ranq(t *testing.T) string {
	testkit.Program(t, "redis-server")
	return testkit.Build(t, "./cmd/ranq")
}

func TestFaults(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	newPlan(ranq(t),
		[]fault{answerTheDead, killAfterSave, freezeWorker, killJudge},
		[]fault{poisonJudge, floodNATS, answerNewer},
		[]fault{delayAnswers, cutNATS, restartNATS},
		[]fault{fillRedis, corruptJob, cutRedis},
		[]fault{wipeNATS, restartRedis},
	).mustHold(t)
}

func TestLong(t *testing.T) {
	if !*long {
		t.Skip("run it with -long")
	}
	plan, random := newPlan(ranq(t)), rand.New(rand.NewPCG(*seed, 3))
	plan.jobCount, plan.judgeCount, plan.outage, plan.target, plan.awaitsTasks = *longJobs, 4, 15*time.Second, 15*time.Second, true
	plan.steps = [][]fault{{{name: "no fault, for comparison", inflict: func(*rig) func() { return nil }}}}
	// add has faults strike in a random order, so many at a time.
	add := func(together int, faults ...fault) {
		faults = slices.Clone(faults)
		random.Shuffle(len(faults), func(i, j int) { faults[i], faults[j] = faults[j], faults[i] })
		plan.steps = slices.AppendSeq(plan.steps, slices.Chunk(faults, together))
	}
	if *replicated {
		plan.replicated = true
		add(1, crashWorker, killJudge, corruptJob, fillRedis, failOver, loseNATSNode)
		add(2, failOver, loseNATSNode)
		add(2, killJudge, loseNATSNode)
	} else {
		pairable := []fault{
			killBeforeSave, killAfterSave, freezeWorker, killJudge, restartRedis, restartNATS, wipeNATS, cutRedis, cutNATS, delayAnswers, fillRedis,
		}
		// The last two end with checks of their own, which a second fault would upset.
		add(1, slices.Concat(pairable, []fault{answerTheDead, corruptJob})...)
		add(2, pairable...)
	}
	// These come last, so that asynq has meanwhile begun to drop the dead workers' tasks.
	add(2, poisonJudge, floodNATS, mistype, answerNewer)
	plan.mustHold(t)
}

// With no hazard in the plan, any question that the judge answers twice is a finding.
func TestOneOfTwoWorkersIsKilled(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	plan := newPlan(ranq(t), []fault{killBeforeSave})
	plan.workerCount, plan.judgeCount, plan.jobCount = 2, 1, 3
	plan.mustHold(t)
}

func TestFailsWithoutTheSweeper(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	plan := newPlan(sabotaged(t, "worker/worker.go", "w.sweep(ctx)", "<-ctx.Done()"), []fault{wipeNATS})
	plan.jobCount, plan.limit = 4, 15*time.Second
	plan.mustFind(t, "has not moved")
}

func TestFailsWithoutTheVersionCheck(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	plan := newPlan(sabotaged(t, "internal/core/jobstore/advance.go", "` + luaVersionCheck + `", "false"), []fault{freezeWorker})
	plan.jobCount = 4
	plan.mustFind(t, "twice")
}

func (p plan) mustFind(t *testing.T, text string) {
	findings := p.run(t)
	if i := slices.IndexFunc(findings, func(finding string) bool { return strings.Contains(finding, text) }); i < 0 {
		t.Errorf("no finding has %q: %q", text, findings)
	} else {
		t.Logf("found, as it should be: %.200s", findings[i])
	}
}

// sabotaged builds ranq with one change to a source file.
func sabotaged(t *testing.T, file, old, replacement string) string {
	testkit.Program(t, "redis-server")
	path, dir := filepath.Join(testkit.Root(t), file), t.TempDir()
	source, err := os.ReadFile(path)
	testkit.Must(t, err)
	if count := strings.Count(string(source), old); count != 1 {
		t.Fatalf("%s has %q %d times; want once", file, old, count)
	}
	changed, overlay := filepath.Join(dir, "changed.go"), filepath.Join(dir, "overlay.json")
	description, err := json.Marshal(struct{ Replace map[string]string }{map[string]string{path: changed}})
	testkit.Must(t, err)
	testkit.Must(t, os.WriteFile(overlay, description, 0o600))
	testkit.Must(t, os.WriteFile(changed, []byte(strings.Replace(string(source), old, replacement, 1)), 0o600))
	return testkit.Build(t, "./cmd/ranq", "-overlay", overlay)
}

func lastLine(text string) string {
	text = strings.TrimSpace(text)
	return text[strings.LastIndexByte(text, '\n')+1:]
}
