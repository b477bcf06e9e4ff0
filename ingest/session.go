package ingest

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/logfile"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/trace"
)

// session is one reading of some files under one set of options.
type session struct {
	ctx     context.Context
	options Options
	paths   []string
	formats []*format
	zone    *time.Location
	window  window
	// streams holds the inputs that could be read only once, by path.
	streams map[string]*logfile.File
	// named lists the paths that were given, as against those found in folders and archives.
	named    []string
	archives []*logfile.Archive
	// guesses holds the format guessed for each header.
	guesses map[string]*format

	// order is the order of day and month, once a column has shown it.
	order       cell.Order
	orderRemedy string

	counted rowCounts
	summary Summary
	warned  map[string]int
}

// Validate reports the first fault in the options that shows without a file.
func (o Options) Validate() error {
	_, err := newSession(context.Background(), nil, o)
	return err
}

func newSession(ctx context.Context, paths []string, o Options) (*session, error) {
	s := &session{ctx: ctx, options: o, paths: paths, streams: map[string]*logfile.File{}, guesses: map[string]*format{}, warned: map[string]int{},
		orderRemedy: "give --date-order dmy or --date-order mdy (date_order in the settings)"}
	if o.Stdin == nil {
		s.options.Stdin = os.Stdin
	}
	err := o.check()
	if err == nil {
		s.formats, err = candidates(o.Format, o.LogFormat)
	}
	if err == nil {
		s.zone, err = ParseZone(o.Zone)
	}
	if err == nil {
		s.window, err = newWindow(o.From, o.To, s.zone)
	}
	return s, err
}

func oneOf(setting, value string, known ...string) error {
	if value == "" || slices.Contains(known, value) {
		return nil
	}
	return fmt.Errorf("%s: unknown value %q; %s", setting, value, strict.Suggest(value, known))
}

func (o Options) check() error {
	faults := []error{
		oneOf("kind", string(o.Kind), string(trace.Calls), string(trace.Requests), string(trace.Jobs), string(trace.Customers)),
		oneOf("date_order", o.DateOrder, string(cell.DayFirst), string(cell.MonthFirst), string(cell.YearFirst)),
		table.CheckEncoding(o.Encoding),
		o.checkIntervals(),
	}
	fail := func(format string, args ...any) { faults = append(faults, fmt.Errorf(format, args...)) }
	for _, name := range sortedKeys(o.Columns) {
		faults = append(faults, oneOf("columns", name, slices.Concat(roleNames[:], IntervalRoles())...))
		if r := slices.Index(roleNames[:], name); r >= 0 && len(o.Columns[name]) > 1 && !role(r).isDuration() && role(r) != roleEndpoint {
			fail("columns: %s takes one column; only durations are summed, and a separate date goes under \"date\"", name)
		}
	}
	for _, name := range sortedKeys(o.Names) {
		faults = append(faults, oneOf("names", name, roleNames[roleQueue:roleVisit+1]...))
	}
	for _, name := range sortedKeys(o.Units) {
		if _, ok := cell.Unit(strings.ToLower(o.Units[name])); !ok {
			fail("units: %q is not a unit; use ns, us, ms, s, min, h or d", o.Units[name])
		}
	}
	for _, word := range sortedKeys(o.Outcomes) {
		faults = append(faults, oneOf("outcomes", strings.ToLower(o.Outcomes[word]), outcomeWords...))
	}
	for i, rule := range o.Rules {
		faults = append(faults, oneOf("rules", rule.Outcome, outcomeWords...))
		if len(rule.When) == 0 || rule.Skip == "" == (rule.Outcome == "") {
			fail("rules[%d] needs \"when\", and either \"skip\" or \"outcome\"", i)
		}
	}
	if o.TimeLayout != "" && !slices.Contains(cell.Counts, cell.Count(o.TimeLayout)) {
		_, err := cell.GoLayout(o.TimeLayout)
		faults = append(faults, err)
	}
	if o.Decimal != "" && o.Decimal != "." && o.Decimal != "," {
		fail("decimal must be \".\" or \",\", not %q", o.Decimal)
	}
	if o.Delimiter != "" && o.delimiter() == 0 {
		fail("delimiter must be one ASCII character, \"tab\" or \"space\", not %q", o.Delimiter)
	}
	if o.MaxMalformed != nil && !(*o.MaxMalformed >= 0 && *o.MaxMalformed <= 1) {
		fail("max_malformed must be a share from 0 to 1, not %v", *o.MaxMalformed)
	}
	if o.MaxMemoryMB < 0 {
		fail("max_memory_mb must not be negative")
	}
	return errors.Join(faults...)
}

func (o Options) delimiter() byte {
	if len(o.Delimiter) == 1 && o.Delimiter != `"` {
		return o.Delimiter[0]
	}
	return map[string]byte{"tab": '\t', `\t`: '\t', "space": ' '}[o.Delimiter]
}

func (s *session) close() {
	for _, file := range s.streams {
		file.Close()
	}
	for _, archive := range s.archives {
		archive.Close()
	}
}

// warn keeps the first few warnings of each wording, since many files may have the same fault.
func (s *session) warn(format string, args ...any) {
	const most = 5
	warning := fmt.Sprintf(format, args...)
	if slices.Contains(s.summary.Warnings, warning) {
		return
	}
	s.warned[format]++
	if s.warned[format] == most {
		warning += " (further warnings like this are not shown)"
	}
	if s.warned[format] <= most {
		s.summary.Warnings = append(s.summary.Warnings, warning)
	}
}

// keepWarning adds a warning, unless it is there already.
func (s *session) keepWarning(warning string) {
	if !slices.Contains(s.summary.Warnings, warning) {
		s.summary.Warnings = append(s.summary.Warnings, warning)
	}
}

// input is an open file with its table, and its format if it is a known one.
type input struct {
	*table.Table
	format *format
	file   *logfile.File
	close  func()
}

func (s *session) openFile(path string) (file *logfile.File, release func(), err error) {
	file = s.streams[path]
	if file != nil {
		return file, func() {}, nil
	}
	if file, err = logfile.Open(s.ctx, path, s.options.Stdin); err != nil {
		return nil, nil, err
	}
	if info, err := os.Stat(path); path == logfile.Stdin || err == nil && !info.Mode().IsRegular() {
		s.streams[path] = file
		return file, func() {}, nil
	}
	return file, file.Close, nil
}

// open names the file in its errors.
func (s *session) open(path string) (*input, error) {
	file, release, err := s.openFile(path)
	if err != nil {
		return nil, err
	}
	t, f, err := s.openTable(file)
	if err != nil {
		release()
		return nil, inFile(path, err)
	}
	if f == nil {
		addPartitions(t, path)
	}
	return &input{t, f, file, func() { t.Close(); release() }}, nil
}

func (s *session) openTable(file *logfile.File) (*table.Table, *format, error) {
	o := table.Options{Delimiter: s.options.delimiter(), Encoding: s.options.Encoding, Sheet: s.options.Sheet, Force: s.options.LogFormat != ""}
	for _, f := range s.formats {
		if f.layout != nil {
			o.Layouts = append(o.Layouts, f.layout)
		}
	}
	t, err := table.Open(s.ctx, file, o)
	if err != nil {
		return nil, nil, err
	}
	f := formatOf(t, s.formats)
	if f != nil || s.options.Format == "" || len(s.formats) == 0 {
		return t, f, nil
	}
	t.Close()
	o.Force = true
	if o.Layouts == nil || t.Container != table.Delimited || !t.Headerless && len(t.Columns) > 1 {
		return nil, nil, notInFormat(t, s.formats)
	}
	t, err = table.Open(s.ctx, file, o)
	if err != nil {
		return nil, nil, err
	}
	return t, formatOf(t, s.formats), nil
}

func notInFormat(t *table.Table, formats []*format) error {
	for _, f := range formats {
		if f.Requires != nil {
			return fmt.Errorf("it is not in the %s format: it has no column %s", f.Name, listed(f.lacks(t), 10))
		}
	}
	return fmt.Errorf("it is a table, not a log in the %s format; leave the format to be detected", formats[0].Name)
}

func shownPath(path string) string {
	if path == logfile.Stdin {
		return "standard input"
	}
	return path
}

func inFile(path string, err error) error {
	if err == nil || errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return fmt.Errorf("%s: %w", shownPath(path), err)
}

// scan reads a table's rows while it checksums the file, and adds the file to the summary.
func (s *session) scan(path string, in *input, columns []int, newWorker func() table.Worker) error {
	ctx, cancel := context.WithCancel(s.ctx)
	defer cancel()
	entry, summed := File{Path: path, Bytes: in.file.Size()}, make(chan error, 1)
	go func() {
		var err error
		entry.SHA256, err = in.file.SHA256(ctx)
		summed <- err
	}()
	err := in.Scan(ctx, columns, newWorker)
	if err != nil {
		cancel()
	}
	if err = cmp.Or(err, <-summed); err != nil {
		return err
	}
	s.summary.Files = append(s.summary.Files, entry)
	for _, note := range in.Notes() {
		s.warn("%s: %s", shownPath(path), note)
	}
	return nil
}
