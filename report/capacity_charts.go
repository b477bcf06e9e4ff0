package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/plan"
)

const (
	// The response axis reaches so many times the target or the slowest observed point.
	// The curve itself rises without bound.
	targetRoom   = 1.6
	observedRoom = 1.1
	// loadChartHeight leaves room on the first page for the table below.
	loadChartHeight = 170
)

// loadFigures show response time and throughput against load.
func (q queue) loadFigures() document.Figures {
	c, points := q.capacity(), q.Capacity.Observed
	if len(c.Curve) == 0 || len(points) == 0 {
		return nil
	}
	loads := each(c.Curve, func(p plan.LoadPoint) float64 { return p.Load })
	seenLoads := each(points, func(p analysis.ObservedLoad) float64 { return p.Load })
	lastSeen := slices.Max(seenLoads)
	x := chart.Axis{Label: capital(c.visit) + "s a second", Max: 1.03 * max(slices.Max(loads), lastSeen)}
	if c.Closed {
		x.Label, x.Unit = capital(c.customer)+"s", chart.Whole
	}
	band := func(of func(plan.LoadPoint) plan.Bounded) chart.Series {
		return chart.Series{Style: chart.Band, Color: chart.PaleBlue, X: loads,
			Low: each(c.Curve, func(p plan.LoadPoint) float64 { return of(p).Low }),
			Y:   each(c.Curve, func(p plan.LoadPoint) float64 { return of(p).High })}
	}
	line := func(name string, color chart.Color, of func(plan.LoadPoint) plan.Bounded) chart.Series {
		values := each(c.Curve, func(p plan.LoadPoint) float64 { return of(p).Value })
		return chart.Series{Name: name, Color: color, X: loads, Y: values}
	}
	dots := func(name string, color chart.Color, of func(analysis.ObservedLoad) float64) chart.Series {
		return chart.Series{Name: name, Style: chart.Dots, Color: color, X: seenLoads, Y: each(points, of)}
	}
	edge := func(top float64) chart.Series {
		return chart.Series{Name: "End of the data", Style: chart.Dotted, Color: chart.Muted,
			X: []float64{lastSeen, lastSeen}, Y: []float64{0, top}}
	}

	tail := func(p plan.LoadPoint) plan.Bounded { return p.ResponseQuantile }
	mean := func(p plan.LoadPoint) plan.Bounded { return p.MeanResponse }
	seenTail := dots("", chart.Blue, func(p analysis.ObservedLoad) float64 {
		return cmp.Or(p.ResponseQuantile, math.NaN()) // a gap where the log has none
	})
	seenTimes := each(points, func(p analysis.ObservedLoad) float64 { return max(p.ResponseQuantile, p.MeanResponse) })
	target := c.Targets.ResponseWithin
	slowest := max(targetRoom*max(target, c.Curve[0].ResponseQuantile.High), observedRoom*slices.Max(seenTimes))
	meanBand := band(mean)
	meanBand.Color = chart.PaleGrey
	responses := []chart.Series{
		meanBand, band(tail), line(capital(c.percentile()), chart.Blue, tail), line("Mean", chart.Ink, mean), seenTail,
		dots("", chart.Ink, func(p analysis.ObservedLoad) float64 { return p.MeanResponse }), edge(slowest),
	}
	if target > 0 {
		responses = append(responses, chart.Series{
			Name: "Target", Style: chart.Dashed, Color: chart.Vermilion, X: []float64{0, x.Max}, Y: []float64{target, target},
		})
	}

	served := func(p plan.LoadPoint) plan.Bounded { return p.Throughput }
	seenServed := dots("Observed", chart.Blue, func(p analysis.ObservedLoad) float64 { return p.Throughput })
	most := max(slices.Max(band(served).Y), slices.Max(seenServed.Y))
	throughputs := []chart.Series{band(served), line("Model", chart.Blue, served), seenServed}
	if c.showsSaturation() {
		limit := c.SaturationThroughput.Value
		most = max(most, limit)
		throughputs = append(throughputs, chart.Series{
			Name: "Saturation", Style: chart.Dashed, Color: chart.Vermilion, X: []float64{0, x.Max}, Y: []float64{limit, limit},
		})
	}
	times := chart.Axis{Unit: chart.Seconds, Max: slowest}
	return document.Figures{{
		Title:   capital(c.response) + " against load",
		Caption: "Dots are stretches of the log. Lines are the model under a lasting load, with its range.",
		Chart:   chart.Plot{X: x, Y: times, Series: responses, Height: loadChartHeight},
	}, {
		Title:   "Throughput against load",
		Caption: capital(c.visit) + "s served a second. Beyond the dotted line there is only the model.",
		Chart:   chart.Plot{X: x, Series: append(throughputs, edge(most)), Height: loadChartHeight},
	}}
}
