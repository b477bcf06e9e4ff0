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
			return document.Tile{Label: q.label(kpi), Value: q.predicted(s.Expected, kpi), Note: "if staffed so"}
		})))
	}
	if len(s.Intervals) > 1 {
		blocks = append(blocks, document.Figures{q.staffingFigure()}, q.roster())
	}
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
				{Name: "On duty now", Style: chart.Band, Color: chart.Grey, X: edges, Low: make([]float64, len(intervals)),
					Y: values(func(i plan.Staffed) float64 { return orGap(i.Planned) })},
				{Name: "Erlang C's answer", Style: chart.Thin, Color: chart.Vermilion, X: edges,
					Y: values(func(i plan.Staffed) float64 { return float64(i.ErlangC) })},
				{Name: "Needed", Color: chart.Blue, X: edges, Y: values(func(i plan.Staffed) float64 { return float64(i.Servers) })},
			},
		},
	}
}

// roster has a row for each time of day, and a column for each weekday.
func (q queue) roster() document.Table {
	const unfoldedRows = 12
	var days []string
	rows := map[time.Duration]map[string]string{}
	labels := map[time.Duration]string{}
	for _, interval := range q.Staffing.Intervals {
		start, column := interval.Start, capital(q.server)+"s"
		offset, label := start.Sub(q.staffingData().Start), start.Format("15:04:05")
		if q.Data.Undated {
			label = units.Duration(offset.Seconds())
		} else if label = strings.TrimSuffix(label, ":00"); q.weekly() {
			hour, minute, second := start.Clock()
			offset, column = time.Duration((hour*60+minute)*60+second)*time.Second, start.Format("Mon")
		}
		if !slices.Contains(days, column) {
			days = append(days, column)
		}
		if rows[offset] == nil {
			rows[offset], labels[offset] = map[string]string{}, label
		}
		rows[offset][column] = units.Count(interval.Servers)
		if interval.Planned != nil {
			rows[offset][column] += " (" + tenths(*interval.Planned) + ")"
		}
	}
	table := document.Table{
		Title: capital(q.server) + "s to roster, and (in brackets) on duty now", Folded: len(rows) > unfoldedRows,
		Columns: append(document.Columns(document.Text, "From"), document.Columns(document.Numeric, days...)...),
	}
	for _, offset := range slices.Sorted(maps.Keys(rows)) {
		table.Add(append([]string{labels[offset]}, each(days, func(day string) string { return rows[offset][day] })...)...)
	}
	return table
}

// staffingData counts undated time from the start of the staffing.
func (q queue) staffingData() analysis.Data {
	return analysis.Data{Start: q.Staffing.Intervals[0].Start, Undated: q.Data.Undated}
}
