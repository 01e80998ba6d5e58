package input

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ranq/ranq/internal/files/guess"
	"github.com/ranq/ranq/internal/files/number"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/oracle"
)

// fillFromRows makes an item of each row of a table with columns.
func (l *List) fillFromRows(t *table.Table, image func(string) ([]byte, error), options Options) error {
	all, err := collect(t)
	if err != nil || len(all) == 0 {
		return err
	}
	dropUnusedColumns(t, all)
	roles, err := guess.ItemRolesOf(t, all, options)
	if err != nil {
		return err
	}
	ids, marked, err := idsOfRows(t, all, roles, options)
	if err != nil {
		return err
	}
	hints, err := hintsOf(t, all, roles)
	if err != nil {
		return err
	}
	l.Columns, l.Semicolons, l.textColumn, l.groupColumn, l.outdated = t.Columns, t.Semicolons, roles.Text, roles.Group, roles.Outdated
	if !marked {
		l.idColumn = roles.ID
	}
	maker := newItemMaker(t, roles, image, options)
	maker.hideIDs = maker.needsAliases(options, marked)
	l.HideIDs, l.hidden = maker.hideIDs, maker.hiddenColumns()
	l.Sees, l.groupSeen = maker.sees(all[0]), slices.Contains(maker.inText(), roles.Group)
	if roles.Group < 0 {
		l.Items, l.rows, l.index = make([]oracle.Item, 0, len(all)), make([]table.Row, 0, len(all)), make(map[string]int, len(all))
	}
	var textless table.Tally
	for at, r := range all {
		if ids[at] == "" { // It repeats an earlier row.
			continue
		}
		item, err := maker.item(ids[at], r)
		if err != nil {
			return table.ErrorAt(t.Name, r.Line, "%w", err)
		}
		if maker.lacksText(r) && item.Image == "" {
			textless.Add(r.Line)
		}
		item.Hint = hints[at]
		into, err := l.groupOf(t, r, roles.Group)
		if err == nil {
			err = into.add(item, r)
		}
		if err != nil {
			return err
		}
	}
	textless.Report(options.Notify, t.Name, "the text is empty, so the judge sees the row's other fields, or else its id")
	l.joinGroups()
	return nil
}

// hintsOf returns each row's hint, or nil where it has none.
func hintsOf(t *table.Table, all []table.Row, roles guess.ItemRoles) ([]*float64, error) {
	hints := make([]*float64, len(all))
	if roles.Hint < 0 {
		return hints, nil
	}
	var cells []table.Cell
	var rows []int
	for at, r := range all {
		if cell := r.Cell(roles.Hint); table.Trim(cell.Text) != "" {
			cells, rows = append(cells, cell), append(rows, at)
		}
	}
	numbers, err := number.Column(cells, t.Semicolons, func(at int) string { return table.Place(t.Name, all[rows[at]].Line) })
	if err != nil {
		return nil, fmt.Errorf("%w (--hint-column %s)", err, table.Quote(t.Columns[roles.Hint]))
	}
	for at, text := range numbers {
		hint, _ := strconv.ParseFloat(text, 64) // Column has checked it
		if roles.HintIsRank {
			hint = -hint
		}
		hints[rows[at]] = &hint
	}
	return hints, nil
}

// collect keeps the rows that have a value.
func collect(t *table.Table) ([]table.Row, error) {
	var all []table.Row
	for r, err := range t.Rows {
		if err != nil {
			return nil, err
		}
		if len(all) == maxItems {
			return nil, table.ErrorAt(t.Name, r.Line, "too many items: the limit is %d", maxItems)
		}
		if slices.ContainsFunc(r.Cells, func(cell table.Cell) bool { return table.Trim(cell.Text) != "" }) {
			all = table.Append(all, r.Clone())
		}
	}
	return all, nil
}

// dropUnusedColumns removes the columns with neither a name nor a value, such
// as a margin beside a spreadsheet's table.
func dropUnusedColumns(t *table.Table, all []table.Row) {
	used := make([]bool, len(t.Columns))
	for _, r := range all {
		for _, cell := range r.Cells {
			used[cell.Column] = true
		}
	}
	var kept []string
	moved := make([]int, len(t.Columns))
	for column, name := range t.Columns {
		moved[column] = len(kept)
		if used[column] || name != table.Unnamed(column) {
			kept = append(kept, name)
		}
	}
	t.Columns = kept
	for _, r := range all {
		for at := range r.Cells {
			r.Cells[at].Column = moved[r.Cells[at].Column]
		}
	}
}
