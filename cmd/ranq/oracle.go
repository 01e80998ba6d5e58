package main

import (
	"cmp"
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/ranq/ranq/internal/core/metrics"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/process/connect"
	"github.com/ranq/ranq/internal/process/health"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

type oracleFlags struct {
	judge, name string
	parallel    int
}

func (a *app) oracleCommand() *cobra.Command {
	var flags oracleFlags
	command := &cobra.Command{
		Use: "oracle NAME --judge JUDGE", Short: "Answer an oracle's questions with a judge", Args: cobra.ExactArgs(1),
		Long: "Serves the oracle NAME on the NATS of RANQ_NATS_URL. Any number of processes may serve one oracle.",
		Example: `  ranq oracle default --judge llm
  ranq oracle reviews --judge 'command:python3 judge.py' --parallel 4
  ranq oracle reviews --judge human`,
		RunE: func(command *cobra.Command, args []string) error {
			return a.serveOracle(command.Context(), args[0], flags)
		},
	}
	command.Flags().StringVar(&flags.judge, "judge", "", "who answers: llm, command:CMD, column:NAME or human")
	command.Flags().StringVar(&flags.name, "name", "", "the name on this judge's answers (default: the model, your user name, or the kind of judge)")
	command.Flags().IntVar(&flags.parallel, "parallel", scheduler.DefaultParallel, "most questions that the judge has at once")
	return command
}

func (a *app) serveOracle(ctx context.Context, oracleName string, flags oracleFlags) error {
	if flags.judge == "" {
		return usagef("say who answers, with --judge llm, command:CMD, column:NAME or human")
	}
	choice, err := judges.Parse(flags.judge)
	if err := cmp.Or(ids.CheckName("the oracle's name", oracleName), err); err != nil {
		return usage(err)
	}
	if flags.parallel < 1 {
		return usagef("--parallel is %d; it must be 1 or more", flags.parallel)
	}
	if choice.Kind == judges.Human {
		return a.servePerson(ctx, oracleName, flags.name)
	}
	if a.config.NATS.Embedded() {
		return usagef("an oracle needs RANQ_NATS_URL; ranq serve --judge runs a judge beside embedded servers")
	}
	logger := a.serviceLogger()
	a.config.LLM.Logger = logger
	judge, err := choice.Start(a.config.LLM, a.stderr)
	if err != nil {
		return usage(err)
	}
	defer judge.Close()
	conn, err := connect.NATS(a.config.NATS, true, logger)
	if err != nil {
		return usage(err)
	}
	defer conn.Close()
	connected := func(context.Context) error {
		if !conn.IsConnected() {
			return errors.New("nats: not connected")
		}
		return nil
	}
	stopMonitor, err := health.Probes{Ping: connected, Stopping: ctx.Done(), Gatherer: metrics.NewRegistry()}.Listen(a.config.MetricsListen)
	if err != nil {
		return err
	}
	defer stopMonitor()
	logger.Info("oracle started", "version", version(), "oracle", oracleName, "judge", judge.Name)
	defer logStop(ctx, logger, "oracle")
	return oracle.Serve(ctx, conn, oracleName, judge.Named(flags.name), oracle.Options{
		Prefix: a.config.Prefix, Concurrency: flags.parallel, Name: judge.Name, Drain: a.config.Drain, Logger: logger,
		StreamReplicas: a.config.NATS.Replicas,
	})
}
