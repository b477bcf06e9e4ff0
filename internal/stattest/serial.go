package stattest

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func centred(x []float64) []float64 {
	c := slices.Clone(x)
	floats.AddConst(-stat.Mean(x, nil), c)
	return c
}

// Autocorrelations gives those of x at lags 1 to lags, which is less than len(x).
func Autocorrelations(x []float64, lags int) []float64 {
	c, r := centred(x), make([]float64, lags)
	if total := floats.Dot(c, c); total > 0 {
		for k := range r {
			r[k] = floats.Dot(c[k+1:], c[:len(c)-k-1]) / total
		}
	}
	return r
}

// LjungBox tests whether the autocorrelations r, of n values, are all zero.
func LjungBox(r []float64, n int) Result {
	q := 0.0
	for k, rk := range r {
		q += float64(n) * float64(n+2) * rk * rk / float64(n-k-1)
	}
	return Result{q, ChiSquareTail(q, float64(len(r)))}
}

// VarianceRatio tests whether sums of len(r)+1 successive values vary more than
// independent ones would, given the autocorrelations r of n values. It sees weak
// correlation that lasts. The ratio is about chi-square over its degrees of
// freedom, and the p-value is one-sided.
func VarianceRatio(r []float64, n int) Result {
	ratio, window := 1.0, float64(len(r)+1)
	for k, rk := range r {
		ratio += 2 * rk * (1 - float64(k+1)/window)
	}
	df := 3 * float64(n) * window / ((window - 1) * (2*window - 1))
	return Result{ratio, ChiSquareTail(ratio*df, df)}
}

// Runs is the Wald-Wolfowitz test on values above, or not above, the median.
// Like values that follow one another make fewer runs, and z negative.
func Runs(x []float64) Result {
	median := slices.Sorted(slices.Values(x))[(len(x)-1)/2]
	above, runs := 0.0, 1.0
	for i, v := range x {
		if v > median {
			above++
		}
		if i > 0 && (v > median) != (x[i-1] > median) {
			runs++
		}
	}
	n := float64(len(x))
	pairs := 2 * above * (n - above)
	return Normal((runs - 1 - pairs/n) / math.Sqrt(pairs*(pairs-n)/(n*n*(n-1))))
}

// KPSS is the test of Kwiatkowski, Phillips, Schmidt and Shin that x keeps one
// level. The long-run variance has Bartlett weights on 4(n/100)^¼ lags.
func KPSS(x []float64) Result {
	n, c := float64(len(x)), centred(x)
	lags := int(4 * math.Pow(n/100, 0.25))
	longRun := VarianceRatio(Autocorrelations(x, lags), len(x)).Statistic * floats.Dot(c, c) / n
	if longRun <= 0 {
		return Result{0, 1}
	}
	floats.CumSum(c, c)
	eta := floats.Dot(c, c) / (n * n * longRun)
	return Result{eta, bridgeTail(eta, 1)}
}

// Laplace tests n events for a trend in their rate, given their mean time as a
// share of the time watched. It assumes a Poisson process; z > 0 is a rise.
func Laplace(meanShare float64, n int) Result {
	return Normal((meanShare - 0.5) * math.Sqrt(12*float64(n)))
}

// LewisRobinson is Laplace's test for a renewal process whose gaps have the
// coefficient of variation cv.
func LewisRobinson(meanShare float64, n int, cv float64) Result {
	return Normal(Laplace(meanShare, n).Statistic / cv)
}
