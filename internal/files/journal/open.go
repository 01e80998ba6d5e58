package journal

import (
	"slices"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/scheduler"
)

// Open reads the journal for a spec. A fresh view has none of the earlier answers,
// and once it is written to, nor has any later one for these items.
func (j *Journal) Open(spec scheduler.Spec, fresh bool) (*View, error) {
	v := j.newView(spec, j.scope)
	err := j.fill([]*View{v}, fresh, func(next entry) {
		if next.Scope == v.scope {
			v.historyOf(next.Version).add(next)
		}
	})
	return v, err
}

// OpenGroups is Open for the specs of one run, which share the file and may each
// have a criterion of their own. The file is read once, and each view holds only
// the answers that involve its items.
func (j *Journal) OpenGroups(specs []scheduler.Spec, fresh bool) ([]*View, error) {
	type key struct{ scope, subject string } // The subject is an item's sum, a command, or "" for all.
	views, concerned := make([]*View, len(specs)), map[key][]*View{}
	for at, spec := range specs {
		v := j.newView(spec, digest([]string{spec.Criterion, j.judge}))
		views[at] = v
		subjects := slices.Compact([]string{"", v.command, v.budgeted})
		for _, sum := range v.sums {
			subjects = append(subjects, string(sum))
		}
		for _, subject := range subjects {
			concerned[key{v.scope, subject}] = append(concerned[key{v.scope, subject}], v)
		}
	}
	err := j.fill(views, fresh, func(next entry) {
		told := map[*View]bool{}
		for _, subject := range next.subjects() {
			for _, v := range concerned[key{next.Scope, subject}] {
				if !told[v] {
					told[v] = true
					v.historyOf(next.Version).add(next)
				}
			}
		}
	})
	return views, err
}

// subjects returns the sums or the command that an entry is about, or else "".
func (e entry) subjects() (subjects []string) {
	sums := e.Fresh
	switch {
	case e.Answer != nil:
		sums = e.Sums
	case e.Started != nil:
		return []string{e.Started.Command}
	case e.Result != nil:
		return []string{e.Result.Command}
	case sums == nil:
		return []string{""}
	}
	for _, sum := range sums {
		subjects = append(subjects, string(sum))
	}
	return subjects
}

func (j *Journal) newView(spec scheduler.Spec, scope string) *View {
	v := &View{journal: j, scope: scope, spec: spec, indexes: make(map[Sum]int, len(spec.Items)), history: newHistory(), lists: newHistory()}
	v.judged = spec.Items
	if spec.HideIDs {
		v.judged = jobstore.Aliased(spec.Items)
	}
	for i, item := range spec.Items {
		v.sums = append(v.sums, SumOf(item))
		v.indexes[v.sums[i]] = i
	}
	v.command = commandOf(spec, v.sums, 0)
	v.budgeted = v.command
	if spec.Budget > 0 {
		v.budgeted = commandOf(spec, v.sums, spec.Budget)
	}
	return v
}

// fill reads both files, whose entries add gives to the views.
func (j *Journal) fill(views []*View, fresh bool, add func(entry)) error {
	for _, version := range []int{pairsVersion, listsVersion} {
		damaged, err := read(j.pathOf(version), version, add)
		if err != nil {
			return err
		}
		for _, v := range views {
			past := v.historyOf(version)
			past.damaged = damaged
			if !fresh {
				continue
			}
			delete(past.started, v.commandFor(v.spec.Algorithm))
			past.renew(v.sums)
			if len(past.answers) > 0 {
				j.deferred = append(j.deferred, entry{Version: version, Scope: v.scope, Fresh: v.sums})
			}
		}
	}
	return nil
}
