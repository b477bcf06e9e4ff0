package responses

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const (
	// stallRounds is the number of passes: stalls hide among the long responses that they cause.
	stallRounds = 3
	// A warm-up lies within the first warmUpShare of the requests, and its services
	// are longer than the rest by warmUpFactor and by warmUpErrors standard errors.
	warmUpShare  = 0.25
	warmUpFactor = 1.25
	warmUpErrors = 6.0
	// usualShare is the share of durations that are not extreme.
	usualShare = 0.99
)

// setAsideUnusual stops scoring the requests of the cool-down, the warm-up and the stalls.
func (r *Requests) setAsideUnusual(e *Explanation, o Options) {
	e.CoolingDown = r.setAsideCoolDown()
	m := r.roughMechanism(o)
	replay := r.Replay(m)
	e.WarmUp, e.WarmingUp = r.setAsideWarmUp(replay)
	if !o.Stalls {
		return
	}
	steady := slices.Clone(r.scored)
	for round := range stallRounds {
		e.Stalls = slices.DeleteFunc(r.stalls(m, replay), func(s Stall) bool { return s.End < r.arrival[0]+e.WarmUp })
		stalled := r.setAsideStalled(e.Stalls)
		e.Stalled += stalled
		if float64(e.Stalled) > mostStalled*float64(r.Len()) {
			r.scored, e.Stalls, e.Stalled = steady, nil, 0
			return
		}
		if stalled == 0 {
			return
		}
		if round == 0 {
			m = r.roughMechanism(o)
			replay = r.Replay(m)
		}
	}
}

// roughMechanism is the best of no limit, workers and shared cores.
func (r *Requests) roughMechanism(o Options) Mechanism {
	o.Latency, o.Slowdown = false, false
	return newSearch(r.excerpt(), o).fits()[0].Mechanism
}

// setAsideCoolDown drops the last moments, from which the slow requests may be
// missing because the test or the log was stopped before they ended.
func (r *Requests) setAsideCoolDown() (count int) {
	last := r.departure[r.byDeparture[r.Len()-1]]
	from := last - min(r.responseQuantile(usualShare), warmUpShare*r.span())
	for i := r.Len() - 1; i >= 0 && r.arrival[i] > from; i-- {
		if r.scored[i] {
			r.scored[i] = false
			count++
		}
	}
	return count
}

// setAsideWarmUp drops the first requests if their services were slow, as on
// cold caches. It cuts where the cumulative excess over the mean is most
// significant; extreme services are capped so that one cannot decide it.
func (r *Requests) setAsideWarmUp(p Replay) (seconds float64, count int) {
	works := r.sortedScored(p.Work)
	longest := quantile(works, usualShare)
	for k := range works {
		works[k] = min(works[k], longest)
	}
	mean, deviation := stat.MeanStdDev(works, nil)
	sum, seen, highest, until := 0.0, 0.0, warmUpErrors, 0
	for i := range int(warmUpShare * float64(r.Len())) {
		if !r.scored[i] {
			continue
		}
		sum, seen = sum+min(p.Work[i], longest), seen+1
		errors := (sum/seen - mean) / deviation * math.Sqrt(seen)
		if errors > highest && sum/seen > warmUpFactor*mean {
			highest, until, count = errors, i+1, int(seen)
		}
	}
	clear(r.scored[:until])
	return r.arrival[until] - r.arrival[0], count
}

// StallLengths takes from each gap between departures the part that comes before any stall.
func (r *Requests) StallLengths(stalls []Stall) []float64 {
	usualGap := min(r.span()/float64(r.Len()), r.responseQuantile(0.5)) / 2
	lengths := make([]float64, len(stalls))
	for k, stall := range stalls {
		gap := stall.End - stall.Start
		lengths[k] = max(gap-usualGap, gap/2)
	}
	return lengths
}
