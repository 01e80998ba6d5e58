package input

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ranq/ranq/internal/files/guess"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/oracle"
)

// itemMaker makes an item of a row. It leaves out what differs between ways to
// save that row: the spaces around a cell, and the kind of line break.
type itemMaker struct {
	guess.ItemRoles
	table         *table.Table
	folded        []string // the headers
	loadImage     func(string) ([]byte, error)
	imageRequired bool
	// hideNames is what the user asked for, and hideIDs whether that takes aliases.
	hideNames, hideIDs bool
}

func newItemMaker(t *table.Table, roles guess.ItemRoles, image func(string) ([]byte, error), options Options) itemMaker {
	maker := itemMaker{ItemRoles: roles, table: t, loadImage: image, imageRequired: options.ImageColumn != "", hideNames: options.HideIDs}
	for _, name := range t.Columns {
		maker.folded = append(maker.folded, table.Fold(name))
	}
	return maker
}

func (m itemMaker) item(id string, r table.Row) (oracle.Item, error) {
	image, err := imageOf(table.Trim(r.Text(m.Image)), m.loadImage, m.imageRequired)
	if err != nil {
		return oracle.Item{}, err
	}
	item := oracle.Item{ID: id, Image: image}
	var room [8]table.Cell
	shown := room[:0]
	if m.Show == nil {
		item.Text = m.textOf(r)
		shown = append(shown, r.Cells...)
	}
	for _, column := range m.Show {
		shown = append(shown, r.Cell(column))
	}
	for at := range shown {
		shown[at].Text = table.Tidy(shown[at].Text)
	}
	shown = slices.DeleteFunc(shown, func(cell table.Cell) bool { return !m.isField(cell, item) })
	if len(m.Show) == 1 && len(shown) == 1 { // One column needs no label, as with --text-column.
		item.Text, shown = shown[0].Text, nil
	}
	if item.Text == "" {
		item.Text = m.describe(id, shown)
	}
	if judged := table.Tidy(r.Text(m.Hidden)); judged != "" {
		shown = append(shown, table.Cell{Column: m.Hidden, Text: judged})
	}
	if len(shown) > 0 {
		item.Fields = make(map[string]string, len(shown))
	}
	for _, cell := range shown {
		item.Fields[m.Labels[cell.Column]] = cell.Text
	}
	return item, nil
}

// textOf takes the hint out of a text that an earlier run made of the row's fields, as a result in JSON has it.
func (m itemMaker) textOf(r table.Row) string {
	text := table.Tidy(r.Text(m.Text))
	if m.Hint < 0 || m.table.Kind != table.Records || m.table.Columns[0] != table.Rank {
		return text
	}
	hint := table.Trim(m.table.Columns[m.Hint]) + ": " + table.Tidy(r.Text(m.Hint))
	return strings.Join(slices.DeleteFunc(strings.Split(text, "\n"), func(line string) bool { return line == hint }), "\n")
}

// isField leaves out what the item already has. A column named id means nothing
// to a judge, but an id such as a name does, and stays.
func (m itemMaker) isField(cell table.Cell, item oracle.Item) bool {
	switch name := m.folded[cell.Column]; {
	case cell.Text == "", cell.Column == m.Hidden, cell.Column == m.Image && item.Image != "":
		return false
	case m.Show != nil:
		return true
	case cell.Column == m.Text, name == "id" && (cell.Column == m.ID || cell.Text == item.ID), name == "text" && cell.Text == item.Text:
		return false
	}
	return m.Labels[cell.Column] != ""
}

// describe makes a text of labelled fields, one a line. A name alone needs no label.
func (m itemMaker) describe(id string, cells []table.Cell) string {
	switch {
	case len(cells) == 0 && m.hideIDs:
		return ""
	case len(cells) == 0:
		return id
	case len(cells) == 1 && (cells[0].Column == m.ID || cells[0].Text == id || strings.HasPrefix(id, cells[0].Text+markSign)):
		return cells[0].Text
	}
	lines := make([]string, len(cells))
	for at, cell := range cells {
		lines[at] = m.Labels[cell.Column] + ": " + cell.Text
	}
	return strings.Join(lines, "\n")
}

// lacksText reports whether the cells that were to be an item's text are empty.
func (m itemMaker) lacksText(r table.Row) bool {
	if m.Show == nil {
		return m.Text >= 0 && table.Trim(r.Text(m.Text)) == ""
	}
	return !slices.ContainsFunc(m.Show, func(column int) bool { return table.Trim(r.Text(column)) != "" })
}

// inText lists the columns that make an item's text, which is all that a model is given beside the image.
func (m itemMaker) inText() (columns []int) {
	switch {
	case m.Show != nil:
		return slices.Clone(m.Show)
	case m.Text >= 0:
		return []int{m.Text}
	}
	for column := range m.Labels {
		if m.isLabelled(column) {
			columns = append(columns, column)
		}
	}
	return columns
}

func (m itemMaker) isLabelled(column int) bool {
	return m.Labels[column] != "" && column != m.Hidden && (column != m.ID || m.folded[column] != "id")
}

// needsAliases reports whether the ids would give away what the user chose to hide: they are the
// values of a column that is not shown, or marked with a digest of whole rows. --show alone leaves
// a column named id to the judge, as programs look items up by it.
func (m itemMaker) needsAliases(options Options, marked bool) bool {
	if marked {
		return options.HideIDs || options.Show != nil
	}
	return !m.shows(m.ID) && (options.HideIDs || options.Show != nil && m.folded[m.ID] != "id")
}

// shows reports whether a column is in an item's text, image or fields. The image is shown in
// any case, but its cell names a file, and counts as shown only if nothing is to be hidden.
func (m itemMaker) shows(column int) bool {
	switch {
	case m.Show != nil:
		return slices.Contains(m.Show, column)
	case column == m.Image:
		return !m.hideNames
	}
	return m.isLabelled(column)
}

// hiddenColumns lists the columns that are in no part of an item.
func (m itemMaker) hiddenColumns() (hidden []int) {
	for column := range m.Labels {
		if !m.shows(column) && (column != m.ID || m.hideIDs) {
			hidden = append(hidden, column)
		}
	}
	return hidden
}

// sees says what a judge sees of the rows, of which one is given, and what it does not.
func (m itemMaker) sees(sample table.Row) string {
	columns := m.inText()
	if image, _ := imageOf(table.Trim(sample.Text(m.Image)), m.loadImage, m.imageRequired); image != "" && !slices.Contains(columns, m.Image) {
		columns = append(columns, m.Image)
	}
	var seen, unseen []string
	for _, column := range columns {
		seen = append(seen, m.table.Columns[column])
	}
	for column, name := range m.table.Columns {
		if !slices.Contains(columns, column) && m.isLabelled(column) {
			unseen = append(unseen, name)
		}
	}
	switch {
	case len(seen) == 0:
		return "the judge sees only each item's id"
	case len(unseen) == 0:
		return "the judge sees " + table.QuoteAll(seen)
	case m.Show == nil:
		return fmt.Sprintf("the judge sees %s, and a model does not see %s; --show chooses the columns", table.QuoteAll(seen), table.QuoteAll(unseen))
	}
	return fmt.Sprintf("the judge sees %s, and not %s; --show chooses the columns", table.QuoteAll(seen), table.QuoteAll(unseen))
}
