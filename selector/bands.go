package selector

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

const (
	// bandShare is the share of intervals that a band should hold.
	bandShare = 0.9
	// fewestInBand is the fewest attempts for which an interval counts towards coverage.
	fewestInBand = 10
	// bandRuns puts the 5% and 95% points on the 2nd and 38th run.
	bandRuns = 39
	// paceVisits bounds the latest part of a log on which the width of the bands is set.
	paceVisits = 30_000
)

// coverage counts the intervals inside their bands.
type coverage struct{ inside, all kpi.Values }

func (c *coverage) count(st *stretch, bands []kpi.Band) {
	for i, s := range st.slots {
		if st.owner[i] < 0 || s.seen.Attempts < fewestInBand {
			continue
		}
		for k, value := range s.seen.Ratios() {
			if math.IsNaN(value) {
				continue
			}
			// Bands are kept in single precision.
			c.all[k]++
			if value >= bands[i].Low[k]*(1-1e-6) && value <= bands[i].High[k]*(1+1e-6) {
				c.inside[k]++
			}
		}
	}
}

// pace is the noise in the servers' pace with which the bands of the first KPI
// hold 90% of the blocks' intervals. It is 0 when chance alone nearly does.
func (c *contest) pace(m model.Model, blocks []block) (float64, error) {
	first, visits := len(blocks), 0.0
	for first > 0 && visits < paceVisits*min(1, c.Effort) {
		first--
		visits += blocks[first].seen.Attempts
	}
	st, measure := c.stretchOf(blocks[first:]), c.kpis[0]
	lastPace, lastShare := 0.0, 0.0
	for _, pace := range []float64{0, 0.1, 0.2, 0.4} {
		spread, err := st.with(m).Spread(bandRuns, model.Uncertainty{Pace: pace}, nil)
		if err != nil {
			return 0, err
		}
		var held coverage
		held.count(st, spread.Bands)
		n := held.all[measure]
		share := held.inside[measure] / n
		switch {
		case pace == 0 && !(share < bandShare-2*math.Sqrt(bandShare*(1-bandShare)/n)):
			return 0, nil
		case share >= bandShare:
			// Variances add, so the interpolation is in the square.
			part := (bandShare - lastShare) / (share - lastShare)
			return units.Round(math.Sqrt((1-part)*lastPace*lastPace + part*pace*pace)), nil
		}
		lastPace, lastShare = pace, share
	}
	return lastPace, nil
}

// forecastHoldOuts gives the winner's forecast of each held-out interval, and
// how often its bands held. Their width is set on the time before the first hold-out.
func (c *contest) forecastHoldOuts(winner *entrant) (map[*slot]*plan.Forecast, plan.Figures, error) {
	pace, err := c.pace(c.modelIn(winner, 0), c.folds[0].train.blocks)
	if err != nil {
		return nil, nil, err
	}
	forecasts := map[*slot]*plan.Forecast{}
	var held coverage
	for k, f := range c.folds {
		experiment := f.test.with(c.modelIn(winner, k))
		runs := experiment.Runs(2*scoringVisits*c.Effort, bandRuns, int(max(bandRuns, 199*c.Effort)))
		spread, err := experiment.Spread(runs, model.Uncertainty{Pace: pace}, nil)
		if err == nil && pace > 0 {
			spread.Mean, err = experiment.Mean(runs)
		}
		if err != nil {
			return nil, nil, err
		}
		held.count(f.test, spread.Bands)
		for i, s := range f.test.slots {
			if expected := spread.Mean[i].Ratios(); f.test.owner[i] >= 0 && s.seen.Attempts > 0 {
				band := spread.Bands[i].Around(expected)
				forecasts[s] = &plan.Forecast{
					Expected: kpi.Named[plan.KPI](expected), Low: kpi.Named[plan.KPI](band.Low), High: kpi.Named[plan.KPI](band.High),
				}
			}
		}
	}
	shares := plan.Figures{}
	for _, measure := range c.kpis {
		if held.all[measure] >= fewestInBand {
			shares[plan.KPI(kpi.Names[measure])] = units.Round(held.inside[measure] / held.all[measure])
		}
	}
	return forecasts, shares, nil
}

// fittedOn records the log behind m: its ranges and the standard errors of its means.
func fittedOn(log *trace.Trace, slots []slot, m *model.Model, total *kpi.Tally) *model.Fitted {
	fitted := &model.Fitted{Visits: log.Len()}
	if !log.Undated {
		fitted.Start, fitted.End = log.Time(log.Arrival[0]), log.Time(log.Arrival[log.Len()-1])
	}
	var rates, servers, services, loads []float64
	for i := range slots {
		s := &slots[i]
		rates = append(rates, s.seen.Attempts/s.Length())
		if s.servers >= leastOnDuty {
			servers, loads = append(servers, s.servers), append(loads, rates[i]*m.MeanService()/s.servers)
		}
		if s.seen.Services > 0 {
			services = append(services, s.meanService())
		}
	}
	fitted.AttemptRate, fitted.Servers, fitted.MeanService, fitted.Load = usualRange(rates), usualRange(servers), usualRange(services), usualRange(loads)
	// With very few events the lognormal form of an error breaks down; 1 already spans a factor of 25.
	standardError := func(variance, events float64) float64 {
		return units.Round(min(1, math.Sqrt(variance/max(1, events))))
	}
	fitted.Uncertainty.Demand = standardError(1, total.Attempts)
	if !m.Service.IsZero() {
		fitted.Uncertainty.Service = standardError(dist.SCV(m.Service), total.Outcomes[trace.Served]+total.Attempts-total.Ended())
	}
	if !m.Patience.IsZero() {
		fitted.Uncertainty.Patience = standardError(1, total.Outcomes[trace.Abandoned])
	}
	return fitted
}

// usualRange is the middle 98% of the values.
func usualRange(values []float64) model.Range {
	if len(values) == 0 {
		return model.Range{}
	}
	slices.Sort(values)
	return model.Range{
		Low:  units.Round(stat.Quantile(0.01, stat.Empirical, values, nil)),
		High: units.Round(stat.Quantile(0.99, stat.Empirical, values, nil)),
	}
}
