package ingest

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/queuefit/queuefit/ingest/internal/logfile"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// Expand lists the files that Read would read for these files, globs and
// folders: sorted, and each once. It opens none of them.
func Expand(paths []string) ([]string, error) { return logfile.Expand(paths) }

// Read reads files, globs and folders as one log; "-" is standard input. The
// order of the files does not matter, and rows that overlapping files share are
// counted once. It fails if no row is a visit or too many are malformed.
// Interval reports and metrics are read only with Options.AcceptIntervals.
func Read(ctx context.Context, paths []string, options Options) (*trace.Trace, *Summary, error) {
	s, err := newSession(ctx, nil, options)
	if err != nil {
		return nil, nil, err
	}
	defer s.close()
	if err := s.findFiles(paths); err != nil {
		return nil, nil, err
	}
	l := newLog(s)
	var empty error
	for _, path := range slices.Clone(s.paths) {
		err := l.readFile(path)
		if errors.Is(err, errIntervals) && l.parts == nil {
			return s.readIntervals()
		}
		if s.isStray(path, err) {
			s.passOver(path, err)
			continue
		}
		if errors.Is(err, table.ErrEmpty) || errors.Is(err, errNoRows) {
			err = (kindError{err, ErrNoVisits})
			if len(s.paths) == 1 {
				return nil, nil, err
			}
			empty, err = err, l.noteEmpty(path)
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if l.parts == nil {
		return nil, nil, fmt.Errorf("no file has any rows; %w", empty)
	}
	if err := s.counted.check(options.MaxMalformed); err != nil {
		return nil, nil, withGuess(err, &s.summary)
	}
	t, err := l.finish()
	if err != nil {
		return nil, nil, err
	}
	summary := s.summary // a copy, so that it holds none of the session's memory
	s.counted.report(&summary)
	describeTrace(&summary, t)
	return t, &summary, nil
}

// withGuess adds to an error the guess that may have caused it.
func withGuess(err error, summary *Summary) error {
	if !summary.Guessed {
		return err
	}
	return fmt.Errorf("%w\nThe columns were taken as %s; --map ROLE=COLUMN mends that", err, describeColumns(summary.Mapping.Columns))
}

func (l *log) readFile(path string) error {
	if read, _ := l.exportReader(path); read != nil {
		return inFile(path, errIntervals)
	}
	in, err := l.open(path)
	if err != nil {
		return err
	}
	defer in.close()
	if in.format == nil && l.holdsIntervals(in.Table) {
		return inFile(path, errIntervals)
	}
	d, err := l.decoderFor(in)
	if err != nil {
		return inFile(path, err)
	}
	p := &part{path: path, decoder: d, container: in.Container, delimiter: in.Delimiter, start: l.count, size: in.file.Size()}
	err = l.scan(path, in, d.needed, func() table.Worker { return l.newBatch(p) })
	p.end, l.bytesDone = l.count, l.bytesDone+p.size
	l.parts = append(l.parts, p)
	return inFile(path, err)
}

// decoderFor also checks that the file belongs with the first.
func (l *log) decoderFor(in *input) (*decoder, error) {
	d, err := l.newDecoder(in.Table, in.format)
	if err != nil {
		return nil, err
	}
	if d.format.Advice != "" {
		l.warn("%s", d.format.Advice)
	}
	if l.parts == nil {
		describeMapping(&l.summary, d, in.Container)
		return d, nil
	}
	first := l.parts[0]
	a, b := first.decoder.format, d.format
	if a.Name != b.Name && (a.Events != "" || b.Events != "" || a.Kind != b.Kind && a.Kind != "" && b.Kind != "") {
		return nil, fmt.Errorf("it is in the %s format, but %s is in the %s format; read them separately", b.Name, shownPath(first.path), a.Name)
	} else if a.Name != b.Name || first.decoder.roles() != d.roles() {
		l.warn("the files differ in format or columns; check that they belong to one log")
	}
	return d, nil
}

// roles has a bit for each role that the decoder reads.
func (d *decoder) roles() (set uint32) {
	for r := range roleCount {
		if d.has(r) {
			set |= 1 << r
		}
	}
	return set
}

// noteEmpty lists a file without rows, as rotation leaves them.
func (l *log) noteEmpty(path string) error {
	l.warn("%s has no rows", shownPath(path))
	if err := l.listFile(path); err != nil {
		return err
	}
	l.bytesDone += l.summary.Files[len(l.summary.Files)-1].Bytes
	return nil
}

func (s *session) totalBytes() (total int64) {
	for _, path := range s.paths {
		if file := s.streams[path]; file != nil {
			total += file.Size()
		} else if info, err := os.Stat(path); err == nil {
			total += info.Size()
		}
	}
	return total
}
