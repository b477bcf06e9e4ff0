package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/recorder"
)

// Plot is series on two axes, under a legend of those that have a name.
type Plot struct {
	X, Y   Axis
	Series []Series
	// Height is that of the axes; 180 if zero.
	Height float64
}

// Empty reports whether no series has a point to show.
func (p Plot) Empty() bool {
	x, _ := p.extent()
	return x.low > x.high
}

// Draw implements Chart.
func (p Plot) Draw(width float64) Drawing {
	const margin = 2
	height := p.Height
	if height == 0 {
		height = 180
	}
	d := Drawing{Width: width}
	p.legend(&d)
	if p.Y.Label != "" {
		d.write(plainFont.Shorten(p.Y.Label, width), plainFont, Muted, 0, d.Height+8, left)
		d.Height += 20
	}
	d.Height += height

	xs, ys := p.extent()
	x := p.X.spanning(xs.low, xs.high, int(width/55), false)
	y := p.Y.spanning(ys.low, ys.high, 5, true)
	figure := plot.New()
	figure.BackgroundColor = nil
	x.configure(&figure.X)
	y.configure(&figure.Y)
	figure.X.Tick.Length = 4
	figure.Y.Color, figure.Y.Tick.Length, figure.Y.Padding = color.Transparent, 0, 3
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal = nil, lineStyle(Rule, 1, nil)
	figure.Add(grid)
	for _, s := range p.Series {
		figure.Add(layer{s, x, y})
	}
	var record recorder.Canvas
	canvas := draw.Crop(draw.NewCanvas(&record, vg.Length(width), vg.Length(height)), margin, -margin, margin, -margin)
	figure.X.Tick.Marker = x.thinned(float64(figure.DataCanvas(canvas).Size().X)).marker()
	figure.Draw(canvas)
	d.replay(record.Actions)
	if x.Label != "" {
		d.write(plainFont.Shorten(x.Label, width), plainFont, Muted, width/2, d.Height+8, centre)
		d.Height += 17
	}
	return d
}

type bounds struct{ low, high float64 }

func (b *bounds) include(v float64) { b.low, b.high = min(b.low, v), max(b.high, v) }

func (p Plot) extent() (x, y bounds) {
	x = bounds{math.Inf(1), math.Inf(-1)}
	y = x
	for _, s := range p.Series {
		for _, run := range s.runs(p.X, p.Y) {
			for _, v := range run {
				x.include(v.x)
				y.include(v.y)
				if s.Style == Band {
					y.include(v.low)
				}
			}
		}
	}
	return x, y
}

func (p Plot) legend(d *Drawing) {
	const key, gap, line = 22, 14, 18
	x := 0.0
	for _, s := range p.Series {
		if s.Name == "" || len(s.runs(p.X, p.Y)) == 0 {
			continue
		}
		name := plainFont.Shorten(s.Name, d.Width-key-gap)
		width := key + 5 + plainFont.Width(name)
		if d.Height == 0 || x+width > d.Width {
			x, d.Height = 0, d.Height+line
		}
		y := d.Height - line/2
		switch s.Style {
		case Columns, Band:
			d.rectangle(s.Color, x, y-5, key, 10)
		case Dots:
			d.add(Shape{Paths: [][]Point{{{x + key/2, y}, {x + key/2, y}}}, Color: s.Color, Stroke: 6})
		default:
			d.add(Shape{Paths: [][]Point{{{x + 1, y}, {x + key - 1, y}}}, Color: s.Color, Stroke: 2, Dash: s.Style.dash()})
		}
		d.write(name, plainFont, Ink, x+key+5, y, left)
		x += width + gap
	}
	d.Height += 2
}

func (a Axis) marker() plot.Ticker {
	var ticks plot.ConstantTicks
	for _, tick := range a.Ticks {
		if tick.Value >= a.Min && tick.Value <= a.Max {
			ticks = append(ticks, plot.Tick{Value: tick.Value, Label: tick.Label})
		}
	}
	return ticks
}

func (a Axis) configure(axis *plot.Axis) {
	axis.Min, axis.Max, axis.Scale, axis.Padding = a.Min, a.Max, a.normalizer(), 0
	axis.LineStyle, axis.Tick.LineStyle, axis.Tick.Marker = lineStyle(Grey, 1, nil), lineStyle(Grey, 1, nil), a.marker()
	axis.Tick.Label.Font = font.Font{Typeface: "Liberation", Variant: "Sans", Size: vg.Length(plainFont.Size)}
	axis.Tick.Label.Color = Muted.rgba()
}

func (c Color) rgba() color.Color {
	r, g, b := c.RGB()
	return color.RGBA{uint8(r), uint8(g), uint8(b), 0xff}
}

func lineStyle(c Color, width float64, dash []float64) draw.LineStyle {
	style := draw.LineStyle{Color: c.rgba(), Width: vg.Length(width)}
	for _, length := range dash {
		style.Dashes = append(style.Dashes, vg.Length(length))
	}
	return style
}

// replay adds what a plot drew, from the bottom of the drawing upwards.
func (d *Drawing) replay(actions []recorder.Action) {
	place := func(p vg.Point) Point { return Point{float64(p.X), d.Height - float64(p.Y)} }
	paths := func(path vg.Path) [][]Point {
		var points []Point
		for _, part := range path {
			if part.Type != vg.CloseComp {
				points = append(points, place(part.Pos))
			}
		}
		return [][]Point{points}
	}
	var pen Shape
	visible := true
	for _, action := range actions {
		switch a := action.(type) {
		case *recorder.SetColor:
			r, g, b, alpha := a.Color.RGBA()
			pen.Color, visible = Color(r>>8<<16|g>>8<<8|b>>8), alpha > 0
		case *recorder.SetLineWidth:
			pen.Stroke = float64(a.Width)
		case *recorder.SetLineDash:
			pen.Dash = nil
			for _, length := range a.Dashes {
				pen.Dash = append(pen.Dash, float64(length))
			}
		case *recorder.Stroke:
			pen.Paths = paths(a.Path)
			if visible {
				d.add(pen)
			}
		case *recorder.Fill:
			d.add(Shape{Paths: paths(a.Path), Color: pen.Color})
		case *recorder.FillString:
			d.Labels = append(d.Labels, Label{place(a.Point), plainFont.Width(a.String), a.String, plainFont, pen.Color})
		}
	}
}
