package nightly

import (
	"fmt"
	"slices"
	"time"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// A day with under strayShare of its weekday's usual visits has only strays,
// such as the calls that the file of the day before took past midnight.
const (
	strayShare   = 0.02
	fewestToTell = 100
)

// attendance is the visits on each day of a window, and what is known of closed days.
type attendance struct {
	window []date
	visits map[date]int
	closed closedDays
	roster trace.Roster
	zone   *time.Location
}

func attendanceOf(log *trace.Trace, window []date, closed closedDays) attendance {
	a := attendance{window, map[date]int{}, closed, log.Roster, log.Origin.Location()}
	for _, day := range window {
		a.visits[day] = onDay(log, day).Attempts()
	}
	return a
}

func onDay(log *trace.Trace, day date) *trace.Trace {
	zone := log.Origin.Location()
	return log.Between(log.Seconds(day.in(zone)), log.Seconds(day.plus(1).in(zone)))
}

// empty reports whether a day has no visits to speak of.
func (a attendance) empty(day date) bool {
	var usual []int
	for _, other := range a.window {
		if other != day && other.weekday() == day.weekday() {
			usual = append(usual, a.visits[other])
		}
	}
	slices.Sort(usual)
	if len(usual) > 0 {
		if median := usual[(len(usual)-1)/2]; median >= fewestToTell {
			return float64(a.visits[day]) < strayShare*float64(median)
		}
	}
	return a.visits[day] == 0
}

// isClosed reports whether the settings or the roster say that a day is closed,
// or its weekday has no visits although the log runs through it twice or more.
func (a attendance) isClosed(day date) bool {
	if a.closed.has(day) {
		return true
	}
	from, to := day.in(a.zone), day.plus(1).in(a.zone)
	if r := a.roster; len(r) > 0 && r[0].Start.Before(to) && r[len(r)-1].End.After(from) && r.Mean(from, to) == 0 && a.empty(day) {
		return true
	}
	var passed, pending int
	begun := false
	for _, other := range a.window {
		switch visited, same := a.visits[other] > 0, other.weekday() == day.weekday(); {
		case visited && same:
			return false
		case visited:
			begun, passed, pending = true, passed+pending, 0
		case same && begun:
			pending++
		}
	}
	return passed >= 2
}

// open lists the days that drift is scored on.
func (a attendance) open() (days []string) {
	for _, day := range a.window {
		if !a.closed.has(day) && !a.empty(day) {
			days = append(days, string(day))
		}
	}
	return days
}

// checkFresh fails unless the last day that was not closed has visits.
func (a attendance) checkFresh(last time.Time) error {
	for _, day := range slices.Backward(a.window) {
		if a.isClosed(day) {
			continue
		}
		if !a.empty(day) {
			return nil
		}
		found := "no visits"
		if n := a.visits[day]; n > 0 {
			found = "only " + units.Count(n) + " of the usual visits"
		}
		return fmt.Errorf("the input is stale: it has %s on %s %s, and its last is at %s; check the export, or list that day under closed",
			found, day.weekday(), day, last.Format(time.DateTime))
	}
	return nil
}

// gaps are the days after the log's first that have no visits and were not closed.
func (a attendance) gaps() (days []date) {
	begun := false
	for _, day := range a.window {
		if begun && a.empty(day) && !a.isClosed(day) {
			days = append(days, day)
		}
		begun = begun || a.visits[day] > 0
	}
	return days
}
