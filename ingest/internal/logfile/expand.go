// Package logfile finds input files and opens them as a stream of bytes,
// whatever their compression.
package logfile

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/ownfile"
)

// Stdin is the path that stands for standard input.
const Stdin = "-"

// Expand lists the files that paths, globs and folders name, sorted, each once.
// Within a folder it passes over names that begin with ".", "_" or "~$", fit's own
// results, and the files with which AWS tests its access to a bucket.
func Expand(paths []string) ([]string, error) {
	if len(paths) == 0 {
		return nil, errors.New("no log was named; give a file, a folder, a glob, or - for standard input")
	}
	var files []string
	for _, path := range paths {
		found, err := expand(path)
		if err != nil {
			return nil, err
		}
		files = append(files, found...)
	}
	if files == nil {
		return nil, fmt.Errorf("%s holds no log, only what fit or AWS has written there", paths[0])
	}
	slices.Sort(files)
	return slices.Compact(files), nil
}

func expand(path string) ([]string, error) {
	if path == Stdin {
		return []string{path}, nil
	}
	matches := []string{path}
	if _, err := os.Stat(path); err != nil && strings.ContainsAny(path, "*?[") {
		matches, _ = filepath.Glob(path)
		if matches == nil {
			return nil, fmt.Errorf("no file matches %s", path)
		}
	}
	var files []string
	held := 0
	for _, match := range matches {
		info, err := os.Stat(match)
		if err != nil {
			return nil, cannotRead(match, err)
		}
		if !info.IsDir() {
			files = append(files, filepath.Clean(match))
			continue
		}
		inside, err := walk(match)
		if err != nil {
			return nil, err
		}
		held += len(inside)
		files = append(files, slices.DeleteFunc(inside, isNoLog)...)
	}
	if files == nil && held == 0 {
		return nil, fmt.Errorf("the folder %s holds no files", path)
	}
	return files, nil
}

func walk(folder string) (files []string, err error) {
	root := folder + string(filepath.Separator) // follows a link to a folder
	err = filepath.WalkDir(root, func(path string, entry fs.DirEntry, err error) error {
		if err != nil {
			return cannotRead(path, err)
		}
		name := entry.Name()
		if path != root && (name[0] == '.' || name[0] == '_' || strings.HasPrefix(name, "~$")) {
			if entry.IsDir() {
				return filepath.SkipDir
			}
			return nil
		}
		info, err := os.Stat(path)
		if err != nil {
			return cannotRead(path, err)
		}
		if info.Mode().IsRegular() {
			files = append(files, path)
		}
		return nil
	})
	return files, err
}

// accessProbes are the files that AWS leaves in a bucket when logging is switched on.
var accessProbes = []string{"ELBAccessLogTestFile", "aws-programmatic-access-test-object"}

// resultExtensions spare a folder of logs from having each opened twice.
var resultExtensions = []string{".html", ".pdf", ".json", ".xlsx", ".prom", ".yaml", ".yml"}

func isNoLog(path string) bool {
	name := filepath.Base(path)
	mayBeResult := slices.Contains(resultExtensions, filepath.Ext(name)) || strings.HasPrefix(name, "intervals.")
	return slices.Contains(accessProbes, name) || mayBeResult && ownfile.Of(path) == ownfile.Result
}

func cannotRead(path string, err error) error {
	var pathErr *fs.PathError
	if errors.As(err, &pathErr) {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot read %s: %w", path, err)
}
