package report

import (
	"slices"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
)

// coarse reports whether nearly all of the sample was recorded as zero.
func (s sample) coarse() bool {
	const fewAboveZero = 0.2
	return len(s.Times) > 0 && len(s.Survival) > 0 && s.Times[0] == 0 && s.Survival[0] < fewAboveZero
}

// withFits adds a line for each fit to the observed series.
func (s sample) withFits(x []float64, y func(analysis.Curves) []float64, observed ...chart.Series) []chart.Series {
	for i, fit := range s.Fits {
		line := chart.Series{Name: capital(properNames.Replace(fit.Name)), Color: chart.Blue, X: x, Y: y(fit)}
		if i > 0 {
			line.Style, line.Color = chart.Dashed, chart.Vermilion
		}
		observed = append(observed, line)
	}
	return observed
}

func survivalOf(c analysis.Curves) []float64 { return c.Survival }

func (s sample) uncensoredFigures() document.Figures {
	var figures document.Figures
	add := func(title, caption string, plot chart.Plot) {
		if !plot.Empty() {
			figures = append(figures, document.Figure{Title: title, Caption: caption, Chart: plot})
		}
	}
	label := capital(s.noun)
	if len(s.Times) > 2 && len(s.Quantiles) == len(s.Times) && len(s.Survival) == len(s.Times) {
		both := slices.Concat(s.Times, s.Quantiles)
		axis := chart.Axis{Unit: chart.Seconds, Max: 1.02 * slices.Max(both)}
		if median := s.ranking.Best.Distribution.Quantile(0.5); median > 0 && axis.Max > 50*median {
			axis.Log, axis.Min = true, median/20
		} else if least := slices.Min(both); least > axis.Max/4 {
			axis.Min = 0.98 * least
		}
		diagonal := []float64{axis.Min, axis.Max}
		x, y := axis, axis
		x.Label, y.Label = "Fitted", "Observed"
		add("Q-Q plot of the best fit", "Each dot is a quantile. A good fit keeps them on the line; the last few, from single long values, scatter.",
			chart.Plot{X: x, Y: y, Series: []chart.Series{
				{Style: chart.Thin, Color: chart.Blue, X: diagonal, Y: diagonal},
				{Style: chart.Dots, Color: chart.Ink, X: s.Quantiles, Y: s.Times},
			}})
		axis.Label = label
		add("The tail", "The share that last longer than each time, on a log scale, which shows the rare long "+s.noun+"s.",
			chart.Plot{X: axis, Y: chart.Axis{Unit: chart.Share, Log: true, Min: 0.5 / float64(max(1, s.Events)), Max: 1},
				Series: s.withFits(s.Times, survivalOf,
					chart.Series{Name: "Observed", Style: chart.Dots, Color: chart.Ink, X: s.Times, Y: s.Survival})})
	}
	if len(s.Histogram) > 0 && len(s.Edges) == len(s.Histogram)+1 {
		width := s.Edges[1] - s.Edges[0]
		centres := each(s.Edges[1:], func(edge float64) float64 { return edge - width/2 })
		histogram := document.Figure{
			Title:   "Histogram of " + s.noun + "s",
			Caption: "The share in each step of " + stepName(twoDigits(width)) + ", and what each fit expects. The longest few are left out.",
			Chart: chart.Plot{X: chart.Axis{Label: label, Unit: chart.Seconds}, Y: chart.Axis{Unit: chart.Share},
				Series: s.withFits(centres, func(c analysis.Curves) []float64 { return c.Histogram },
					chart.Series{Name: "Observed", Style: chart.Columns, Color: chart.Grey, X: s.Edges, Y: s.Histogram})},
		}
		figures = slices.Insert(figures, 0, histogram)
	}
	if bars := s.gaps(); len(figures)%2 == 1 && len(bars) > 1 {
		figures = append(figures, document.Figure{Title: "Distance of each fit from the data", Chart: bars,
			Caption: "The largest gap between the fitted and the observed CDF. Shorter is closer, but BIC also counts parameters."})
	}
	return figures
}

func (q queue) patienceFigures(s sample) document.Figures {
	wait := chart.Axis{Label: "Wait so far", Unit: chart.Seconds}
	var figures document.Figures
	survival := chart.Plot{X: wait, Y: chart.Axis{Unit: chart.Share, Max: 1}, Series: s.withFits(s.Times, survivalOf,
		chart.Series{Style: chart.Band, Color: chart.Rule, X: s.Times, Y: s.High, Low: s.Low},
		chart.Series{Name: "Observed", Style: chart.Dots, Color: chart.Ink, X: s.Times, Y: s.Survival})}
	if !survival.Empty() {
		figures = append(figures, document.Figure{Title: "Share still willing to wait", Chart: survival,
			Caption: "The Kaplan-Meier estimate with its 95% band, which allows for the " + q.customer + "s who were served before they ran out of patience."})
	}
	if len(s.Hazard) < 2 {
		return figures
	}
	spans := func(of func(estimate.HazardSpan) float64) []float64 { return each(s.Hazard, of) }
	scale, per := 60.0, "minute"
	if slices.Max(spans(func(h estimate.HazardSpan) float64 { return h.Rate })) > 0.5 {
		scale, per = 1, "second"
	}
	edges := append(spans(func(h estimate.HazardSpan) float64 { return h.From }), s.Hazard[len(s.Hazard)-1].To)
	centres := make([]float64, len(s.Hazard))
	for i := range centres {
		centres[i] = (edges[i] + edges[i+1]) / 2
	}
	return append(figures, document.Figure{
		Title:   "Hazard of giving up",
		Caption: "How fast those who have waited so long give up, with a 95% band. A peak is a moment at which many do, such as an announcement.",
		Chart: chart.Plot{X: wait, Y: chart.Axis{Label: "Rate of giving up, per " + per}, Series: s.withFits(centres,
			func(c analysis.Curves) []float64 { return each(c.Hazard, func(h float64) float64 { return scale * h }) },
			chart.Series{Style: chart.Band, Color: chart.Rule, X: edges,
				Y:   spans(func(h estimate.HazardSpan) float64 { return scale * h.High }),
				Low: spans(func(h estimate.HazardSpan) float64 { return scale * h.Low })},
			chart.Series{Name: "Observed", Style: chart.Dots, Color: chart.Ink, X: centres,
				Y: spans(func(h estimate.HazardSpan) float64 { return scale * h.Rate })})},
	})
}

func (q queue) redials() (document.Figure, bool) {
	r := q.Structure.Redials
	if r == nil || len(r.Delays) < 2 {
		return document.Figure{}, false
	}
	plot := chart.Plot{
		X: chart.Axis{Label: "Time since leaving", Unit: chart.Seconds, Log: r.Delays[len(r.Delays)-1] > 50*r.Delays[len(r.Delays)/2]},
		Y: chart.Axis{Unit: chart.Share},
		Series: []chart.Series{
			{Name: "After not being served", Color: chart.Blue, X: r.Delays, Y: r.AfterFailure},
			{Name: "After being served (the background)", Style: chart.Dashed, Color: chart.Muted, X: r.Delays, Y: r.AfterService},
		},
	}
	return document.Figure{Title: "Share of " + q.customer + "s who came back", Chart: plot,
		Caption: "Some come back even when served. Only the gap between the two lines counts as " + q.retry + "s."}, !plot.Empty()
}
