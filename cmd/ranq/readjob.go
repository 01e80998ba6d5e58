package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/ranq/ranq/internal/files/input"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/files/specjson"
	"github.com/ranq/ranq/internal/judges/column"
	"github.com/ranq/ranq/scheduler"
)

// listedJob is a spec, and the file that its items came from.
type listedJob struct {
	spec scheduler.Spec
	list *input.List
	// groups, if the list has any, holds the spec of each, with its share of the caps. spec is then of no one job.
	groups []scheduler.Spec
	tiers  int
	// groupNotice tells of a criterion that does not say which group it is about.
	groupNotice string
}

// blame makes the refusal of the job's spec bad input, and names its file. The
// spec is checked once, by whoever takes it, since that reads all of it.
func (j listedJob) blame(err error) error {
	if j.list == nil || !errors.Is(err, scheduler.ErrInvalid) {
		return err
	}
	return usagef("%s: %w", j.list.Name(), err)
}

// readJob reads the items at path, and the files that the flags name.
// judgedColumn is the column that a column: judge will read, if any. All errors are bad usage.
func (a *app) readJob(path string, flags jobFlags, judgedColumn string) (listedJob, error) {
	if err := flags.check(); err != nil {
		return listedJob{}, usage(err)
	}
	source, err := input.Open(path, input.Options{Stdin: a.stdin})
	if err != nil {
		return listedJob{}, usage(err)
	}
	job, err := a.jobOf(source, path, flags, judgedColumn)
	return job, usage(err)
}

// jobOf is readJob for the source that has been opened at path.
func (a *app) jobOf(source input.Source, path string, flags jobFlags, judgedColumn string) (job listedJob, err error) {
	if flags.tiers < 0 {
		return job, fmt.Errorf("--tiers is %d; it must be 1 or more", flags.tiers)
	}
	options := flags.input
	options.HiddenColumn, options.Stdin, options.Notify = judgedColumn, a.stdin, func(notice string) { a.say("%s", notice) }
	if job.list, err = source.Items(options); err != nil {
		return job, err
	}
	if judgedColumn != "" {
		if err := column.Prepare(judgedColumn, job.list); err != nil {
			return job, err
		}
	}
	known, err := a.readKnown(job.list, path, flags, options)
	if err != nil {
		return job, err
	}
	job.tiers = flags.tiers
	if job.list.Groups != nil {
		return groupedJob(job, flags.spec, known)
	}
	job.spec = job.list.Spec(flags.spec, known)
	return job, nil
}

// keepTable has the job, or each of its groups, store the user's table. That is for
// results that are read from the server; the command's own has the file at hand.
func (j *listedJob) keepTable() {
	if j.groups == nil {
		j.spec.Table = j.list.Table()
	}
	for at := range j.groups {
		j.groups[at].Table = j.list.Groups[at].Table()
	}
}

// sayWhatIsSeen tells, before anything is spent, what the judge is shown.
func (a *app) sayWhatIsSeen(job listedJob) {
	a.say("%s", job.list.Sees)
	if job.groupNotice != "" {
		a.say("%s", job.groupNotice)
	}
}

// result puts a job's status, and those of any groups, beside the user's table.
func (j listedJob) result(status scheduler.Status, groups []scheduler.Status) output.Result {
	result := output.Result{Job: output.Job{Status: status, Source: j.list}, Tiers: j.tiers}
	for at, status := range groups {
		result.Groups = append(result.Groups, output.Job{Status: status, Source: j.list.Groups[at]})
	}
	return result
}

// checkFormat refuses, before anything is spent, ids that the result could not hold.
func (j listedJob) checkFormat(format output.Format) (err error) {
	if format != output.TREC || j.list == nil {
		return nil
	}
	for _, item := range j.list.Items {
		err = cmp.Or(err, output.CheckRunID(item.ID))
	}
	for _, group := range j.list.Groups {
		err = cmp.Or(err, output.CheckRunID(group.Group))
	}
	return usage(err)
}

// readKnown reads --known and --known-order. If the items' own file, at path,
// holds comparisons, they stand where --known names it, or else first.
func (a *app) readKnown(list *input.List, path string, flags jobFlags, options input.Options) (known []input.Comparison, err error) {
	own := slices.IndexFunc(flags.known, func(known string) bool { return list.FromComparisons && sameFile(known, path) })
	if list.FromComparisons && own < 0 {
		a.say("the comparisons in %s are taken as known", list.Name())
		known = list.Known
	}
	for i, path := range slices.Concat(flags.known, flags.knownOrder) {
		more := list.Known
		switch {
		case i >= len(flags.known):
			more, err = list.ReadKnownOrder(path, options)
		case i != own:
			more, err = list.ReadKnown(path, options)
		}
		if err != nil {
			return nil, err
		}
		known = append(known, more...)
	}
	return known, nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// readSubmission reads a spec, which has no list, or else a file of items.
func (a *app) readSubmission(path string, flags submitFlags) (listedJob, error) {
	source, err := input.Open(path, input.Options{Stdin: a.stdin})
	if err != nil {
		return listedJob{}, err
	}
	if flags.input.Format != "" || !specjson.Detect(bytes.NewReader(source.Data)) {
		if err := flags.check(); err != nil {
			return listedJob{}, err
		}
		job, err := a.jobOf(source, path, flags.jobFlags, "")
		if err == nil {
			a.sayWhatIsSeen(job)
			job.keepTable()
		}
		return job, err
	}
	spec, err := specjson.Decode(bytes.NewReader(source.Data))
	if err != nil {
		return listedJob{}, fmt.Errorf("%s: %w (to read it as a file of items, add --input-format json)", source.Name, err)
	}
	err = cmp.Or(flags.override(&spec), specjson.FitPhotos(context.Background(), spec))
	return listedJob{spec: spec, tiers: max(flags.tiers, 0)}, err
}
