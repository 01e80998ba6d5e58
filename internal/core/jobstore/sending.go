package jobstore

import (
	"context"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/wire/ids"
)

// ARGV: mark, milliseconds. Returns the time and the record.
var promiseScript = jobScript(luaEvenIfFull("HDEL") + `
redis.call('HSET', record, 'sending_until', now + ARGV[2])
` + luaReply + `
return reply
`)

// PromiseSending records, for a while, that a worker has questions of the job which it will publish
// as NATS has room. Meanwhile no sweeper takes them for lost. It reports whether the job is running, and not Doomed.
func (s *Store) PromiseSending(ctx context.Context, job ids.Submission, while time.Duration) (running bool, err error) {
	reply, err := s.run(ctx, promiseScript, job.Job, job.Mark, while.Milliseconds())
	if err != nil {
		return false, err
	}
	record, now, _ := parseReply(job.Job, reply)
	return record.State == Running && !record.Doomed(now), nil
}

// SendingUntil returns when a job's last PromiseSending lapses, by Redis's clock, or the zero time.
func (s *Store) SendingUntil(ctx context.Context, job string) (time.Time, error) {
	values, err := fields(s.redis.HMGet(ctx, s.key(job, partRecord), "v", "sending_until"))
	if err != nil {
		return time.Time{}, err
	}
	return instant(values[0]), nil
}

// OpenQuestions returns the records of those of some questions that are open.
func (s *Store) OpenQuestions(ctx context.Context, job string, keys []ids.Key) (map[ids.Key]Ticket, error) {
	names := make([]string, len(keys))
	for i, key := range keys {
		names[i] = key.String()
	}
	values, err := s.redis.HMGet(ctx, s.key(job, partOpen), names...).Result()
	if err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	open := make(map[ids.Key]Ticket, len(keys))
	for i, value := range values {
		if text, ok := value.(string); ok {
			open[keys[i]] = parseTicket(text)
		}
	}
	return open, nil
}

// Ended reports, in one round trip, which of some jobs have finished, are past their deadline or are gone.
func (s *Store) Ended(ctx context.Context, jobs []ids.Submission) ([]bool, error) {
	pipe := s.redis.Pipeline()
	commands := make([]*redis.SliceCmd, len(jobs))
	for i, job := range jobs {
		commands[i] = pipe.HMGet(ctx, s.key(job.Job, partRecord), "mark", "state", "deadline")
	}
	now := pipe.Time(ctx)
	if _, err := pipe.Exec(ctx); err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	ended := make([]bool, len(jobs))
	for i, command := range commands {
		mark, _ := command.Val()[0].(string)
		state, _ := command.Val()[1].(string)
		deadline, _ := command.Val()[2].(string)
		record := Record{Condition: Condition{State: state}}
		record.Deadline, record.Damage = parseDeadline(deadline)
		ended[i] = mark != jobs[i].Mark || record.Finished() || record.Doomed(now.Val())
	}
	return ended, nil
}
