package command

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"time"
)

const stderrTailBytes = 1000

// process is the shell that runs the command.
type process struct {
	cmd    *exec.Cmd
	stdin  io.WriteCloser
	stdout io.ReadCloser
	stderr *stderrLog
	exited chan struct{}
}

// startProcess starts the shell. Once it exits, its stderr is read for at most linger.
func startProcess(commandLine string, stderr *sharedWriter, linger time.Duration) (*process, error) {
	p := &process{cmd: shell(commandLine), stderr: &stderrLog{out: stderr}, exited: make(chan struct{})}
	// With StdoutPipe, Wait would close the pipe on answers that are still unread.
	stdout, childStdout, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer func() { _ = childStdout.Close() }()
	p.stdout = stdout
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.WaitDelay = childStdout, p.stderr, linger
	p.cmd.Env = slices.DeleteFunc(os.Environ(), isSecret)
	if p.stdin, err = p.cmd.StdinPipe(); err == nil {
		err = p.cmd.Start()
	}
	if err != nil {
		_ = stdout.Close()
		return nil, err
	}
	go func() {
		defer close(p.exited)
		_ = p.cmd.Wait() // state has the outcome
	}()
	return p, nil
}

// state may be called once exited is closed.
func (p *process) state() *os.ProcessState { return p.cmd.ProcessState }

// kill ends whatever is left of the shell and its children.
func (p *process) kill() error {
	err := killGroup(p.cmd.Process, p.exited)
	if !await(p.exited, p.cmd.WaitDelay+time.Second) && err != nil {
		return fmt.Errorf("kill the judge's command: %w", err)
	}
	return nil
}

// isSecret reports whether a NAME=value entry gives access to ranq or its servers.
func isSecret(entry string) bool {
	entry = strings.ToUpper(entry) // Windows ignores case
	return slices.ContainsFunc([]string{"RANQ_TOKEN=", "RANQ_JUDGE_TOKEN=", "RANQ_REDIS_", "RANQ_NATS_"},
		func(prefix string) bool { return strings.HasPrefix(entry, prefix) })
}

// sharedWriter lets every run, and ranq's own notices, write to one place.
type sharedWriter struct {
	mu  sync.Mutex
	out io.Writer // may be nil
}

// print ignores errors: a broken log must not break the command.
func (w *sharedWriter) print(text string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.out != nil {
		_, _ = io.WriteString(w.out, text)
	}
}

// stderrLog passes a process's stderr on, and keeps its end.
type stderrLog struct {
	out *sharedWriter

	endMu sync.Mutex // apart from out's, so that a stalled out cannot hold up an error
	end   []byte
}

// Write never fails.
func (l *stderrLog) Write(data []byte) (int, error) {
	l.endMu.Lock()
	l.end = append(l.end, data...)
	l.end = l.end[max(0, len(l.end)-stderrTailBytes):]
	l.endMu.Unlock()
	l.out.print(string(data))
	return len(data), nil
}

func (l *stderrLog) tail() string {
	l.endMu.Lock()
	defer l.endMu.Unlock()
	return strings.TrimSpace(strings.ToValidUTF8(string(l.end), ""))
}
