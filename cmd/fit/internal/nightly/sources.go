package nightly

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/version"
)

// sources are the files that a list of patterns gives for a window.
type sources struct {
	files []string
	// absent are the patterns, with the night's date put in, that match nothing.
	absent []string
	// unlisted are the folders and links that could not be followed.
	unlisted []Problem
}

func (j *jobRun) find(patterns []string, days []date, offset int) (s sources) {
	for _, pattern := range patterns {
		var names []string
		for _, day := range days {
			names = append(names, day.plus(offset).fill(pattern))
		}
		names = slices.Compact(names)
		for _, name := range names {
			matches := j.glob(name)
			if len(matches) == 0 && name == j.date.plus(offset).fill(pattern) {
				s.absent = append(s.absent, j.settings.resolve(name))
			}
			for _, match := range matches {
				s.add(match, true)
			}
		}
	}
	// A job may read the folder that it writes in.
	s.files = slices.DeleteFunc(s.files, j.settings.writes)
	slices.Sort(s.files)
	s.files = slices.Compact(s.files)
	return s
}

// add adds a file, or those in a folder. One entry that cannot be followed does not hide the others.
func (s *sources) add(path string, mayEnter bool) {
	files, err := ingest.Expand([]string{path})
	if s.files = append(s.files, files...); err == nil {
		return
	}
	entries, listErr := os.ReadDir(path)
	if listErr != nil || !mayEnter {
		s.unlisted = append(s.unlisted, Problem{File: path, Message: err.Error()})
		return
	}
	for _, entry := range entries {
		if !strings.ContainsAny(entry.Name()[:1], "._") {
			s.add(filepath.Join(path, entry.Name()), entry.IsDir())
		}
	}
}

// glob keeps the name of the settings' folder from being read as a pattern.
func (j *jobRun) glob(name string) []string {
	if _, err := os.Lstat(j.settings.resolve(name)); err == nil || errors.Is(err, fs.ErrPermission) && !strings.ContainsAny(name, "*?[") {
		return []string{j.settings.resolve(name)}
	}
	if !filepath.IsAbs(name) {
		escapes := []string{"[", "[[]", "*", "[*]", "?", "[?]"}
		if runtime.GOOS != "windows" {
			escapes = append(escapes, `\`, `\\`)
		}
		name = filepath.Join(strings.NewReplacer(escapes...).Replace(j.settings.folder), name)
	}
	matches, _ := filepath.Glob(name)
	// As in a shell, * leaves out hidden files, such as those that rsync is still writing.
	return slices.DeleteFunc(matches, func(match string) bool {
		return filepath.Base(match)[0] == '.' && filepath.Base(name)[0] != '.'
	})
}

// writes reports whether path is an output of some job.
func (s *Settings) writes(path string) bool {
	return within(path, s.Metrics) || within(path, filepath.Join(s.Out, indexFile)) || slices.ContainsFunc(s.Jobs, func(job Job) bool {
		inside, _ := filepath.Rel(absolute(job.Out), absolute(path))
		first, _, _ := strings.Cut(inside, string(filepath.Separator))
		_, isNight := parseDate(first)
		return isNight || slices.Contains([]string{historyFolder, latestLink, statusFile, indexFile}, first)
	})
}

func absolute(path string) string {
	path, _ = filepath.Abs(path)
	return path
}

// fingerprint changes with anything that can change a night's results: the
// content of the logs, rosters and calendar, the job's settings, the seed and the version.
func (j *jobRun) fingerprint(ctx context.Context, all ...sources) (string, error) {
	job := *j.Job
	job.Out = ""
	settings, err := json.Marshal(job)
	if err != nil {
		return "", err
	}
	hash := sha256.New()
	fmt.Fprintln(hash, format, version.String(), j.Seed, j.date, string(settings))
	for _, s := range all {
		fmt.Fprintln(hash, len(s.files), len(s.absent), len(s.unlisted))
		for _, path := range s.files {
			sum, err := checksum(ctx, path)
			if ctx.Err() != nil {
				return "", ctx.Err()
			}
			fmt.Fprintln(hash, filepath.Base(path), sum, err != nil)
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}
