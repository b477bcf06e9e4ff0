package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/queuefit/queuefit/internal/erlang"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// offeredWait is the law of the wait that an infinitely patient customer would
// have, while all servers are busy and finish at the total rate drain.
//
// With exponential service and any patience, the density of l waiting together
// with an offered wait x is p_c·drain·exp(-drain·x)·λ_0···λ_(l-1)·H(x)^l/l!
// (Baccelli and Hebuterne; Brandt and Brandt for rates that depend on l).
// Everything is computed relative to its peak, so no size overflows.
type offeredWait struct {
	line     *line
	deadline deadline
	drain    float64
	// logScale is the logarithm of the unit of the integrals, relative to p_c.
	logScale  float64
	integrals *numeric.Integral
}

// The functions that offeredWait integrates.
const (
	ofTime = iota
	ofJoined
	ofBalked
	ofBlocked
	ofServed
	ofAbandoned
	ofTimedOut
	ofWait
	ofServedWait
	integrands
)

// negligibleLog is how far below its peak, in logarithms, a density is left out.
const negligibleLog = 50

func newOfferedWait(m model.Model, drain float64, b *markov.Budget) *offeredWait {
	l := newLine(m, b)
	step := 1 / (drain + l.attempts(0))
	o := &offeredWait{line: l, deadline: newDeadline(m, step), drain: drain}
	breaks := o.locate(step)
	// Rounding in the exponent limits how well the density can be resolved.
	tolerance := 1e-11 + 2e-15*(drain*breaks[len(breaks)-1]+math.Abs(o.logScale))*math.Log(2+drain*breaks[len(breaks)-1])
	o.integrals = numeric.Integrate(func(x float64, values []float64) {
		h := o.deadline.meanWait(x)
		s := l.sums(h, o.shift(x))
		served, abandoned, timedOut := o.deadline.fate(x)
		values[ofTime], values[ofJoined], values[ofBalked], values[ofBlocked] = s.time, s.joined, s.balked, s.blocked
		values[ofServed], values[ofAbandoned], values[ofTimedOut] = s.joined*served, s.joined*abandoned, s.joined*timedOut
		values[ofWait], values[ofServedWait] = s.joined*h, s.joined*served*x
	}, integrands, breaks, tolerance)
	return o
}

func (o *offeredWait) shift(x float64) float64 { return math.Log(o.drain) - o.drain*x - o.logScale }

// locate sets logScale and returns breaks that cover the density: around the
// one peak of the line's tail, and over the Erlang-like terms before it.
func (o *offeredWait) locate(step float64) []float64 {
	logDensity := func(x float64) float64 { return o.line.logTail(o.deadline.meanWait(x)) - o.drain*x }
	peak := numeric.Peak(logDensity, step)
	o.logScale = logDensity(peak)
	breaks := []float64{peak}
	for _, direction := range []float64{-1, 1} {
		for distance := step; distance < 1e300; distance *= 2 {
			x := max(0, peak+direction*distance)
			drop := o.logScale - logDensity(x)
			if drop > 1 || x == 0 {
				breaks = append(breaks, x)
			}
			if x == 0 || !(drop < negligibleLog) {
				break
			}
		}
	}
	if head := o.line.logJoins[:len(o.line.logJoins)-1]; len(head) > 0 {
		for root := 0.0; root < math.Sqrt(float64(len(head)))+9; root++ {
			x := root * root / o.drain
			breaks = append(breaks, x)
			h := o.deadline.meanWait(x)
			for k := 0; k < len(head); k += 1 + int(root) {
				o.logScale = max(o.logScale, head[k]+numeric.LogPower(h, k)-o.drain*x)
			}
		}
	}
	from, to := slices.Min(breaks), slices.Max(breaks)
	for _, x := range o.deadline.landmarks {
		if x > from && x < to {
			breaks = append(breaks, x)
		}
	}
	slices.Sort(breaks)
	return breaks
}

// flows are those of the attempts that find all servers busy, with the
// integrals in the given unit, and of those served at once at the rate atOnce.
func (o *offeredWait) flows(unit, atOnce float64) flows {
	total := func(k int) float64 { return unit * max(0, o.integrals.Total(k)) }
	f := flows{
		blocked: total(ofBlocked), balked: total(ofBalked), queued: total(ofJoined),
		abandoned: total(ofAbandoned), timedOut: total(ofTimedOut), served: atOnce + total(ofServed),
		waiting: total(ofWait), servedWait: total(ofServedWait),
	}
	f.admitted = atOnce + f.queued
	f.waits = &waits{
		longer: func(t float64) float64 {
			return o.deadline.stays(t) * (total(ofJoined) - unit*o.integrals.To(ofJoined, t))
		},
		servedWithin: func(t float64) float64 { return atOnce + unit*o.integrals.To(ofServed, t) },
	}
	return f
}

// lengths visits the probabilities of 0, 1, 2, ... waiting, in pieces and in
// the unit of the integrals. It reports false if the line is too long to list.
func (o *offeredWait) lengths(visit func(waiting int, p float64)) bool {
	likeliest := func(x float64) float64 {
		_, mode, _ := o.line.tail(o.deadline.meanWait(x))
		return float64(mode)
	}
	edges := o.integrals.Edges()
	if likeliest(edges[len(edges)-1]) > maxStates {
		return false
	}
	var nodes, weights [16]float64
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	for i := 1; i < len(edges); i++ {
		// One length's term is a bump about √length wide.
		pieces := 1 + math.Ceil(math.Sqrt(likeliest(edges[i]))-math.Sqrt(likeliest(edges[i-1])))
		width := (edges[i] - edges[i-1]) / pieces
		for piece := range int(pieces) {
			for j, node := range nodes {
				x := edges[i-1] + width*(float64(piece)+node)
				o.line.terms(o.deadline.meanWait(x), o.shift(x)+math.Log(width*weights[j]), visit)
			}
		}
	}
	return !o.line.spent
}

// freeStates are the states n = c-1, c-2, ... in which a server is free.
type freeStates struct {
	servers, load, population float64
}

func (s freeStates) sources(n float64) float64 {
	if s.population == 0 {
		return 1
	}
	return s.population - n
}

// terms returns the logarithm of the largest weight relative to p_c, and a walk
// over the weights relative to that.
func (s freeStates) terms() (logPeak float64, walk func(visit func(n, weight float64))) {
	if s.servers != math.Trunc(s.servers) {
		// Only their sum is known, from the share B of the time without a queue in which none is free.
		const leastBlocking = 1e-300
		blocking := max(erlang.B(s.servers, s.load), leastBlocking)
		return math.Log1p(-blocking) - math.Log(blocking), func(visit func(n, weight float64)) { visit(0, 1) }
	}
	likeliest := s.load
	if s.population > 0 {
		likeliest *= (s.population + 1) / (1 + s.load)
	}
	mode := max(0, math.Floor(min(likeliest, s.servers-1)))
	logPeak = (mode-s.servers)*math.Log(s.load) + numeric.LogFactorial(s.servers) - numeric.LogFactorial(mode)
	if s.population > 0 {
		logPeak += numeric.LogFactorial(s.population-s.servers) - numeric.LogFactorial(s.population-mode)
	}
	return logPeak, func(visit func(n, weight float64)) {
		numeric.Walk(0, int(s.servers)-1, int(mode), 1, func(k int) float64 {
			return s.load * s.sources(float64(k)) / float64(k+1)
		}, func(k int, weight float64) { visit(float64(k), weight) })
	}
}

// unreachedRoom is the share blocked below which a room counts as never full.
const unreachedRoom = 1e-12

// solveOffered solves M/M/c/K/N+G with balking and a time-out.
//
// A part-time server, whether serving or away, next takes a customer after an
// exponential time of rate fμ, so the queue drains at cμ as with whole servers.
// Which of the two it is matters only to a finite source or a room that fills,
// and those are left to the chain.
func solveOffered(p problem) (result, error) {
	m := p.model
	partTime := m.Servers != math.Trunc(m.Servers)
	if !isExponential(m.Service) || partTime && m.Population > 0 || hasManyPhases(m.Patience.Distribution) {
		return result{}, errNotCovered
	}
	service := m.Service.Mean()
	o := newOfferedWait(m, m.Servers/service, p.budget)
	if o.line.spent {
		return result{}, markov.ErrTooLarge
	}
	free := freeStates{m.Servers, m.Arrivals.Rate * service, float64(m.Population)}
	logFree, walkFree := free.terms()
	freeTime, freeSources := 0.0, 0.0
	walkFree(func(n, weight float64) {
		freeTime, freeSources = freeTime+weight, freeSources+weight*free.sources(n)
	})
	top := max(logFree, o.logScale)
	freeUnit, busyUnit := math.Exp(logFree-top), math.Exp(o.logScale-top)
	total := freeUnit*freeTime + busyUnit*o.integrals.Total(ofTime)
	freeUnit, busyUnit = freeUnit/total, busyUnit/total

	r := result{flows: o.flows(busyUnit, freeUnit*freeSources*m.Arrivals.Rate)}
	r.setService(service)
	if partTime && !m.HasNoWaitingRoom() && r.blocked > unreachedRoom*r.queued {
		return result{}, errNotCovered
	}
	if !p.distributions || partTime {
		return r, nil
	}
	listed := o.lengths(func(waiting int, weight float64) {
		r.states.addUnlessTiny(int(m.Servers)+waiting, weight*busyUnit)
	})
	walkFree(func(n, weight float64) { r.states.addUnlessTiny(int(n), weight*freeUnit) })
	if !listed {
		r.states = tally{}
	}
	return r, nil
}

// solveUnlimited solves G/G/∞, whose means follow from Little's law. With
// Poisson arrivals the number present is Poisson too.
func solveUnlimited(p problem) (result, error) {
	m := p.model
	if !m.UnlimitedServers {
		return result{}, errNotCovered
	}
	rate := m.Arrivals.MeanRate()
	r := result{flows: flows{admitted: rate, served: rate, waits: exponentialWaits(rate, 0, 1)}}
	r.setService(m.Service.Mean())
	if p.distributions && m.Arrivals.Rate > 0 && m.Arrivals.BatchSizes == nil && r.inService < 1e9 {
		numeric.Poisson(r.inService, r.states.add)
	}
	return r, nil
}
