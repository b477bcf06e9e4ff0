package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// Bend is the number present at which the departure rate levels off, or 0 if it does not.
func (s States) Bend() (servers int) {
	best := s.departureFit(len(s.time), 0) + Significant*Significant
	for c := 1; c < s.Most(); c += 1 + c/100 {
		// Those who give up unrecorded keep the rate rising slowly.
		for _, slope := range []float64{0, 0.05, 0.1, 0.2, 0.35, 0.5} {
			if fit := s.departureFit(c, slope); fit > best {
				servers, best = c, fit
			}
		}
	}
	return servers
}

// departureFit is the log-likelihood of departures at a rate in proportion to
// min(n, c) + slope·(n − c)⁺.
func (s States) departureFit(c int, slope float64) float64 {
	count, exposure, fit := 0.0, 0.0, 0.0
	for n := 1; n < len(s.time); n++ {
		pace := float64(min(n, c)) + slope*float64(max(0, n-c))
		count += s.departures[n]
		exposure += pace * s.time[n]
		fit += s.departures[n] * math.Log(pace)
	}
	if count == 0 || exposure == 0 {
		return 0
	}
	return fit + count*math.Log(count/exposure)
}

// SplitShared is the trace with each response divided into wait and service, if
// all present share so many servers equally. Service is the work done on a visit.
func (l Log) SplitShared(servers int) *trace.Trace {
	split := *l.Trace
	split.Wait, split.Service = make([]float64, l.Len()), make([]float64, l.Len())
	for row := range split.Wait {
		split.Wait[row], split.Service[row] = l.ResponseAt(row), math.NaN()
	}
	work := 0.0
	l.sweep(func(e event, before state, elapsed float64) {
		work += elapsed * min(1, float64(servers)/float64(max(1, before.busy)))
		switch e.kind {
		case serviceBegins:
			split.Service[e.row] = work
		case serviceEnds:
			response, done := split.Wait[e.row], work-split.Service[e.row]
			if tick := l.DurationResolution; tick > 0 {
				done = math.Round(done/tick) * tick
			}
			if math.IsNaN(response) || response-done <= l.Tick/1000 {
				done = response
			}
			split.Service[e.row] = max(0, done)
			split.Wait[e.row] = response - split.Service[e.row]
		}
	})
	return &split
}

// BusiestLoad is the mean number in service over the busiest stretch that is
// long enough for the clock's tick not to matter.
func (l Log) BusiestLoad() float64 {
	step := max(5*l.Tick, min(100*l.MeanService, l.Span()/4), l.Span()/50_000, 1e-6)
	grid := NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], step)
	load := make([]float64, grid.Slots)
	for row, at := range l.Arrival {
		if l.reachedServer(row) {
			grid.cover(load, at+l.wait(row), at+l.wait(row)+l.service(row))
		}
	}
	return floats.Max(load)
}
