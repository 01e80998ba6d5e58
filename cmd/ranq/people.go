package main

import (
	"context"
	"errors"

	"github.com/ranq/ranq/internal/installation"
	"github.com/ranq/ranq/internal/judges"
	"github.com/ranq/ranq/internal/ranking"
)

// attendant returns what puts rank's questions to people, or nil if the judge is not people.
func (a *app) attendant(choice judges.Choice) ranking.Attend {
	switch choice.Kind {
	case judges.Human:
		return a.attendTerminal
	case judges.Web:
		return a.attendWeb
	}
	return nil
}

func (a *app) attendTerminal(context.Context, *installation.Installation, string, string) error {
	return errors.New("the terminal judge is not built yet")
}

func (a *app) attendWeb(context.Context, *installation.Installation, string, string) error {
	return errors.New("the web judge is not built yet")
}
