package jobstore

import (
	"context"
	"fmt"
	"time"
)

// luaAlarm defines alarm(). That of a job which has just been deleted rings soon, so that it does not outlast the job by days.
var luaAlarm = `
local function alarm(member, job, delay)
  delay = tonumber(delay)
  if delay > ` + millis(WakeLife) + ` and not redis.call('ZSCORE', jobs, job) then delay = ` + millis(WakeLife) + ` end
  redis.call('ZADD', alarms, 'LT', now + delay, member)
end
`

// ARGV: delay, then jobs.
var alarmScript = indexScript(luaAlarm + `
for i = 2, #ARGV do alarm(ARGV[i], ARGV[i], ARGV[1]) end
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
