package main

import (
	"cmp"
	"context"
	"errors"
	"os"
	"os/user"
	"time"

	"github.com/ranq/ranq/cmd/ranq/internal/rankrun"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/judges/terminal"
	"github.com/ranq/ranq/internal/process/connect"
	"github.com/ranq/ranq/internal/process/servers"
)

// terminalUndoTime is how long the last answer at a terminal can be undone.
var terminalUndoTime = 6 * time.Second

// people returns how rank's questions reach people. It is empty for any other judge.
func (a *app) people(choice judges.Choice, job listedJob, journalPath string) rankrun.People {
	switch choice.Kind {
	case judges.Human:
		return rankrun.People{Attend: attendTerminal, UndoTime: terminalUndoTime}
	case judges.Web:
		return a.peopleOnTheWeb(job, journalPath)
	}
	return rankrun.People{}
}

func attendTerminal(ctx context.Context, session rankrun.Session) error {
	return judgeAtTerminal(ctx, terminal.Options{
		Dispatcher: session.Backend.Dispatcher, Oracle: session.Oracle, Name: userName(), Alone: true, Ending: session.Ending,
	})
}

// servePerson makes the person at the terminal one of a shared oracle's judges.
func (a *app) servePerson(ctx context.Context, oracleName, name string) error {
	if !a.config.Shared() {
		return usagef("--judge human needs RANQ_REDIS_URL and RANQ_NATS_URL; without them, judge in a browser with ranq job link")
	}
	logger := a.noticeLogger(a.stderr)
	connect.LogRedis(logger)
	backend, err := servers.Open(ctx, a.config, servers.Options{Logger: logger})
	if err != nil {
		return err
	}
	defer backend.Close()
	return judgeAtTerminal(ctx, terminal.Options{Dispatcher: backend.Dispatcher, Oracle: oracleName, Name: cmp.Or(name, userName())})
}

func judgeAtTerminal(ctx context.Context, options terminal.Options) error {
	err := terminal.Judge(ctx, options)
	if errors.Is(err, terminal.ErrNoTerminal) {
		return usage(err)
	}
	return err
}

func userName() string {
	if current, err := user.Current(); err == nil && current.Username != "" {
		return current.Username
	}
	return cmp.Or(os.Getenv("USER"), string(judges.Human))
}
