package jobstore

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// Items reads the items with the given indexes, as judges may see them. It is for a
// few, such as a question's; a job's may be hundreds of megabytes.
func (s *Store) Items(ctx context.Context, submission ids.Submission, indexes []int) ([]oracle.Item, error) {
	items := make([]oracle.Item, 0, len(indexes))
	for len(items) < len(indexes) {
		some, err := s.SomeItems(ctx, submission, indexes[len(items):])
		if err != nil {
			return nil, err
		}
		items = append(items, some...)
	}
	return items, nil
}

// SomeItems is Items for the first of the indexes: at least one, and a few megabytes at most.
func (s *Store) SomeItems(ctx context.Context, submission ids.Submission, indexes []int) ([]oracle.Item, error) {
	return readSome[oracle.Item](ctx, s, ItemRead{Job: submission, Indexes: indexes})
}

func readSome[T oracle.Item | Row](ctx context.Context, s *Store, read ItemRead) ([]T, error) {
	if len(read.Indexes) == 0 {
		return nil, nil
	}
	page := s.ReadItems(ctx, read)[0]
	items := make([]T, len(page.Items))
	for i, text := range page.Items {
		if err := json.Unmarshal([]byte(text), &items[i]); err != nil {
			return nil, fmt.Errorf("%w: item %d: %w", ErrDamaged, read.Indexes[i], err)
		}
	}
	return items, page.Err
}
