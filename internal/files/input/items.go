package input

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/guess"
	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/oracle"
)

// ReadItems reads the items in a file, in a folder, or on Stdin if path is "-".
// An item never depends on where its row stands, so that answers can be reused.
func ReadItems(path string, options Options) (*List, error) {
	source, err := Open(path, options)
	if err != nil {
		return nil, err
	}
	return source.Items(options)
}

// Items is ReadItems for a source that is open.
func (s Source) Items(options Options) (*List, error) {
	if err := guess.CheckFormat(options.Format); err != nil {
		return nil, err
	}
	if s.folder {
		if options.HintColumn != "" || options.GroupColumn != "" || options.Show != nil {
			return nil, fmt.Errorf("%s: a folder has no columns for --hint-column, --group-column or --show", s.Name)
		}
		list, err := readFolder(s.Name, options)
		return withoutFileNames(list, options), err
	}
	t, err := s.itemTable(options)
	if err != nil {
		return nil, err
	}
	list := newList(t.Name)
	list.stdinUsed, list.run = s.stdin, t.Kind == table.Run
	switch {
	case t.Kind == table.Printed || t.Columns == nil:
		err = list.fillFromLines(t, options)
	case guess.IsVoteLog(t, options):
		err = list.fillFromVotes(t, options)
	default:
		err = list.fillFromRows(t, s.image, options)
	}
	if err == nil && len(list.Items) == 0 {
		err = table.ErrorAt(t.Name, max(1, t.HeaderLine), "there are no items: the table is empty")
	}
	if err != nil {
		return nil, err
	}
	return list, nil
}

// withoutFileNames takes the names off a folder's images, if ids are to be hidden.
func withoutFileNames(list *List, options Options) *List {
	if list == nil || !options.HideIDs {
		return list
	}
	list.HideIDs, list.Sees = true, list.Sees+", and not its name"
	for at, item := range list.Items {
		if item.Image != "" {
			list.Items[at].Text = ""
		}
	}
	return list
}

func (s Source) itemTable(options Options) (*table.Table, error) {
	if options.Format == "" && s.isJournal() {
		return journalTable(s, func(id string, _ journal.Sum) string { return id }, options)
	}
	t, err := guess.ItemTable(s.File, options)
	if err != nil {
		return nil, err
	}
	return withTexts(t, options)
}

// fillFromLines makes an item of each line of a plain list, or of each id in a printed table.
func (l *List) fillFromLines(t *table.Table, options Options) error {
	column := 0
	if t.Kind == table.Printed {
		options.Notify.Printf("%s is a printed table, whose cells may be cut short, so only its ids are read; --format csv keeps whole rows", t.Name)
		column, options = t.Find("id"), Options{HintColumn: options.HintColumn, GroupColumn: options.GroupColumn, Notify: options.Notify}
	}
	if _, err := guess.NamedItemRoles(&table.Table{Name: t.Name}, options); err != nil {
		return err
	}
	l.Sees = "the judge sees each line or entry as it stands"
	var repeats table.Tally
	for r, err := range t.Rows {
		if err != nil {
			return err
		}
		id := r.ID(column)
		if escape.IsRemark(id) || id == "" {
			continue
		}
		if !t.Verbatim() {
			id = unescaped(id, t.Kind == table.Printed)
		}
		if _, repeated := l.Index(id); repeated {
			repeats.Add(r.Line)
		} else if err := l.add(oracle.Item{ID: id, Text: id}, table.Row{Line: r.Line}); err != nil {
			return err
		}
	}
	repeats.Report(options.Notify, t.Name, "a repeated line is ranked once")
	return nil
}

// unescaped undoes only the quoting that ranq itself would have written, so that
// a line such as "C:\temp" stays as it is.
func unescaped(written string, aligned bool) string {
	write := escape.Line
	if aligned {
		write = escape.Column
	}
	id := escape.Unquote(written)
	if aligned && strings.HasPrefix(written, `"`) {
		id, _ = strconv.Unquote(written)
	}
	if id == "" || id != table.Trim(id) || !utf8.ValidString(id) || write(id) != written {
		return written
	}
	return id
}

// fillFromVotes takes every id that is compared as an item, and the comparisons as known.
func (l *List) fillFromVotes(t *table.Table, options Options) error {
	if options.HintColumn != "" {
		return t.HeaderError("the file holds comparisons, so its rows are not items with a --hint-column; to rank its rows, use --id-column")
	}
	roles, err := guess.VoteRolesOf(t, options)
	if err != nil {
		return err
	}
	group, err := t.Choose("--group-column", options.GroupColumn)
	if err != nil {
		return err
	}
	l.FromComparisons, l.Sees = true, "the judge sees each item's name"
	for r, err := range t.Rows {
		if err == nil {
			err = l.addNames(t, r, roles, group)
		}
		if err != nil {
			return err
		}
	}
	l.joinGroups()
	if len(l.Items) == 0 {
		return nil
	}
	options.Notify.Printf("%s holds comparisons, so the items are the %d names in its columns %s and %s; to rank its rows instead, use --id-column",
		t.Name, len(l.Items), table.Quote(t.Columns[roles.Left]), table.Quote(t.Columns[roles.Right]))
	l.Known, err = l.votes(t, roles, options)
	return err
}

// addNames adds the items in a row of comparisons that are new to its group.
func (l *List) addNames(t *table.Table, r table.Row, roles guess.VoteRoles, group int) error {
	into, err := l.groupOf(t, r, group)
	if err != nil {
		return err
	}
	names := []string{r.ID(roles.Left), r.ID(roles.Right)}
	if r.Text(roles.List) != "" {
		list, err := listIn(t, r, roles.List)
		if err != nil {
			return err
		}
		names = slices.Concat(list.Shown, list.Order)
	}
	for _, id := range names {
		if !t.Verbatim() {
			id = table.Trim(escape.Unquote(id))
		}
		if _, seen := into.Index(id); seen || table.Trim(id) == "" {
			continue
		}
		if err := into.add(oracle.Item{ID: id, Text: id}, table.Row{Line: r.Line}); err != nil {
			return err
		}
	}
	return nil
}
