package main

import (
	"math"
	"time"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/forecast"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/solve"
	"github.com/queuefit/queuefit/trace"
)

// pair is a model fitted on one month, and the next month to predict.
type pair struct {
	model model.Model
	// training is the tally of the first month, and both the calls of the two.
	training  kpi.Tally
	both      *trace.Trace
	intervals []interval
	seed      uint64
}

// predictor gives a forecast for each of a pair's intervals.
type predictor struct {
	name    string
	predict func(pair) ([]plan.Forecast, error)
}

var predictors = []predictor{
	{"Given the volumes and talk times", pair.conditional},
	{"Textbook Erlang A, given the same", pair.erlangA},
	{"Blind, a week ahead", func(p pair) ([]plan.Forecast, error) { return p.blind(7) }},
	{"Blind, a month ahead", func(p pair) ([]plan.Forecast, error) { return p.blind(31) }},
	{"The model's average week", pair.averageWeek},
}

// rostered is a plan with the real roster and nothing else.
func rostered(intervals []interval) []trace.PlanRow {
	rows := make([]trace.PlanRow, len(intervals))
	for i, in := range intervals {
		rows[i] = trace.PlanRow{Start: in.Start, End: in.End, Servers: &in.Servers}
	}
	return rows
}

// blindEffort is enough for predictions whose errors are far above the simulation's.
// With less, a month would be simulated in shortened intervals.
const blindEffort = 0.1

func (p pair) predict(rows []trace.PlanRow, effort float64) ([]plan.Forecast, error) {
	prediction, err := plan.Predict(p.model, rows, plan.Options{Seed: p.seed, Effort: effort})
	var forecasts []plan.Forecast
	for _, in := range prediction.Intervals {
		forecasts = append(forecasts, in.Forecast)
	}
	return forecasts, err
}

func (p pair) conditional() ([]plan.Forecast, error) {
	rows := rostered(p.intervals)
	for i, in := range p.intervals {
		rows[i].Arrivals, rows[i].MeanService = &in.seen.Attempts, meanTalk(in.seen, meanTalk(p.training, 0))
	}
	return p.predict(rows, 1)
}

func (p pair) averageWeek() ([]plan.Forecast, error) {
	return p.predict(rostered(p.intervals), blindEffort)
}

// blind forecasts the month so many days at a time, each time from the calls
// before them. The model stays that of the first month.
func (p pair) blind(days int) ([]plan.Forecast, error) {
	expected := map[time.Time]trace.PlanRow{}
	var redialShare *float64
	first := p.intervals[0].Start.Truncate(24 * time.Hour)
	for start := first; start.Before(p.intervals[len(p.intervals)-1].End); start = start.AddDate(0, 0, days) {
		past := p.both.Between(math.Inf(-1), p.both.Seconds(start))
		history := forecast.Histories(past, forecast.DefaultStep, p.seed)[0]
		f, err := forecast.Demand(history, forecast.Options{Start: start, Days: days})
		if err != nil {
			return nil, err
		}
		for _, row := range f.Plan {
			expected[row.Start], redialShare = row, row.RedialShare
		}
	}
	rows := rostered(p.intervals)
	for i, row := range rows {
		open, found := expected[row.Start]
		if !found {
			open = trace.PlanRow{Start: row.Start, End: row.End, Arrivals: new(0.0), RedialShare: redialShare}
		}
		open.Servers = row.Servers
		rows[i] = open
	}
	return p.predict(rows, blindEffort)
}

// erlangA solves each half hour in its steady state, between whole numbers of
// agents, with the patience that the first month's waits and abandonments imply.
func (p pair) erlangA() ([]plan.Forecast, error) {
	giveUpRate := p.training.Outcomes[trace.Abandoned] / p.training.Wait
	forecasts := make([]plan.Forecast, len(p.intervals))
	for i, in := range p.intervals {
		m := model.Model{
			Arrivals: model.Arrivals{Rate: in.seen.Attempts / halfHour},
			Service:  dist.Spec{Distribution: dist.Exponential{Rate: 1 / meanTalk(in.seen, meanTalk(p.training, 0))}},
			Patience: dist.Spec{Distribution: dist.Exponential{Rate: giveUpRate}},
		}
		figures := plan.Figures{}
		fewer, part := math.Modf(max(1, in.Servers))
		for more, weight := range []float64{1 - part, part} {
			m.Servers = fewer + float64(more)
			solution, err := solve.Solve(m, solve.Options{AnswerWithin: answerWithin})
			if err != nil {
				return nil, err
			}
			figures[plan.MeanWait] += weight * solution.KPIs.MeanWait
			figures[plan.PAbandon] += weight * solution.KPIs.PAbandon
			figures[plan.ServiceLevel] += weight * *solution.KPIs.ServiceLevel
		}
		forecasts[i].Expected = figures
	}
	return forecasts, nil
}
