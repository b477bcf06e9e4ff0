package chart

import "math"

// Diagram is boxes on a grid with arrows between neighbours. It flows from left
// to right, or downwards where that would leave the boxes too narrow.
type Diagram struct {
	Boxes []Box
	// Arrows are pairs of indexes into Boxes: from, to.
	Arrows [][2]int
}

// Box is one part of a Diagram. Those in lane 0 are the main path.
type Box struct {
	Step, Lane int
	Title      string
	Lines      []string
}

const (
	boxGap     = 30
	boxPadding = 9
	boxLine    = 16
	narrowBox  = 130
)

// Draw implements Chart.
func (g Diagram) Draw(width float64) Drawing {
	steps, lanes := 1, 1
	for _, box := range g.Boxes {
		steps, lanes = max(steps, box.Step+1), max(lanes, box.Lane+1)
	}
	cell := func(b Box) (column, row float64) { return float64(b.Step), float64(b.Lane) }
	columns, rows := float64(steps), float64(lanes)
	if (width+boxGap)/columns-boxGap < narrowBox {
		cell = func(b Box) (column, row float64) { return float64(b.Lane), float64(b.Step) }
		columns, rows = rows, columns
	}
	size := Point{X: (width+boxGap)/columns - boxGap}
	lines := make([][]string, len(g.Boxes))
	for i, box := range g.Boxes {
		for _, line := range box.Lines {
			lines[i] = append(lines[i], plainFont.Wrap(line, size.X-2*boxPadding)...)
		}
		size.Y = max(size.Y, 2*boxPadding+boxLine*float64(1+len(lines[i])))
	}
	d := Drawing{Width: width, Height: rows*(size.Y+boxGap) - boxGap}
	centres := make([]Point, len(g.Boxes))
	for i, box := range g.Boxes {
		column, row := cell(box)
		x, y, color := column*(size.X+boxGap), row*(size.Y+boxGap), PaleBlue
		if box.Lane > 0 {
			color = PaleOrange
		}
		centres[i] = Point{x + size.X/2, y + size.Y/2}
		d.rectangle(color, x, y, size.X, size.Y)
		y = centres[i].Y - boxLine*float64(len(lines[i]))/2
		d.write(boldFont.Shorten(box.Title, size.X-2*boxPadding), boldFont, Ink, centres[i].X, y, centre)
		for k, line := range lines[i] {
			d.write(line, plainFont, Ink, centres[i].X, y+boxLine*float64(k+1), centre)
		}
	}
	for _, arrow := range g.Arrows {
		d.arrow(centres[arrow[0]], centres[arrow[1]], size)
	}
	return d
}

// arrow joins the facing sides of two boxes that share a row or a column.
func (d *Drawing) arrow(from, to, size Point) {
	const gap, head, wing = 3, 9, 4.5
	distance := math.Hypot(to.X-from.X, to.Y-from.Y)
	dx, dy := (to.X-from.X)/distance, (to.Y-from.Y)/distance
	inset := (math.Abs(dx)*size.X+math.Abs(dy)*size.Y)/2 + gap
	at := func(along, across float64) Point {
		return Point{from.X + along*dx - across*dy, from.Y + along*dy + across*dx}
	}
	tip := distance - inset
	d.add(Shape{Paths: [][]Point{{at(inset, 0), at(tip-head, 0)}}, Color: Muted, Stroke: 1.6})
	d.fill(Muted, at(tip, 0), at(tip-head, wing), at(tip-head, -wing))
}
