package forecast

import (
	"time"

	"gonum.org/v1/gonum/floats"
)

// likeDays is the number of like weekdays that planners average.
const likeDays = 4

// byFourWeeks is the planners' yardstick: the mean of each slot over the last
// four like weekdays on which anything came.
func byFourWeeks(c *cleaned, raw grid, ahead int) []outlook {
	outlooks := make([]outlook, ahead+1)
	for h := range outlooks {
		d := c.last() + date(h)
		outlooks[h].counts = make([]float64, c.slots())
		if c.calendar.closed(d) || c.off[d.weekday()] {
			continue
		}
		outlooks[h].counts, _ = raw.meanOfLatest(likeDays, func(past day) bool {
			return past.date.weekday() == d.weekday() && floats.Sum(past.counts) > 0
		})
	}
	return outlooks
}

// byLikeDays is the same mean without outages, spikes and events. A slot that no
// like day shows is taken from the other working days, or weekend days. The rest
// of the last day follows what has been seen of it.
func byLikeDays(c *cleaned, ahead int) []outlook {
	outlooks := make([]outlook, ahead+1)
	for h := range outlooks {
		d := c.last() + date(h)
		out := &outlooks[h]
		out.counts = make([]float64, c.slots())
		if c.calendar.closed(d) || c.off[d.weekday()] {
			continue
		}
		usable := func(past day) bool { return past.date != d && !c.calendar.special(past.date) }
		counts, watched := c.meanOfLatest(likeDays, func(past day) bool {
			return usable(past) && past.date.weekday() == d.weekday()
		})
		others, _ := c.meanOfLatest(weekdays, func(past day) bool {
			return usable(past) && isWeekend(past.date.weekday()) == isWeekend(d.weekday())
		})
		for s := range counts {
			if watched[s] < leastExposure {
				counts[s] = others[s]
			}
		}
		// A mean of n days has 1/n of their variance, and other weekdays count as half a day.
		out.counts, out.variance = counts, square(usualScatter)*(1+1/max(0.5, floats.Max(watched)))
		if c.calendar.special(d) {
			out.variance += square(eventPrior)
		}
	}
	outlooks[0].follow(c.days[len(c.days)-1])
	return outlooks
}

// leastExposure is the part of a slot that must have been watched to tell its rate.
const leastExposure = 0.5

func isWeekend(w time.Weekday) bool { return w == time.Saturday || w == time.Sunday }

// meanOfLatest is each slot's mean over the latest n chosen days on which it was
// watched, and the exposure behind it.
func (g grid) meanOfLatest(n int, chosen func(day) bool) (means, watched []float64) {
	means, watched = make([]float64, g.slots()), make([]float64, g.slots())
	for i := len(g.days) - 1; i >= 0 && floats.Min(watched) < float64(n); i-- {
		d := g.days[i]
		if !chosen(d) {
			continue
		}
		for s, exposure := range d.exposure {
			if watched[s] <= float64(n)-leastExposure {
				means[s] += d.counts[s]
				watched[s] += exposure
			}
		}
	}
	for s := range means {
		means[s] /= max(watched[s], leastExposure)
	}
	return means, watched
}

// follow moves the outlook of a day towards what has come so far.
func (o *outlook) follow(d day) {
	expected := floats.Dot(o.counts, d.exposure)
	seen := ratio(expected, floats.Sum(o.counts))
	if seen < leastSeen {
		return
	}
	noise := 1/expected + square(partScatter*usualScatter)*max(0, 1/seen-1)
	gain := o.variance / (o.variance + noise)
	floats.Scale(1+gain*(floats.Sum(d.counts)/expected-1), o.counts)
	o.variance *= 1 - gain
}
