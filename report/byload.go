package report

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
)

// mostLoadKPIs is as many as the table by load has room for.
const mostLoadKPIs = 3

// byLoad sets what the model promised beside what was delivered, from the least loaded intervals to the most.
func (q queue) byLoad() []document.Block {
	e := q.Model.Evidence()
	if e == nil || len(e.ByLoad) == 0 {
		return nil
	}
	kpis := slices.DeleteFunc(slices.Clone(q.Selection.KPIs), func(kpi plan.KPI) bool {
		_, compared := e.ByLoad[0].KPIs[string(kpi)]
		return !compared
	})
	kpis = kpis[:min(len(kpis), mostLoadKPIs)]
	var figures document.Figures
	for _, kpi := range kpis {
		if len(e.ByLoad) > 1 {
			figures = append(figures, q.loadFigure(e.ByLoad, kpi))
		}
	}
	return []document.Block{
		document.Heading("The test of a what-if: quiet and busy intervals"),
		document.Paragraph("Later days have the loads of earlier ones, so predicting them says little about more or fewer " + q.server + "s. " +
			"The least and the most loaded intervals say more: the model was calibrated without them, and then predicted them. " +
			"An answer is trusted as far as the model was right at its load."),
		figures, q.loadTable(e.ByLoad, kpis),
	}
}

// loadAxis measures the load of the groups.
func (q queue) loadAxis() chart.Axis {
	if q.Model.UnlimitedServers {
		return chart.Axis{Label: "Load: " + q.visit + "s in progress if none is slowed"}
	}
	return chart.Axis{Label: "Load: work offered, over what the " + q.server + "s can do", Unit: chart.Share}
}

func (q queue) loadFigure(groups []model.LoadGroup, kpi plan.KPI) document.Figure {
	// A 90% band reaches so many standard errors to either side.
	const reach = 1.645
	values := func(of func(model.Comparison) float64) []float64 {
		return each(groups, func(g model.LoadGroup) float64 {
			c, compared := g.KPIs[string(kpi)]
			if !compared {
				return math.NaN()
			}
			return max(0, of(c))
		})
	}
	most := math.Inf(1)
	if unitOf(kpi) == chart.Share {
		most = 1
	}
	loads := each(groups, func(g model.LoadGroup) float64 { return g.Load })
	axis := q.loadAxis()
	margin := (loads[len(loads)-1] - loads[0]) / 20
	axis.Min, axis.Max = max(0, loads[0]-margin), loads[len(loads)-1]+margin
	return document.Figure{
		Title:   q.label(kpi) + ", by load",
		Caption: "Each dot is a group of intervals of like load. Where dots leave the band, the model's error is beyond chance.",
		Chart: chart.Plot{X: axis, Y: chart.Axis{Unit: unitOf(kpi)}, Height: 170, Series: []chart.Series{
			{Name: "90% band", Style: chart.Band, Color: chart.PaleBlue, X: loads,
				Y:   values(func(c model.Comparison) float64 { return min(most, c.Predicted+reach*c.StandardError) }),
				Low: values(func(c model.Comparison) float64 { return c.Predicted - reach*c.StandardError })},
			{Name: "Predicted", Color: chart.Blue, X: loads, Y: values(func(c model.Comparison) float64 { return c.Predicted })},
			{Name: "Observed", Style: chart.Dots, Color: chart.Ink, X: loads,
				Y: values(func(c model.Comparison) float64 { return c.Observed })},
		}},
	}
}

func (q queue) loadTable(groups []model.LoadGroup, kpis []plan.KPI) document.Table {
	table := document.Table{Title: "Promised and delivered, by load", Columns: document.Columns(document.Text, "Load")}
	table.Columns = append(table.Columns, document.Columns(document.Numeric, capital(q.visit)+"s")...)
	for _, kpi := range kpis {
		table.Columns = append(table.Columns, document.Columns(document.Numeric, q.label(kpi)+": model", "Observed")...)
	}
	for _, group := range groups {
		load := units.Number(math.Round(100*group.Load)) + "%"
		if q.Model.UnlimitedServers {
			load = units.Number(twoDigits(group.Load))
		}
		if group.HeldOut {
			load += " (held out)"
		}
		predicted, observed := plan.Figures{}, plan.Figures{}
		for name, c := range group.KPIs {
			predicted[plan.KPI(name)], observed[plan.KPI(name)] = c.Predicted, c.Observed
		}
		row := []string{load, units.Count(group.Visits)}
		for _, kpi := range kpis {
			row = append(row, q.predicted(predicted, kpi), q.observed(observed, kpi))
		}
		table.Add(row...)
	}
	return table
}

// rivalModels names the other explanations of the log to which each question is put.
func (q queue) rivalModels() []document.Block {
	e := q.Model.Evidence()
	if e == nil || len(e.Rivals) == 0 {
		return nil
	}
	return []document.Block{
		document.Heading("Other explanations"),
		document.Paragraph("These explain the log about as well. Every question is put to them too: where they disagree, the band is wider and the trust lower."),
		document.List(each(e.Rivals, func(r model.Rival) string { return sentences(r.Name, r.SettledBy) })),
	}
}
