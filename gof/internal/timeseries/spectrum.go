package timeseries

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/stattest"
)

// ordinates is how many neighbouring frequencies give the noise at one.
const ordinates = 32

// Noise is the variance of a total per unit of weight, and the degrees of
// freedom of that estimate.
type Noise struct{ Variance, DF float64 }

// noiseOf estimates the mean of periodogram ordinates, which are exponential,
// with the top quarter censored so that cycles among them do no harm.
func noiseOf(power []float64) Noise {
	slices.Sort(power)
	kept := (3*len(power) + 3) / 4
	if kept == 0 {
		return Noise{}
	}
	sum := floats.Sum(power[:kept]) + float64(len(power)-kept)*power[kept-1]
	return Noise{sum / float64(kept), 2 * float64(kept)}
}

// Noise is the long-run noise: that at 3 to 34 cycles over the time with data.
// A trend or step, which lies mostly below, adds little to it.
func (s Series) Noise() Noise {
	blocks := s.Blocks(256)
	residuals, weight := blocks.Residuals(), floats.Sum(blocks.Weight)
	var power []float64
	for k := 3; k < 3+ordinates && 2*k < blocks.Len(); k++ {
		power = append(power, powerAt(residuals, float64(k)/float64(blocks.Len()))/weight)
	}
	return noiseOf(power)
}

// powerAt is the squared modulus of the Fourier sum of x at a frequency in
// cycles per bin, by Goertzel's recurrence.
func powerAt(x []float64, frequency float64) float64 {
	sin, cos := math.Sincos(2 * math.Pi * frequency)
	var a, b float64
	for _, v := range x {
		a, b = v+2*cos*a-b, a
	}
	return (a-cos*b)*(a-cos*b) + sin*sin*b*b
}

// Periodogram is the spectrum of a series' residuals.
type Periodogram struct {
	residuals []float64
	weight    float64
	// power is on a grid at least twice as fine as that of independent ordinates.
	power []float64
	// stride is the distance in power between independent ordinates. Long
	// stretches without data widen it.
	stride float64
}

// Periodogram computes the spectrum.
func (s Series) Periodogram() Periodogram {
	p := Periodogram{residuals: s.Residuals(), weight: floats.Sum(s.Weight)}
	padded := make([]float64, 2<<bits.Len(uint(s.Len()-1)))
	copy(padded, p.residuals)
	for _, c := range fourier.NewFFT(len(padded)).Coefficients(nil, padded) {
		p.power = append(p.power, (real(c)*real(c)+imag(c)*imag(c))/p.weight)
	}
	p.stride = float64(len(padded)) / float64(s.Filled())
	return p
}

// Peak is the evidence for a cycle.
type Peak struct {
	// Period is in bins.
	Period float64
	// Result has the power over that of the noise nearby, an F ratio.
	stattest.Result
	Noise Noise
}

// At tests for a cycle of a period, in bins, at its first harmonics.
func (p Periodogram) At(period float64, harmonics int) Peak {
	best := Peak{Result: stattest.Result{P: 1}}
	for h := 1.0; h <= float64(harmonics) && 2*h < period; h++ {
		peak := p.test(h/period*p.padded(), powerAt(p.residuals, h/period)/p.weight)
		if h == 1 || peak.P < best.P {
			best = peak
		}
	}
	best.Period, best.P = period, min(1, best.P*float64(harmonics))
	return best
}

// Strongest tests the most powerful clear peak that repeats at least twice, and
// corrects its p-value for the search.
func (p Periodogram) Strongest() Peak {
	best := Peak{Result: stattest.Result{P: 1}}
	for _, i := range p.highest(64) {
		peak := p.test(float64(i), p.power[i])
		// Between the ordinates a search has about three chances for each.
		peak.P = min(1, peak.P*3*float64(len(p.residuals))/2)
		if best.Period == 0 || peak.P < best.P {
			best = peak
		}
		if best.P < 1e-3 { // A weaker peak may be clearer, but is most often a harmonic.
			break
		}
	}
	if best.Period > 0 {
		best.Period = p.refine(best.Period)
	}
	return best
}

// highest lists the n highest local maxima, highest first.
func (p Periodogram) highest(n int) []int {
	var maxima []int
	for i := int(1.8 * p.padded() / float64(len(p.residuals))); i < len(p.power)-1; i++ {
		if p.power[i] > p.power[i-1] && p.power[i] >= p.power[i+1] {
			maxima = append(maxima, i)
		}
	}
	slices.SortFunc(maxima, func(a, b int) int { return cmp.Compare(p.power[b], p.power[a]) })
	return maxima[:min(n, len(maxima))]
}

// refine finds the top of a peak between the points of the grid.
func (p Periodogram) refine(period float64) float64 {
	frequency := 1 / period
	for step := 0.5 / p.padded(); step > 0.002/p.padded(); step /= 2 {
		frequency += math.Copysign(step, powerAt(p.residuals, frequency+step)-powerAt(p.residuals, frequency-step))
	}
	return 1 / frequency
}

func (p Periodogram) padded() float64 { return 2 * float64(len(p.power)-1) }

// test compares the power at a position in the grid with that around it.
func (p Periodogram) test(position, power float64) Peak {
	var around []float64
	for d := 2.0; len(around) < ordinates && d < 2+ordinates; d++ {
		for _, at := range []float64{position - d*p.stride, position + d*p.stride} {
			if at >= p.stride && at < float64(len(p.power)-1) {
				around = append(around, p.power[int(math.Round(at))])
			}
		}
	}
	peak := Peak{Period: p.padded() / position, Result: stattest.Result{P: 1}, Noise: noiseOf(around)}
	// A trend or a step gives power that falls with frequency, but no peak: what
	// does not stand clear of the frequencies below is measured against them.
	unit := p.padded() / float64(len(p.residuals))
	below := p.power[int(max(0, min(position/2, position-2*unit))):int(max(1, position-unit+1))]
	if peak.Noise.Variance > 0 {
		peak.Statistic = power / peak.Noise.Variance
		peak.P = stattest.FTail(peak.Statistic, 2, peak.Noise.DF)
		if slope := stat.Mean(below, nil); power < 3*slope {
			peak.P = max(peak.P, math.Exp(-power/slope))
		}
	}
	return peak
}
