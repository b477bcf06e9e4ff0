package nightly

import (
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// A night's folder is written under stagingFolder and renamed into place. One
// that is replaced or expires is renamed aside first, and taken apart there. The
// prefix of its name tells the next run how to finish, wherever a crash falls.
const (
	stagingFolder = ".fit-staging"
	// A parked folder goes back if nothing took its place.
	parkedPrefix = ".fit-parked-"
	// A spent folder is taken apart.
	spentPrefix = ".fit-spent-"
)

func checksum(ctx context.Context, path string) (string, error) {
	if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
		return "", errors.New("it is not a regular file")
	}
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close() //nolint:errcheck // it is only read
	hash := sha256.New()
	for err == nil {
		if err = ctx.Err(); err == nil {
			_, err = io.CopyN(hash, file, 1<<24)
		}
	}
	if !errors.Is(err, io.EOF) {
		return "", err
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}

// contents lists what is below a folder, by paths with slashes. It follows no link.
func contents(folder string) (files, folders []string, err error) {
	err = fs.WalkDir(os.DirFS(folder), ".", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() {
			folders = append(folders, name)
		} else {
			files = append(files, name)
		}
		return err
	})
	return files, folders, err
}

// wrote reports whether a file in a night's folder is still as fit wrote it.
func (n *Night) wrote(folder, name string) bool {
	path := filepath.Join(folder, filepath.FromSlash(name))
	if info, err := os.Lstat(path); err != nil || !info.Mode().IsRegular() || n.Files[name] == "" {
		return false
	}
	sum, _ := checksum(context.Background(), path)
	return sum == n.Files[name]
}

func (n *Night) intactIn(folder string) bool {
	for name := range n.Files {
		if !n.wrote(folder, name) {
			return false
		}
	}
	return true
}

// commit makes a night's folder of what fill writes, and of night itself.
func (s *store) commit(ctx context.Context, night *Night, fill func(folder string) error) error {
	staging, final := s.path(stagingFolder), s.path(string(night.Date))
	defer os.RemoveAll(staging) //nolint:errcheck // the next run tries again
	if err := fill(staging); err != nil {
		return err
	}
	files, folders, err := contents(staging)
	if err != nil {
		return err
	}
	night.Files = map[string]string{}
	for _, name := range files {
		if night.Files[name], err = checksum(ctx, filepath.Join(staging, name)); err != nil {
			return err
		}
	}
	if err := s.do("describe", func() error { return writeJSON(filepath.Join(staging, nightFile), night) }); err != nil {
		return err
	}
	for _, name := range folders {
		syncFolder(filepath.Join(staging, name))
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	switch info, statErr := os.Lstat(final); {
	case statErr != nil:
		err = s.rename(staging, final)
	case !info.IsDir():
		err = fmt.Errorf("%s is not a folder; move it away", final)
	default:
		err = s.replace(staging, night.Date)
	}
	syncFolder(s.folder)
	return errors.Join(err, s.tidy())
}

// replace swaps two folders in one step where the system can, and else in two.
func (s *store) replace(staging string, night date) error {
	final, spare := s.path(string(night)), s.path(spentPrefix+string(night))
	if err := s.rename(staging, spare); err != nil {
		return err
	}
	if s.do("exchange", func() error { return exchange(spare, final) }) == nil {
		return nil
	}
	if err := s.rename(final, s.path(parkedPrefix+string(night))); err != nil {
		return err
	}
	return s.rename(spare, final)
}

func (s *store) rename(from, to string) error {
	return s.do("rename", func() error { return os.Rename(from, to) })
}

// tidy finishes or undoes whatever a run has left half done.
func (s *store) tidy() error {
	if err := os.RemoveAll(s.path(stagingFolder)); err != nil {
		return err
	}
	removeTemporaries(s.folder)
	removeTemporaries(s.path(historyFolder))
	for _, prefix := range []string{parkedPrefix, spentPrefix} {
		for _, night := range datesIn(s.folder, prefix, "") {
			aside, final := s.path(prefix+string(night)), s.path(string(night))
			var err error
			if _, missing := os.Lstat(final); missing != nil && prefix == parkedPrefix {
				err = s.rename(aside, final)
			} else {
				err = s.takeApart(aside, final)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// takeApart removes what fit wrote in a folder, and moves all else to home.
func (s *store) takeApart(folder, home string) error {
	var night Night
	described := readVersioned(filepath.Join(folder, nightFile), &night) == nil
	files, folders, err := contents(folder)
	if err != nil {
		return err
	}
	for _, name := range folders[1:] {
		if name != modelsFolder && name != plansFolder {
			if err := os.MkdirAll(filepath.Join(home, name), 0o777); err != nil {
				return err
			}
		}
	}
	for _, name := range files {
		path := filepath.Join(folder, name)
		switch {
		case name == nightFile && described:
		case night.wrote(folder, name):
			err = s.do("remove", func() error { return os.Remove(path) })
		default:
			kept := vacantName(filepath.Join(home, name))
			if err = os.MkdirAll(filepath.Dir(kept), 0o777); err == nil {
				err = s.rename(path, kept)
			}
		}
		if err != nil {
			return err
		}
	}
	// The list of fit's files goes last, so that a crash leaves none unlisted.
	return s.do("remove", func() error { return os.RemoveAll(folder) })
}

// vacantName is path, or if that is taken a name such as report.kept.html.
func vacantName(path string) string {
	stem, extension := strings.TrimSuffix(path, filepath.Ext(path)), filepath.Ext(path)
	for n := 1; ; n++ {
		if _, err := os.Lstat(path); err != nil {
			return path
		}
		path = stem + ".kept" + extension
		if n > 1 {
			path = fmt.Sprintf("%s.kept-%d%s", stem, n, extension)
		}
	}
}

// datesIn lists, in order, the dates that stand between prefix and suffix in the names in a folder.
func datesIn(folder, prefix, suffix string) (dates []date) {
	entries, _ := os.ReadDir(folder)
	for _, entry := range entries {
		text, begins := strings.CutPrefix(entry.Name(), prefix)
		text, ends := strings.CutSuffix(text, suffix)
		if day, ok := parseDate(text); begins && ends && ok && entry.IsDir() == (suffix == "") {
			dates = append(dates, day)
		}
	}
	slices.Sort(dates)
	return dates
}

// removeTemporaries removes the files that a killed run was about to put in place.
func removeTemporaries(folder string) {
	names, _ := fs.Glob(os.DirFS(folder), ".fit-*.tmp")
	for _, name := range names {
		_ = os.Remove(filepath.Join(folder, name))
	}
}

// syncFolder makes the names in a folder survive a power cut, where the system allows.
func syncFolder(folder string) {
	if file, err := os.Open(folder); err == nil {
		_ = file.Sync()
		_ = file.Close()
	}
}
