package report

import (
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/analysis"
	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

func (q queue) staffing() []document.Block {
	s := q.Staffing
	blocks := []document.Block{document.Heading("Staffing"), document.Paragraph(q.advice())}
	if kpis := shownKPIs(mostTiles, s.Expected); len(kpis) > 0 {
		blocks = append(blocks, document.Tiles(each(kpis, func(kpi plan.KPI) document.Tile {
			note := "if staffed so"
			if _, banded := s.Low[kpi]; banded {
				note += "; 9 in 10: " + q.predicted(s.Low, kpi) + " to " + q.predicted(s.High, kpi)
			}
			return document.Tile{Label: q.label(kpi), Value: q.predicted(s.Expected, kpi), Note: note}
		})))
	}
	if len(s.Intervals) > 1 {
		roster := q.dailyRoster
		if q.weekly() && !q.staffingData().Undated {
			roster = q.weeklyRoster
		}
		blocks = append(blocks, document.Figures{q.staffingFigure()}, roster())
	}
	blocks = append(blocks, q.staffingBySkill()...)
	if len(s.Warnings) > 0 {
		blocks = append(blocks, document.List(each(s.Warnings, sentence)))
	}
	return blocks
}

func (q queue) staffingFigure() document.Figure {
	intervals := q.Staffing.Intervals
	edges := counting(0, len(intervals)+1)
	values := func(of func(plan.Staffed) float64) []float64 { return each(intervals, of) }
	return document.Figure{
		Title:   capital(q.server) + "s needed, interval by interval",
		Caption: "Where the blue line is above the grey area, there are too few " + q.server + "s now. Closed hours are left out.",
		Chart: chart.Plot{
			X: intervalAxis(q.staffingData(), each(intervals, func(i plan.Staffed) time.Time { return i.Start }), "Mon"),
			Y: chart.Axis{Unit: chart.Whole},
			Series: []chart.Series{
				{Name: "On duty now", Style: chart.Band, Color: chart.PaleGrey, X: edges, Low: make([]float64, len(intervals)),
					Y: values(func(i plan.Staffed) float64 { return orGap(i.Planned) })},
				{Name: "Erlang C's answer", Style: chart.Thin, Color: chart.Vermilion, X: edges,
					Y: values(func(i plan.Staffed) float64 { return float64(i.ErlangC) })},
				{Name: "Needed", Color: chart.Blue, X: edges, Y: values(func(i plan.Staffed) float64 { return float64(i.Servers) })},
			},
		},
	}
}

// unfoldedRows is the most that a roster shows on a screen before it is opened.
const unfoldedRows = 12

// dailyRoster has a row for each interval.
func (q queue) dailyRoster() document.Table {
	data, kpi := q.staffingData(), q.headlineKPI()
	table := document.Table{
		Title: capital(q.server) + "s to roster", Folded: len(q.Staffing.Intervals) > unfoldedRows,
		Columns: append(document.Columns(document.Text, "From"),
			document.Columns(document.Numeric, capital(q.visit)+"s expected", "On duty now", "Needed", "Erlang C's answer", q.label(kpi))...),
	}
	for _, interval := range q.Staffing.Intervals {
		from, planned := timeOfDay(interval.Start), absent
		if data.Undated {
			from = units.Duration(interval.Start.Sub(data.Start).Seconds())
		}
		if interval.Planned != nil {
			planned = tenths(*interval.Planned)
		}
		table.Add(from, tenths(interval.Arrivals), planned, units.Count(interval.Servers), units.Count(interval.ErlangC),
			q.predicted(interval.Expected, kpi))
	}
	return table
}

// weeklyRoster has a row for each time of day, and a column for each weekday.
func (q queue) weeklyRoster() document.Table {
	var days []string
	rows := map[string]map[string]string{}
	for _, interval := range q.Staffing.Intervals {
		from, weekday := timeOfDay(interval.Start), interval.Start.Format(q.weekdayLayout())
		if !slices.Contains(days, weekday) {
			days = append(days, weekday)
		}
		if rows[from] == nil {
			rows[from] = map[string]string{}
		}
		rows[from][weekday] = units.Count(interval.Servers)
		if interval.Planned != nil {
			rows[from][weekday] += " (" + fixed(*interval.Planned, 1) + ")"
		}
	}
	table := document.Table{
		Title: capital(q.server) + "s to roster, and (in brackets) on duty now", Folded: len(rows) > unfoldedRows,
		Columns: append(document.Columns(document.Text, "From"), document.Columns(document.Numeric, days...)...),
	}
	for _, from := range slices.Sorted(maps.Keys(rows)) {
		table.Add(append([]string{from}, each(days, func(weekday string) string { return rows[from][weekday] })...)...)
	}
	return table
}

// weekdayLayout has a date only for the coming week: those of the typical one mean nothing.
func (q queue) weekdayLayout() string {
	if q.dated() {
		return dayLayout
	}
	return "Mon"
}

func timeOfDay(at time.Time) string { return strings.TrimSuffix(at.Format(time.TimeOnly), ":00") }

// staffingData says how to write the times of the staffing. They count from its
// start when the log is undated, or too short to show a time of day.
func (q queue) staffingData() analysis.Data {
	return analysis.Data{Start: q.Staffing.Intervals[0].Start, Undated: q.Data.Undated || q.Data.End.Sub(q.Data.Start) < day/4}
}
