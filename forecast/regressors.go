package forecast

import (
	"maps"
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// The entries of the state vector behind the logarithm of a day's volume. The
// month's, the events' and the season's coefficients follow them.
const (
	level        = iota // a random walk
	slope               // its growth in a day
	spell               // a run of busy or quiet days, which fades
	today               // what is peculiar to one day
	firstWeekday        // seven entries, from Sunday
	afterClosure = firstWeekday + weekdays
	longerBreak  = afterClosure + 1
	secondAfter  = longerBreak + 1
	beforeClosed = secondAfter + 1
	firstMonthly = beforeClosed + 1
)

const (
	// The turn of the month is its last day and its first three. Some demand goes
	// by the date, and some by the days on which the queue is open.
	turnDays = 4
	// monthHarmonics allow for monthly and twice-monthly billing and pay.
	monthHarmonics = 2
	monthly        = 2*turnDays + 2*monthHarmonics
	// seasonHarmonics resolve about a month. They need more than a year.
	seasonHarmonics = 6
	daysForSeason   = 365 + 2*weekdays
	yearLength      = 365.25
)

// term is a non-zero entry of a day's row of regressors.
type term struct {
	index int
	value float64
}

// regressors describes days by the calendar.
type regressors struct {
	*cleaned
	// events gives the index of each event that recurs, and has been seen.
	events map[string]int
	// firstSeasonal is the index of the season's coefficients, which run to size.
	firstSeasonal, size int
}

func newRegressors(c *cleaned) regressors {
	r := regressors{cleaned: c, events: map[string]int{}, size: firstMonthly + monthly}
	dates, seen := map[string]int{}, map[string]bool{}
	for d, names := range c.calendar {
		for _, name := range names {
			dates[name]++
			seen[name] = seen[name] || d >= c.first() && d <= c.last() && !c.calendar.closed(d)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(dates)) {
		if name != trace.Closed && dates[name] > 1 && seen[name] {
			r.events[name] = r.size
			r.size++
		}
	}
	r.firstSeasonal = r.size
	if len(c.days) >= daysForSeason {
		r.size += 2 * seasonHarmonics
	}
	return r
}

// isOff reports whether nothing comes on such a day as a rule.
func (c *cleaned) isOff(d date) bool {
	if d >= c.first() && d <= c.last() && c.states[d-c.first()] != shut {
		return c.states[d-c.first()] == dayOff
	}
	return c.off[d.weekday()]
}

// isShut reports whether a day that is usually open was not, or will not be.
func (c *cleaned) isShut(d date) bool {
	past := d >= c.first() && d <= c.last()
	return !c.isOff(d) && (c.calendar.closed(d) || past && c.states[d-c.first()] == shut)
}

func (c *cleaned) isOpen(d date) bool { return !c.isOff(d) && !c.isShut(d) }

// longestBreak bounds the search for an open day.
const longestBreak = 14

// nextOpen is the nearest open day after d, or before it if direction is -1.
func (c *cleaned) nextOpen(d, direction date) date {
	next := d + direction
	for n := 1; n < longestBreak && !c.isOpen(next); n++ {
		next += direction
	}
	return next
}

// closure describes the break before an open day, or after it if direction is 1.
// A closure may defer the demand of the working days that it takes, or matter by
// how much it lengthens the break: a closed Monday turns one day into four, and
// a closed Friday three into four. Both are 0 without a closure.
func (c *cleaned) closure(d, direction date) (taken, lengthened float64) {
	open, usual := c.nextOpen(d, direction), d+direction
	for usual != open && c.isOff(usual) {
		usual += direction
	}
	for between := usual; between != open; between += direction {
		if c.isShut(between) {
			taken++
		}
	}
	return math.Log2(1 + taken), math.Log(float64(open-d) / float64(usual-d))
}

// row gives the day's regressors, and the variance that its events or a closure before it add.
func (r regressors) row(d date) (terms []term, unusual float64) {
	terms = []term{{level, 1}, {spell, 1}, {today, 1}, {firstWeekday + int(d.weekday()), 1}}
	add := func(index int, value float64) {
		if value != 0 {
			terms = append(terms, term{index, value})
		}
	}
	addHarmonics := func(index, harmonics int, phase float64) {
		for k := range harmonics {
			sin, cos := math.Sincos(2 * math.Pi * float64(k+1) * phase)
			add(index+2*k, sin)
			add(index+2*k+1, cos)
		}
	}
	taken, lengthened := r.closure(d, -1)
	add(afterClosure, taken)
	add(longerBreak, lengthened)
	if taken > 0 {
		unusual = square(eventScatter)
	}
	taken, _ = r.closure(r.nextOpen(d, -1), -1)
	add(secondAfter, taken)
	taken, _ = r.closure(d, 1)
	add(beforeClosed, taken)

	year, month, dayOfMonth := d.utc().Date()
	if r.nextOpen(d, 1).utc().Month() != month {
		add(firstMonthly, 1)
	}
	for nth, earlier := 1, d; nth < turnDays; nth++ {
		earlier = r.nextOpen(earlier, -1)
		if earlier.utc().Month() != month {
			add(firstMonthly+nth, 1)
			break
		}
	}
	monthLength := time.Date(year, month+1, 0, 0, 0, 0, 0, time.UTC).Day()
	if place := dayOfMonth % monthLength; place < turnDays {
		add(firstMonthly+turnDays+place, 1)
	}
	addHarmonics(firstMonthly+2*turnDays, monthHarmonics, float64(dayOfMonth-1)/float64(monthLength))
	addHarmonics(r.firstSeasonal, (r.size-r.firstSeasonal)/2, float64(d)/yearLength)

	for _, name := range r.calendar[d] {
		if index, known := r.events[name]; known {
			add(index, 1)
			unusual += square(eventScatter)
		} else if name != trace.Closed {
			unusual += square(eventPrior)
		}
	}
	return terms, unusual
}
