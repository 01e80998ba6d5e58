package jobstore

import (
	"context"
	"fmt"
	"time"

	"github.com/redis/go-redis/v9"
)

// Roster names a set of judges, each of whom is in it for a while.
type Roster struct {
	// Oracle or Job says whose questions they take. One of the two is set.
	Oracle, Job string
	// Doing is a kind of question that they take, or Waiting.
	Doing string
}

// Waiting is the Doing of the judges that have asked for a question, and found none.
const Waiting = "waiting"

func (s *Store) rosterKeys(rosters []Roster) (keys []string) {
	for _, roster := range rosters {
		keys = append(keys, s.indexKey("judges:"+roster.Oracle+":"+roster.Job+":"+roster.Doing))
	}
	return keys
}

// KEYS: sorted sets of judges by when they leave. ARGV: the judge, for how many milliseconds.
var noteJudgeScript = redis.NewScript(luaNow + `
for _, roster in ipairs(KEYS) do
  redis.call('ZREMRANGEBYSCORE', roster, '-inf', now)
  redis.call('ZADD', roster, now + ARGV[2], ARGV[1])
  local last = redis.call('ZRANGE', roster, -1, -1, 'WITHSCORES')
  redis.call('PEXPIRE', roster, math.max(last[2] - now, 1))
end
return 0
`)

// NoteJudge puts a judge in some rosters, for a while from now.
func (s *Store) NoteJudge(ctx context.Context, judge string, while time.Duration, rosters ...Roster) error {
	if err := noteJudgeScript.Run(ctx, s.redis, s.rosterKeys(rosters), judge, while.Milliseconds()).Err(); err != nil {
		return fmt.Errorf("redis: %w", err)
	}
	return nil
}

// KEYS: as in noteJudgeScript. ARGV: the most to return of each.
var judgesScript = redis.NewScript(luaNow + `
local judges = {}
for _, roster in ipairs(KEYS) do
  for _, judge in ipairs(redis.call('ZREVRANGEBYSCORE', roster, '+inf', now + 1, 'LIMIT', 0, ARGV[1])) do judges[#judges + 1] = judge end
end
return judges
`)

// Judges returns those who are in some rosters now, up to so many of each.
func (s *Store) Judges(ctx context.Context, most int, rosters ...Roster) ([]string, error) {
	judges, err := judgesScript.Run(ctx, s.redis, s.rosterKeys(rosters), most).StringSlice()
	if err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	return judges, nil
}
