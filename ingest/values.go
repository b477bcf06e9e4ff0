package ingest

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// longestDuration, about 30 years, keeps sums of stamps and durations within int64.
const longestDuration = 1e9

// durationColumn reads seconds from one column.
type durationColumn struct {
	index   int
	unit    float64
	decimal byte
	missing patterns
	// list is set for nginx's upstream times, which have a part for each attempt.
	list bool
}

func newDurationColumn(t *table.Table, index int, unit string, m *Mapping, decimal byte) (durationColumn, error) {
	name := t.Columns[index]
	if unit == "" {
		unit, _ = headingUnit(name)
	}
	for key, given := range m.Units {
		if !slices.Contains(roleNames[:], key) && columnGiven(t, key) == index {
			unit = given
		}
	}
	c := durationColumn{index: index, unit: 1, decimal: decimal, missing: newPatterns(m.Missing), list: strings.HasPrefix(name, "upstream_")}
	if unit == hoursMinutes && numbersIn(t.Sample(index), decimal) == nil {
		unit = "h"
	}
	if unit != "" && !isClockForm(unit) {
		var known bool
		c.unit, known = cell.Unit(strings.ToLower(unit))
		if !known {
			return c, fmt.Errorf("%q is not a unit; use ns, us, ms, s, min, h or d", unit)
		}
	}
	return c, nil
}

// read is NaN for a missing value, and not ok for one that is no duration.
func (c *durationColumn) read(text []byte) (seconds float64, ok bool) {
	if len(text) == 0 || c.missing != nil && c.missing.index(text) >= 0 {
		return math.NaN(), true
	}
	if c.unit > 1 {
		if x, ok := cell.Number(text, c.decimal); ok {
			seconds = cell.Snap(x*c.unit, text, c.unit, c.decimal)
			return seconds + 0, math.Abs(seconds) < longestDuration
		}
	}
	if x, ok := cell.Plain(text, c.decimal); ok {
		seconds = cell.Scale(x, c.unit)
		return seconds, seconds < longestDuration
	}
	if isMissing(text) {
		return math.NaN(), true
	}
	if n := bytes.LastIndexByte(text, ' '); c.list && n > 0 {
		return c.readList(text)
	}
	seconds, ok = cell.Duration(text, c.unit, c.decimal)
	return seconds + 0, ok && math.Abs(seconds) < longestDuration
}

func (c *durationColumn) readList(text []byte) (float64, bool) {
	total := math.NaN()
	for part := range bytes.FieldsSeq(text) {
		seconds, ok := c.read(bytes.TrimRight(part, ",:"))
		if !ok {
			return 0, false
		}
		total = addKnown(total, seconds)
	}
	return total, true
}

// addKnown is the sum of those of a and b that are not NaN, to the nanosecond.
func addKnown(a, b float64) float64 {
	switch {
	case math.IsNaN(a):
		return b
	case math.IsNaN(b):
		return a
	}
	return toNanosecond(a + b)
}

func toNanosecond(seconds float64) float64 { return math.Round(seconds*1e9) / 1e9 }
func nanos(seconds float64) int64          { return int64(math.Round(seconds * 1e9)) }

// decimalMark settles how the given columns write numbers such as 1,234.
func decimalMark(t *table.Table, columns []int, setting string) byte {
	if setting != "" {
		return setting[0]
	}
	votes, habits := map[byte]int{}, map[byte]int{}
	for _, column := range columns {
		// A mark that nearly every value has, always before three digits, is a decimal one if nothing else tells.
		marked, count := map[byte]int{}, 0
		for _, text := range t.Sample(column) {
			if _, ok := cell.Number([]byte(text), '.'); ok && text != "0" {
				votes[cell.DecimalMark([]byte(text))]++
				count++
				if len(text) > 4 {
					marked[text[len(text)-4]]++
				}
			}
		}
		if marked['.']*10 > count*9 {
			habits['.']++
		}
		if marked[',']*10 > count*9 && t.Delimiter != ',' {
			habits[',']++
		}
	}
	if t.Container != table.Delimited && (votes['.'] > 0 || votes[','] == 0) {
		return '.' // as cells that are stored as numbers have it
	}
	if votes['.']+votes[','] == 0 {
		votes = habits
	}
	if votes[','] > votes['.'] || votes['.'] == 0 && t.Delimiter == ';' {
		return ','
	}
	return '.'
}

// numbersIn is the sorted numbers of a sample, or nil if most of its values are something else.
func numbersIn(sample []string, decimal byte) (numbers []float64) {
	others := 0
	for _, text := range sample {
		if x, ok := cell.Number([]byte(text), decimal); ok {
			numbers = append(numbers, x)
		} else if !isMissing([]byte(text)) {
			others++
		}
	}
	if others >= len(numbers) {
		return nil
	}
	slices.Sort(numbers)
	return numbers
}

// countOf says what the numbers in a column of stamps mean, from their size.
// It is empty for stamps in words or in digits such as 20260302.
func countOf(numbers []float64, r role, hasDate bool) cell.Count {
	if len(numbers) == 0 {
		return ""
	}
	middle, high := numbers[len(numbers)/2], numbers[len(numbers)*19/20]
	serial := areSerials(numbers)
	fractional := slices.ContainsFunc(numbers, isFraction)
	switch {
	case middle >= 1.9e13 && middle < 2.2e13, middle >= 1.9e11 && middle < 2.2e11, r == roleDate && middle >= 1e5 && middle < 1e8:
		return ""
	case middle >= 1e17:
		return cell.EpochNano
	case middle >= 1e14:
		return cell.EpochMicro
	case middle >= 1e11:
		return cell.EpochMilli
	case middle >= 3e8:
		return cell.EpochSecond
	case r == roleDate && !serial:
		return ""
	case r == roleDate, hasDate && high <= 1 && fractional, serial && areWholeSecondsAsDays(numbers):
		return cell.Excel
	case hasDate && len(numbers) >= 10 && high >= 2400 && !fractional && !slices.ContainsFunc(numbers, isNoClock):
		return cell.Digits
	case serial && fractional && numbers[len(numbers)/2]-numbers[len(numbers)/4] < float64(len(numbers))/4:
		return cell.Excel // as seconds, they would be under a second apart and begin ten hours in
	}
	return cell.Seconds
}

// areSerials reports whether nearly all of some sorted numbers would be dates of this century in a spreadsheet.
func areSerials(numbers []float64) bool {
	const year2000, year2050 = 36526, 54789
	return len(numbers) > 0 && numbers[len(numbers)/20] >= year2000 && numbers[len(numbers)*19/20] < year2050
}

// areWholeSecondsAsDays reports whether numbers with many decimals, as days, all fall on a whole second.
func areWholeSecondsAsDays(numbers []float64) bool {
	const (
		slack  = 0.05 // seconds: the rounding of six decimals, which one number in ten meets by chance
		fewest = 3
	)
	telling := 0
	for _, days := range numbers {
		if math.Abs(math.Remainder(days*86400, 1)) > slack {
			return false
		}
		if math.Abs(math.Remainder(days*1e4, 1)) > 1e-3 { // seconds seldom have so many decimals
			telling++
		}
	}
	return telling >= min(fewest, len(numbers))
}

// isNoClock reports whether a number cannot be hhmmss, as most counts of seconds cannot.
func isNoClock(x float64) bool {
	return x >= 240000 || math.Mod(x, 100) >= 60 || math.Mod(x, 10000) >= 6000
}

// epochUnits is the seconds in one step of each epoch count.
var epochUnits = map[cell.Count]float64{cell.EpochSecond: 1, cell.EpochMilli: 1e-3, cell.EpochMicro: 1e-6, cell.EpochNano: 1e-9}

// stampColumn reads stamps from one column.
type stampColumn struct {
	index   int
	reader  cell.StampReader
	missing patterns
}

// stampColumn settles how a column writes its stamps.
func (s *session) stampColumn(t *table.Table, index int, r role, m *Mapping, decimal byte) (*stampColumn, error) {
	c := &stampColumn{index: index, missing: newPatterns(m.Missing)}
	c.reader.Decimal = decimal
	c.reader.Count = countOf(numbersIn(t.Sample(index), decimal), r, len(m.Columns[roleDate.String()]) > 0)
	if layout := m.TimeLayout; slices.Contains(cell.Counts, cell.Count(layout)) {
		if r != roleDate {
			c.reader.Count = cell.Count(layout)
		}
	} else if layout != "" {
		// One layout may serve a date column and time columns by its halves.
		goLayout, err := cell.GoLayout(layout)
		if err != nil {
			return nil, err
		}
		first, second, _ := strings.Cut(goLayout, " ")
		for _, part := range []string{goLayout, first, second} {
			if part != "" && readsAny(&cell.StampReader{Layout: part}, t.Sample(index)) {
				c.reader.Layout = part
				return c, nil
			}
		}
		if r == roleArrival && len(m.Columns[roleDate.String()]) == 0 {
			c.reader.Layout = goLayout
			return c, nil
		}
	}
	unit, rest := headingUnit(t.Columns[index])
	if len(rest) == 0 {
		unit = "" // nginx's "msec" is in seconds
	}
	if given := m.Units[r.String()]; given != "" {
		unit = given
	}
	c.reader.Unit, _ = cell.Unit(strings.ToLower(unit))
	// A stated unit in which the numbers are too small for dates shows them to count from the log's start.
	if step, isEpoch := epochUnits[c.reader.Count]; m.TimeLayout == "" && c.reader.Unit != 0 &&
		(isEpoch && c.reader.Unit < step || c.reader.Count == cell.Excel && c.reader.Unit != 86400) {
		c.reader.Count = cell.Seconds
	}
	var err error
	c.reader.Dateless = r != roleDate && areDateless(t.Sample(index))
	c.reader.Order, err = s.dateOrder(t, index, cell.Order(m.DateOrder))
	return c, err
}

// areDateless reports whether most stamps have the date that a database gives a bare time of day.
func areDateless(sample []string) bool {
	balance := 0
	for _, text := range sample {
		if strings.Contains(text, "1899") || strings.Contains(text, "1900") {
			balance++
		} else if text != "" {
			balance--
		}
	}
	return balance > 0
}

func readsAny(reader *cell.StampReader, sample []string) bool {
	return slices.ContainsFunc(sample, func(text string) bool {
		_, ok := reader.Read([]byte(text))
		return ok
	})
}

// read tells a missing stamp, which is not present, from a bad one, which is not ok.
func (c *stampColumn) read(text []byte) (stamp cell.Stamp, present, ok bool) {
	if len(text) == 0 || c.missing != nil && c.missing.index(text) >= 0 {
		return stamp, false, true
	}
	stamp, ok = c.reader.Read(text)
	if ok {
		return stamp, true, true
	}
	// Databases and programs write zeros for "never".
	return stamp, false, isMissing(text) || len(bytes.Trim(text, "0-: ")) == 0
}

var errNoRows = errors.New("it has a header but no rows")
