package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"github.com/ranq/ranq/internal/core/webhook"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/http/web"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/process/health"
	"github.com/ranq/ranq/internal/process/servers"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle"
	"github.com/ranq/ranq/scheduler"
)

// shortToken is the length below which a token could be guessed from a link that it signed.
const shortToken = 16

type serveFlags struct {
	noWorker      bool
	judge, oracle string
	parallel      int
}

func (a *app) serveCommand() *cobra.Command {
	var flags serveFlags
	command := &cobra.Command{
		Use: "serve", Short: "Run the HTTP API, the web pages and a worker", Args: cobra.NoArgs,
		Long: `Listens on RANQ_LISTEN (127.0.0.1:8080); an address that is not loopback needs RANQ_TOKEN.
Without RANQ_REDIS_URL and RANQ_NATS_URL it runs its own servers, with their data in RANQ_DATA_DIR.`,
		Example: `  ranq serve
  ranq serve --judge llm
  RANQ_LISTEN=:8080 RANQ_TOKEN=… RANQ_REDIS_URL=… RANQ_NATS_URL=… ranq serve --no-worker`,
		RunE: func(command *cobra.Command, _ []string) error {
			if flags.judge == "" && (command.Flags().Changed("oracle") || command.Flags().Changed("parallel")) {
				return usagef("--oracle and --parallel describe a judge, so they need --judge")
			}
			return a.serve(command.Context(), flags)
		},
	}
	command.Flags().BoolVar(&flags.noWorker, "no-worker", false, "leave the jobs to workers elsewhere")
	command.Flags().StringVar(&flags.judge, "judge", "", "also answer an oracle's questions, with llm, command:CMD or column:NAME")
	command.Flags().StringVar(&flags.oracle, "oracle", scheduler.DefaultOracle, "the oracle that --judge serves")
	command.Flags().IntVar(&flags.parallel, "parallel", scheduler.DefaultParallel, "most questions that --judge has at once")
	return command
}

func (a *app) checkServe(flags serveFlags) error {
	switch {
	case flags.noWorker && !a.config.Shared():
		return errors.New("--no-worker needs RANQ_REDIS_URL and RANQ_NATS_URL: no other worker can reach embedded servers")
	case a.config.Token != "" && strings.TrimSpace(a.config.Token) == "":
		return errors.New("RANQ_TOKEN is only white space")
	case a.config.JudgeToken != "" && a.config.Token == "":
		return errors.New("RANQ_JUDGE_TOKEN needs RANQ_TOKEN: without that, every request may do everything")
	case flags.parallel < 1:
		return fmt.Errorf("--parallel is %d; it must be 1 or more", flags.parallel)
	}
	if !flags.noWorker {
		if err := a.checkWebhooks(); err != nil {
			return err
		}
	}
	return ids.CheckName("--oracle", flags.oracle)
}

// checkWebhooks refuses settings with which a worker could not sign a webhook.
func (a *app) checkWebhooks() error {
	_, err := webhook.NewSender(a.config.WebhookSecret, a.config.WebhookHosts)
	return err
}

func (a *app) serve(ctx context.Context, flags serveFlags) error {
	if err := a.checkServe(flags); err != nil {
		return usage(err)
	}
	listener, err := api.Listen(a.config.Listen, a.config.Token)
	if _, busy := errors.AsType[*net.OpError](err); busy {
		return fmt.Errorf("RANQ_LISTEN: %w", err)
	} else if err != nil {
		return usagef("RANQ_LISTEN: %w", err)
	}
	defer func() { _ = listener.Close() }() // api.Serve has closed it, unless something failed first.
	logger := a.serviceLogger()
	if length := len(a.config.Token); length > 0 && length < shortToken {
		logger.Warn("RANQ_TOKEN is short enough to guess; make one with: openssl rand -hex 32")
	}
	judge, err := a.startServedJudge(flags, logger)
	if err != nil {
		return usage(err)
	}
	defer judge.Close()
	backend, err := a.openServers(ctx, logger)
	if err != nil {
		return err
	}
	defer backend.Close()

	// The first part to fail drains the others.
	parts, ctx := errgroup.WithContext(ctx)
	probes := health.Probes{Ping: backend.Ping, Stopping: ctx.Done(), Gatherer: backend.Metrics}
	stopMonitor, err := probes.Listen(a.config.MetricsListen)
	if err != nil {
		return err
	}
	defer stopMonitor()
	hosts, _ := webhook.ParseHosts(a.config.WebhookHosts) // config.Load has checked them.
	handler := api.New(api.Options{
		Client: backend.Client, Dispatcher: backend.Dispatcher, Monitor: probes, Pages: web.Pages(),
		Token: a.config.Token, JudgeToken: a.config.JudgeToken, Version: version(), Logger: logger, WebhookHosts: hosts, Model: a.config.LLM,
		Rerank: api.RerankOptions{ListSize: a.config.RerankListSize, Budget: a.config.RerankBudget, Timeout: a.config.RerankTimeout},
	})
	parts.Go(func() error { return api.Serve(ctx, listener, handler, a.config.Drain, logger) })
	if !flags.noWorker {
		parts.Go(func() error { return backend.Work(ctx, "") })
	}
	if judge.Judge != nil {
		parts.Go(func() error {
			return backend.Serve(ctx, flags.oracle, judge.Judge, oracle.Options{Concurrency: flags.parallel, Name: judge.Name})
		})
	}
	parts.Go(func() error {
		select {
		case <-backend.RedisExited:
			return errors.New("the embedded redis-server has ended; start ranq serve again, and its jobs carry on")
		case <-ctx.Done():
			return nil
		}
	})
	address := listener.Addr().String()
	logger.Info("server started", "version", version(), "address", address, "url", api.URL(address), "prefix", a.config.Prefix)
	defer logStop(ctx, logger, "server")
	return parts.Wait()
}

// startServedJudge starts the judge of --judge. With none, its Judge is nil.
func (a *app) startServedJudge(flags serveFlags, logger *slog.Logger) (judges.Running, error) {
	if flags.judge == "" {
		return judges.Running{Close: func() {}}, nil
	}
	choice, err := judges.Parse(flags.judge)
	if err != nil {
		return judges.Running{}, err
	}
	if choice.Kind == judges.Web {
		return judges.Running{}, errors.New("serve needs no --judge for people: give them a link from ranq job link")
	}
	a.config.LLM.Logger = logger
	return choice.Start(a.config.LLM, a.stderr)
}

func (a *app) openServers(ctx context.Context, logger *slog.Logger) (*servers.Set, error) {
	options := servers.Options{Patient: true, Logger: logger}
	if a.config.Shared() {
		backend, err := servers.Open(ctx, a.config, options)
		return backend, usage(err) // A patient one fails only for its settings.
	}
	options.DataDir = cmp.Or(a.config.DataDir, defaultDataDir())
	if options.DataDir == "" {
		return nil, usagef("there is no home folder to keep jobs in; set RANQ_DATA_DIR")
	}
	logger.Info("starting embedded servers", "data_dir", options.DataDir)
	return servers.Open(ctx, a.config, options)
}

// defaultDataDir is in the user's data folder, or empty if there is none.
func defaultDataDir() string {
	if folder := os.Getenv("XDG_DATA_HOME"); filepath.IsAbs(folder) {
		return filepath.Join(folder, "ranq")
	}
	folder, err := os.UserConfigDir()
	if runtime.GOOS != "darwin" && runtime.GOOS != "windows" {
		folder, err = os.UserHomeDir()
		folder = filepath.Join(folder, ".local", "share")
	}
	if err != nil {
		return ""
	}
	return filepath.Join(folder, "ranq")
}
