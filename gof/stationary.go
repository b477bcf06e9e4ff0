package gof

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/gof/internal/timeseries"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/stattest"
	"github.com/queuefit/queuefit/internal/units"
)

// fewestDays is the least number of days that are compared with each other.
const fewestDays = 5

// arrivalRate is the fitted rate of arrivals.
type arrivalRate struct {
	profile
	// wanders is set when it goes up and down several times without a cycle.
	wanders bool
}

func (c *checker) checkStationaryArrivals() arrivalRate {
	l := c.studyLevel("The arrival rate", c.rate, c.grid.arrivals, c.grid.counts)
	c.Cycles = l.cycles
	all := append(l.evidence, c.trends(l.noise)...)
	days := c.dayTable(l)
	if days.comparable() {
		all = append(all, days.mannWhitney(l, c.rate))
	}
	if e, ok := c.dayToDay(l); ok {
		all = append(all, e)
	}
	c.judge(StationaryArrivals, all...)

	rate := arrivalRate{profile: c.fit(l, c.Verdicts[StationaryArrivals])}
	switch {
	case c.Verdicts[StationaryArrivals] == Pass:
		c.Periods = c.periodsBetween([]int{0, l.series.Len()})
	case slices.ContainsFunc(l.cycles, func(cycle Cycle) bool { return cycle.Period == calendar.Day }):
		c.Periods, c.PeriodsDaily = days.periods(l.dayShaped.Noise()), true
		c.Interval = c.steadyInterval(l, rate.profile)
	default:
		c.Periods = c.periodsBetween(l.series.Segments(l.noise, mostListed))
		c.Interval = c.steadyInterval(l, rate.profile)
		rate.wanders = len(l.cycles) == 0 && turns(c.Periods) >= 4
	}
	return rate
}

// trends gives the tests of Laplace, and of Lewis and Robinson, in open time.
// The first assumes Poisson arrivals and the second independent gaps, so each
// is advisory when the counts vary more than that allows.
func (c *checker) trends(noise timeseries.Noise) []evidence {
	extent := c.grid.extent()
	origin, open := c.cal.OpenBefore(extent.Start), c.cal.OpenBetween(extent.Start, extent.End)
	var sum, squares, previous float64
	for _, span := range c.grid.spans {
		lo, hi := span.Rows(c.log.Arrival)
		shift := c.cal.OpenBefore(span.Start) - origin - span.Start + c.grid.tick/2
		for _, arrival := range c.log.Arrival[lo:hi] {
			at := arrival + shift
			sum, squares, previous = sum+at, squares+(at-previous)*(at-previous), at
		}
	}
	n := c.grid.arrivals
	meanShare, meanGap := sum/float64(n)/open, previous/float64(n)
	scv := max(squares/float64(n)/(meanGap*meanGap)-1, 1e-6)
	dispersion := noise.Variance / c.grid.counts.Level()

	// A rate of 1 + s·(2t − 1) on [0, 1] puts the mean time at 1/2 + s/6.
	laplace := evidence{name: "Laplace trend", n: n, Result: stattest.Laplace(meanShare, n), size: 6 * (meanShare - 0.5),
		scale: swingScale, sought: "a trend", advisory: max(dispersion, scv) > 1.2}
	laplace.found = fmt.Sprintf("The arrival rate %s through the log, by ±%s", bySign(laplace.size, "rises", "falls"), units.Percent(math.Abs(laplace.size)))
	lewis := laplace
	lewis.name, lewis.advisory = "Lewis-Robinson trend", dispersion > 1.5*scv
	lewis.Result = stattest.LewisRobinson(meanShare, n, math.Sqrt(scv))
	if c.grid.dense() { // The gaps are those of the clock.
		laplace.advisory = dispersion > 1.2
		return []evidence{laplace}
	}
	return []evidence{lewis, laplace}
}

// dayToDay compares the spread between days, after the weekday, with that
// between the quarters of a day.
func (c *checker) dayToDay(l *level) (evidence, bool) {
	if c.grid.step > calendar.Day/8 {
		return evidence{}, false
	}
	n, day := c.days()
	series, weekdays := l.dayShaped, 1
	if series.Fold(n, day).Filled() >= 14 {
		weekday := c.phase(calendar.Week, 7)
		series = series.Explain(7, weekday)
		weekdays = series.Fold(7, weekday).Filled()
	}
	days := series.Fold(n, day)
	before := make([]float64, n)
	quarters := series.Explain(n, day).Fold(4*n, func(bin int) int {
		d := day(bin)
		share := (before[d] + series.Weight[bin]/2) / days.Weight[d]
		before[d] += series.Weight[bin]
		return 4*d + min(3, int(4*share))
	})
	betweenDF, withinDF := float64(days.Filled()-weekdays), float64(quarters.Filled()-days.Filled())
	if days.Filled() < fewestDays || withinDF < fewestDays || l.visits < 10*days.Filled() {
		return evidence{}, false
	}
	between, within := pearson(days)/betweenDF, max(pearson(quarters)/withinDF, 1e-3)
	cv := math.Sqrt(max(0, between-within) * float64(days.Filled()) / float64(l.visits))
	result := stattest.Result{Statistic: between / within, P: stattest.FTail(between/within, betweenDF, withinDF)}
	c.DayToDay = &DayToDay{Days: days.Filled(), Dispersion: between, CV: cv, PValue: result.P}
	return evidence{name: "Day-to-day overdispersion", n: days.Filled(), Result: result, size: cv, scale: dayScale,
		sought:      "busy and quiet days",
		found:       fmt.Sprintf("Whole days run %s above or below the usual", units.Percent(cv)),
		consequence: "allow for that in any forecast of a day's volume"}, true
}

// pearson is the chi-square statistic of counts against their weights.
func pearson(s timeseries.Series) float64 { return s.Scatter() / s.Level() }
