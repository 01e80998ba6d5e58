package output

import (
	"maps"
	"slices"

	"github.com/ranq/ranq/internal/files/table"
	"github.com/ranq/ranq/scheduler"
)

// ranking is a result's entries beside the user's columns.
type ranking struct {
	entries []entry
	tiers   int
	// original is nil without a source, and has no Columns for a plain list.
	original *table.Original
	// names holds the user's headers. idAt, textAt and groupAt index it, or are -1.
	names                 []string
	idAt, textAt, groupAt int
}

// entry is an item in its place.
type entry struct {
	scheduler.Ranked
	from *table.Original
	// place counts from 0 in a ranking of so many.
	place, of int
	// sharedRank is the rank of the first item in a tie. tier is 0 unless tiers are asked for.
	sharedRank, tier int
}

func (e entry) group() string {
	if e.from == nil {
		return ""
	}
	return e.from.Group
}

func newRanking(result Result) ranking {
	r := ranking{tiers: result.Tiers, idAt: -1, textAt: -1, groupAt: -1}
	jobs := result.Groups
	if jobs == nil {
		jobs = []Job{result.Job}
	}
	for _, job := range jobs {
		r.original = job.original()
		r.add(job.Status.Ranking, r.original)
	}
	if r.hasColumns() {
		r.names, r.idAt, r.textAt, r.groupAt = r.original.Names(), r.original.IDColumn, r.original.TextColumn, r.original.GroupColumn
	}
	if r.original == nil {
		names := map[string]bool{}
		for _, e := range r.entries {
			for name := range e.Fields {
				names[name] = true
			}
		}
		r.names = slices.Sorted(maps.Keys(names))
	}
	return r
}

// add appends one job's entries. Tiers have equal shares of them, but a tie is never parted.
func (r *ranking) add(ranked []scheduler.Ranked, from *table.Original) {
	for place, item := range ranked {
		item.Cells = nil // The formats write them under their columns' names.
		e := entry{Ranked: item, from: from, place: place, of: len(ranked), sharedRank: item.Rank}
		if r.tiers > 0 {
			e.tier = 1 + place*min(r.tiers, e.of)/e.of
		}
		if e.Tied && place > 0 {
			above := r.entries[len(r.entries)-1]
			e.sharedRank, e.tier = above.sharedRank, above.tier
		}
		r.entries = append(r.entries, e)
	}
}

func (r ranking) hasColumns() bool { return r.original != nil && r.original.Columns != nil }

func (r ranking) grouped() bool { return r.original != nil && r.original.GroupName != "" }

func (r ranking) has(test func(entry) bool) bool { return slices.ContainsFunc(r.entries, test) }

// cellsOf returns an entry's values, one for each of the names.
func (r ranking) cellsOf(e entry) []table.Cell {
	cells := make([]table.Cell, len(r.names))
	if r.hasColumns() {
		if row, found := e.from.CellsOf(e.ID); found {
			for _, cell := range row {
				cells[cell.Column] = cell
			}
			return cells
		}
	}
	for at, name := range r.names {
		cells[at].Text = e.Fields[name]
	}
	return cells
}
