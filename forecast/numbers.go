package forecast

import (
	"math"
	"slices"
)

// quantile interpolates between the values, which it sorts. It is 0 if there are none.
func quantile(values []float64, p float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	rank, part := math.Modf(p * float64(len(values)-1))
	below, above := values[int(rank)], values[min(int(rank)+1, len(values)-1)]
	return below + part*(above-below)
}

func median(values []float64) float64 { return quantile(values, 0.5) }

// sigmasPerMedian turns the median absolute value of a normal variable into its standard deviation.
const sigmasPerMedian = 1.4826

func square(x float64) float64 { return x * x }

// ratio is 0 where there is nothing to divide by.
func ratio(sum, count float64) float64 {
	if count <= 0 {
		return 0
	}
	return sum / count
}

// decay is the weight that is left after some days.
func decay(days, halfLife float64) float64 { return math.Exp2(-days / halfLife) }

// smoothed is the moving average of the values with triangular weights that
// reach the given number of places each way, taking 0 beyond the ends.
func smoothed(values []float64, reach int) []float64 {
	n, width := len(values), reach+1
	// A triangle is the second difference of the twice cumulated values.
	twice := make([]float64, n+2*width+1)
	once := 0.0
	for i := 1; i < len(twice); i++ {
		if at := i - 1 - width; at >= 0 && at < n {
			once += values[at]
		}
		twice[i] = twice[i-1] + once
	}
	out := make([]float64, n)
	for i := range out {
		sum := twice[i+2*width] - 2*twice[i+width] + twice[i]
		if sum > roundingError*twice[i+2*width] {
			out[i] = sum / float64(width*width)
		}
	}
	return out
}

// roundingError is the relative size of what differences of long sums leave of a zero.
const roundingError = 1e-13

// rounded keeps the given number of significant digits.
func rounded(x float64, digits int) float64 {
	if math.Abs(x) < 1e-100 {
		return 0
	}
	shift := digits - 1 - int(math.Floor(math.Log10(math.Abs(x))))
	if shift < 0 {
		return math.Round(x)
	}
	return math.Round(x*math.Pow10(shift)) / math.Pow10(shift)
}
