package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/ranq/ranq/internal/installation"
	"github.com/ranq/ranq/internal/monitor"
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
	if a.config.Redis.URL == "" || a.config.NATS.URL == "" {
		return usagef("a worker needs RANQ_REDIS_URL and RANQ_NATS_URL; ranq serve runs everything in one process")
	}
	logger := a.serviceLogger()
	servers, err := installation.Open(ctx, a.config, installation.Options{Patient: true, Logger: logger})
	if err != nil {
		return usage(err) // A patient one fails only for its settings.
	}
	defer servers.Close()
	stopMonitor, err := monitor.Monitor{Ping: servers.Ping, Stopping: ctx.Done(), Gatherer: servers.Metrics}.Listen(a.config.MetricsListen)
	if err != nil {
		return err
	}
	defer stopMonitor()
	logger.Info("worker started", "version", version(), "prefix", a.config.Prefix)
	defer logger.Info("worker stopped")
	return servers.Work(ctx, "")
}
