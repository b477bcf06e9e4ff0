package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

const (
	// serviceHalfLife is the memory, in days, of the level of service times.
	serviceHalfLife = 14
	// priorServices is the evidence that "no different from the rest" is worth.
	// Services vary by about their mean, and hours and weekdays by about 7% of it.
	priorServices = 200
	// oddService is the factor by which a day's mean is let differ from the median day's.
	oddService = 1.5
)

// serviceTimes is the mean service time as a recent level times a factor for the
// weekday and another for the time of day.
type serviceTimes struct {
	level   float64
	weekday [weekdays]float64
	slot    []float64
}

func (t serviceTimes) mean(d date, s int) float64 {
	if t.level == 0 {
		return 0
	}
	return t.level * t.weekday[d.weekday()] * t.slot[s]
}

func fitServiceTimes(g grid) serviceTimes {
	var means []float64
	for _, d := range g.days[max(0, len(g.days)-likeDays*weekdays):] {
		if services := floats.Sum(d.services); services > 0 {
			means = append(means, floats.Sum(d.work)/services)
		}
	}
	usual := median(means)
	if usual == 0 {
		return serviceTimes{}
	}
	var weekdayWork, weekdayServices [weekdays]float64
	slotWork, slotServices := make([]float64, g.slots()), make([]float64, g.slots())
	recentWork, recentServices := 0.0, 0.0
	for _, d := range g.days {
		services, work, age := floats.Sum(d.services), floats.Sum(d.work), float64(g.last()-d.date)
		if work == 0 {
			continue
		}
		// The mean of a few services strays further by chance.
		odd := oddService + 3/math.Sqrt(services)
		kept := services * max(usual/odd, min(usual*odd, work/services))
		recentWork += decay(age, serviceHalfLife) * kept
		recentServices += decay(age, serviceHalfLife) * services
		weight := decay(age, longHalfLife)
		weekdayWork[d.date.weekday()] += weight * kept
		weekdayServices[d.date.weekday()] += weight * services
		floats.AddScaled(slotWork, weight*services/work, d.work)
		floats.AddScaled(slotServices, weight, d.services)
	}
	t := serviceTimes{level: recentWork / recentServices, slot: make([]float64, g.slots())}
	overall := floats.Sum(weekdayWork[:]) / floats.Sum(weekdayServices[:])
	for w := range t.weekday {
		t.weekday[w] = (weekdayWork[w]/overall + priorServices) / (weekdayServices[w] + priorServices)
	}
	reach := g.slotsIn(outlineReach)
	slotWork, slotServices = smoothed(slotWork, reach), smoothed(slotServices, reach)
	prior := priorServices / float64(reach+1)
	for s := range t.slot {
		t.slot[s] = (slotWork[s] + prior) / (slotServices[s] + prior)
	}
	return t
}

// usualRedialShare is the share of redials among the attempts of the median day
// of late, by volume, so that a bad week does not count.
func usualRedialShare(g grid) float64 {
	days := g.days[max(0, len(g.days)-longHalfLife):]
	total := 0.0
	for _, d := range days {
		total += floats.Sum(d.counts)
	}
	var shares []float64
	for _, d := range days {
		if first := floats.Sum(d.counts); first > total/float64(2*len(days)) {
			shares = append(shares, d.redials/(first+d.redials))
		}
	}
	return median(shares)
}
