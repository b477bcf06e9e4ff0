package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
)

// Spread is the outcome of many runs.
type Spread struct {
	// Mean and Bands have an entry for each interval.
	Mean  []kpi.Tally
	Bands []kpi.Band
	// Total is the band of all the intervals together.
	Total kpi.Band
}

// Spread runs the experiment, each time with parameters drawn within u. Weights,
// if any, are those of the intervals in the total.
func (x Experiment) Spread(runs int, u model.Uncertainty, weights []float64) (Spread, error) {
	n := len(x.Schedule)
	// seen[run*(n+1)+i] is interval i in one run, and entry n that run's total.
	seen := make([][len(kpi.Names)]float32, runs*(n+1))
	var sums [runLanes][]kpi.Tally
	err := x.EachRun(runs, u, func(run int, tallies []kpi.Tally) {
		lane := run % runLanes
		if sums[lane] == nil {
			sums[lane] = make([]kpi.Tally, n)
		}
		var total kpi.Tally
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
	})
	if err != nil {
		return Spread{}, err
	}
	bands := middleBands(seen, n+1)
	return Spread{Mean: meanOfLanes(make([]kpi.Tally, n), sums, runs), Bands: bands[:n], Total: bands[n]}, nil
}

// EachRun gives visit the tallies of each run, made with parameters drawn within
// u and rates within their errors. It may call visit for several runs at once.
func (x Experiment) EachRun(runs int, u model.Uncertainty, visit func(run int, tallies []kpi.Tally)) error {
	return x.eachDraw(runs, u, func(drawn Experiment, simulator *Simulator, run int) error {
		tallies := x.Empty()
		if err := drawn.tally(simulator, run, tallies); err != nil {
			return err
		}
		visit(run, tallies)
		return nil
	})
}

// eachDraw calls work with the version of the experiment that each run has.
func (x Experiment) eachDraw(runs int, u model.Uncertainty, work func(Experiment, *Simulator, int) error) error {
	rates := x.drawRates(runs)
	return inRunLanes(runs, func(_, run int) error {
		drawn := rates.of(x, run).perturbed(u, rand.New(rand.NewPCG(x.Seed, uint64(run))))
		simulator, err := New(drawn.Model)
		if err != nil {
			return err
		}
		return work(drawn, simulator, run)
	})
}

// BandOf is the band of what the runs showed, each in one tally.
func BandOf(runs []kpi.Tally) kpi.Band {
	seen := make([][len(kpi.Names)]float32, len(runs))
	for run := range runs {
		seen[run] = compact(runs[run].Ratios())
	}
	return middleBands(seen, 1)[0]
}

func compact(values kpi.Values) (short [len(kpi.Names)]float32) {
	for k, value := range values {
		short[k] = float32(value)
	}
	return short
}

func middleBands(seen [][len(kpi.Names)]float32, stride int) []kpi.Band {
	bands := make([]kpi.Band, stride)
	var sample []float32
	for i := range bands {
		for k := range kpi.Names {
			sample = sample[:0]
			for at := i; at < len(seen); at += stride {
				if value := seen[at][k]; !math.IsNaN(float64(value)) {
					sample = append(sample, value)
				}
			}
			slices.Sort(sample)
			bands[i].Low[k], bands[i].High[k] = predictiveQuantile(sample, 0.05), predictiveQuantile(sample, 0.95)
		}
	}
	return bands
}

// predictiveQuantile interpolates at rank p(n+1), below which a new draw falls with probability p.
func predictiveQuantile(sorted []float32, p float64) float64 {
	if len(sorted) == 0 {
		return math.NaN()
	}
	rank, part := math.Modf(min(max(p*float64(len(sorted)+1)-1, 0), float64(len(sorted)-1)))
	below, above := sorted[int(rank)], sorted[min(int(rank)+1, len(sorted)-1)]
	return float64(below) + part*float64(above-below)
}

// perturbed draws one version of the experiment. Every factor is lognormal with median 1.
func (x Experiment) perturbed(u model.Uncertainty, r *rand.Rand) Experiment {
	if u == (model.Uncertainty{}) {
		return x
	}
	x.Model = x.Model.WithPatienceScaled(math.Exp(u.Patience * r.NormFloat64()))
	demand, service := u.Demand*r.NormFloat64(), u.Service*r.NormFloat64()
	meanService := x.Model.MeanService()
	x.Schedule = slices.Clone(x.Schedule)
	today, dayPace, dayDemand := math.Inf(-1), 0.0, 0.0
	for i := range x.Schedule {
		in := &x.Schedule[i]
		if day := math.Floor(in.Start / 86400); day != today {
			today, dayPace, dayDemand = day, r.NormFloat64(), r.NormFloat64()
		}
		if x.OwnDemand {
			in.Rate *= math.Exp(demand + u.DailyDemand*dayDemand)
		}
		pace := u.Pace * (dayPace + r.NormFloat64()) / math.Sqrt2
		if in.MeanService == 0 {
			pace += service
		}
		in.MeanService = cmp.Or(in.MeanService, meanService) * math.Exp(pace)
	}
	return x
}
