// Package chart lays out plots, heat maps, bars and diagrams as drawings: lists
// of shapes and labels that any vector format can show. Lengths are in CSS
// pixels, from the top left corner.
package chart

import "slices"

// Chart is a picture that can be laid out at any width from about 350 pixels.
type Chart interface {
	Draw(width float64) Drawing
}

// Drawing is a chart at one width. Shapes are painted in order, then labels.
type Drawing struct {
	Width, Height float64
	Shapes        []Shape
	Labels        []Label
}

// Point is a place in a drawing.
type Point struct{ X, Y float64 }

// Shape is paths in one colour. They are filled when Stroke is zero; otherwise
// they are lines of that width with round ends, so that one of no length is a dot.
type Shape struct {
	Paths  [][]Point
	Color  Color
	Stroke float64
	Dash   []float64
}

// Label is one line of text, whose baseline starts at At and is Width long.
type Label struct {
	At    Point
	Width float64
	Text  string
	Font  Font
	Color Color
}

// Color is 0xRRGGBB.
type Color uint32

// The colours. The hues are Okabe and Ito's, which colour-blind readers can tell apart.
const (
	Ink        Color = 0x1b2733
	Muted      Color = 0x566573
	Grey       Color = 0xb4bfca
	PaleGrey   Color = 0xd3dae1
	Rule       Color = 0xe1e6eb
	Paper      Color = 0xf4f6f8
	White      Color = 0xffffff
	Blue       Color = 0x0072b2
	PaleBlue   Color = 0xcfe4f3
	Vermilion  Color = 0xd55e00
	PaleOrange Color = 0xfdebd7
	Green      Color = 0x009e73
)

// RGB gives the parts of c, each from 0 to 255.
func (c Color) RGB() (r, g, b int) { return int(c >> 16), int(c >> 8 & 0xff), int(c & 0xff) }

// add paints a shape, as part of the last one if they look alike.
func (d *Drawing) add(s Shape) {
	if n := len(d.Shapes); n > 0 {
		if last := &d.Shapes[n-1]; last.Color == s.Color && last.Stroke == s.Stroke && slices.Equal(last.Dash, s.Dash) {
			last.Paths = append(last.Paths, s.Paths...)
			return
		}
	}
	d.Shapes = append(d.Shapes, s)
}

func (d *Drawing) fill(c Color, corners ...Point) {
	d.add(Shape{Paths: [][]Point{corners}, Color: c})
}

func (d *Drawing) rectangle(c Color, x, y, width, height float64) {
	d.fill(c, Point{x, y}, Point{x + width, y}, Point{x + width, y + height}, Point{x, y + height})
}

// The share of a label's width that lies before its anchor.
const (
	left   = 0.0
	centre = 0.5
	right  = 1.0
)

// write puts text with its middle at height y.
func (d *Drawing) write(text string, f Font, c Color, x, y, align float64) {
	if text == "" {
		return
	}
	width := f.Width(text)
	d.Labels = append(d.Labels, Label{Point{x - align*width, y + 0.35*f.Size}, width, text, f, c})
}
