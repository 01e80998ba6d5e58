package main

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/scheduler"
)

type submitFlags struct {
	jobFlags
	deadline, format string
	wait             bool
	set              *pflag.FlagSet
}

func (a *app) jobSubmitCommand() *cobra.Command {
	var flags submitFlags
	command := &cobra.Command{
		Use: "submit FILE", Short: "Submit a file of items, or a JSON job spec, and print the job's id", Args: oneFile,
		Long: `FILE (- is stdin) holds items in any form that ranq rank reads, or a job spec such as
{"criterion":"…","items":[{"id":"x","text":"…"}]}, whose fields the flags override.`,
		Example: `  ranq job submit ideas.txt --by "most useful to a new customer" --oracle people
  ranq job submit spec.json --id nightly-42 --wait --format json`,
		RunE: a.withJobs(func(ctx context.Context, jobs jobService, path string) error { return a.submit(ctx, jobs, path, flags) }),
	}
	flags.set = command.Flags()
	flags.set.StringVar(&flags.spec.ID, "id", "", "the job's id, which makes a second submit harmless (default: a random one)")
	flags.set.StringVar(&flags.spec.Oracle, "oracle", scheduler.DefaultOracle, "the oracle whose judges answer")
	flags.set.StringVar(&flags.deadline, "deadline", "", "when the job fails if it is not done: 90m from now, or 2030-01-31T18:00:00Z")
	flags.set.Var(pairsFlag{&flags.spec.Metadata}, "metadata", "a string of your own, which the status and the webhook return; repeat it for more")
	flags.set.StringVar(&flags.spec.Webhook, "webhook", "", "a `URL` that is told when the job stops running")
	flags.set.BoolVar(&flags.wait, "wait", false, "wait as ranq job wait does, and print the ranking")
	flags.set.StringVar(&flags.format, "format", "", "json prints the job's status; with --wait, any format of ranq rank")
	flags.register(flags.set)
	flags.set.Lookup("parallel").Usage = "most questions open at once; -1 is no limit (default 16)"
	return command
}

func (a *app) submit(ctx context.Context, jobs jobService, path string, flags submitFlags) error {
	format, err := a.outputFormat(flags.format)
	if err != nil {
		return err
	}
	if flags.spec.Deadline, err = parseDeadline(flags.deadline, time.Now()); err != nil {
		return usage(err)
	}
	job, err := interruptible(ctx, func() (listedJob, error) { return a.readSubmission(path, flags) })
	if err != nil {
		return usage(err)
	}
	if err := job.checkFormat(format); err != nil {
		return err
	}
	if job.groups != nil {
		return a.submitGroups(ctx, jobs, job, format, flags.wait)
	}
	status, err := jobs.Submit(ctx, job.spec)
	if errors.Is(err, scheduler.ErrConflict) {
		return usage(err)
	} else if err != nil {
		return job.blame(err)
	}
	if flags.wait {
		a.say("submitted the job %s", status.ID)
		return a.awaitJob(ctx, jobs, status.ID, format, job)
	}
	if status.Notice != "" {
		a.say("%s", status.Notice)
	}
	if format == output.JSON {
		return output.Write(a.stdout, format, status, job.list)
	}
	return a.print(status.ID + "\n")
}

// pairsFlag collects KEY=VALUE arguments. Unlike pflag's own, it leaves commas and quotes in a value alone.
type pairsFlag struct{ pairs *map[string]string }

func (pairsFlag) String() string { return "" }
func (pairsFlag) Type() string   { return "KEY=VALUE" }

func (f pairsFlag) Set(pair string) error {
	key, value, ok := strings.Cut(pair, "=")
	if !ok || key == "" {
		return errors.New("write it as KEY=VALUE")
	}
	if *f.pairs == nil {
		*f.pairs = map[string]string{}
	}
	(*f.pairs)[key] = value
	return nil
}

func parseDeadline(text string, now time.Time) (time.Time, error) {
	if text == "" {
		return time.Time{}, nil
	}
	if wait, err := time.ParseDuration(text); err == nil && wait > 0 {
		return now.Add(wait), nil
	}
	deadline, err := time.Parse(time.RFC3339, text)
	if err != nil {
		return deadline, fmt.Errorf("--deadline is %q; write a time from now such as 90m, or a date such as 2030-01-31T18:00:00Z", text)
	}
	return deadline, nil
}

// override puts the flags that were given in place of a spec's fields.
func (f submitFlags) override(spec *scheduler.Spec) (err error) {
	setters := map[string]func(){
		"id": func() { spec.ID = f.spec.ID }, "oracle": func() { spec.Oracle = f.spec.Oracle },
		"by": func() { spec.Criterion = f.spec.Criterion }, "top": func() { spec.Top = f.spec.Top },
		"algorithm": func() { spec.Algorithm = f.spec.Algorithm }, "parallel": func() { spec.Parallel = f.spec.Parallel },
		"budget": func() { spec.Budget = f.spec.Budget }, "both-orders": func() { spec.BothOrders = f.spec.BothOrders },
		"seed": func() { spec.Seed = f.spec.Seed }, "deadline": func() { spec.Deadline = f.spec.Deadline },
		"list-size": func() { spec.ListSize = f.spec.ListSize }, "hint-order": func() { spec.HintOrder = f.spec.HintOrder },
		"max-cost": func() { spec.MaxCost = f.spec.MaxCost }, "max-tokens": func() { spec.MaxTokens = f.spec.MaxTokens },
		"metadata": func() { spec.Metadata = f.spec.Metadata }, "webhook": func() { spec.Webhook = f.spec.Webhook },
		"hide-ids": func() { spec.HideIDs = f.input.HideIDs },
		"wait":     func() {}, "format": func() {}, "tiers": func() {},
	}
	var misplaced []string
	f.set.Visit(func(flag *pflag.Flag) {
		if set := setters[flag.Name]; set != nil {
			set()
		} else {
			misplaced = append(misplaced, "--"+flag.Name)
		}
	})
	if len(misplaced) > 0 {
		return fmt.Errorf("%s is for a file of items, and this is a job spec; --input-format json reads it as items", strings.Join(misplaced, ", "))
	}
	return f.check()
}
