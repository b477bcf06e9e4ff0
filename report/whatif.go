package report

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/plan"
)

const overloaded = "overload"

// present finds today's staffing and volume in the what-if grid. It fails
// unless the grid is whole.
func (q queue) present() (row, column int, ok bool) {
	g := q.WhatIf
	if g == nil || len(g.KPIs) != len(g.ExtraServers) ||
		slices.ContainsFunc(g.KPIs, func(r []plan.Figures) bool { return len(r) != len(g.Volumes) }) {
		return 0, 0, false
	}
	row, column = slices.Index(g.ExtraServers, 0), slices.Index(g.Volumes, 1)
	return row, column, row >= 0 && column >= 0
}

// gridKPIs are those worth showing over the what-if grid, which must be whole.
func (q queue) gridKPIs(most int) []plan.KPI {
	return shownKPIs(most, slices.Concat(q.WhatIf.KPIs...)...)
}

// headlineKPI is the one in which the target is set.
func (q queue) headlineKPI() plan.KPI {
	if q.Staffing == nil || q.Staffing.Targets.ServiceLevel > 0 {
		return plan.ServiceLevel
	}
	if q.Staffing.Targets.PAbandon > 0 {
		return plan.PAbandon
	}
	return plan.MeanWait
}

func (q queue) whatIf() document.Section {
	s := document.Section{Title: "What if"}
	if _, _, ok := q.present(); ok {
		if trust := q.trust(); trust.Tone != document.Good {
			s.Add(document.Callout{Tone: trust.Tone, Title: trust.Title})
		}
		s.Add(document.Paragraph(fmt.Sprintf("What the model expects with more or fewer %ss in every open interval (now typically %s), "+
			"and with more or less demand. The larger the change, the less certain.", q.server, tenths(q.WhatIf.Servers))))
		kpis := q.gridKPIs(mostTiles)
		var figures document.Figures
		for _, kpi := range kpis[:min(len(kpis), 3)] {
			for _, draw := range []func(plan.KPI) (document.Figure, bool){q.serversFigure, q.volumeFigure} {
				if figure, ok := draw(kpi); ok {
					figures = append(figures, figure)
				}
			}
		}
		s.Add(q.explorer(kpis), figures)
		s.Add(q.gridTables(kpis)...)
	} else {
		s.Add(document.Note(q.why("what_if")))
	}
	if q.staffed() {
		s.Add(q.staffing()...)
	} else if q.WhatIf != nil || q.why("staffing") != q.why("what_if") {
		s.Add(document.Heading("Staffing"), document.Note(q.why("staffing")))
	}
	return s
}

func (q queue) serversChange(extra int) string {
	if extra == 0 {
		return "as now"
	}
	if extra < 0 {
		return strings.Replace(count(-extra, q.server), " ", " fewer ", 1)
	}
	return strings.Replace(count(extra, q.server), " ", " more ", 1)
}

func volumeChange(volume float64) string {
	if volume == 1 {
		return "as now"
	}
	return signed(units.Number(100*math.Abs(volume-1)), volume-1) + "%"
}

func (q queue) explorer(kpis []plan.KPI) document.Explorer {
	g := q.WhatIf
	row, column, _ := q.present()
	tiles := func(figures plan.Figures) document.Tiles {
		return each(kpis, func(kpi plan.KPI) document.Tile {
			tile := document.Tile{Label: q.label(kpi), Value: q.predicted(figures, kpi), Note: "now: " + q.predicted(g.KPIs[row][column], kpi)}
			if len(figures) == 0 {
				tile.Value, tile.Note = capital(overloaded), "the queue never clears"
			}
			return tile
		})
	}
	return document.Explorer{
		Sliders: [2]document.Slider{
			{Label: capital(q.server) + "s:", Positions: each(g.ExtraServers, q.serversChange), Start: row},
			{Label: "Demand:", Positions: each(g.Volumes, volumeChange), Start: column},
		},
		Tiles: each(g.KPIs, func(r []plan.Figures) []document.Tiles { return each(r, tiles) }),
	}
}

func (q queue) serversFigure(kpi plan.KPI) (document.Figure, bool) {
	row, column, ok := q.present()
	if !ok {
		return document.Figure{}, false
	}
	g := q.WhatIf
	axis := chart.Axis{Label: "Change in the " + q.server + "s on duty"}
	for _, extra := range g.ExtraServers {
		label := signed(units.Count(max(extra, -extra)), float64(extra))
		axis.Ticks = append(axis.Ticks, chart.Tick{Value: float64(extra), Label: label})
	}
	axis.Ticks[row].Label = "now"
	return q.response(kpi, q.server+"s", axis, row, each(g.KPIs, func(r []plan.Figures) plan.Figures { return r[column] }),
		each(g.ExtraServers, q.serversChange))
}

func (q queue) volumeFigure(kpi plan.KPI) (document.Figure, bool) {
	g := q.WhatIf
	row, column, _ := q.present()
	axis := chart.Axis{Label: "Change in demand", Ticks: each(g.Volumes, func(v float64) chart.Tick {
		return chart.Tick{Value: v, Label: volumeChange(v)}
	})}
	axis.Ticks[column].Label = "now"
	return q.response(kpi, "demand", axis, column, g.KPIs[row], each(g.Volumes, func(v float64) string { return "demand at " + volumeChange(v) }))
}

// response charts a KPI along one line of the grid, whose places are the axis's ticks.
func (q queue) response(kpi plan.KPI, cause string, axis chart.Axis, now int, line []plan.Figures, changes []string) (document.Figure, bool) {
	x := each(axis.Ticks, func(t chart.Tick) float64 { return t.Value })
	y := each(line, func(f plan.Figures) float64 { return figureOrGap(f, kpi) })
	pad := (slices.Max(x) - slices.Min(x)) / 40
	axis.Min, axis.Max = slices.Min(x)-pad, slices.Max(x)+pad
	plot := chart.Plot{X: axis, Y: chart.Axis{Unit: unitOf(kpi)}, Height: 135, Series: []chart.Series{
		{Color: chart.Blue, X: x, Y: y},
		{Style: chart.Dots, Color: chart.Blue, X: x, Y: y},
	}}
	ok := !plot.Empty() && len(x) > 1
	if target := q.target(kpi); target > 0 {
		plot.Series = append(plot.Series, chart.Series{Name: "Target", Style: chart.Dashed, Color: chart.Vermilion,
			X: []float64{axis.Min, axis.Max}, Y: []float64{target}})
	}
	caption := "The model gives " + q.gridCell(line[now], kpi) + " now"
	if next := now + 1; next < len(line) {
		caption += ", and " + q.gridCell(line[next], kpi) + " with " + changes[next]
	}
	var gaps string
	if slices.ContainsFunc(line, func(f plan.Figures) bool { return len(f) == 0 }) {
		gaps = "Where the line stops, the queue never clears"
	}
	return document.Figure{Title: q.label(kpi) + ", by " + cause, Chart: plot, Caption: sentences(caption, gaps)}, ok
}

// target is the limit set on a KPI, or zero.
func (q queue) target(kpi plan.KPI) float64 {
	if q.Staffing == nil {
		return 0
	}
	t := q.Staffing.Targets
	if t.AnswerWithin != 0 && t.AnswerWithin != q.AnswerWithin {
		t.ServiceLevel = 0
	}
	return map[plan.KPI]float64{plan.ServiceLevel: t.ServiceLevel, plan.MeanWait: t.MeanWait, plan.PAbandon: t.PAbandon}[kpi]
}

func (q queue) gridCell(figures plan.Figures, kpi plan.KPI) string {
	if len(figures) == 0 {
		return overloaded
	}
	return q.predicted(figures, kpi)
}

func (q queue) gridTables(kpis []plan.KPI) []document.Block {
	g := q.WhatIf
	row, column, _ := q.present()
	table := func(title, heading string, changes []string, line []plan.Figures, now int) document.Table {
		t := document.Table{Title: title, Folded: true, Columns: append(
			document.Columns(document.Text, heading), document.Columns(document.Numeric, q.labels(kpis)...)...)}
		for i, figures := range line {
			t.Rows = append(t.Rows, document.Row{Cells: cells(q.gridCell, figures, kpis, capital(changes[i])), Highlight: i == now})
		}
		return t
	}
	return []document.Block{
		table("The figures by "+q.server+"s, with demand as now", capital(q.server)+"s", each(g.ExtraServers, q.serversChange),
			each(g.KPIs, func(r []plan.Figures) plan.Figures { return r[column] }), row),
		table("The figures by demand, with "+q.server+"s as now", "Demand", each(g.Volumes, volumeChange), g.KPIs[row], column),
	}
}
