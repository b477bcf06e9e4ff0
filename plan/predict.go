package plan

import (
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Prediction is what a plan will show.
type Prediction struct {
	AnswerWithin float64
	// Volumes is how the plan was read.
	Volumes Volumes
	// Intervals has an entry for each row of the plan, in its order.
	Intervals []Predicted
	// Total is the forecast of the whole plan.
	Total Forecast
	// Overloaded is set when nobody ever gives up and the plan has more work
	// than servers, so that waits grow for as long as it lasts.
	Overloaded bool
	// Verdict is on the whole plan. ClassTrust has one for each queue that has servers of its own.
	Verdict
	ClassTrust map[string]Verdict
	// Classes has the totals of each class, and of each queue that has several. NoBands leaves it out.
	Classes  map[string]ClassForecast
	Warnings []string
}

// Predicted is one interval of a Prediction, with the what-if factors applied.
// It has no figures if nobody arrives in it.
type Predicted struct {
	Start, End time.Time
	// Arrivals is the expected attempts, redials included.
	Arrivals, Servers float64
	Forecast
}

// Predict simulates the plan many times over. A row without servers takes the
// model's staffing, and one without arrivals or demand the model's demand.
func Predict(m model.Model, rows []trace.PlanRow, o Options) (Prediction, error) {
	q, err := newQuestion(m, rows, o, true)
	if err != nil {
		return Prediction{}, err
	}
	means, bands, totalBand, err := q.forecast(!o.NoBands)
	if err != nil {
		return Prediction{}, err
	}
	p := Prediction{
		AnswerWithin: q.asked.Within.Answer, Volumes: q.volumes, Intervals: make([]Predicted, len(rows)),
		Overloaded: q.overloaded(),
	}
	a := q.answered(means)
	rivals := a.askRivals(rows, nil)
	p.Verdict, p.ClassTrust = a.verdicts(a.byRivals(rivals))
	for i, row := range rows {
		p.Intervals[i] = Predicted{Start: row.Start, End: row.End, Forecast: Forecast{Expected: Figures{}}}
	}
	for i, row := range q.rows {
		out := &p.Intervals[row]
		out.Arrivals, out.Servers = q.attempts(i, &means[i]), units.Round(q.asked.Schedule[i].Servers)
		if means[i].Attempts > 0 {
			out.Forecast = newForecast(means[i].Ratios(), bands[i])
			out.cover(rivals, func(tallies []kpi.Tally) kpi.Tally { return tallies[i] })
		}
	}
	total := kpi.Sum(means)
	p.Total = newForecast(total.Ratios(), totalBand)
	a.widenTotal(p.Total)
	p.Total.cover(rivals, kpi.Sum)
	p.Warnings = slices.Concat(q.overloadWarnings(rows), q.rangeWarnings(rows, means), q.lengthWarnings(coarseForPredicting),
		q.bandWarnings(rows))
	p.Warnings = append(p.Warnings, splitWarnings(&m, rows)...)
	p.Classes, err = a.classForecasts(&p)
	return p, err
}

// forecast gives each interval's expected tally and band, and the band of the
// total. Expected values come from the fitted parameters alone, since averaging
// over uncertain ones would raise every wait. They do average over a forecast's
// errors, as the real days will.
func (q *question) forecast(withBands bool) (means []kpi.Tally, bands []*kpi.Band, total *kpi.Band, err error) {
	if means, err = q.expectedWithClasses(); err != nil {
		return nil, nil, nil, err
	}
	bands = make([]*kpi.Band, len(means))
	if !withBands {
		return means, bands, nil, nil
	}
	uncertainty := q.uncertainty()
	weights := make([]float64, len(q.shares))
	for i, share := range q.shares {
		weights[i] = 1 / share
	}
	runs := min(max(q.runs(), 39), 1000)
	spread, err := q.simulated.Spread(runs, uncertainty, weights)
	chance := spread
	uncertain := uncertainty != (model.Uncertainty{}) || q.simulated.HasRateErrors()
	if err == nil && slices.Max(append(weights, 1)) > 1 && uncertain {
		chance, err = withSureRates(q.simulated).Spread(runs, model.Uncertainty{}, weights)
	}
	if err != nil {
		return nil, nil, nil, err
	}
	// The expected values have the variance of one run over their number, which
	// in a much shortened interval exceeds that of the whole interval itself.
	own := 1 / float64(q.runs())
	if q.solved {
		own = 0
	}
	for i := range means {
		expected := means[i].Ratios()
		bands[i] = new(lengthened(spread.Bands[i].Around(expected), q.shares[i]+own, chance.Bands[i], expected))
	}
	sum := kpi.Sum(means)
	share := q.simulated.Visits() / q.asked.Visits()
	return means, bands, new(lengthened(spread.Total.Around(sum.Ratios()), share+own, chance.Total, sum.Ratios())), nil
}

func newForecast(expected kpi.Values, band *kpi.Band) Forecast {
	f := Forecast{Expected: kpi.Named[KPI](expected)}
	if band != nil {
		f.Low, f.High = kpi.Named[KPI](band.Low), kpi.Named[KPI](band.High)
	}
	return f
}

// attempts is the expected attempts of interval i: the plan's own figure,
// unless redials or a finite source change it.
func (q *question) attempts(i int, mean *kpi.Tally) float64 {
	m, in := &q.asked.Model, q.asked.Schedule[i]
	if m.Retrial != nil || q.asked.OwnDemand && m.Population+len(m.Sources) > 0 {
		return units.Round(mean.Attempts)
	}
	return units.Round(math.Max(float64(in.Count), in.Rate*(in.End-in.Start)))
}
