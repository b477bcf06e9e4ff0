package ingest

import (
	"math"
	"regexp"
	"slices"
	"strings"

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
	taken      bool

	surveyed bool
	shape    shape
	// values holds each sample row as seconds, or NaN.
	values []float64
}

func newCandidates(t *table.Table) []*candidate {
	candidates := make([]*candidate, len(t.Columns))
	for i, heading := range t.Columns {
		unit, rest := headingUnit(heading)
		candidates[i] = &candidate{table: t, index: i, name: strings.Join(rest, " "), unit: unit}
	}
	return candidates
}

func (c *candidate) heading() string  { return c.table.Columns[c.index] }
func (c *candidate) sample() []string { return c.table.Sample(c.index) }

func (c *candidate) named(pattern *regexp.Regexp) bool { return pattern.MatchString(c.name) }

// is surveys the column when first asked, so that a wide file's other columns are never decoded.
func (c *candidate) is(shapes ...shape) bool {
	if !c.surveyed {
		c.survey()
	}
	return slices.Contains(shapes, c.shape)
}

func (c *candidate) survey() {
	c.surveyed = true
	decimal := decimalMark(c.table, []int{c.index}, "")
	count := countOf(numbersIn(c.sample(), decimal), roleArrival, false)
	var votes [instant + 1]int
	for _, value := range c.sample() {
		s, seconds := shapeOf([]byte(value), count, decimal)
		votes[s]++
		c.values = append(c.values, seconds)
	}
	if votes[instant] > 0 {
		votes[instant], votes[day] = votes[instant]+votes[day], 0
	}
	for s := text; s <= instant; s++ {
		if votes[s] > 0 && (c.shape == blank || votes[s] >= votes[c.shape]) {
			c.shape = s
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
		if stamp, ok := (&cell.StampReader{Count: count, Order: order, Decimal: decimal}).Read(value); ok && stamp.Form != cell.Elapsed {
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
	for _, value := range c.sample() {
		if !isMissing([]byte(value)) {
			count++
			if test(value) {
				passed++
			}
		}
	}
	return float64(passed) / float64(max(1, count))
}

// unitAgainst finds the unit in which the column agrees with the time between two stamps; "" if none does.
func (c *candidate) unitAgainst(from, to *candidate) (unit string, compared bool) {
	if from == nil || to == nil || !c.is(number) || from.is(number) || to.is(blank, number) {
		return "", false
	}
	between, stated := 0.0, 0.0
	for i, x := range c.values[:min(len(c.values), len(from.values), len(to.values))] {
		if d := math.Mod(math.Mod(to.values[i]-from.values[i], 86400)+86400, 86400); d < 43200 && x >= 0 {
			between, stated = between+d, stated+x
		}
	}
	for _, unit := range []string{"s", "ms", "us", "min", "h"} {
		if seconds, _ := cell.Unit(unit); math.Abs(math.Log(stated*seconds/between)) < math.Log(2) {
			return unit, true
		}
	}
	return "", stated > 0
}
