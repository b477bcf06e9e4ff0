package evidence

import (
	"math"

	"github.com/queuefit/queuefit/trace"
)

// Routing is how the legs that share a visit id follow one another. Its lists
// are by station.
type Routing struct {
	// Entered counts the journeys that began at a station, and Served its legs that were served.
	Entered, Served []float64
	// Moved[i][j] counts the served legs at i that were followed by one at j.
	Moved [][]float64
	// Overflowed counts the failed legs that were followed by another.
	Overflowed int
	// Journeys counts them all, and Linked those with more than one leg.
	Journeys, Linked int
	// Closed is set when the same few go round from the log's start to its end.
	Closed bool
	// Duration is the mean time from the first arrival of a journey that was let
	// in to its last departure, and DurationP90 its 90th percentile. In a closed
	// network they are for a round from the first station.
	Duration    Interval
	DurationP90 float64
	// Between is the mean time from the end of one leg to the start of the next.
	Between float64
}

// Routing follows every journey. station maps a queue id to its station, or to
// -1 to pass over its legs. A row without a visit id is a journey of one leg.
func (l Log) Routing(station []int, stations int) Routing {
	r := Routing{Entered: make([]float64, stations), Served: make([]float64, stations), Moved: make([][]float64, stations)}
	for i := range r.Moved {
		r.Moved[i] = make([]float64, stations)
	}
	// Rows are kept plus one, so that zero means none.
	type journey struct{ first, last uint32 }
	journeys := make([]journey, len(l.Visit.Names))
	var between running
	var durations, rounds []float64
	finish := func(first, last int) {
		if l.OutcomeAt(first).Admitted() && l.OutcomeAt(last) != trace.Open {
			durations = append(durations, l.departure(last)-l.Arrival[first])
		}
	}
	roundBegan := map[uint32]float64{}
	for row, id := range l.Visit.IDs {
		at := station[l.Queue.IDs[row]]
		if at < 0 {
			continue
		}
		if l.OutcomeAt(row) == trace.Served {
			r.Served[at]++
		}
		if at == 0 && len(journeys) <= l.Len()/fewestRounds+1 {
			if began, seen := roundBegan[id]; seen {
				rounds = append(rounds, l.Arrival[row]-began)
			}
			roundBegan[id] = l.Arrival[row]
		}
		j := &journeys[id]
		if id == 0 || j.first == 0 {
			r.Entered[at]++
			r.Journeys++
			*j = (journey{uint32(row + 1), uint32(row + 1)})
			if id == 0 {
				finish(row, row)
			}
			continue
		}
		previous := int(j.last - 1)
		if j.last == j.first {
			r.Linked++
		}
		j.last = uint32(row + 1)
		between.add(max(0, l.Arrival[row]-l.departure(previous)))
		if l.OutcomeAt(previous) == trace.Served {
			r.Moved[station[l.Queue.IDs[previous]]][at]++
		} else {
			r.Overflowed++
		}
	}
	throughout := 0
	for _, j := range journeys[min(1, len(journeys)):] {
		if j.first > 0 {
			finish(int(j.first-1), int(j.last-1))
			if l.Arrival[j.last-1]-l.Arrival[j.first-1] > 0.8*l.Span() {
				throughout++
			}
		}
	}
	r.Closed = len(rounds) > 0 && 10*throughout >= 9*r.Journeys
	if r.Closed {
		durations = rounds
	}
	r.Between = between.mean()
	if sorted := spread(durations, nil); len(sorted) > 0 {
		r.Duration, r.DurationP90 = batchMean(durations), quantile(sorted, 0.9)
	}
	return r
}

// fewestRounds is the legs that each member of a closed network must have.
const fewestRounds = 10

// batchMean is the mean of a series whose neighbours are alike. Its interval
// treats 20 equal runs as independent.
func batchMean(series []float64) Interval {
	const batches, student = 20, 2.093
	var means running
	size := max(1, len(series)/batches)
	for lo := 0; lo+size <= len(series); lo += size {
		means.add(Mean(series[lo : lo+size]))
	}
	return Around(Mean(series), student/z95*math.Sqrt(means.variance()/max(1, means.n-1)))
}
