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

// Table returns the user's table for a job to keep, or nil if the items have no columns.
func (l *List) Table() *scheduler.Table {
	if l.Columns == nil {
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
