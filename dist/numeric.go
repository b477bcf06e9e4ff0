package dist

import (
	"math"
	"math/rand/v2"
)

func clamp(p float64) float64 { return min(max(p, 0), 1) }

func divided(values []float64, divisor float64) []float64 {
	out := make([]float64, len(values))
	for i, v := range values {
		out[i] = v / divisor
	}
	return out
}

// pick draws an index with the given probabilities.
func pick(probabilities []float64, r *rand.Rand) int {
	u, last := r.Float64(), 0
	for i, p := range probabilities {
		if u < p {
			return i
		}
		if p > 0 {
			u, last = u-p, i
		}
	}
	return last
}

// invert finds the p-quantile of a continuous law by Newton's method on the
// logarithm of the nearer tail, falling back on bisection of the bracket.
func invert(d Distribution, p float64) float64 {
	if !(p > 0) {
		return 0
	}
	if p >= 1 {
		return math.Inf(1)
	}
	low, high, x := 0.0, math.Inf(1), d.Mean()
	for range 400 {
		var excess, next float64
		if p < 0.5 {
			tail := d.CDF(x)
			excess = math.Log(tail / p)
			next = x * math.Exp(-excess*tail/(x*d.Density(x)))
		} else {
			tail := d.Survival(x)
			excess = math.Log((1 - p) / tail)
			next = x - excess*tail/d.Density(x)
		}
		if excess > 0 {
			high = x
		} else {
			low = x
		}
		if math.Abs(excess) < 1e-14 || high-low <= 1e-14*x || math.Abs(next-x) <= 1e-14*x {
			break
		}
		switch {
		case next > low && next < min(high, 1e3*x):
			x = next
		case low == 0:
			x = high / 16
		case math.IsInf(high, 1):
			x = low * 16
		default:
			x = math.Sqrt(low) * math.Sqrt(high)
		}
	}
	return x
}

// transformByQuadrature integrates exp(-s·x(u))·density(u) over u by the
// trapezoid rule, whose error falls geometrically for such smooth, fast-decaying
// integrands. The slope of log x(u) sets the step.
func transformByQuadrature(s, from, to, slope float64, at func(u float64) (x, density float64)) float64 {
	if s == 0 {
		return 1
	}
	step, sum := 0.25/min(max(1, slope), 100), 0.0
	for i := range int((to - from) / step) {
		x, density := at(from + float64(i)*step)
		sum += math.Exp(-s*x) * density
	}
	return min(1, sum*step)
}
