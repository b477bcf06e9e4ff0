package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
)

// sample is one kind of duration, with its fits and charts.
type sample struct {
	title, noun string
	// part is the key of its finding, which says why it is missing if it is.
	part    string
	ranking *estimate.Ranking
	*analysis.Shape
}

var properNames = strings.NewReplacer("erlang", "Erlang", "weibull", "Weibull", "coxian", "Coxian",
	"kolmogorov-smirnov", "Kolmogorov-Smirnov", "anderson-darling", "Anderson-Darling", "cramer-von-mises", "Cramér-von Mises")

func (q queue) distributions() document.Section {
	s := document.Section{Title: "Distributions"}
	for _, sample := range []sample{
		{"Service times", "service time", "service", q.Structure.Service, q.ServiceShape},
		{"Gaps between arrivals", "gap", "arrivals", q.Structure.Gaps, q.GapShape},
		{"Patience", "wait", "patience", q.Structure.Patience, q.PatienceShape},
	} {
		s.Add(document.Heading(sample.title))
		if sample.Shape == nil || sample.ranking == nil || sample.ranking.Best.Distribution.IsZero() {
			s.Add(document.Note(q.evidenceOn(sample.part)))
			continue
		}
		figures := sample.uncensoredFigures()
		if sample.part == "patience" {
			figures = q.patienceFigures(sample)
		}
		text := sample.describe()
		if sample.part == "arrivals" && q.Model.Arrivals.Profile != nil {
			text += " These gaps mix busy and quiet times, so they vary more than those of any one interval; the model follows the changing rate instead."
		}
		s.Add(document.Paragraph(text), figures, sample.table())
		if note := sentences(append([]string{sample.pValues()}, sample.ranking.Warnings...)...); note != "" {
			s.Add(document.Note(note))
		}
	}
	s.Add(document.Heading(capital(q.retry) + "s"))
	if figure, ok := q.redials(); ok {
		s.Add(document.Paragraph(q.evidenceOn("retrial")), document.Figures{figure})
	} else {
		s.Add(document.Note(q.evidenceOn("retrial")))
	}
	return s
}

// evidenceOn is what was found of one part of the model.
func (q queue) evidenceOn(part string) string {
	return sentence(cmp.Or(q.Structure.Finding(part).Evidence, "the log does not show this"))
}

func (s sample) describe() string {
	best := s.ranking.Best
	d := best.Distribution
	basis := count(s.Events, s.noun)
	if s.part == "patience" {
		basis = fmt.Sprintf("the waits of %s who gave up and %s who did not",
			units.Count(s.Events), units.Count(s.Censored))
	}
	text := fmt.Sprintf("The best fit to %s is %s, with a median of %s", basis, properNames.Replace(best.Name), units.Duration(d.Quantile(0.5)))
	if s.part != "patience" {
		text += fmt.Sprintf(", a mean of %s and a coefficient of variation of %s (an exponential has 1)",
			units.Duration(d.Mean()), units.Number(twoDigits(variation(d))))
	}
	if s.Goodness != nil {
		return sentences(text, s.Goodness.Summary)
	}
	return sentence(text)
}

func (s sample) pValues() string {
	if s.Goodness == nil || len(s.Goodness.Tests) == 0 {
		return ""
	}
	return fmt.Sprintf("P-values of the best fit, from %d bootstrap samples: %s", s.Goodness.Replicates,
		series(each(s.Goodness.Tests, func(t gof.GoodnessTest) string { return properNames.Replace(t.Name) + " " + pValue(t.PValue) })))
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
		axis := chart.Axis{Unit: chart.Seconds}
		positive := slices.DeleteFunc(slices.Clone(s.Times), func(t float64) bool { return t <= 0 })
		if len(positive) > 1 && positive[len(positive)-1] > 10*positive[len(positive)/2] {
			axis.Log = true
		}
		x, y := axis, axis
		x.Label, y.Label = "Fitted", "Observed"
		add("Q-Q plot of the best fit", "Each dot is a quantile. The closer they keep to the line, the better the fit.",
			chart.Plot{X: x, Y: y, Series: []chart.Series{
				{Style: chart.Thin, Color: chart.Blue, X: s.Times, Y: s.Times},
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
			Caption: "The share in each step of " + units.Duration(width) + ", and what each fit expects. The longest few are left out.",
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

// shortlist is the best fit of each family, in the order of the ranking.
func (s sample) shortlist() []estimate.Fit {
	var fits []estimate.Fit
	for _, fit := range s.ranking.Candidates {
		if !fit.Distribution.IsZero() && !slices.ContainsFunc(fits, func(f estimate.Fit) bool {
			return f.Distribution.Family() == fit.Distribution.Family()
		}) {
			fits = append(fits, fit)
		}
	}
	return fits
}

func (s sample) gaps() chart.Bars {
	return each(s.shortlist(), func(fit estimate.Fit) chart.Bar {
		return chart.Bar{Name: capital(properNames.Replace(fit.Name)), Text: roughShare(fit.CDFGap), Value: fit.CDFGap, Highlight: fit.Name == s.ranking.Best.Name}
	})
}

func (s sample) table() document.Table {
	table := document.Table{Title: "The best fit of each family, ranked by BIC", Folded: true, Columns: append(
		document.Columns(document.Text, "Distribution"),
		document.Columns(document.Numeric, "Parameters", "Log-likelihood", "BIC above the best", "Largest CDF gap")...)}
	for i, fit := range s.shortlist() {
		name := capital(properNames.Replace(fit.Name))
		if !fit.Converged {
			name += ", not converged"
		}
		table.Rows = append(table.Rows, document.Row{Highlight: i == 0, Cells: []string{
			name, units.Count(fit.Parameters), fixed(fit.LogLikelihood, 1), fixed(fit.BIC-s.ranking.Best.BIC, 1), roughShare(fit.CDFGap)}})
	}
	return table
}

func (q queue) patienceFigures(s sample) document.Figures {
	wait := chart.Axis{Label: "Wait so far", Unit: chart.Seconds}
	var figures document.Figures
	survival := chart.Plot{X: wait, Y: chart.Axis{Unit: chart.Share, Max: 1}, Series: s.withFits(s.Times, survivalOf,
		chart.Series{Name: "95% band", Style: chart.Band, Color: chart.Rule, X: s.Times, Y: s.High, Low: s.Low},
		chart.Series{Name: "Observed", Style: chart.Dots, Color: chart.Ink, X: s.Times, Y: s.Survival})}
	if !survival.Empty() {
		figures = append(figures, document.Figure{Title: "Share still willing to wait", Chart: survival,
			Caption: "The Kaplan-Meier estimate, which allows for the " + q.customer + "s who were served before they ran out of patience."})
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
	if last := len(edges) - 1; len(s.Times) > 0 {
		edges[last] = max(edges[last-1], min(edges[last], s.Times[len(s.Times)-1]))
	}
	centres := make([]float64, len(s.Hazard))
	for i := range centres {
		centres[i] = (edges[i] + edges[i+1]) / 2
	}
	return append(figures, document.Figure{
		Title:   "Hazard of giving up",
		Caption: "How fast those who have waited so long give up. A peak is a moment at which many do, such as an announcement.",
		Chart: chart.Plot{X: wait, Y: chart.Axis{Label: "Rate of giving up, per " + per}, Series: s.withFits(centres,
			func(c analysis.Curves) []float64 { return each(c.Hazard, func(h float64) float64 { return scale * h }) },
			chart.Series{Name: "95% band", Style: chart.Band, Color: chart.Rule, X: edges,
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
