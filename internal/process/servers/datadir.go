package servers

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// lockPatience is how long a process waits for the last one to let go of the data folder.
const lockPatience = time.Second

// lockDataDir keeps two processes from running servers on the same files.
func (s *Set) lockDataDir(ctx context.Context) error {
	dir := s.options.DataDir
	if dir == "" || s.config.Shared() {
		return nil
	}
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return fmt.Errorf("RANQ_DATA_DIR: %w", err)
	}
	waiting, cancel := context.WithTimeout(context.WithoutCancel(ctx), lockPatience)
	defer cancel()
	lock := flock.New(filepath.Join(dir, "lock"))
	locked, err := lock.TryLock()
	if err == nil && !locked {
		_, err = lock.TryLockContext(waiting, lockPatience/20)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("another ranq is using %s; give this one its own RANQ_DATA_DIR", dir)
	case err != nil:
		return fmt.Errorf("RANQ_DATA_DIR: %w", err)
	}
	s.closers = append(s.closers, func() { _ = lock.Unlock() })
	return nil
}
