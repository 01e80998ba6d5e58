package command

import (
	"fmt"
	"io"
	"time"

	"github.com/ranq/ranq/oracle"
)

// supervise moves lines until the command can answer no more, says why, and
// clears up after it.
func (j *Judge) supervise() {
	readDone, writeDone := make(chan struct{}), make(chan struct{})
	j.running.Go(func() { defer close(readDone); j.readAnswers() })
	j.running.Go(func() { defer close(writeDone); j.writeQuestions() })

	select {
	case <-j.process.exited:
		j.failOnceDrained(readDone, "")
	case <-readDone:
		j.failOnceDrained(readDone, "closed its stdout")
	case <-writeDone:
		j.failOnceDrained(readDone, "closed its stdin")
	case <-j.stopped.Done():
	case <-j.closing:
	}

	_ = j.process.stdin.Close()
	await(j.process.exited, j.patience.exit)
	j.closeErr = j.process.kill()
	await(readDone, j.patience.exit)
	_ = j.process.stdout.Close()
	j.stop(fmt.Errorf("%w: command %s was closed", oracle.ErrStop, quote(j.commandLine)))
}

// failOnceDrained stops the judge after its last answers have been read. An
// exit status explains more than the symptom, so it is given a moment to come.
func (j *Judge) failOnceDrained(readDone <-chan struct{}, symptom string) {
	if j.stopped.Err() != nil {
		return
	}
	// If a child holds its stderr open, the exit is known only after WaitDelay.
	if await(j.process.exited, j.patience.exit+j.process.cmd.WaitDelay) {
		await(readDone, j.patience.exit)
		symptom = fmt.Sprintf("exited (%v), but must keep answering until its stdin ends", j.process.state())
		if !j.process.state().Success() {
			symptom = fmt.Sprintf("failed (%v)", j.process.state())
		}
	}
	j.fail(symptom)
}

// fail stops the judge. Only the first cause is kept.
func (j *Judge) fail(cause string) {
	if tail := j.process.stderr.tail(); tail != "" {
		cause += "; its stderr ended with:\n" + tail
	}
	j.stop(fmt.Errorf("%w: command %s %s", oracle.ErrStop, quote(j.commandLine), cause))
}

// writeQuestions alone blocks on a command that does not read, so that callers
// stay free to give up, and no line is ever half written.
func (j *Judge) writeQuestions() {
	for {
		select {
		case line := <-j.lines:
			if _, err := j.process.stdin.Write(line); err != nil {
				return
			}
		case <-j.stopped.Done():
			return
		}
	}
}

func (j *Judge) readAnswers() {
	if err := scanAnswers(j.process.stdout, j.waiting.deliver); err != nil {
		j.fail(err.Error())
		// A full pipe would keep the command from seeing that its stdin has ended.
		_, _ = io.Copy(io.Discard, j.process.stdout)
	}
}

// await reports whether done was closed within the limit.
func await(done <-chan struct{}, limit time.Duration) bool {
	select {
	case <-done:
		return true
	case <-time.After(limit):
		return false
	}
}
