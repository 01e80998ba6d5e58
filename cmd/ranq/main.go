// Command ranq ranks items when each comparison is slow or costly.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"os"
	"os/signal"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/process/config"
	"github.com/ranq/ranq/internal/process/connect"
)

func main() {
	stopSignals := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if !signal.Ignored(syscall.SIGHUP) { // Listening for it would undo nohup.
		stopSignals = append(stopSignals, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), stopSignals...)
	// The first signal drains. After it the default is back, so a second one ends the process.
	context.AfterFunc(ctx, stop)
	// A closed pipe must be an error to handle, not an end with nothing cleaned up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	os.Exit(run(ctx, os.Args[1:], &app{stdin: os.Stdin, stdout: os.Stdout, stderr: os.Stderr, environment: os.Environ()}))
}

// app is what every subcommand works with.
type app struct {
	stdin          io.Reader
	stdout, stderr io.Writer
	environment    []string
	// config is loaded before a subcommand runs.
	config config.Config
}

// run runs a command line, and returns the exit code.
func run(ctx context.Context, args []string, a *app) int {
	parsed := false
	root := &cobra.Command{
		Use:   "ranq",
		Short: "Rank items with few comparisons, when each is an LLM call or a person's click",
		Example: `  ranq rank ideas.txt --by "most useful to a new customer"
  ranq rank examples/mountains.csv --judge column:height_m --top 5`,
		Version: version(), SilenceErrors: true, SilenceUsage: true,
		PersistentPreRunE: func(command *cobra.Command, _ []string) (err error) {
			parsed = true
			if a.config, err = config.Load(a.environment); err == nil {
				a.warnOfStrays(command)
			}
			return usage(err)
		},
	}
	root.AddCommand(
		a.rankCommand(),
		a.estimateCommand(),
		a.serveCommand(),
		a.workerCommand(),
		a.oracleCommand(),
		a.jobCommand(),
		a.keyCommand(),
		a.versionCommand(),
	)
	root.SetArgs(args)
	root.SetIn(a.stdin)
	root.SetOut(a.stdout)
	root.SetErr(a.stderr)
	command, err := root.ExecuteContextC(ctx)
	if err == nil {
		return exitDone
	}
	a.say("ranq: %v", err)
	if !parsed {
		a.say("Run '%s --help' for usage.", command.CommandPath())
		return exitUsage
	}
	if coded, ok := errors.AsType[*exitError](err); ok {
		return coded.code
	}
	return exitFailed
}

// say prints a line on stderr. It may quote users' text, which must not drive the terminal.
func (a *app) say(format string, args ...any) {
	_, _ = fmt.Fprintln(a.stderr, output.Clean(fmt.Sprintf(format, args...)))
}

// warnOfStrays tells of variables that nothing reads, in the log if the command has one.
func (a *app) warnOfStrays(command *cobra.Command) {
	for _, warning := range config.Strays(a.environment) {
		switch command.Name() {
		case "serve", "worker", "oracle":
			a.config.Logger(a.stderr).Warn(warning)
		default:
			a.say("ranq: %s", warning)
		}
	}
}

// serviceLogger returns the log of a long-running subcommand.
func (a *app) serviceLogger() *slog.Logger {
	logger := a.config.Logger(a.stderr)
	connect.LogRedis(logger)
	return logger
}

// logStop says that a service has stopped, and by which signal if any.
func logStop(ctx context.Context, logger *slog.Logger, service string) {
	if cause := context.Cause(ctx); cause != nil {
		logger = logger.With("cause", cause)
	}
	logger.Info(service + " stopped")
}
