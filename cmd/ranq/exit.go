package main

import "fmt"

// The exit codes.
const (
	exitDone   = 0
	exitFailed = 1
	exitUsage  = 2
	exitBudget = 3
)

// exitError is an error with an exit code other than exitFailed.
type exitError struct {
	error
	code int
}

func (e *exitError) Unwrap() error { return e.error }

// usage marks an error, if there is one, as bad usage or input.
func usage(err error) error {
	if err == nil {
		return nil
	}
	return &exitError{err, exitUsage}
}

func usagef(format string, args ...any) error { return usage(fmt.Errorf(format, args...)) }
