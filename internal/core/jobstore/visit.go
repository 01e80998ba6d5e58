package jobstore

import (
	"context"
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

// Visit is a job, or a deleted job, that a sweeper has taken.
type Visit struct {
	Job     string
	Deleted *Deleted
	// Routine marks a visit of the patrol, for which no alarm rang.
	Routine bool
	// Filed says that the index has the job as running, and on the patrol.
	Filed  bool
	member string
}

func (g Deleted) member() string { return g.Job + "." + g.Mark + "." + g.Oracle }

// ARGV: most alarms, most routine checks. Returns the number of alarms, then each member and whether it is filed.
var claimScript = indexScript(`
local reply = {'ok', '0'}
local function add(member)
  reply[#reply + 1] = member
  reply[#reply + 1] = redis.call('ZSCORE', KEYS[6], member) and redis.call('ZSCORE', patrol, member) and '1' or '0'
end
for _, from in ipairs({claims, alarms}) do
  for _, member in ipairs(redis.call('ZRANGEBYSCORE', from, '-inf', now, 'LIMIT', 0, ARGV[1])) do
    redis.call('ZREM', from, member)
    redis.call('ZADD', claims, now + ` + millis(claimLife) + `, member)
    add(member)
  end
end
reply[2] = tostring((#reply - 2) / 2)
if ARGV[2] ~= '0' then
  for _, member in ipairs(redis.call('ZRANGEBYSCORE', patrol, '-inf', now, 'LIMIT', 0, ARGV[2])) do
    redis.call('ZADD', patrol, now + ` + millis(PatrolPause) + `, member)
    add(member)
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
	visits := make([]Visit, len(reply)/2)
	for i := range visits {
		member := reply[1+2*i]
		parts := strings.Split(member, ".")
		visits[i] = Visit{Job: parts[0], Routine: i >= number(reply[0]), Filed: reply[2+2*i] == "1", member: member}
		if len(parts) == 3 {
			visits[i].Deleted = &Deleted{ids.Submission{Job: parts[0], Mark: parts[1]}, parts[2]}
		}
	}
	return visits, nil
}

// Sighting is what a visit finds: an inspection, or why there is none.
type Sighting struct {
	Inspection
	Err error
}

// InspectAll is Inspect for the jobs of some visits, in one round trip. It leaves
// out the tickets of a job that has more than fewTickets.
func (s *Store) InspectAll(ctx context.Context, visits []Visit) []Sighting {
	calls := make([]call, len(visits))
	for i, visit := range visits {
		calls[i] = call{s.keys(visit.Job), []any{"", ""}}
	}
	sightings := make([]Sighting, len(visits))
	for i, command := range s.runAll(ctx, inspectScript, calls) {
		reply, err := outcome(command)
		if err == nil {
			sightings[i].Inspection, err = parseInspection(visits[i].Job, reply)
		}
		sightings[i].Err = err
	}
	return sightings
}

// NoAlarm is the delay of a visit that needs no other.
const NoAlarm time.Duration = 1<<63 - 1

// Visited is a visit that is over, and the delays of its job's next alarm and routine check.
type Visited struct {
	Visit
	NextAlarm, NextRoutine time.Duration
}

// ARGV, for each visit: member, whether it was claimed, the next alarm's delay or empty, the next routine check's, job.
var finishScript = indexScript(luaAlarm + `
for i = 1, #ARGV, 5 do
  if ARGV[i + 2] ~= '' then alarm(ARGV[i], ARGV[i + 4], ARGV[i + 2]) end
  if ARGV[i + 1] == '1' then redis.call('ZREM', claims, ARGV[i]) end
  redis.call('ZADD', patrol, 'XX', now + ARGV[i + 3], ARGV[i + 4])
end
return {'ok'}
`)

// Finish ends some visits.
func (s *Store) Finish(ctx context.Context, visits ...Visited) error {
	if len(visits) == 0 {
		return nil
	}
	var args []any
	for _, visit := range visits {
		delay := ""
		if visit.NextAlarm != NoAlarm {
			delay = millis(visit.NextAlarm)
		}
		args = append(args, visit.member, !visit.Routine, delay, visit.NextRoutine.Milliseconds(), visit.Job)
	}
	_, err := s.runIndex(ctx, finishScript, args...)
	return err
}
