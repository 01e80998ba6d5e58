package table

import "slices"

// The columns that ranq adds to a result, by which it also knows one.
const (
	Rank      = "rank"
	Unsettled = "unsettled"
	Score     = "score"
	BestRank  = "best_rank"
	WorstRank = "worst_rank"
	Safe      = "safe"
	Tied      = "tied"
	Tier      = "tier"
)

// The prefixes that keep a result's columns apart from the user's.
const (
	// OriginalPrefix renames a column of the user's that is called rank, id or unsettled.
	OriginalPrefix = "original_"
	// OwnPrefix renames any other of ranq's columns whose name the user has taken.
	OwnPrefix = "ranq_"
	// NestedPrefix marks a key of "fields" in JSON that the object around it has too.
	NestedPrefix = "fields."
)

// UnsettledRun takes the place of the run's name on those lines of a TREC run that are only a guess.
const UnsettledRun = "ranq-unsettled"

// Original is the user's table, which a result gives back.
type Original struct {
	// Columns holds the user's headers in order. It is nil for a plain list.
	Columns []string
	// IDColumn, TextColumn and GroupColumn are indexes into Columns, or -1 where
	// no column holds every id, text or group.
	IDColumn, TextColumn, GroupColumn int
	// GroupName is the header of the groups, and Group the value of this one, if the rows are in groups.
	GroupName, Group string
	// Outdated lists the columns in which an earlier result has its ties, tiers
	// and safe places. They are untrue of any other order.
	Outdated []int
	// Hidden lists the columns that no judge sees.
	Hidden []int
	// CellsOf returns the row of the item with an id.
	CellsOf func(id string) (cells []Cell, found bool)
}

// Names returns the headers under which a result has the user's columns.
func (o *Original) Names() []string {
	names := slices.Clone(o.Columns)
	for _, at := range o.Outdated {
		names[at] = FreeName(OwnPrefix, OwnPrefix+"earlier_"+names[at], names)
	}
	return names
}

// FreeName puts a prefix before a name until none of the taken ones is like it.
func FreeName(prefix, name string, taken []string) string {
	for FindColumn(taken, name) >= 0 {
		name = prefix + name
	}
	return name
}
