package gof

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/trace"
)

// tail is what a 95% interval leaves on each side.
const tail = 0.025

// classical gives λ from the count in open time, µ from the sum of service
// times, for which 2µ·sum is chi-square, and ρ from their ratio, which is F.
func (c *checker) classical() *Classical {
	var arrivals, served, work float64
	for _, span := range c.cal.Open {
		for row, hi := span.Rows(c.log.Arrival); row < hi; row++ {
			arrivals++
			if service, ok := c.serviceAt(row); ok {
				served, work = served+1, work+service
			}
		}
	}
	if arrivals < 2 || c.log.Arrival[0] == c.log.Arrival[c.log.Len()-1] {
		return nil
	}
	rate := poissonRate(arrivals, c.OpenTime)
	classical := &Classical{ArrivalRate: &rate, States: c.states()}
	if work > 0 {
		classical.ServiceRate = &Estimate{served / work, gammaQuantile(served, tail) / work, gammaQuantile(served, 1-tail) / work}
		load := rate.Value * work / served
		classical.Load = &Estimate{load, load * fQuantile(tail, arrivals, served), load * fQuantile(1-tail, arrivals, served)}
	}
	return classical
}

// poissonRate is Garwood's exact interval for a count in a given time.
func poissonRate(count, time float64) Estimate {
	e := Estimate{Value: count / time, High: gammaQuantile(count+1, 1-tail) / time}
	if count > 0 {
		e.Low = gammaQuantile(count, tail) / time
	}
	return e
}

// gammaQuantile is half the quantile of chi-square on 2·shape degrees of freedom.
func gammaQuantile(shape, p float64) float64 { return mathext.GammaIncRegInv(shape, p) }

// fQuantile is the quantile of F on 2a and 2b degrees of freedom.
func fQuantile(p, a, b float64) float64 {
	x := mathext.InvRegIncBeta(a, b, p)
	return b * x / (a * (1 - x))
}

// census follows the number present through open time.
type census struct {
	states  []State
	leaving timers.Heap
	now     float64
}

// mostPresent bounds the states that are followed; higher ones share the last.
const mostPresent = 1 << 16

func (s *census) state() *State {
	present := min(len(s.leaving), mostPresent)
	for len(s.states) <= present {
		s.states = append(s.states, State{Present: len(s.states)})
	}
	return &s.states[present]
}

// advance moves to a time, counting the departures on the way.
func (s *census) advance(to float64) {
	for len(s.leaving) > 0 && s.leaving[0].At <= to {
		state := s.state()
		state.Time += max(0, s.leaving[0].At-s.now)
		state.Deaths++
		s.now = max(s.now, s.leaving[0].At)
		s.leaving.Pop()
	}
	s.state().Time += max(0, to-s.now)
	s.now = max(s.now, to)
}

// states gives the birth and death rates of the most visited states: the
// arrivals admitted, and the departures of any kind, over the time in each.
func (c *checker) states() []State {
	if c.log.Wait == nil && c.log.Response == nil || c.grid.dense() {
		return nil
	}
	var s census
	var times []float64
	unknown := 0
	for _, span := range c.cal.Open {
		for len(s.leaving) > 0 && s.leaving[0].At < span.Start {
			s.leaving.Pop()
		}
		s.now = span.Start
		for lo, hi := span.Rows(c.log.Arrival); lo < hi; lo += len(times) {
			times = append(times[:0], c.log.Arrival[lo:min(hi, lo+blockRows)]...)
			c.unround(times, c.grid.tick)
			for i, at := range times {
				outcome, stay := c.log.OutcomeAt(lo+i), c.log.ResponseAt(lo+i)
				if outcome == trace.Open {
					stay = math.Inf(1)
				}
				if math.IsNaN(stay) {
					unknown++
				} else if outcome.Admitted() {
					s.advance(at)
					s.state().Births++
					s.leaving.Push(timers.Entry{At: at + stay})
				}
			}
		}
		s.advance(span.End)
	}
	if unknown > c.log.Len()/10 {
		return nil
	}
	states := s.states[:min(len(s.states), mostPresent)]
	for len(states) > mostListed {
		if states[0].Time < states[len(states)-1].Time {
			states = states[1:]
		} else {
			states = states[:len(states)-1]
		}
	}
	states = slices.DeleteFunc(slices.Clone(states), func(state State) bool { return state.Time == 0 })
	for i, state := range states {
		states[i].BirthRate = poissonRate(float64(state.Births), state.Time)
		if state.Present > 0 {
			states[i].DeathRate = poissonRate(float64(state.Deaths), state.Time)
		}
	}
	return states
}
