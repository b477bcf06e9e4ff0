package solve

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/queuefit/queuefit/dist"
)

// transform is a Laplace transform E[exp(-sX)] on the right half-plane.
type transform func(s complex128) complex128

func re(x float64) complex128 { return complex(x, 0) }

// transformOf also reports whether the transform is cheap at any argument. If
// not, it is a quadrature that suits arguments which share their real part, or
// nil for a law with too many phases even for that.
func transformOf(d dist.Distribution) (f transform, cheap bool) {
	switch d := d.(type) {
	case dist.Deterministic:
		return func(s complex128) complex128 { return cmplx.Exp(-s * re(d.Value)) }, true
	case dist.Exponential:
		return func(s complex128) complex128 { return re(d.Rate) / (s + re(d.Rate)) }, true
	case dist.Erlang:
		return transformOf(dist.Gamma{Shape: float64(d.Phases), Rate: d.Rate})
	case dist.Gamma:
		return func(s complex128) complex128 { return cmplx.Exp(-re(d.Shape) * cmplx.Log(1+s/re(d.Rate))) }, true
	case dist.Uniform:
		return uniformTransform(d), true
	}
	if hasManyPhases(d) {
		return nil, false
	}
	ph, exact := dist.AsPhaseType(d, mostEliminatedPhases)
	if exact {
		return phaseTransform(ph), true
	}
	return quadratureTransform(d), false
}

// mostEliminatedPhases is the most phases for which elimination beats quadrature.
const mostEliminatedPhases = 30

// phasesOf is the number of phases or branches that evaluating or drawing from a law goes through.
func phasesOf(d dist.Distribution) int {
	switch d := d.(type) {
	case *dist.PhaseType:
		return d.Phases()
	case dist.Coxian:
		return len(d.Rates)
	case dist.Hyperexponential:
		return len(d.Rates)
	case dist.HyperErlang:
		return len(d.Rates)
	}
	return 1
}

// hasManyPhases reports whether a law is too costly to integrate: the survival
// function of a general one takes the cube of its phases. Its moments are cheap.
func hasManyPhases(d dist.Distribution) bool { return phasesOf(d) > maxPhases }

func uniformTransform(d dist.Uniform) transform {
	// Below this size, (1 - exp(-z))/z loses less by its series than by subtraction.
	const small = 1e-3
	return func(s complex128) complex128 {
		z := s * re(d.Max-d.Min)
		if cmplx.Abs(z) < small {
			return cmplx.Exp(-s*re(d.Min)) * (1 - z/2*(1-z/3*(1-z/4)))
		}
		return cmplx.Exp(-s*re(d.Min)) * (1 - cmplx.Exp(-z)) / z
	}
}

// phaseTransform is α(sI-T)⁻¹t. The matrix is diagonally dominant, so
// elimination needs no pivoting.
func phaseTransform(d *dist.PhaseType) transform {
	initial, generator, exit := d.Initial(), d.Generator(), d.Exit()
	n := len(initial)
	a := make([]complex128, n*(n+1))
	row := func(i int) []complex128 { return a[i*(n+1):][:n+1] }
	return func(s complex128) (value complex128) {
		for i := range n {
			for j, rate := range generator[i] {
				row(i)[j] = re(-rate)
			}
			row(i)[i] += s
			row(i)[n] = re(exit[i])
			for k := range i {
				if row(i)[k] != 0 {
					factor := row(i)[k] / row(k)[k]
					for j := k + 1; j <= n; j++ {
						row(i)[j] -= factor * row(k)[j]
					}
				}
			}
		}
		for i := n - 1; i >= 0; i-- {
			for j := i + 1; j < n; j++ {
				row(i)[n] -= row(i)[j] * row(j)[n]
			}
			row(i)[n] /= row(i)[i]
			value += re(initial[i]) * row(i)[n]
		}
		return value
	}
}

// quadratureTransform is 1 - s∫exp(-sx)·P(X > x)dx. Its nodes, kept while the
// real part of s stays the same, resolve an imaginary part up to 12 times that.
func quadratureTransform(d dist.Distribution) transform {
	var unitNodes, unitWeights [16]float64
	quad.Legendre{}.FixedLocations(unitNodes[:], unitWeights[:], 0, 1)
	marks := landmarks(d, d.Mean()/1e6)
	var nodes, weights []float64
	damping := math.NaN()
	return func(s complex128) complex128 {
		if real(s) != damping {
			damping, nodes, weights = real(s), nodes[:0], weights[:0]
			for i := 1; i < len(marks) && marks[i-1] < 36/damping; i++ {
				length := min(marks[i], 36/damping) - marks[i-1]
				pieces := math.Ceil(max(damping*length, min(4, 8*length/d.Mean())))
				for piece := range int(pieces) {
					for j, node := range unitNodes {
						x := marks[i-1] + length*(float64(piece)+node)/pieces
						nodes, weights = append(nodes, x), append(weights, unitWeights[j]*length/pieces*math.Exp(-damping*x)*d.Survival(x))
					}
				}
			}
		}
		var sum complex128
		for j, x := range nodes {
			sin, cos := math.Sincos(imag(s) * x)
			sum += complex(weights[j]*cos, -weights[j]*sin)
		}
		return 1 - s*sum
	}
}
