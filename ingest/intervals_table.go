package ingest

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/zeebo/xxh3"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/ingest/internal/totals"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/trace"
)

// rowIdentity tells a row of totals from all others: by its headings and source, and its time.
type rowIdentity struct {
	source uint64
	at     int64
}

// intervalTable reads one table of totals into series.
type intervalTable struct {
	*intervalLog
	intervalColumns
	// filters holds the user's rules, and the columns that are read.
	filters decoder
	path    string
	times   *scheduleTimes
	decimal byte
	clock   wallClock
	// aggregated is the column in which Locust names the row that sums the others, or -1.
	aggregated int
	// bySource holds the series that each column of a source feeds.
	bySource map[string]map[int][]*totals.Series
}

func (l *intervalLog) readTable(path string, in *input) error {
	t := &intervalTable{intervalLog: l, intervalColumns: l.intervalColumnsOf(in.Table), path: shownPath(path),
		clock: wallClock{zone: l.zone}, bySource: map[string]map[int][]*totals.Series{}}
	if err := t.bind(in.Table); err != nil {
		return err
	}
	if l.summary.Format == "" {
		l.summary.Format, l.summary.Container = intervalsFormat, string(in.Container)
		t.describeColumns()
	}
	return l.scan(path, in, t.filters.needed, func() table.Worker { return &intervalWorker{intervalTable: t} })
}

func (t *intervalTable) bind(source *table.Table) error {
	t.filters.columns = source.Columns
	for _, role := range sortedKeys(t.options.Columns) {
		for _, name := range t.options.Columns[role] {
			if len(t.paths) == 1 && t.metric < 0 && !hasHeading(source, name) {
				return fmt.Errorf("it has no column %q for %s; %s", name, role, strict.Suggest(name, source.Columns))
			}
		}
	}
	if t.stamp() < 0 {
		return fmt.Errorf("no column gives the time of an interval; name it with --map start=NAME (the columns are %s)", listed(source.Columns, 30))
	}
	numbers := slices.Sorted(maps.Keys(t.measured))
	for _, column := range slices.Concat(numbers, t.sources, []int{t.date, t.start, t.end, t.queue, t.metric, t.value}) {
		if column >= 0 {
			t.filters.needed = append(t.filters.needed, column)
		}
	}
	t.decimal = decimalMark(source, numbers, t.options.Decimal)
	t.aggregated = -1
	for _, column := range t.sources {
		if slices.Contains(source.Sample(column), locustAggregate) {
			t.aggregated = column
		}
	}
	var err error
	if t.times, err = t.timesOf(source, t.intervalColumns, t.decimal); err != nil {
		return err
	}
	err = t.filters.bindFilters(source, t.options.Mapping)
	t.filters.needed = slices.Compact(slices.Sorted(slices.Values(t.filters.needed)))
	return err
}

func hasHeading(t *table.Table, name string) bool {
	return columnGiven(t, name) >= 0 || slices.ContainsFunc(t.Columns, func(heading string) bool { return nameOfSeries(heading) == name })
}

func (t *intervalTable) describeColumns() {
	t.summary.Mapping.Columns = map[string]List{}
	for i, column := range []int{t.date, t.start, t.end, t.queue} {
		if column >= 0 {
			t.summary.Mapping.Columns[placingRoles[i]] = List{t.filters.columns[column]}
		}
	}
	for column, heading := range t.filters.columns {
		if !slices.Contains(t.filters.needed, column) {
			t.summary.Unused = append(t.summary.Unused, heading)
		}
	}
}

// intervalWorker keeps its rows until they can be taken in the file's order.
type intervalWorker struct {
	*intervalTable
	pending []table.Row
}

func (w *intervalWorker) Row(row *table.Row) {
	kept := *row
	kept.Cells = slices.Clone(row.Cells)
	kept.Text = slices.Clone(row.Text)
	w.pending = append(w.pending, kept)
}

func (w *intervalWorker) Commit(float64) error {
	for i := range w.pending {
		w.counted.rows++
		if no := w.take(&w.pending[i]); no.reason != "" {
			w.counted.reject(no, &w.pending[i], w.path, w.filters.columns)
		}
	}
	w.pending = w.pending[:0]
	return nil
}

// take adds a row's values to their series.
func (t *intervalTable) take(row *table.Row) rejection {
	if no := t.screen(row); no.reason != "" {
		return no
	}
	start, end, no := t.readTimes(row)
	if no.reason != "" {
		return no
	}
	queue, source := t.sourceOf(row)
	identity := rowIdentity{xxh3.HashString(queue + "\x00" + source + "\x00" + strings.Join(t.filters.columns, "\x00")), start.at}
	if t.seen[identity] && start.repeat > 0 {
		identity.at += start.repeat // the second pass of an hour that the clock repeats
	}
	if t.seen[identity] {
		return skip("interval that stands twice")
	}
	if end != 0 {
		end += identity.at
	}
	columns := t.seriesOf(row, queue, source)
	if len(columns) == 0 {
		return skip("sample of an unused metric")
	}
	if lacksArrivals(row, columns) {
		return skip("no count of arrivals")
	}
	for _, column := range slices.Sorted(maps.Keys(columns)) {
		if isEmptyTotal(row.Cells[column]) {
			continue
		}
		for _, s := range columns[column] {
			if !s.Add(string(row.Cells[column]), t.decimal, identity.at, end) {
				takeBack(columns, identity.at)
				return rejection{"unreadable or negative value", true, column}
			}
		}
	}
	t.seen[identity] = true
	return rejection{}
}

// isEmptyTotal also takes in a spreadsheet's #DIV/0!, as for the mean of no calls.
func isEmptyTotal(text []byte) bool { return isMissing(text) || text[0] == '#' }

// lacksArrivals reports whether a row has cells for the number offered, and all are empty.
func lacksArrivals(row *table.Row, columns map[int][]*totals.Series) (lacks bool) {
	for column, series := range columns {
		if series[0].Role == totals.Role(trace.Offered) {
			if !isEmptyTotal(row.Cells[column]) {
				return false
			}
			lacks = true
		}
	}
	return lacks
}

// takeBack removes what a row added before it turned out to be malformed.
func takeBack(columns map[int][]*totals.Series, at int64) {
	for _, series := range columns {
		for _, s := range series {
			if last := len(s.Points) - 1; last >= 0 && s.Points[last].At == at {
				s.Points = s.Points[:last]
			}
		}
	}
}

// screen skips the rows that are not totals of their own.
func (t *intervalTable) screen(row *table.Row) rejection {
	if row.Fault != "" {
		return rejection{row.Fault, true, -1}
	}
	for _, column := range append([]int{t.queue, t.date, t.stamp()}, t.sources...) {
		if column >= 0 && language.Total.Has(row.Cells[column]) {
			return skip("totals row")
		}
	}
	for i := range t.filters.rules {
		if rule := &t.filters.rules[i]; rule.skip != "" && rule.fits(row.Cells) {
			return skip(rule.skip)
		}
	}
	if t.aggregated >= 0 && string(row.Cells[t.aggregated]) != locustAggregate {
		return skip("part of an aggregated row")
	}
	return rejection{}
}

func (t *intervalTable) sourceOf(row *table.Row) (queue, source string) {
	if t.queue >= 0 {
		queue = string(row.Cells[t.queue])
	}
	for _, column := range append([]int{t.metric}, t.sources...) {
		if column >= 0 {
			source += string(row.Cells[column]) + "\x00"
		}
	}
	return queue, source
}

// seriesOf is the series that each column of a row feeds.
func (t *intervalTable) seriesOf(row *table.Row, queue, source string) map[int][]*totals.Series {
	if known, ok := t.bySource[queue+"\x00"+source]; ok {
		return known
	}
	headings := map[int]string{}
	for column := range t.measured {
		headings[column] = t.filters.columns[column]
	}
	own := source
	if t.metric >= 0 {
		headings[t.value] = string(row.Cells[t.metric])
		_, own, _ = strings.Cut(source, "\x00")
	}
	columns := map[int][]*totals.Series{}
	for _, column := range slices.Sorted(maps.Keys(headings)) {
		name, labels := totals.SplitLabels(headings[column])
		meaningOf := t.meaningOf
		if meaning := t.measured[column]; meaning.Role != "" {
			meaningOf = func(string) totals.Meaning { return meaning }
		}
		for _, s := range totals.Labelled(name, labels, meaningOf) {
			s.Queue, s.Source = cmp.Or(queue, s.Queue), own+s.Source
			s.Sampled, s.MarksEnd = labels != nil, t.start < 0
			columns[column] = append(columns[column], s)
			t.series = append(t.series, s)
		}
	}
	t.bySource[queue+"\x00"+source] = columns
	return columns
}

// readTimes gives a row's stamp, and its length in nanoseconds if the table has it.
func (t *intervalTable) readTimes(row *table.Row) (start moment, length int64, no rejection) {
	read, bad := t.times.read(row)
	if bad >= 0 {
		return start, 0, rejection{"unreadable time of interval", true, bad}
	}
	stamp := read.start
	length = read.end.Nanos - stamp.Nanos
	if t.times.hasBothEnds() && length <= 0 {
		return start, 0, rejection{"interval that ends before it starts", true, max(t.end, t.start)}
	}
	t.forms[stamp.Form] = true
	if stamp.Form == cell.Zoned {
		t.offsets[offsetSeen{hour: stamp.Nanos / hourNanos, offset: stamp.Offset}] = stamp.Nanos
	}
	if stamp.Form == cell.Wall {
		return t.clock.place(stamp.Nanos), length, no
	}
	return moment{at: stamp.Nanos}, length, no
}
