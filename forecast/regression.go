package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// outlook is a method's forecast of one day.
type outlook struct {
	// counts has the expected count of each slot.
	counts []float64
	// variance is that of the logarithm of the day's volume, beyond chance.
	variance float64
}

const (
	// partScatter is the standard deviation, beyond chance, of the volume in half of
	// a day given that in the whole of it, as a share of that from day to day.
	partScatter = 0.5
	// leastSeen is the share of a day's volume that must have been watched to tell its level.
	leastSeen = 0.02
	// usualScatter is the standard deviation of a day's volume where the history cannot show it.
	usualScatter = 0.12
)

// byRegression forecasts the grid's last day, given what has been seen of it,
// and the days after it. It averages the variants, each weighted by the
// likelihood of its past forecasts.
func byRegression(c *cleaned, ahead int) []outlook {
	shapes, lasting := fitShapes(c)
	r := newRegressors(c)
	baselines, scatter := weekdayVolumes(c, shapes)
	shapeOf := func(d date) []float64 {
		if c.calendar.special(d) {
			return c.eventShape(d, shapes)
		}
		kept := decay(float64(max(0, d-c.last()-1)), outlineHalfLife)
		return mixed([][]float64{shapes[d.weekday()], lasting[d.weekday()]}, []float64{kept, 1 - kept})
	}
	days := make([]observation, len(c.days)+ahead)
	for i := range days {
		o := &days[i]
		o.date = c.first() + date(i)
		o.terms, o.unusual = r.row(o.date)
		if i >= len(c.days) {
			continue
		}
		// The weekday's shape will do for an event's day, if all of that was watched.
		seen := floats.Dot(shapes[o.date.weekday()], c.days[i].exposure)
		if i == len(c.days)-1 {
			seen = floats.Dot(shapeOf(o.date), c.days[i].exposure)
		}
		if seen >= leastSeen {
			o.count, o.baseline = floats.Sum(c.days[i].counts), seen*baselines[o.date.weekday()]
			o.partial = square(partScatter) * scatter * max(0, 1/seen-1)
		}
	}

	past, future := days[:len(c.days)], days[len(c.days)-1:]
	filters := runFilters(r, scatter, past)
	outlooks := make([]outlook, len(future))
	for h, o := range future {
		mean, meanSquare, weights := 0.0, 0.0, weigh(filters, h)
		for k, f := range filters {
			if h > 0 {
				f.advance(o)
			}
			m, variance := f.predict(o.terms)
			mean += weights[k] * m
			meanSquare += weights[k] * (m*m + variance)
		}
		out := outlook{counts: make([]float64, c.slots()), variance: min(meanSquare-mean*mean, square(eventPrior*2))}
		if !c.calendar.closed(o.date) && !c.off[o.date.weekday()] {
			floats.AddScaled(out.counts, baselines[o.date.weekday()]*math.Exp(mean), shapeOf(o.date))
		}
		outlooks[h] = out
	}
	return outlooks
}

// runFilters takes every variant through the past.
func runFilters(r regressors, scatter float64, past []observation) (filters []*filter) {
	for _, v := range variants(r.size > r.firstSeasonal) {
		f := newFilter(v, r, scatter)
		for i, o := range past {
			f.advance(o)
			if o.baseline > 0 {
				f.update(o)
			}
			if i+farAhead < len(past) {
				f.scoreFar(past[i+farAhead])
			}
		}
		filters = append(filters, f)
	}
	return filters
}

// weekdayVolumes gives each weekday's usual volume, and a first estimate of the
// variance of a day's logarithm beyond chance, from the steps between days.
func weekdayVolumes(c *cleaned, shapes [weekdays][]float64) (baselines [weekdays]float64, scatter float64) {
	var seen [weekdays]float64
	volumes := make([]float64, len(c.days))
	for i, d := range c.days {
		w := d.date.weekday()
		count, share := floats.Sum(d.counts), floats.Dot(shapes[w], d.exposure)
		baselines[w] += count
		seen[w] += share
		if share > shutShare {
			volumes[i] = count / share
		}
	}
	for w := range baselines {
		baselines[w] = ratio(baselines[w], seen[w])
	}
	// Two successive days' changes on the week before differ by four days' noise.
	var steps, chances []float64
	previous := math.NaN()
	for i := weekdays; i < len(volumes); i++ {
		if volumes[i] == 0 || volumes[i-weekdays] == 0 {
			continue
		}
		change := math.Log(volumes[i] / volumes[i-weekdays])
		if !math.IsNaN(previous) {
			steps, chances = append(steps, math.Abs(change-previous)/2), append(chances, 1/volumes[i])
		}
		previous = change
	}
	if len(steps) < weekdays/2 {
		return baselines, square(usualScatter)
	}
	total := square(sigmasPerMedian * median(steps))
	// Chance may seem to explain it all, but a filter that starts without noise cannot learn any.
	return baselines, max(total-median(chances), total/4)
}
