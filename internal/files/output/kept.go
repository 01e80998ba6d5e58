package output

import (
	"maps"
	"slices"

	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/scheduler"
)

// original returns the user's table from the job's source, or else as the job has kept it. It is nil if there is none.
func (j Job) original() *table.Original {
	if j.Source != nil && j.Source.Original() != nil {
		return j.Source.Original()
	}
	if j.Status.Columns == nil {
		return nil
	}
	kept := &table.Original{TextColumn: -1, GroupColumn: -1}
	kept.IDColumn = slices.IndexFunc(j.Status.Columns, func(column scheduler.Column) bool { return column.ID })
	for _, column := range j.Status.Columns {
		kept.Columns = append(kept.Columns, column.Name)
	}
	rows := make(map[string][]string, len(j.Status.Ranking))
	for _, ranked := range j.Status.Ranking {
		rows[ranked.ID] = ranked.Cells
	}
	kept.CellsOf = func(id string) (cells []table.Cell, found bool) {
		row, found := rows[id]
		for at, text := range row[:min(len(row), len(kept.Columns))] {
			cells = append(cells, table.Cell{Column: at, Text: text})
		}
		return cells, found
	}
	return kept
}

// withCellsAsFields gives up a status's table, and adds its hidden cells to each entry's fields.
// JSON is written so, since programs count on each entry's id, text and fields.
func withCellsAsFields(status scheduler.Status) scheduler.Status {
	columns := status.Columns
	if columns == nil {
		return status
	}
	status.Columns, status.Ranking, status.Provisional = nil, slices.Clone(status.Ranking), slices.Clone(status.Provisional)
	for _, entries := range [][]scheduler.Ranked{status.Ranking, status.Provisional} {
		for i, ranked := range entries {
			fields := map[string]string{}
			for at, cell := range ranked.Cells[:min(len(ranked.Cells), len(columns))] {
				if columns[at].Hidden && cell != "" {
					fields[columns[at].Name] = cell
				}
			}
			maps.Copy(fields, ranked.Fields)
			entries[i].Fields, entries[i].Cells = fields, nil
		}
	}
	return status
}
