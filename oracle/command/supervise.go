package command

import (
	"context"
	"errors"
	"fmt"
	"io"
	"sync"
	"sync/atomic"
	"time"
)

// firstPause comes before a restart, and doubles with each failure that brings no result.
const firstPause = 20 * time.Millisecond

// supervisor feeds the command, matches its answers to questions, and restarts it.
type supervisor struct {
	commandLine string
	stderr      *sharedWriter
	patience    patience

	asked, withdrawn chan request
	closing          chan struct{}
	stopped          context.Context // its cause is why nothing more can be answered
	stop             context.CancelCauseFunc
	running          sync.WaitGroup
	killErr          error
	// hasSpoken is set by the first reply that follows no breach of the protocol.
	hasSpoken atomic.Bool
	hintOnce  sync.Once

	// The rest belongs to the goroutine of supervise.
	queue        *queue
	blame        blame
	run          *run // nil between runs
	runs         int
	lastLifetime time.Duration
	nextPause    time.Duration
	// aloneLimit doubles whenever it is reached, so that a slow command gets time to fail on one question.
	aloneLimit time.Duration
	// Each timer is nil while it is not running.
	paused, overdue, ignored <-chan time.Time
}

func newSupervisor(commandLine string, stderr io.Writer, patience patience) *supervisor {
	s := &supervisor{
		commandLine: commandLine, stderr: &sharedWriter{out: stderr}, patience: patience,
		asked: make(chan request), withdrawn: make(chan request), closing: make(chan struct{}),
		queue: newQueue(), nextPause: firstPause, aloneLimit: patience.alone,
	}
	s.blame = blame{queue: s.queue, commandLine: commandLine}
	s.stopped, s.stop = context.WithCancelCause(context.Background())
	return s
}

func (s *supervisor) supervise() {
	for s.stopped.Err() == nil {
		if len(s.queue.sent) == 0 {
			s.blame.review()
		}
		next, fits := s.queue.next()
		if next != nil && s.run == nil && s.paused == nil {
			s.restart()
			continue
		}
		s.overdue = timerWhile(next != nil && !fits, s.overdue, s.aloneLimit)
		s.ignored = timerWhile(s.queue.trialList != nil || s.blame.awaitsTest(), s.ignored, s.patience.trial)
		if !fits || s.paused != nil {
			next = nil
		}
		s.handleEvent(next)
	}
}

// handleEvent waits for one thing to happen, which may be that next, if not nil, is sent.
func (s *supervisor) handleEvent(next *call) {
	var lines chan<- []byte
	var line []byte
	var outputs <-chan output
	if s.run != nil {
		outputs = s.run.outputs
	}
	if next != nil && !s.run.isEnding {
		lines, line = s.run.lines, next.line
	}
	select {
	case lines <- line:
		s.run.sent++
		s.queue.markSent(next)
	case out, isRunning := <-outputs:
		s.overdue, s.ignored = nil, nil
		if isRunning {
			s.read(out)
		} else {
			s.runEnded()
		}
	case r := <-s.asked:
		if r.call.isList && s.blame.noLists != nil {
			r.done <- result{err: s.blame.noLists}
		} else {
			s.queue.add(r)
		}
	case r := <-s.withdrawn:
		s.queue.withdraw(r)
	case <-s.paused:
		s.paused = nil
	case <-s.overdue:
		s.queue.markOverdue()
		s.overdue, s.aloneLimit = nil, 2*s.aloneLimit
	case <-s.ignored:
		s.giveUpTrial()
	case <-s.closing:
		s.close()
	}
}

// timerWhile starts a timer when a condition begins to hold, and drops it when that ends.
func timerWhile(holds bool, timer <-chan time.Time, limit time.Duration) <-chan time.Time {
	switch {
	case !holds:
		return nil
	case timer == nil:
		return time.After(limit)
	}
	return timer
}

// read passes a reply to whoever waits for it, or ends a run that breaks the protocol.
func (s *supervisor) read(out output) {
	reply, c := out.reply, s.queue.calls[out.reply.ID]
	err, example := out.err, pairExample
	switch {
	case err != nil:
	case c != nil:
		err = reply.check(c.isList)
	case s.queue.past.has(reply.ID): // late, or a repeat
		return
	default:
		err = errors.New(`its "id" is not that of any question sent`)
	}
	if c != nil && c.isList {
		example = listExample
	}
	if err != nil {
		s.breach(fmt.Sprintf("printed %s: %v; %s", quote(out.start), err, example))
		return
	}

	if s.run.breach == "" {
		s.hasSpoken.Store(true)
	}
	s.nextPause = firstPause
	switch {
	case !c.isList || reply.Error != "" || s.queue.ordersLists:
	case reply.hasOrder():
		s.queue.ordersLists, s.queue.trialList = true, nil
	default:
		s.blame.refuseLists(s.withStderr(`gave a "winner"; ` + listExample))
		return
	}
	s.blame.replied(c, reply.Usage)
	s.queue.finish(c, reply.result(c.isList))
}

// breach ends the run. The answers that it prints meanwhile are still taken.
func (s *supervisor) breach(symptom string) {
	if s.run.breach != "" {
		return
	}
	limit := s.patience.glance
	if s.hasSpoken.Load() {
		limit = s.patience.exit
	}
	s.run.breach = symptom
	s.run.end(symptom, limit)
}

// giveUpTrial stops waiting for a reply to a test question or to the first list.
func (s *supervisor) giveUpTrial() {
	s.ignored = nil
	symptom := fmt.Sprintf("printed nothing for %v", s.patience.trial)
	if s.blame.awaitsTest() {
		s.run.end(symptom, s.patience.glance)
	} else {
		s.blame.refuseLists(s.withStderr(symptom))
	}
}

func (s *supervisor) withStderr(symptom string) string {
	return failure{symptom, s.run.process.stderr.tail()}.String()
}

func (s *supervisor) startRun() error {
	p, err := startProcess(s.commandLine, s.stderr, s.patience.linger)
	if err != nil {
		return fmt.Errorf("%w: %w", stopError(s.commandLine, "cannot start"), err)
	}
	r := newRun(p)
	s.run = r
	s.runs++
	s.running.Go(func() { r.watch(s.patience) })
	return nil
}

func (s *supervisor) restart() {
	if err := s.startRun(); err != nil {
		s.stop(err)
	} else if s.runs == 2 && !s.hasSpoken.Load() {
		// Outlasting the first run with no question shows that it does not fail by itself, as with a syntax error.
		s.paused = time.After(s.patience.glance + min(s.lastLifetime*3/2, 2*s.patience.exit))
	}
}

// runEnded takes back the run's questions, and either stops the judge or pauses before the next run.
func (s *supervisor) runEnded() {
	ended, cause := s.run, s.run.cause()
	s.run, s.killErr, s.lastLifetime = nil, ended.killErr, time.Since(ended.started)
	lost := s.queue.takeBack(cause)
	failedUnasked := ended.sent == 0 && s.runs > 1
	logsOnStdout := ended.breach != "" && len(lost) == 0
	if !s.hasSpoken.Load() && (failedUnasked || logsOnStdout) {
		s.stop(stopError(s.commandLine, cause.String()))
		return
	}
	if ended.sent == 1 && len(lost) == 1 {
		if err := s.blame.failedOn(lost[0]); err != nil {
			s.stop(err)
			return
		}
	}
	if s.blame.oneItemExplains() {
		s.nextPause = firstPause // The command works, and other questions wait for it.
	}
	s.paused = time.After(s.nextPause)
	s.nextPause = min(2*s.nextPause, s.patience.restart)
	// In the background, so that a stalled stderr cannot hold up answers.
	s.running.Go(func() {
		s.stderr.print(fmt.Sprintf("ranq: the judge's command %s; starting it again\n", cause.symptom))
	})
}

func (s *supervisor) close() {
	if s.run != nil {
		s.run.end("was closed", s.patience.exit)
		for out := range s.run.outputs {
			s.read(out)
		}
		s.killErr = s.run.killErr
	}
	s.stop(stopError(s.commandLine, "was closed"))
}

// hintAtFlushing may be called from any goroutine.
func (s *supervisor) hintAtFlushing() {
	if s.hasSpoken.Load() {
		return
	}
	s.hintOnce.Do(func() {
		s.stderr.print(fmt.Sprintf("ranq: command %s has answered nothing in %v; still waiting. "+
			"It must answer without waiting for the end of stdin, end each answer with a newline, "+
			"and flush stdout (in Python, print(..., flush=True)).\n", quote(s.commandLine), s.patience.hint))
	})
}
