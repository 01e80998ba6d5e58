package guess

import (
	"slices"

	"github.com/ranq/ranq/internal/files/formats"
	"github.com/ranq/ranq/internal/files/table"
)

// OrderRoles says what the columns of an order are for. A role that no column has is -1.
type OrderRoles struct {
	ID int
	// Rank holds numbers that rise, and are equal for ties. ShownRank may be the user's own, and mean anything.
	Rank, ShownRank int
	Tied, Unsettled int
}

// OrderRolesOf finds the roles in an order of items. idHeaders lists the names
// that their column may have, the likeliest first, and users their own columns.
func OrderRolesOf(t *table.Table, idHeaders, users []string, isID func(string) bool) (OrderRoles, error) {
	roles := OrderRoles{Rank: t.Find(table.Rank), ShownRank: t.Find(table.Rank), Tied: t.Find(table.OwnPrefix + table.Tied), Unsettled: t.Find(table.Unsettled)}
	isUsers := func(name string) bool { return t.Kind != table.Printed && table.FindColumn(users, name) >= 0 }
	if votes, err := namedVoteRoles(t, Options{}); err == nil && roles.Rank < 0 && !isUsers("winner") && (votes.usual || !isUsers(t.Columns[votes.Left])) {
		return roles, table.ErrorAt(t.Name, t.HeaderLine, "the file holds comparisons, not an order: give it to --known")
	}
	if isUsers(table.Rank) {
		roles.Rank = -1
	}
	if t.Kind == table.Run {
		roles.Rank = formats.RunRank
	}
	// In a whole result in JSON, the user's columns stand apart, under "fields".
	if roles.Tied < 0 && (!isUsers(table.Tied) || t.Kind == table.Records && t.Find("fields") >= 0) {
		roles.Tied = t.Find(table.Tied)
	}
	if len(t.Columns) > 0 {
		roles.ID = orderColumn(t, idHeaders, users, isID)
	}
	return roles, nil
}

// orderColumn picks the column that names the most items in the first rows.
func orderColumn(t *table.Table, idHeaders, users []string, isID func(string) bool) int {
	if t.Kind == table.Printed || t.Kind == table.Run {
		return t.Find("id")
	}
	var candidates []int
	if t.Kind == table.Records && t.Find(table.Rank) >= 0 {
		candidates = append(candidates, t.Find("id")) // as in every JSON result
	}
	for _, name := range idHeaders {
		candidates = append(candidates, t.Find(name))
	}
	candidates = slices.DeleteFunc(candidates, func(column int) bool { return column < 0 })
	// A result's places can look like ids. So rank comes last, unless these are the items' own columns.
	if at := slices.Index(candidates, t.Find(table.Rank)); at >= 0 && !slices.Equal(t.Columns, users) {
		candidates = append(slices.Delete(candidates, at, at+1), t.Find(table.Rank))
	}
	if len(candidates) == 0 {
		for column := range t.Columns {
			if column != t.Find(table.Rank) || len(t.Columns) == 1 {
				candidates = append(candidates, column)
			}
		}
	}
	first := table.Head(t.Rows)
	best, most := candidates[0], 0
	for _, column := range candidates {
		found := 0
		for _, r := range first {
			if isID(r.ID(column)) {
				found++
			}
		}
		if found > most {
			best, most = column, found
		}
	}
	return best
}
