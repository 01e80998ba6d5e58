package jobstore

import (
	"context"
	"crypto/sha256"
	"fmt"
	"maps"
	"slices"

	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// rowPrefix, before an item's index, names its Row in the hash of items. Workers of every
// release read that hash by bare indexes alone, so none can put a Row in a question.
const rowPrefix = "row:"

// Column is a column of the user's table.
type Column struct {
	Name   string `json:"name"`
	Hidden bool   `json:"hidden,omitempty"`
	ID     bool   `json:"id,omitempty"`
}

// Row is what a job keeps of an item for its organiser alone.
type Row struct {
	// ID is the item's true id, if the stored item has an alias.
	ID string `json:"id,omitempty"`
	// Cells runs beside the job's Columns.
	Cells []string `json:"cells,omitempty"`
}

// HasRows reports whether the job has a Row for each item.
func (s Settings) HasRows() bool { return s.HideIDs || len(s.Columns) > 0 }

// SomeRows is SomeItems for the items' rows.
func (s *Store) SomeRows(ctx context.Context, submission ids.Submission, indexes []int) ([]Row, error) {
	return readSome[Row](ctx, s, ItemRead{submission, indexes, rowPrefix})
}

// Aliased returns items as the judges of a job with hidden ids get them. An alias is a digest
// of what a judge sees anyway, so it tells nothing of the id or of the item's place in the list.
// Items that look alike are numbered.
func Aliased(items []oracle.Item) []oracle.Item {
	aliased, uses := slices.Clone(items), make(map[string]int, len(items))
	for i, item := range items {
		hash := sha256.New()
		_, _ = fmt.Fprintf(hash, "%d %s%d %s", len(item.Text), item.Text, len(item.Image), item.Image)
		for _, name := range slices.Sorted(maps.Keys(item.Fields)) {
			_, _ = fmt.Fprintf(hash, "%q%q", name, item.Fields[name])
		}
		alias := fmt.Sprintf("item-%x", hash.Sum(nil)[:4])
		uses[alias]++
		if uses[alias] > 1 {
			alias = fmt.Sprintf("%s-%d", alias, uses[alias])
		}
		aliased[i].ID = alias
	}
	return aliased
}
