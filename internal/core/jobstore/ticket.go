package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/ranq/ranq/internal/wire/ids"
)

// ErrClosed reports a question that has its answer, or was never asked.
var ErrClosed = errors.New("the question is not open")

// Ticket is Redis's record of an open question. An answer is logged only
// while its ticket exists, and removes it: so the first answer wins, and a
// retracted one cannot come back.
type Ticket struct {
	// List holds a list's items as shown. It comes first, so that a script can tell a list by its start.
	List []int `json:"list,omitempty"`
	// Due is when the question should be on NATS, in milliseconds: after the
	// time to publish it, the wait after an error, or a lease.
	Due int64 `json:"due"`
	// Generation counts deliberate publishings, so that NATS drops only accidental repeats.
	Generation int `json:"generation,omitempty"`
	// Errors counts the judges' errors since the job was last resumed.
	Errors int `json:"errors,omitempty"`
	// Losses counts how often, since then, the question left NATS and no reply came.
	Losses int `json:"losses,omitempty"`
	// Erred is set from an error until the next publishing, so that a repeat of
	// that error is not counted.
	Erred bool `json:"erred,omitempty"`
	// Stuck marks the question for which the job paused.
	Stuck bool `json:"stuck,omitempty"`
	// Leased is set from a lease until the next publishing, and Holder names its judge.
	Leased bool   `json:"leased,omitempty"`
	Holder string `json:"holder,omitempty"`
	// Credential is as in an Event. A lease that has none goes by its Holder alone.
	Credential string `json:"credential,omitempty"`
	// Skips has each judge's latest skip.
	Skips []Skip `json:"skips,omitempty"`
}

// Skip says who passed a question over, and when, in milliseconds.
type Skip struct {
	Judge      string `json:"judge"`
	Credential string `json:"credential,omitempty"`
	At         int64  `json:"at"`
}

func (t Ticket) encode() string {
	text, _ := json.Marshal(t) // Numbers and strings cannot fail.
	return string(text)
}

// parseTicket takes a damaged ticket as a plain one that is due, which loses nothing.
func parseTicket(text string) Ticket {
	var ticket Ticket
	if json.Unmarshal([]byte(text), &ticket) != nil {
		return Ticket{}
	}
	return ticket
}

// Inspection is a job and its open questions at one moment.
type Inspection struct {
	Record
	Now time.Time
	// PairsOnly says that the job cannot have asked a list.
	PairsOnly bool
	// Open counts the open questions, of which Tickets has those that were read.
	Open    int
	Tickets map[ids.Key]Ticket
	stored  map[ids.Key]string
}

const (
	// fewTickets is the most that are read of a job which is inspected along with others.
	fewTickets = 1000
	allTickets = "*"
)

// luaInspection starts the reply that parseInspection reads.
var luaInspection = luaReply + `
local count = redis.call('HLEN', open)
reply[#reply + 1] = head[1]
reply[#reply + 1] = tostring(count)
`

// ARGV: mark, then a question's key, or allTickets, or empty for all if they are few and otherwise none.
// Returns luaInspection, then keys and tickets.
var inspectScript = jobScript(luaInspection + `
if ARGV[2] == '` + allTickets + `' or (ARGV[2] == '' and count <= ` + strconv.Itoa(fewTickets) + `) then
  for _, value in ipairs(redis.call('HGETALL', open)) do reply[#reply + 1] = value end
elseif ARGV[2] ~= '' then
  local ticket = redis.call('HGET', open, ARGV[2])
  if ticket then
    reply[#reply + 1] = ARGV[2]
    reply[#reply + 1] = ticket
  end
end
return reply
`)

// Inspect reads a job and all its open questions.
func (s *Store) Inspect(ctx context.Context, job string) (Inspection, error) {
	return s.inspect(ctx, ids.Submission{Job: job}, allTickets)
}

// ARGV: mark, a count. Returns what inspectScript does.
var sampleScript = jobScript(luaInspection + `
local chosen = redis.call('HRANDFIELD', open, ARGV[2])
if #chosen == 0 then return reply end
for i, ticket in ipairs(redis.call('HMGET', open, unpack(chosen))) do
  reply[#reply + 1] = chosen[i]
  reply[#reply + 1] = ticket
end
return reply
`)

// InspectSome reads a job and at most so many of its open questions, chosen at random.
func (s *Store) InspectSome(ctx context.Context, job ids.Submission, most int) (Inspection, error) {
	reply, err := s.run(ctx, sampleScript, job.Job, job.Mark, most)
	if err != nil {
		return Inspection{}, err
	}
	return parseInspection(job.Job, reply)
}

// InspectQuestion reads a job and one question, which must be open.
func (s *Store) InspectQuestion(ctx context.Context, id ids.Question) (Inspection, error) {
	inspection, err := s.inspect(ctx, id.Submission, id.Key.String())
	if err == nil && len(inspection.Tickets) == 0 {
		err = ErrClosed
	}
	return inspection, err
}

func (s *Store) inspect(ctx context.Context, submission ids.Submission, key string) (Inspection, error) {
	reply, err := s.run(ctx, inspectScript, submission.Job, submission.Mark, key)
	if err != nil {
		return Inspection{}, err
	}
	return parseInspection(submission.Job, reply)
}

// parseInspection reads the reply of inspectScript.
func parseInspection(job string, reply []string) (Inspection, error) {
	inspection := Inspection{Tickets: map[ids.Key]Ticket{}, stored: map[ids.Key]string{}}
	inspection.Record, inspection.Now, reply = parseReply(job, reply)
	inspection.PairsOnly, inspection.Open = number(reply[0]) == FirstFormat, number(reply[1])
	for i := 2; i < len(reply); i += 2 {
		key, err := ids.ParseKey(reply[i])
		if errors.Is(err, ids.ErrLongerKey) {
			return Inspection{}, ErrNewerFormat
		} else if err != nil {
			return Inspection{}, fmt.Errorf("%w: the open questions: %w", ErrDamaged, err)
		}
		inspection.Tickets[key], inspection.stored[key] = parseTicket(reply[i+1]), reply[i+1]
	}
	return inspection, nil
}

// Amendment changes an open question's ticket.
type Amendment struct {
	Key    ids.Key
	Ticket Ticket
	// Event, if any, is logged with it.
	Event *Event
	// Pause, if any, pauses a running job with this cause and reason.
	Pause *Condition
	// Close removes the ticket instead, and has the job planned again from its log.
	Close bool
}

// ARGV: mark, then for each amendment the key, old ticket, new ticket or empty, event, cause and reason.
// Returns wake(), then '1' for each amendment that is in place.
var amendScript = jobScript(`
local reply = {'ok', '0'}
for i = 2, #ARGV, 6 do
  local ticket = redis.call('HGET', open, ARGV[i]) or ''
  if ticket == ARGV[i + 1] then
    ticket = ARGV[i + 2]
    if ticket == '' then
      redis.call('HDEL', open, ARGV[i])
      redis.call('HINCRBY', record, 'control', 1)
    else
      redis.call('HSET', open, ARGV[i], ticket)
    end
    if ARGV[i + 3] ~= '' then
      append(ARGV[i + 3])
      redis.call('HINCRBY', record, 'wakes', 1)
    end
    if ARGV[i + 4] ~= '' and redis.call('HGET', record, 'state') == 'running' then
      countStop('running', 'paused')
      redis.call('HSET', record, 'state', 'paused', 'cause', ARGV[i + 4], 'reason', ARGV[i + 5], 'updated', now)
      redis.call('HINCRBY', record, 'control', 1)
    end
  end
  reply[#reply + 1] = ticket == ARGV[i + 2] and '1' or '0'
end
reply[2] = wake()
return reply
`)

// Amend changes those tickets that are still as inspected, and returns their amendments.
func (s *Store) Amend(ctx context.Context, seen Inspection, amendments ...Amendment) (made []Amendment, err error) {
	args := []any{seen.Mark}
	for _, amendment := range amendments {
		ticket, event, pause := amendment.Ticket.encode(), "", Condition{}
		if amendment.Close {
			ticket = ""
		}
		if amendment.Event != nil {
			event = amendment.Event.encode()
		}
		if amendment.Pause != nil {
			pause = *amendment.Pause
		}
		args = append(args, amendment.Key.String(), seen.stored[amendment.Key], ticket, event, pause.Cause, pause.Reason)
	}
	reply, err := s.run(ctx, amendScript, seen.Job, args...)
	if err != nil {
		return nil, err
	}
	for i, amendment := range amendments {
		if reply[1+i] == "1" {
			made = append(made, amendment)
		}
	}
	return made, s.wake(ctx, seen.Job, reply[0])
}
