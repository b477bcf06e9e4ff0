package phasefit

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/binned"
)

// mixture is a hyper-Erlang law with fixed numbers of phases, or a hyperexponential one.
type mixture struct {
	erlangs
	route  *route
	limits limits
	curves *binned.Curves

	probabilities, byShares []float64
}

func newMixture(r *route, phases []int, l limits) *mixture {
	return &mixture{newErlangs(r.path, phases), r, l, r.NewCurves(), make([]float64, len(phases)), make([]float64, len(phases))}
}

func (m *mixture) on(r *route) form { return newMixture(r, m.phases, m.limits) }

func (m *mixture) Evaluate(x, gradient []float64) float64 {
	b, c := len(m.phases), m.curves
	unpackTo(m.probabilities, m.rates, x)
	for j := range m.route.Times {
		c.Scale[j] = m.evaluateAt(j, x[b:])
		c.Survival[j], c.Density[j] = dot(m.probabilities, m.survival[j*b:]), dot(m.probabilities, m.density[j*b:])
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
