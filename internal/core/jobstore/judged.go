package jobstore

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/wire/ids"
)

// partJudged is a hash of what each judge that leases has done in a job: "A-B:judge" holds the serial number under
// which it last got that pair, and "skips:judge" its SkipsLeft. It only steers questions, so losing it loses no answer.
const partJudged = "judged"

// judgedLife removes the hash of a job that an earlier release, which does not know of it, has deleted.
const judgedLife = 30 * 24 * time.Hour

// KEYS: the record, the hash. ARGV: mark, field, value. Returns the job's oracle.
var noteJudgedScript = redis.NewScript(`
local job = redis.call('HMGET', KEYS[1], 'mark', 'oracle')
if job[1] ~= ARGV[1] then return {'missing'} end
redis.call('HSET', KEYS[2], ARGV[2], ARGV[3])
redis.call('PEXPIRE', KEYS[2], ` + millis(judgedLife) + `)
return {'ok', job[2]}
`)

func (s *Store) noteJudged(ctx context.Context, job ids.Submission, field string, value int) (oracle string, err error) {
	reply, err := outcome(noteJudgedScript.Run(ctx, s.redis, []string{s.key(job.Job, partRecord), s.key(job.Job, partJudged)}, job.Mark, field, value))
	if err != nil {
		return "", err
	}
	return reply[0], nil
}

func (s *Store) judged(ctx context.Context, job string, fields ...string) ([]string, error) {
	values, err := s.redis.HMGet(ctx, s.key(job, partJudged), fields...).Result()
	if err != nil {
		return nil, fmt.Errorf("redis: %w", err)
	}
	texts := make([]string, len(values))
	for i, value := range values {
		texts[i], _ = value.(string)
	}
	return texts, nil
}

func pairField(key ids.Key, judge string) string {
	return fmt.Sprintf("%d-%d:%s", min(key.A, key.B), max(key.A, key.B), judge)
}

// NoteShown records that a judge has been given a pair.
func (s *Store) NoteShown(ctx context.Context, id ids.Question, judge string) error {
	_, err := s.noteJudged(ctx, id.Submission, pairField(id.Key, judge), id.Key.Serial)
	return err
}

// NewTo returns those of some judges that have had a question's pair in no other question, either way round.
func (s *Store) NewTo(ctx context.Context, id ids.Question, judges ...string) (newTo []string, err error) {
	if len(judges) == 0 {
		return nil, nil
	}
	fields := make([]string, len(judges))
	for i, judge := range judges {
		fields[i] = pairField(id.Key, judge)
	}
	serials, err := s.judged(ctx, id.Job, fields...)
	for i, serial := range serials {
		if serial == "" || serial == strconv.Itoa(id.Key.Serial) {
			newTo = append(newTo, judges[i])
		}
	}
	return newTo, err
}

// SkipsLeft returns how many more questions a judge's skips alone may give up. It is 0 at first.
func (s *Store) SkipsLeft(ctx context.Context, job, judge string) (int, error) {
	left, err := s.judged(ctx, job, "skips:"+judge)
	if err != nil {
		return 0, err
	}
	return number(left[0]), nil
}

// SetSkipsLeft changes that, and returns the job's oracle.
func (s *Store) SetSkipsLeft(ctx context.Context, job ids.Submission, judge string, left int) (oracle string, err error) {
	return s.noteJudged(ctx, job, "skips:"+judge, left)
}

// OpenCount returns how many questions of a job are open.
func (s *Store) OpenCount(ctx context.Context, job string) (int, error) {
	count, err := s.redis.HLen(ctx, s.key(job, partOpen)).Result()
	if err != nil {
		return 0, fmt.Errorf("redis: %w", err)
	}
	return int(count), nil
}

func (s *Store) forgetJudged(ctx context.Context, job string) error {
	if err := s.redis.Unlink(ctx, s.key(job, partJudged)).Err(); err != nil {
		return fmt.Errorf("redis: %w", err)
	}
	return nil
}
