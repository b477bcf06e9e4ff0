package calendar

import (
	"math"
	"sort"
	"time"
)

// longestDated is the longest log in which days and weeks are looked for.
const longestDated = 200 * 365 * Day

// Clock turns a trace's seconds into wall-clock time, without the cost of
// time.Time. The zero value takes time zero for a Monday's midnight.
type Clock struct {
	// shifts[i] is added to the times from starts[i] on.
	starts, shifts []float64
}

// Time is the instant that lies a number of seconds after origin, in its zone.
// Unlike time.Duration it reaches over any number of years.
func Time(origin time.Time, seconds float64) time.Time {
	whole, fraction := math.Modf(seconds)
	nanoseconds := int64(origin.Nanosecond()) + int64(math.Round(fraction*1e9))
	return time.Unix(origin.Unix()+int64(whole), nanoseconds).In(origin.Location())
}

// Seconds is the inverse of Time.
func Seconds(origin, at time.Time) float64 {
	return float64(at.Unix()-origin.Unix()) + float64(at.Nanosecond()-origin.Nanosecond())/1e9
}

// WeekSeconds is the wall-clock time of at, in seconds since Monday 00:00.
func WeekSeconds(at time.Time) float64 {
	hour, minute, second := at.Clock()
	day := (int(at.Weekday()) + 6) % 7
	return float64(((day*24+hour)*60+minute)*60+second) + float64(at.Nanosecond())/1e9
}

func clockOf(origin time.Time, whole Span) Clock {
	if max(-whole.Start, whole.End) > longestDated {
		return Clock{}
	}
	var c Clock
	_, originOffset := origin.Zone()
	for at := whole.Start; at < whole.End; {
		now := Time(origin, at)
		_, offset := now.Zone()
		c.starts = append(c.starts, at)
		c.shifts = append(c.shifts, WeekSeconds(origin)+float64(offset-originOffset))
		_, end := now.ZoneBounds()
		if end.IsZero() {
			break
		}
		at = max(Seconds(origin, end), at+Hour)
	}
	return c
}

// Wall is the wall-clock time of at, in seconds since 00:00 on the Monday of
// the trace's first week. It jumps when summer time starts or ends.
func (c Clock) Wall(at float64) float64 {
	switch len(c.shifts) {
	case 0:
		return at
	case 1:
		return at + c.shifts[0]
	}
	i := sort.Search(len(c.starts), func(i int) bool { return c.starts[i] > at })
	return at + c.shifts[max(i-1, 0)]
}

// instant is the inverse of Wall.
func (c Clock) instant(wall float64) float64 {
	guess := wall - c.Wall(0)
	for range 2 {
		guess += wall - c.Wall(guess)
	}
	return guess
}
