package phasefit

import "math"

// erlangs holds the curves of several Erlang laws along a path.
type erlangs struct {
	path                 path
	phases               []int
	rates, logFactorials []float64
	survival, density    []float64 // by time, then by law
}

func newErlangs(p path, phases []int) erlangs {
	vector := func(times int) []float64 { return make([]float64, times*len(phases)) }
	e := erlangs{p, phases, vector(1), vector(1), vector(len(p.times)), vector(len(p.times))}
	for i, k := range phases {
		e.logFactorials[i], _ = math.Lgamma(float64(k))
	}
	return e
}

// erlangTail is P(fewer than k Poisson events), given their mean z and the
// probability last of exactly k-1. When z > k it is proportional to last.
func erlangTail(k int, z, last float64) float64 {
	if z < float64(k) && k > 12 {
		rest := 0.0
		for term, i := last, float64(k); term > 1e-17; i++ {
			term *= z / i
			rest += term
		}
		return 1 - rest
	}
	if last < 1e-200 && z < 1 {
		return 1
	}
	sum, inverse := last, 1/z
	for term, i := last, float64(k-1); i > 0 && term > 1e-17*sum; i-- {
		term *= i * inverse
		sum += term
	}
	return sum
}

// evaluateAt fills in the curves at time j, divided by exp(scale).
func (e *erlangs) evaluateAt(j int, logRates []float64) (scale float64) {
	b, t := len(e.phases), e.path.times[j]
	survival, density := e.survival[j*b:][:b], e.density[j*b:][:b]
	scale = math.Inf(-1)
	for i, k := range e.phases {
		z := e.rates[i] * t
		density[i] = -z
		if k > 1 {
			density[i] += float64(k-1)*(logRates[i]+e.path.logTimes[j]) - e.logFactorials[i]
		}
		scale = max(scale, density[i])
		if z <= float64(k) {
			scale = 0
		}
	}
	if scale > -200 {
		scale = 0
	}
	for i, k := range e.phases {
		last := math.Exp(density[i] - scale)
		survival[i], density[i] = last, e.rates[i]*last
		if k > 1 {
			survival[i] = erlangTail(k, e.rates[i]*t, last)
		}
	}
	return scale
}
