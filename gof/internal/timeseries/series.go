// Package timeseries looks for changes and cycles in a level that is measured
// in bins of time: arrivals per open second, or service time per customer.
// Its tests take their noise from the series' own spectrum, so they hold for
// bursty and short-range dependent data.
package timeseries

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Series has a total and a weight for each bin; their ratio is the level. A bin
// without weight has no data.
type Series struct {
	Total, Weight []float64
}

// New is an empty series of n bins.
func New(n int) Series { return Series{make([]float64, n), make([]float64, n)} }

// Len is the number of bins.
func (s Series) Len() int { return len(s.Total) }

// Slice is the bins from lo up to hi.
func (s Series) Slice(lo, hi int) Series { return Series{s.Total[lo:hi], s.Weight[lo:hi]} }

// Level is the overall total per weight; 0 without weight.
func (s Series) Level() float64 {
	if weight := floats.Sum(s.Weight); weight > 0 {
		return floats.Sum(s.Total) / weight
	}
	return 0
}

// Filled is the number of bins with data.
func (s Series) Filled() int {
	return floats.Count(func(w float64) bool { return w > 0 }, s.Weight)
}

// Residuals is each bin's total less what the overall level gives it.
func (s Series) Residuals() []float64 {
	return floats.AddScaledTo(make([]float64, s.Len()), s.Total, -s.Level(), s.Weight)
}

// Fold adds the bins into n groups.
func (s Series) Fold(n int, group func(bin int) int) Series {
	folded := New(n)
	for i, w := range s.Weight {
		if w > 0 {
			g := group(i)
			folded.Total[g] += s.Total[i]
			folded.Weight[g] += w
		}
	}
	return folded
}

// Blocks merges the bins, in order, into at most n of about equal weight.
func (s Series) Blocks(n int) Series {
	n = min(n, s.Filled())
	whole, before := floats.Sum(s.Weight), 0.0
	return s.Fold(n, func(i int) int {
		middle := before + s.Weight[i]/2
		before += s.Weight[i]
		return min(n-1, int(middle/whole*float64(n)))
	})
}

// Explain gives the series whose weights are multiplied by the relative level
// of each bin's group, so that the differences between groups are gone from it.
func (s Series) Explain(n int, group func(bin int) int) Series {
	folded, level := s.Fold(n, group), s.Level()
	rest := Series{s.Total, make([]float64, s.Len())}
	for i, w := range s.Weight {
		if w > 0 {
			g := group(i)
			rest.Weight[i] = w * folded.Total[g] / folded.Weight[g] / level
		}
	}
	return rest
}

// Scatter is the sum of the squared residuals, each over its weight. For counts,
// Scatter over Level is Pearson's chi-square.
func (s Series) Scatter() (sum float64) {
	for i, r := range s.Residuals() {
		if s.Weight[i] > 0 {
			sum += r * r / s.Weight[i]
		}
	}
	return sum
}

// NoiseOver is the noise in stretches of a number of bins, for a series from
// which some fitted parameters have been explained.
func (s Series) NoiseOver(bins float64, fitted int) Noise {
	blocks := s.Blocks(max(int(float64(s.Len())/bins), 2*fitted))
	df := float64(max(1, blocks.Filled()-fitted))
	return Noise{blocks.Scatter() / df, df}
}

// Swing is how far the level moves either way, as a share of its mean: the
// amplitude of a sine wave with the variance that the bins show beyond noise.
func (s Series) Swing(noise Noise) float64 {
	excess := s.Scatter() - float64(s.Filled()-1)*noise.Variance
	if excess <= 0 {
		return 0
	}
	return math.Sqrt(2*excess/floats.Sum(s.Weight)) / s.Level()
}
