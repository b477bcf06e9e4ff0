package evidence

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Frames is a log seen in discrete time.
type Frames struct {
	// Arrival is the share of open frames with an arrival, and AfterArrival that
	// share among the frames that follow one.
	Arrival, AfterArrival Interval
	// Independent is set when the two agree, as in a Bernoulli process.
	Independent bool
	// Sizes are the probabilities of 1, 2, ... in a frame that has any; nil if it is always 1.
	Sizes []float64
	// Whole is set when services last whole frames, and Geometric when they
	// also vary as much as if each frame were equally likely to be the last.
	Whole, Geometric bool
}

// mostInFrame bounds the list of sizes.
const mostInFrame = 1000

// Frames counts the arrivals in frames of the given length, which start at the first arrival.
func (l Log) Frames(frame float64) Frames {
	index := func(row int) float64 {
		return math.Floor((l.Arrival[row]-l.Arrival[0]+min(l.Tick, frame/2))/frame*(1+1e-12) + 1e-6)
	}
	sizes, adjacent := []float64{0}, 0.0
	for lo, hi := 0, 0; lo < l.Len(); lo = hi {
		for hi < l.Len() && index(hi) == index(lo) {
			hi++
		}
		size := min(hi-lo, mostInFrame)
		sizes = grown(sizes, size-1)
		sizes[size-1]++
		if hi < l.Len() && index(hi) == index(lo)+1 {
			adjacent++
		}
	}
	used := floats.Sum(sizes)
	f := Frames{Arrival: Share(used, max(used, l.OpenTime()/frame+1)), AfterArrival: Share(adjacent, max(1, used-1))}
	p := f.Arrival.Value
	f.Independent = math.Abs(f.AfterArrival.Value-p) <= max(0.05*p, Significant*math.Sqrt(p*(1-p)/used))
	if len(sizes) > 1 {
		floats.Scale(1/used, sizes)
		f.Sizes = sizes
	}
	var lengths running
	whole := 0.0
	for _, service := range l.Service {
		if n := service / frame; n >= 0 {
			lengths.add(n)
			if n > 0.5 && math.Abs(n-math.Round(n))*frame <= min(l.durationSlack(), frame/10) {
				whole++
			}
		}
	}
	// The variance of a sample variance is about 8σ⁴/n for a geometric law.
	geometric := lengths.mean() * (lengths.mean() - 1)
	f.Whole = lengths.n > 0 && whole >= 0.95*lengths.n
	f.Geometric = f.Whole && math.Abs(lengths.variance()-geometric) <= geometric*max(0.1, Significant*math.Sqrt(8/lengths.n))+1e-9
	return f
}
