package jobstore

import (
	"context"

	"github.com/redis/go-redis/v9"
)

var checkScript = redis.NewScript(luaNow + `
redis.call('SET', KEYS[1], now)
redis.call('DEL', KEYS[1])
return {'ok'}
`)

// Check reports why Redis, though it answers, cannot keep jobs: it is full or read-only, say, or runs no scripts.
func (s *Store) Check(ctx context.Context) error {
	_, err := outcome(checkScript.Run(ctx, s.redis, []string{s.indexKey("check")}))
	return err
}
