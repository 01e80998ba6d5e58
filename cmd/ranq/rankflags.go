package main

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/ranq/ranq/cmd/ranq/internal/rankrun"
	"github.com/ranq/ranq/internal/files/journal"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/judges"
)

// rankFlags are the flags of rank and estimate.
type rankFlags struct {
	jobFlags
	judge, answers, format string
	fresh, noWorker        bool
	// zeroBudget is --budget 0, typed out.
	zeroBudget bool
}

func (f *rankFlags) register(command *cobra.Command) {
	flags := command.Flags()
	flags.StringVar(&f.judge, "judge", "", "who answers: "+judges.Usage+" (default human, on a terminal)")
	flags.StringVar(&f.format, "format", "", output.FormatNames+" (default table on a terminal, else lines)")
	flags.StringVar(&f.answers, "answers", "", "the journal `file`, which keeps every answer (default: in your cache folder)")
	flags.BoolVar(&f.fresh, "fresh", false, "start without the journal's answers")
	f.jobFlags.register(flags)
	flags.BoolVar(&f.noWorker, "no-worker", false, "leave the job to the workers on shared Redis and NATS")
}

// oneFile is the check of a subcommand's arguments that takes a file of items.
func oneFile(_ *cobra.Command, args []string) error {
	switch len(args) {
	case 0:
		return errors.New("name a file or folder of items, or - for stdin")
	case 1:
		return nil
	}
	return fmt.Errorf("there are %d arguments, %.40q; name one file of items, and put quotes around a text with spaces", len(args), args)
}

// outputFormat reads --format, whose default depends on where stdout goes.
func (a *app) outputFormat(flag string) (output.Format, error) {
	switch {
	case flag != "":
		format, err := output.ParseFormat(flag)
		if format == output.XLSX && isTerminal(a.stdout) {
			err = errors.New("--format xlsx writes a workbook, which a terminal cannot show: add > result.xlsx")
		}
		return format, usage(err)
	case isTerminal(a.stdout):
		return output.Table, nil
	}
	return output.Lines, nil
}

// readJudged reads the job that rank's flags describe for a judge.
func (a *app) readJudged(path string, flags rankFlags, choice judges.Choice) (listedJob, error) {
	if flags.spec.Parallel == 0 && choice.Kind == judges.Human {
		flags.spec.Parallel = 1
	}
	judgedColumn := ""
	if choice.Kind == judges.Column {
		judgedColumn = choice.Argument
	}
	job, err := a.readJob(path, flags.jobFlags, judgedColumn)
	if err != nil {
		return job, err
	}
	if a.config.Shared() || choice.Kind == judges.Web {
		job.keepTable()
	}
	if job.groups != nil {
		rankrun.ShareWindow(job.spec, job.groups, choice)
	}
	switch choice.Kind {
	case judges.None:
	case judges.Column:
		a.say("the judge reads only the number in %q", judgedColumn)
	default:
		a.sayWhatIsSeen(job)
	}
	return job, nil
}

// openJournal is openViews for a job without groups.
func (a *app) openJournal(flags rankFlags, identity string, job listedJob) (*journal.Journal, *journal.View, error) {
	return onlyView(a.openViews(flags, identity, job))
}

func onlyView(file *journal.Journal, views []*journal.View, err error) (*journal.Journal, *journal.View, error) {
	if err != nil {
		return nil, nil, err
	}
	return file, views[0], nil
}

// openViews reads a job's journal, and writes nothing. With no cache folder for the default, nothing is kept.
// It returns one view, or one for each of the job's groups.
func (a *app) openViews(flags rankFlags, identity string, job listedJob) (*journal.Journal, []*journal.View, error) {
	file, err := journal.New(flags.answers, job.spec.Criterion, identity)
	if err != nil {
		a.say("%v; name a file with --answers, or the answers will not be kept", err)
		flags.answers = os.DevNull
		return a.openViews(flags, identity, job)
	}
	views := make([]*journal.View, 1)
	if job.groups != nil {
		views, err = file.OpenGroups(job.groups, flags.fresh)
	} else {
		views[0], err = file.Open(job.spec, flags.fresh)
	}
	if err != nil {
		return nil, nil, usage(err)
	}
	if damaged := views[0].Damaged(); len(damaged) > 0 {
		a.say("%s: this line of the journal is damaged, and is passed over (%d in all)", damaged[0], len(damaged))
	}
	return file, views, nil
}
