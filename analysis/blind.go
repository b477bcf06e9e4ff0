package analysis

import (
	"math"
	"slices"
	"time"

	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
	"github.com/queuefit/queuefit/trace"
)

// BlindTest is how well held-out days were predicted, up to a week ahead, with
// nothing of them known but the roster.
type BlindTest struct {
	Days []BlindDay `json:"days"`
	// Errors are Σ|predicted − observed| / Σ observed over the days, by KPI, with
	// forecast volumes. AverageWeek are those with the model's average week, and
	// Known those with the days' real volumes and service times.
	Errors      plan.Figures `json:"errors"`
	AverageWeek plan.Figures `json:"average_week"`
	Known       plan.Figures `json:"known,omitempty"`
	// Coverage is the share of the intervals of 10 or more attempts inside their 90% bands.
	Coverage plan.Figures `json:"coverage,omitempty"`
	// VolumeError is the same error of the days' attempts.
	VolumeError float64 `json:"volume_error"`
}

// BlindDay is one day of a BlindTest.
type BlindDay struct {
	Date string `json:"date"`
	// Arrivals came where ForecastArrivals were expected.
	Arrivals         int          `json:"arrivals"`
	ForecastArrivals float64      `json:"forecast_arrivals"`
	Observed         plan.Figures `json:"observed"`
	Predicted        plan.Figures `json:"predicted"`
}

const (
	// blindEffort is the share of plan's usual effort that predicts a held-out week.
	blindEffort = 0.04
	// fewestBlindDays is the fewest from which an error is given.
	fewestBlindDays = 3
	// fewestInBand is the fewest attempts for which an interval counts towards coverage.
	fewestInBand = 10
)

// weightedMean is a mean of figures, weighted by attempts, that may lack some KPIs.
type weightedMean struct{ sums, weights plan.Figures }

func (m *weightedMean) add(figures plan.Figures, weight float64) {
	if m.sums == nil {
		m.sums, m.weights = plan.Figures{}, plan.Figures{}
	}
	for kpi, value := range figures {
		m.sums[kpi] += weight * value
		m.weights[kpi] += weight
	}
}

func (m *weightedMean) figures() plan.Figures {
	means := plan.Figures{}
	for kpi, weight := range m.weights {
		if weight > 0 {
			means[kpi] = units.Round(m.sums[kpi] / weight)
		}
	}
	return means
}

// blindDay gathers a day's intervals, each weighted by the attempts that really came.
type blindDay struct {
	BlindDay
	observed, blind, average, known weightedMean
}

// blindRun is a BlindTest in the making.
type blindRun struct {
	*Result
	days   []*blindDay
	inside weightedMean
}

// testBlind forecasts and predicts the first week of each hold-out that has two
// weeks of log before it. models are the chosen one as fitted before each hold-out.
func (r *Result) testBlind(h forecast.History, models []model.Model, o Options) {
	if !affordable(r.Forecast, o) || len(models) == 0 {
		return
	}
	b := blindRun{Result: r}
	options := plan.Options{Seed: o.Seed, Effort: blindEffort * o.Effort, AnswerWithin: r.AnswerWithin}
	for k, holdOut := range r.Selection.HoldOuts {
		year, month, day := holdOut.Start.Date()
		start := time.Date(year, month, day, 0, 0, 0, 0, holdOut.Start.Location())
		past := h.Before(start)
		if !longEnough(past) {
			continue
		}
		f, err := r.weekFrom(start, past, o)
		if err == nil {
			err = b.predict(models[k], f.Plan, holdOut, options)
		}
		if err != nil {
			r.Warnings = append(r.Warnings, "The blind test could not be made: "+err.Error()+".")
			return
		}
	}
	if len(b.days) >= fewestBlindDays {
		r.BlindTest = b.result()
	}
}

// predict adds the forecast's rows that lie in the hold-out and were staffed.
func (b *blindRun) predict(m model.Model, week []trace.PlanRow, holdOut selector.HoldOut, o plan.Options) error {
	var rows, usual []trace.PlanRow
	var seen [][]selector.Interval
	for _, row := range week {
		intervals, servers := b.intervalsIn(row)
		if servers > 0 && row.End.After(holdOut.Start) && row.Start.Before(holdOut.End) {
			row.Servers = &servers
			rows, seen = append(rows, row), append(seen, intervals)
			usual = append(usual, trace.PlanRow{Start: row.Start, End: row.End, Servers: &servers})
		}
	}
	if len(rows) == 0 {
		return nil
	}
	blind, err := plan.Predict(m, rows, o)
	if err != nil {
		return err
	}
	o.NoBands = true
	average, err := plan.Predict(m, usual, o)
	if err != nil {
		return err
	}
	for i, row := range rows {
		if len(b.days) == 0 || b.days[len(b.days)-1].Date != dateOf(row) {
			b.days = append(b.days, &blindDay{BlindDay: BlindDay{Date: dateOf(row)}})
		}
		b.count(b.days[len(b.days)-1], seen[i], blind.Intervals[i], average.Intervals[i])
	}
	return nil
}

// intervalsIn gives the log's intervals that start in a row, and their mean number on duty.
func (r *Result) intervalsIn(row trace.PlanRow) (intervals []selector.Interval, servers float64) {
	byStart := func(in selector.Interval, at time.Time) int { return in.Start.Compare(at) }
	from := func(at time.Time) int {
		i, _ := slices.BinarySearchFunc(r.Intervals, at, byStart)
		return i
	}
	intervals = r.Intervals[from(row.Start):from(row.End)]
	open := 0.0
	for _, in := range intervals {
		length, onDuty := in.End.Sub(in.Start).Seconds(), r.Model.Servers
		if in.Servers != nil {
			onDuty = *in.Servers
		}
		servers, open = servers+onDuty*length, open+length
	}
	// A row that was mostly closed would bring its whole forecast to the part that was not.
	if 2*open < row.End.Sub(row.Start).Seconds() {
		return nil, 0
	}
	return intervals, servers / open
}

func (b *blindRun) count(day *blindDay, intervals []selector.Interval, blind, average plan.Predicted) {
	var observed weightedMean
	attempts := 0
	for _, in := range intervals {
		attempts += in.Arrivals
		observed.add(in.Observed, float64(in.Arrivals))
		day.observed.add(in.Observed, float64(in.Arrivals))
		if in.Predicted != nil {
			day.known.add(in.Predicted.Expected, float64(in.Arrivals))
		}
	}
	day.Arrivals += attempts
	day.ForecastArrivals += blind.Arrivals
	day.blind.add(blind.Expected, float64(attempts))
	day.average.add(average.Expected, float64(attempts))
	if attempts < fewestInBand {
		return
	}
	inside := plan.Figures{}
	for kpi, value := range observed.figures() {
		const precision = 1e-6 // of a band, which is kept in single precision
		inside[kpi] = 0
		if value >= blind.Low[kpi]*(1-precision) && value <= blind.High[kpi]*(1+precision) {
			inside[kpi] = 1
		}
	}
	b.inside.add(inside, 1)
}

func (b *blindRun) result() *BlindTest {
	t := &BlindTest{
		Errors:      b.errors(func(d *blindDay) *weightedMean { return &d.blind }),
		AverageWeek: b.errors(func(d *blindDay) *weightedMean { return &d.average }),
		Known:       b.errors(func(d *blindDay) *weightedMean { return &d.known }),
		Coverage:    b.scored(b.inside.figures()),
	}
	missed, came := 0.0, 0.0
	for _, d := range b.days {
		d.Observed, d.Predicted = b.scored(d.observed.figures()), b.scored(d.blind.figures())
		d.ForecastArrivals = units.Round(d.ForecastArrivals)
		t.Days = append(t.Days, d.BlindDay)
		missed, came = missed+math.Abs(d.ForecastArrivals-float64(d.Arrivals)), came+float64(d.Arrivals)
	}
	t.VolumeError = units.Round(missed / max(1, came))
	return t
}

// scored keeps the KPIs on which the model was tested.
func (b *blindRun) scored(figures plan.Figures) plan.Figures {
	kept := plan.Figures{}
	for _, kpi := range b.Selection.KPIs {
		if value, defined := figures[kpi]; defined {
			kept[kpi] = value
		}
	}
	return kept
}

// errors are those of one way to predict, over the days for which it has a figure.
func (b *blindRun) errors(of func(*blindDay) *weightedMean) plan.Figures {
	errors := weightedMean{plan.Figures{}, plan.Figures{}}
	for _, d := range b.days {
		predicted := of(d).figures()
		for kpi, observed := range d.observed.figures() {
			if value, defined := predicted[kpi]; defined {
				errors.sums[kpi] += float64(d.Arrivals) * math.Abs(value-observed)
				errors.weights[kpi] += float64(d.Arrivals) * observed
			}
		}
	}
	return b.scored(errors.figures())
}
