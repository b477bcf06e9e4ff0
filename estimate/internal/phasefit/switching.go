package phasefit

import (
	"math"

	"github.com/queuefit/queuefit/dist"
)

// switching is an arrival process whose gaps are Erlang, with a Markov chain
// choosing the branch of each. It has many phases but only as many hidden
// states as branches. Its parameters are the logarithms of the rates, then the
// square roots of the chain's probabilities.
type switching struct {
	sequence
	erlangs erlangs
	limits  limits
}

func newSwitching(phases []int, data *stretches, l limits) *switching {
	return &switching{newSequence(len(phases), data), newErlangs(data.path, phases), l}
}

// packSwitching starts from a mixture whose branch is kept with the probability sticky, and else drawn afresh.
func packSwitching(mixture dist.HyperErlang, sticky float64) []float64 {
	var x []float64
	for _, rate := range mixture.Rates {
		x = append(x, math.Log(rate))
	}
	for i := range mixture.Rates {
		for j, p := range mixture.Probabilities {
			p = max(p, 1e-6) * (1 - sticky)
			if i == j {
				p += sticky
			}
			x = append(x, math.Sqrt(p))
		}
	}
	return x
}

func (s *switching) on(data *stretches) process {
	return newSwitching(s.erlangs.phases, data, s.limits)
}

func (s *switching) row(v []float64, i int) []float64 { return v[(1+i)*s.n:][:s.n] }

func (s *switching) setChain(x []float64) {
	for i := range s.n {
		s.erlangs.rates[i] = math.Exp(x[i])
		squareShares(s.next[i*s.n:][:s.n], s.row(x, i))
	}
}

func (s *switching) set(x []float64) {
	n := s.n
	s.setChain(x)
	for j := range s.data.Times {
		s.scale[j] = s.erlangs.evaluateAt(j, x)
		for i := range n {
			s.at(s.survival, j)[i*n+i], s.at(s.density, j)[i*n+i] = s.erlangs.survival[j*n+i], s.erlangs.density[j*n+i]
		}
	}
}

func (s *switching) exactLogLikelihood(x []float64) float64 {
	s.set(x)
	return s.logLikelihood()
}

func (s *switching) Evaluate(x, gradient []float64) float64 {
	n := s.n
	s.set(x)
	value := s.score()
	for i, k := range s.erlangs.phases {
		penalty, slope := s.limits.restrain(x[i], math.Log(float64(k)))
		value, gradient[i] = value-penalty, -slope
		for j, t := range s.data.Times {
			gradient[i] -= s.at(s.bySurvival, j)[i*n+i] * t * s.erlangs.density[j*n+i]
		}
		slopesByRoots(s.row(gradient, i), s.byNext[i*n:][:n], s.next[i*n:][:n], s.row(x, i))
	}
	return value
}

func (s *switching) Information(x []float64) []float64 {
	s.setChain(x)
	return s.information(s.n, func(i int) float64 { return float64(s.erlangs.phases[i]) })
}

func (s *switching) matrices(x []float64) (d0, d1 [][]float64) {
	s.setChain(x)
	firsts := []int{0}
	for i, k := range s.erlangs.phases {
		firsts = append(firsts, firsts[i]+k)
	}
	d0, d1 = square(firsts[s.n]), square(firsts[s.n])
	for i, rate := range s.erlangs.rates {
		last := firsts[i+1] - 1
		for phase := firsts[i]; phase < last; phase++ {
			d0[phase][phase], d0[phase][phase+1] = -rate, rate
		}
		d0[last][last] = -rate
		for j, first := range firsts[:s.n] {
			d1[last][first] = rate * s.next[i*s.n+j]
		}
	}
	return d0, d1
}
