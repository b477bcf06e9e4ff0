package nightly

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/queuefit/queuefit/internal/atomicfile"
)

// The names in a job's folder, and in a night's.
const (
	historyFolder = "history"
	latestLink    = "latest"
	statusFile    = "status.json"
	indexFile     = "index.html"

	nightFile    = "night.json"
	driftFile    = "drift.json"
	modelsFolder = "models"
	plansFolder  = "plans"
)

// store is a job's folder, for the holder of its lock. The nights' folders are
// the truth: the history and the link to the latest are brought up to them.
type store struct {
	folder string
	// folders are the nights that have one, and history those that have an entry.
	folders, history map[date]*Night
	status           status
	beforeStep       func(name string) error
}

// status is status.json: how the newest night that was attempted ended.
type status struct {
	Format int `json:"format"`
	attempt
	// LastSuccess is when a run of the newest night last ended without a problem.
	LastSuccess time.Time `json:"last_success,omitzero"`
}

type attempt struct {
	Date     date      `json:"date"`
	State    State     `json:"state"`
	Error    string    `json:"error,omitempty"`
	Problems []Problem `json:"problems,omitempty"`
	Finished time.Time `json:"finished"`
	// Duration is in seconds.
	Duration float64 `json:"duration"`
}

func (s *store) path(names ...string) string {
	return filepath.Join(s.folder, filepath.Join(names...))
}

func (s *store) historyPath(night date) string { return s.path(historyFolder, string(night)+".json") }

// do makes one change on disk. Tests end the process, or fail, before each.
func (s *store) do(name string, change func() error) error {
	if s.beforeStep != nil {
		if err := s.beforeStep(name); err != nil {
			return err
		}
	}
	return change()
}

// open changes nothing in a folder that a later version of fit has written in.
func (s *store) open(log *slog.Logger) error {
	if err := s.load(slog.New(slog.DiscardHandler), "", parkedPrefix, spentPrefix); err != nil {
		return err
	}
	if err := s.tidy(); err != nil {
		return err
	}
	return s.load(log, "")
}

// load reads the status, the history, and the folders whose names have these prefixes.
func (s *store) load(log *slog.Logger, prefixes ...string) (failure error) {
	read := func(path string, target any) bool {
		err := readVersioned(path, target)
		if errors.Is(err, errNewerFormat) {
			failure = err
		} else if err != nil && !errors.Is(err, fs.ErrNotExist) {
			log.Warn("file ignored", "error", err)
		}
		return err == nil
	}
	s.folders, s.history = map[date]*Night{}, map[date]*Night{}
	if !read(s.path(statusFile), &s.status) {
		s.status = status{}
	}
	for _, day := range datesIn(s.path(historyFolder), "", ".json") {
		if night := new(Night); read(s.historyPath(day), night) && night.Date == day {
			s.history[day] = night
		}
	}
	for _, prefix := range prefixes {
		for _, day := range datesIn(s.folder, prefix, "") {
			if night := new(Night); read(s.path(prefix+string(day), nightFile), night) && night.Date == day {
				s.folders[day] = night
			}
		}
	}
	return failure
}

func datesOf(nights map[date]*Night) []date { return slices.Sorted(maps.Keys(nights)) }

// newest is nil before the first night.
func (s *store) newest() *Night {
	if dates := datesOf(s.history); len(dates) > 0 {
		return s.history[dates[len(dates)-1]]
	}
	return nil
}

// catchUp brings the history and the link to the latest night up to the folders.
func (s *store) catchUp() error {
	dates := datesOf(s.folders)
	for _, day := range dates {
		entry := *s.folders[day]
		entry.Files = nil
		if old := s.history[day]; old == nil || old.Fingerprint != entry.Fingerprint || !old.Finished.Equal(entry.Finished) {
			if err := s.do("history", func() error { return writeJSON(s.historyPath(day), entry) }); err != nil {
				return err
			}
			s.history[day] = &entry
		}
	}
	if len(dates) == 0 {
		return nil
	}
	syncFolder(s.path(historyFolder))
	return s.do("link", func() error { return s.pointAt(dates[len(dates)-1]) })
}

// pointAt makes latestLink a symbolic link or, where there are none, a file that holds the date.
func (s *store) pointAt(night date) error {
	link, temporary := s.path(latestLink), s.path(".fit-latest.tmp")
	target, err := os.Readlink(link)
	if err != nil {
		text, _ := os.ReadFile(link)
		target = string(text)
	}
	if target == string(night) {
		return nil
	}
	if _, ours := parseDate(target); !ours && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s is not fit's pointer to the latest night; move it away", link)
	}
	if os.Symlink(string(night), temporary) == nil {
		// Windows cannot rename over a link to a folder.
		err = os.Rename(temporary, link)
		if err != nil && os.Remove(link) == nil {
			err = os.Rename(temporary, link)
		}
		return err
	}
	if err == nil { // writing would follow the old link
		_ = os.Remove(link)
	}
	return atomicfile.Write(link, func(w io.Writer) error {
		_, err := io.WriteString(w, string(night))
		return err
	})
}

// expire keeps the newest nights, and the one that was just asked for. Zero keeps all.
func (s *store) expire(keepFolders, keepHistory int, asked date) (removed []date, err error) {
	beyond := func(nights map[date]*Night, keep int) []date {
		dates := datesOf(nights)
		if keep == 0 {
			return nil
		}
		return slices.DeleteFunc(dates[:max(0, len(dates)-keep)], func(day date) bool { return day == asked })
	}
	for _, day := range beyond(s.folders, keepFolders) {
		if err := s.rename(s.path(string(day)), s.path(spentPrefix+string(day))); err != nil {
			return removed, err
		}
		delete(s.folders, day)
		removed = append(removed, day)
	}
	for _, day := range beyond(s.history, keepHistory) {
		if s.folders[day] == nil {
			if err := s.do("remove", func() error { return os.Remove(s.historyPath(day)) }); err != nil {
				return removed, err
			}
			delete(s.history, day)
		}
	}
	return removed, s.tidy()
}

// record notes how an attempt ended, unless a later night has results. succeeded
// is when its results were made, if it had no problem.
func (s *store) record(a attempt, succeeded time.Time) error {
	if newest := s.newest(); newest != nil && a.Date < newest.Date {
		return nil
	}
	if succeeded.After(s.status.LastSuccess) {
		s.status.LastSuccess = succeeded
	}
	// A later night that failed stays in view, but not a mistyped date in the future.
	if later := s.status.Date; later <= a.Date || later > dateOf(a.Finished).plus(1) {
		s.status.attempt = a
	}
	s.status.Format = format
	return s.do("status", func() error { return writeJSON(s.path(statusFile), s.status) })
}
