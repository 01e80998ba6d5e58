package jobstore

import (
	"cmp"
	"context"
	"errors"
	"strconv"
	"time"

	"github.com/ranq/ranq/internal/wire/ids"
)

// ErrIdle reports that a job has no news, or that another worker is advancing it.
var ErrIdle = errors.New("nothing to advance")

// Advance is a job as a worker found it, with the lease on it.
type Advance struct {
	Record
	Now time.Time
	// Stats are as the last advance left them.
	Stats Stats
	// LogLength is the length of the log then, and Tail up to LogPage of its
	// entries from the position asked for.
	LogLength int
	Tail      []string
	// Suspect is set if the job's last advance never ended, and may have killed its worker.
	Suspect bool
	// Trials counts the suspect advances in a row that never ended either. See BeginTrial.
	Trials int
	lease  string
}

// Arrival is some answers to one job.
type Arrival struct {
	Job     ids.Submission
	Answers []Event
	// Begin takes the job's lease instead of queueing a task, if the advance will be a short
	// one: the job is not suspect, still has this Control, and has few entries after From.
	Begin   bool
	Control int
	// From is the position from which the advance reads the log; -1 reads none of it.
	From int
}

// shortTail is the most entries that an advance may have to catch up with, to begin without a task.
const shortTail = "2000"

// Receipt says what became of an Arrival.
type Receipt struct {
	// Logged counts the answers that were the first for an open question.
	Logged int
	Oracle string
	// Misfits are the keys of the lists that were given a winner, and stay open.
	Misfits []string
	// Advance, if any, has begun. No task or alarm stands behind it: its caller
	// must be sure to come again, as with an answer that is not yet acknowledged.
	Advance *Advance
	Err     error
}

// ARGV: mark, a lease or empty, log position or -1, control, then each answer's key and event. With
// no answers it is a task that has started. Returns wake(), the oracle, how many answers were new,
// how many were misfits, and their keys. If it took the lease, there follow the time, the record,
// the stats, the trials, whether the last lease was left behind, the log's length, and its tail.
var arriveScript = jobScript(`
local reply, entries, logged, length = {'ok', '0', '', '', ''}, {}, 0, nil
local stamp = head[1] .. ' ' .. now .. ' '
for i = 5, #ARGV, 2 do
  if head[1] ~= '1' and not string.find(ARGV[i + 1], '"order":[', 1, true)
    and string.sub(redis.call('HGET', open, ARGV[i]) or '', 1, 8) == '{"list":' then
    reply[#reply + 1] = ARGV[i]
  elseif redis.call('HDEL', open, ARGV[i]) == 1 then
    entries[#entries + 1], logged = stamp .. ARGV[i + 1], logged + 1
  end
  if #entries == 1000 or (#entries > 0 and i + 1 == #ARGV) then
    length, entries = redis.call('RPUSH', log, unpack(entries)), {}
  end
end
if logged > 0 then redis.call('HINCRBY', record, 'wakes', '1') end
local isTask = #ARGV == 4
if isTask then redis.call('HSET', record, 'woken', '0') end
local r = redis.call('HMGET', record, 'wakes', 'seen', 'lease', 'lease_until', 'oracle', 'stats', 'trials', 'control')
reply[3], reply[4], reply[5] = r[5], tostring(logged), tostring(#reply - 5)
length = length or redis.call('LLEN', log)
local others = r[3] and r[3] ~= '' and r[3] ~= ARGV[2]
local short = not others and not r[7] and r[8] == ARGV[4] and length - ARGV[3] <= ` + shortTail + `
if ARGV[2] == '' or r[1] == r[2] or (others and r[4] + 0 > now) or not (isTask or short) then
  if not isTask then reply[2] = wake() end
  return reply
end
redis.call('HSET', record, 'lease', ARGV[2], 'lease_until', now + ` + millis(AdvanceLease) + `)
` + luaAddRecord + `
reply[#reply + 1] = r[6] or ''
reply[#reply + 1] = r[7] or ''
reply[#reply + 1] = others and '1' or '0'
reply[#reply + 1] = tostring(length)
if ARGV[3] ~= '-1' then
  for _, entry in ipairs(redis.call('LRANGE', log, ARGV[3], ARGV[3] + ` + strconv.Itoa(LogPage-1) + `)) do
    reply[#reply + 1] = entry
  end
end
return reply
`)

// LogAnswers logs each event that is the first answer to an open question, in whatever
// state its job is. Then the job has a task, or an advance that has begun. All the jobs
// together take one round trip.
func (s *Store) LogAnswers(ctx context.Context, arrivals ...Arrival) []Receipt {
	calls, lease := make([]call, len(arrivals)), ids.Random(16)
	for i, arrival := range arrivals {
		args := append(make([]any, 0, 4+2*len(arrival.Answers)), arrival.Job.Mark, "", arrival.From, arrival.Control)
		if arrival.Begin {
			args[1] = lease
		}
		for _, answer := range arrival.Answers {
			args = append(args, answer.Question.String(), answer.encode())
		}
		calls[i] = call{s.keys(arrival.Job.Job), args}
	}
	receipts := make([]Receipt, len(arrivals))
	var wakes wakeList
	for i, command := range s.runAll(ctx, arriveScript, calls) {
		reply, err := outcome(command)
		if err != nil {
			receipts[i].Err = err
			continue
		}
		receipts[i] = parseReceipt(arrivals[i].Job.Job, lease, reply[1:])
		wakes.add(arrivals[i].Job.Job, reply[0], &receipts[i].Err)
	}
	wakes.queue(ctx, s)
	return receipts
}

func parseReceipt(job, lease string, reply []string) Receipt {
	end := 3 + number(reply[2])
	receipt := Receipt{Oracle: reply[0], Logged: number(reply[1]), Misfits: reply[3:end]}
	if len(reply) == end {
		return receipt
	}
	advance := Advance{lease: lease}
	advance.Record, advance.Now, reply = parseReply(job, reply[end:])
	advance.Stats, advance.Trials = parseStats(reply[0]), number(reply[1])
	advance.Suspect = reply[2] == "1" || advance.Trials > 0
	advance.LogLength, advance.Tail = number(reply[3]), reply[4:]
	receipt.Advance = &advance
	return receipt
}

// Begin takes the lease on a job whose task has started, and reads its log from a
// position; -1 reads none of it.
func (s *Store) Begin(ctx context.Context, job string, from int) (Advance, error) {
	receipt := s.LogAnswers(ctx, Arrival{Job: ids.Submission{Job: job}, Begin: true, From: from})[0]
	if receipt.Advance == nil {
		return Advance{}, cmp.Or(receipt.Err, ErrIdle)
	}
	return *receipt.Advance, nil
}

// wakeList gathers the jobs of one round trip that need a task, and where to report a failure for each.
type wakeList struct {
	jobs []string
	errs []*error
}

func (l *wakeList) add(job, needed string, err *error) {
	if needed == wakeNeeded {
		l.jobs, l.errs = append(l.jobs, job), append(l.errs, err)
	}
}

func (l *wakeList) queue(ctx context.Context, store *Store) {
	err := store.wakeAll(ctx, l.jobs)
	for _, place := range l.errs {
		*place = err
	}
}
