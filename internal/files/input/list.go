// Package input reads items and known comparisons from files as people save
// them. Every error names the file and, where there is one, the line.
//
// A file goes one way. Its bytes are loaded (source.go) and become text (package
// charset), then a table (package formats), whose columns get roles. Package guess
// makes every choice on that way. This package does the last step, from a table
// and its roles to items (items.go), comparisons (known.go) or an order (order.go).
package input

import (
	"fmt"

	"github.com/ranq/ranq/internal/files/guess"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// The limits on what is read are a job's. Its items are measured here before they are encoded as JSON.
const (
	maxItems     = scheduler.MaxItems
	maxKnown     = scheduler.MaxKnown
	maxItemBytes = scheduler.MaxItemBytes
	maxJobBytes  = scheduler.MaxJobBytes
	// maxFileBytes leaves room for UTF-16, markup and columns that are not used.
	maxFileBytes = 2 * maxJobBytes
)

// Options says how to read a file. The zero value guesses everything.
type Options = guess.Options

// FormatNames lists the values of Options.Format, for people.
const FormatNames = guess.FormatNames

// List is the items of a file, and the rows that they were made of.
type List struct {
	Items []oracle.Item
	// Columns holds the user's headers in order. It is nil for plain lines.
	Columns []string
	// Semicolons marks a file of the kind saved where decimals have a comma.
	Semicolons bool
	// Sees says in one line what a judge sees of each item.
	Sees string
	// HideIDs says that a judge must get an alias for each id, which is in no text either.
	HideIDs bool
	// FromComparisons marks the items named in a file of comparisons, which Known then holds.
	FromComparisons bool
	Known           []Comparison
	// Groups is set if the rows are in groups. Each is a list by itself, whose
	// Items are a part of these. Its Group is the value that its rows share.
	Groups []*List
	Group  string

	name      string
	folder    bool
	run       bool // read from a TREC run
	stdinUsed bool
	// idColumn, textColumn and groupColumn are -1 where no column holds every id, text or group.
	idColumn, textColumn, groupColumn int
	groupName                         string
	groupSeen                         bool // a model sees the group in each item's text
	outdated, hidden                  []int

	rows    []table.Row    // one for each item
	index   map[string]int // by table.IDKey; an id that groups share finds the last
	byText  map[string]int // built on first use; -1 for a text that items share
	byGroup map[string]*List
	offset  int // of a group's items in the whole list
	used    *usage
}

// usage counts against a job's limits, and numbers the judges. The groups of a list share it.
type usage struct {
	items, bytes, known int
	judges              []string
	judgeOf             map[string]int32
}

func newList(name string) *List {
	return &List{name: name, idColumn: -1, textColumn: -1, groupColumn: -1, index: map[string]int{}, used: &usage{judges: []string{""}, judgeOf: map[string]int32{}}}
}

// Name returns the name of the file or folder that was read.
func (l *List) Name() string { return l.name }

// Place returns where an item was read, as "file:line".
func (l *List) Place(item int) string {
	if l.folder {
		return l.pathOf(l.Items[item].ID)
	}
	return table.Place(l.name, l.rows[item].Line)
}

// Row returns an item's original values.
func (l *List) Row(item int) table.Row { return l.rows[item] }

// Index finds the item with an id.
func (l *List) Index(id string) (item int, ok bool) {
	item, ok = l.index[table.IDKey(id)]
	return item, ok
}

// Original returns the user's table for a result to give back, or nil for a nil list.
func (l *List) Original() *table.Original {
	if l == nil {
		return nil
	}
	return &table.Original{
		Columns: l.Columns, IDColumn: l.idColumn, TextColumn: l.textColumn, GroupColumn: l.groupColumn, Outdated: l.outdated, Hidden: l.hidden,
		GroupName: l.groupName, Group: l.Group,
		CellsOf: func(id string) ([]table.Cell, bool) {
			item, found := l.Index(id)
			if !found {
				return nil, false
			}
			return l.rows[item].Cells, true
		},
	}
}

// add appends an item, unless it breaks a limit or its id is taken.
func (l *List) add(item oracle.Item, from table.Row) error {
	key, size := table.IDKey(item.ID), sizeOf(item)
	earlier, taken := l.index[key]
	l.Items, l.rows = table.Append(l.Items, item), table.Append(l.rows, from)
	l.used.items, l.used.bytes = l.used.items+1, l.used.bytes+size

	var cause string
	switch {
	case taken:
		cause = fmt.Sprintf("duplicate id %s, first used at %s", table.Quote(item.ID), l.Place(earlier))
	case size > maxItemBytes:
		cause = fmt.Sprintf("the item takes %d KiB, and the limit is %d KiB", (size+1023)>>10, maxItemBytes>>10)
	case l.used.items > maxItems:
		cause = fmt.Sprintf("too many items: the limit is %d", maxItems)
	case l.used.bytes > maxJobBytes:
		cause = fmt.Sprintf("the items up to here pass a job's limit of %d MiB", maxJobBytes>>20)
	default:
		l.index[key] = len(l.Items) - 1
		return nil
	}
	return fmt.Errorf("%s: %s", l.Place(len(l.Items)-1), cause)
}

func sizeOf(item oracle.Item) int {
	size := len(item.ID) + len(item.Text) + len(item.Image)
	for name, value := range item.Fields {
		size += len(name) + len(value)
	}
	return size
}
