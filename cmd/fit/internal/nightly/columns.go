package nightly

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

// absent stands in a table for a figure that does not exist.
const absent = "–"

// column is one figure of a queue in the index: a number or a text.
type column struct {
	title   string
	unit    chart.Unit
	charted bool
	value   func(*Queue) (float64, bool)
	text    func(*Queue) string
}

var kpiColumns = []column{
	{title: "Visits", unit: chart.Whole, charted: true, value: func(q *Queue) (float64, bool) { return float64(q.Day.Visits), true }},
	kpiColumn("Mean wait", plan.MeanWait, chart.Seconds, true),
	kpiColumn("Service level", plan.ServiceLevel, chart.Share, true),
	kpiColumn("Gave up", plan.PAbandon, chart.Share, true),
	kpiColumn("Timed out", plan.PTimeout, chart.Share, true),
	kpiColumn("Turned away", plan.PBlock, chart.Share, true),
	kpiColumn("Left at once", plan.PBalk, chart.Share, false),
	kpiColumn("Had to wait", plan.PWait, chart.Share, false),
	kpiColumn("Mean total time", plan.MeanResponse, chart.Seconds, true),
	{title: "Drift", text: driftWords},
}

var parameterColumns = []column{
	parameterColumn("Daily demand", "arrival_rate", calendar.Day, chart.Whole, true),
	parameterColumn("Mean service", "mean_service", 1, chart.Seconds, true),
	parameterColumn("CV", "service_cv", 1, chart.Number, false),
	parameterColumn("Mean patience", "mean_patience", 1, chart.Seconds, true),
	parameterColumn("Retry", "retrial_probability", 1, chart.Share, false),
	parameterColumn("Servers", "servers", 1, chart.Number, true),
	parameterColumn("Availability", "availability", 1, chart.Share, true),
	{title: "Model", text: func(q *Queue) string { return q.Kendall }},
	{title: "Trust", text: func(q *Queue) string { return q.Trust }},
}

func kpiColumn(title string, kpi plan.KPI, unit chart.Unit, charted bool) column {
	return column{title: title, unit: unit, charted: charted, value: func(q *Queue) (float64, bool) {
		value, known := q.Day.KPIs[kpi]
		return value, known
	}}
}

func parameterColumn(title, name string, factor float64, unit chart.Unit, charted bool) column {
	return column{title: title, unit: unit, charted: charted, value: func(q *Queue) (float64, bool) {
		value, known := q.Parameters[name]
		return factor * value, known
	}}
}

// columnsOf leaves out the columns that are absent or zero on every night.
func columnsOf(nights []sighting, columns []column) []column {
	return slices.DeleteFunc(slices.Clone(columns), func(c column) bool {
		return !slices.ContainsFunc(nights, func(n sighting) bool { return c.cell(n.Queue) != "" && c.cell(n.Queue) != c.write(0) })
	})
}

// cell is empty when the queue lacks the figure.
func (c column) cell(q *Queue) string {
	if c.text != nil {
		return c.text(q)
	}
	if value, known := c.value(q); known {
		return c.write(value)
	}
	return ""
}

func (c column) write(value float64) string {
	switch c.unit {
	case chart.Seconds:
		return units.Duration(value)
	case chart.Share:
		return units.Percent(value)
	case chart.Whole:
		return units.Count(int(math.Round(value)))
	default:
		return units.Number(value)
	}
}
