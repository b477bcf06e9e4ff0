package ingest

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/trace"
)

// ReadRoster reads a table of start, end and servers. Stamps without a zone are
// in zone, which for a log is that of its Origin; nil means UTC. With time.UTC
// itself, the zone of a log that has only a wall clock, offsets are dropped. Plain
// numbers are seconds, as in a log without dates.
// A bad, negative or overlapping row is an error.
func ReadRoster(path string, zone *time.Location) (trace.Roster, error) {
	rows, err := readSchedule(path, zone, false)
	if err != nil {
		return nil, err
	}
	roster := make(trace.Roster, len(rows))
	for i, row := range rows {
		roster[i] = trace.Shift{Start: row.Start, End: row.End, Servers: *row.Servers}
	}
	slices.SortFunc(roster, func(a, b trace.Shift) int { return a.Start.Compare(b.Start) })
	if zone == time.UTC {
		roster = onWallClock(roster)
	}
	if len(roster) == 0 {
		return nil, inFile(path, errNoRows)
	}
	return roster, nil
}

// onWallClock drops the offsets of a roster, and the second pass of an hour that the clock repeats.
func onWallClock(roster trace.Roster) trace.Roster {
	wall := func(at time.Time) time.Time {
		_, offset := at.Zone()
		return at.UTC().Add(time.Duration(offset) * time.Second)
	}
	kept := roster[:0]
	for _, shift := range roster {
		shift.Start, shift.End = wall(shift.Start), wall(shift.End)
		if n := len(kept); n > 0 && shift.Start.Before(kept[n-1].End) {
			shift.Start = kept[n-1].End
		}
		if shift.End.After(shift.Start) {
			kept = append(kept, shift)
		}
	}
	return kept
}

// ReadPlan reads a table of start, end, either arrivals or demand, and
// optionally servers and mean_service, as ReadRoster does. Rows keep the file's
// order. With a nil zone, stamps that carry an offset keep it.
func ReadPlan(path string, zone *time.Location) ([]trace.PlanRow, error) {
	return readSchedule(path, zone, true)
}

// The columns of a roster or plan, each under its own name and then others that people give it.
const (
	dateHeadings     = "date|day"
	startHeadings    = "start|start_time|from|begin|interval_start"
	endHeadings      = "end|end_time|to|until|finish|interval_end"
	serversHeadings  = "servers|agents|staff|workers"
	arrivalsHeadings = "arrivals|calls|offered|calls_offered|volume"
	demandHeadings   = "demand"
	serviceHeadings  = "mean_service|aht"
)

// schedule is a roster or plan being read.
type schedule struct {
	columns                            []string
	date, start, end                   *stampColumn
	servers, arrivals, demand, service int
	meanService                        durationColumn
	decimal                            byte
	zone                               *time.Location
	needed                             []int

	rows  []trace.PlanRow
	lines []int
}

func readSchedule(path string, zone *time.Location, isPlan bool) ([]trace.PlanRow, error) {
	s, err := newSession(context.Background(), []string{path}, Options{Format: tableFormat})
	if err != nil {
		return nil, err
	}
	defer s.close()
	s.orderRemedy = "write dates with the year first, as in 2026-03-02"
	in, err := s.open(path)
	if err != nil {
		return nil, err
	}
	defer in.close()
	sc := &schedule{columns: in.Columns, zone: zone}
	if err = sc.bind(s, in.Table, isPlan); err == nil {
		err = in.Scan(s.ctx, sc.needed, func() table.Worker { return &scheduleWorker{schedule: sc} })
	}
	if err == nil {
		err = sc.checkRows()
	}
	if err != nil {
		return nil, inFile(path, err)
	}
	return sc.rows, nil
}

func (sc *schedule) bind(s *session, t *table.Table, isPlan bool) error {
	find := func(headings string) int {
		column := firstColumn(t, headings)
		if column < 0 { // as in mean_service_ms
			column = slices.IndexFunc(t.Columns, func(heading string) bool {
				_, rest := headingUnit(heading)
				return slices.Contains(strings.Split(headings, "|"), strings.Join(rest, "_"))
			})
		}
		if column >= 0 {
			sc.needed = append(sc.needed, column)
		}
		return column
	}
	date, start, end := find(dateHeadings), find(startHeadings), find(endHeadings)
	sc.servers, sc.arrivals, sc.demand, sc.service = find(serversHeadings), -1, -1, -1
	if isPlan {
		sc.demand, sc.service = find(demandHeadings), find(serviceHeadings)
		if sc.demand < 0 {
			sc.arrivals = find(arrivalsHeadings)
		} else {
			sc.arrivals = find("arrivals")
		}
	}
	switch found := listed(t.Columns, 30); {
	case !isPlan && min(start, end, sc.servers) < 0:
		return fmt.Errorf("a roster needs the columns start, end and servers; it has %s", found)
	case isPlan && min(start, end, max(sc.arrivals, sc.demand)) < 0:
		return fmt.Errorf("a plan needs the columns start, end and either arrivals or demand; it has %s", found)
	}
	if err := sc.checkSpelling(t, isPlan); err != nil {
		return err
	}
	sc.decimal = decimalMark(t, sc.needed, "")
	m := &Mapping{}
	var err error
	if date >= 0 && !slices.ContainsFunc(t.Sample(date), table.IsValue) {
		date = -1 // names of weekdays
	}
	if date >= 0 {
		m.Columns = map[string]List{roleDate.String(): {t.Columns[date]}}
		sc.date, err = s.stampColumn(t, date, roleDate, m, sc.decimal)
	}
	if err == nil {
		sc.start, err = s.stampColumn(t, start, roleStart, m, sc.decimal)
	}
	if err == nil {
		sc.end, err = s.stampColumn(t, end, roleEnd, m, sc.decimal)
	}
	if err == nil && sc.service >= 0 {
		sc.meanService, err = newDurationColumn(t, sc.service, "", m, sc.decimal)
	}
	return err
}

// checkSpelling refuses a heading that is nearly that of an optional column, which would else be passed over.
func (sc *schedule) checkSpelling(t *table.Table, isPlan bool) error {
	for column, heading := range t.Columns {
		for name, found := range map[string]int{"servers": sc.servers, "mean_service": sc.service} {
			near := len(heading) >= len(name)-2 && len(heading) <= len(name)+2 && strings.EqualFold(heading[:3], name[:3])
			if hint := strict.Suggest(heading, []string{name}); isPlan && found < 0 && near && !slices.Contains(sc.needed, column) && strings.HasPrefix(hint, "did") {
				return fmt.Errorf("unknown column %q; %s", heading, hint)
			}
		}
	}
	return nil
}

type scheduleWorker struct {
	*schedule
	pending []pendingRow
	failure error
}

type pendingRow struct {
	trace.PlanRow
	line       int
	start, end cell.Stamp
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

func (sc *schedule) fault(row *table.Row, column int, problem string) error {
	return fmt.Errorf(", column %q: %.60q %s", sc.columns[column], row.Cells[column], problem)
}

func (sc *schedule) read(row *table.Row) (pendingRow, error) {
	p := pendingRow{line: row.Line}
	if row.Fault != "" {
		return p, fmt.Errorf(": %s; the header has %d", row.Fault, len(sc.columns))
	}
	var err error
	if p.start, p.end, err = sc.readInterval(row); err != nil {
		return p, err
	}
	either := sc.arrivals >= 0 && sc.demand >= 0
	for _, field := range []struct {
		column int
		value  **float64
	}{{sc.servers, &p.Servers}, {sc.arrivals, &p.Arrivals}, {sc.demand, &p.Demand}} {
		isServers := field.column == sc.servers
		if field.column < 0 || isMissing(row.Cells[field.column]) && (either && !isServers || isServers && max(sc.arrivals, sc.demand) >= 0) {
			continue
		}
		x, ok := cell.Number(row.Cells[field.column], sc.decimal)
		if !ok || x < 0 {
			return p, sc.fault(row, field.column, "is not a number of zero or more")
		}
		*field.value = &x
	}
	if either && p.Arrivals == nil == (p.Demand == nil) {
		return p, errors.New(": give either arrivals (all attempts) or demand (first attempts), and not both")
	}
	if sc.service >= 0 {
		seconds, ok := sc.meanService.read(row.Cells[sc.service])
		expected := p.Arrivals != nil && *p.Arrivals > 0 || p.Demand != nil && *p.Demand > 0
		if !ok || seconds < 0 || seconds == 0 && expected {
			return p, sc.fault(row, sc.service, "is not a positive duration; leave the cell empty to use the model's")
		}
		if !math.IsNaN(seconds) {
			p.MeanService = seconds
		}
	}
	return p, nil
}

func (sc *schedule) readInterval(row *table.Row) (start, end cell.Stamp, err error) {
	var date cell.Stamp
	for _, field := range []struct {
		column *stampColumn
		stamp  *cell.Stamp
	}{{sc.date, &date}, {sc.start, &start}, {sc.end, &end}} {
		if field.column == nil {
			continue
		}
		present := false
		*field.stamp, present, _ = field.column.read(row.Cells[field.column.index])
		if !present {
			return start, end, sc.fault(row, field.column.index, "is not a time; write a form like 2026-03-02T08:30")
		}
	}
	if start.Form == cell.Clock && sc.date != nil {
		start = cell.Stamp{Nanos: floorDay(wallOf(date)) + start.Nanos}
	}
	if end.Form == cell.Clock {
		// An end by the clock alone is the next such time, if that is within half a day or is midnight.
		ahead := floorDay(wallOf(start)) + end.Nanos - wallOf(start)
		if ahead <= -cell.Day/2 || end.Nanos == 0 {
			ahead += cell.Day
		}
		end = start
		end.Nanos += ahead
	}
	return start, end, nil
}

// Commit places the stamps, since within a repeated hour each depends on the row before.
func (w *scheduleWorker) Commit(float64) error {
	for _, p := range w.pending {
		var latest time.Time
		if n := len(w.rows); n > 0 {
			latest = w.rows[n-1].End
		}
		p.Start = w.place(p.start, latest)
		p.End = w.place(p.end, p.Start.Add(1))
		if !p.End.After(p.Start) && p.end.Nanos > p.start.Nanos {
			return fmt.Errorf("line %d, column %q: daylight saving skips this time in %s; leave the row out", p.line, w.columns[w.start.index], w.zone)
		} else if !p.End.After(p.Start) {
			return fmt.Errorf("line %d, column %q: the end must be after the start", p.line, w.columns[w.end.index])
		}
		w.rows, w.lines = append(w.rows, p.PlanRow), append(w.lines, p.line)
	}
	w.pending = w.pending[:0]
	return w.failure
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
	if len(sc.rows) == 0 {
		return errNoRows
	}
	unstaffed := slices.IndexFunc(sc.rows, func(row trace.PlanRow) bool { return row.Servers == nil })
	if unstaffed >= 0 && slices.ContainsFunc(sc.rows, func(row trace.PlanRow) bool { return row.Servers != nil }) {
		return fmt.Errorf("line %d, column %q: the cell is empty; give the servers in every row or in none", sc.lines[unstaffed], sc.columns[sc.servers])
	}
	order := make([]int, len(sc.rows))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return sc.rows[a].Start.Compare(sc.rows[b].Start) })
	for i, row := range order[1:] {
		if before := order[i]; sc.rows[row].Start.Before(sc.rows[before].End) {
			return fmt.Errorf("line %d, column %q: the row overlaps the one at line %d; give each moment one row, with the total for it",
				sc.lines[row], sc.columns[sc.start.index], sc.lines[before])
		}
	}
	return nil
}
