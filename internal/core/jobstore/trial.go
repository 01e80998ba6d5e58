package jobstore

import "context"

// ARGV: mark, the count to store or empty to remove it.
var trialScript = jobScript(`
if ARGV[2] == '' then redis.call('HDEL', record, 'trials') else redis.call('HSET', record, 'trials', ARGV[2]) end
return {'ok'}
`)

// BeginTrial counts a suspect advance before it starts, since it may not live to say how it went.
func (s *Store) BeginTrial(ctx context.Context, advance Advance) error {
	_, err := s.run(ctx, trialScript, advance.Job, advance.Mark, advance.Trials+1)
	return err
}

// EndTrial clears a job whose advance has failed but not killed its worker. Commit does so for the others.
func (s *Store) EndTrial(ctx context.Context, advance Advance) error {
	_, err := s.run(ctx, trialScript, advance.Job, advance.Mark, "")
	return err
}
