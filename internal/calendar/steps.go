package calendar

import (
	"math"
	"slices"
)

// Steps are round lengths of time in seconds, shortest first.
type Steps []float64

// RoundSteps each divide a day, and those under an hour divide an hour.
var RoundSteps = Steps{
	0.1, 0.25, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800,
	Hour, 2 * Hour, 3 * Hour, 6 * Hour, 12 * Hour, Day,
}

// ShiftSteps go by the halves of a working shift, which is how cycles in demand run, and about double each time.
var ShiftSteps = RoundSteps.changed(Steps{0.1, 0.25, 0.5, 15, 3 * Hour, 6 * Hour}, Steps{4 * Hour, 8 * Hour})

// IntervalSteps are the lengths into which a log is cut to be scored, from a server's to a quiet queue's.
var IntervalSteps = RoundSteps.changed(Steps{0.25, 3 * Hour}, Steps{0.01, 4 * Hour, Week})

func (s Steps) changed(without, with Steps) Steps {
	kept := slices.DeleteFunc(slices.Concat(s, with), func(step float64) bool { return slices.Contains(without, step) })
	slices.Sort(kept)
	return kept
}

// AtLeast is the first step of at least the given length; beyond the last it is whole days.
func (s Steps) AtLeast(least float64) float64 {
	if at, _ := slices.BinarySearch(s, least); at < len(s) {
		return s[at]
	}
	return Day * math.Ceil(least/Day)
}
