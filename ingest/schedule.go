package ingest

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/trace"
)

// ReadPlan reads a table of start, end, either arrivals or demand, and
// optionally servers and mean_service, as ReadRoster does. Rows keep the file's
// order. With a nil zone, stamps that carry an offset keep it. The rows of an
// interval's groups and queues become one, with a Split.
func ReadPlan(path string, zone *time.Location) ([]trace.PlanRow, error) {
	sc, err := readSchedule(path, zone, true)
	if err != nil {
		return nil, err
	}
	if err := sc.mergeLanes(); err != nil {
		return nil, inFile(path, err)
	}
	return sc.rows, nil
}

// schedule is a roster or plan being read.
type schedule struct {
	*scheduleColumns
	times       *scheduleTimes
	meanService durationColumn
	decimal     byte
	zone        *time.Location

	rows  []trace.PlanRow
	spans []span
	lines []int
	lanes []lane
}

// openPlanningTable opens a roster, plan or calendar. No settings apply to these, so
// the remedy for an unclear date lies in the file. The caller closes both results.
func openPlanningTable(path string) (*session, *input, error) {
	s, err := newSession(context.Background(), []string{path}, Options{Format: tableFormat})
	if err != nil {
		return nil, nil, err
	}
	s.orderRemedy = "write dates with the year first, as in 2026-03-02"
	in, err := s.open(path)
	if err != nil {
		s.close()
		return nil, nil, err
	}
	return s, in, nil
}

func readSchedule(path string, zone *time.Location, isPlan bool) (*schedule, error) {
	s, in, err := openPlanningTable(path)
	if err != nil {
		return nil, err
	}
	defer s.close()
	defer in.close()
	sc := &schedule{zone: zone}
	if err = sc.bind(s, in.Table, isPlan); err == nil {
		err = in.Scan(s.ctx, sc.needed, func() table.Worker { return &scheduleWorker{schedule: sc} })
	}
	if err == nil {
		err = sc.placeLanes()
	}
	if err != nil {
		return nil, inFile(path, err)
	}
	return sc, nil
}

func (sc *schedule) bind(s *session, t *table.Table, isPlan bool) (err error) {
	if sc.scheduleColumns, err = findScheduleColumns(t, isPlan); err != nil {
		return err
	}
	var numeric []int
	for _, c := range []*candidate{sc.servers, sc.arrivals, sc.demand, sc.service, sc.low, sc.high, sc.dayShare, sc.redialShare} {
		if c != nil {
			numeric = append(numeric, c.index)
		}
	}
	sc.decimal = decimalMark(t, numeric, "")
	if sc.times, err = newScheduleTimes(s, sc.scheduleColumns, decimalMark(t, sc.needed, "")); err != nil || sc.service == nil {
		return err
	}
	if err := checkServiceUnit(sc.service); err != nil {
		return err
	}
	sc.meanService, err = newDurationColumn(t, sc.service.index, "", &Mapping{}, sc.decimal)
	return err
}

type scheduleWorker struct {
	*schedule
	pending []pendingRow
	failure error
}

type pendingRow struct {
	trace.PlanRow
	span span
	line int
	lane lane
}

func (w *scheduleWorker) Row(row *table.Row) {
	if w.failure != nil {
		return
	}
	pending, err := w.read(row)
	if err == nil {
		w.pending = append(w.pending, pending)
	} else if excuse := row.Excuse(); excuse == "" || excuse == table.CutOff {
		w.failure = fmt.Errorf("line %d%w", row.Line, err)
	}
}

func (w *scheduleWorker) Commit(float64) error {
	for _, p := range w.pending {
		w.rows, w.spans, w.lines = append(w.rows, p.PlanRow), append(w.spans, p.span), append(w.lines, p.line)
		w.lanes = append(w.lanes, p.lane)
	}
	w.pending = w.pending[:0]
	return w.failure
}

func (sc *schedule) fault(row *table.Row, column int, problem string) error {
	return fmt.Errorf(", column %s: %s %s", quoted(sc.all[column].heading()), quoted(string(row.Cells[column])), problem)
}

func (sc *schedule) read(row *table.Row) (pendingRow, error) {
	p := pendingRow{line: row.Line}
	if row.Fault != "" {
		return p, fmt.Errorf(": %s; the header has %d", row.Fault, len(sc.all))
	}
	var bad int
	if p.span, bad = sc.times.read(row); bad >= 0 {
		return p, sc.fault(row, bad, "is not a time; write a form like 2026-03-02T08:30")
	}
	if err := sc.readNumbers(row, &p.PlanRow); err != nil {
		return p, err
	}
	p.lane = sc.readLane(row)
	if err := sc.readSplit(row, &p.PlanRow); err != nil {
		return p, err
	}
	volume := cmp.Or(p.Arrivals, p.Demand)
	switch {
	case volume == nil && sc.group != nil: // the row of a group, whose interval has its volume elsewhere
		return p, nil
	case sc.arrivals != nil && sc.demand != nil && (volume == nil || p.Arrivals != nil && p.Demand != nil):
		return p, errors.New(": give either arrivals (all attempts) or demand (first attempts), and not both")
	case (p.Low == nil) != (p.High == nil):
		return p, errors.New(": give both ends of the band, or neither")
	case p.Low != nil && *p.Low > *p.High:
		return p, sc.fault(row, sc.low.index, "is above the band's upper end")
	case sc.service == nil:
		return p, nil
	}
	text := row.Cells[sc.service.index]
	seconds, ok := sc.meanService.read(text)
	switch {
	case *volume == 0 && bytes.HasPrefix(text, []byte("#")): // a spreadsheet's #DIV/0!
	case !ok || seconds < 0 || seconds == 0 && *volume > 0:
		return p, sc.fault(row, sc.service.index, "is not a positive duration; leave the cell empty to use the model's")
	case !math.IsNaN(seconds):
		p.MeanService = seconds
	}
	return p, nil
}

func (sc *schedule) readNumbers(row *table.Row, to *trace.PlanRow) error {
	isPlan := sc.arrivals != nil || sc.demand != nil
	mayLackVolume := sc.arrivals != nil && sc.demand != nil || sc.group != nil
	for _, field := range []struct {
		column              *candidate
		value               **float64
		mayBeEmpty, isShare bool
	}{
		{sc.servers, &to.Servers, isPlan, false},
		{sc.arrivals, &to.Arrivals, mayLackVolume, false},
		{sc.demand, &to.Demand, mayLackVolume, false},
		{sc.low, &to.Low, true, false},
		{sc.high, &to.High, true, false},
		{sc.dayShare, &to.DayShare, true, true},
		{sc.redialShare, &to.RedialShare, true, true},
	} {
		if field.column == nil || field.mayBeEmpty && isMissing(row.Cells[field.column.index]) {
			continue
		}
		x, ok := cell.Number(row.Cells[field.column.index], sc.decimal)
		switch {
		case field.isShare && (!ok || x < 0 || x > 1):
			return sc.fault(row, field.column.index, "is not a share from 0 to 1")
		case !ok || x < 0:
			return sc.fault(row, field.column.index, "is not a number of zero or more")
		}
		*field.value = &x
	}
	return nil
}

// placeRows goes in the file's order, since within a repeated hour each stamp depends on the row before.
func (sc *schedule) placeRows() error {
	if len(sc.rows) == 0 {
		return errNoRows
	}
	if !sc.times.hasBothEnds() {
		return sc.placeSteps()
	}
	var latest time.Time
	for i, s := range sc.spans {
		row := &sc.rows[i]
		row.Start = sc.place(s.start, latest)
		row.End = sc.place(s.end, row.Start.Add(1))
		latest = row.End
		switch {
		case row.End.After(row.Start):
		case s.end.Nanos > s.start.Nanos:
			return sc.skippedTime(i)
		default:
			return fmt.Errorf("line %d, column %q: the end must be after the start", sc.lines[i], cmp.Or(sc.end, sc.start).heading())
		}
	}
	return nil
}

// placeSteps places rows that have only a start, or only an end.
func (sc *schedule) placeSteps() error {
	stamps := make([]int64, len(sc.spans))
	for i, s := range sc.spans {
		stamps[i] = s.start.Nanos
	}
	step, err := stepOf(stamps, sc.stampHeading())
	if err != nil {
		return err
	}
	var latest time.Time
	for i, s := range sc.spans {
		if sc.start == nil {
			s.start.Nanos -= step
		}
		if s.start.Form == cell.Wall && (&wallClock{zone: sc.zone}).place(s.start.Nanos).skipped {
			return sc.skippedTime(i)
		}
		row := &sc.rows[i]
		row.Start = sc.place(s.start, latest)
		row.End = row.Start.Add(time.Duration(step))
		latest = row.End
	}
	return nil
}

func (sc *schedule) stampHeading() string { return cmp.Or(sc.start, sc.end).heading() }

func (sc *schedule) skippedTime(row int) error {
	return fmt.Errorf("line %d, column %q: daylight saving skips this time in %s; leave the row out", sc.lines[row], sc.stampHeading(), sc.zone)
}

// place takes the second pass of a repeated hour if the first is before earliest.
func (sc *schedule) place(stamp cell.Stamp, earliest time.Time) time.Time {
	zone, at := sc.zone, stamp.Nanos
	if stamp.Form == cell.Wall {
		m := (&wallClock{zone: zone}).place(stamp.Nanos)
		at = m.at
		if time.Unix(0, at).Before(earliest) && !time.Unix(0, at+m.repeat).Before(earliest) {
			at += m.repeat
		}
	}
	if zone == nil || stamp.Form == cell.Clock || stamp.Form == cell.Elapsed {
		zone = time.UTC
	}
	if zone == time.UTC && stamp.Offset != 0 {
		zone = fixedZone(int(stamp.Offset))
	}
	return time.Unix(0, at).In(zone)
}

func (sc *schedule) checkRows() error {
	unstaffed := slices.IndexFunc(sc.rows, func(row trace.PlanRow) bool { return row.Servers == nil })
	if unstaffed >= 0 && slices.ContainsFunc(sc.rows, func(row trace.PlanRow) bool { return row.Servers != nil }) {
		return fmt.Errorf("line %d, column %q: the cell is empty; give the servers in every row or in none", sc.lines[unstaffed], sc.servers.heading())
	}
	order := make([]int, len(sc.rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return sc.rows[a].Start.Compare(sc.rows[b].Start) })
	for i, row := range order[1:] {
		if before := order[i]; sc.rows[row].Start.Before(sc.rows[before].End) {
			return fmt.Errorf("line %d, column %q: the row overlaps the one at line %d; give each moment one row, with the total for it",
				sc.lines[row], sc.stampHeading(), sc.lines[before])
		}
	}
	return nil
}
