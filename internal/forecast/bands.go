package forecast

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// Band holds the middle 90% of what single runs showed.
type Band struct{ Low, High Values }

// Spread is the outcome of many runs.
type Spread struct {
	// Mean and Bands have an entry for each interval.
	Mean  []Tally
	Bands []Band
	// Total is the band of all the intervals together.
	Total Band
}

// Spread runs the scenario, each time with parameters drawn within u. Weights,
// if any, are those of the intervals in the total.
func (s Scenario) Spread(runs int, u model.Uncertainty, weights []float64) (Spread, error) {
	n := len(s.Schedule)
	// seen[run*(n+1)+i] is interval i in one run, and entry n that run's total.
	seen := make([][len(KPIs)]float32, runs*(n+1))
	var sums [lanes][]Tally
	err := inLanes(runs, func(lane, run int) error {
		drawn := s.perturbed(u, rand.New(rand.NewPCG(s.Seed, uint64(run))))
		simulator, err := sim.New(drawn.Model)
		if err != nil {
			return err
		}
		tallies := s.Empty()
		if err := drawn.tally(simulator, run, tallies); err != nil {
			return err
		}
		if sums[lane] == nil {
			sums[lane] = make([]Tally, n)
		}
		var total Tally
		for i := range tallies {
			sums[lane][i].Add(&tallies[i], 1)
			seen[run*(n+1)+i] = compact(tallies[i].Ratios())
			if weights == nil {
				total.Add(&tallies[i], 1)
			} else {
				total.Add(&tallies[i], weights[i])
			}
		}
		seen[run*(n+1)+n] = compact(total.Ratios())
		return nil
	})
	if err != nil {
		return Spread{}, err
	}
	bands := middleBands(seen, n+1)
	return Spread{Mean: average(make([]Tally, n), sums, runs), Bands: bands[:n], Total: bands[n]}, nil
}

func compact(values Values) (short [len(KPIs)]float32) {
	for k, value := range values {
		short[k] = float32(value)
	}
	return short
}

func middleBands(seen [][len(KPIs)]float32, stride int) []Band {
	bands := make([]Band, stride)
	var sample []float32
	for i := range bands {
		for k := range KPIs {
			sample = sample[:0]
			for at := i; at < len(seen); at += stride {
				if value := seen[at][k]; !math.IsNaN(float64(value)) {
					sample = append(sample, value)
				}
			}
			slices.Sort(sample)
			bands[i].Low[k], bands[i].High[k] = quantile(sample, 0.05), quantile(sample, 0.95)
		}
	}
	return bands
}

// quantile interpolates at rank p(n+1), below which a new draw falls with probability p.
func quantile(sorted []float32, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	rank, part := math.Modf(min(max(p*float64(len(sorted)+1)-1, 0), float64(len(sorted)-1)))
	below, above := sorted[int(rank)], sorted[min(int(rank)+1, len(sorted)-1)]
	return float64(below) + part*float64(above-below)
}

// perturbed draws one version of the scenario. Every factor is lognormal with median 1.
func (s Scenario) perturbed(u model.Uncertainty, r *rand.Rand) Scenario {
	if u == (model.Uncertainty{}) {
		return s
	}
	s.Model = s.Model.WithPatienceScaled(math.Exp(u.Patience * r.NormFloat64()))
	demand, service := u.Demand*r.NormFloat64(), u.Service*r.NormFloat64()
	meanService := s.Model.MeanService()
	s.Schedule = slices.Clone(s.Schedule)
	today, dayPace, dayDemand := math.Inf(-1), 0.0, 0.0
	for i := range s.Schedule {
		in := &s.Schedule[i]
		if day := math.Floor(in.Start / 86400); day != today {
			today, dayPace, dayDemand = day, r.NormFloat64(), r.NormFloat64()
		}
		if s.OwnDemand {
			in.Rate *= math.Exp(demand + u.DailyDemand*dayDemand)
		}
		pace := u.Pace * (dayPace + r.NormFloat64()) / math.Sqrt2
		if in.MeanService == 0 {
			pace += service
		}
		in.MeanService = cmp.Or(in.MeanService, meanService) * math.Exp(pace)
	}
	return s
}

// Around widens the band to hold the expected values, which a rare event can leave outside.
func (b Band) Around(expected Values) Band {
	for k, value := range expected {
		if math.IsNaN(b.Low[k]) {
			b.Low[k], b.High[k] = value, value
		}
		b.Low[k], b.High[k] = min(b.Low[k], value), max(b.High[k], value)
	}
	return b
}

// Lengthened turns the band of a share of an interval into that of the whole.
// The variance due to chance, read off the band without uncertainty, falls in
// proportion to the share; the rest stays.
func (b Band) Lengthened(share float64, chance Band, expected Values) Band {
	for k, value := range expected {
		widths := (chance.High[k] - chance.Low[k]) / (b.High[k] - b.Low[k])
		byChance := min(1, widths*widths)
		if share < 1 && byChance > 0 {
			scale := math.Sqrt(1 - (1-share)*byChance)
			b.Low[k], b.High[k] = value+scale*(b.Low[k]-value), value+scale*(b.High[k]-value)
		}
	}
	return b
}
