package jobstore

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/ranq/ranq/internal/wire/ids"
)

const (
	// PatrolPause is the least time between two routine checks of a job.
	PatrolPause = 5 * time.Second
	// claimLife is how long a dead sweeper holds back the alarms that it took.
	claimLife = 5 * time.Second
)

// ARGV: delay, then members.
var alarmScript = indexScript(`
for i = 2, #ARGV do redis.call('ZADD', alarms, 'LT', now + ARGV[1], ARGV[i]) end
return {'ok'}
`)

// Alarm has the sweeper look at a job after a delay, or sooner.
func (s *Store) Alarm(ctx context.Context, job string, delay time.Duration) error {
	return s.AlarmAll(ctx, []string{job}, delay)
}

// AlarmAll is Alarm for any number of jobs.
func (s *Store) AlarmAll(ctx context.Context, jobs []string, delay time.Duration) error {
	if len(jobs) == 0 {
		return nil
	}
	args := []any{delay.Milliseconds()}
	for _, job := range jobs {
		args = append(args, job)
	}
	_, err := s.runIndex(ctx, alarmScript, args...)
	return err
}

// firstAlarm ends the member of the alarm that a submit sets. It is apart from
// the job's other alarms, so that it can be called off without them.
const firstAlarm = ".first"

// Launched calls off a job's first alarm, once its first questions are on NATS.
// A burst of submits would otherwise keep the sweeper from the jobs that need it.
func (s *Store) Launched(ctx context.Context, advance Advance) error {
	if !advance.Deadline.IsZero() {
		if err := s.Alarm(ctx, advance.Job, advance.Deadline.Sub(advance.Now)); err != nil {
			return err
		}
	}
	if err := s.redis.ZRem(ctx, s.indexKey(indexAlarms), advance.Job+firstAlarm).Err(); err != nil {
		return fmt.Errorf("redis: %w", err)
	}
	return nil
}

// Visit is a job, or a deleted job, that a sweeper has taken.
type Visit struct {
	Job     string
	Deleted *Deleted
	// Routine marks a visit of the patrol, for which no alarm rang.
	Routine bool
	member  string
}

func (g Deleted) member() string { return g.Job + "." + g.Mark + "." + g.Oracle }

// ARGV: most alarms, most routine checks. Returns the number of alarms, then the members.
var claimScript = indexScript(`
local reply = {'ok', '0'}
for _, from in ipairs({claims, alarms}) do
  for _, member in ipairs(redis.call('ZRANGEBYSCORE', from, '-inf', now, 'LIMIT', 0, ARGV[1])) do
    redis.call('ZREM', from, member)
    redis.call('ZADD', claims, now + ` + millis(claimLife) + `, member)
    reply[#reply + 1] = member
  end
end
reply[2] = (#reply - 2) .. ''
if ARGV[2] ~= '0' then
  for _, member in ipairs(redis.call('ZRANGEBYSCORE', patrol, '-inf', now, 'LIMIT', 0, ARGV[2])) do
    redis.call('ZADD', patrol, now + ` + millis(PatrolPause) + `, member)
    reply[#reply + 1] = member
  end
end
return reply
`)

// Claim takes alarms that have rung, and jobs whose routine check is due. An
// alarm rings again unless its visit is finished soon.
func (s *Store) Claim(ctx context.Context, alarms, routine int) ([]Visit, error) {
	reply, err := s.runIndex(ctx, claimScript, alarms, routine)
	if err != nil {
		return nil, err
	}
	visits := make([]Visit, len(reply)-1)
	for i, member := range reply[1:] {
		parts := strings.Split(member, ".")
		visits[i] = Visit{Job: parts[0], Routine: i >= number(reply[0]), member: member}
		if len(parts) == 3 {
			visits[i].Deleted = &Deleted{ids.Submission{Job: parts[0], Mark: parts[1]}, parts[2]}
		}
	}
	return visits, nil
}

// NoAlarm is the delay of a visit that needs no other.
const NoAlarm time.Duration = 1<<63 - 1

// ARGV: member, whether it was claimed, the next alarm's delay or empty, the next routine check's, job.
var finishScript = indexScript(`
if ARGV[3] ~= '' then redis.call('ZADD', alarms, 'LT', now + ARGV[3], ARGV[1]) end
if ARGV[2] == '1' then redis.call('ZREM', claims, ARGV[1]) end
redis.call('ZADD', patrol, 'XX', now + ARGV[4], ARGV[5])
return {'ok'}
`)

// Finish ends a visit, and sets the delays of the job's next alarm and routine check.
func (s *Store) Finish(ctx context.Context, visit Visit, alarm, routine time.Duration) error {
	delay := ""
	if alarm != NoAlarm {
		delay = millis(alarm)
	}
	_, err := s.runIndex(ctx, finishScript, visit.member, !visit.Routine, delay, routine.Milliseconds(), visit.Job)
	return err
}
