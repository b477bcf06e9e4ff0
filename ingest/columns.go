package ingest

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/strict"
)

// Column is a column of numbers or durations.
type Column struct {
	Name string
	// Values are in seconds, if the cells or the heading give a unit.
	Values []float64
	// Resolution is the step between possible values; zero means exact.
	Resolution float64
}

// ReadColumns reads columns of numbers or durations from any table that Read
// accepts. A name may be a column's number, from 1; no names, or an empty first
// one, stand for the only other column of numbers. The key "value" of
// Options.Units gives the unit of the first column.
//
// Yes and no are read as 1 and 0. A row is kept only if
// it has a value that is not negative in every column, so the columns stay aligned.
func ReadColumns(ctx context.Context, path string, names []string, options Options) ([]Column, *Summary, error) {
	s, err := newSession(ctx, []string{path}, options)
	if err != nil {
		return nil, nil, err
	}
	defer s.close()
	in, err := s.open(path)
	if err != nil {
		return nil, nil, err
	}
	defer in.close()
	reader, err := newColumnsReader(s, in, names)
	if err == nil {
		err = s.scan(path, in, reader.needed, func() table.Worker { return &columnsWorker{columnsReader: reader} })
	}
	if err != nil {
		return nil, nil, inFile(path, err)
	}
	if err := s.counted.check(options.MaxMalformed); err != nil {
		return nil, nil, err
	}
	if len(reader.result[0].Values) == 0 {
		return nil, nil, inFile(path, s.counted.nothingLeft())
	}
	for i, c := range reader.result {
		reader.result[i].Resolution = tickOf(c.Values)
	}
	summary := s.summary
	s.counted.report(&summary)
	summary.Format, summary.Container, summary.Visits = tableFormat, string(in.Container), len(reader.result[0].Values)
	summary.Outcomes, summary.DurationResolution = map[string]int{}, reader.result[0].Resolution
	return reader.result, &summary, nil
}

type columnsReader struct {
	decoder
	session *session
	sources []durationColumn
	result  []Column
}

func newColumnsReader(s *session, in *input, names []string) (*columnsReader, error) {
	r := &columnsReader{session: s, decoder: decoder{columns: in.Columns}}
	if len(names) == 0 || names[0] == "" {
		others := names[min(1, len(names)):]
		names = nil
		for _, c := range newCandidates(in.Table) {
			numbersRows := c.numbersRows() && len(in.Columns) > 1
			named := slices.ContainsFunc(others, func(name string) bool { return columnGiven(in.Table, name) == c.index })
			if c.is(number, clock, length) && !numbersRows && !named || len(in.Columns) == 1 {
				names = append(names, c.heading())
			}
		}
		if len(names) != 1 {
			return nil, fmt.Errorf("it has %d columns of numbers; name one with --column (the columns are %s)", len(names), listed(in.Columns, 30))
		}
		names = append(names, others...)
	}
	for _, name := range names {
		column := columnGiven(in.Table, name)
		if column < 0 {
			return nil, fmt.Errorf("it has no column %q; %s", name, strict.Suggest(name, in.Columns))
		}
		r.needed = append(r.needed, column)
	}
	decimal := decimalMark(in.Table, r.needed, s.options.Decimal)
	for i, column := range r.needed {
		unit := ""
		if i == 0 {
			unit = s.options.Units["value"]
		}
		source, err := newDurationColumn(in.Table, column, unit, &s.options.Mapping, decimal)
		if err != nil {
			return nil, err
		}
		r.sources, r.result = append(r.sources, source), append(r.result, Column{Name: in.Columns[column]})
	}
	err := r.bindFilters(in.Table, s.options.Mapping)
	slices.Sort(r.needed)
	r.needed = slices.Compact(r.needed)
	return r, err
}

type columnsWorker struct {
	*columnsReader
	counted rowCounts
	values  []float64 // row by row
}

func (w *columnsWorker) Row(row *table.Row) {
	w.counted.rows++
	before := len(w.values)
	if no := w.read(row); no.reason != "" {
		w.values = w.values[:before]
		w.counted.reject(no, row, shownPath(w.session.paths[0]), w.columns)
	}
}

func (w *columnsWorker) read(row *table.Row) rejection {
	if row.IsTotal() {
		return skip(row.Excuse())
	}
	if row.Fault != "" {
		return rejection{row.Fault, true, -1}
	}
	for i := range w.rules {
		if rule := &w.rules[i]; rule.skip != "" && rule.fits(row.Cells) {
			return skip(rule.skip)
		}
	}
	for i := range w.sources {
		c := &w.sources[i]
		x, ok := c.read(row.Cells[c.index])
		switch {
		case !ok && language.Yes.Has(row.Cells[c.index]):
			x = 1
		case !ok && language.No.Has(row.Cells[c.index]):
			x = 0
		case !ok:
			return rejection{"unreadable value", true, c.index}
		case math.IsNaN(x):
			return skip("no value")
		case x < 0:
			return rejection{"negative value", true, c.index}
		}
		w.values = append(w.values, x)
	}
	return rejection{}
}

func (w *columnsWorker) Commit(float64) error {
	for i, x := range w.values {
		c := &w.result[i%len(w.result)]
		c.Values = append(c.Values, x)
	}
	w.values = w.values[:0]
	w.session.counted.absorb(&w.counted)
	return nil
}
