package testkit

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"
)

// Process is a program that is killed when the test ends.
type Process struct {
	Command *exec.Cmd
	output  Buffer
	ended   chan struct{}
}

// Start runs a command, and collects whichever of its outputs is not already taken.
func Start(t testing.TB, command *exec.Cmd) *Process {
	t.Helper()
	process := &Process{Command: command, ended: make(chan struct{})}
	if command.Stdout == nil {
		command.Stdout = &process.output
	}
	if command.Stderr == nil {
		command.Stderr = &process.output
	}
	command.WaitDelay = 10 * time.Second // A child of its own may keep its outputs open.
	Must(t, command.Start())
	go func() {
		_ = command.Wait()
		close(process.ended)
	}()
	t.Cleanup(func() {
		process.Kill()
		if output := process.Output(); t.Failed() && output != "" {
			t.Logf("%v said:\n%s", command.Args, output[max(0, len(output)-3000):])
		}
	})
	return process
}

// Kill sends SIGKILL, and waits for the end.
func (p *Process) Kill() {
	_ = p.Command.Process.Kill()
	<-p.ended
}

// Signal sends a signal.
func (p *Process) Signal(t testing.TB, signal os.Signal) {
	t.Helper()
	Must(t, p.Command.Process.Signal(signal))
}

// Exited reports whether the process has ended.
func (p *Process) Exited() bool {
	select {
	case <-p.ended:
		return true
	default:
		return false
	}
}

// Wait returns the exit code.
func (p *Process) Wait(t testing.TB) int {
	t.Helper()
	Eventually(t, "the end of "+p.Command.String(), p.Exited)
	return p.Command.ProcessState.ExitCode()
}

// Output returns what the process has printed so far.
func (p *Process) Output() string { return p.output.String() }

// Said reports whether the process has printed a text.
func (p *Process) Said(text string) bool { return strings.Contains(p.Output(), text) }

// Buffer collects output, and may be read meanwhile.
type Buffer struct {
	mutex  sync.Mutex
	buffer bytes.Buffer
}

func (b *Buffer) Write(data []byte) (int, error) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.buffer.Write(data)
}

func (b *Buffer) String() string {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	return b.buffer.String()
}
