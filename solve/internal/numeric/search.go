package numeric

import "math"

// Crossing is the least x ≥ 0 at which the decreasing function f is at most
// level, to nine digits. The search starts from guess, which is above 0.
func Crossing(f func(float64) float64, level, guess float64) float64 {
	low, high := 0.0, guess
	above := f(0) - level
	if above <= 0 {
		return 0
	}
	below := f(high) - level
	for i := 0; below > 0 && i < 200; i++ {
		low, above, high = high, below, 2*high
		below = f(high) - level
	}
	// False position, with the Illinois rule; every third step halves, for jumps.
	side := 0
	for i := 1; high-low > 1e-9*high && i < 300; i++ {
		x := low + (high-low)*above/(above-below)
		if i%3 == 0 || !(x > low && x < high) {
			x = (low + high) / 2
		}
		if y := f(x) - level; y > 0 {
			low, above = x, y
			if side > 0 {
				below /= 2
			}
			side = 1
		} else {
			high, below = x, y
			if side < 0 {
				above /= 2
			}
			side = -1
		}
	}
	return high
}

// Peak is where a concave function on x ≥ 0 is largest, to within resolution.
func Peak(f func(float64) float64, resolution float64) float64 {
	low, high := 0.0, resolution
	// Far from the peak, rounding can make a rise look like a small fall.
	for best := f(high); high < 1e300; {
		high *= 2
		y := f(high)
		if !(y > best-1) {
			break
		}
		best = max(best, y)
	}
	const shrink = math.Phi - 1
	a, b := high-shrink*high, shrink*high
	fa, fb := f(a), f(b)
	for high-low > max(resolution, 1e-14*high) {
		if fa < fb {
			low, a, fa = a, b, fb
			b = low + shrink*(high-low)
			fb = f(b)
		} else {
			high, b, fb = b, a, fa
			a = high - shrink*(high-low)
			fa = f(a)
		}
	}
	return (low + high) / 2
}
