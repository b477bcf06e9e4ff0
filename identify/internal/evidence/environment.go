package evidence

import (
	"math"

	"github.com/queuefit/queuefit/internal/stattest"
	"github.com/queuefit/queuefit/trace"
)

// Environment is the evidence that rates switch between two hidden states.
type Environment struct {
	// Leaving is the rate out of each state.
	Leaving [2]float64
	// Arrivals and Speeds are factors by state, whose time averages are 1.
	// One that does not change is 1 in both.
	Arrivals, Speeds [2]float64
	// Rate is the mean arrival rate, per idle source if the source is finite.
	Rate float64
	// Work has the services at speed 1, over the part of the log that was fitted.
	Work *trace.Trace
	// Switches is the estimated number of changes of state.
	Switches float64
	// Correlation is that of the ranks of successive services.
	Correlation float64
	Found       bool
}

// step is the time up to an event, with what could have happened in it.
type step struct {
	// idle and busy are the integrals of the idle sources, or of 1, and of the number in service.
	elapsed, idle, busy float64
	kind                eventKind
	row                 uint32
}

// hiddenRates are by state: of leaving it, of arrival, and of a service ending.
type hiddenRates struct{ leaving, arrival, ending [2]float64 }

// Environment fits a two-state hidden Markov chain to the arrivals and the ends
// of service by EM, if successive services are alike or, for a finite source,
// successive gaps are. An endless source whose rate alone switches is a Markovian
// arrival process, and is not looked for here. A population of 0 is endless.
func (l Log) Environment(population int) Environment {
	l = l.Tail(30_000)
	if l.Len() < 500 || l.Service == nil || l.Coarse(l.MeanService) {
		return Environment{}
	}
	var steps []step
	var services, gaps []float64
	gap := 0.0
	l.sweep(func(e event, s state, elapsed float64) {
		if s.present() == 0 && len(l.Closed) > 0 {
			elapsed = l.OpenBetween(e.at-elapsed, e.at)
		}
		idle := 1.0
		if population > 0 {
			idle = float64(max(0, population-s.present()))
		}
		steps, gap = append(steps, step{elapsed, idle * elapsed, float64(s.busy) * elapsed, e.kind, e.row}), gap+idle*elapsed
		switch e.kind {
		case arrives:
			gaps, gap = append(gaps, gap), 0
		case serviceBegins:
			services = append(services, l.service(int(e.row)))
		}
	})
	env := Environment{Correlation: successive(services)}
	alike := func(r float64, n int) bool { return r > max(0.03, Significant/math.Sqrt(float64(n))) }
	bySpeed, byRate := alike(env.Correlation, len(services)), population > 0 && alike(successive(gaps), len(gaps))
	if !bySpeed && !byRate {
		return env
	}
	rates, shares := fitHidden(steps, l.MeanService, Mean(gaps), bySpeed)
	env.describe(rates, bySpeed, l.OpenTime())
	fast, busy := max(env.Speeds[0], env.Speeds[1]), max(env.Arrivals[0], env.Arrivals[1])
	// A chain that switches about as often as events happen is only a shape of distribution.
	env.Found = env.Switches >= 20 && env.Switches < float64(l.Len())/5 &&
		(fast > 1.5*min(env.Speeds[0], env.Speeds[1]) || byRate && busy > 1.5*min(env.Arrivals[0], env.Arrivals[1]))
	if env.Found {
		env.Work = l.workDone(steps, shares, env.Speeds)
	}
	return env
}

// successive is the rank correlation of each value with the next.
func successive(values []float64) float64 {
	var m moments
	ranks := stattest.Ranks(values)
	for i := 1; i < len(ranks); i++ {
		m.add(ranks[i-1], ranks[i])
	}
	return m.z() / math.Sqrt(max(1, m.n))
}

func (env *Environment) describe(r hiddenRates, bySpeed bool, openTime float64) {
	first := r.leaving[1] / (r.leaving[0] + r.leaving[1])
	factors := func(rates [2]float64, tested bool) (mean float64, by [2]float64) {
		mean = first*rates[0] + (1-first)*rates[1]
		if !tested || max(rates[0], rates[1]) < 1.2*min(rates[0], rates[1]) {
			return mean, [2]float64{1, 1}
		}
		return mean, [2]float64{rates[0] / mean, rates[1] / mean}
	}
	env.Leaving, env.Switches = r.leaving, 2*first*r.leaving[0]*openTime
	env.Rate, env.Arrivals = factors(r.arrival, true)
	_, env.Speeds = factors(r.ending, bySpeed)
}

// fitHidden returns the rates, and the chance of state 0 in each step. The
// state is taken to change only at events, which holds well while it changes
// far more slowly than they come.
func fitHidden(steps []step, meanService, meanGap float64, bySpeed bool) (hiddenRates, []float64) {
	elapsed := 0.0
	for _, s := range steps {
		elapsed += s.elapsed
	}
	slow := float64(len(steps)) / elapsed / 200
	r := hiddenRates{[2]float64{slow, slow}, [2]float64{0.7 / meanGap, 1.3 / meanGap}, [2]float64{1 / meanService, 1 / meanService}}
	if bySpeed {
		r.arrival, r.ending = [2]float64{1 / meanGap, 1 / meanGap}, [2]float64{0.7 / meanService, 1.3 / meanService}
	}
	shares := make([]float64, len(steps))
	for range 60 {
		before := r
		r = r.improve(steps, shares)
		if !bySpeed {
			r.ending = before.ending
		}
		if math.Abs(r.leaving[0]/before.leaving[0]-1)+math.Abs(r.leaving[1]/before.leaving[1]-1) < 2e-3 {
			break
		}
	}
	return r, shares
}

// switching is the chance of leaving each state during a step.
func (r hiddenRates) switching(s step) (from0, from1 float64) {
	scale := s.elapsed / (1 + (r.leaving[0]+r.leaving[1])*s.elapsed)
	return r.leaving[0] * scale, r.leaving[1] * scale
}

// improve is one step of EM, by forward filtering and backward smoothing.
func (r hiddenRates) improve(steps []step, shares []float64) hiddenRates {
	const tiny = 1e-12
	p := 0.5
	for i, s := range steps {
		odds := math.Exp(max(-50, min(50, (r.arrival[1]-r.arrival[0])*s.idle+(r.ending[1]-r.ending[0])*s.busy)))
		switch s.kind {
		case arrives:
			odds *= r.arrival[0] / r.arrival[1]
		case serviceEnds:
			odds *= r.ending[0] / r.ending[1]
		}
		from0, from1 := r.switching(s)
		p = p*(1-from0) + (1-p)*from1
		p = max(tiny, min(1-tiny, p*odds/(p*odds+1-p)))
		shares[i] = p
	}
	var counts, exposure hiddenRates
	for i := len(steps) - 1; i > 0; i-- {
		s, now, before := steps[i], shares[i], shares[i-1]
		from0, from1 := r.switching(s)
		expected := before*(1-from0) + (1-before)*from1
		left0, left1 := before*from0*(1-now)/(1-expected), (1-before)*from1*now/expected
		shares[i-1] = max(0, min(1, now+left0-left1))
		counts.leaving[0] += left0
		counts.leaving[1] += left1
		for k, weight := range [2]float64{now, 1 - now} {
			exposure.leaving[k] += weight * s.elapsed / (1 + (r.leaving[0]+r.leaving[1])*s.elapsed)
			exposure.arrival[k] += weight * s.idle
			exposure.ending[k] += weight * s.busy
			switch s.kind {
			case arrives:
				counts.arrival[k] += weight
			case serviceEnds:
				counts.ending[k] += weight
			}
		}
	}
	for k := range 2 {
		r.leaving[k] = max(counts.leaving[k], 1e-3) / max(exposure.leaving[k], tiny)
		r.arrival[k] = max(counts.arrival[k], 1e-3) / max(exposure.arrival[k], tiny)
		r.ending[k] = max(counts.ending[k], 1e-3) / max(exposure.ending[k], tiny)
	}
	return r
}

// workDone integrates the expected speed over each service.
func (l Log) workDone(steps []step, shares []float64, speeds [2]float64) *trace.Trace {
	work, done := *l.Trace, 0.0
	work.Service = make([]float64, l.Len())
	for i, s := range steps {
		switch done += s.elapsed * (shares[i]*speeds[0] + (1-shares[i])*speeds[1]); s.kind {
		case arrives:
			work.Service[s.row] = math.NaN()
		case serviceBegins:
			work.Service[s.row] = done
		case serviceEnds:
			work.Service[s.row] = done - work.Service[s.row]
		}
	}
	return &work
}
