// Package atomicfile replaces files so that a reader sees the old content or
// the new, never a part. It replaces no input, and no file that fit did not write.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// Write replaces the file at path with what fill writes.
func Write(path string, fill func(io.Writer) error) error {
	var set Set
	defer set.Discard()
	if err := set.Add(path, fill); err != nil {
		return err
	}
	return set.Commit()
}

// CheckFolder tells, before any work is done, whether files can be written in
// dir. It leaves nothing behind, not even dir.
func CheckFolder(dir string) error {
	existing := filepath.Clean(dir)
	info, err := os.Stat(existing)
	for err != nil && existing != filepath.Dir(existing) {
		existing = filepath.Dir(existing)
		info, err = os.Stat(existing)
	}
	if err == nil && !info.IsDir() {
		return fmt.Errorf("cannot write in %s: %s is a file, not a folder", dir, existing)
	}
	var probe Set
	defer probe.Discard()
	if err := probe.stage(filepath.Join(existing, ".fit-probe"), func(io.Writer) error { return nil }); err != nil {
		return fmt.Errorf("cannot write in %s: %w", dir, withoutPath(err))
	}
	return nil
}

// withoutPath drops the name of a temporary file from an error.
func withoutPath(err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		return pathErr.Err
	}
	return err
}

// Set is files that are all written in full before any is put in place.
type Set struct {
	// Overwrite replaces any file. It is for the project's own tools.
	Overwrite bool

	staged []stagedFile
}

type stagedFile struct{ temporary, final string }

// Add writes the new content of path beside it, creating its folder.
func (s *Set) Add(path string, fill func(io.Writer) error) error {
	if !s.Overwrite {
		err := Check(path)
		if err != nil {
			return err
		}
	}
	if err := s.stage(path, fill); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, withoutPath(err))
	}
	return nil
}

func (s *Set) stage(path string, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	temporary := filepath.Join(filepath.Dir(path), fmt.Sprintf(".fit-%016x.tmp", rand.Uint64()))
	file, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	s.staged = append(s.staged, stagedFile{temporary, path})
	buffered := bufio.NewWriterSize(file, 1<<16)
	if err = fill(buffered); err == nil {
		err = buffered.Flush()
	}
	if err == nil {
		err = file.Sync()
	}
	return errors.Join(err, file.Close())
}

// Commit puts every file in place, in the order added.
func (s *Set) Commit() error {
	for len(s.staged) > 0 {
		if err := os.Rename(s.staged[0].temporary, s.staged[0].final); err != nil {
			return fmt.Errorf("cannot replace %s: %w", s.staged[0].final, err)
		}
		s.staged = s.staged[1:]
	}
	return nil
}

// Discard removes what was written but not committed.
func (s *Set) Discard() {
	for _, file := range s.staged {
		_ = os.Remove(file.temporary)
	}
	s.staged = nil
}
