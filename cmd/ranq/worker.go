package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/ranq/ranq/internal/process/health"
	"github.com/ranq/ranq/internal/process/servers"
)

func (a *app) workerCommand() *cobra.Command {
	return &cobra.Command{
		Use: "worker", Short: "Advance the jobs on shared Redis and NATS", Args: cobra.NoArgs,
		Long:    "A worker advances jobs, takes in answers and restores what faults have lost. Run as many as the load needs.",
		Example: "  RANQ_REDIS_URL=redis://localhost:6379 RANQ_NATS_URL=nats://localhost:4222 ranq worker",
		RunE:    func(command *cobra.Command, _ []string) error { return a.work(command.Context()) },
	}
}

func (a *app) work(ctx context.Context) error {
	if !a.config.Shared() {
		return usagef("a worker needs RANQ_REDIS_URL and RANQ_NATS_URL; ranq serve runs everything in one process")
	}
	if err := a.checkWebhooks(); err != nil {
		return usage(err)
	}
	logger := a.serviceLogger()
	backend, err := servers.Open(ctx, a.config, servers.Options{Patient: true, Logger: logger})
	if err != nil {
		return usage(err) // A patient one fails only for its settings.
	}
	defer backend.Close()
	stopMonitor, err := health.Probes{Ping: backend.Ping, Stopping: ctx.Done(), Gatherer: backend.Metrics}.Listen(a.config.MetricsListen)
	if err != nil {
		return err
	}
	defer stopMonitor()
	logger.Info("worker started", "version", version(), "prefix", a.config.Prefix)
	defer logStop(ctx, logger, "worker")
	return backend.Work(ctx, "")
}
