package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/ranq/ranq/cmd/ranq/internal/rankrun"
	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/process/connect"
	"github.com/ranq/ranq/oracle/llm"
	"github.com/ranq/ranq/scheduler"
)

func (a *app) rankCommand() *cobra.Command {
	var flags rankFlags
	command := &cobra.Command{
		Use: "rank ITEMS", Short: "Rank a file, and print it best first", Args: oneFile,
		Long: `Ranks the items in a file of lines, CSV, TSV, JSON, JSON Lines, xlsx, YAML, Markdown,
BibTeX or RIS, in a TREC run, in a folder, or on stdin (-).
Every answer is kept in a journal, so the same command carries on
after an interruption, and asks nothing once it has finished.

Exit codes: 0 done, 1 failed, 2 bad usage or input, 3 the order is printed but not
settled, because of a budget, a cap or pairs that the judge would not answer.`,
		Example: `  ranq rank ideas.txt --by "most useful to a new customer"
  ranq rank essays/ --by "clearest argument" --judge llm --top 10
  ranq rank examples/mountains.csv --judge column:height_m --known examples/mountains-known.csv`,
		RunE: func(command *cobra.Command, args []string) error {
			flags.zeroBudget = command.Flags().Changed("budget") && flags.spec.Budget == 0
			return a.rank(command.Context(), args[0], flags)
		},
	}
	flags.register(command)
	return command
}

func (a *app) rank(ctx context.Context, path string, flags rankFlags) error {
	format, err := a.outputFormat(flags.format)
	if err != nil {
		return err
	}
	choice, err := a.chooseJudge(flags)
	if err != nil {
		return usage(err)
	}
	job, err := interruptible(ctx, func() (listedJob, error) { return a.readJudged(path, flags, choice) })
	if err != nil {
		return err
	}
	if err := job.checkFormat(format); err != nil {
		return err
	}
	switch choice.Kind {
	case "":
		return usagef("say who answers, with --judge %s; without a terminal there is no default", judges.Usage)
	case judges.None:
		return a.rankKnown(ctx, job, format)
	}
	file, views, err := a.keepViews(flags, choice, job)
	if err != nil {
		return err
	}

	progress := a.newProgress(choice)
	logger := a.noticeLogger(progress)
	connect.LogRedis(logger)
	a.config.LLM.Logger = logger
	result, groups, err := runListed(ctx, job, views, rankrun.Request{
		Spec: job.spec, Judge: choice, People: a.people(choice, job, file.Path), NoWorker: flags.noWorker,
		Config: a.config, Logger: logger, Stderr: progress, Progress: progress.show,
	})
	progress.close()
	if err := file.Sync(); err != nil {
		a.say("%v", err)
	}
	err = outcome(result.Status, job.blame(err), file.Path != os.DevNull)
	if printable(result.Status, err) {
		err = cmp.Or(job.result(result.Status, groups).Write(a.stdout, format), err)
	}
	if result.ID != "" {
		a.summarize(result, file.Path)
	}
	return err
}

// rankKnown ranks from the known comparisons alone, with no server, judge or journal.
func (a *app) rankKnown(ctx context.Context, job listedJob, format output.Format) error {
	known := len(job.spec.Known)
	for _, group := range job.groups {
		known += len(group.Known)
	}
	if known == 0 && len(job.list.Items) > 1 {
		return usagef("--judge none ranks from comparisons alone, and %s has none; name a file of them with --known", job.list.Name())
	}
	result, err := interruptible(ctx, job.rankKnown)
	if err != nil {
		return job.blame(err)
	}
	status := result.Status
	if err := result.Write(a.stdout, format); err != nil {
		return err
	}
	a.say("ranked %s from %s, with no question (%s)", rankedItems(status), counted(known, "known comparison"), status.Algorithm)
	a.sayTrust(status)
	if status.Stats.Settled < len(status.Ranking) {
		return &exitError{errors.New("the known comparisons do not settle the order; without --algorithm they are weighed as evidence"), exitUnsettled}
	}
	return nil
}

// chooseJudge returns no kind of judge if none is named, and there is no terminal.
func (a *app) chooseJudge(flags rankFlags) (choice judges.Choice, err error) {
	switch {
	case flags.noWorker && !a.config.Shared():
		return choice, errors.New("--no-worker needs RANQ_REDIS_URL and RANQ_NATS_URL, with a worker on them")
	case flags.judge != "":
		choice, err = judges.Parse(flags.judge)
	case isTerminal(a.stdin) || isTerminal(a.stderr):
		choice.Kind = judges.Human
	}
	if err == nil && choice.Kind == judges.Oracle && a.config.NATS.Embedded() {
		err = fmt.Errorf("--judge %s needs RANQ_NATS_URL, the NATS on which its judges listen", choice)
	}
	if choice.Kind == judges.LLM && flags.spec.Criterion == "" && a.config.LLM.PromptFile == "" {
		a.say("there is no --by, so the model decides for itself what makes an item better")
	}
	if flags.zeroBudget && choice.Kind != judges.None {
		a.say("--budget 0 means no limit; to ask nothing, use --judge none")
	}
	return choice, cmp.Or(err, a.checkJudgeSuits(flags.spec, choice))
}

// checkJudgeSuits refuses, before anything is spent, caps that could do nothing.
func (a *app) checkJudgeSuits(spec scheduler.Spec, choice judges.Choice) error {
	switch kind := choice.Kind; {
	case (spec.MaxCost > 0 || spec.MaxTokens > 0) && (kind == judges.Human || kind == judges.Web || kind == judges.Column):
		return fmt.Errorf("--judge %s reports no cost or tokens, so a cap on them would do nothing; --budget caps the questions", kind)
	case spec.MaxCost > 0 && kind == judges.LLM:
		if model, err := llm.New(a.config.LLM); err == nil && !model.ReportsCost() {
			return errors.New("--max-cost needs the model's prices: set RANQ_LLM_INPUT_PRICE and RANQ_LLM_OUTPUT_PRICE, or use --max-tokens")
		}
	}
	return nil
}

// keepJournal is keepViews for a job without groups.
func (a *app) keepJournal(flags rankFlags, choice judges.Choice, job listedJob) (*journal.Journal, *journal.View, error) {
	return onlyView(a.keepViews(flags, choice, job))
}

// keepViews opens the journal for writing. Only a default one that cannot be written is done without.
func (a *app) keepViews(flags rankFlags, choice judges.Choice, job listedJob) (*journal.Journal, []*journal.View, error) {
	identity, err := choice.Identity(a.config.LLM)
	if err != nil {
		return nil, nil, usage(err)
	}
	file, views, err := a.openViews(flags, identity, job)
	if err != nil {
		return nil, nil, err
	}
	if err = file.Create(); err != nil && flags.answers == "" {
		a.say("%v; name a file with --answers, or the answers will not be kept", err)
		file.Path, err = os.DevNull, nil
	}
	return file, views, usage(err)
}

// interruptible stops waiting for a task when ctx ends, since a read from stdin cannot be cancelled.
func interruptible[T any](ctx context.Context, task func() (T, error)) (T, error) {
	type result struct {
		value T
		err   error
	}
	done := make(chan result, 1)
	go func() {
		value, err := task()
		done <- result{value, err}
	}()
	select {
	case result := <-done:
		return result.value, result.err
	case <-ctx.Done():
		return *new(T), rankrun.ErrInterrupted
	}
}
