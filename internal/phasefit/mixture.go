package phasefit

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/tally"
)

// mixture is a hyper-Erlang law with fixed numbers of phases, or a hyperexponential one.
type mixture struct {
	route  *route
	limits limits
	phases []int
	curves *tally.Curves

	probabilities, rates, byShares []float64
	logFactorials                  []float64
	survival, density              []float64 // by time, then by branch
}

func newMixture(r *route, phases []int, l limits) *mixture {
	vector := func(times int) []float64 { return make([]float64, times*len(phases)) }
	m := &mixture{
		route: r, limits: l, phases: phases, curves: r.NewCurves(),
		probabilities: vector(1), rates: vector(1), byShares: vector(1), logFactorials: vector(1),
		survival: vector(len(r.Times)), density: vector(len(r.Times)),
	}
	for i, k := range phases {
		m.logFactorials[i], _ = math.Lgamma(float64(k))
	}
	return m
}

func (m *mixture) on(r *route) form { return newMixture(r, m.phases, m.limits) }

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

// evaluateAt fills in the curves at time j.
func (m *mixture) evaluateAt(j int, x []float64) {
	b, t := len(m.phases), m.route.Times[j]
	survival, density := m.survival[j*b:][:b], m.density[j*b:][:b]
	scale := math.Inf(-1)
	for i, k := range m.phases {
		z := m.rates[i] * t
		density[i] = -z
		if k > 1 {
			density[i] += float64(k-1)*(x[b+i]+m.route.logTimes[j]) - m.logFactorials[i]
		}
		if scale = max(scale, density[i]); z <= float64(k) {
			scale = 0
		}
	}
	if scale > -200 {
		scale = 0
	}
	for i, k := range m.phases {
		last := math.Exp(density[i] - scale)
		survival[i], density[i] = last, m.rates[i]*last
		if k > 1 {
			survival[i] = erlangTail(k, m.rates[i]*t, last)
		}
	}
	c := m.curves
	c.Scale[j], c.Survival[j], c.Density[j] = scale, dot(m.probabilities, survival), dot(m.probabilities, density)
}

func (m *mixture) Evaluate(x, gradient []float64) float64 {
	b, c := len(m.phases), m.curves
	unpackTo(m.probabilities, m.rates, x)
	for j := range m.route.Times {
		m.evaluateAt(j, x)
	}
	value := m.route.Score(c)
	for i, k := range m.phases {
		byShare, byRate := 0.0, 0.0
		for j, t := range m.route.Times {
			density := m.density[j*b+i]
			byShare += c.BySurvival[j]*m.survival[j*b+i] + c.ByDensity[j]*density
			byRate += density * (c.ByDensity[j]*(float64(k)-m.rates[i]*t) - c.BySurvival[j]*t)
		}
		penalty, slope := m.limits.restrain(x[b+i], math.Log(float64(k)))
		m.byShares[i], gradient[b+i] = byShare, m.probabilities[i]*byRate-slope
		value -= penalty
	}
	slopesByRoots(gradient[:b], m.byShares, m.probabilities, x[:b])
	return value
}

func (m *mixture) Information(x []float64) []float64 { return completeInformation(m, x, m.route.Total) }

func (m *mixture) visits(starts []float64) []float64 {
	visits := make([]float64, len(starts))
	for i, k := range m.phases {
		visits[i] = starts[i] * float64(k)
	}
	return visits
}

func (m *mixture) law(x []float64) dist.Distribution {
	return branchesOf(m.phases, x).sorted().law()
}

// branch is one Erlang of a mixture.
type branch struct {
	probability, mean float64
	phases            int
}

type branches []branch

func branchesOf(phases []int, x []float64) branches {
	probabilities, rates := unpack(x)
	b := make(branches, len(phases))
	for i, k := range phases {
		b[i] = branch{probabilities[i], float64(k) / rates[i], k}
	}
	return b
}

// branchesOfLaw is nil unless d is a mixture of Erlangs.
func branchesOfLaw(d dist.Distribution) branches {
	switch d := d.(type) {
	case dist.Hyperexponential:
		return branchesOf(slices.Repeat([]int{1}, len(d.Rates)), pack(d.Probabilities, d.Rates))
	case dist.HyperErlang:
		return branchesOf(d.Phases, pack(d.Probabilities, d.Rates))
	}
	return nil
}

func (b branches) sorted() branches {
	slices.SortStableFunc(b, func(p, q branch) int { return cmp.Compare(p.mean, q.mean) })
	return b
}

func (b branches) totalPhases() (total int) {
	for _, one := range b {
		total += one.phases
	}
	return total
}

func (b branches) law() (d dist.HyperErlang) {
	for _, one := range b {
		d.Probabilities = append(d.Probabilities, one.probability)
		d.Phases = append(d.Phases, one.phases)
		d.Rates = append(d.Rates, float64(one.phases)/one.mean)
	}
	return d
}
