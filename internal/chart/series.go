package chart

import (
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Style is how a series is drawn.
type Style int

// The styles.
const (
	Line Style = iota
	Thin
	Dashed
	Dotted
	Dots
	Columns // from zero to Y; needs edges
	Band    // from Low to Y
)

func (s Style) dash() []float64 {
	switch s {
	case Dashed:
		return []float64{6, 5}
	case Dotted:
		return []float64{1, 4}
	default:
		return nil
	}
}

// Series is one set of values in a Plot. When X is longer than Y by one it
// holds edges, and Y[i] lasts from X[i] to X[i+1]. NaN leaves a gap.
type Series struct {
	Name      string
	Style     Style
	Color     Color
	X, Y, Low []float64
}

type vertex struct{ x, y, low float64 }

// runs are the stretches of the series between its gaps.
func (s Series) runs(x, y Axis) [][]vertex {
	var runs [][]vertex
	edges, open := len(s.X) == len(s.Y)+1, false
	for i := range min(len(s.X), len(s.Y)) {
		v := vertex{x: s.X[i], y: s.Y[i]}
		shown := x.shows(v.x) && y.shows(v.y) && (!edges || x.shows(s.X[i+1]))
		if s.Style == Band {
			shown = shown && i < len(s.Low) && y.shows(s.Low[i])
			if shown {
				v.low = s.Low[i]
			}
		}
		if shown && (!open || s.Style == Columns) {
			runs = append(runs, nil)
		}
		open = shown
		if !shown {
			continue
		}
		last := &runs[len(runs)-1]
		*last = append(*last, v)
		if edges {
			*last = append(*last, vertex{s.X[i+1], v.y, v.low})
		}
	}
	return runs
}

// layer draws a series on gonum's axes.
type layer struct {
	Series
	x, y Axis
}

// Plot implements plot.Plotter.
func (l layer) Plot(c draw.Canvas, p *plot.Plot) {
	atX, atY := p.Transforms(&c)
	runs := l.runs(l.x, l.y)
	dot := lineStyle(l.Color, 4.5, nil)
	if len(l.Y) > int(c.Size().X/4) {
		dot.Width = 3
	}
	for _, run := range runs {
		top := make([]vg.Point, len(run))
		for i, v := range run {
			top[i] = vg.Point{X: atX(v.x), Y: atY(v.y)}
		}
		switch {
		case l.Style == Band || l.Style == Columns:
			for i := len(run) - 1; i >= 0; i-- {
				top = append(top, vg.Point{X: top[i].X, Y: atY(max(run[i].low, l.y.Min))})
			}
			if l.Style == Columns && top[1].X-top[0].X > 4 {
				top[1].X--
				top[2].X--
			}
			c.FillPolygon(l.Color.rgba(), c.ClipPolygonXY(top))
		case l.Style == Dots || len(run) == 1:
			for i, v := range run {
				if v.x >= l.x.Min && v.x <= l.x.Max && v.y >= l.y.Min && v.y <= l.y.Max {
					c.StrokeLines(dot, []vg.Point{top[i], top[i]})
				}
			}
		default:
			style := lineStyle(l.Color, 2, l.Style.dash())
			if l.Style == Thin {
				style.Width = 1.1
			}
			frame := draw.Crop(c, -0.5, 0.5, -0.5, 0.5) // keeps a line that runs along an edge
			c.StrokeLines(style, frame.ClipLinesXY(top)...)
		}
	}
}
