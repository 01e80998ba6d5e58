// Package config reads the RANQ_* variables.
package config

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"reflect"
	"strings"
	"time"

	"github.com/caarlos0/env/v11"

	"github.com/ranq/ranq/internal/core/webhook"
	"github.com/ranq/ranq/internal/wire/ids"
	"github.com/ranq/ranq/oracle/llm"
	"github.com/ranq/ranq/scheduler"
)

const prefix = "RANQ_"

// Config is every setting. docs/configuration.md explains each.
type Config struct {
	Redis  Redis  `envPrefix:"REDIS_"`
	NATS   NATS   `envPrefix:"NATS_"`
	Prefix string `env:"PREFIX" envDefault:"ranq"`

	Listen     string `env:"LISTEN" envDefault:"127.0.0.1:8080"`
	Token      string `env:"TOKEN"`
	JudgeToken string `env:"JUDGE_TOKEN"`
	URL        string `env:"URL"`
	DataDir    string `env:"DATA_DIR"`

	WebhookSecret string `env:"WEBHOOK_SECRET"`
	WebhookHosts  string `env:"WEBHOOK_HOSTS"`

	RerankListSize int           `env:"RERANK_LIST_SIZE" envDefault:"0"`
	RerankBudget   int           `env:"RERANK_BUDGET" envDefault:"0"`
	RerankTimeout  time.Duration `env:"RERANK_TIMEOUT" envDefault:"2m"`

	WorkerConcurrency int           `env:"WORKER_CONCURRENCY" envDefault:"8"`
	CacheItems        int           `env:"CACHE_ITEMS" envDefault:"500000"`
	MaxAttempts       int           `env:"MAX_ATTEMPTS" envDefault:"6"`
	Retention         time.Duration `env:"RETENTION" envDefault:"168h"`
	PausedRetention   time.Duration `env:"PAUSED_RETENTION" envDefault:"0"`
	Drain             time.Duration `env:"DRAIN" envDefault:"20s"`

	MetricsListen string     `env:"METRICS_LISTEN"`
	LogLevel      slog.Level `env:"LOG_LEVEL" envDefault:"info"`
	LogFormat     string     `env:"LOG_FORMAT" envDefault:"json"`

	LLM llm.Config `envPrefix:"LLM_"`
}

// Redis says how to reach Redis. With no URL it is embedded.
type Redis struct {
	URL      string `env:"URL"`
	Username string `env:"USERNAME"`
	Password string `env:"PASSWORD"`
	// Sentinels have credentials of their own.
	SentinelUsername string `env:"SENTINEL_USERNAME"`
	SentinelPassword string `env:"SENTINEL_PASSWORD"`
	TLS              TLS
}

// NATS says how to reach NATS. With no URL it is embedded.
type NATS struct {
	URL       string `env:"URL"`
	Username  string `env:"USERNAME"`
	Password  string `env:"PASSWORD"`
	Token     string `env:"TOKEN"`
	CredsFile string `env:"CREDS_FILE"`
	Replicas  int    `env:"REPLICAS" envDefault:"1"`
	TLS       TLS
}

// Embedded reports that the process runs a Redis of its own.
func (r Redis) Embedded() bool { return r.URL == "" }

// Embedded reports that the process runs a NATS of its own.
func (n NATS) Embedded() bool { return n.URL == "" }

// Shared reports that both servers are elsewhere, so that other processes can work on the same jobs.
func (c Config) Shared() bool { return !c.Redis.Embedded() && !c.NATS.Embedded() }

// TLS names PEM files: an authority to trust, and a client's certificate and key.
type TLS struct {
	CAFile   string `env:"CA_FILE"`
	CertFile string `env:"CERT_FILE"`
	KeyFile  string `env:"KEY_FILE"`
}

// Load reads and checks the settings in an environment of "KEY=value" strings.
func Load(environment []string) (Config, error) {
	config, err := env.ParseAsWithOptions[Config](env.Options{Prefix: prefix, Environment: env.ToMap(environment)})
	if parse, ok := errors.AsType[env.ParseError](err); ok {
		return config, fmt.Errorf("%s: %w", variableOf(reflect.TypeFor[Config](), prefix, parse.Name), parse.Err)
	} else if err != nil {
		return config, err
	}
	return config, config.check()
}

// variableOf finds the variable of a field that is not a string, which the library names only by the field.
func variableOf(in reflect.Type, prefix, fieldName string) string {
	for field := range in.Fields() {
		key, _, _ := strings.Cut(field.Tag.Get("env"), ",")
		if field.Name == fieldName && key != "" && field.Type.Kind() != reflect.String {
			return prefix + key
		}
		if key == "" && field.Type.Kind() == reflect.Struct {
			if found := variableOf(field.Type, prefix+field.Tag.Get("envPrefix"), fieldName); found != "" {
				return found
			}
		}
	}
	return ""
}

func (c Config) check() error {
	atLeastOne := func(variable string, value int) error {
		if value < 1 {
			return fmt.Errorf("%s is %d; it must be 1 or more", variable, value)
		}
		return nil
	}
	_, hostsErr := webhook.ParseHosts(c.WebhookHosts)
	switch {
	case c.LogFormat != "json" && c.LogFormat != "text":
		return fmt.Errorf("RANQ_LOG_FORMAT is %q; it must be json or text", c.LogFormat)
	case c.Retention < 0:
		return fmt.Errorf("RANQ_RETENTION is %s; it must be positive, or 0 to keep jobs for ever", c.Retention)
	case c.PausedRetention < 0:
		return fmt.Errorf("RANQ_PAUSED_RETENTION is %s; it must be positive, or 0 to keep paused jobs for ever", c.PausedRetention)
	case c.Drain <= 0:
		return fmt.Errorf("RANQ_DRAIN is %s; it must be positive", c.Drain)
	case c.RerankListSize < 0 || c.RerankListSize == 1 || c.RerankListSize > scheduler.MaxListSize:
		return fmt.Errorf("RANQ_RERANK_LIST_SIZE is %d; it must be from 2 to %d, or 0 to suit the judge", c.RerankListSize, scheduler.MaxListSize)
	case c.RerankBudget < 0:
		return fmt.Errorf("RANQ_RERANK_BUDGET is %d; it must be 1 or more, or 0 for none", c.RerankBudget)
	case c.RerankTimeout <= 0:
		return fmt.Errorf("RANQ_RERANK_TIMEOUT is %s; it must be positive", c.RerankTimeout)
	case hostsErr != nil:
		return fmt.Errorf("RANQ_WEBHOOK_HOSTS: %w", hostsErr)
	case c.NATS.Replicas > 5:
		return fmt.Errorf("RANQ_NATS_REPLICAS is %d; NATS allows at most 5", c.NATS.Replicas)
	case c.JudgeToken != "" && c.Token == c.JudgeToken:
		return errors.New("RANQ_JUDGE_TOKEN is the same as RANQ_TOKEN, which would let judges read and submit jobs")
	}
	return cmp.Or(ids.CheckName("RANQ_PREFIX", c.Prefix), atLeastOne("RANQ_NATS_REPLICAS", c.NATS.Replicas),
		atLeastOne("RANQ_WORKER_CONCURRENCY", c.WorkerConcurrency), atLeastOne("RANQ_CACHE_ITEMS", c.CacheItems),
		atLeastOne("RANQ_MAX_ATTEMPTS", c.MaxAttempts))
}

// Variable is one setting's name and default.
type Variable struct{ Name, Default string }

// Variables lists every setting.
func Variables() []Variable {
	fields, _ := env.GetFieldParamsWithOptions(&Config{}, env.Options{Prefix: prefix}) // The tags are fixed, and tested.
	variables := make([]Variable, len(fields))
	for i, field := range fields {
		variables[i] = Variable{field.Key, field.DefaultValue}
	}
	return variables
}

// Logger returns the log of a long-running process.
func (c Config) Logger(out io.Writer) *slog.Logger {
	options := &slog.HandlerOptions{Level: c.LogLevel}
	if c.LogFormat == "text" {
		return slog.New(slog.NewTextHandler(out, options))
	}
	return slog.New(slog.NewJSONHandler(out, options))
}
