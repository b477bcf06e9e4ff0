package selector

import (
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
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

func (c *coverage) count(r *replay, bands []kpi.Band) {
	for i, s := range r.intervals {
		if r.owner[i] < 0 || s.seen.Attempts < fewestInBand {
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
func (v *validation) pace(m model.Model, blocks []block) (float64, error) {
	first, visits := len(blocks), 0.0
	for first > 0 && visits < paceVisits*min(1, v.Effort) {
		first--
		visits += blocks[first].seen.Attempts
	}
	r, measure := v.replayOf(blocks[first:]), v.kpis[0]
	lastPace, lastShare := 0.0, 0.0
	for _, pace := range []float64{0, 0.1, 0.2, 0.4} {
		spread, err := r.with(m).Spread(bandRuns, model.Uncertainty{Pace: pace}, nil)
		if err != nil {
			return 0, err
		}
		var held coverage
		held.count(r, spread.Bands)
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

// heldOutModels gives the chosen model of each fold. The width of their bands is
// set on the time before the first hold-out.
func (v *validation) heldOutModels(chosen *candidate) ([]model.Model, error) {
	pace, err := v.pace(v.modelIn(chosen, 0), v.folds[0].train.blocks)
	models := make([]model.Model, len(v.folds))
	for k := range models {
		models[k] = v.modelIn(chosen, k)
		models[k].Fitted = &model.Fitted{Uncertainty: model.Uncertainty{Pace: pace}}
	}
	return models, err
}

// forecastHoldOuts gives the chosen model's forecast of each held-out interval, and
// how often its bands held.
func (v *validation) forecastHoldOuts(models []model.Model) (map[*interval]*plan.Forecast, plan.Figures, error) {
	pace := models[0].Fitted.Uncertainty.Pace
	forecasts := map[*interval]*plan.Forecast{}
	var held coverage
	for k, f := range v.folds {
		experiment := f.test.with(models[k])
		runs := experiment.Runs(2*scoringVisits*v.Effort, bandRuns, int(max(bandRuns, 199*v.Effort)))
		spread, err := experiment.Spread(runs, model.Uncertainty{Pace: pace}, nil)
		if err == nil && pace > 0 {
			spread.Mean, err = experiment.Mean(runs)
		}
		if err != nil {
			return nil, nil, err
		}
		held.count(f.test, spread.Bands)
		for i, s := range f.test.intervals {
			expected := spread.Mean[i].Ratios()
			if f.test.owner[i] >= 0 && s.seen.Attempts > 0 {
				band := spread.Bands[i].Around(expected)
				forecasts[s] = &plan.Forecast{
					Expected: kpi.Named[plan.KPI](expected),
					Low:      kpi.Named[plan.KPI](band.Low),
					High:     kpi.Named[plan.KPI](band.High),
				}
			}
		}
	}
	shares := plan.Figures{}
	for _, measure := range v.kpis {
		if held.all[measure] >= fewestInBand {
			shares[plan.KPI(kpi.Names[measure])] = units.Round(held.inside[measure] / held.all[measure])
		}
	}
	return forecasts, shares, nil
}
