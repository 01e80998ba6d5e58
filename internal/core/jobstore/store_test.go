package jobstore_test

import (
	"context"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/trust"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

var (
	first, second = ids.Key{A: 0, B: 1}, ids.Key{A: 2, B: 1, Serial: 1}
	running       = jobstore.Condition{State: jobstore.Running}
	draft         = jobstore.Draft{
		Job: "j", Digest: "d", Oracle: "o", Settings: jobstore.Settings{Items: 3},
		Items: [][]byte{[]byte(`{"id":"x"}`), []byte(`{"id":"y"}`), []byte(`{"id":"z"}`)},
	}
)

// fixture is a store with one job, which has two open questions and no alarm.
type fixture struct {
	*jobstore.Store
	t     *testing.T
	redis *redis.Client
	job   ids.Submission
}

func newFixture(t *testing.T, url string, hooks ...redis.Hook) fixture {
	f := fixture{t: t, redis: testkit.RedisClient(t, url)}
	hooked := testkit.RedisClient(t, url)
	for _, hook := range hooks {
		hooked.AddHook(hook)
	}
	f.Store = jobstore.New(hooked, "ranq")
	testkit.Must(t, f.Create(t.Context(), draft))
	advance := f.begin()
	if f.job = advance.Submission; !f.commit(advance, jobstore.Change{Condition: running, Asked: questions(first, second), Round: 1}) {
		t.Fatal("the first advance was not saved")
	}
	testkit.Must(t, f.redis.Del(t.Context(), alarms).Err())
	return f
}

const alarms = "ranq:{ranq.index}:alarms"

func (f fixture) begin() jobstore.Advance {
	f.t.Helper()
	advance, err := f.Begin(f.t.Context(), "j", 0)
	testkit.Must(f.t, err)
	return advance
}

func (f fixture) commit(advance jobstore.Advance, change jobstore.Change) bool {
	f.t.Helper()
	saving := f.Commit(f.t.Context(), jobstore.Step{Advance: advance, Change: change})[0]
	testkit.Must(f.t, saving.Err)
	return saving.Saved
}

func (f fixture) answer(key ids.Key) jobstore.Receipt {
	f.t.Helper()
	receipt := f.LogAnswers(f.t.Context(), arrival(f.job, key))[0]
	testkit.Must(f.t, receipt.Err)
	return receipt
}

func arrival(job ids.Submission, key ids.Key) jobstore.Arrival {
	return jobstore.Arrival{Job: job, Answers: []jobstore.Event{{Question: key, Winner: oracle.A}}}
}

func (f fixture) record() jobstore.Record {
	f.t.Helper()
	record, err := f.Record(f.t.Context(), "j")
	testkit.Must(f.t, err)
	return record
}

func (f fixture) checkLog(length int) {
	f.t.Helper()
	if entries, err := f.Log(f.t.Context(), "j", 0, 100); err != nil || len(entries) != length {
		f.t.Fatalf("the log is %q, %v; want %d entries", entries, err, length)
	}
}

func (f fixture) checkAlarm() {
	f.t.Helper()
	if err := f.redis.ZScore(f.t.Context(), alarms, "j").Err(); err != nil {
		f.t.Fatalf("the job has no alarm: %v", err)
	}
}

// scripts is a hook around each of the store's own scripts.
type scripts func(run func() error, command redis.Cmder) error

func (scripts) DialHook(next redis.DialHook) redis.DialHook { return next }
func (scripts) ProcessPipelineHook(next redis.ProcessPipelineHook) redis.ProcessPipelineHook {
	return next
}

func (s scripts) ProcessHook(next redis.ProcessHook) redis.ProcessHook {
	return func(ctx context.Context, command redis.Cmder) error {
		if strings.HasPrefix(command.Name(), "eval") && strings.Contains(command.String(), " ranq:") {
			return s(func() error { return next(ctx, command) }, command)
		}
		return next(ctx, command)
	}
}

// twice runs each script twice, as go-redis does when it has lost the reply.
var twice = scripts(func(run func() error, _ redis.Cmder) error {
	if err := run(); err != nil {
		return err
	}
	return run()
})

func TestScriptsAreSafeToRunTwice(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, testkit.Redis(t), twice), t.Context()
	f.checkLog(1)
	f.answer(first)
	f.checkLog(2)

	seen, err := f.Inspect(ctx, "j")
	testkit.Must(t, err)
	made, err := f.Amend(ctx, seen, jobstore.Amendment{Key: second, Ticket: jobstore.Ticket{Errors: 1}, Event: &jobstore.Event{Question: second, Error: "no"}})
	if err != nil || len(made) != 1 {
		t.Fatalf("Amend made %v, %v; want the amendment", made, err)
	}
	f.checkLog(3)

	if !f.commit(f.begin(), jobstore.Change{Condition: running, Places: []trust.Place{{Item: 2}}, Settled: 1}) {
		t.Fatal("the advance was not saved")
	}
	if view, err := f.ViewRanked(ctx, "j"); err != nil || len(view.Ranking) != 1 || view.Version != 2 {
		t.Fatalf("the job is %+v, %v; want one place, and version 2", view, err)
	}
	testkit.Must(t, f.Order(ctx, f.record(), jobstore.Retraction(f.record(), jobstore.Event{Retracted: []ids.Key{first}})))
	f.checkLog(4)
	testkit.Must(t, f.Delete(ctx, f.record()))
}

func TestAnOvertakenAdvanceIsNotSaved(t *testing.T) {
	t.Parallel()
	for name, overtake := range map[string]func(f fixture, before func()){
		"by another worker": func(f fixture, _ func()) {
			f.redis.HSet(f.t.Context(), "ranq:job:{j}:record", "lease_until", 0)
			f.commit(f.begin(), jobstore.Change{Condition: running})
		},
		"by a user": func(f fixture, _ func()) {
			testkit.Must(f.t, f.Order(f.t.Context(), f.record(), jobstore.Order{Condition: jobstore.Condition{State: jobstore.Cancelled}}))
		},
		"by a failover that lost the answer that it read": func(_ fixture, before func()) { before() },
	} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, testkit.Redis(t))
			saved := testkit.DumpKeys(t, f.redis, "ranq:job:*")
			f.answer(first)
			advance := f.begin()
			overtake(f, func() { saved.Restore(t, f.redis) })
			if f.commit(advance, jobstore.Change{Condition: jobstore.Condition{State: jobstore.Done}, Snapshot: []byte("s")}) {
				t.Error("the advance was saved")
			}
			if record := f.record(); record.State == jobstore.Done || record.SnapshotSize > 0 {
				t.Errorf("the advance changed the job: %+v", record)
			}
		})
	}
}

func TestOneWorkerAdvancesAJobAtATime(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testkit.Redis(t))
	f.answer(first)
	advance := f.begin()
	// The lease is checked as stored, and then lengthened, so that it cannot lapse on a slow machine.
	const recordKey = "ranq:job:{j}:record"
	if until, err := f.redis.HGet(t.Context(), recordKey, "lease_until").Int64(); err != nil || until != advance.Now.Add(jobstore.AdvanceLease).UnixMilli() {
		t.Fatalf("an advance at %d has a lease until %d, %v", advance.Now.UnixMilli(), until, err)
	}
	testkit.Must(t, f.redis.HIncrBy(t.Context(), recordKey, "lease_until", time.Hour.Milliseconds()).Err())
	f.answer(second)
	if _, err := f.Begin(t.Context(), "j", 0); !errors.Is(err, jobstore.ErrIdle) {
		t.Fatalf("a second Begin gave %v; want ErrIdle", err)
	}
	f.commit(advance, jobstore.Change{Condition: running})
	if record := f.record(); !record.Behind() || record.Woken.IsZero() {
		t.Errorf("no task is queued for the answer that came during the advance: %+v", record)
	}
}

func TestAReopenedJobIsFoundThoughItsClientDies(t *testing.T) {
	t.Parallel()
	dead := false
	f := newFixture(t, testkit.Redis(t), scripts(func(run func() error, command redis.Cmder) error {
		if dead {
			return errors.New("the process has died")
		}
		err := run()
		dead = err == nil && strings.Contains(command.String(), "retracted")
		return err
	}))
	f.answer(first)
	f.commit(f.begin(), jobstore.Change{Condition: jobstore.Condition{State: jobstore.Done}})
	testkit.Must(t, f.Index(t.Context(), f.record()))
	f.redis.Del(t.Context(), alarms)
	_ = f.Order(t.Context(), f.record(), jobstore.Retraction(f.record(), jobstore.Event{Retracted: []ids.Key{first}}))
	if !dead || f.record().State != jobstore.Running {
		t.Fatal("the job was not reopened")
	}
	f.checkAlarm()
}

func TestAFullRedisTakesAnswersAndLetsJobsGo(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, "redis://"+testkit.RealRedis(t).Address), t.Context()
	testkit.Must(t, f.redis.ConfigSet(ctx, "maxmemory", "1").Err())

	other := draft
	other.Job = "k"
	if err := f.Create(ctx, other); err == nil || !strings.Contains(err.Error(), "maxmemory") {
		t.Errorf("Create gave %v; want Redis's refusal", err)
	}
	if f.answer(first).Logged != 1 {
		t.Error("the answer was not logged")
	}
	f.checkAlarm()
	testkit.Must(t, f.Order(ctx, f.record(), jobstore.Order{Condition: jobstore.Condition{State: jobstore.Cancelled}}))
	if view, err := f.ViewRanked(ctx, "j"); err != nil || view.State != jobstore.Cancelled {
		t.Errorf("the job is %+v, %v; want it cancelled", view, err)
	}
	testkit.Must(t, f.Delete(ctx, f.record()))
	visits, err := f.Claim(ctx, 10, 10)
	if err != nil || len(visits) != 1 || visits[0].Deleted == nil {
		t.Fatalf("the sweeper got %+v, %v; want the deleted job", visits, err)
	}
	testkit.Must(t, f.Finish(ctx, jobstore.Visited{Visit: visits[0], NextAlarm: jobstore.NoAlarm}))
	if left := testkit.DumpKeys(t, f.redis, "ranq:*"); len(left) != 1 {
		t.Errorf("%v is left; want only the oracle's name", left)
	}
}

func TestAResubmittedIDTakesNoOldAnswer(t *testing.T) {
	t.Parallel()
	f, ctx := newFixture(t, testkit.Redis(t)), t.Context()
	old := f.record()
	testkit.Must(t, f.Delete(ctx, old))
	testkit.Must(t, f.Create(ctx, draft))
	f.commit(f.begin(), jobstore.Change{Condition: running, Asked: questions(first)})
	if err := f.LogAnswers(ctx, arrival(old.Submission, first))[0].Err; !errors.Is(err, jobstore.ErrNotFound) {
		t.Errorf("the old job's answer gave %v; want ErrNotFound", err)
	}
	testkit.Must(t, f.Delete(ctx, old))
	f.checkLog(1)
	if count, err := f.Count(ctx, jobstore.Running); count != 1 || err != nil {
		t.Errorf("the index has %d jobs, %v, after the old one was deleted again; want 1", count, err)
	}
}

func questions(keys ...ids.Key) []jobstore.Question { return jobstore.Event{Asked: keys}.Questions() }

func TestOnlyAShortAdvanceBeginsWithItsAnswer(t *testing.T) {
	t.Parallel()
	for field, value := range map[string]string{"unserved": "", "control": "1", "trials": "1", "lease": "a dead worker's"} {
		f := newFixture(t, testkit.Redis(t))
		testkit.Must(t, f.redis.HSet(t.Context(), "ranq:job:{j}:record", field, value).Err())
		arrived := arrival(f.job, first)
		arrived.Begin = true
		receipt := f.LogAnswers(t.Context(), arrived)[0]
		if began, queued := receipt.Advance != nil, !f.record().Woken.IsZero(); receipt.Logged != 1 || began != (value == "") || queued == began {
			t.Errorf("with %s %q the receipt is %+v, and a task is queued: %t", field, value, receipt, queued)
		}
	}
}

func TestACommitThatRunsTwiceStillQueuesItsTask(t *testing.T) {
	t.Parallel()
	f := newFixture(t, testkit.Redis(t), twice)
	f.answer(first)
	advance := f.begin()
	f.answer(second)
	testkit.Must(t, f.redis.Del(t.Context(), alarms).Err())
	f.commit(advance, jobstore.Change{Condition: running})
	f.checkAlarm()
}
