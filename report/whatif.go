package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/document"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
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
		trust := q.whatIfTrust()
		if trust.Title != "" {
			s.Add(trust)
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
		s.Add(q.explorer(kpis[:min(len(kpis), mostTiles-1)]), figures)
		s.Add(q.gridTables(kpis)...)
		s.Add(q.levers(kpis[:min(len(kpis), mostTiles-1)])...)
	} else {
		s.Add(document.Note(q.why("what_if")))
	}
	if q.dated() {
		return s // the staffing stands with its week
	}
	if q.staffed() {
		s.Add(q.staffing()...)
	} else if q.WhatIf != nil || q.why("staffing") != q.why("what_if") {
		s.Add(document.Heading("Staffing"), document.Note(q.withoutStaffing()))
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
	grid := each(g.KPIs, func(r []plan.Figures) []document.Tiles { return each(r, tiles) })
	for i := range grid {
		for j := 0; j < len(grid[i]) && g.Verdicts != nil; j++ {
			trust := q.trustAt(i, j)
			grid[i][j] = append(grid[i][j], document.Tile{Label: "Trust", Value: cmp.Or(capital(string(trust)), absent), Note: trustMeanings[trust]})
		}
	}
	return document.Explorer{
		Sliders: [2]document.Slider{
			{Label: capital(q.server) + "s:", Positions: each(g.ExtraServers, q.serversChange), Start: row},
			{Label: "Demand:", Positions: each(g.Volumes, volumeChange), Start: column},
		},
		Tiles: grid,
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
	return q.response(kpi, q.server+"s", axis, q.alongServers(row, column))
}

func (q queue) volumeFigure(kpi plan.KPI) (document.Figure, bool) {
	g := q.WhatIf
	row, column, _ := q.present()
	axis := chart.Axis{Label: "Change in demand", Ticks: each(g.Volumes, func(v float64) chart.Tick {
		return chart.Tick{Value: v, Label: volumeChange(v)}
	})}
	axis.Ticks[column].Label = "now"
	line := q.alongVolume(row, column)
	line.changes = each(line.changes, func(change string) string { return "demand at " + change })
	return q.response(kpi, "demand", axis, line)
}

// gridLine is the answers along one line of the what-if grid.
type gridLine struct {
	// now indexes the present state in the lists.
	now     int
	changes []string
	figures []plan.Figures
	trust   []model.Trust
}

func (q queue) alongServers(row, column int) gridLine {
	line := gridLine{now: row, changes: each(q.WhatIf.ExtraServers, q.serversChange)}
	for i, figures := range q.WhatIf.KPIs {
		line.figures, line.trust = append(line.figures, figures[column]), append(line.trust, q.trustAt(i, column))
	}
	return line
}

func (q queue) alongVolume(row, column int) gridLine {
	line := gridLine{now: column, changes: each(q.WhatIf.Volumes, volumeChange), figures: q.WhatIf.KPIs[row]}
	for j := range line.figures {
		line.trust = append(line.trust, q.trustAt(row, j))
	}
	return line
}

// response charts a KPI along one line of the grid, whose places are the axis's ticks.
func (q queue) response(kpi plan.KPI, cause string, axis chart.Axis, along gridLine) (document.Figure, bool) {
	now, line, changes := along.now, along.figures, along.changes
	x := each(axis.Ticks, func(t chart.Tick) float64 { return t.Value })
	y := each(line, func(f plan.Figures) float64 { return figureOrGap(f, kpi) })
	pad := (slices.Max(x) - slices.Min(x)) / 40
	axis.Min, axis.Max = slices.Min(x)-pad, slices.Max(x)+pad
	trusted, doubt := slices.Clone(y), ""
	for i, trust := range along.trust {
		if trust != "" && !trust.Usable() {
			trusted[i], doubt = math.NaN(), "Where the line is dotted, the log does not support the answer"
		}
	}
	plot := chart.Plot{X: axis, Y: chart.Axis{Unit: unitOf(kpi)}, Height: 135, Series: []chart.Series{
		{Color: chart.Blue, X: x, Y: trusted},
		{Style: chart.Dots, Color: chart.Blue, X: x, Y: trusted},
	}}
	if doubt != "" {
		plot.Series = append(plot.Series, chart.Series{Style: chart.Dotted, Color: chart.Blue, X: x, Y: y})
	}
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
	return document.Figure{Title: q.label(kpi) + ", by " + cause, Chart: plot, Caption: sentences(caption, gaps, doubt)}, ok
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
	row, column, _ := q.present()
	table := func(title, heading string, line gridLine) document.Table {
		t := document.Table{Title: title, Folded: true, Columns: append(
			document.Columns(document.Text, heading), document.Columns(document.Numeric, q.labels(kpis)...)...)}
		for i, figures := range line.figures {
			one := document.Row{Cells: cells(q.gridCell, figures, kpis, capital(line.changes[i])), Highlight: i == line.now}
			if q.WhatIf.Verdicts != nil {
				one.Cells, one.Tone = append(one.Cells, cmp.Or(string(line.trust[i]), absent)), toneOf(line.trust[i])
			}
			t.Rows = append(t.Rows, one)
		}
		if q.WhatIf.Verdicts != nil {
			t.Columns = append(t.Columns, document.Column{Title: "Trust", Kind: document.Badge})
		}
		return t
	}
	return []document.Block{
		table("The figures by "+q.server+"s, with demand as now", capital(q.server)+"s", q.alongServers(row, column)),
		table("The figures by demand, with "+q.server+"s as now", "Demand", q.alongVolume(row, column)),
	}
}
