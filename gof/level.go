package gof

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/queuefit/queuefit/gof/internal/timeseries"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/stattest"
	"github.com/queuefit/queuefit/internal/units"
)

// level is the study of how the arrival rate, or the mean service time, moves.
type level struct {
	// subject starts a sentence, and format writes a value.
	subject string
	format  func(float64) string
	visits  int
	series  timeseries.Series
	noise   timeseries.Noise

	evidence []evidence
	cycles   []Cycle
	// dayShaped is the series with its daily cycle explained, and rest with all
	// of them, at the cost of fitted parameters.
	dayShaped, rest timeseries.Series
	fitted          int
}

func (c *checker) studyLevel(subject string, format func(float64) string, visits int, series timeseries.Series) *level {
	l := &level{subject: subject, format: format, visits: visits, series: series, noise: series.Noise(), dayShaped: series, rest: series}
	c.findCycles(l)
	l.evidence = append(l.evidence, c.changePoint(l), l.kpss())
	return l
}

// findCycles tests for a daily cycle, then in what is left for a weekly one,
// then for one of any period.
func (c *checker) findCycles(l *level) {
	step, length := c.grid.step, c.grid.extent().Length()
	if step <= calendar.Day/4 && (length >= 1.8*calendar.Day || length >= 1.1*calendar.Day && len(c.grid.spans) > 1) {
		peak := l.rest.Periodogram().At(calendar.Day/step, 4)
		c.testCycle(l, "Periodogram, daily", peak, calendar.Day, daySlots(l.visits, step))
		l.dayShaped = l.rest
	}
	if step <= calendar.Day && length >= 1.6*calendar.Week {
		c.testCycle(l, "Periodogram, weekly", l.rest.Periodogram().At(calendar.Week/step, 2), calendar.Week, 7)
	}
	searched := l.rest
	if len(c.grid.spans) > 2 && length > 2*calendar.Day && step < calendar.Day {
		// Seen through opening hours, a slow drift looks like a cycle of about a day.
		searched = searched.Explain(c.days())
	}
	peak := searched.Periodogram().Strongest()
	period := peak.Period * step
	// A period is known to about a fifth of a turn over the log.
	if round := roundStep(0.8 * period); math.Abs(length/round-length/period) < 0.2 {
		period = round
	}
	// Arrivals as regular as a clock beat against the bins, which is no cycle.
	if period > 0 && l.rest.Fold(8, c.phase(period, 8)).Swing(peak.Noise)*float64(l.visits)*period/length < 6 ||
		repeatsKnown(period, length, l.cycles) {
		peak.P = 1
	}
	c.testCycle(l, "Periodogram, any period", peak, period, max(2, min(int(peak.Period), l.visits/50, 24)))
	slices.SortStableFunc(l.cycles, func(a, b Cycle) int { return cmp.Compare(b.Amplitude, a.Amplitude) })
}

// repeatsKnown reports whether a period is a harmonic of a cycle already found,
// or of the week once there is a daily one: weekdays differ in shape.
func repeatsKnown(period, length float64, known []Cycle) bool {
	turns := calendar.Week / period
	return len(known) > 0 && period >= 1.5*calendar.Hour && math.Abs(turns-math.Round(turns))*length/calendar.Week < 0.5
}

// daySlots cuts the day as finely as the visits and the bins allow.
func daySlots(visits int, step float64) int {
	for _, slots := range []int{96, 48, 24, 12, 6} {
		if bins := calendar.Day / float64(slots) / step; visits >= 50*slots && bins >= 1 && (bins == math.Floor(bins) || bins > 4) {
			return slots
		}
	}
	return 4
}

// testCycle records the test of a cycle. If the cycle is there and matters, it
// explains it and returns true.
func (c *checker) testCycle(l *level, test string, peak timeseries.Peak, period float64, slots int) bool {
	e := evidence{name: test, n: l.visits, Result: peak.Result, scale: swingScale, sought: "such a cycle"}
	name := cycleName(period)
	if peak.P == 1 {
		l.evidence = append(l.evidence, e)
		return false
	}
	folded, rest := l.rest.Fold(slots, c.phase(period, slots)), l.rest.Explain(slots, c.phase(period, slots))
	e.size = folded.Swing(rest.NoiseOver(period/float64(slots)/c.grid.step, folded.Filled()))
	e.found = fmt.Sprintf("%s follows a cycle (%s) of ±%s", l.subject, name, units.Percent(e.size))
	l.evidence = append(l.evidence, e)
	if peak.P > significance/5 || e.size < swingScale.moderate {
		return false
	}
	l.cycles = append(l.cycles, Cycle{name, period, e.size, peak.P})
	l.rest, l.fitted = rest, l.fitted+folded.Filled()-1
	return true
}

func cycleName(period float64) string {
	switch period {
	case calendar.Hour:
		return "hourly"
	case calendar.Day:
		return "daily"
	case calendar.Week:
		return "weekly"
	}
	return "every " + units.Duration(period)
}

// changePoint looks for a step in what the cycles leave.
func (c *checker) changePoint(l *level) evidence {
	change := l.rest.Change(l.rest.Noise())
	return evidence{name: "Change point (CUSUM)", n: l.visits, Result: change.Result, scale: swingScale,
		size: (change.After - change.Before) / (2 * l.rest.Level()), sought: "a step",
		found: fmt.Sprintf("%s %s from %s to %s at about %s", l.subject, bySign(change.After-change.Before, "rises", "falls"),
			l.format(change.Before), l.format(change.After), c.instant(c.grid.time(change.Bin)))}
}

// instant writes a time of the log as exactly as its length warrants.
func (c *checker) instant(at float64) string {
	switch length := c.grid.extent().Length(); {
	case c.log.Undated:
		return units.Duration(at-c.log.Arrival[0]) + " into the log"
	case length < calendar.Hour:
		return c.log.Time(at).Format("15:04:05")
	}
	return c.log.Time(at).Format("15:04 on 2 Jan 2006")
}

func (l *level) kpss() evidence {
	size := l.rest.Blocks(8).Swing(l.rest.Noise())
	return evidence{name: "KPSS", n: l.visits, Result: stattest.KPSS(l.rest.Blocks(128).Residuals()), size: size, scale: swingScale,
		sought: "a drifting level", found: fmt.Sprintf("%s drifts by ±%s", l.subject, units.Percent(size))}
}

// slowEdges cuts the series into stretches within which any change of level
// counts as a burst and not as a slow change: each has 200 visits, and an hour
// or a twelfth of a short log. A few clear steps are edges too.
func (c *checker) slowEdges(l *level) []int {
	edges := l.rest.Segments(l.rest.Noise(), 5)
	if len(edges) > 5 {
		edges = []int{0, l.rest.Len()}
	}
	leastTime := max(min(calendar.Hour, c.cal.OpenTime()/12), 10*c.grid.tick)
	leastVisits := 200 * float64(c.grid.arrivals) / float64(l.visits)
	var open, visits float64
	for bin, weight := range c.grid.counts.Weight {
		if open >= leastTime && visits >= leastVisits {
			edges = append(edges, bin)
			open, visits = 0, 0
		}
		open, visits = open+weight, visits+c.grid.counts.Total[bin]
	}
	slices.Sort(edges)
	return slices.Compact(edges)
}

// profile is a fitted level: the totals of its series are as observed, and the
// weights are such that they are proportional to the totals expected.
type profile struct {
	timeseries.Series
	fitted int
}

// fit is flat for a steady level, and else follows its cycles and slow changes.
func (c *checker) fit(l *level, verdict Verdict) profile {
	if verdict != Fail {
		return profile{l.series, 1}
	}
	edges := c.slowEdges(l)
	stretch := func(bin int) int { return sort.SearchInts(edges, bin+1) - 1 }
	return profile{l.rest.Explain(len(edges), stretch), l.fitted + len(edges) - 1}
}
