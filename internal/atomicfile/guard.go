package atomicfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"

	"github.com/queuefit/queuefit/internal/ownfile"
)

// inputs holds the files of each call of Protect. It is shared by the process, so that no writer can forget to ask.
var inputs = struct {
	sync.Mutex
	lists map[*[]fs.FileInfo]bool
}{lists: map[*[]fs.FileInfo]bool{}}

// Protect keeps files from being replaced, under any name or link, until release is called.
func Protect(files ...fs.FileInfo) (release func()) {
	inputs.Lock()
	defer inputs.Unlock()
	inputs.lists[&files] = true
	return func() {
		inputs.Lock()
		defer inputs.Unlock()
		delete(inputs.lists, &files)
	}
}

func isInput(file fs.FileInfo) bool {
	inputs.Lock()
	defer inputs.Unlock()
	for list := range inputs.lists {
		if slices.ContainsFunc(*list, func(input fs.FileInfo) bool { return os.SameFile(input, file) }) {
			return true
		}
	}
	return false
}

// Check tells, before any work is done, whether what is at some paths may be replaced.
func Check(paths ...string) error {
	for _, path := range paths {
		err := mayReplace(path)
		if err != nil {
			return fmt.Errorf("cannot write %s: %w", path, err)
		}
	}
	return nil
}

func mayReplace(path string) error {
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return nil // nothing is there, or writing will fail too
	case !info.Mode().IsRegular():
		return errors.New("it is not a regular file; give another name")
	case isInput(info):
		return errors.New("it is one of the inputs; give the output another name or folder")
	case info.Size() > 0 && ownfile.Of(path) == ownfile.Foreign:
		return errors.New("the file there was not written by fit, or has been changed since; move it away, or give the output another name or folder")
	}
	return nil
}
