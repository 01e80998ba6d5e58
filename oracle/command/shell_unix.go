//go:build unix

package command

import (
	"os"
	"os/exec"
	"syscall"
)

// shell gives the command a session of its own. A mere process group would also
// be spared Ctrl-C, but would be suspended for ever if it read the terminal.
func shell(commandLine string) *exec.Cmd {
	cmd := exec.Command("sh", "-c", commandLine)
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	return cmd
}

// killGroup reaches the shell's children even after the shell has exited.
func killGroup(shell *os.Process, _ <-chan struct{}) error {
	return syscall.Kill(-shell.Pid, syscall.SIGKILL)
}
