package jobstore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
)

// ErrTooManyJobs reports an owner that has as many running jobs as it may.
var ErrTooManyJobs = errors.New("too many running jobs")

// startGrace is how long a job that was admitted counts as running, if its process dies before starting it.
const startGrace = time.Minute

// ownedKey is a sorted set of an owner's jobs, by creation in microseconds.
func (s *Store) ownedKey(owner string) string { return s.indexKey("owner:" + owner) }

// admittedKey is a sorted set of an owner's jobs that may be running. A score is the time
// of the admission while the job is being started, and a negative one after that.
func (s *Store) admittedKey(owner string) string { return s.indexKey("admitted:" + owner) }

func (s *Store) indexOwned(ctx context.Context, owner, job string, created time.Time) error {
	if owner == "" {
		return nil
	}
	return redisError(indexOwnedScript.Run(ctx, s.redis, []string{s.ownedKey(owner)}, created.UnixMicro(), job).Err())
}

// KEYS: an owner's jobs. ARGV: creation, job. Cancelling comes this way, so it works on a full Redis.
var indexOwnedScript = redis.NewScript(luaEvenIfFull("ZREM") + ` return redis.call('ZADD', KEYS[1], 'NX', ARGV[1], ARGV[2])`)

func (s *Store) unindexOwned(ctx context.Context, owner, job string) error {
	if owner == "" {
		return nil
	}
	return redisError(errors.Join(s.redis.ZRem(ctx, s.ownedKey(owner), job).Err(), s.redis.ZRem(ctx, s.admittedKey(owner), job).Err()))
}

// ListOwned is List for one owner's jobs, in every state.
func (s *Store) ListOwned(ctx context.Context, owner, cursor string, limit int) (jobs []string, next string, err error) {
	return s.list(ctx, s.ownedKey(owner), cursor, limit)
}

// KEYS: the admitted jobs. ARGV: job, the limit or 0, then each stopped job and its score as it was seen.
var admitScript = redis.NewScript(luaNow + `
for i = 3, #ARGV, 2 do
  if tonumber(redis.call('ZSCORE', KEYS[1], ARGV[i]) or '0') == tonumber(ARGV[i + 1]) then redis.call('ZREM', KEYS[1], ARGV[i]) end
end
if ARGV[2] ~= '0' and not redis.call('ZSCORE', KEYS[1], ARGV[1]) and redis.call('ZCARD', KEYS[1]) >= ARGV[2] + 0 then return 0 end
redis.call('ZADD', KEYS[1], now, ARGV[1])
return 1
`)

// Admit calls start, which may set an owner's job running, unless that could make more
// than limit of them run. The limit holds across processes; 0 is none.
func (s *Store) Admit(ctx context.Context, owner, job string, limit int, start func() error) error {
	key, args := s.admittedKey(owner), []any{job, limit}
	if limit > 0 {
		stopped, err := s.stoppedAmong(ctx, key)
		if err != nil {
			return err
		}
		args = append(args, stopped...)
	}
	admitted, err := admitScript.Run(ctx, s.redis, []string{key}, args...).Bool()
	if err != nil {
		return redisError(err)
	} else if !admitted {
		return ErrTooManyJobs
	}
	startErr := start()
	// If this fails, the job only counts as running until startGrace has passed.
	ctx = context.WithoutCancel(ctx)
	if _, err := s.Record(ctx, job); errors.Is(err, ErrNotFound) {
		s.redis.ZRem(ctx, key, job)
	} else {
		s.redis.ZAdd(ctx, key, redis.Z{Score: float64(-time.Now().UnixMilli()), Member: job})
	}
	return startErr
}

// stoppedAmong returns each admitted job that is neither running nor being started, and its score.
func (s *Store) stoppedAmong(ctx context.Context, key string) (stopped []any, err error) {
	entries, err := s.redis.ZRangeByScoreWithScores(ctx, key,
		&redis.ZRangeBy{Min: "-inf", Max: fmt.Sprint(time.Now().Add(-startGrace).UnixMilli())}).Result()
	if err != nil {
		return nil, redisError(err)
	}
	pipe, states := s.redis.Pipeline(), make([]*redis.StringCmd, len(entries))
	for i, entry := range entries {
		states[i] = pipe.HGet(ctx, s.key(fmt.Sprint(entry.Member), partRecord), "state")
	}
	_, _ = pipe.Exec(ctx) // Each command has its own error.
	for i, entry := range entries {
		state, err := states[i].Result()
		if err != nil && !errors.Is(err, redis.Nil) {
			return nil, redisError(err)
		}
		if state != Running {
			stopped = append(stopped, entry.Member, int64(entry.Score))
		}
	}
	return stopped, nil
}

func redisError(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("redis: %w", err)
}
