package evidence

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// Saturation is what response times alone show of the number of servers.
type Saturation struct {
	// Servers is the number present at which the departure rate levels off.
	Servers int
	// Above is the share of the time for which more than that were present.
	Above float64
	// InOrder is set when a first-come, first-served queue explains the departures.
	InOrder bool
	// Hidden is set when it does so only if some visits left before their turn.
	Hidden bool
	// Found is unset when departures keep pace with the number present.
	Found bool
}

// Saturation fits a departure rate of µ·min(n, c) with n present. Unless service
// is exponential that bend is only near c, so the queue is then replayed for
// each number around it: with the right one, the services that it implies are
// unrelated to the crowd that each visit met.
func (l Log) Saturation(states States) Saturation {
	s := Saturation{Servers: states.Bend()}
	if s.Servers == 0 || l.Len() < 100 {
		return Saturation{}
	}
	s.Found = true
	l.Tail(40_000).refineByReplay(&s)
	s.Above = floats.Sum(states.time[min(s.Servers+1, len(states.time)):]) / floats.Sum(states.time)
	return s
}

// SaturationAt takes the number of servers as known.
func (l Log) SaturationAt(servers int) Saturation {
	early := 0
	l.replay(servers, func(_ int, start, end float64) {
		if end < start-l.slack() {
			early++
		}
	})
	return Saturation{Servers: servers, InOrder: 20*early <= l.Len(), Found: true}
}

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

// replay calls visit with the instant at which each served row would have begun
// with c servers taking visits in order: when the c-th latest of the earlier
// departures happened.
func (l Log) replay(c int, visit func(row int, start, end float64)) {
	var latest eventHeap
	for row, start := range l.Arrival {
		if !l.reachedServer(row) {
			continue
		}
		end := l.departure(row)
		if len(latest) == c {
			start = max(start, latest[0].at)
		}
		visit(row, start, end)
		latest.push(event{at: end})
		if len(latest) > c {
			latest.pop()
		}
	}
}

// trial is a replay with one number of servers.
type trial struct {
	// early counts the visits that left before their turn.
	early float64
	// z is the dependence of service on the crowd met, in standard errors.
	z float64
}

func (l Log) refineByReplay(s *Saturation) {
	met := make([]int32, l.Len())
	l.sweep(func(e event, before state, _ float64) {
		if e.kind == arrives {
			met[e.row] = int32(before.present())
		}
	})
	trials := make(map[int]trial)
	try := func(c int) trial {
		t, done := trials[c]
		if !done {
			var m moments
			l.replay(c, func(row int, start, end float64) {
				if end < start-l.slack() {
					t.early++
				} else {
					m.add(float64(min(int(met[row]), 2*s.Servers)), end-start)
				}
			})
			t.z = m.z()
			trials[c] = t
		}
		return t
	}
	// Too many servers leave some waiting inside the services, so z grows with c.
	limit := max(Significant, 0.03*math.Sqrt(float64(l.Len())))
	top := 2*s.Servers + 2
	for stride := 1 + s.Servers/16; top > 0 && try(top).z > limit; {
		if top-stride < 1 || try(top-stride).z <= limit {
			stride = 1
		}
		top -= stride
	}
	chosen, cliff := 0, false
	for c := top; c >= max(1, top-20) && !cliff; c-- {
		t := try(c)
		// With too few servers, visits that were in service seem to leave before their turn.
		if c > 1 {
			drop, next := try(c-1).early-t.early, t.early-try(c+1).early
			cliff = drop > 3*next+Significant*math.Sqrt(next+4) && math.Abs(t.z) <= limit
		}
		if cliff || math.Abs(t.z) <= limit && (chosen == 0 || math.Abs(t.z) < math.Abs(try(chosen).z)) {
			chosen = c
		}
	}
	if chosen == 0 {
		return
	}
	switch early := try(chosen).early / float64(l.Len()); {
	case early <= 0.01:
		s.Servers, s.InOrder = chosen, true
	case cliff && early <= 0.3 && !l.Class.Present() && l.Count(trace.Abandoned)+l.Count(trace.Timeout) == 0:
		s.Servers, s.InOrder, s.Hidden = chosen, true, true
	}
}

// SplitResponses is the trace with each response divided into wait and service.
// Out of order, service is the work done on a visit if all present share the
// servers equally, which gives the right mean under any discipline.
func (l Log) SplitResponses(s Saturation) *trace.Trace {
	split := *l.Trace
	split.Wait, split.Service = make([]float64, l.Len()), make([]float64, l.Len())
	for row := range split.Wait {
		split.Wait[row], split.Service[row] = l.ResponseAt(row), math.NaN()
	}
	divide := func(row int, service float64) {
		if response := split.Wait[row]; !math.IsNaN(response) {
			if tick := l.DurationResolution; tick > 0 {
				service = math.Round(service/tick) * tick
			}
			split.Service[row] = max(0, service)
			if response-service <= l.Tick/1000 {
				split.Service[row] = response
			}
			split.Wait[row] = response - split.Service[row]
		}
	}
	switch {
	case !s.Found:
		for row := range l.Len() {
			if l.reachedServer(row) {
				divide(row, math.Inf(1))
			}
		}
	case s.InOrder:
		if s.Hidden {
			split.Outcome = grown(slices.Clone(l.Outcome), l.Len()-1)
		}
		l.replay(s.Servers, func(row int, start, end float64) {
			if s.Hidden && end < start-l.slack() {
				split.Outcome[row] = trace.Abandoned
			} else {
				divide(row, end-start)
			}
		})
	default:
		work := 0.0
		l.sweep(func(e event, before state, elapsed float64) {
			work += elapsed * min(1, float64(s.Servers)/float64(max(1, before.busy)))
			switch e.kind {
			case serviceBegins:
				split.Service[e.row] = work
			case serviceEnds:
				done := work - split.Service[e.row]
				split.Service[e.row] = math.NaN()
				divide(int(e.row), done)
			}
		})
	}
	return &split
}

// BusiestLoad is the mean number in service over the busiest stretch that is
// long enough for the clock's tick not to matter.
func (l Log) BusiestLoad() float64 {
	grid := NewGrid(l.Arrival[0], l.Arrival[l.Len()-1], max(5*l.Tick, min(100*l.MeanService, l.Span()/4), l.Span()/50_000, 1e-6))
	load := make([]float64, grid.Slots)
	for row, at := range l.Arrival {
		if l.reachedServer(row) {
			grid.cover(load, at+l.wait(row), at+l.wait(row)+l.service(row))
		}
	}
	return floats.Max(load)
}
