package calendar

import (
	"sort"

	"github.com/queuefit/queuefit/trace"
)

// longestDated is the longest log in which days and weeks are looked for.
const longestDated = 200 * 365 * Day

// Clock turns a trace's seconds into wall-clock time, without the cost of
// time.Time. The zero value takes time zero for a Monday's midnight.
type Clock struct {
	// shifts[i] is added to the times from starts[i] on.
	starts, shifts []float64
}

func clockOf(t *trace.Trace, whole Span) Clock {
	if t.Undated || max(-whole.Start, whole.End) > longestDated {
		return Clock{}
	}
	var c Clock
	_, originOffset := t.Origin.Zone()
	for at := whole.Start; at < whole.End; {
		now := t.Time(at)
		_, offset := now.Zone()
		c.starts = append(c.starts, at)
		c.shifts = append(c.shifts, trace.WeekSeconds(t.Origin)+float64(offset-originOffset))
		_, end := now.ZoneBounds()
		if end.IsZero() {
			break
		}
		at = max(t.Seconds(end), at+Hour)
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
