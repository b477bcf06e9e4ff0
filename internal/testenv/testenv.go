// Package testenv finds what tests need from outside the project.
package testenv

import (
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// Data is the path of a file in the folder of public data that QUEUEFIT_DATA
// names. Without that variable it skips the test.
func Data(tb testing.TB, name string) string {
	tb.Helper()
	dir := os.Getenv("QUEUEFIT_DATA")
	if dir == "" {
		tb.Skip("set QUEUEFIT_DATA to the folder of public data to run this test")
	}
	return filepath.Join(dir, filepath.FromSlash(name))
}

// Program is the path of the first of names that is installed. Without any it skips the test.
func Program(tb testing.TB, names ...string) string {
	tb.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	tb.Skipf("install %s to run this test", names[0])
	return ""
}
