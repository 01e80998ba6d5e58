// Package jobstate is a job as a state machine over its log: the planner, the
// open questions, the budget and the counts. It does no I/O. Its state follows
// from the log alone, so any worker can catch up, and none is harmed by
// proposing questions that it then fails to save.
package jobstate

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/core/trust"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
)

// ErrRetraction reports a retraction that the job was not built with. Build it
// again from the start of the log.
var ErrRetraction = errors.New("an answer has been retracted")

// What a job's parts take in memory, in bytes. itemBytes is the unit of Size and Bulk.
const (
	itemBytes   = 2048
	openBytes   = 256
	memberBytes = 16
	// textBytes is what a text takes beside its characters.
	textBytes = 32
)

// Job is a job's state after some of its log.
type Job struct {
	settings jobstore.Settings
	// settingsBytes is what the texts of settings take.
	settingsBytes int
	planner       *algo.Planner
	// sizes is jobstore.Known's.
	sizes []int
	open  map[ids.Key]openQuestion
	// skipped counts the open questions that someone has skipped.
	skipped int
	halves  halves
	mirrors mirrors
	// suspects holds the items of the refused pairs.
	suspects map[int]bool
	// retracted is known beforehand, when the job is built from its whole log.
	retracted map[ids.Key]bool
	tally     tally
}

// openQuestion is a question that waits for its reply. It is stored in the snapshot.
type openQuestion struct {
	Key     ids.Key `json:"q"`
	Round   int     `json:"round"`
	Skipped bool    `json:"skipped,omitempty"`
	List    []int   `json:"list,omitempty"`
}

func (q openQuestion) asked() jobstore.Question { return jobstore.Question{Key: q.Key, List: q.List} }

// tally is the plain part of a job's state, and is stored in its snapshot.
type tally struct {
	// Position counts the log entries applied, and LastEntry is the last of them.
	Position  int    `json:"position"`
	LastEntry string `json:"-"`
	// Budget is the one that the planner was built with.
	Budget int `json:"budget"`
	Known  int `json:"known"`
	Reused int `json:"reused"`
	// Questions is also the next question's serial number.
	Questions int `json:"questions"`
	Answers   int `json:"answers"`
	Ties      int `json:"ties"`
	Errors    int `json:"errors"`
	// Rounds is the latest round asked, and AnsweredRound the latest with an answer.
	Rounds        int          `json:"rounds"`
	AnsweredRound int          `json:"answered_round"`
	BothOrders    int          `json:"both_orders"`
	Disagreements int          `json:"disagreements"`
	Usage         oracle.Usage `json:"usage"`
	// Checked is the job's setting. A worker that knows no checks saves the job without it.
	Checked bool `json:"checked,omitempty"`
	// Weighed counts the verdicts that the planner has, earlier runs' included.
	Weighed int `json:"weighed,omitempty"`
	// Forgiven counts the refused questions that a resume has taken back. They are not counted as asked.
	Forgiven int `json:"forgiven,omitempty"`
	// NameBytes is what the names of the judges take that came with the job.
	NameBytes int `json:"name_bytes,omitempty"`
	// Shown counts the items in the lists asked.
	Shown    int         `json:"shown,omitempty"`
	Meter    meter       `json:"meter,omitzero"`
	Refusals refusals    `json:"refusals,omitzero"`
	Trust    trust.Tally `json:"trust,omitzero"`
}

// New returns a job before its log. The answers to the retracted questions will be passed over.
func New(settings jobstore.Settings, known jobstore.Known, budget int, retracted map[ids.Key]bool) (*Job, error) {
	if !slices.Contains(algo.Algorithms(), algo.Algorithm(settings.Algorithm)) {
		return nil, fmt.Errorf("the algorithm %.40q: %w", settings.Algorithm, jobstore.ErrNewerFormat)
	}
	problem, halves := Problem(settings, known, budget)
	planner, err := algo.New(problem)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", jobstore.ErrDamaged, err)
	}
	job := newJob(settings, planner, tally{
		Budget: budget, Known: len(known.Known), Reused: len(known.Prior) + len(known.Lists), Checked: settings.Checked,
		Weighed: len(problem.Prior) + len(problem.PriorLists), Trust: trust.NewTally(problem), NameBytes: nameBytes(known),
	})
	job.retracted, job.sizes = retracted, known.Sizes
	for _, half := range halves {
		job.halves.add(half)
	}
	return job, nil
}

func newJob(settings jobstore.Settings, planner *algo.Planner, tally tally) *Job {
	return &Job{
		settings: settings, settingsBytes: settingsBytes(settings), planner: planner, tally: tally,
		open: map[ids.Key]openQuestion{}, halves: newHalves(), mirrors: mirrors{}, suspects: map[int]bool{},
	}
}

// Settings returns what was fixed at the job's submission.
func (j *Job) Settings() jobstore.Settings { return j.settings }

// Position counts the log entries applied.
func (j *Job) Position() int { return j.tally.Position }

// Follows reports whether entry is the last that the job applied. After Redis
// has lost writes, the log may have another in its place.
func (j *Job) Follows(entry string) bool { return entry == j.tally.LastEntry }

// Suits reports whether the planner can serve the job with this budget, or must be built again.
func (j *Job) Suits(budget int) bool {
	if j.settings.Checked != j.tally.Checked {
		return false
	}
	return budget == j.tally.Budget || (!j.Weighs() && !j.settings.Checked)
}

// Weighs reports a planner that takes answers as evidence, and ends at its budget.
func (j *Job) Weighs() bool { return j.planner.Algorithm() == algo.Robust }

// asked counts the questions that have taken from the budget.
func (j *Job) asked() int { return j.tally.Questions - j.tally.Forgiven }

// Size is a measure of the planner's memory, and of the work to build it, in items.
func (j *Job) Size() int {
	return j.settings.Items + (j.tally.Known+j.tally.Reused+j.tally.Answers)/16
}

// Bulk is the memory that the job holds beside its Size, in items: its texts and its open questions.
func (j *Job) Bulk() int {
	return (j.settingsBytes + j.tally.NameBytes + len(j.open)*(openBytes+memberBytes*j.settings.ListSize)) / itemBytes
}

func settingsBytes(settings jobstore.Settings) int {
	size := len(settings.Criterion) + len(settings.Notice)
	for _, column := range settings.Columns {
		size += textBytes + len(column.Name)
	}
	for key, value := range settings.Metadata {
		size += 2*textBytes + len(key) + len(value)
	}
	return size
}

func nameBytes(known jobstore.Known) (size int) {
	for _, name := range known.Judges {
		size += textBytes + len(name)
	}
	for _, list := range known.Lists {
		size += len(list.Judge)
	}
	return size
}
