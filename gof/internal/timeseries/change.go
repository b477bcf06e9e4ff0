package timeseries

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/stattest"
)

// Change is the evidence for a step in the level.
type Change struct {
	// Result has the largest cumulative sum of residuals, in standard deviations
	// of the whole sum.
	stattest.Result
	// Bin is the first after the step, and 0 if there is none.
	Bin           int
	Before, After float64
}

// Change is the CUSUM test. Its p-value is the leading term of Kolmogorov's
// tail, 2·exp(−2x²), averaged over the chi-square error of the noise.
func (s Series) Change(noise Noise) Change {
	change := Change{Result: stattest.Result{P: 1}}
	whole := floats.Sum(s.Weight)
	var sum, weight, widest, likeliest float64
	for i, r := range s.Residuals() {
		sum, weight = sum+r, weight+s.Weight[i]
		widest = max(widest, math.Abs(sum))
		// The floor keeps a few odd bins at either end from drawing the step.
		if score := sum * sum / max(weight*(whole-weight), 0.02*whole*whole); score > likeliest && i+1 < s.Len() {
			likeliest, change.Bin = score, i+1
		}
	}
	change.Before, change.After = s.Slice(0, change.Bin).Level(), s.Slice(change.Bin, s.Len()).Level()
	if noise.Variance > 0 && change.Bin > 0 {
		x := widest / math.Sqrt(noise.Variance*whole)
		change.Result = stattest.Result{Statistic: x, P: min(1, 2*math.Pow(1+4*x*x/noise.DF, -noise.DF/2))}
	}
	return change
}

// Segments splits the series at its changes, the clearest first, into at most
// n stretches. It gives their edges, from 0 to Len.
func (s Series) Segments(noise Noise, n int) []int {
	const level = 0.02
	edges := []int{0, s.Len()}
	changes := []Change{s.Change(noise)}
	for len(changes) < n {
		k := 0
		for i, change := range changes {
			if change.Statistic > changes[k].Statistic {
				k = i
			}
		}
		if changes[k].P > level {
			break
		}
		lo, at, hi := edges[k], edges[k]+changes[k].Bin, edges[k+1]
		edges = slices.Insert(edges, k+1, at)
		changes = slices.Replace(changes, k, k+1, s.Slice(lo, at).Change(noise), s.Slice(at, hi).Change(noise))
	}
	return edges
}
