package ingest

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// ReadCalendar reads a table of date and event. A date may have several rows,
// and a table may have none. A bad row is an error.
func ReadCalendar(path string) ([]trace.Event, error) {
	s, in, err := openPlanningTable(path)
	if err != nil {
		return nil, err
	}
	defer s.close()
	defer in.close()
	date, name := columnInEnglish(in.Table, "date", "day"), columnInEnglish(in.Table, "event", "name", "holiday")
	if date < 0 || name < 0 {
		return nil, inFile(path, fmt.Errorf("a calendar needs the columns date and event; it has %s", listed(in.Columns, 30)))
	}
	if len(in.Sample(date))+len(in.Sample(name)) == 0 {
		return nil, nil
	}
	c := &calendarFile{columns: in.Columns, name: name}
	if c.date, err = s.stampColumn(in.Table, date, roleDate, &Mapping{}, '.'); err != nil {
		return nil, inFile(path, err)
	}
	err = in.Scan(s.ctx, []int{date, name}, func() table.Worker { return &calendarWorker{calendarFile: c} })
	if err != nil {
		return nil, inFile(path, err)
	}
	if in.IsRecoded() && slices.ContainsFunc(c.events, func(e trace.Event) bool { return garbled.MatchString(e.Name) }) {
		return nil, inFile(path, errors.New("its events are not in UTF-8 or a Western code page; save the file as UTF-8"))
	}
	return c.events, nil
}

// garbled matches what Windows-1252 makes of another alphabet.
var garbled = regexp.MustCompile(`[^[:ascii:]]{3}`)

// columnInEnglish finds the first of some names that a table has in any language, or -1.
func columnInEnglish(t *table.Table, wanted ...string) int {
	names, _ := englishNames(t.Columns)
	for _, name := range wanted {
		if column := slices.Index(names, name); column >= 0 {
			return column
		}
	}
	return -1
}

// calendarFile is a calendar being read.
type calendarFile struct {
	columns []string
	date    *stampColumn
	name    int
	events  []trace.Event
}

type calendarWorker struct {
	*calendarFile
	pending []trace.Event
	failure error
}

func (w *calendarWorker) Row(row *table.Row) {
	event, err := w.read(row)
	switch {
	case err == nil:
		w.pending = append(w.pending, event)
	case w.failure == nil && slices.Contains([]string{"", table.CutOff}, row.Excuse()):
		w.failure = fmt.Errorf("line %d%w", row.Line, err)
	}
}

func (c *calendarFile) read(row *table.Row) (trace.Event, error) {
	if row.Fault != "" {
		return trace.Event{}, fmt.Errorf(": %s; the header has %d", row.Fault, len(c.columns))
	}
	text := row.Cells[c.date.index]
	stamp, present, _ := c.date.read(text)
	if !present || stamp.Form == cell.Clock || stamp.Form == cell.Elapsed {
		return trace.Event{}, fmt.Errorf(", column %q: %.60q is not a date; write a form like 2026-03-02", c.columns[c.date.index], text)
	}
	name := strings.TrimSpace(string(row.Cells[c.name]))
	if name == "" {
		return trace.Event{}, fmt.Errorf(", column %q: the cell is empty; name the event, or write %s", c.columns[c.name], trace.Closed)
	}
	if language.Closed.Has([]byte(strings.TrimRight(name, ".!"))) {
		name = trace.Closed
	}
	return trace.Event{Date: time.Unix(0, wallOf(stamp)).UTC().Format(time.DateOnly), Name: name}, nil
}

func (w *calendarWorker) Commit(float64) error {
	w.events = append(w.events, w.pending...)
	w.pending = w.pending[:0]
	return w.failure
}
