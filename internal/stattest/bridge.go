package stattest

import "math"

// bridgeTail is the chance that the integral of a squared Brownian bridge, in
// one or two dimensions, exceeds x. That integral is Σ χ²₁/(πk)², or
// Σ χ²₁/(π²jk)² over pairs. The saddlepoint formula of Lugannani and Rice gives
// the tail to a few per cent of its value, however small.
func bridgeTail(x float64, dimensions int) float64 {
	const terms = 100
	weights, counts := make([]float64, terms), make([]float64, terms)
	rest := math.Pow(6, -float64(dimensions)) // the mean of the terms left out
	for i := range weights {
		weights[i] = math.Pow(math.Pi, -2*float64(dimensions)) / float64((i+1)*(i+1))
		for divisor := 1; divisor <= i+1; divisor++ {
			if (i+1)%divisor == 0 && (dimensions == 2 || divisor == 1) {
				counts[i]++
			}
		}
		rest -= counts[i] * weights[i]
	}
	// cumulant is the cumulant generating function and two derivatives.
	cumulant := func(s float64) (k0, k1, k2 float64) {
		k0, k1 = rest*s, rest
		for i, w := range weights {
			d := 1 - 2*s*w
			k0 -= counts[i] * math.Log(d) / 2
			k1 += counts[i] * w / d
			k2 += counts[i] * 2 * w * w / (d * d)
		}
		return k0, k1, k2
	}
	lo, hi := -100/weights[0], 0.5/weights[0]
	for range 50 {
		if _, slope, _ := cumulant((lo + hi) / 2); slope < x {
			lo = (lo + hi) / 2
		} else {
			hi = (lo + hi) / 2
		}
	}
	s := lo
	if math.Abs(s*weights[0]) < 1e-3 { // The formula is 0/0 at the mean.
		s = 1e-3 / weights[0]
	}
	k0, k1, k2 := cumulant(s)
	w := math.Copysign(math.Sqrt(2*(s*k1-k0)), s)
	tail := math.Erfc(w/math.Sqrt2)/2 + math.Exp(-w*w/2)/math.Sqrt(2*math.Pi)*(1/(s*math.Sqrt(k2))-1/w)
	return min(1, max(0, tail))
}
