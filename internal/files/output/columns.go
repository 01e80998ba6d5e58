package output

import (
	"strconv"
	"strings"

	"github.com/ranq/ranq/internal/files/table"
)

// column is a column of a flat format.
type column struct {
	name string
	role role
	// own gives the value of one of ranq's columns. For the user's it is nil,
	// and at indexes the entry's cells.
	own func(entry) table.Cell
	at  int
}

type role int

const (
	other role = iota
	isRank
	isID
	isText
	isImage
	isUnsettled
	isTied
	isGroup
)

func (c column) cell(e entry, cells []table.Cell) table.Cell {
	if c.own != nil {
		return c.own(e)
	}
	return cells[c.at]
}

func literal(text string) table.Cell { return table.Cell{Text: text, JSON: text} }

func count(n int) table.Cell {
	if n == 0 {
		return table.Cell{}
	}
	return literal(strconv.Itoa(n))
}

func score(e entry) table.Cell {
	if e.Score == nil {
		return table.Cell{}
	}
	return literal(strconv.FormatFloat(*e.Score, 'f', 3, 64))
}

// columns lays out rank, the user's columns, and what else the entries have.
// With withID there is always a column named id, else only if no other has the ids.
func (r ranking) columns(withID bool) []column {
	columns := []column{{name: table.Rank, role: isRank, own: func(e entry) table.Cell { return count(e.Rank) }}}
	if r.idAt < 0 || withID && r.names[r.idAt] != "id" {
		columns = append(columns, column{name: "id", role: isID, own: func(e entry) table.Cell { return table.Cell{Text: e.ID} }})
	}
	if !r.hasColumns() {
		columns = append(columns, column{name: "text", role: isText, own: func(e entry) table.Cell { return table.Cell{Text: e.Text} }})
		if r.has(func(e entry) bool { return isLink(e.Image) }) {
			columns = append(columns, column{name: "image", role: isImage, own: link})
		}
	}
	if r.grouped() && r.groupAt < 0 {
		columns = append(columns, column{name: r.original.GroupName, role: isGroup, own: func(e entry) table.Cell { return table.Cell{Text: e.group()} }})
	}
	columns = r.appendUsers(columns)
	if r.has(func(e entry) bool { return e.Score != nil || e.BestRank != 0 }) {
		columns = appendFree(columns, table.Score, score)
		columns = appendFree(columns, table.BestRank, func(e entry) table.Cell { return count(e.BestRank) })
		columns = appendFree(columns, table.WorstRank, func(e entry) table.Cell { return count(e.WorstRank) })
	}
	if r.has(func(e entry) bool { return e.Safe }) {
		columns = appendFree(columns, table.Safe, func(e entry) table.Cell { return literal(strconv.FormatBool(e.Safe)) })
	}
	if r.has(func(e entry) bool { return e.Tied }) {
		columns = appendFree(columns, table.Tied, func(e entry) table.Cell { return literal(strconv.FormatBool(e.Tied)) })
		columns[len(columns)-1].role = isTied
	}
	if r.tiers > 0 {
		columns = appendFree(columns, table.Tier, func(e entry) table.Cell { return count(e.tier) })
	}
	if r.has(func(e entry) bool { return e.Unsettled }) {
		columns = append(columns, column{name: table.Unsettled, role: isUnsettled, own: func(e entry) table.Cell { return literal(strconv.FormatBool(e.Unsettled)) }})
	}
	return columns
}

// appendUsers renames those of the user's columns that would be taken for
// ranq's when the result is read back.
func (r ranking) appendUsers(columns []column) []column {
	reserved := append(namesOf(columns), table.Unsettled)
	for at, name := range r.names {
		user := column{name: name, at: at}
		switch at {
		case r.idAt:
			user.role = isID
		case r.groupAt:
			user.role = isGroup
		}
		// An id column spelled "ID" can stand beside "id", as they agree.
		if table.FindColumn(reserved, name) >= 0 && (at != r.idAt || table.Fold(name) != "id") {
			user.name = table.FreeName(table.OriginalPrefix, table.OriginalPrefix+name, append(namesOf(columns), r.names...))
		}
		columns = append(columns, user)
	}
	return columns
}

// appendFree adds one of ranq's columns, which gives way to the user's.
func appendFree(columns []column, name string, own func(entry) table.Cell) []column {
	return append(columns, column{name: table.FreeName(table.OwnPrefix, name, namesOf(columns)), own: own})
}

func namesOf(columns []column) []string {
	names := make([]string, len(columns))
	for at, c := range columns {
		names[at] = c.name
	}
	return names
}

// isLink leaves out data URLs, which would only repeat the user's files.
func isLink(image string) bool { return image != "" && !strings.HasPrefix(image, "data:") }

func link(e entry) table.Cell {
	if !isLink(e.Image) {
		return table.Cell{}
	}
	return table.Cell{Text: e.Image}
}
