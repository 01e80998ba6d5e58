package web_test

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/ranq/ranq/internal/core/link"
	"github.com/ranq/ranq/internal/http/api"
	"github.com/ranq/ranq/internal/http/web"
	"github.com/ranq/ranq/internal/testkit"
	"github.com/ranq/ranq/scheduler"
	"github.com/ranq/ranq/worker"
)

const token = "the-token-of-the-operator"

// site is what ranq serve runs, and a browser to look at it.
type site struct {
	*testkit.System
	browser context.Context
	url     string
	// refusing has every answer fail, as when Redis is down.
	refusing atomic.Bool
	// losingUndo has the next undo done and its reply lost, and refusingUndo has it refused.
	losingUndo, refusingUndo atomic.Bool
}

func newSite(browser context.Context, t *testing.T) *site {
	s := &site{System: testkit.NewSystem(t), browser: browser}
	s.Worker(worker.Options{})
	handler := api.New(api.Options{Client: s.Client, Dispatcher: s.Dispatcher, Token: token, Pages: web.Pages(), Logger: testkit.Logger(t)})
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		switch undo := strings.HasSuffix(r.URL.Path, "/undo"); {
		case r.URL.Path == "/v1/answers" && s.refusing.Load():
			w.WriteHeader(http.StatusServiceUnavailable)
		case undo && s.losingUndo.Swap(false):
			handler.ServeHTTP(httptest.NewRecorder(), r)
			w.WriteHeader(http.StatusServiceUnavailable)
		case undo && s.refusingUndo.Swap(false):
			w.WriteHeader(http.StatusConflict)
		default:
			handler.ServeHTTP(w, r)
		}
	}))
	t.Cleanup(server.Close)
	s.url = server.URL
	return s
}

// link returns the URL of a link for an hour from the given time.
func (s *site) link(t *testing.T, oracle string, from time.Time) string {
	signed, err := link.New(token, oracle, from, time.Hour)
	testkit.Must(t, err)
	return s.url + signed.Path
}

func (s *site) answers(t *testing.T, job string) []scheduler.Answer {
	answers, err := s.Client.Answers(t.Context(), job)
	testkit.Must(t, err)
	return answers
}
