package input

import (
	"slices"

	"github.com/ranq/ranq/scheduler"
)

// Spec completes a spec with the list's items, and what is known of them.
func (l *List) Spec(spec scheduler.Spec, known []Comparison) scheduler.Spec {
	spec.Items, spec.HideIDs = l.Items, l.HideIDs
	for _, c := range known {
		spec.Known = append(spec.Known, scheduler.Comparison{Winner: l.Items[c.Winner].ID, Loser: l.Items[c.Loser].ID, Tie: c.Tie, Judge: l.JudgeOf(c)})
	}
	return spec
}

// maxEmptyCells is how many more cells a kept table may have empty than filled. Each takes memory, though none in the file.
const maxEmptyCells = 5_000_000

// Table returns the user's table for a job to keep. It is nil if the items have no columns, or the table is huge and mostly empty.
func (l *List) Table() *scheduler.Table {
	filled := 0
	for _, row := range l.rows {
		filled += len(row.Cells)
	}
	if l.Columns == nil || len(l.rows)*len(l.Columns) > 2*filled+maxEmptyCells {
		return nil
	}
	kept := &scheduler.Table{Rows: make([][]string, len(l.rows))}
	for at, name := range l.Original().Names() {
		kept.Columns = append(kept.Columns, scheduler.Column{Name: name, Hidden: slices.Contains(l.hidden, at), ID: at == l.idColumn})
	}
	for item, row := range l.rows {
		kept.Rows[item] = make([]string, len(l.Columns))
		for _, cell := range row.Cells {
			kept.Rows[item][cell.Column] = cell.Text
		}
	}
	return kept
}
