package forecast

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// variant is one view of how daily volumes move.
type variant struct {
	// drift and spells are the variances of a day's step in the level and of a
	// spell, as multiples of the variance peculiar to a day.
	drift, spells float64
	// memory is how much of itself a spell keeps from day to day.
	memory float64
	// trend, month and season are prior standard deviations of the slope and of
	// the coefficients. Zero leaves the part out.
	trend, month, season float64
}

// movements run from a steady level to one that is soon forgotten.
var movements = []variant{
	{drift: 0.002},
	{drift: 0.002, spells: 1.5, memory: 0.7},
	{drift: 0.002, spells: 4, memory: 0.9},
	{drift: 0.04, spells: 1, memory: 0.7},
	{drift: 0.2, spells: 1, memory: 0.7},
}

// variants lists the views that are tried: each part absent, slight or strong.
func variants(withSeason bool) []variant {
	seasons := []float64{0}
	if withSeason {
		seasons = append(seasons, 0.15)
	}
	var all []variant
	for _, v := range movements {
		for _, v.trend = range []float64{0, 0.004} {
			for _, v.month = range []float64{0, 0.04, 0.2} {
				for _, v.season = range seasons {
					all = append(all, v)
				}
			}
		}
	}
	return all
}

const (
	// farEvidence discounts the scores of far forecasts. They overlap, so that
	// about two in every farAhead of them are independent.
	farEvidence = 2.0 / farAhead
	// trendOdds are the prior odds of a trend: most queues have none to speak of.
	trendOdds = 1.0 / 3
)

// weigh gives the filters' weights for a day that lies some days ahead: by their
// forecasts of the next day at first, and after a week by their far ones.
func weigh(filters []*filter, ahead int) []float64 {
	far := min(1, float64(max(0, ahead-1))/(weekdays-1))
	weights := make([]float64, len(filters))
	for k, f := range filters {
		weights[k] = (1-far)*f.nearScore + far*farEvidence*f.farScore
		if f.trend > 0 {
			weights[k] += math.Log(trendOdds)
		}
	}
	best := floats.Max(weights)
	for k, score := range weights {
		weights[k] = math.Exp(score - best)
	}
	return normalised(weights)
}
