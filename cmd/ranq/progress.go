package main

import (
	"fmt"
	"io"
	"log/slog"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/ranq/ranq/cmd/ranq/internal/rankrun"
	"github.com/ranq/ranq/internal/files/output"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/scheduler"
)

func isTerminal[Stream any](stream Stream) bool {
	file, ok := any(stream).(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// progress is stderr while a job runs: a bar if it is a terminal, and whatever is written above the bar.
type progress struct {
	mutex  sync.Mutex
	stderr io.Writer
	bar    *progressbar.ProgressBar
	// remote says that the judges are elsewhere, and holdup is the last warning given of why the job stands still.
	remote bool
	holdup string
}

func (a *app) newProgress(choice judges.Choice) *progress {
	p := &progress{stderr: a.stderr, remote: choice.Kind == judges.Oracle}
	if isTerminal(a.stderr) && choice.Kind != judges.Human && choice.Kind != judges.Web {
		p.bar = progressbar.NewOptions(1, progressbar.OptionSetWriter(a.stderr), progressbar.OptionSetWidth(24),
			progressbar.OptionThrottle(100*time.Millisecond), progressbar.OptionShowDescriptionAtLineEnd(), progressbar.OptionClearOnFinish())
	}
	return p
}

func (p *progress) show(status scheduler.Status) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	stats := status.Stats
	if at := slices.IndexFunc(status.Warnings, rankrun.Holdup); p.remote && at >= 0 && status.Warnings[at].Message != p.holdup {
		p.holdup = status.Warnings[at].Message
		_, _ = p.write([]byte(output.Clean(p.holdup) + "\n"))
	}
	if p.bar == nil || status.State != scheduler.Running || stats.Questions == 0 {
		return
	}
	total := stats.Answers + stats.Remaining
	if status.Budget > 0 {
		total = min(total, status.Budget)
	}
	// A full bar would take itself for finished.
	p.bar.ChangeMax(max(total, stats.Answers+1))
	p.bar.Describe(fmt.Sprintf("%d of about %d answers", stats.Answers, max(total, stats.Answers)))
	_ = p.bar.Set(stats.Answers)
}

// Write clears the bar first. The next status draws it again.
func (p *progress) Write(text []byte) (int, error) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return p.write(text)
}

func (p *progress) write(text []byte) (int, error) {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
	return p.stderr.Write(text)
}

func (p *progress) close() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear()
		p.bar = nil
	}
}

// noticeLogger is the log of a subcommand that a person watches: warnings alone, unless debugging.
func (a *app) noticeLogger(out io.Writer) *slog.Logger {
	level := a.config.LogLevel
	if level > slog.LevelDebug {
		level = max(level, slog.LevelWarn)
	}
	return slog.New(slog.NewTextHandler(out, &slog.HandlerOptions{Level: level, ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
		if attr.Key == slog.TimeKey || attr.Value.String() == "" {
			return slog.Attr{}
		}
		return attr
	}}))
}
