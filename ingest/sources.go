package ingest

import (
	"errors"
	"fmt"
	"net/url"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/logfile"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// companionName matches the files that travel with logs and are none, though some would pass for a table.
var companionName = regexp.MustCompile(`(?i)^(readme|liesmich|lisezmoi|leeme|licen[cs]e|notes?|changelog|metadata|schema|` +
	`(md5|sha\d*)sums|checksums?|thumbs|desktop)(\.\w+)?$|manifest(-\w+)?(\.\w+)?$|` +
	`\.(md|rst|pdf|docx?|pptx?|html?|png|jpe?g|gif|svg|crc|md5|sha\d*|metadata|ya?ml|toml|ini|sql|py|sh|r|ipynb)$|\$folder\$$`)

// findFiles sets the paths to read: those in folders and zip archives too, less their companions.
func (s *session) findFiles(named []string) error {
	files, err := Expand(named)
	if err != nil {
		return err
	}
	for _, path := range named {
		s.named = append(s.named, filepath.Clean(path))
	}
	for _, path := range files {
		members, err := s.unzip(path)
		if err != nil {
			return err
		}
		s.paths = append(s.paths, members...)
	}
	isCompanion := func(path string) bool { return !s.isNamed(path) && companionName.MatchString(filepath.Base(path)) }
	if !slices.ContainsFunc(s.paths, func(path string) bool { return !isCompanion(path) }) {
		return nil
	}
	for _, path := range slices.Clone(s.paths) {
		if isCompanion(path) {
			s.passOver(path, fmt.Errorf("%s: by its name it is not a log", path))
		}
	}
	return nil
}

func (s *session) isNamed(path string) bool { return slices.Contains(s.named, path) }

// unzip lists the members of a zip archive as if it were a folder, and any other file as itself.
func (s *session) unzip(path string) (paths []string, err error) {
	file, release, err := s.openFile(path)
	if err != nil {
		return nil, err
	}
	defer release()
	archive, err := logfile.Unzip(s.ctx, file)
	if archive == nil {
		return []string{path}, inFile(path, err)
	}
	s.archives = append(s.archives, archive)
	for _, member := range archive.Members {
		inside := path + string(filepath.Separator) + filepath.FromSlash(member.Name)
		s.streams[inside], paths = member.File, append(paths, inside)
	}
	return paths, nil
}

// isStray reports whether an error only shows that a file, found among others, holds something else than a log.
func (s *session) isStray(path string, err error) bool {
	isOther := errors.Is(err, errNotALog) || errors.Is(err, table.ErrNotATable) || errors.Is(err, errIntervals)
	return isOther && !s.isNamed(path) && len(s.paths) > 1
}

func (s *session) passOver(path string, cause error) {
	s.paths = slices.DeleteFunc(s.paths, func(other string) bool { return other == path })
	what, _, _ := strings.Cut(cause.Error(), "; ") // without the remedy
	s.warn("%s, so it was not read", what)
}

// hiveNull is the folder name of rows that have no value.
const hiveNull = "__HIVE_DEFAULT_PARTITION__"

// addPartitions gives a table a column for each folder such as "queue=sales" in
// its path, where Hive, Spark and DuckDB keep what they leave out of the file.
func addPartitions(t *table.Table, path string) {
	values := map[string]string{}
	add := func(name, value string) {
		if columnNamed(t, name) < 0 {
			t.AddConstant(name, value)
		}
	}
	for _, folder := range slices.Backward(strings.Split(filepath.Dir(path), string(filepath.Separator))) {
		name, value, isPartition := strings.Cut(folder, "=")
		if !isPartition || name == "" {
			continue
		}
		if plain, err := url.PathUnescape(value); err == nil {
			value = plain
		}
		if value == hiveNull {
			value = ""
		}
		values[strings.ToLower(name)] = value
		add(name, value)
	}
	year, yearErr := strconv.Atoi(values["year"])
	month, monthErr := strconv.Atoi(values["month"])
	day, dayErr := strconv.Atoi(values["day"])
	if errors.Join(yearErr, monthErr, dayErr) == nil {
		add(roleDate.String(), fmt.Sprintf("%04d-%02d-%02d", year, month, day))
	}
}
