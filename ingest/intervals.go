package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/logfile"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/ingest/internal/totals"
	"github.com/queuefit/queuefit/ingest/summary"
	"github.com/queuefit/queuefit/trace"
)

// The formats of totals.
const (
	intervalsFormat  = "intervals" // any table with a row for each interval
	prometheusFormat = "prometheus"
	cloudWatchFormat = "cloudwatch"
)

// errIntervals is what the reader of visits makes of a file of totals.
var errIntervals = errors.New("its rows are totals for intervals, not visits; read it apart from any log of visits")

// IntervalRoles lists the keys of Mapping.Columns for a table of intervals.
func IntervalRoles() []string { return append(slices.Clone(placingRoles), totals.Roles()...) }

// intervalLog is the series of all the files of a log of intervals.
type intervalLog struct {
	*session
	series []*totals.Series
	// forms and offsets are those of the stamps.
	forms   [cell.Elapsed + 1]bool
	offsets map[offsetSeen]int64
	// seen holds each row's place and time, to count one that files share once.
	seen map[rowIdentity]bool
}

// readIntervals reads the session's files as totals.
func (s *session) readIntervals() (*trace.Trace, *Summary, error) {
	if !s.options.AcceptIntervals {
		return nil, nil, inFile(s.paths[0], errors.New("its rows are intervals, and this needs a row for each visit"))
	}
	s.counted, s.summary = rowCounts{}, Summary{}
	l := &intervalLog{session: s, offsets: map[offsetSeen]int64{}, seen: map[rowIdentity]bool{}}
	for _, path := range s.paths {
		if err := l.readFile(path); err != nil {
			return nil, nil, err
		}
	}
	if err := s.counted.check(s.options.MaxMalformed); err != nil {
		return nil, nil, err
	}
	t, assembled, err := l.finish()
	if err != nil {
		return nil, nil, inFile(s.paths[0], err)
	}
	result := s.summary
	s.counted.report(&result)
	l.describe(&result, t, assembled)
	return t, &result, nil
}

// sniffedBytes is enough of a file to tell an export of metrics.
const sniffedBytes = 4096

// exportReader is the reader and the name of the export of metrics that a file is; nil for any other file.
func (s *session) exportReader(path string) (read func() (totals.Export, error), name string) {
	withText := func(use func(io.Reader) error) error {
		file, release, err := s.openFile(path)
		if err != nil {
			return err
		}
		defer release()
		stream, err := file.Stream()
		if err != nil {
			return err
		}
		defer stream.Close()
		return use(transform.NewReader(stream, unicode.BOMOverride(transform.Nop)))
	}
	var head []byte
	_ = withText(func(r io.Reader) (err error) { // a file that fails is reported when it is read
		head, err = io.ReadAll(io.LimitReader(r, sniffedBytes))
		return err
	})
	var parse func(io.Reader) (totals.Export, error)
	switch {
	case totals.IsPrometheus(head):
		stem, _, _ := strings.Cut(filepath.Base(path), ".")
		name, parse = prometheusFormat, func(r io.Reader) (totals.Export, error) { return totals.ReadPrometheus(r, stem, s.meaningOf) }
	case totals.IsCloudWatch(head):
		name, parse = cloudWatchFormat, func(r io.Reader) (totals.Export, error) { return totals.ReadCloudWatch(r, s.meaningOf) }
	default:
		return nil, ""
	}
	return func() (export totals.Export, err error) {
		err = withText(func(r io.Reader) error {
			export, err = parse(r)
			return err
		})
		return export, err
	}, name
}

// meaningOf is what a heading means under the user's settings.
func (s *session) meaningOf(name string) totals.Meaning { return s.meaningIn(name, totals.Words(name)) }

// meaningIn is meaningOf, given the heading's words in English.
func (s *session) meaningIn(name, words string) totals.Meaning {
	guessed := totals.MeaningIn(name, words)
	m := guessed
	if _, settled := s.options.Columns[string(m.Role)]; settled {
		m.Role = ""
	}
	for _, role := range totals.Roles() {
		if slices.ContainsFunc(s.options.Columns[role], func(column string) bool { return squeezed(column) == squeezed(name) }) {
			m = totals.As(totals.Role(role), name, words)
			m.Kind, m.Unit = guessed.Kind, cmp.Or(m.Unit, guessed.Unit)
		}
	}
	if unit := cmp.Or(s.options.Units[name], s.options.Units[string(m.Role)]); unit != "" {
		m.Unit, _ = cell.Unit(strings.ToLower(unit))
	}
	return m
}

func (l *intervalLog) readFile(path string) error {
	if read, format := l.exportReader(path); read != nil {
		return inFile(path, l.readExport(path, format, read))
	}
	in, err := l.open(path)
	if errors.Is(err, table.ErrEmpty) {
		l.warn("%s has no rows", shownPath(path))
		return l.listFile(path)
	}
	if err != nil {
		return err
	}
	defer in.close()
	if in.format != nil {
		return inFile(path, fmt.Errorf("it is a log of visits, in the %s format, among files of interval totals; read them separately", in.format.Name))
	}
	return inFile(path, l.readTable(path, in))
}

// listFile adds to the summary a file that no scan has read.
func (s *session) listFile(path string) error {
	file, release, err := s.openFile(path)
	if err != nil {
		return err
	}
	defer release()
	sum, err := file.SHA256(s.ctx)
	s.summary.Files = append(s.summary.Files, File{Path: path, Bytes: file.Size(), SHA256: sum})
	return err
}

// readExport counts each value of a metric as a row.
func (l *intervalLog) readExport(path, format string, read func() (totals.Export, error)) error {
	export, err := read()
	if err != nil {
		return err
	}
	if l.summary.Format == "" {
		l.summary.Format, l.summary.Container = format, string(table.Delimited)
		if format == prometheusFormat {
			l.summary.Container = string(table.JSON)
		}
	}
	l.forms[cell.Instant] = true
	l.series = append(l.series, export.Series...)
	l.summary.Unused = append(l.summary.Unused, export.Unused...)
	l.counted.rows += export.Samples
	for reason, count := range map[string]int{"sample of an unused metric": export.Ignored, "sample with no value": export.Empty} {
		if count > 0 {
			l.counted.skip(reason, Place{Path: shownPath(path), Line: 1}).count += count - 1
		}
	}
	if export.Samples > 0 && len(export.Series) == 0 && len(l.paths) > 1 && path != logfile.Stdin {
		l.warn("%s is not used: %s says nothing known; name the file, or --map its metric, after what it measures",
			path, listed(export.Unused, 3))
	}
	return l.listFile(path)
}

// finish lays the series on rows, and those on the log's clock.
func (l *intervalLog) finish() (*trace.Trace, *totals.Table, error) {
	settings := totals.Settings{Kind: l.options.Kind, ServiceLevelOf: totals.Definition(l.options.ServiceLevelOf)}
	settings.ServiceLevelWithin, _ = cell.Duration([]byte(l.options.ServiceLevelWithin), 1, '.')
	assembled, err := totals.Assemble(l.series, settings)
	switch {
	case errors.Is(err, totals.ErrNoCounts) && l.counted.rows > 0 && len(l.counted.reasons) > 0 && l.series == nil:
		return nil, nil, kindError{l.counted.nothingLeft(), ErrNoVisits}
	case errors.Is(err, totals.ErrNoCounts):
		return nil, nil, fmt.Errorf("%w; name the count with --map offered=NAME or the rate with --map rate=NAME. "+
			"Samples of the queue's length alone go to 'fit samples'", err)
	case err != nil:
		return nil, nil, err
	}
	t := &trace.Trace{Kind: assembled.Kind, Origin: time.Unix(0, 0).UTC(), Undated: l.forms[cell.Clock] || l.forms[cell.Elapsed]}
	zone := l.zoneOfStamps()
	if !t.Undated {
		year, month, day := time.Unix(0, assembled.First()).In(zone).Date()
		t.Origin = time.Date(year, month, day, 0, 0, 0, 0, zone)
	}
	all := assembled.Intervals(t.Origin.UnixNano())
	var kept []uint32
	for row, start := range all.Start {
		at := t.Time(start)
		if _, offset := at.Zone(); l.window.holds(at.UnixNano(), int32(offset), 0) {
			kept = append(kept, uint32(row))
		}
	}
	t.Intervals = all.Select(kept)
	if !(t.Intervals.Total(trace.Offered) > 0) {
		return nil, nil, kindError{errors.New("none of its intervals has an arrival"), ErrNoVisits}
	}
	t.Resolution = t.Intervals.Step()
	return t, assembled, nil
}

// zoneOfStamps is time.UTC itself only for a wall clock with no zone.
func (l *intervalLog) zoneOfStamps() *time.Location {
	switch {
	case l.zone != nil && l.zone != time.UTC:
		return l.zone
	case len(l.offsets) > 0 && l.zone == nil:
		zone, _ := zoneOfOffsets(l.offsets)
		return zone
	case l.zone != nil || l.forms[cell.Instant] || l.forms[cell.Zoned]:
		return fixedZone(0)
	}
	return time.UTC
}

// checkIntervals reports the faults in the settings that only interval reports use.
func (o Options) checkIntervals() error {
	if within, ok := cell.Duration([]byte(o.ServiceLevelWithin), 1, '.'); o.ServiceLevelWithin != "" && !(ok && within > 0) {
		return fmt.Errorf("service_level_within must be a time such as 20s, not %q", o.ServiceLevelWithin)
	}
	return oneOf("service_level_of", o.ServiceLevelOf, totals.Definitions()...)
}

func (l *intervalLog) describe(s *Summary, t *trace.Trace, assembled *totals.Table) {
	v := t.Intervals
	s.Layout, s.Kind, s.Guessed = summary.OfIntervals, t.Kind, true
	s.Intervals, s.Resolution, s.ServiceLevelOf = v.Len(), t.Resolution, string(assembled.ServiceLevelOf)
	s.Visits = int(math.Round(v.Total(trace.Offered)))
	s.Span = toNanosecond(slices.Max(v.End) - v.Start[0])
	if !t.Undated {
		s.First, s.Last = new(t.Time(v.Start[0])), new(t.Time(v.Start[v.Len()-1]))
		if zone := t.Origin.Location(); zone != time.UTC {
			s.Zone = zone.String()
		}
	}
	s.Outcomes = v.Outcomes()
	known := func(x float64) *float64 {
		if math.IsNaN(x) {
			return nil
		}
		return &x
	}
	s.MeanWait, s.MeanSpeedOfAnswer = known(v.Total(trace.MeanWait)), known(v.Total(trace.SpeedOfAnswer))
	s.MeanService, s.MeanResponse = known(v.Total(trace.MeanService)), known(v.Total(trace.MeanResponse))
	if v.Queue.Present() && len(v.Queue.Names) <= mostNamesListed {
		s.Queues = map[string]int{}
		for name, part := range v.ByQueue() {
			s.Queues[name] = int(math.Round(part.Total(trace.Offered)))
		}
	}
	if s.Mapping.Columns == nil {
		s.Mapping.Columns = map[string]List{}
	}
	for role, names := range assembled.Used {
		s.Mapping.Columns[string(role)] = names
	}
	s.Mapping.Units = l.options.Units
	s.Unused = slices.Compact(slices.Sorted(slices.Values(append(s.Unused, assembled.Unused...))))
	s.Warnings = append(s.Warnings, assembled.Warnings...)
}
