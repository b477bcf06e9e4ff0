package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify"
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
		if sample.coarse() && sample.part != "patience" {
			s.Add(document.Note("Nearly all are shorter than one tick of the log's clock, so their shape does not show. A finer clock would show it."))
			continue
		}
		figures := sample.uncensoredFigures()
		if sample.part == "patience" {
			figures = q.patienceFigures(sample)
		}
		s.Add(document.Paragraph(q.describe(sample)), figures, sample.table())
		if table := sample.estimates(); len(table.Rows) > 0 {
			s.Add(table)
		}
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

func (s sample) pValues() string {
	if s.Goodness == nil || len(s.Goodness.Tests) == 0 {
		return ""
	}
	return fmt.Sprintf("P-values of the best fit, from %d bootstrap samples: %s", s.Goodness.Replicates,
		series(each(s.Goodness.Tests, func(t gof.GoodnessTest) string { return properNames.Replace(t.Name) + " " + pValue(t.PValue) })))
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

func (q queue) describe(s sample) string {
	best := s.ranking.Best
	d, name := best.Distribution, properNames.Replace(best.Name)
	var goodness, caveat string
	if s.Goodness != nil {
		goodness = s.Goodness.Summary
	}
	switch {
	case s.part == "patience":
		return sentences(fmt.Sprintf("The best fit to the waits of %s who gave up and %s who did not is %s: %s",
			units.Count(s.Events), units.Count(s.Censored), name, q.patience(d)), goodness)
	case s.part == "arrivals" && q.Model.Arrivals.Profile != nil:
		caveat = "These gaps mix busy and quiet times, so they vary more than those of any one interval; the model follows the changing rate instead"
	}
	return sentences(fmt.Sprintf("The best fit to %s is %s, with a median of %s, a mean of %s and a coefficient of variation of %s (an exponential has 1)",
		count(s.Events, s.noun), name, units.Duration(d.Quantile(0.5)), units.Duration(d.Mean()), units.Number(twoDigits(variation(d)))), goodness, caveat)
}

// patience gives the median, unless that lies beyond the waits that the log has.
func (q queue) patience(d dist.Distribution) string {
	if s := q.PatienceShape; s != nil && len(s.Times) > 0 {
		if longest := twoDigits(s.Times[len(s.Times)-1]); d.CDF(longest) < 0.5 {
			return roughShare(d.CDF(longest)) + " would give up within " + q.duration(longest)
		}
	}
	return "half would give up within " + q.roughDuration(d.Quantile(0.5))
}

// estimates are the figures of the best fit that the data can support.
func (s sample) estimates() document.Table {
	table := estimateTable("The best fit's figures, with intervals")
	for _, e := range s.ranking.Best.Estimates {
		name, unit := durationNames[e.Name], "number"
		switch {
		case durationNames[e.Name] != "":
			unit = "seconds"
		case e.Name == "cv":
			name = "Coefficient of variation"
		default:
			name = "Parameter “" + e.Name + "”"
		}
		if !e.Extrapolated {
			value, interval := parameter(identify.Estimate{Value: e.Value, Low: &e.Low, High: &e.High, Unit: unit})
			table.Add(name, value, interval)
		}
	}
	return table
}

var durationNames = map[string]string{"mean": "Mean", "p50": "Median", "p90": "90th percentile", "p95": "95th percentile", "p99": "99th percentile"}
