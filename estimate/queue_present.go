package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"
)

// The number present in M/M/c is a birth-death chain, so the likelihood of samples at a fixed
// step is a product of entries of exp(Q × step) (Bladt and Sørensen, 2005).

// mostPresent bounds the chain, whose exponential costs the cube of its size.
const mostPresent = 120

// snapshots counts the moves between successive samples.
type snapshots struct {
	moves *mat.Dense
	size  int
	count float64
}

// spareStates is the room above the largest sample, so that paths between samples seldom meet the end of the chain.
func spareStates(largest float64) int { return 8 + int(largest/4) }

func snapshotsOf(present []float64) snapshots {
	largest := slices.Max(present)
	s := snapshots{size: int(largest) + 1 + spareStates(largest), count: float64(len(present))}
	s.moves = mat.NewDense(s.size, s.size, nil)
	for i := 1; i < len(present); i++ {
		s.moves.RawRowView(int(present[i-1]))[int(present[i])]++
	}
	return s
}

// fastestService is the most services that one server ends in a step; beyond it samples are independent.
const fastestService = 1e4

// surface is the likelihood of (log load, log of the services that a server ends in a step).
func (s snapshots) surface(servers int) logSurface {
	return logSurface{observations: s.count, value: func(x []float64) float64 {
		service := min(math.Exp(x[1]), fastestService)
		arrival := math.Exp(x[0]) * float64(servers) * service
		generator := mat.NewDense(s.size, s.size, nil)
		for n := range s.size {
			row := generator.RawRowView(n)
			if n > 0 {
				row[n-1] = float64(min(n, servers)) * service
			}
			if n+1 < s.size {
				row[n+1] = arrival
			}
			row[n] = -floats.Sum(row)
		}
		var step mat.Dense
		step.Exp(generator)
		sum := 0.0
		for k, count := range s.moves.RawMatrix().Data {
			if count > 0 {
				// The floor is the rounding error of the exponential.
				sum += count * math.Log(max(step.RawMatrix().Data[k], 1e-16))
			}
		}
		return sum
	}}
}

// serversFit is the best fit with one number of servers.
type serversFit struct {
	servers int
	surface logSurface
	top     maximum
}

// plausibleServers fits each number of servers near the best, and gives those within the 95% set, best first.
func (s snapshots) plausibleServers(present []float64, given int) []serversFit {
	// A chain that moves by ±1 at the rate 2λ has a mean square change of about 2λ × step.
	change := 0.0
	for i := 1; i < len(present); i++ {
		change += (present[i] - present[i-1]) * (present[i] - present[i-1]) / s.count
	}
	busy := func(servers int) float64 {
		sum := 0.0
		for _, n := range present {
			sum += min(n, float64(servers))
		}
		return min(sum/s.count, 0.99*float64(servers))
	}
	fitWith := func(servers int) serversFit {
		surface := s.surface(servers)
		start := []float64{math.Log(busy(servers) / float64(servers)), math.Log(change / 2 / busy(servers))}
		return serversFit{servers, surface, surface.maximize(start)}
	}
	if given > 0 {
		return []serversFit{fitWith(given)}
	}
	const within = signedRoot95 * signedRoot95 / 2
	first := likeliestServers(present, busy)
	fits := []serversFit{fitWith(first)}
	best := fits[0].top.value
	for _, side := range []int{-1, 1} {
		for servers := first + side; servers >= 1 && servers <= int(slices.Max(present)); servers += side {
			next := fitWith(servers)
			fits, best = append(fits, next), max(best, next.top.value)
			if next.top.value < best-within {
				break
			}
		}
	}
	slices.SortStableFunc(fits, func(a, b serversFit) int { return int(math.Copysign(1, b.top.value-a.top.value)) })
	return slices.DeleteFunc(fits, func(f serversFit) bool { return f.top.value < best-within })
}

// likeliestServers is the number whose steady state best fits the samples, taken as independent.
func likeliestServers(present []float64, busy func(servers int) float64) int {
	largest := int(slices.Max(present))
	best, top := 1, math.Inf(-1)
	for servers := 1; servers <= largest; servers++ {
		weights := make([]float64, largest+1+spareStates(float64(largest)))
		offered := busy(servers)
		for n := 1; n < len(weights); n++ {
			weights[n] = weights[n-1] + math.Log(offered/float64(min(n, servers)))
		}
		sum := -float64(len(present)) * floats.LogSumExp(weights)
		for _, n := range present {
			sum += weights[int(n)]
		}
		if sum > top {
			best, top = servers, sum
		}
	}
	return best
}

func fitPresent(sample QueueSample) (QueueFit, error) {
	largest := slices.Max(sample.Values)
	switch {
	case !(sample.Every > 0):
		return QueueFit{}, errors.New("the time between samples is not given; give it, as in --every 10s")
	case sample.Servers < 0:
		return QueueFit{}, errors.New("the number of servers must be positive")
	case largest > mostPresent:
		return QueueFit{}, fmt.Errorf("a sample has %v present, and this method takes at most %d; "+
			"give the samples with the count of arrivals to 'fit analyze'", largest, mostPresent)
	}
	fits := snapshotsOf(sample.Values).plausibleServers(sample.Values, sample.Servers)
	best := fits[0]
	fit := QueueFit{Model: fmt.Sprintf("M/M/%d", best.servers), LogLikelihood: best.top.value, Converged: best.top.converged}
	// An interval is the union of those under each plausible number of servers.
	add := func(name string, factor func(servers int) float64, weights ...float64) {
		value, low, high := 0.0, math.Inf(1), 0.0
		for _, f := range slices.Backward(fits) {
			top := f.top
			top.value = best.top.value
			own, from, to := f.surface.profile(top, weights)
			value, low, high = own*factor(f.servers), min(low, from*factor(f.servers)), max(high, to*factor(f.servers))
		}
		fit.add(name, value, low, high)
	}
	add(nameLoad, func(int) float64 { return 1 }, 1, 0)
	if sample.Servers == 0 {
		fit.addServers(fits, largest)
	}
	if !remembers(sample.Values) {
		const why = "The samples are so far apart that each has forgotten the one before. Sample several times in one mean service."
		fit.Unknown = map[string]string{nameArrivalRate: why, nameMeanService: why}
		return fit, nil
	}
	add(nameArrivalRate, func(servers int) float64 { return float64(servers) / sample.Every }, 1, 1)
	add(nameMeanService, func(int) float64 { return sample.Every }, 0, -1)
	return fit, nil
}

// addServers leaves the upper end open if the samples may never have filled the servers.
func (f *QueueFit) addServers(fits []serversFit, largest float64) {
	low, high := math.Inf(1), 0.0
	for _, each := range fits {
		low, high = min(low, float64(each.servers)), max(high, float64(each.servers))
	}
	if high >= largest {
		high = math.Inf(1)
		f.Estimates[0].Low = 0
		f.Warnings = append(f.Warnings, "the samples show no queueing, so the number of servers is only a lower bound and the load an upper one; give --servers")
	}
	f.add(nameServers, float64(fits[0].servers), low, high)
}

// remembers reports whether successive samples are correlated by over three standard errors.
func remembers(present []float64) bool {
	last := len(present) - 1
	return stat.Correlation(present[:last], present[1:], nil) > 3/math.Sqrt(float64(last))
}
