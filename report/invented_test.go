package report

import (
	"math"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/ingest"
	"github.com/queuefit/queuefit/internal/safetext"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
	"github.com/queuefit/queuefit/trace"
)

var monday = time.Date(2026, time.January, 5, 9, 0, 0, 0, time.FixedZone("", 3600))

func kpis(wait, level, abandon float64) plan.Figures {
	return plan.Figures{plan.MeanWait: wait, plan.ServiceLevel: level, plan.PAbandon: abandon}
}

// invented is a run with made-up figures, and one queue for each name.
func invented(names ...string) *analysis.Run {
	run := &analysis.Run{Format: analysis.Format, Version: "v1.2.3", Seed: 77, Kind: trace.Calls,
		Settings: map[string]string{"answer-within": "20s"},
		Input: ingest.Summary{Format: "visits", Rows: 1003, Visits: 1000, Skipped: map[string]int{"phantom call": 3},
			Files: []ingest.File{{Path: "logs/calls.csv", Bytes: 12345, SHA256: "9f86d081884c7d659a2feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08"}}}}
	for _, name := range names {
		run.Queues = append(run.Queues, inventedQueue(name))
	}
	return run
}

func inventedQueue(name string) analysis.Result {
	exponential := func(mean float64) dist.Spec { return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}} }
	q := analysis.Result{
		Queue: name, AnswerWithin: 20, Observed: kpis(37.696, 0.612, 0.102),
		Data:      analysis.Data{Visits: 1000, Start: monday, End: monday.Add(8 * time.Hour), MeanService: new(180.0)},
		Model:     model.Model{Arrivals: model.Arrivals{Rate: 0.03}, Service: exponential(180), Patience: exponential(300), Servers: 6},
		ModelFile: "models/" + safetext.FileName(name) + ".json", Kendall: "M/M/6+M",
		Selection: &selector.Selection{
			Chosen: "Calibrated", Reason: "It had the least error.", Trust: "good", TrustNote: "It was off by 8%.", Block: 3600,
			KPIs: []plan.KPI{plan.MeanWait, plan.ServiceLevel}, Observed: kpis(41.26, 0.584, 0.11), Coverage: plan.Figures{plan.MeanWait: 0.88},
			HoldOuts: []selector.HoldOut{{Start: monday.Add(6 * time.Hour), End: monday.Add(8 * time.Hour), Visits: 250}},
			Candidates: []selector.Candidate{
				{Name: "Calibrated", Errors: kpis(0.1, 0.06, 0.08), Error: 0.08, Predicted: kpis(39.42, 0.6012, 0.104)},
				{Name: selector.ErlangA, Errors: kpis(0.4, 0.5, 0.3), Error: 0.4, Predicted: kpis(24.8, 0.77, 0.07)},
				{Name: selector.ErlangC, Errors: kpis(30, 0.5, 1), Error: 10.5, Predicted: kpis(1260, 0.3, 0)},
			},
		},
		WhatIf: &analysis.WhatIf{Servers: 6, ExtraServers: []int{-1, 0, 1}, Volumes: []float64{1, 1.2}, KPIs: [][]plan.Figures{
			{kpis(71, 0.4, 0.2), nil},
			{kpis(38, 0.61, 0.1), kpis(66, 0.43, 0.19)},
			{kpis(17, 0.82, 0.046), kpis(33, 0.66, 0.093)},
		}},
		Staffing: &plan.Staffing{Targets: plan.Targets{ServiceLevel: 0.8}, ServerHours: 15, PlannedHours: new(12.0), ErlangCHours: 17,
			Intervals: []plan.Staffed{
				{Start: monday, End: monday.Add(time.Hour), Servers: 7, Planned: new(6.0), ErlangC: 8},
				{Start: monday.Add(time.Hour), End: monday.Add(2 * time.Hour), Servers: 8, Planned: new(6.0), ErlangC: 9},
			}},
	}
	for i := range 8 {
		start := monday.Add(time.Duration(i) * time.Hour)
		interval := selector.Interval{Start: start, End: start.Add(time.Hour), Arrivals: 125, Servers: new(5.5),
			Observed: kpis(30+math.Mod(float64(7*i), 20), 0.6, 0.1)}
		if i >= 6 {
			interval.Predicted = &plan.Forecast{Expected: kpis(39, 0.6, 0.1), Low: kpis(20, 0.4, 0.05), High: kpis(60, 0.8, 0.2)}
		}
		q.Intervals = append(q.Intervals, interval)
	}
	return q
}
