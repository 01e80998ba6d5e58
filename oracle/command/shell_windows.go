package command

import (
	"os"
	"os/exec"
	"strconv"
	"syscall"
)

// shell passes the command line verbatim, as cmd does not follow the usual
// quoting rules. A new process group ignores Ctrl-C.
func shell(commandLine string) *exec.Cmd {
	cmd := exec.Command("cmd")
	cmd.SysProcAttr = &syscall.SysProcAttr{
		CmdLine:       `cmd /S /C "` + commandLine + `"`,
		CreationFlags: syscall.CREATE_NEW_PROCESS_GROUP,
	}
	return cmd
}

// killGroup leaves an exited shell alone, since its id may have been reused.
func killGroup(shell *os.Process, exited <-chan struct{}) error {
	select {
	case <-exited:
		return nil
	default:
	}
	if exec.Command("taskkill", "/T", "/F", "/PID", strconv.Itoa(shell.Pid)).Run() == nil {
		return nil
	}
	return shell.Kill()
}
