package estimate

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"
)

// The embedded chains of M/G/1 and G/M/1 (Kendall, 1953) move by the number of Poisson
// events in one general time. With that time gamma, the number is negative binomial.

// leastSCV is the squared CV below which a gamma time counts as fixed.
const leastSCV = 1e-5

// eventCounts tallies how often each number of events was seen, and how often it was only a lower bound.
type eventCounts struct{ exact, atLeast map[float64]float64 }

// logNegativeBinomial is log P(N = n) for Poisson events, of the given mean in all, in a gamma time of a shape.
func logNegativeBinomial(n, mean, shape float64) float64 {
	lgamma := func(x float64) float64 {
		value, _ := math.Lgamma(x)
		return value
	}
	return lgamma(n+shape) - lgamma(shape) - lgamma(n+1) + n*math.Log(mean/(mean+shape)) - shape*math.Log1p(mean/shape)
}

// surface is the likelihood of (log of the mean number, log of the squared CV of the time).
func (c eventCounts) surface(observations int) logSurface {
	exact, bounds := slices.Sorted(maps.Keys(c.exact)), slices.Sorted(maps.Keys(c.atLeast))
	return logSurface{observations: float64(observations), value: func(x []float64) (sum float64) {
		mean, shape := math.Exp(x[0]), 1/(leastSCV+math.Exp(x[1]))
		for _, n := range exact {
			sum += c.exact[n] * logNegativeBinomial(n, mean, shape)
		}
		for _, n := range bounds {
			sum += c.atLeast[n] * math.Log(mathext.RegIncBeta(n, shape, mean/(mean+shape)))
		}
		return sum
	}}
}

// noClock is why a chain of numbers gives no rates.
const noClock = "The samples have no times. The load is the arrival rate times the mean service, so either gives the other."

// fitLeft uses X′ = max(X − 1, 0) + A, where A arrive during one service and E[A] is the load.
func fitLeft(left []float64) (QueueFit, error) {
	counts := eventCounts{exact: map[float64]float64{}}
	for i := 1; i < len(left); i++ {
		arrived := left[i] - max(left[i-1]-1, 0)
		if arrived < 0 {
			return QueueFit{}, fmt.Errorf("sample %d falls from %v to %v, but one server lets only one customer go at a time; "+
				"check that each departure has a row, and that nobody gives up", i+1, left[i-1], left[i])
		}
		counts.exact[arrived]++
	}
	s := counts.surface(len(left))
	top := s.maximize([]float64{math.Log(0.5), 0})
	fit := QueueFit{Model: "M/G/1", LogLikelihood: top.value, Converged: top.converged,
		Unknown: map[string]string{nameArrivalRate: noClock, nameMeanService: noClock}}
	fit.addProfiled(nameLoad, s, top, 1, 0)
	fit.addProfiled(nameServiceCV, s, top, 0, 0.5)
	return fit, nil
}

// fitFound uses X′ = max(X + 1 − B, 0), where B services could end within one gap and
// E[B] is 1 / load. An arrival that finds nobody gives only a lower bound on B.
func fitFound(found []float64) (QueueFit, error) {
	counts := eventCounts{exact: map[float64]float64{}, atLeast: map[float64]float64{}}
	for i := 1; i < len(found); i++ {
		ended := found[i-1] + 1 - found[i]
		switch {
		case ended < 0:
			return QueueFit{}, fmt.Errorf("sample %d rises from %v to %v, but only one customer has come since; "+
				"check that each arrival has a row", i+1, found[i-1], found[i])
		case found[i] == 0:
			counts.atLeast[ended]++
		default:
			counts.exact[ended]++
		}
	}
	s := counts.surface(len(found))
	top := s.maximize([]float64{math.Log(2), 0})
	fit := QueueFit{Model: "G/M/1", LogLikelihood: top.value, Converged: top.converged,
		Unknown: map[string]string{nameArrivalRate: noClock, nameMeanService: noClock}}
	fit.addProfiled(nameLoad, s, top, -1, 0)
	fit.addProfiled(nameArrivalCV, s, top, 0, 0.5)
	return fit, nil
}
