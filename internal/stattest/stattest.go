// Package stattest holds classical hypothesis tests on plain slices. P-values
// come from large-sample distributions, two-sided unless stated. Callers supply enough
// finite values; a sample without variation gives a p-value of 1.
package stattest

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// Result is a test statistic and its p-value.
type Result struct{ Statistic, P float64 }

// Normal is the result for a statistic that is standard normal.
func Normal(z float64) Result {
	if math.IsNaN(z) {
		return Result{0, 1}
	}
	return Result{z, math.Erfc(math.Abs(z) / math.Sqrt2)}
}

// ChiSquareTail is P(χ² > x) on df degrees of freedom.
func ChiSquareTail(x, df float64) float64 {
	if x <= 0 {
		return 1
	}
	return mathext.GammaIncRegComp(df/2, x/2)
}

// FTail is P(F > f) on df1 and df2 degrees of freedom.
func FTail(f, df1, df2 float64) float64 {
	if f <= 0 || math.IsNaN(f) {
		return 1
	}
	return mathext.RegIncBeta(df2/2, df1/2, df2/(df2+df1*f))
}

// Holm adjusts p-values for their number, whatever their dependence.
func Holm(p []float64) []float64 {
	adjusted, highest := make([]float64, len(p)), 0.0
	for rank, entry := range ascending(p) {
		highest = max(highest, min(1, float64(len(p)-rank)*entry.value))
		adjusted[entry.index] = highest
	}
	return adjusted
}

type indexed struct {
	value float64
	index int
}

func ascending(x []float64) []indexed {
	order := make([]indexed, len(x))
	for i, v := range x {
		order[i] = indexed{v, i}
	}
	slices.SortFunc(order, func(a, b indexed) int { return cmp.Compare(a.value, b.value) })
	return order
}

// Ranks numbers x from 1 in ascending order. Ties share their mean rank.
func Ranks(x []float64) []float64 {
	order, ranks := ascending(x), make([]float64, len(x))
	for lo, hi := 0, 0; lo < len(x); lo = hi {
		for hi++; hi < len(x) && order[hi].value == order[lo].value; {
			hi++
		}
		for _, entry := range order[lo:hi] {
			ranks[entry.index] = float64(lo+hi+1) / 2
		}
	}
	return ranks
}

// tieSum adds f(t) over the sizes t of the groups of equal ranks.
func tieSum(ranks []float64, f func(t float64) float64) float64 {
	sizes, sum := make([]float64, len(ranks)+1), 0.0
	for _, rank := range ranks {
		sizes[int(rank)]++
	}
	for _, t := range sizes {
		if t > 1 {
			sum += f(t)
		}
	}
	return sum
}

// MannWhitney tests whether x and y come from one distribution, with the
// corrections for ties and continuity. The statistic is U for x.
func MannWhitney(x, y []float64) Result {
	m, n := float64(len(x)), float64(len(y))
	ranks := Ranks(slices.Concat(x, y))
	u := -m * (m + 1) / 2
	for _, rank := range ranks[:len(x)] {
		u += rank
	}
	ties := tieSum(ranks, func(t float64) float64 { return t*t*t - t })
	variance := m * n / 12 * (m + n + 1 - ties/((m+n)*(m+n-1)))
	return Result{u, Normal(max(0, math.Abs(u-m*n/2)-0.5) / math.Sqrt(variance)).P}
}
