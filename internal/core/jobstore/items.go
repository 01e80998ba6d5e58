package jobstore

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"

	"github.com/redis/go-redis/v9"

	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// rawItems reads the JSON that the hash of items has under a prefix and each of the indexes.
func (s *Store) rawItems(ctx context.Context, submission ids.Submission, prefix string, indexes []int) ([]string, error) {
	items := make([]string, 0, len(indexes))
	for len(items) < len(indexes) {
		chunk := indexes[len(items):min(len(items)+chunkItems, len(indexes))]
		names := make([]string, len(chunk))
		for i, index := range chunk {
			names[i] = prefix + strconv.Itoa(index)
		}
		pipe := s.redis.Pipeline()
		values := pipe.HMGet(ctx, s.key(submission.Job, partItems), names...)
		mark := pipe.HGet(ctx, s.key(submission.Job, partRecord), "mark")
		if _, err := pipe.Exec(ctx); err != nil && !errors.Is(err, redis.Nil) {
			return nil, fmt.Errorf("redis: %w", err)
		}
		if mark.Val() != submission.Mark {
			return nil, ErrNotFound
		}
		for i, value := range values.Val() {
			item, ok := value.(string)
			if !ok {
				return nil, fmt.Errorf("%w: item %d is missing", ErrDamaged, chunk[i])
			}
			items = append(items, item)
		}
	}
	return items, nil
}

// Items reads the items with the given indexes, as judges may see them.
func (s *Store) Items(ctx context.Context, submission ids.Submission, indexes []int) ([]oracle.Item, error) {
	return readEach[oracle.Item](ctx, s, submission, "", indexes)
}

func readEach[T oracle.Item | Row](ctx context.Context, s *Store, submission ids.Submission, prefix string, indexes []int) ([]T, error) {
	raw, err := s.rawItems(ctx, submission, prefix, indexes)
	if err != nil {
		return nil, err
	}
	items := make([]T, len(raw))
	for i, text := range raw {
		if err := json.Unmarshal([]byte(text), &items[i]); err != nil {
			return nil, fmt.Errorf("%w: item %d: %w", ErrDamaged, indexes[i], err)
		}
	}
	return items, nil
}
