package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// RateError is the uncertainty of a forecast rate. An Experiment draws the rate
// anew for each run; a single Run ignores it.
type RateError struct {
	// Below and Above are the standard deviations of the rate's logarithm on
	// each side of its median. Its mean is the interval's Rate.
	Below, Above float64
	// DayShare is the share of the variance that the intervals of a day have in common.
	DayShare float64
	// At is the interval's real start, in seconds since a midnight.
	At float64
}

const (
	// planShare is the part of a day's error that all days share: that of the level.
	planShare = 1.0 / 3
	// errorMemory is the time, in seconds, in which the correlation of the rest of an interval's error falls to 1/e.
	errorMemory = 3600
	// mostRateDraws bounds the different draws of the rates; further runs repeat them.
	mostRateDraws = 400
	// rateStream keeps the draws apart from those of the runs' parameters.
	rateStream = 1 << 40
)

// HasRateErrors reports whether any interval's rate is uncertain.
func (x Experiment) HasRateErrors() bool {
	return slices.ContainsFunc(x.Schedule, func(in Interval) bool { return in.Error.Below+in.Error.Above > 0 })
}

// rateDraws holds factors on the rates, by draw and then by interval.
type rateDraws [][]float64

// drawRates gives correlated factors whose values in each interval are spread
// evenly over its distribution, so that a few runs give a steady mean (Iman and
// Conover, Communications in Statistics 11, 1982). It is nil if the rates are sure.
func (x Experiment) drawRates(runs int) rateDraws {
	if runs < 2 || !x.HasRateErrors() {
		return nil
	}
	draws := make(rateDraws, min(runs, mostRateDraws))
	for k := range draws {
		draws[k] = x.correlatedErrors(rand.New(rand.NewPCG(x.Seed, rateStream+uint64(k))))
	}
	scores, order := normalScores(len(draws)), make([]int, len(draws))
	for i, in := range x.Schedule {
		for k := range order {
			order[k] = k
		}
		slices.SortFunc(order, func(a, b int) int { return cmp.Compare(draws[a][i], draws[b][i]) })
		sum := 0.0
		for rank, k := range order {
			z := scores[rank]
			draws[k][i] = math.Exp(min(z, 0)*in.Error.Below + max(z, 0)*in.Error.Above)
			sum += draws[k][i]
		}
		for _, draw := range draws {
			draw[i] *= float64(len(draws)) / sum
		}
	}
	return draws
}

// correlatedErrors draws a standard normal error for each interval.
func (x Experiment) correlatedErrors(r *rand.Rand) []float64 {
	errors := make([]float64, len(x.Schedule))
	level := r.NormFloat64()
	today, before := math.Inf(-1), math.Inf(-1)
	var daily, local float64
	for i, in := range x.Schedule {
		e := in.Error
		if day := math.Floor(e.At / 86400); day != today {
			today, daily = day, math.Sqrt(planShare)*level+math.Sqrt(1-planShare)*r.NormFloat64()
		}
		kept := math.Exp(min(0, before-e.At) / errorMemory)
		local, before = kept*local+math.Sqrt(1-kept*kept)*r.NormFloat64(), e.At
		errors[i] = math.Sqrt(e.DayShare)*daily + math.Sqrt(1-e.DayShare)*local
	}
	return errors
}

// normalScores are n evenly spread normal quantiles, stretched to a variance of 1.
func normalScores(n int) []float64 {
	scores, squares := make([]float64, n), 0.0
	for k := range scores {
		scores[k] = distuv.UnitNormal.Quantile((float64(k) + 0.5) / float64(n))
		squares += scores[k] * scores[k]
	}
	for k := range scores {
		scores[k] *= math.Sqrt(float64(n) / squares)
	}
	return scores
}

// of is the experiment with one run's rates.
func (draws rateDraws) of(x Experiment, run int) Experiment {
	if draws == nil {
		return x
	}
	x.Schedule = slices.Clone(x.Schedule)
	for i, factor := range draws[run%len(draws)] {
		x.Schedule[i].Rate *= factor
	}
	return x
}
