// Package command makes a judge of any program. The program runs once, through
// the shell, and reads one JSON question a line on stdin. It prints one JSON
// answer a line on stdout, in any order, and exits when stdin ends.
package command

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"strings"
	"sync"
	"time"

	"github.com/ranq/ranq/oracle"
)

// Options holds the optional settings of a Judge.
type Options struct {
	// Stderr receives the command's stderr, and a hint if the command seems not
	// to flush its answers. Nil discards both.
	Stderr io.Writer
}

// patience says how long a Judge waits on its command.
type patience struct {
	// hint is the silence after which flushing is suggested.
	hint time.Duration
	// exit is how long a command that is ending may take to finish.
	exit time.Duration
}

// Judge is a running command. It is safe for concurrent use.
type Judge struct {
	commandLine string
	patience    patience
	process     *process
	waiting     *waitlist
	lines       chan []byte // questions on their way to stdin

	hintOnce  sync.Once
	closeOnce sync.Once
	closing   chan struct{}

	stopped  context.Context // its cause is why nothing more can be answered
	stop     context.CancelCauseFunc
	running  sync.WaitGroup
	closeErr error
}

// Start runs commandLine with sh -c, or cmd /C on Windows. The command gets
// this process's environment, less ranq's tokens and server settings. It has no
// terminal, so Ctrl-C does not reach it; the caller must Close the Judge.
//
// A program that the shell cannot find is reported by the first question.
func Start(commandLine string, options Options) (*Judge, error) {
	return start(commandLine, options, patience{hint: 10 * time.Second, exit: 2 * time.Second})
}

func start(commandLine string, options Options, patience patience) (*Judge, error) {
	if strings.TrimSpace(commandLine) == "" {
		return nil, fmt.Errorf("%w: its command is empty", oracle.ErrStop)
	}
	j := &Judge{
		commandLine: commandLine,
		patience:    patience,
		waiting:     newWaitlist(),
		lines:       make(chan []byte),
		closing:     make(chan struct{}),
	}
	var err error
	if j.process, err = startProcess(commandLine, options.Stderr, patience.exit); err != nil {
		return nil, fmt.Errorf("%w: command %s cannot start: %w", oracle.ErrStop, quote(commandLine), err)
	}
	j.stopped, j.stop = context.WithCancelCause(context.Background())
	j.running.Go(j.supervise)
	return j, nil
}

// Judge sends the question to the command and waits for the answer with its id.
// If the command has exited or broken the protocol, the error wraps
// oracle.ErrStop and says how.
func (j *Judge) Judge(ctx context.Context, question oracle.Question) (oracle.Answer, error) {
	question.Version = max(question.Version, 1)
	line, err := json.Marshal(question)
	if err != nil {
		return oracle.Answer{}, fmt.Errorf("encode the question: %w", err)
	}
	line = append(line, '\n')
	reply := j.waiting.add(question.ID)
	defer j.waiting.remove(question.ID, reply)
	silence := time.NewTimer(j.patience.hint)
	defer silence.Stop()

	for unsent := j.lines; ; {
		select {
		case unsent <- line:
			unsent = nil
		case <-silence.C:
			j.hintAtFlushing()
		case answer := <-reply:
			return verdictOf(answer)
		case <-ctx.Done():
			return lastChance(reply, ctx.Err())
		case <-j.stopped.Done():
			return lastChance(reply, context.Cause(j.stopped))
		}
	}
}

// Close ends the command's stdin, gives it two seconds to exit, and then kills
// it and its children. It may be called more than once.
func (j *Judge) Close() error {
	j.closeOnce.Do(func() { close(j.closing) })
	j.running.Wait()
	return j.closeErr
}

// lastChance prefers an answer that has already arrived to err.
func lastChance(reply <-chan oracle.Answer, err error) (oracle.Answer, error) {
	select {
	case answer := <-reply:
		return verdictOf(answer)
	default:
		return oracle.Answer{}, err
	}
}

func (j *Judge) hintAtFlushing() {
	if j.waiting.everAnswered() {
		return
	}
	j.hintOnce.Do(func() {
		j.process.stderr.notice(fmt.Sprintf("ranq: command %s has answered nothing in %v; still waiting. "+
			"It must answer without waiting for the end of stdin, end each answer with a newline, "+
			"and flush stdout (in Python, print(..., flush=True)).\n", quote(j.commandLine), j.patience.hint))
	})
}
