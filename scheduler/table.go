package scheduler

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ranq/ranq/internal/core/jobstore"
)

// maxHeaderBytes bounds the names of a Table's columns together, since each look at a job reads them.
const maxHeaderBytes = 256 << 10

// Table is the table that a job's items were made of. Judges get the items and never the table,
// so a column is kept from them by leaving it out of the items, and marking it Hidden.
type Table struct {
	Columns []Column `json:"columns"`
	// Rows has a row for each item, in the same order, with a cell for each column.
	Rows [][]string `json:"rows"`
}

// Column is a column of a Table.
type Column struct {
	Name string `json:"name"`
	// Hidden keeps the column out of the result that judges and read-only links see.
	Hidden bool `json:"hidden,omitempty"`
	// ID marks the column that holds the items' ids. If it is also Hidden, that sets Spec.HideIDs.
	ID bool `json:"id,omitempty"`
}

func (s Spec) hidesIDs() bool {
	return s.HideIDs || s.Table != nil && slices.ContainsFunc(s.Table.Columns, func(column Column) bool { return column.ID && column.Hidden })
}

// storedColumns checks the table's shape, and returns its columns. It returns none if there is no table.
func (s Spec) storedColumns() (columns []jobstore.Column, err error) {
	if s.Table == nil {
		return nil, nil
	}
	headerBytes, idColumns := 0, 0
	for _, column := range s.Table.Columns {
		columns, headerBytes = append(columns, jobstore.Column(column)), headerBytes+len(column.Name)+1
		if column.ID {
			idColumns++
		}
	}
	misfit := slices.IndexFunc(s.Table.Rows, func(row []string) bool { return len(row) != len(columns) })
	switch {
	case len(columns) == 0:
		return nil, errorOf(ErrInvalid, "item_table has no columns")
	case headerBytes > maxHeaderBytes:
		return nil, errorOf(ErrTooLarge, "the names of item_table's columns have %d bytes; the most is %d", headerBytes, maxHeaderBytes)
	case idColumns > 1:
		return nil, errorOf(ErrInvalid, "item_table has %d columns marked as id; it may have one", idColumns)
	case len(s.Table.Rows) != len(s.Items):
		return nil, errorOf(ErrInvalid, "item_table has %d rows for %d items; it needs one for each", len(s.Table.Rows), len(s.Items))
	case misfit >= 0:
		return nil, errorOf(ErrInvalid, "item_table.rows[%d] has %d cells for %d columns", misfit, len(s.Table.Rows[misfit]), len(columns))
	}
	return columns, nil
}

// encodeRows returns what is stored of each item apart from what judges get.
func (s Spec) encodeRows(settings jobstore.Settings) ([][]byte, error) {
	if !settings.HasRows() {
		return nil, nil
	}
	encoded, total := make([][]byte, len(s.Items)), 0
	for i, item := range s.Items {
		var row jobstore.Row
		if settings.HideIDs {
			row.ID = item.ID
		}
		if s.Table != nil {
			row.Cells = s.Table.Rows[i]
		}
		encoded[i] = compactJSON(row)
		total += len(encoded[i])
		if total > MaxJobBytes {
			return nil, errorOf(ErrTooLarge, "the table's rows have more than %d bytes together, which is the most for a job", MaxJobBytes)
		}
	}
	return encoded, nil
}

// addRows puts the user's table in a status. rows runs beside the job's order from a place on, so a rank finds its row.
// For judges it leaves out what is hidden; for anyone else it also brings back the true ids.
func (s *Status) addRows(settings jobstore.Settings, from int, rows []jobstore.Row, forJudges bool) {
	var visible []int
	for at, column := range settings.Columns {
		hidden := column.Hidden || column.ID && settings.HideIDs
		if !hidden || !forJudges {
			visible, s.Columns = append(visible, at), append(s.Columns, Column(column))
		}
	}
	for _, entries := range [][]Ranked{s.Ranking, s.Provisional} {
		for i := range entries {
			entry, row := &entries[i], rows[entries[i].Rank-1-from]
			for _, at := range visible {
				cell := ""
				if at < len(row.Cells) {
					cell = row.Cells[at]
				}
				entry.Cells = append(entry.Cells, cell)
			}
			if settings.HideIDs && !forJudges {
				s.rename(entry.ID, row.ID)
				if entry.Text == entry.ID { // The item has nothing else to show.
					entry.Text = row.ID
				}
				entry.ID = row.ID
			}
		}
	}
}

// rename has the sentences that quote an item's alias quote its id.
func (s *Status) rename(alias, id string) {
	alias, id = strconv.Quote(alias), strconv.Quote(id)
	s.Reason = strings.ReplaceAll(s.Reason, alias, id)
	for i := range s.Warnings {
		s.Warnings[i].Message = strings.ReplaceAll(s.Warnings[i].Message, alias, id)
	}
}
