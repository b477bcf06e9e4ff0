package erlang

import (
	"math"
	"testing"
)

// The figures are SciPy's, from the Poisson law: B = pmf(c)/cdf(c).
func TestAgainstSciPy(t *testing.T) {
	for name, c := range map[string]struct{ got, want float64 }{
		"B":                 {B(4, 4), 32.0 / 103},
		"B of many":         {B(1e5, 1e5), 0.002518893424106437},
		"B in overload":     {B(1, 1e6), 1e6 / (1 + 1e6)},
		"B of a fraction":   {B(0.5, 1), 0.75},
		"B of far too few":  {B(2, 2), 0.4},
		"C":                 {C(5, 4), 0.5541125541125541},
		"C of many":         {C(1e5, 99900), 0.6579935118368213},
		"C of far too many": {C(1e9, 3), 0},
	} {
		if !(math.Abs(c.got-c.want) <= 1e-8*c.want) {
			t.Errorf("%s: got %.12g, want %.12g", name, c.got, c.want)
		}
	}
}
