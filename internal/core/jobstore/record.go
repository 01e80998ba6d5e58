package jobstore

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/wire/ids"
)

// The states of a job.
const (
	Running   = "running"
	Paused    = "paused"
	Done      = "done"
	Failed    = "failed"
	Cancelled = "cancelled"
)

// The causes for which a job pauses or fails. Package scheduler explains them.
const (
	CauseBudget      = "budget"
	CauseJudge       = "judge"
	CauseDeadline    = "deadline"
	CauseDamage      = "damage"
	CauseUnmetered   = "unmetered"
	CauseInterrupted = "interrupted"
	CauseCrash       = "crash"
)

// States lists every state.
var States = [...]string{Running, Paused, Done, Failed, Cancelled}

// Condition is a job's state, and why.
type Condition struct{ State, Cause, Reason string }

// Finished reports a state that no answer can change.
func (s Condition) Finished() bool { return s.State != Running && s.State != Paused }

// Limits are what a job may spend. Each is 0 for no limit.
type Limits struct {
	// Budget is the most questions to ask.
	Budget int
	// Carried is the part of Budget that only makes room for what earlier runs of a command asked.
	Carried int
	// MaxCost and MaxTokens cap the usage that judges report.
	MaxCost   float64
	MaxTokens int64
}

// Aim is the budget that the user named, which robust sets out to spend.
func (l Limits) Aim() int { return max(l.Budget-l.Carried, 0) }

// Capped reports a cap on usage, which needs the SecondFormat.
func (l Limits) Capped() bool { return l.MaxCost > 0 || l.MaxTokens > 0 }

// Record is the small, changing part of a job.
type Record struct {
	ids.Submission
	Condition
	Oracle string
	Limits
	Created, Deadline time.Time
	// Updated is the last change, and Ended when the job last left the running and paused states.
	// Each is zero if it cannot be read.
	Updated, Ended time.Time
	// Version counts advances, and Control the changes that users and judges'
	// errors made. An advance commits only if neither has moved.
	Version, Control int
	// Wakes counts the reasons to advance, and Seen how many of them advances have met.
	Wakes, Seen int
	// Woken is when a task was queued that has not started yet.
	Woken time.Time
	// Settled counts the ranking's places that are final.
	Settled int
	// SnapshotAt is the length of the log that the snapshot covers.
	SnapshotAt, SnapshotSize int
	// Unserved is the kind of question that the sweeper last found no judge for, if any.
	Unserved string
	// Owner is the name of the submit key whose job it is, if any, and OwnID the id by which that knows it.
	Owner, OwnID string
	// Webhook is a URL, or empty. For a job with one, Stops counts the changes of
	// state that it is to be told of, and StopsQueued is the last that has its task.
	Webhook            string
	Stops, StopsQueued int
	// Damage names a limit or deadline that cannot be read, if any.
	Damage string
}

// Behind reports news that no advance has met.
func (r Record) Behind() bool { return r.Wakes != r.Seen }

// Overdue reports that an unfinished job has passed its deadline.
func (r Record) Overdue(now time.Time) bool {
	return !r.Finished() && !r.Deadline.IsZero() && !now.Before(r.Deadline)
}

// Doomed reports a job that its next advance will fail. A full Redis holds that
// advance back, so the job's spending must stop without it.
func (r Record) Doomed(now time.Time) bool {
	return r.Overdue(now) || (r.State == Running && r.Damage != "")
}

var recordFields = []string{
	"mark", "state", "cause", "reason", "oracle", "budget", "created", "updated", "deadline", "ended",
	"version", "control", "wakes", "seen", "woken", "settled", "snapshot_at", "snapshot_size",
	"max_cost", "max_tokens", "unserved", "owner", "own_id", "webhook", "stops", "stops_queued", "carried",
}

// luaAddRecord adds the time and the record to a script's reply, and luaReply starts one with them.
var (
	luaAddRecord = `
reply[#reply + 1] = tostring(now)
for _, value in ipairs(redis.call('HMGET', record, '` + strings.Join(recordFields, "', '") + `')) do
  reply[#reply + 1] = value or ''
end
`
	luaReply = `local reply = {'ok'}` + luaAddRecord
)

// parseReply splits what luaAddRecord wrote from the rest.
func parseReply(job string, reply []string) (record Record, now time.Time, rest []string) {
	return parseRecord(job, reply[1:]), instant(reply[0]), reply[1+len(recordFields):]
}

func parseRecord(job string, values []string) Record {
	created, _ := strconv.ParseInt(values[6], 10, 64)
	limits, damage := parseLimits(values[5], values[18], values[19])
	carried, carriedDamage := parseAmount("carried", cmp.Or(values[26], "0"))
	deadline, deadlineDamage := parseDeadline(values[8])
	limits.Carried, damage = int(carried), cmp.Or(damage, carriedDamage, deadlineDamage)
	return Record{
		Limits: limits, Damage: damage, Unserved: values[20],
		Owner: values[21], OwnID: values[22], Webhook: values[23], Stops: number(values[24]), StopsQueued: number(values[25]),
		Submission: ids.Submission{Job: job, Mark: values[0]},
		Condition:  Condition{values[1], values[2], values[3]},
		Oracle:     values[4],
		Created:    time.UnixMicro(created).UTC(),
		Updated:    stamp(values[7]), Deadline: deadline, Ended: stamp(values[9]),
		Version: number(values[10]), Control: number(values[11]),
		Wakes: number(values[12]), Seen: number(values[13]), Woken: instant(values[14]),
		Settled: number(values[15]), SnapshotAt: number(values[16]), SnapshotSize: number(values[17]),
	}
}

// parseLimits never takes a damaged limit as none, which would let a job spend without end.
func parseLimits(budget, cost, tokens string) (limits Limits, damage string) {
	var err error
	if limits.Budget, err = strconv.Atoi(budget); err != nil || limits.Budget < 0 {
		return Limits{}, "budget"
	}
	if limits.MaxCost, err = strconv.ParseFloat(cmp.Or(cost, "0"), 64); err != nil || !(limits.MaxCost >= 0 && limits.MaxCost <= MaxUsage) {
		return Limits{}, "max_cost"
	}
	if limits.MaxTokens, damage = parseAmount("max_tokens", cmp.Or(tokens, "0")); damage != "" {
		return Limits{}, damage
	}
	return limits, ""
}

// parseAmount reads a field that is 0 or more, or else names it as damaged.
func parseAmount(field, text string) (amount int64, damage string) {
	amount, err := strconv.ParseInt(text, 10, 64)
	if err != nil || amount < 0 {
		return 0, field
	}
	return amount, ""
}

func parseDeadline(text string) (deadline time.Time, damage string) {
	if _, damage = parseAmount("deadline", text); damage != "" {
		return time.Time{}, damage
	}
	return instant(text), ""
}

// stamp reads a time that Redis's clock gave. One that has lost or gained a digit is no time.
func stamp(text string) time.Time {
	const digits = 13 // from 2001 to 2286
	if len(text) != digits || text[0] < '1' {
		return time.Time{}
	}
	return instant(text)
}

// Record reads a job's record. It is the cheapest way to see a change.
func (s *Store) Record(ctx context.Context, job string) (Record, error) {
	values, err := fields(s.redis.HMGet(ctx, s.key(job, partRecord), append([]string{"v"}, recordFields...)...))
	if err != nil {
		return Record{}, err
	}
	return parseRecord(job, values), nil
}

// fields reads an HMGET of a record that asked for "v" first, and drops that.
func fields(command *redis.SliceCmd) ([]string, error) {
	reply, err := command.Result()
	if err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	values := make([]string, len(reply))
	for i, value := range reply {
		values[i], _ = value.(string)
	}
	switch values[0] {
	case strconv.Itoa(FirstFormat), strconv.Itoa(SecondFormat):
		return values[1:], nil
	case "":
		return nil, ErrNotFound
	}
	return nil, ErrNewerFormat
}

// MayBeUnfinished is false only if a job is known to have finished, or to be gone.
func (s *Store) MayBeUnfinished(ctx context.Context, job ids.Submission) bool {
	record, err := s.Record(ctx, job.Job)
	if err != nil {
		return !errors.Is(err, ErrNotFound)
	}
	return record.Mark == job.Mark && !record.Finished()
}
