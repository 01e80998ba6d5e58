package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/wire/ids"
)

// ErrOtherSpec reports that a job's id is taken by a different job.
var ErrOtherSpec = errors.New("a job with this id has another spec")

const (
	// stagingLife is how long the items of a submit that died stay in Redis.
	stagingLife = time.Hour
	// chunkBytes and chunkItems keep one command short enough not to stall Redis.
	chunkBytes = 4 << 20
	chunkItems = 2000
)

// Draft is a job to be created.
type Draft struct {
	Job string
	// Digest stands for the whole spec, to tell a repeat from a conflict.
	Digest string
	Oracle string
	// Owner, OwnID and Webhook are as in Record.
	Owner, OwnID, Webhook string
	Limits
	Deadline time.Time
	Settings Settings
	// Items holds each item's JSON, and Rows that of each Row, if the job has any.
	Items, Rows [][]byte
	Known       Known
}

func (d Draft) format() int {
	if d.Settings.ListSize > 0 || d.Capped() || len(d.Known.Lists)+len(d.Known.Hints) > 0 || d.Owner != "" || d.Webhook != "" || d.Settings.HideIDs {
		return SecondFormat
	}
	return FirstFormat
}

// KEYS: record, staged items, items, known. ARGV: mark, digest, known, then the
// record's other fields and values. Returns whether the stored job is this submission.
var createScript = redis.NewScript(luaNow + `
local head = redis.call('HMGET', KEYS[1], 'v', 'mark', 'digest')
if head[1] then
  redis.call('DEL', KEYS[2])
  ` + luaFormatCheck + `
  if head[3] ~= ARGV[2] then return {'ok', 'conflict'} end
  return {'ok', head[2] == ARGV[1] and 'created' or 'repeat'}
end
if redis.call('EXISTS', KEYS[2]) == 0 then return {'changed'} end
redis.call('SET', KEYS[4], ARGV[3])
redis.call('RENAME', KEYS[2], KEYS[3])
redis.call('PERSIST', KEYS[3])
redis.call('HSET', KEYS[1], 'mark', ARGV[1], 'digest', ARGV[2], 'state', 'running',
  'updated', now, 'version', 0, 'control', 0, 'wakes', 1, 'seen', 0, 'woken', now, 'lease_until', 0, unpack(ARGV, 4))
return {'ok', 'created'}
`)

// Create stores a running job and queues its first task, unless the same job is there.
func (s *Store) Create(ctx context.Context, draft Draft) (err error) {
	settings, err := json.Marshal(draft.Settings)
	if err != nil {
		return err
	}
	known, err := json.Marshal(draft.Known)
	if err != nil {
		return err
	}
	mark, now := ids.Random(10), time.Now()
	staged := s.key(draft.Job, "staged:"+mark)
	defer func() {
		if err != nil {
			s.redis.Unlink(context.WithoutCancel(ctx), staged) // It expires if this fails too.
		}
	}()
	if err := s.stage(ctx, staged, draft.Items, draft.Rows); err != nil {
		return err
	}
	// On Cluster the index and the job cannot be one write. The index goes
	// first, so that no job exists that the sweeper cannot find.
	if err := s.enrol(ctx, draft.Job, draft.Oracle, now); err != nil {
		return err
	}
	if err := s.indexOwned(ctx, draft.Owner, draft.Job, now); err != nil {
		return err
	}
	deadline := int64(0)
	if !draft.Deadline.IsZero() {
		deadline = max(1, draft.Deadline.UnixMilli())
	}
	keys := []string{s.key(draft.Job, partRecord), staged, s.key(draft.Job, partItems), s.key(draft.Job, partKnown)}
	args := []any{
		mark, draft.Digest, known,
		"v", draft.format(), "max_cost", draft.MaxCost, "max_tokens", draft.MaxTokens,
		"settings", settings, "oracle", draft.Oracle, "budget", draft.Budget, "created", now.UnixMicro(),
		"deadline", deadline, "stats", (&Stats{Items: len(draft.Items), Reused: len(draft.Known.Prior) + len(draft.Known.Lists)}).encode(),
	}
	if draft.Owner != "" {
		args = append(args, "owner", draft.Owner, "own_id", draft.OwnID)
	}
	if draft.Webhook != "" {
		args = append(args, "webhook", draft.Webhook)
	}
	reply, err := outcome(createScript.Run(ctx, s.redis, keys, args...))
	if err != nil {
		return err
	}
	if reply[0] == "conflict" {
		return ErrOtherSpec
	}
	if reply[0] == "created" {
		// The job stands even if this fails: its alarm brings the sweeper.
		_ = s.tasks.Push(ctx, draft.Job)
	}
	return nil
}

// stage writes the items and any rows under a key that expires, a chunk at a time.
func (s *Store) stage(ctx context.Context, key string, items, rows [][]byte) error {
	for next := 0; next < len(items); {
		var chunk []any
		for size := 0; next < len(items) && size < chunkBytes && len(chunk) < 2*chunkItems; next++ {
			chunk = append(chunk, next, items[next])
			size += len(items[next])
			if rows != nil {
				chunk = append(chunk, rowPrefix+strconv.Itoa(next), rows[next])
				size += len(rows[next])
			}
		}
		pipe := s.redis.Pipeline()
		pipe.HSet(ctx, key, chunk...)
		pipe.Expire(ctx, key, stagingLife)
		if _, err := pipe.Exec(ctx); err != nil {
			return fmt.Errorf("redis: %w", err)
		}
	}
	// A failover between two chunks can drop the earlier ones.
	if count, err := s.redis.HLen(ctx, key).Result(); err != nil {
		return fmt.Errorf("redis: %w", err)
	} else if int(count) != len(items)+len(rows) {
		return fmt.Errorf("redis kept %d of %d items and rows; submit the job again", count, len(items)+len(rows))
	}
	return nil
}
