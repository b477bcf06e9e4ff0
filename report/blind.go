package report

import (
	"fmt"
	"time"

	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

func (q queue) testedBlind() bool {
	return q.BlindTest != nil && len(q.BlindTest.Errors) > 0 && q.tested()
}

// meanError is the mean of the errors in the KPIs that the blind test scored.
func (q queue) meanError(errors plan.Figures) string {
	sum, n := 0.0, 0.0
	for _, kpi := range q.Selection.KPIs {
		if e, scored := errors[kpi]; scored {
			sum, n = sum+e, n+1
		}
	}
	if n == 0 {
		return absent
	}
	return errorShare(sum / n)
}

// blindSummary gives the blind test's result in a sentence; empty without one.
func (q queue) blindSummary() string {
	if !q.testedBlind() {
		return ""
	}
	b := q.BlindTest
	return fmt.Sprintf("Knowing nothing of %s but the roster, the typical daily error was %s, against %s with the average week.",
		count(len(b.Days), "held-out day"), q.meanError(b.Errors), q.meanError(b.AverageWeek))
}

// blindTest sets the test of the forecast beside that of the queue model alone.
func (q queue) blindTest() []document.Block {
	if !q.testedBlind() {
		return nil
	}
	b := q.BlindTest
	errors := document.Table{
		Title: "Typical daily error on those days",
		Columns: append(document.Columns(document.Text, "Measure"),
			document.Columns(document.Numeric,
				"Real volumes given", "Blind: forecast", "Blind: average week", "Inside the 90% band")...),
	}
	for _, kpi := range q.Selection.KPIs {
		inside := absent
		if held, found := b.Coverage[kpi]; found {
			inside = roughShare(held)
		}
		errors.Add(q.label(kpi),
			relativeError(b.Known, kpi), relativeError(b.Errors, kpi), relativeError(b.AverageWeek, kpi), inside)
	}
	kpis := q.Selection.KPIs[:min(len(q.Selection.KPIs), 3)]
	days := document.Table{
		Title: "Predicted blind, and (in brackets) observed", Folded: true,
		Columns: append(document.Columns(document.Text, "Day"),
			document.Columns(document.Numeric, append([]string{capital(q.visit) + "s"}, q.labels(kpis)...)...)...),
	}
	for _, d := range b.Days {
		at, _ := time.Parse(time.DateOnly, d.Date) // as the analysis wrote it
		cells := []string{at.Format(dayLayout), units.Number(d.ForecastArrivals) + " (" + units.Count(d.Arrivals) + ")"}
		for _, kpi := range kpis {
			cells = append(cells, q.predicted(d.Predicted, kpi)+" ("+q.observed(d.Observed, kpi)+")")
		}
		days.Add(cells...)
	}
	return []document.Block{
		document.Heading("The blind test"),
		document.Paragraph(fmt.Sprintf(
			"A planner does not know next week's volumes. So %s were predicted again, up to a week ahead, from a forecast of demand and service times, knowing only how many %ss were on duty. The forecast missed a day's %ss by %s on average. These are the errors to expect of the coming week, though so few days measure them only roughly.",
			count(len(b.Days), "held-out day"), q.server, q.visit, errorShare(b.VolumeError))),
		errors, days,
	}
}
