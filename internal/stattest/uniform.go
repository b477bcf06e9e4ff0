package stattest

import (
	"math"
	"slices"
)

// KolmogorovSmirnov tests whether u, which it sorts, is uniform on [0, 1].
func KolmogorovSmirnov(u []float64) Result {
	slices.Sort(u)
	n, d := float64(len(u)), 0.0
	for i, v := range u {
		d = max(d, v-float64(i)/n, float64(i+1)/n-v)
	}
	return Result{d, kolmogorovTail(math.Sqrt(n) * d)}
}

// kolmogorovTail is the chance that a Brownian bridge strays beyond ±x.
func kolmogorovTail(x float64) float64 {
	if x < 0.18 { // The tail is 1 to within 1e-15.
		return 1
	}
	sum := 0.0
	for k := 1.0; k < 40; k += 2 {
		sum += math.Exp(-2*k*k*x*x) - math.Exp(-2*(k+1)*(k+1)*x*x)
	}
	return min(1, 2*sum)
}

// ConditionalUniform gives the times of all but the last event as shares of the
// interval that gaps fill. For a Poisson process they are sorted uniforms.
func ConditionalUniform(gaps []float64) []float64 {
	shares, sum := make([]float64, len(gaps)), 0.0
	for i, gap := range gaps {
		sum += gap
		shares[i] = sum
	}
	for i := range shares {
		shares[i] /= max(sum, math.SmallestNonzeroFloat64)
	}
	return shares[:len(gaps)-1]
}

// Durbin sorts gaps and rescales the steps between them, so that the result is
// again a set of Poisson gaps if they were. Any other shape of gap turns into a
// trend, which ConditionalUniform then shows: this is Lewis's test.
func Durbin(gaps []float64) []float64 {
	steps := slices.Clone(gaps)
	slices.Sort(steps)
	previous := 0.0
	for i, gap := range steps {
		steps[i], previous = float64(len(steps)-i)*(gap-previous), gap
	}
	return steps
}
