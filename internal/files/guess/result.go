package guess

import (
	"slices"
	"strconv"
	"strings"

	"github.com/ranq/ranq/internal/files/table"
)

// labelsOf names each column as the judge sees it. The columns that ranq adds to
// a result get "", and those that it renames get their names back. So a result's
// rows are the items that were ranked, and no judge is swayed by an earlier rank.
func labelsOf(t *table.Table, all []table.Row, roles ItemRoles, options Options) (labels []string, outdated []int) {
	labels = make([]string, len(t.Columns))
	for column, name := range t.Columns {
		labels[column] = table.Trim(name)
	}
	if roles.HintIsRank {
		options.Notify.Printf("%s has no scores, so its ranks are the hints", t.Name)
	}
	if !isResult(t, all) {
		return labels, nil
	}
	if own := table.OwnPrefix + table.Score; roles.Hint >= 0 && t.Columns[roles.Hint] == table.Score && slices.Contains(t.Columns, own) {
		options.Notify.Printf("%s: the hints are the column %s; those of its latest ranking are in %s", t.Name, table.Quote(table.Score), table.Quote(own))
	}
	outdated = outdatedColumns(t, all)
	added := append(addedColumns(t), outdated...)
	var left []string
	for column, name := range t.Columns {
		if slices.Contains(added, column) && !slices.Contains([]int{roles.ID, roles.Text, roles.Image, roles.Hidden}, column) && !slices.Contains(roles.Show, column) {
			labels[column], left = "", append(left, name)
		}
	}
	for column, label := range labels {
		// A result's own id may have displaced the user's. Where that column has the ids, an original_id was always so called.
		name := formerName(label)
		if displaced := table.Fold(name) == "id" && roles.ID != t.Find("id"); displaced || !slices.Contains(labels, name) {
			labels[column] = name
		}
	}
	if len(left) > 0 {
		options.Notify.Printf("%s looks like an earlier result, so the judge does not see %s; to show such columns, name them with --show", t.Name, table.QuoteAll(left))
	}
	return labels, slices.DeleteFunc(outdated, func(column int) bool { return labels[column] != "" || column == roles.Hint || column == roles.Group })
}

// isResult knows a first column of places, as in a result's CSV or JSON.
func isResult(t *table.Table, all []table.Row) bool {
	return t.Columns[0] == table.Rank && !slices.ContainsFunc(all, func(r table.Row) bool { return r.ID(0) != "" && !table.IsDigits(r.ID(0)) })
}

// addedColumns returns the ranks and scores in a result; -1 stands for a missing column.
func addedColumns(t *table.Table) []int {
	added := []int{slices.Index(t.Columns, table.Unsettled)}
	if t.Kind == table.Records { // A status from the API has each whole row, with its hidden columns.
		added = append(added, slices.Index(t.Columns, "cells"))
	}
	// Each ranking of a result puts another rank in front.
	rankings := 0
	for ; rankings < len(t.Columns) && formerName(t.Columns[rankings]) == table.Rank; rankings++ {
		added = append(added, rankings)
	}
	uses := map[string]int{}
	for column, name := range t.Columns {
		uses[withoutPrefixes(name, table.OwnPrefix)]++
		if strings.HasPrefix(name, table.OwnPrefix) {
			added = append(added, column)
		}
	}
	// Each ranking with scores adds all three. A name that is used more often than that was the user's first.
	for _, name := range []string{table.Score, table.BestRank, table.WorstRank} {
		if uses[name] <= min(rankings, uses[table.BestRank]) {
			added = append(added, slices.Index(t.Columns, name))
		}
	}
	return added
}

// outdatedColumns finds a result's safe places, ties and tiers. Users have
// columns of those names too, so they must hold what ranq writes, where it does.
func outdatedColumns(t *table.Table, all []table.Row) (outdated []int) {
	isOwn := func(name string) bool {
		return slices.Contains([]string{table.Score, table.BestRank, table.WorstRank, table.Safe, table.Tied, table.Tier, table.Unsettled}, withoutPrefixes(name, table.OwnPrefix))
	}
	for _, name := range []string{table.Safe, table.Tied, table.Tier} {
		column := slices.Index(t.Columns, name)
		if renamed := slices.Index(t.Columns, table.OwnPrefix+name); renamed >= 0 {
			outdated = append(outdated, renamed)
			continue
		}
		if column < 0 || t.Kind != table.Records && slices.ContainsFunc(t.Columns[column:], func(name string) bool { return !isOwn(name) }) {
			continue
		}
		flags := !slices.ContainsFunc(all, func(r table.Row) bool {
			return !slices.Contains([]string{"", "true", "false"}, strings.ToLower(r.Text(column)))
		})
		if name == table.Safe && flags && slices.Contains(t.Columns, table.BestRank) || name == table.Tied && flags || name == table.Tier && holdsTiers(all, column) {
			outdated = append(outdated, column)
		}
	}
	return outdated
}

// holdsTiers reports whether a column's numbers are 1 at rank 1, and never fall as the rank rises.
func holdsTiers(all []table.Row, column int) bool {
	lastRank, lastTier := 0, 0
	for _, r := range all {
		rank, _ := strconv.Atoi(r.ID(0))
		tier, err := strconv.Atoi(r.ID(column))
		if err != nil || tier < 1 || rank == 1 && tier != 1 || rank > lastRank && tier < lastTier {
			return false
		}
		lastRank, lastTier = rank, tier
	}
	return true
}

// formerName undoes the renaming of a user's column that had the name of one of ranq's.
func formerName(label string) string {
	if name, nested := strings.CutPrefix(label, table.NestedPrefix); nested {
		return name
	}
	if name := withoutPrefixes(label, table.OriginalPrefix); slices.Contains([]string{table.Rank, "id", table.Unsettled}, table.Fold(name)) {
		return name
	}
	return label
}

func withoutPrefixes(name, prefix string) string {
	for strings.HasPrefix(name, prefix) {
		name = name[len(prefix):]
	}
	return name
}
