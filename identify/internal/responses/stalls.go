package responses

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat"
)

// Stall is a time in which the whole process stood still.
type Stall struct{ Start, End float64 }

const (
	// stallOdds is added to the log of the number of requests: chance then makes
	// a gap as surprising as a stall in under one log in a hundred.
	stallOdds = 5.0
	// stallTicks is the shortest stall, in ticks of the clock.
	stallTicks = 10
	// overdue is the number of mean services that must have been worked off in a
	// gap before it is looked at. It only saves time.
	overdue = 3.0
)

// stalls are the gaps between departures that the requests in service should
// not all have outlasted. A worker limit never makes one: it lets requests go
// one by one. The surprise of a gap is −Σ log P(the work lasts to its end, given
// that it lasted to its start), to which one slow request adds at most log n.
func (r *Requests) stalls(m Mechanism, p Replay) []Stall {
	works := r.sortedScored(p.Work)
	count, mean := float64(len(works)), stat.Mean(works, nil)
	logLonger := func(work float64) float64 {
		return math.Log(max(1, count-float64(sort.SearchFloat64s(works, work))))
	}
	var (
		stalls  []Stall
		present []int
		arrived int
	)
	previous := math.Inf(-1)
	for _, leaver := range r.byDeparture {
		end := r.departure[leaver] - m.Latency
		for ; arrived < r.Len() && r.arrival[arrived] <= r.departure[leaver]; arrived++ {
			present = append(present, arrived)
		}
		start := max(previous, r.arrival[present[0]])
		speed := m.speed(len(present))
		atWork := len(present)
		if m.Workers > 0 {
			atWork = min(atWork, m.Workers)
		}
		if end-start > stallTicks*r.tick && (end-start)*speed*float64(atWork) > overdue*mean {
			surprise := 0.0
			for _, i := range present {
				if p.Start[i] < end {
					done := p.Work[i] - (r.departure[i]-m.Latency-end)*speed
					surprise += logLonger(done-(end-start)*speed) - logLonger(done)
				}
			}
			if surprise > math.Log(count)+stallOdds {
				stalls = append(stalls, Stall{start, end})
			}
		}
		at, _ := slices.BinarySearch(present, int(leaver))
		present, previous = slices.Delete(present, at, at+1), end
	}
	return stalls
}

// setAsideStalled stops scoring those who were present in a stall, and counts them.
func (r *Requests) setAsideStalled(stalls []Stall) (count int) {
	next := 0
	for i, at := range r.arrival {
		for next < len(stalls) && stalls[next].End <= at {
			next++
		}
		if r.scored[i] && next < len(stalls) && r.departure[i] >= stalls[next].End {
			r.scored[i] = false
			count++
		}
	}
	return count
}
