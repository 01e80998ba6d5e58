package metrics

import (
	"context"
	"log/slog"
	"strings"
	"time"

	"github.com/prometheus/client_golang/prometheus"

	"github.com/ranq/ranq/internal/core/jobstore"
	"github.com/ranq/ranq/internal/wire/streams"
)

// serverTimeout is for each server in turn, so that one that hangs does not make
// the other look down. Both fit in Prometheus's default of 10 s.
const serverTimeout = 4 * time.Second

var (
	jobsGauge    = prometheus.NewDesc("ranq_jobs", "Jobs in each state.", []string{"state"}, nil)
	backlogGauge = prometheus.NewDesc("ranq_backlog", "Advances that wait for a worker.", nil, nil)
	openGauge    = prometheus.NewDesc("ranq_open_questions",
		"Questions queued for an oracle, or held by its judges on NATS.", []string{"oracle"}, nil)
	oldestGauge = prometheus.NewDesc("ranq_oldest_question_seconds", "Age of the oldest of an oracle's open questions.", []string{"oracle"}, nil)
	upGauge     = prometheus.NewDesc("ranq_server_up", "Whether the server could do ranq's work at this scrape.", []string{"server"}, nil)
)

// Installation reads the state of the whole installation at each scrape. Every
// process reports the same values: take their maximum, not their sum.
type Installation struct {
	Store   *jobstore.Store
	Streams *streams.Client
	// Logger is told why a server is down, at each scrape that finds it so.
	Logger *slog.Logger
}

// Describe implements prometheus.Collector.
func (Installation) Describe(out chan<- *prometheus.Desc) {
	for _, desc := range []*prometheus.Desc{jobsGauge, backlogGauge, openGauge, oldestGauge, upGauge} {
		out <- desc
	}
}

// Collect implements prometheus.Collector. What a server cannot tell is left out.
func (i Installation) Collect(out chan<- prometheus.Metric) {
	gauge := func(desc *prometheus.Desc, value float64, labels ...string) {
		out <- prometheus.MustNewConstMetric(desc, prometheus.GaugeValue, value, labels...)
	}
	oracles, redisErr := i.collectJobs(gauge)
	natsErr := i.collectOracles(oracles, gauge)
	for server, err := range map[string]error{"redis": redisErr, "nats": natsErr} {
		if err == nil {
			gauge(upGauge, 1, server)
		} else {
			gauge(upGauge, 0, server)
			i.Logger.Warn("a server cannot do ranq's work", "server", server, "error", err)
		}
	}
}

type gaugeFunc func(desc *prometheus.Desc, value float64, labels ...string)

func (i Installation) collectJobs(gauge gaugeFunc) (oracles []string, err error) {
	ctx, cancel := context.WithTimeout(context.Background(), serverTimeout)
	defer cancel()
	for _, state := range jobstore.States {
		count, err := i.Store.Count(ctx, state)
		if err != nil {
			return nil, err
		}
		gauge(jobsGauge, float64(count), state)
	}
	backlog, err := i.Store.Tasks().Backlog()
	if err != nil {
		return nil, err
	}
	gauge(backlogGauge, float64(backlog))
	if oracles, err = i.Store.Oracles(ctx); err != nil {
		return nil, err
	}
	return oracles, i.Store.Check(ctx)
}

func (i Installation) collectOracles(oracles []string, gauge gaugeFunc) error {
	ctx, cancel := context.WithTimeout(context.Background(), serverTimeout)
	defer cancel()
	if err := i.Streams.Ping(ctx); err != nil {
		return err
	}
	for _, oracle := range oracles {
		if strings.HasPrefix(oracle, streams.PrivatePrefix) {
			continue
		}
		load, err := i.Streams.Load(ctx, oracle)
		if err != nil {
			return err
		}
		age := 0.0
		if load.Questions > 0 {
			age = max(0, time.Since(load.Oldest).Seconds())
		}
		gauge(openGauge, float64(load.Questions), oracle)
		gauge(oldestGauge, age, oracle)
	}
	return i.Streams.Check(ctx)
}
