package jobstore

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/redis/go-redis/v9"
)

// The index is sorted sets of job ids. It is derived from the jobs, can lag
// behind them, and is mended by the sweeper.
const (
	indexJobs   = "jobs"   // every job, by creation in microseconds; "jobs:<state>" holds those in one state
	indexAlarms = "alarms" // jobs, deleted ones too, that need the sweeper, by when
	indexClaims = "claims" // alarms that a sweeper has taken, by when another may
	indexPatrol = "patrol" // unfinished jobs, by their next routine check
	// indexOracles holds the names of oracles, by when a job last used them.
	indexOracles = "oracles"
)

// oracleMemory is how long an unused oracle stays in the index.
const oracleMemory = 24 * time.Hour

// indexScript wraps a script on the index. KEYS[6] onwards are the States' sets.
func indexScript(body string) *redis.Script {
	return redis.NewScript(`local jobs, alarms, claims, patrol, oracles = KEYS[1], KEYS[2], KEYS[3], KEYS[4], KEYS[5]` +
		luaNow + luaEvenIfFull("ZREM") + body)
}

func (s *Store) runIndex(ctx context.Context, script *redis.Script, args ...any) ([]string, error) {
	keys := []string{
		s.indexKey(indexJobs), s.indexKey(indexAlarms), s.indexKey(indexClaims), s.indexKey(indexPatrol), s.indexKey(indexOracles),
	}
	for _, state := range States {
		keys = append(keys, s.stateKey(state))
	}
	return outcome(script.Run(ctx, s.redis, keys, args...))
}

func (s *Store) stateKey(state string) string {
	if state == "" {
		return s.indexKey(indexJobs)
	}
	return s.indexKey(indexJobs + ":" + state)
}

// ARGV: job, creation, oracle.
var enrolScript = indexScript(`
redis.call('ZADD', oracles, now, ARGV[3])
redis.call('ZREMRANGEBYSCORE', oracles, '-inf', now - ` + millis(oracleMemory) + `)
if redis.call('ZADD', jobs, 'NX', ARGV[2], ARGV[1]) == 1 then
  redis.call('ZADD', KEYS[6], ARGV[2], ARGV[1])
  redis.call('ZADD', patrol, now + ` + millis(PatrolPause) + `, ARGV[1])
end
redis.call('ZADD', alarms, 'LT', now + ` + millis(WakeLife) + `, ARGV[1] .. '` + firstAlarm + `')
return {'ok'}
`)

func (s *Store) enrol(ctx context.Context, job, oracle string, created time.Time) error {
	_, err := s.runIndex(ctx, enrolScript, job, created.UnixMicro(), oracle)
	return err
}

// ARGV: job, creation, the key of its state, whether it is finished, oracle. Returns whether it was absent.
var placeScript = indexScript(`
local added = redis.call('ZADD', jobs, ARGV[2], ARGV[1])
for i = 6, #KEYS do
  if KEYS[i] == ARGV[3] then redis.call('ZADD', KEYS[i], ARGV[2], ARGV[1]) else redis.call('ZREM', KEYS[i], ARGV[1]) end
end
if ARGV[4] == '1' then
  redis.call('ZREM', patrol, ARGV[1])
else
  redis.call('ZADD', oracles, now, ARGV[5])
  redis.call('ZADD', patrol, 'NX', now + ` + millis(PatrolPause) + `, ARGV[1])
end
return {'ok', added .. ''}
`)

// Index files a job under its state.
func (s *Store) Index(ctx context.Context, record Record) error {
	if err := s.indexOwned(ctx, record.Owner, record.Job, record.Created); err != nil {
		return err
	}
	reply, err := s.runIndex(ctx, placeScript, record.Job, record.Created.UnixMicro(), s.stateKey(record.State), record.Finished(), record.Oracle)
	if err != nil || reply[0] == "0" {
		return err
	}
	// It was absent: lost from the index, or deleted since record was read.
	if _, err := s.Record(ctx, record.Job); errors.Is(err, ErrNotFound) {
		return errors.Join(s.Unindex(ctx, record.Job), s.unindexOwned(ctx, record.Owner, record.Job))
	}
	return nil
}

// ARGV: job.
var unindexScript = indexScript(`
for _, key in ipairs(KEYS) do
  if key ~= oracles then redis.call('ZREM', key, ARGV[1], ARGV[1] .. '` + firstAlarm + `') end
end
return {'ok'}
`)

// Unindex removes a job that is gone from the index.
func (s *Store) Unindex(ctx context.Context, job string) error {
	if _, err := s.runIndex(ctx, unindexScript, job); err != nil {
		return err
	}
	// The id may have been submitted again just before its entries were removed.
	record, err := s.Record(ctx, job)
	if err != nil {
		if errors.Is(err, ErrNotFound) {
			return nil
		}
		return err
	}
	return s.enrol(ctx, job, record.Oracle, record.Created)
}

// Enrolled returns when a job was put in the index, or the zero time.
func (s *Store) Enrolled(ctx context.Context, job string) (time.Time, error) {
	created, err := s.redis.ZScore(ctx, s.indexKey(indexJobs), job).Result()
	if errors.Is(err, redis.Nil) {
		return time.Time{}, nil
	} else if err != nil {
		return time.Time{}, fmt.Errorf("redis: %w", err)
	}
	return time.UnixMicro(int64(created)), nil
}

// Count returns how many jobs are in a state.
func (s *Store) Count(ctx context.Context, state string) (int, error) {
	count, err := s.redis.ZCard(ctx, s.stateKey(state)).Result()
	if err != nil {
		return 0, fmt.Errorf("redis: %w", err)
	}
	return int(count), nil
}

// Oracles lists the oracles that jobs have used lately.
func (s *Store) Oracles(ctx context.Context) ([]string, error) {
	oracles, err := s.redis.ZRange(ctx, s.indexKey(indexOracles), 0, -1).Result()
	if err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	return oracles, nil
}

// DropIndex removes the index and the task queue, of a prefix that will not be used again.
func (s *Store) DropIndex(ctx context.Context) error {
	_, err := s.runIndex(ctx, dropScript)
	return errors.Join(err, s.tasks.Remove(ctx))
}

var dropScript = indexScript(`
redis.call('DEL', unpack(KEYS))
return {'ok'}
`)

// ErrBadCursor reports a cursor that List did not make.
var ErrBadCursor = errors.New("the cursor is not from a list of jobs")

// List returns up to limit job ids after a cursor, newest first, and the next
// cursor if there are more. An empty state lists all.
func (s *Store) List(ctx context.Context, state, cursor string, limit int) (jobs []string, next string, err error) {
	return s.list(ctx, s.stateKey(state), cursor, limit)
}

// CursorAfter returns the cursor that follows a job in ListOwned, or with no owner in List.
func (s *Store) CursorAfter(ctx context.Context, owner, state string, job Record) (string, error) {
	key := s.stateKey(state)
	if owner != "" {
		key = s.ownedKey(owner)
	}
	created, err := s.redis.ZScore(ctx, key, job.Job).Result()
	if errors.Is(err, redis.Nil) {
		created, err = float64(job.Created.UnixMicro()), nil
	}
	return cursorOf(int64(created), job.Job), redisError(err)
}

// cursorOf names a job's place in a list by the microsecond of its creation, and its id.
func cursorOf(created int64, job string) string { return strconv.FormatInt(created, 10) + "." + job }

func parseCursor(cursor string) (created int64, job string, err error) {
	text, job, _ := strings.Cut(cursor, ".")
	micros, err := strconv.ParseUint(text, 10, 63)
	if err != nil || job == "" {
		return 0, "", ErrBadCursor
	}
	return int64(micros), job, nil
}

func (s *Store) list(ctx context.Context, key, cursor string, limit int) (jobs []string, next string, err error) {
	newest, lastCreated, lastJob, ties := "+inf", int64(-1), "", int64(0)
	if cursor != "" {
		if lastCreated, lastJob, err = parseCursor(cursor); err != nil {
			return nil, "", err
		}
		newest = strconv.FormatInt(lastCreated, 10)
		if ties, err = s.redis.ZCount(ctx, key, newest, newest).Result(); err != nil {
			return nil, "", fmt.Errorf("redis: %w", err)
		}
	}
	entries, err := s.redis.ZRevRangeByScoreWithScores(ctx, key,
		&redis.ZRangeBy{Min: "-inf", Max: newest, Count: int64(limit) + ties + 1}).Result()
	if err != nil {
		return nil, "", fmt.Errorf("redis: %w", err)
	}
	for _, entry := range entries {
		job, _ := entry.Member.(string)
		created := int64(entry.Score)
		if created == lastCreated && job >= lastJob {
			continue
		}
		if len(jobs) == limit {
			return jobs, next, nil
		}
		jobs, next = append(jobs, job), cursorOf(created, job)
	}
	return jobs, "", nil
}
