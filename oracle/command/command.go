// Package command makes a judge of any program. The program runs through the
// shell, and reads one JSON question a line on stdin. It prints one JSON answer
// a line on stdout, in any order, and exits when stdin ends. If it fails before
// that, it is started again and gets the questions that it has not answered.
package command

import (
	"context"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/ranq/ranq/oracle"
)

// Options holds the optional settings of a Judge.
type Options struct {
	// Stderr receives the command's stderr, a line for each restart, and a hint
	// if the command seems not to flush its answers. Nil discards them.
	Stderr io.Writer
}

// patience says how long a Judge waits on its command.
type patience struct {
	// hint is the silence after which flushing is suggested.
	hint time.Duration
	// exit is how long a command that is ending may take to finish.
	exit time.Duration
	// glance is how long to wait for what comes at once if it comes at all: a
	// failure at the start, or the last output of a command that does not work.
	glance time.Duration
	// linger is how long stderr is read after an exit, since a child of the command may hold it open.
	linger time.Duration
	// alone is the silence after which a question stops keeping others waiting.
	alone time.Duration
	// trial is the silence after which a first list or a test question is taken to be ignored.
	trial time.Duration
	// restart is the longest pause before a restart.
	restart time.Duration
}

// Judge is a running command. It is safe for concurrent use.
type Judge struct {
	supervisor *supervisor
	closeOnce  sync.Once
}

var _ oracle.ListJudge = (*Judge)(nil)

// Start runs commandLine with sh -c, or cmd /C on Windows. The command gets
// this process's environment, less ranq's tokens and server settings. It has no
// terminal, so Ctrl-C does not reach it; the caller must Close the Judge.
//
// A program that the shell cannot find is reported by the first question.
func Start(commandLine string, options Options) (*Judge, error) {
	return start(commandLine, options, patience{
		hint: 10 * time.Second, exit: 2 * time.Second, glance: 400 * time.Millisecond, linger: 400 * time.Millisecond,
		alone: 30 * time.Second, trial: 5 * time.Minute, restart: time.Second,
	})
}

func start(commandLine string, options Options, patience patience) (*Judge, error) {
	if strings.TrimSpace(commandLine) == "" {
		return nil, fmt.Errorf("%w: its command is empty", oracle.ErrStop)
	}
	s := newSupervisor(commandLine, options.Stderr, patience)
	if err := s.startRun(); err != nil {
		return nil, err
	}
	s.running.Go(s.supervise)
	return &Judge{supervisor: s}, nil
}

// Judge sends the question to the command and waits for the answer with its id.
// If this question makes the command exit or break the protocol, the error
// wraps oracle.ErrUnanswerable; if every question does, oracle.ErrStop. To tell
// which, the command may be sent test questions that compare an item with itself.
func (j *Judge) Judge(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
	result := j.ask(ctx, pairCall(question))
	return result.answer.Answer, result.err
}

// JudgeList is Judge for a list. The order is returned as the command gave it,
// for the caller to check. Until the command has ordered a list, it is sent one
// at a time. If it turns out to know only pairs, this and every later call
// returns an error that wraps errors.ErrUnsupported, and Judge goes on working.
func (j *Judge) JudgeList(ctx context.Context, question oracle.ListQuestion) (oracle.ListAnswer, error) {
	result := j.ask(ctx, listCall(question))
	return result.answer, result.err
}

// Close ends the command's stdin, gives it two seconds to exit, and then kills
// it and its children. It may be called more than once.
func (j *Judge) Close() error {
	s := j.supervisor
	j.closeOnce.Do(func() { close(s.closing) })
	s.running.Wait()
	return s.killErr
}

func (j *Judge) ask(ctx context.Context, c *call) result {
	if err := c.encode(); err != nil {
		return result{err: err}
	}
	s, r := j.supervisor, request{call: c, done: make(chan result, 1)}
	silence := time.NewTimer(s.patience.hint)
	defer silence.Stop()
	for asking := s.asked; ; {
		select {
		case asking <- r:
			asking = nil
		case <-silence.C:
			s.hintAtFlushing()
		case result := <-r.done:
			return result
		case <-ctx.Done():
			select {
			case s.withdrawn <- r:
			case <-s.stopped.Done():
			}
			return r.resultOr(ctx.Err())
		case <-s.stopped.Done():
			return r.resultOr(context.Cause(s.stopped))
		}
	}
}
