// Package jobstore keeps jobs in Redis. Each change to a job is one script over
// keys with one hash tag, and is safe to run twice, since go-redis retries.
// Times come from Redis's clock, in milliseconds.
package jobstore

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"
	"golang.org/x/sync/errgroup"

	"github.com/ranq/ranq/internal/core/keys"
	"github.com/ranq/ranq/internal/core/tasks"
)

// The formats of a job's keys: the record, items, known comparisons, open
// questions and ranking. Log entries and snapshots carry their own.
//
// A job has the first format for as long as a worker that knows only that one
// would do it no harm. It has the second if it asks lists, has hints, a cap on
// its spending, an owner or a webhook, or once its judge has failed a check.
const (
	FirstFormat  = 1
	SecondFormat = 2
)

const (
	// WakeLife is how long a queued task is trusted to run. Until then, further
	// news for its job queues no other.
	WakeLife = 3 * time.Second
	// AdvanceLease is how long a silent worker keeps others off a job.
	AdvanceLease = 5 * time.Second
	// PublishGrace is how long a worker has to publish a question that it has
	// saved, before the sweeper looks for it.
	PublishGrace = 2 * time.Second
)

// Errors that scripts report.
var (
	ErrNotFound    = errors.New("no such job")
	ErrNewerFormat = errors.New("stored by a newer release of ranq; upgrade to open it")
	// ErrChanged reports a lost compare-and-set: read again and retry.
	ErrChanged = errors.New("the job changed meanwhile")
	// ErrDamaged marks stored data that cannot be read.
	ErrDamaged = errors.New("stored data is damaged")
)

// Store is one installation's jobs.
type Store struct {
	redis  redis.UniversalClient
	prefix string
	tasks  *tasks.Queue
}

// New uses the keys that start with prefix.
func New(client redis.UniversalClient, prefix string) *Store {
	return &Store{redis: client, prefix: prefix, tasks: tasks.New(client, prefix)}
}

// Tasks returns the queue on which the store asks for advances.
func (s *Store) Tasks() *tasks.Queue { return s.tasks }

// Keys returns the installation's keys and links for the API.
func (s *Store) Keys() *keys.Store { return keys.NewStore(s.redis, s.prefix) }

// wake queues a task if a script's wake() said so.
func (s *Store) wake(ctx context.Context, job, needed string) error {
	if needed != wakeNeeded {
		return nil
	}
	return s.wakeAll(ctx, []string{job})
}

// wakeAll queues a task for each job. Their alarms go first, and bring the
// sweeper if a task is refused or lost, or its worker is.
func (s *Store) wakeAll(ctx context.Context, jobs []string) error {
	if err := s.AlarmAll(ctx, jobs, WakeLife); err != nil {
		return err
	}
	var pushes errgroup.Group
	pushes.SetLimit(pushesAtOnce)
	for _, job := range jobs {
		pushes.Go(func() error { return s.tasks.Push(ctx, job) })
	}
	_ = pushes.Wait()
	return nil
}

// pushesAtOnce bounds the tasks being queued, since asynq takes one at a time.
const pushesAtOnce = 8

// wakeNeeded is what wake() returns if the caller must queue a task. It does not
// if an earlier caller was told to, or an advance is running.
const wakeNeeded = "1"

// The parts of a job, each a key.
const (
	partRecord   = "record"   // hash: see Record
	partLog      = "log"      // list of events
	partOpen     = "open"     // hash: question key to Ticket
	partRanking  = "ranking"  // string: see Place
	partSnapshot = "snapshot" // string
	partItems    = "items"    // hash: index to JSON
	partKnown    = "known"    // string: see Known
)

func (s *Store) key(job, part string) string { return s.prefix + ":job:{" + job + "}:" + part }

// keys lists a job's keys in the order in which jobScript names them.
func (s *Store) keys(job string) []string {
	parts := [...]string{partRecord, partLog, partOpen, partRanking, partSnapshot, partItems, partKnown}
	for i, part := range parts {
		parts[i] = s.key(job, part)
	}
	return parts[:]
}

// indexKey names a key that spans jobs. They share a hash tag of their own.
func (s *Store) indexKey(part string) string { return s.prefix + ":{" + s.prefix + ".index}:" + part }

const luaNow = `
local clock = redis.call('TIME')
local now = clock[1] * 1000 + math.floor(clock[2] / 1000)
`

// luaEvenIfFull lets a script write to a Redis that is at its maxmemory, which
// refuses only a script's first write, and never a removal. It is for scripts
// that free memory or stop spending, and add little.
// removal is the command that removes a member of KEYS[1].
func luaEvenIfFull(removal string) string { return `redis.call('` + removal + `', KEYS[1], '')` }

// luaWake gives scripts wake(), which says whether the job needs a task, and
// append(), which logs an event in the job's format.
var luaWake = `
local function wake()
  local r = redis.call('HMGET', record, 'wakes', 'seen', 'woken', 'lease_until')
  if r[1] == r[2] or r[3] + ` + millis(WakeLife) + ` > now or r[4] + 0 > now then return '0' end
  redis.call('HSET', record, 'woken', now)
  return '` + wakeNeeded + `'
end
local function append(event) redis.call('RPUSH', log, head[1] .. ' ' .. now .. ' ' .. event) end
`

// luaFormatCheck ends a script whose head[1] is the format of a later release.
const luaFormatCheck = `if head[1] ~= '1' and head[1] ~= '2' then return {'newer'} end`

// jobScript wraps a script on one job. ARGV[1] is the submission's mark, or
// empty for whichever is stored. The body runs only if that job exists in a
// known format, and returns a list of strings that starts with an outcome.
func jobScript(body string) *redis.Script {
	return redis.NewScript(`
local record, log, open, ranking, snapshot = KEYS[1], KEYS[2], KEYS[3], KEYS[4], KEYS[5]
local head = redis.call('HMGET', record, 'v', 'mark')
if not head[1] then return {'missing'} end
` + luaFormatCheck + `
if ARGV[1] ~= '' and ARGV[1] ~= head[2] then return {'missing'} end
` + luaNow + luaWake + luaCountStop + body)
}

// run runs a jobScript, and returns what follows an outcome of "ok".
func (s *Store) run(ctx context.Context, script *redis.Script, job string, args ...any) ([]string, error) {
	return outcome(script.Run(ctx, s.redis, s.keys(job), args...))
}

// call is one run of a script among many.
type call struct {
	keys []string
	args []any
}

// runAll runs a script for many jobs in one round trip. They are separate runs,
// so that the jobs may lie on different nodes of a Cluster, and fail one by one.
func (s *Store) runAll(ctx context.Context, script *redis.Script, calls []call) []*redis.Cmd {
	commands := make([]*redis.Cmd, len(calls))
	if len(calls) > 1 {
		pipe := s.redis.Pipeline()
		for i, call := range calls {
			commands[i] = script.EvalSha(ctx, pipe, call.keys, call.args...)
		}
		if _, err := pipe.Exec(ctx); err != nil {
			for _, command := range commands {
				if command.Err() == nil && command.Val() == nil {
					command.SetErr(err) // It was never sent.
				}
			}
		}
	}
	for i, call := range calls {
		if commands[i] == nil || redis.HasErrorPrefix(commands[i].Err(), "NOSCRIPT") {
			commands[i] = script.Run(ctx, s.redis, call.keys, call.args...)
		}
	}
	return commands
}

func outcome(command *redis.Cmd) ([]string, error) {
	reply, err := command.StringSlice()
	if err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	switch reply[0] {
	case "missing":
		return nil, ErrNotFound
	case "newer":
		return nil, ErrNewerFormat
	case "changed":
		return nil, ErrChanged
	}
	return reply[1:], nil
}

func millis(d time.Duration) string { return strconv.FormatInt(d.Milliseconds(), 10) }

func number(text string) int {
	value, _ := strconv.Atoi(text)
	return value
}

// instant reads milliseconds since 1970; zero is no time.
func instant(text string) time.Time {
	value, _ := strconv.ParseInt(text, 10, 64)
	if value == 0 {
		return time.Time{}
	}
	return time.UnixMilli(value).UTC()
}
