package nightly

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

// lockFile is never removed: two runs could then lock two files of that name.
const lockFile = ".fit.lock"

// lock takes the operating system's lock on a folder, which ends with the process.
func (b *batch) lock(ctx context.Context, folder string) (unlock func(), err error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the output folder: %w", err)
	}
	file := flock.New(filepath.Join(folder, lockFile), flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := file.TryLock()
	if err == nil && !locked {
		b.Log.Info("waiting for another run", "folder", folder, "at_most", b.Wait.String())
		patience, cancel := context.WithTimeout(ctx, b.Wait)
		defer cancel()
		_, err = file.TryLockContext(patience, 100*time.Millisecond)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return nil, fmt.Errorf("another run is still writing in %s after %s; try later, or raise --wait", folder, b.Wait)
	case err != nil:
		return nil, fmt.Errorf("cannot lock %s: %w", folder, err)
	}
	return func() { _ = file.Unlock() }, nil
}
