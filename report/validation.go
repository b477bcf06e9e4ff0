package report

import (
	"fmt"
	"time"

	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/selector"
)

// mostIntervals is as many as a chart can tell apart.
const mostIntervals = 200

func (q queue) validation() document.Section {
	s := document.Section{Title: "Validation"}
	if !q.tested() {
		s.Add(document.Note(q.why("validation")))
		s.Add(q.rivalModels()...)
		return s
	}
	var intervals []selector.Interval
	for _, interval := range q.Intervals {
		if interval.Predicted != nil {
			intervals = append(intervals, interval)
		}
	}
	partial := "The charts join the predicted intervals end to end"
	if len(intervals) > mostIntervals {
		partial = fmt.Sprintf("The charts join the last %d of those %s end to end; intervals.csv has them all", mostIntervals, count(len(intervals), "interval"))
		intervals = intervals[len(intervals)-mostIntervals:]
	}
	s.Add(document.Paragraph(sentences(fmt.Sprintf(
		"The model predicted %s from earlier data only, knowing how many arrived and how many %ss were on duty",
		q.heldOut(), q.server), partial)))
	for _, kpi := range q.Selection.KPIs {
		if figure, ok := q.overTime(intervals, kpi); ok {
			s.Add(document.Figures{figure})
		}
	}
	s.Add(q.waitFigures(), q.comparison(len(kpiOrder)))
	s.Add(q.blindTest()...)
	s.Add(q.byLoad()...)
	s.Add(q.rivalModels()...)
	return s
}

func (q queue) overTime(intervals []selector.Interval, kpi plan.KPI) (document.Figure, bool) {
	values := func(of func(selector.Interval) plan.Figures) []float64 {
		return each(intervals, func(i selector.Interval) float64 { return figureOrGap(of(i), kpi) })
	}
	edges := counting(0, len(intervals)+1)
	plot := chart.Plot{
		X:      intervalAxis(q.Data, each(intervals, func(i selector.Interval) time.Time { return i.Start }), "Mon 2 Jan"),
		Y:      chart.Axis{Unit: unitOf(kpi)},
		Height: 180,
		Series: []chart.Series{
			{Name: "90% band", Style: chart.Band, Color: chart.PaleBlue, X: edges,
				Y:   values(func(i selector.Interval) plan.Figures { return i.Predicted.High }),
				Low: values(func(i selector.Interval) plan.Figures { return i.Predicted.Low })},
			{Name: "Predicted", Style: chart.Thin, Color: chart.Blue, X: edges,
				Y: values(func(i selector.Interval) plan.Figures { return i.Predicted.Expected })},
			{Name: "Observed", Style: chart.Dots, Color: chart.Ink, X: counting(0.5, len(intervals)),
				Y: values(func(i selector.Interval) plan.Figures { return i.Observed })},
		},
	}
	var coverage, typicalError string
	if inside, found := q.Selection.Coverage[kpi]; found {
		coverage = "The band should hold 90% of the intervals, and held " + roughShare(inside)
	}
	if e := relativeError(q.comparedWith()[0].Errors, kpi); e != absent {
		typicalError = "The " + q.errorName() + " is " + e
	}
	return document.Figure{Title: q.label(kpi) + ", interval by interval", Chart: plot, Caption: sentences(coverage, typicalError)}, !plot.Empty()
}

func (q queue) waitFigures() document.Figures {
	curves := q.Selection.Waits
	if curves == nil || len(curves.Waits) < 2 {
		return nil
	}
	plot := func(y chart.Axis, f func(float64) float64) chart.Plot {
		return chart.Plot{X: chart.Axis{Label: "Wait", Unit: chart.Seconds}, Y: y, Series: []chart.Series{
			{Name: "Observed", Color: chart.Ink, X: curves.Waits, Y: each(curves.Observed, f)},
			{Name: "Predicted", Style: chart.Dashed, Color: chart.Blue, X: curves.Waits, Y: each(curves.Predicted, f)},
		}}
	}
	figures := document.Figures{{
		Title:   "Distribution of the wait",
		Caption: "The share of " + q.visit + "s that waited no longer than each time, on unseen data.",
		Chart:   plot(chart.Axis{Unit: chart.Share, Max: 1}, func(p float64) float64 { return p }),
	}}
	if tail := plot(chart.Axis{Unit: chart.Share, Log: true}, func(p float64) float64 { return beyond(1 - p) }); !tail.Empty() {
		figures = append(figures, document.Figure{
			Title: "Long waits", Chart: tail, Caption: "The share that waited longer than each time, on a log scale.",
		})
	}
	return figures
}

// beyond hides, on a log scale, a share that is only rounding error.
func beyond(share float64) float64 {
	if share < 1e-6 {
		return 0
	}
	return share
}
