package ingest

import (
	"math"
	"regexp"
	"slices"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
)

// shape is what most of a column's first values look like.
type shape int

const (
	blank   shape = iota
	text          // words
	number        // a plain number
	length        // a duration with its unit, or of over a day
	clock         // 09:14:10, which may be a time of day or a duration
	day           // a date
	instant       // a date and time, or an epoch number
)

// candidate is a column whose role is being guessed.
type candidate struct {
	table *table.Table
	index int
	// name is the heading in lower-case words, without its unit.
	name, unit string
	// siblings are all the table's columns.
	siblings []*candidate

	surveyed bool
	shape    shape
	decimal  byte
	// values holds each sample row as seconds, or NaN.
	values []float64
	// durations holds them again for each unit that was tried.
	durations map[string][]float64
	twoFields bool
	// finestPlace is the least value of a number's last digit.
	finestPlace float64
	words       []string
}

func newCandidates(t *table.Table) []*candidate {
	candidates := make([]*candidate, len(t.Columns))
	names, units := englishNames(t.Columns)
	for i := range candidates {
		candidates[i] = &candidate{table: t, index: i, name: names[i], unit: units[i], siblings: candidates}
	}
	return candidates
}

func (c *candidate) heading() string  { return c.table.Columns[c.index] }
func (c *candidate) sample() []string { return c.table.Sample(c.index) }

// cell is empty for a column or a row that is not there.
func (c *candidate) cell(row int) string {
	if c == nil || row >= len(c.sample()) {
		return ""
	}
	return c.sample()[row]
}

// distinct is the different cells that have a value, sorted.
func (c *candidate) distinct() []string {
	if c.words == nil {
		words := slices.Compact(slices.Sorted(slices.Values(c.sample())))
		c.words = slices.DeleteFunc(words, func(word string) bool { return isMissing([]byte(word)) })
	}
	return slices.Clone(c.words)
}

func (c *candidate) varies() bool { return len(c.distinct()) > 1 }

// holds reports whether any cell is one of some values.
func (c *candidate) holds(values List) bool {
	wanted := newPatterns(values)
	return slices.ContainsFunc(c.sample(), func(value string) bool { return wanted.index([]byte(value)) >= 0 })
}

// shareRepeated is the share of the cells with a value that repeat an earlier one.
func (c *candidate) shareRepeated() float64 {
	filled := 0
	for _, value := range c.sample() {
		if !isMissing([]byte(value)) {
			filled++
		}
	}
	return float64(filled-len(c.distinct())) / float64(max(1, filled))
}

// numbersRows reports whether the column counts up by one.
func (c *candidate) numbersRows() bool {
	return c.shareOfSteps(func(step float64) bool { return step == 1 }) > 0.99
}

func (c *candidate) named(pattern *regexp.Regexp) bool { return pattern.MatchString(c.name) }

// is surveys the column when first asked, so that a wide file's other columns are never decoded.
func (c *candidate) is(shapes ...shape) bool {
	if !c.surveyed {
		c.survey()
	}
	return slices.Contains(shapes, c.shape)
}

func (c *candidate) survey() {
	c.surveyed, c.durations, c.finestPlace = true, map[string][]float64{}, 1
	c.decimal = decimalMark(c.table, []int{c.index}, "")
	count := countOf(numbersIn(c.sample(), c.decimal), roleArrival, false)
	var votes [instant + 1]int
	for _, value := range c.sample() {
		s, seconds := shapeOf([]byte(value), count, c.decimal)
		votes[s]++
		c.values = append(c.values, seconds)
		if s == number && seconds != math.Trunc(seconds) {
			c.finestPlace = min(c.finestPlace, cell.LastPlace([]byte(value), c.decimal))
		}
	}
	if votes[day]+votes[instant] > 0 {
		c.readMonthFirstIfShown()
	}
	c.twoFields = votes[clock]+votes[length] > 0 && c.shareOfWords(twoFields.MatchString) > 0.95
	if votes[instant] > 0 {
		votes[instant], votes[day] = votes[instant]+votes[day], 0
	}
	for s := text; s <= instant; s++ {
		if votes[s] > 0 && (c.shape == blank || votes[s] >= votes[c.shape]) {
			c.shape = s
		}
	}
}

// readMonthFirstIfShown keeps 03/04 and 03/14 in one month.
func (c *candidate) readMonthFirstIfShown() {
	var votes orderVotes
	for _, value := range c.sample() {
		votes.add([]byte(value))
	}
	if votes.order() != cell.MonthFirst {
		return
	}
	for i, value := range c.sample() {
		if stamp, ok := (&cell.StampReader{Order: cell.MonthFirst}).Read([]byte(value)); ok {
			c.values[i] = float64(stamp.Nanos) / 1e9
		}
	}
}

func shapeOf(value []byte, count cell.Count, decimal byte) (shape, float64) {
	if isMissing(value) {
		return blank, math.NaN()
	}
	x, isNumber := cell.Number(value, decimal)
	if isNumber && count == cell.Seconds {
		return number, x
	}
	for _, order := range []cell.Order{cell.DayFirst, cell.MonthFirst} {
		if stamp, ok := (&cell.StampReader{Count: count, Order: order, Decimal: decimal, Dateless: true}).Read(value); ok && stamp.Form != cell.Elapsed {
			seconds := float64(stamp.Nanos) / 1e9
			switch {
			case stamp.Form == cell.Clock:
				return clock, seconds
			case wallOf(stamp)%cell.Day == 0:
				return day, seconds
			}
			return instant, seconds
		}
	}
	if seconds, ok := cell.Duration(value, 1, decimal); ok && !isNumber {
		return length, seconds
	}
	if isNumber {
		return number, x
	}
	return text, math.NaN()
}

// known is the values that are not missing, in the file's order.
func (c *candidate) known() []float64 {
	c.is()
	return slices.DeleteFunc(slices.Clone(c.values), math.IsNaN)
}

// shareOfSteps is the share of steps from one value to the next that pass a test.
func (c *candidate) shareOfSteps(test func(step float64) bool) float64 {
	values, passed := c.known(), 0
	for i := 1; i < len(values); i++ {
		if test(values[i] - values[i-1]) {
			passed++
		}
	}
	return float64(passed) / float64(max(1, len(values)-1))
}

// isOrdered reports whether the values nearly always rise, or nearly always fall, as a clock's do.
func (c *candidate) isOrdered() bool {
	rises, falls := c.shareOfSteps(func(s float64) bool { return s > 0 }), c.shareOfSteps(func(s float64) bool { return s < 0 })
	return max(rises, falls) > 9*min(rises, falls)
}

func (c *candidate) median() float64 {
	values := c.known()
	slices.Sort(values)
	if len(values) == 0 {
		return 0
	}
	return values[len(values)/2]
}

// shareOfWords is the share of the cells with a value that pass a test.
func (c *candidate) shareOfWords(test func(value string) bool) float64 {
	passed, count := 0, 0
	results := map[string]bool{}
	for _, value := range c.sample() {
		if isMissing([]byte(value)) {
			continue
		}
		if _, tested := results[value]; !tested {
			results[value] = test(value)
		}
		count++
		if results[value] {
			passed++
		}
	}
	return float64(passed) / float64(max(1, count))
}

const secondsInDay = 86400

// tick is the step of the clock that made a column of stamps: a day, a minute, a second or less.
func (c *candidate) tick() float64 {
	for _, tick := range []float64{secondsInDay, 60, 1, 1e-3} {
		isOff := func(at float64) bool { return math.Abs(math.Remainder(at, tick)) > 1e-6 }
		if !slices.ContainsFunc(c.known(), isOff) {
			return tick
		}
	}
	return 1e-6
}

// timeBetween is the seconds from one stamp to another in each of the first rows.
// If either is only a time of day, it is the shortest way round the clock.
func timeBetween(from, to *candidate) []float64 {
	onClock := from.is(clock)
	onClock = to.is(clock) || onClock
	if from.is(number) != to.is(number) {
		return nil
	}
	between := make([]float64, min(len(from.values), len(to.values)))
	for i := range between {
		between[i] = to.values[i] - from.values[i]
		if onClock {
			between[i] = math.Remainder(between[i], secondsInDay)
		}
	}
	return between
}

// keepsPace reports whether a column of clock values stays near another stamp of its row, as no duration does.
func (c *candidate) keepsPace() bool {
	const longestStay = 3 * 3600
	alone := true
	for _, other := range c.siblings[:min(len(c.siblings), mostSurveyed)] {
		if other == c || other.named(twoWayWords) && !other.named(pointWords) || other.named(lengthWords) || !other.is(clock, instant) {
			continue
		}
		alone = false
		if shareOf(timeBetween(other, c), func(seconds float64) bool { return math.Abs(seconds) < longestStay }) > 0.9 {
			return true
		}
	}
	return alone
}
