package jobstore

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/ranq/ranq/internal/wire/ids"
)

// Order is a user's change to a job.
type Order struct {
	Condition
	Limits
	// Event, if any, is a retraction to log. Its Asked questions open with Ticket.
	Event  *Event
	Ticket Ticket
}

// ARGV: mark, the control and state expected, state, cause, reason, budget, event, ticket, a random name
// for this order, the two caps, whether there is one, the carried budget, then asked keys.
// A job that will replan loses its ranking, which the next advance writes afresh.
var orderScript = jobScript(luaEvenIfFull("HDEL") + `
local r = redis.call('HMGET', record, 'control', 'state', 'ordered')
if r[3] == ARGV[10] then return {'ok', wake()} end
if r[1] ~= ARGV[2] or r[2] ~= ARGV[3] then return {'changed'} end
redis.call('HSET', record, 'control', r[1] + 1, 'state', ARGV[4], 'cause', ARGV[5], 'reason', ARGV[6],
  'budget', ARGV[7], 'updated', now, 'ordered', ARGV[10], 'max_cost', ARGV[11], 'max_tokens', ARGV[12],
  'carried', ARGV[14], 'unserved', '')
if ARGV[13] == '1' then redis.call('HSET', record, 'v', 2) end
redis.call('HINCRBY', record, 'wakes', 1)
countStop(r[2], ARGV[4])
if ARGV[4] == 'running' then redis.call('HDEL', record, 'trials') end
if ARGV[4] ~= r[2] then redis.call('HSET', record, 'ended', now) end
if ARGV[8] ~= '' or (ARGV[4] == 'running' and r[2] ~= 'running') then
  redis.call('DEL', ranking)
  redis.call('HDEL', record, 'report')
  redis.call('HSET', record, 'settled', 0)
end
if ARGV[8] ~= '' then append(ARGV[8]) end
for i = 15, #ARGV do redis.call('HSET', open, ARGV[i], ARGV[9]) end
return {'ok', wake()}
`)

// Order changes a job that still stands as seen, or reports ErrChanged.
func (s *Store) Order(ctx context.Context, seen Record, order Order) error {
	if seen.Damage != "" && !order.Finished() {
		return fmt.Errorf("%w: its %s", ErrDamaged, seen.Damage)
	}
	event, asked := "", []ids.Key(nil)
	if order.Event != nil {
		event, asked = order.Event.encode(), order.Event.Asked
	}
	args := []any{
		seen.Mark, seen.Control, seen.State, order.State, order.Cause, order.Reason, order.Budget,
		event, order.Ticket.encode(), ids.Random(16), order.MaxCost, order.MaxTokens, order.Capped(), order.Carried,
	}
	for _, key := range asked {
		args = append(args, key.String())
	}
	// No patrol visits a finished job, so one that reopens needs the alarm even if this process dies.
	if err := s.Alarm(ctx, seen.Job, WakeLife); err != nil {
		return err
	}
	reply, err := s.run(ctx, orderScript, seen.Job, args...)
	if err != nil {
		return err
	}
	seen.Condition = order.Condition
	// The alarm brings the sweeper, which publishes what a resumed job has open.
	return errors.Join(s.wake(ctx, seen.Job, reply[0]), s.Index(ctx, seen), s.Alarm(ctx, seen.Job, 0))
}

// Retraction is the order that logs event, and reopens a job that is done.
func Retraction(record Record, event Event) Order {
	order := Order{Condition: record.Condition, Limits: record.Limits, Event: &event}
	if record.State == Done {
		order.Condition = Condition{State: Running}
	}
	return order
}

// ARGV: mark, the control expected or empty.
var deleteScript = jobScript(`
if ARGV[2] ~= '' and ARGV[2] ~= redis.call('HGET', record, 'control') then return {'changed'} end
redis.call('UNLINK', unpack(KEYS))
return {'ok'}
`)

// Delete removes a job, and leaves word for the sweeper to remove its messages.
func (s *Store) Delete(ctx context.Context, record Record) error { return s.remove(ctx, record, "") }

// Expire deletes a job unless a user has changed it since it was read.
func (s *Store) Expire(ctx context.Context, record Record) error {
	return s.remove(ctx, record, fmt.Sprint(record.Control))
}

func (s *Store) remove(ctx context.Context, record Record, control string) error {
	deleted := Deleted{record.Submission, record.Oracle}.member()
	// Word goes first, in case this process dies right after the deletion.
	if err := s.Alarm(ctx, deleted, 10*time.Second); err != nil {
		return err
	}
	if _, err := s.run(ctx, deleteScript, record.Job, record.Mark, control); err != nil && !errors.Is(err, ErrNotFound) {
		return err
	}
	return errors.Join(s.forgetJudged(ctx, record.Job), s.Unindex(ctx, record.Job), s.unindexOwned(ctx, record.Owner, record.Job), s.Alarm(ctx, deleted, 0))
}

// Deleted is a deleted job whose messages may still be on NATS.
type Deleted struct {
	ids.Submission
	Oracle string
}
