package input

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	"github.com/ranq/ranq/internal/files/escape"
	"github.com/ranq/ranq/internal/files/guess"
	"github.com/ranq/ranq/internal/files/table"
)

// ReadKnownOrder reads a list of some or all of the items, best first, such as
// a result in any format. Each item beats the next, unless the two are marked as
// equal. Entries that are unsettled, or no longer among the items, are left out.
// Each file in a folder is an order of its own.
func (l *List) ReadKnownOrder(path string, options Options) ([]Comparison, error) {
	return l.readEach(path, options, l.orderIn)
}

func (l *List) orderIn(source Source, options Options) ([]Comparison, error) {
	isID := func(cell string) bool {
		group, id, _ := strings.Cut(cell, "\t")
		return l.has(cell) || l.findGroup(group) != nil && l.has(id)
	}
	options.GroupColumn = l.groupName
	t, err := guess.OrderTable(source.File, l.idHeaders(), isID, options)
	if err != nil {
		return nil, err
	}
	users := slices.Clone(l.Columns)
	for _, column := range l.outdated {
		users[column] = ""
	}
	roles, err := guess.OrderRolesOf(t, l.idHeaders(), users, l.has)
	if err != nil {
		return nil, err
	}
	reader := orderReader{OrderRoles: roles}
	known, err := l.byGroups(t, options, reader.read)
	if err != nil {
		return nil, err
	}
	if reader.missing.Count > reader.found {
		return nil, table.ErrorAt(t.Name, reader.missing.First, "%w; %d of the order's %d ids are unknown", reader.unknown, reader.missing.Count, reader.missing.Count+reader.found)
	}
	if reader.unknown != nil {
		reader.missing.Report(options.Notify, t.Name, "passed over: "+reader.unknown.Error())
	}
	reader.guesses.Report(options.Notify, t.Name, "an unsettled entry is only a guess, and is left out")
	return known, nil
}

// idHeaders lists the headers under which an order may name items, the likeliest first.
func (l *List) idHeaders() []string {
	var names []string
	if l.idColumn >= 0 {
		// A result renames a column that has one of ranq's names, but never to a name that the user has taken.
		own := l.Columns[l.idColumn]
		names = append(names, table.FreeName(table.OriginalPrefix, table.OriginalPrefix+own, l.Columns), own)
	}
	names = append(names, "id")
	if l.textColumn >= 0 {
		names = append(names, l.Columns[l.textColumn])
	}
	return append(names, "text")
}

// orderReader reads the orders in one file: one, or one for each group.
type orderReader struct {
	guess.OrderRoles
	guesses, missing table.Tally
	found            int
	unknown          error // of the first missing id
}

// entry is an item in an order. Entries with the same level are equal.
type entry struct{ item, level, line int }

func (o *orderReader) read(l *List, t *table.Table) ([]Comparison, error) {
	var entries []entry
	lineOf := map[int]int{}
	level, lastRank := 0, 0.0
	guessing, tiedByLine := false, false
	for r, err := range t.Rows {
		if err != nil {
			return nil, err
		}
		id, isLine := r.ID(o.ID), t.Columns == nil && !t.Verbatim()
		switch unsettled, _ := table.IsTrue(r.Text(o.Unsettled)); {
		case isLine && escape.IsRemark(id):
			guessing, tiedByLine = guessing || id == escape.UnsettledLine, id == escape.TiedLine
			continue
		case guessing || unsettled || isGuessedRank(r.Text(o.ShownRank)):
			o.guesses.Add(r.Line)
			continue
		case t.Columns == nil && r.Line == 1 && !l.has(id) && table.FindColumn(l.idHeaders(), id) >= 0:
			continue // the header of a single column
		case id == "":
			return nil, errNoID(t, r, o.ID)
		}
		rank, _ := strconv.ParseFloat(strings.Trim(r.Text(o.Rank), "=T"), 64) // as in 2=, =2 and T2
		if rank > 0 && rank < lastRank {
			return nil, table.ErrorAt(t.Name, r.Line, "rank %v follows rank %v: sort the rows best first, or remove the rank column", rank, lastRank)
		}
		// A mark ties a row to the rank just above it, whose row may have been deleted.
		marked, _ := table.IsTrue(r.Text(o.Tied))
		if tied := tiedByLine || marked && rank <= lastRank+1 || rank > 0 && rank == lastRank; !tied {
			level++
		}
		lastRank, tiedByLine = rank, false
		item, found := l.lookup(id, t.Verbatim())
		switch earlier, repeated := lineOf[item]; {
		case !found:
			o.missing.Add(r.Line)
			o.unknown = cmp.Or[error](o.unknown, unknownError{l, id})
		case repeated:
			return nil, table.ErrorAt(t.Name, r.Line, "%s is listed twice, first at line %d", table.Quote(l.Items[item].ID), earlier)
		default:
			o.found++
			lineOf[item], entries = r.Line, append(entries, entry{item, level, r.Line})
		}
	}
	return l.chain(t, entries)
}

// isGuessedRank knows the "7?" of a printed table.
func isGuessedRank(cell string) bool {
	digits, marked := strings.CutSuffix(cell, "?")
	return marked && table.IsDigits(strings.TrimSuffix(digits, "="))
}

// chain turns an order into comparisons, in number linear in its length. An
// exact order puts equal items as the input has them, so they are tied in that
// order. Each of them also beats an item of the next level, and loses to one of the last.
func (l *List) chain(t *table.Table, entries []entry) ([]Comparison, error) {
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Or(a.level-b.level, a.item-b.item) })
	gathered := gatherer{list: l, table: t}
	var err error
	add := func(winner, loser entry) {
		err = cmp.Or(err, gathered.add(Comparison{Winner: winner.item, Loser: loser.item, Tie: winner.level == loser.level}, 1, loser.line))
	}
	first := 0 // where this level starts
	for at := 1; at < len(entries) && err == nil; at++ {
		if entries[at].level != entries[first].level {
			for _, winner := range entries[first:at] {
				add(winner, entries[at])
			}
			first = at
			continue
		}
		if first > 0 {
			add(entries[first-1], entries[at])
		}
		add(entries[at-1], entries[at])
	}
	return gathered.known, err
}
