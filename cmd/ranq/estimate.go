package main

import (
	"context"
	"math"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/ranq/ranq/algo"
	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/judges/price"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/oracle/llm"
	"github.com/ranq/ranq/scheduler"
)

// comparedListSize is the size of the lists that are shown beside pairs when the user names none.
const comparedListSize = 10

func (a *app) estimateCommand() *cobra.Command {
	var flags rankFlags
	var probe bool
	command := &cobra.Command{
		Use: "estimate ITEMS", Short: "Say how many questions, rounds and tokens a ranking will take", Args: oneFile,
		Long: `Counts a dry run of ranq rank with the same flags, on an order drawn from those that
agree with what is known, and shows pairs and lists side by side. With --judge it allows
for that judge's answers in the journal, and prints one question as the judge will get it.

It asks no judge and writes nothing, unless you give --probe. That asks about a dozen
real questions, and keeps their answers in the journal, for ranq rank to reuse.`,
		Example: `  ranq estimate essays/ --top 10
  RANQ_LLM_INPUT_PRICE=0.15 RANQ_LLM_OUTPUT_PRICE=0.6 ranq estimate essays/ --by "clearest argument" --judge llm
  ranq estimate essays/ --by "clearest argument" --judge llm --list-size 10 --probe`,
		RunE: func(command *cobra.Command, args []string) error {
			return a.estimate(command.Context(), args[0], flags, probe)
		},
	}
	flags.register(command)
	command.Flags().BoolVar(&probe, "probe", false, "ask a few real questions, both ways round, and forecast from their tokens, cost and time")
	return command
}

// forecast is what estimate prints. Its first fields are of the job as the flags describe it.
type forecast struct {
	Items     int    `json:"items"`
	Groups    int    `json:"groups,omitempty"`
	Algorithm string `json:"algorithm"`
	// Questions and Rounds are what the job needs, even beyond its Budget.
	Questions int `json:"questions"`
	Rounds    int `json:"rounds"`
	Budget    int `json:"budget,omitempty"`
	Reused    int `json:"reused"`
	// Log2T is the floor for a whole order by pairs, and Exact says that T was counted.
	Log2T float64 `json:"log2_t"`
	Exact bool    `json:"exact"`
	// Usage is that of the questions within the budget.
	Usage oracle.Usage `json:"usage,omitzero"`

	// Lists is nil if the judge or the algorithm takes none.
	Pairs *way `json:"pairs"`
	Lists *way `json:"lists,omitempty"`
	// Question is one question as the judge will get it.
	Question string `json:"question,omitempty"`

	// spec and judge are what the forecast is for.
	spec  scheduler.Spec
	judge judges.Kind
}

// way is the forecast for asking in pairs, or in lists.
type way struct {
	ListSize int `json:"list_size"`
	// Questions, Rounds and Shown, which counts the items in those questions, are within the budget.
	Questions int          `json:"questions"`
	Rounds    int          `json:"rounds"`
	Shown     int          `json:"shown"`
	Usage     oracle.Usage `json:"usage,omitzero"`
	// Probe is set if questions of this kind were tried. Usage and Seconds then follow from it.
	Probe   *measurement `json:"probe,omitempty"`
	Seconds float64      `json:"seconds,omitempty"`

	dryRun algo.Forecast
}

// chosen is the way that the flags ask for.
func (f forecast) chosen() *way {
	if f.spec.ListSize > 2 && f.Lists != nil {
		return f.Lists
	}
	return f.Pairs
}

func (a *app) estimate(ctx context.Context, path string, flags rankFlags, probe bool) error {
	format, err := a.outputFormat(flags.format)
	if err != nil {
		return err
	}
	var choice judges.Choice
	switch {
	case probe:
		choice, err = a.chooseProbed(flags)
	case flags.judge != "":
		choice, err = judges.Parse(flags.judge)
	}
	if err != nil {
		return usage(err)
	}
	job, err := interruptible(ctx, func() (listedJob, error) { return a.readJudged(path, flags, choice) })
	if err != nil {
		return err
	}
	a.config.LLM.Logger = a.noticeLogger(a.stderr)
	e := estimator{app: a, job: job, flags: flags, choice: choice}
	if job.groups != nil && probe {
		return usagef("--probe tries one job, and takes no groups: give it the rows of one group")
	}
	result, err := interruptible(ctx, e.forecast)
	if err == nil && probe {
		result, err = e.probe(ctx, result)
	}
	if err != nil {
		return err
	}
	e.sayLimits(result)
	return result.write(a.stdout, format)
}

// estimator forecasts one job for one judge.
type estimator struct {
	*app
	job    listedJob
	flags  rankFlags
	choice judges.Choice
	// preview counts the tokens of questions. For a judge other than a model, it only compares their lengths.
	preview *llm.Preview
	// view, if set, is the journal, opened already with those of the job's fellow groups.
	view *journal.View
}

// model returns the LLM judge's settings if that is the judge, and otherwise none.
func (e *estimator) model() llm.Config {
	if e.choice.Kind != judges.LLM {
		return llm.Config{}
	}
	return e.config.LLM
}

func (e *estimator) forecast() (result forecast, err error) {
	if e.job.groups != nil {
		return e.forecastGroups()
	}
	if e.preview, err = llm.NewPreview(e.model(), e.job.spec.Criterion, e.job.spec.Items); err != nil {
		return result, usage(err)
	}
	spec, reused, finished, err := e.withJournal()
	if err != nil {
		return result, err
	}
	result = forecast{Items: len(spec.Items), Budget: spec.Budget, Reused: reused, Pairs: &way{ListSize: 2}, spec: spec, judge: e.choice.Kind}
	if size := e.listSize(); size > 2 {
		result.Lists = &way{ListSize: size}
	}
	var dryRuns errgroup.Group
	for _, way := range result.ways() {
		dryRuns.Go(func() error { return e.fill(way, spec, finished && way == result.chosen()) })
	}
	if err := dryRuns.Wait(); err != nil {
		return result, err
	}
	chosen := result.chosen()
	result.Algorithm, result.Questions, result.Rounds = string(chosen.dryRun.Algorithm), chosen.dryRun.Questions, chosen.dryRun.Rounds
	result.Log2T, result.Exact, result.Usage = math.Round(chosen.dryRun.Log2T*100)/100, chosen.dryRun.Exact, chosen.Usage
	result.Question, err = e.sampleQuestion(chosen.ListSize)
	return result, usage(err)
}

func (f forecast) ways() []*way {
	if f.Lists == nil {
		return []*way{f.Pairs}
	}
	return []*way{f.Pairs, f.Lists}
}

// withJournal returns the spec with the judge's earlier answers, and whether the same command has finished before.
func (e *estimator) withJournal() (spec scheduler.Spec, reused int, finished bool, err error) {
	identity, err := e.choice.Identity(e.config.LLM)
	if e.choice.Kind == "" || err != nil { // A model that is not set up yet has no journal, and can still be priced.
		return e.job.spec, 0, false, nil
	}
	view := e.view
	if view == nil {
		if _, view, err = e.openJournal(e.flags, identity, e.job); err != nil {
			return spec, 0, false, err
		}
	}
	spec, reuse := view.Spec()
	_, finished = view.Finished()
	return spec, reuse.Answers, finished, nil
}

// listSize is the size of the lists to forecast, or 2 if the job could have none.
func (e *estimator) listSize() int {
	if size := e.job.spec.ListSize; size > 2 {
		return e.preview.ListSize(size)
	}
	takesLists := map[algo.Algorithm]bool{algo.Auto: true, algo.Balanced: true, algo.Robust: true}
	if kind := e.choice.Kind; kind == judges.Human || kind == judges.Web || kind == judges.None || !takesLists[algo.Algorithm(e.job.spec.Algorithm)] {
		return 2
	}
	return e.preview.ListSize(comparedListSize)
}

// fill counts a dry run for one way of asking, and prices it if the judge is a model.
func (e *estimator) fill(w *way, spec scheduler.Spec, finished bool) (err error) {
	spec.ListSize = w.ListSize
	if w.dryRun, err = spec.Estimate(); err != nil {
		return usage(e.job.blame(err))
	}
	if finished || e.choice.Kind == judges.None {
		w.dryRun.Questions, w.dryRun.Rounds, w.dryRun.Shown = 0, 0, 0
	}
	asked := price.Within(w.dryRun, spec.Budget)
	w.Questions, w.Rounds, w.Shown = asked.Questions, asked.Rounds, asked.Shown
	if e.choice.Kind == judges.LLM {
		w.Usage, err = price.Usage(e.preview, w.Questions, w.Shown)
	}
	return usage(err)
}

// sayLimits tells of items and lists that a model will not get whole.
func (e *estimator) sayLimits(result forecast) {
	if e.choice.Kind != judges.LLM {
		return
	}
	for _, notice := range e.preview.Notices() {
		e.say("%s", notice)
	}
	if size := result.chosen().ListSize; size < min(result.spec.ListSize, result.Items) {
		e.say("a question will hold about %d items, not %d, because of RANQ_LLM_CONTEXT_TOKENS or a RANQ_LLM_PROMPT_FILE without a list", size, result.spec.ListSize)
	}
}
