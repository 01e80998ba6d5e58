package jobstore

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/core/trust"
	"github.com/ranq/ranq/internal/wire/ids"
)

// ARGV: mark, lease.
var renewScript = jobScript(`
if redis.call('HGET', record, 'lease') ~= ARGV[2] then return {'changed'} end
redis.call('HSET', record, 'lease_until', now + ` + millis(AdvanceLease) + `)
return {'ok'}
`)

// Renew extends the lease of a long advance.
func (s *Store) Renew(ctx context.Context, advance Advance) error {
	_, err := s.run(ctx, renewScript, advance.Job, advance.Mark, advance.lease)
	return err
}

// Snapshot reads a job's snapshot, which is empty if there is none.
func (s *Store) Snapshot(ctx context.Context, job string) ([]byte, error) {
	snapshot, err := s.redis.Get(ctx, s.key(job, partSnapshot)).Bytes()
	if err != nil && !errors.Is(err, redis.Nil) {
		return nil, fmt.Errorf("redis: %w", err)
	}
	return snapshot, nil
}

// Change is what an advance writes.
type Change struct {
	Condition
	// Stats, if nil, keeps the old.
	Stats *Stats
	// Asked are the new questions, and Round their round.
	Asked []Question
	Round int
	// Places are appended to the ranking, or become it if Replace is set.
	Places  []trust.Place
	Replace bool
	Settled int
	// Report, if nil, keeps the old.
	Report *trust.Report
	// Upgrade gives the job the SecondFormat.
	Upgrade bool
	// Snapshot, if any, covers the log as Begin found it.
	Snapshot []byte
}

// luaVersionCheck refuses an advance that another advance or a user has overtaken.
// The lease must stand too: it was written after all that the advance read, so
// if a failover has lost any of that, it has lost the lease.
const luaVersionCheck = `r[1] ~= ARGV[3] or r[2] ~= ARGV[4] or r[4] ~= ARGV[2]`

// ARGV: mark, lease, version, control, wakes seen, state, cause, reason, stats, settled, replace,
// places, snapshot, its position, event, report, upgrade, the trials as read, then each asked key and the start of its ticket.
// Returns whether it was saved, and wake(). A second run asks for the task again, since the first one's reply was lost.
var commitScript = jobScript(`
local r = redis.call('HMGET', record, 'version', 'control', 'committed', 'lease', 'state', 'wakes', 'trials')
if r[3] == ARGV[2] then return {'ok', '1', r[6] == ARGV[5] and '0' or '` + wakeNeeded + `'} end
if r[4] == ARGV[2] and r[7] and r[7] ~= ARGV[18] then redis.call('HDEL', record, 'trials') end
if ` + luaVersionCheck + ` then
  if r[4] == ARGV[2] then redis.call('HSET', record, 'lease', '', 'lease_until', '0') end
  return {'ok', '0', wake()}
end
redis.call('HSET', record, 'version', r[1] + 1, 'committed', ARGV[2], 'seen', ARGV[5], 'updated', now, 'lease', '', 'lease_until', '0',
  'state', ARGV[6], 'cause', ARGV[7], 'reason', ARGV[8], 'settled', ARGV[10], 'unserved', '')
if ARGV[16] ~= '' then redis.call('HSET', record, 'report', ARGV[16]) end
if ARGV[17] == '1' then redis.call('HSET', record, 'v', 2) end
countStop(r[5], ARGV[6])
if ARGV[6] ~= r[5] then redis.call('HSET', record, 'ended', now) end
if ARGV[9] ~= '' then redis.call('HSET', record, 'stats', ARGV[9]) end
if ARGV[11] == '1' then
  redis.call('SET', ranking, ARGV[12])
elseif ARGV[12] ~= '' then
  redis.call('APPEND', ranking, ARGV[12])
end
if ARGV[13] ~= '' then
  redis.call('SET', snapshot, ARGV[13])
  redis.call('HSET', record, 'snapshot_at', ARGV[14], 'snapshot_size', #ARGV[13])
end
if #ARGV > 18 then
  append(ARGV[15])
  local due = '"due":' .. (now + ` + millis(PublishGrace) + `) .. '}'
  for first = 19, #ARGV, 1000 do
    local tickets = {}
    for i = first, math.min(first + 999, #ARGV), 2 do
      tickets[#tickets + 1] = ARGV[i]
      tickets[#tickets + 1] = ARGV[i + 1] .. due
    end
    redis.call('HSET', open, unpack(tickets))
  end
end
return {'ok', '1', r[6] == ARGV[5] and '0' or wake()}
`)

// Step is an advance and what it writes.
type Step struct {
	Advance Advance
	Change  Change
}

// Saving says whether a step was saved, which it can be beside an error.
type Saving struct {
	Saved bool
	Err   error
}

// Commit saves each step unless it was overtaken, gives up its lease, and queues a task
// if its job has further news. All the steps together take one round trip.
func (s *Store) Commit(ctx context.Context, steps ...Step) []Saving {
	calls := make([]call, len(steps))
	for i, step := range steps {
		calls[i] = call{s.keys(step.Advance.Job), step.args()}
	}
	savings := make([]Saving, len(steps))
	var wakes wakeList
	for i, command := range s.runAll(ctx, commitScript, calls) {
		reply, err := outcome(command)
		savings[i] = Saving{err == nil && reply[0] == "1", err}
		if err == nil {
			wakes.add(steps[i].Advance.Job, reply[1], &savings[i].Err)
		}
	}
	wakes.queue(ctx, s)
	return savings
}

func (s Step) args() []any {
	advance, change := &s.Advance, &s.Change
	args := append(make([]any, 0, 18+2*len(change.Asked)),
		advance.Mark, advance.lease, advance.Version, advance.Control, advance.Wakes,
		change.State, change.Cause, change.Reason, change.Stats.encode(), change.Settled, change.Replace,
		formatPlaces(change.Places), change.Snapshot, advance.LogLength,
		Asking(change.Asked, change.Round).encode(), encodeReport(change.Report), change.Upgrade, advance.Trials,
	)
	for _, asked := range change.Asked {
		// The script knows the time, so it ends the ticket.
		start := "{"
		if asked.List != nil {
			start = strings.TrimSuffix(Ticket{List: asked.List}.encode(), `"due":0}`)
		}
		args = append(args, asked.Key.String(), start)
	}
	return args
}

// ARGV: mark, how many reasons to add.
var wakeScript = jobScript(`
redis.call('HINCRBY', record, 'wakes', ARGV[2])
return {'ok', wake()}
`)

// Rewake queues a task for a job that is behind, if the last one or its worker
// has gone silent. With news, the job is behind from now on. It sets no alarm.
func (s *Store) Rewake(ctx context.Context, submission ids.Submission, news bool) error {
	reply, err := s.run(ctx, wakeScript, submission.Job, submission.Mark, news)
	if err != nil || reply[0] != wakeNeeded {
		return err
	}
	return s.tasks.Push(ctx, submission.Job)
}
