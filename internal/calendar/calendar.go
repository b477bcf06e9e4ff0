// Package calendar finds when a log was open. Closed hours, holidays and gaps
// in the log are set aside, so that they are not read as zero demand. Times are
// in seconds since the trace's Origin.
package calendar

import (
	"cmp"
	"slices"
	"sort"
	"time"
)

// Lengths of time, in seconds.
const (
	Hour = 3600.0
	Day  = 24 * Hour
	Week = 7 * Day
)

// The reasons for a closure.
const (
	ClosedHours = "closed hours" // recurs daily or weekly
	Holiday     = "holiday"      // takes in most of a day that is usually open
	Gap         = "gap"          // any other silence that chance cannot explain
)

// Span is the time from Start up to End.
type Span struct{ Start, End float64 }

// Length is the span's duration.
func (s Span) Length() float64 { return s.End - s.Start }

// Closure is a span set aside, and why.
type Closure struct {
	Span
	Reason string
}

// Calendar divides the time from a log's first arrival to just after its last.
// Open and Closed alternate, in order of time. The odd arrival in closed hours
// lies in no open span.
type Calendar struct {
	Clock
	Open   []Span
	Closed []Closure

	// openBefore[i] is the open time before Open[i].
	openBefore []float64
}

// instant is the length given to an arrival on a clock that has no tick.
const instant = 1e-6

// Of finds the calendar of a trace from its sorted arrivals and its clock, in a
// few passes and bounded scratch memory.
func Of(arrivals []float64, resolution float64, origin time.Time, undated bool) Calendar {
	if len(arrivals) == 0 {
		return Calendar{}
	}
	tick := max(resolution, instant)
	whole := Span{arrivals[0], arrivals[len(arrivals)-1] + tick}
	var clock Clock
	if !undated {
		clock = clockOf(origin, whole)
	}
	hours := closedHours(arrivals, tick, clock, whole)
	regular := build(clock, whole, hours)
	c := build(clock, whole, append(silences(arrivals, tick, regular), hours...))
	c.nameHabits(whole)
	return c
}

// build merges closures that touch, and opens the rest of whole.
func build(clock Clock, whole Span, closures []Closure) Calendar {
	c := Calendar{Clock: clock}
	slices.SortStableFunc(closures, func(a, b Closure) int { return cmp.Compare(a.Start, b.Start) })
	for _, next := range closures {
		last := len(c.Closed) - 1
		if last < 0 || next.Start > c.Closed[last].End {
			c.Closed = append(c.Closed, next)
			continue
		}
		c.Closed[last].End = max(c.Closed[last].End, next.End)
		if c.Closed[last].Reason == ClosedHours {
			c.Closed[last].Reason = next.Reason
		}
	}
	from, total := whole.Start, 0.0
	open := func(to float64) {
		if to > from {
			c.Open = append(c.Open, Span{from, to})
			c.openBefore = append(c.openBefore, total)
			total += to - from
		}
	}
	for _, closure := range c.Closed {
		open(closure.Start)
		from = closure.End
	}
	open(whole.End)
	return c
}

// OpenTime is the length of all open spans.
func (c Calendar) OpenTime() float64 {
	last := len(c.Open) - 1
	if last < 0 {
		return 0
	}
	return c.openBefore[last] + c.Open[last].Length()
}

// OpenBefore is the open time before at: a clock that stops while closed.
func (c Calendar) OpenBefore(at float64) float64 {
	i := c.spanFrom(at)
	if i < 0 {
		return 0
	}
	return c.openBefore[i] + min(at, c.Open[i].End) - c.Open[i].Start
}

// OpenBetween is the open time in [from, to).
func (c Calendar) OpenBetween(from, to float64) float64 {
	return max(0, c.OpenBefore(to)-c.OpenBefore(from))
}

// IsOpen reports whether at lies in an open span.
func (c Calendar) IsOpen(at float64) bool {
	i := c.spanFrom(at)
	return i >= 0 && at < c.Open[i].End
}

// spanFrom is the last open span that starts by at, or -1.
func (c Calendar) spanFrom(at float64) int {
	return sort.Search(len(c.Open), func(i int) bool { return c.Open[i].Start > at }) - 1
}

// Rows is the range [lo, hi) of the sorted times that lie in s.
func (s Span) Rows(times []float64) (lo, hi int) {
	return sort.SearchFloat64s(times, s.Start), sort.SearchFloat64s(times, s.End)
}
