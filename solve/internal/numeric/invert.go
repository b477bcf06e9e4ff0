package numeric

import "math"

// Invert is the value at t > 0 of the bounded function with the given Laplace
// transform, by the Euler algorithm of Abate and Whitt. With 25 terms it is
// right to about 1e-8 where the function is smooth; near a kink it needs more.
func Invert(transform func(s complex128) complex128, t float64, terms int) float64 {
	const damping, averaged = 20.0, 12
	term := func(k int) float64 {
		return float64(1-2*(k%2)) * real(transform(complex(damping/(2*t), math.Pi*float64(k)/t)))
	}
	partial := term(0) / 2
	for k := 1; k < terms; k++ {
		partial += term(k)
	}
	sum, weight := 0.0, math.Ldexp(1, -averaged)
	for j := range averaged + 1 {
		partial += term(terms + j)
		sum += weight * partial
		weight *= float64(averaged-j) / float64(j+1)
	}
	return sum * math.Exp(damping/2) / t
}
