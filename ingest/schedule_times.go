package ingest

import (
	"bytes"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

const (
	minuteNanos = 60 * cell.Second
	hourNanos   = 60 * minuteNanos
)

// numberForm is what plain numbers mean in a column of starts or ends, beyond the counts of package cell.
type numberForm int

const (
	asStamps     numberForm = iota
	decimalHours            // 8.5 is half past eight
	dottedClock             // 8.30
	digitClock              // 830
)

// scheduleTimes reads when the rows of a roster or plan begin and end.
type scheduleTimes struct {
	date, endDate, start, end *stampColumn
	form                      numberForm
	// isRange is set if the column of starts has both ends, as in 08:00-08:30.
	isRange bool
}

// rangeOfTimes splits a cell at its last dash or "to" before a time.
var rangeOfTimes = regexp.MustCompile(`(?i)^(.*\d[^-–—]*?)\s*(?:-|–|—|\b(?:to|bis|tot|a)\s)\s*(\d{1,4}(?:[:.h]\d\d){0,2}\s*[\pL. ]*)$`)

func newScheduleTimes(s *session, columns *scheduleColumns, decimal byte) (*scheduleTimes, error) {
	st := &scheduleTimes{isRange: columns.end == nil && holdsRanges(columns.start)}
	m := &Mapping{}
	if columns.date != nil {
		m.Columns = map[string]List{roleDate.String(): {columns.date.heading()}}
	}
	for _, field := range []struct {
		role   role
		column *candidate
		reader **stampColumn
	}{
		{roleDate, columns.date, &st.date}, {roleDate, columns.endDate, &st.endDate},
		{roleStart, columns.start, &st.start}, {roleEnd, columns.end, &st.end},
	} {
		if field.column == nil {
			continue
		}
		var err error
		if *field.reader, err = s.stampColumn(field.column.table, field.column.index, field.role, m, decimal); err != nil {
			return nil, err
		}
	}
	return st, st.settleNumbers(columns, decimal)
}

// holdsRanges tells "08:00-08:30" from a date such as 2026-03-02, and from a stamp with its offset from UTC.
func holdsRanges(c *candidate) bool {
	return !c.is(day) && c.shareOfWords(func(text string) bool {
		found := rangeOfTimes.FindStringSubmatch(text)
		return found != nil && (!c.is(instant) || strings.ContainsAny(text, "–—") || strings.Contains(text, " - "))
	}) > 0.5
}

// settleNumbers finds what the plain numbers among the starts and ends mean.
func (st *scheduleTimes) settleNumbers(columns *scheduleColumns, decimal byte) error {
	var texts []string
	first := columns.start
	for _, c := range []*candidate{columns.end, columns.start} {
		if c == nil {
			continue
		}
		first = c
		for _, text := range c.sample() {
			from, to := st.split([]byte(text))
			texts = append(texts, string(from), string(to))
		}
	}
	numbers := numbersIn(texts, decimal)
	saysHours := symbolOf(first.unit) == "h" || strings.HasPrefix(first.name, "hour") || first.name == "timestamp"
	if numbers == nil || first.unit != "" && !isClockForm(first.unit) && !saysHours {
		return nil
	}
	least, most := numbers[0], numbers[len(numbers)-1]
	isDated := columns.date != nil
	switch {
	case areSerials(numbers) && !isDated && typicalGap(numbers) < 32: // as seconds, no interval is so short
		st.readAsSerials()
	case most <= 1 && isDated && slices.ContainsFunc(numbers, isFraction):
		st.readAsSerials()
	case isDated && !saysHours && least == 1 && columns.end == nil && !st.isRange:
		return fmt.Errorf("column %s numbers the intervals, which does not say when they are; write times such as 08:30", quoted(first.heading()))
	case most <= 24 && (isDated || saysHours || st.isRange):
		st.form = decimalHours
		if slices.ContainsFunc(texts, halfPast.MatchString) {
			st.form = dottedClock
		}
	case most <= 24 && (least > 1 || most == 24) && typicalGap(numbers) <= 1:
		return fmt.Errorf("the numbers in column %s may be hours of the day or seconds; write times such as 08:00, or the unit in the heading, as in %s",
			quoted(first.heading()), quoted(first.name+" (s)"))
	case most <= 2400 && (isDated || st.isRange || first.unit == hoursMinutes) && !slices.ContainsFunc(numbers, isNoClock):
		st.form = digitClock
	}
	return nil
}

var halfPast = regexp.MustCompile(`^\d\d?[.,](15|30|45)$`)

func isFraction(x float64) bool { return x != math.Trunc(x) }

// typicalGap is the median step between different numbers of a sorted list.
func typicalGap(sorted []float64) float64 {
	distinct := slices.Compact(slices.Clone(sorted))
	gaps := make([]float64, 0, len(distinct))
	for i := 1; i < len(distinct); i++ {
		gaps = append(gaps, distinct[i]-distinct[i-1])
	}
	if len(gaps) == 0 {
		return 0
	}
	slices.Sort(gaps)
	return gaps[len(gaps)/2]
}

func (st *scheduleTimes) readAsSerials() {
	for _, c := range []*stampColumn{st.start, st.end} {
		if c != nil {
			c.reader.Count = cell.Excel
		}
	}
}

// split gives the two ends of a range, or the cell and nothing.
func (st *scheduleTimes) split(text []byte) (from, to []byte) {
	if st.isRange {
		if found := rangeOfTimes.FindSubmatch(text); found != nil {
			return bytes.TrimSpace(found[1]), bytes.TrimSpace(found[2])
		}
	}
	return text, nil
}

// stamp reads one start or end.
func (st *scheduleTimes) stamp(c *stampColumn, text []byte) (stamp cell.Stamp, ok bool) {
	x, isNumber := cell.Number(text, c.reader.Decimal)
	if isNumber && st.form != asStamps {
		return st.form.clock(x)
	}
	stamp, ok, _ = c.read(text)
	if !ok && st.form != asStamps {
		return (&cell.StampReader{}).Read(text) // such as the "9 pm" of "8-9 pm"
	}
	if ok && isNumber && c.reader.Count == cell.Excel {
		// 46090.3958 was 09:30 before it lost its decimals.
		whole := (stamp.Nanos + minuteNanos/2) / minuteNanos * minuteNanos
		if math.Abs(float64(whole-stamp.Nanos)) <= cell.LastPlace(text, c.reader.Decimal)*float64(cell.Day)/2 {
			stamp.Nanos = whole
		}
		if x == 1 {
			stamp = cell.Stamp{Nanos: cell.Day, Form: cell.Clock}
		}
	}
	return stamp, ok
}

func (form numberForm) clock(x float64) (cell.Stamp, bool) {
	if form == digitClock {
		x /= 100
	}
	hours, fraction := math.Modf(x)
	minutes := math.Round(fraction * 100)
	if form == decimalHours {
		minutes = math.Round(fraction * 60)
	}
	ok := x >= 0 && x <= 24 && minutes < 60
	return cell.Stamp{Nanos: int64(hours)*hourNanos + int64(minutes)*minuteNanos, Form: cell.Clock}, ok
}

// span is the stamps of a row. In a table with only starts or only ends, both are that one.
type span struct{ start, end cell.Stamp }

// hasBothEnds reports whether the rows say how long they last.
func (st *scheduleTimes) hasBothEnds() bool { return st.isRange || st.start != nil && st.end != nil }

// read gives the column at fault, or -1.
func (st *scheduleTimes) read(row *table.Row) (s span, bad int) {
	if st.isRange {
		s, bad = st.readRange(row.Cells[st.start.index])
	} else {
		s, bad = st.readApart(row)
	}
	if bad >= 0 {
		return s, bad
	}
	for _, field := range []struct {
		date  *stampColumn
		stamp *cell.Stamp
	}{{st.date, &s.start}, {st.endDate, &s.end}} {
		if field.date == nil {
			continue
		}
		date, present, _ := field.date.read(row.Cells[field.date.index])
		if !present || date.Form == cell.Clock || date.Form == cell.Elapsed {
			return s, field.date.index
		}
		if field.stamp.Form == cell.Clock || field.stamp.Form == cell.Elapsed {
			*field.stamp = cell.Stamp{Nanos: floorDay(wallOf(date)) + field.stamp.Nanos}
		}
	}
	if !st.hasBothEnds() {
		return span{s.start, s.start}, -1
	}
	return s.completed(), -1
}

func (st *scheduleTimes) readApart(row *table.Row) (s span, bad int) {
	var stamps []cell.Stamp
	for _, c := range []*stampColumn{st.start, st.end} {
		if c == nil {
			continue
		}
		stamp, ok := st.stamp(c, row.Cells[c.index])
		if !ok {
			return s, c.index
		}
		stamps = append(stamps, stamp)
	}
	return span{stamps[0], stamps[len(stamps)-1]}, -1
}

func (st *scheduleTimes) readRange(text []byte) (s span, bad int) {
	from, to := st.split(text)
	start, startOK := st.stamp(st.start, from)
	end, endOK := st.stamp(st.start, to)
	if !startOK || !endOK || end.Form != cell.Clock {
		return s, st.start.index
	}
	// In "1:00-1:30 pm" the start takes its half of the day from the end.
	isBare := func(text []byte) bool { return cell.IsDigit(text[len(text)-1]) }
	const halfDay = cell.Day / 2
	if isBare(from) && bytes.ContainsAny(to, "mM") && start.Form == cell.Clock {
		length := ((end.Nanos-start.Nanos)%halfDay + halfDay) % halfDay
		start.Nanos = (end.Nanos - length + cell.Day) % cell.Day
	}
	return span{start, end}, -1
}

// completed dates an end that is only a time of day, and rounds up one such as 08:29 or 08:29:59.
func (s span) completed() span {
	if s.end.Form == cell.Clock || s.end.Form == cell.Elapsed && s.start.Form != cell.Elapsed {
		// An end by the clock alone is the next such time, if that is within half a day or is midnight.
		ahead := floorDay(wallOf(s.start)) + s.end.Nanos - wallOf(s.start)
		if ahead <= -cell.Day/2 || s.end.Nanos == 0 {
			ahead += cell.Day
		}
		s.end = s.start
		s.end.Nanos += ahead
	}
	const round = 5 * minuteNanos
	for _, short := range []int64{cell.Second, minuteNanos} {
		if s.end.Form != cell.Elapsed && s.end.Nanos > s.start.Nanos && s.start.Nanos%round == 0 && (s.end.Nanos+short)%round == 0 &&
			s.end.Nanos-s.start.Nanos >= 2*round {
			s.end.Nanos += short
		}
	}
	return s
}

// stepOf is the length of the rows of a table that gives only one of their ends: the
// commonest time between them. Longer gaps are closed, but they must be the exception.
func stepOf(stamps []int64, column string) (int64, error) {
	slices.Sort(stamps)
	stamps = slices.Compact(stamps)
	counts, withinDays := map[int64]int{}, 0
	const shortestNight = 4 * hourNanos
	for i := 1; i < len(stamps); i++ {
		gap := stamps[i] - stamps[i-1]
		counts[gap]++
		if gap < shortestNight || floorDay(stamps[i]) == floorDay(stamps[i-1]) {
			withinDays++
		}
	}
	step, count := commonest(counts)
	isUneven := func(gap int64) bool { return gap < step || gap < shortestNight && gap%step != 0 }
	switch {
	case len(stamps) < 2:
		return 0, fmt.Errorf("one time in column %s does not show how long an interval is; add a column end", quoted(column))
	case withinDays == 0:
		return 0, fmt.Errorf("column %s has one row a day, and no time of day to staff for; give a row for each interval, "+
			"or a column end if the volume is even", quoted(column))
	case slices.ContainsFunc(sortedKeys(counts), isUneven) || 3*count < 2*withinDays:
		return 0, fmt.Errorf("the times in column %s are not evenly spaced, so they do not show how long each row lasts; add a column end", quoted(column))
	}
	return step, nil
}
