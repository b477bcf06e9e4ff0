package gof

import (
	"math"

	"github.com/queuefit/queuefit/trace"
)

// longestWithin, a quarter of a day, is the longest interval that shows the course of a day.
const longestWithin = 6 * 3600

// checkTotals tests what interval totals can show: whether the arrival rate is steady.
func checkTotals(t *trace.Trace, options Options) Assessment {
	arrivals, share := t.SpreadArrivals(options.Seed)
	c := newChecker(arrivals, options)
	c.share = share
	c.listClosures()
	switch lack := c.arrivalsLack(); {
	case lack != "":
		c.withhold(lack, StationaryArrivals)
	case t.Intervals.Step() > longestWithin:
		c.withhold("The totals are for whole days or longer, so they do not show how the rate changes within one.", StationaryArrivals)
	default:
		c.checkStationaryArrivals()
	}
	c.withhold("Totals do not show the single arrivals; a log with a row for each would.", PoissonArrivals, IndependentArrivals)
	c.withhold("Totals do not show the single services; a log with a row for each would.",
		StationaryService, IndependentService, ServiceIndependentOfArrivals)
	if c.Verdicts[StationaryArrivals] == Fail {
		c.ArrivalKinds = []ArrivalKind{TimeVarying}
		c.Interval = max(c.Interval, t.Intervals.Step())
	}
	for i := range c.Periods {
		p := &c.Periods[i]
		p.Arrivals, p.Rate = int(math.Round(float64(p.Arrivals)/share)), p.Rate/share
	}
	return c.Assessment
}
