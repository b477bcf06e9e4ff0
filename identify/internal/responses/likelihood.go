package responses

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// The density of the work is estimated on the scale asinh(work/knee), which is
// logarithmic but for the shortest times and has room for negative ones.
const (
	// kneeShare is the knee as a share of the mean size of the work.
	kneeShare = 0.02
	// scaleStep is the width of a bin: 1% of the work.
	scaleStep = 0.01
	// scaleLimit bounds the scale at some 10,000 times the mean.
	scaleLimit = 14.0
	// strayWeight is the weight, in requests, that is spread over the whole scale for outliers.
	strayWeight = 2.0
)

// logLikelihood is that of the responses under a mechanism, whatever the law of
// the work. The replay maps responses to independent amounts of work one to one,
// so it is Σ log f(work) + Σ log(speed at the end), the second sum being the
// Jacobian. f is a kernel estimate that leaves out the request itself.
func (r *Requests) logLikelihood(p Replay) float64 {
	size, count := 0.0, 0.0
	for i, work := range p.Work {
		if r.scored[i] {
			size, count = size+math.Abs(work), count+1
		}
	}
	if size == 0 {
		return math.Inf(-1)
	}
	knee := kneeShare * size / count
	bins := make([]float64, int(2*scaleLimit/scaleStep)+2)
	for i, work := range p.Work {
		if r.scored[i] {
			scaled := max(-scaleLimit, min(scaleLimit, math.Asinh(work/knee)))
			bin, part := math.Modf((scaled + scaleLimit) / scaleStep)
			bins[int(bin)] += 1 - part
			bins[int(bin)+1] += part
		}
	}
	return binnedLogLikelihood(bins) - count*math.Log(knee) + p.logSpeed
}

// binnedLogLikelihood is Σ log f in units of the knee, with a triangular kernel.
func binnedLogLikelihood(bins []float64) float64 {
	places := floats.Span(make([]float64, len(bins)), 0, float64(len(bins)-1))
	count := floats.Sum(bins)
	// Silverman's rule, on the quartiles alone; a triangle's half-width is √6 standard deviations.
	spread := stat.Quantile(0.75, stat.LinInterp, places, bins) - stat.Quantile(0.25, stat.LinInterp, places, bins)
	width := max(2, math.Sqrt(6)*0.9*spread/1.34*math.Pow(count, -0.2))
	sum := 0.0
	for bin, weight := range bins {
		if weight == 0 {
			continue
		}
		near := -1.0
		for other := max(0, bin-int(width)); other <= min(len(bins)-1, bin+int(width)); other++ {
			near += bins[other] * (1 - math.Abs(float64(other-bin))/width)
		}
		density := (max(0, near)/width + strayWeight/float64(len(bins))) / (count * scaleStep)
		sum += weight * math.Log(density/math.Cosh(float64(bin)*scaleStep-scaleLimit))
	}
	return sum
}
