package estimate

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat"
)

// A gap between departures from M/G/1 is a service, after an idle time if the last departure
// left nobody. The number left is a hidden Markov chain, so the forward recursion gives the
// exact likelihood. Service is gamma.

const (
	// negligibleMass is the share of the forward vector below which its tail is dropped.
	negligibleMass = 1e-10
	// mostLeft bounds the chain; a queue that is longer for long has gaps that are all services.
	mostLeft = 400
	// steadiestShape, a CV of 1%, stands for a fixed service, whose density has no maximum.
	steadiestShape = 1e4
)

// departureLikelihood is that of (log arrival rate, log load, log of the squared CV of service).
func departureLikelihood(gaps []float64, x []float64) float64 {
	arrival, load, shape := math.Exp(x[0]), math.Exp(x[1]), 1/(1/steadiestShape+math.Exp(x[2]))
	if load >= 1 {
		return math.Inf(-1)
	}
	rate := shape * arrival / load
	logGamma, _ := math.Lgamma(shape)
	// The first departure leaves a geometric number, as in M/M/1; the share left empty is exact.
	left := []float64{1 - load}
	for len(left) < mostLeft && left[len(left)-1] > negligibleMass {
		left = append(left, left[len(left)-1]*load)
	}
	var next, arrived []float64
	sum := 0.0
	for _, gap := range gaps {
		// arrived[j] is the density of a service of this length with j arrivals in it. The
		// factor exp(−arrival × gap) is left out of it and of afterIdle, and added to the sum.
		scaled := math.Exp(shape*math.Log(rate*gap) - rate*gap - logGamma)
		arrived = append(arrived[:0], scaled/gap)
		for poisson, j := 1.0, 1.0; poisson > negligibleMass && j < mostLeft; j++ {
			poisson *= arrival * gap / j
			arrived = append(arrived, arrived[0]*poisson)
		}
		next = append(next[:0], make([]float64, len(left)+len(arrived))...)
		for i := 1; i < len(left); i++ {
			floats.AddScaled(next[i-1:][:len(arrived)], left[i], arrived)
		}
		// After an idle time: λ ∫₀ᵍ f(s) (λs)ʲ/j! ds = λ (λ/β)ʲ Γ(k+j) / (Γ(k) j!) × P(k+j, βg).
		afterIdle, below, term := arrival, mathext.GammaIncReg(shape, rate*gap), scaled/shape
		for j := range arrived {
			next[j] += left[0] * afterIdle * below
			k := shape + float64(j)
			afterIdle *= arrival / rate * k / float64(j+1)
			below, term = max(0, below-term), term*rate*gap/(k+1)
		}
		total := floats.Sum(next)
		if !(total > 0) {
			return math.Inf(-1)
		}
		sum += math.Log(total) - arrival*gap
		floats.Scale(1/total, next)
		for len(next) > mostLeft || next[len(next)-1] < negligibleMass {
			next = next[:len(next)-1]
		}
		left, next = next, left
	}
	return sum
}

// poissonGain is the gain in log-likelihood over a Poisson stream that shows service. It is the
// 0.2% point of χ²(2) / 2, strict because the load is undefined under that hypothesis.
const poissonGain = 6.2

func fitDepartures(gaps []float64) (QueueFit, error) {
	if slices.Contains(gaps, 0) {
		return QueueFit{}, errors.New("some gaps are zero, which one server cannot give; record departures on a finer clock")
	}
	count, mean := float64(len(gaps)), stat.Mean(gaps, nil)
	s := logSurface{observations: count, value: func(x []float64) float64 { return departureLikelihood(gaps, x) }}
	// The squared CV of the gaps is 1 + load² × (that of service − 1), which gives a start for each load.
	gapSCV := stat.Variance(gaps, nil) / (mean * mean)
	top := maximum{value: math.Inf(-1)}
	for _, load := range []float64{0.3, 0.6, 0.9} {
		const leastStart = 0.05
		start := []float64{-math.Log(mean), math.Log(load), math.Log(max(leastStart, 1+(gapSCV-1)/(load*load)))}
		if value := s.value(start); value > top.value || top.x == nil {
			top = maximum{x: start, value: value}
		}
	}
	top = s.maximize(top.x)
	fit := QueueFit{Model: "M/G/1", LogLikelihood: top.value, Converged: top.converged}

	poisson := logSurface{observations: count, value: func(x []float64) float64 { return count * (x[0] - mean*math.Exp(x[0])) }}
	plain := poisson.maximize([]float64{-math.Log(mean)})
	if top.value-plain.value < poissonGain {
		const why = "The departures look like a Poisson stream. Exponential service gives exactly that at any load " +
			"(Burke's theorem), and so does any service at a light load, so the gaps say nothing about service."
		fit.LogLikelihood, fit.Converged = plain.value, plain.converged
		fit.Unknown = map[string]string{nameLoad: why, nameMeanService: why, nameServiceCV: why}
		fit.addProfiled(nameArrivalRate, poisson, plain, 1)
		return fit, nil
	}
	fit.addProfiled(nameLoad, s, top, 0, 1, 0)
	fit.addProfiled(nameArrivalRate, s, top, 1, 0, 0)
	fit.addProfiled(nameMeanService, s, top, -1, 1, 0)
	fit.addProfiled(nameServiceCV, s, top, 0, 0, 0.5)
	return fit, nil
}
