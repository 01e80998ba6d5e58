package jobstore

import (
	"context"
	"strconv"
	"time"
)

// expiryPage is about how many jobs of each state one call of AlarmOld takes.
const expiryPage = "200"

// ARGV: a creation time in microseconds, the least age, then the keys of the states to look in.
// Returns the creation time that it has got to.
var alarmOldScript = indexScript(`
local from, to = '(' .. ARGV[1], string.format('%.0f', (now - ARGV[2]) * 1000)
for i = 3, #ARGV do
  local last = redis.call('ZRANGEBYSCORE', ARGV[i], from, to, 'WITHSCORES', 'LIMIT', ` + expiryPage + `, 1)
  to = last[2] or to
end
for i = 3, #ARGV do
  for _, job in ipairs(redis.call('ZRANGEBYSCORE', ARGV[i], from, to)) do redis.call('ZADD', alarms, 'LT', now, job) end
end
return {'ok', to}
`)

// AlarmOld brings the sweeper to some of the finished jobs that were created after a
// time, and at least age ago. It returns the time to go on from. Such a job's alarm may
// have been set for a longer retention than today's.
func (s *Store) AlarmOld(ctx context.Context, after time.Time, age time.Duration) (time.Time, error) {
	reply, err := s.runIndex(ctx, alarmOldScript, max(after.UnixMicro(), 0), age.Milliseconds(),
		s.stateKey(Done), s.stateKey(Failed), s.stateKey(Cancelled))
	if err != nil {
		return after, err
	}
	micros, err := strconv.ParseFloat(reply[0], 64)
	if err != nil {
		return after, redisError(err)
	}
	return time.UnixMicro(int64(micros)), nil
}
