package knownlog

import (
	"math"

	"github.com/queuefit/queuefit/gof"
)

// All lists the scenarios of the study.
func All() []Scenario {
	days := []float64{1, 2, 3, 7, 14}
	stationary, poisson := []string{gof.StationaryArrivals}, []string{gof.PoissonArrivals}
	bursty := []string{gof.PoissonArrivals, gof.IndependentArrivals}
	load := []string{gof.ServiceIndependentOfArrivals}
	return []Scenario{
		{Name: "Poisson every 2 s", MeanGap: 2},
		{Name: "Poisson every 0.5 s", MeanGap: 0.5},
		{Name: "Poisson over 1 to 14 days", Days: days},
		{Name: "Poisson, lognormal service (σ 1.2)", MeanGap: 30, Service: Independent(Lognormal(1.2))},
		{Name: "Poisson in office hours", MeanGap: 90, Arrivals: Office(0)},
		{Name: "±30% daily wave, 1 to 14 days", Days: days, Arrivals: Wave(0.3, day), Fails: stationary},
		{Name: "±80% daily wave, 1 to 14 days", Days: days, Arrivals: Wave(0.8, day), Fails: stationary},
		{Name: "±60% hump in office hours", MeanGap: 90, Arrivals: Office(0.6), Fails: stationary},
		{Name: "±30% wave every 20 min", MeanGap: 2, Arrivals: Wave(0.3, 1200), Fails: stationary},
		{Name: "Rate doubles after an hour", MeanGap: 2, Fails: stationary,
			Arrivals: Varying(1.2, func(at float64) float64 { return 0.6 + 0.6*min(1, math.Floor(at/hour)) })},
		{Name: "Erlang-2 gaps every 2 s", MeanGap: 2, Arrivals: Renewal(Erlang2), Fails: poisson},
		{Name: "Erlang-2 gaps, 1 to 14 days", Days: days, Arrivals: Renewal(Erlang2), Fails: poisson},
		{Name: "Gaps of squared CV 4 every 2 s", MeanGap: 2, Arrivals: Renewal(Hyperexponential(4)), Fails: poisson},
		{Name: "Gaps of squared CV 9, 1 to 14 days", Days: days, Arrivals: Renewal(Hyperexponential(9)), Fails: poisson},
		{Name: "Lognormal gaps (σ 1.3) every 10 s", MeanGap: 10, Arrivals: Renewal(Lognormal(1.3)), Fails: poisson},
		{Name: "MMPP 5:1, 20 gaps a spell, every 2 s", MeanGap: 2, Arrivals: Bursts(5, 20), Fails: bursty},
		{Name: "MMPP 3:1, 50 gaps a spell, 1 to 14 days", Days: days, Arrivals: Bursts(3, 50), Fails: bursty},
		{Name: "MMPP 4:1, 200 gaps a spell, every 5 s", MeanGap: 5, Arrivals: Bursts(4, 200), Fails: bursty, Unclear: stationary},
		{Name: "Batches of 1 to 3 every 4 s", MeanGap: 2, Arrivals: Batches(1, 2, 3), Fails: poisson},
		// Exponential values from a Gaussian coefficient of 0.34 correlate by 0.3.
		{Name: "Service with lag-1 correlation 0.3", MeanGap: 2, Service: Correlated(0.34), Fails: []string{gof.IndependentService}},
		{Name: "Service 30% longer from midway", MeanGap: 10, Fails: []string{gof.StationaryService}, Unclear: load,
			Service: Scaled(func(v Visit) float64 { return 0.85 * (1 + 0.3*math.Round(v.Progress)) })},
		{Name: "Service 30% shorter after a wait", MeanGap: 10, Fails: load, Unclear: []string{gof.IndependentService},
			Service: Scaled(func(v Visit) float64 { return 1.2 * (1 - 0.3*min(1, math.Ceil(v.Wait))) })},
	}
}
