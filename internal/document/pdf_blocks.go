package document

import (
	"slices"

	"github.com/queuefit/queuefit/internal/chart"
)

// colors are those of style.css.
func (t Tone) colors() (ink, tint chart.Color) {
	pair := [...][2]chart.Color{
		Neutral: {0x44525f, 0xedf1f4},
		Good:    {0x00664b, 0xe2f4ee},
		Caution: {0x7d5200, 0xfdf2d9},
		Bad:     {0xa33f00, 0xfce8dc},
	}[t]
	return pair[0], pair[1]
}

func (h Heading) pdf(s *sheets) { s.heading(string(h), headingFont, 3, nil) }

func (t Paragraph) pdf(s *sheets) {
	const shortLines, longestChain = 5, 2
	if lines := wrap(string(t), bodyFont, textWidth); len(s.headings) > 0 && len(s.headings) <= longestChain && len(lines) <= shortLines {
		s.headings = append(s.headings, pendingHeading{height(lines, bodyFont) + blockGap - 2, func() {
			s.y += s.lines(lines, bodyFont, chart.Ink, margin, s.y) + blockGap - 2
		}})
		return
	}
	s.flow(string(t), bodyFont, chart.Ink, 0)
	s.y += blockGap - 2
}

func (n Note) pdf(s *sheets) {
	s.flow(string(n), noteFont, chart.Muted, 0)
	s.y += blockGap - 2
}

func (l List) pdf(s *sheets) {
	for _, item := range l {
		s.need(2 * bodyFont.Size * leading)
		s.lines([]string{"•"}, bodyFont, chart.Muted, margin+2, s.y)
		s.flow(item, bodyFont, chart.Ink, 12)
		s.y += 2
	}
	s.y += blockGap - 4
}

func (c Callout) pdf(s *sheets) {
	const padding, bar = 7, 3
	const x, width = margin + bar + padding, textWidth - bar - 2*padding
	title, text := wrap(c.Title, headingFont, width), wrap(c.Text, bodyFont, width)
	total := height(title, headingFont) + height(text, bodyFont) + 2*padding
	s.need(total)
	ink, tint := c.Tone.colors()
	s.box(tint, margin, s.y, textWidth, total)
	s.box(ink, margin, s.y, bar, total)
	y := s.y + padding
	s.lines(text, bodyFont, chart.Ink, x, y+s.lines(title, headingFont, ink, x, y))
	s.y += total + blockGap
}

func (tiles Tiles) pdf(s *sheets) {
	const gap, padding = 6, 6
	valueFont := chart.Font{Size: 15, Bold: true}
	width := (textWidth+gap)/float64(len(tiles)) - gap
	inner := width - 2*padding
	var labels, values, notes float64
	for _, tile := range tiles {
		labels = max(labels, height(wrap(tile.Label, noteFont, inner), noteFont))
		values = max(values, height(wrap(tile.Value, valueFont, inner), valueFont))
		notes = max(notes, height(wrap(tile.Note, noteFont, inner), noteFont))
	}
	total := labels + values + notes + 2*padding
	s.need(total)
	for i, tile := range tiles {
		x, y := margin+float64(i)*(width+gap), s.y+padding
		s.box(chart.Paper, x, s.y, width, total)
		s.lines(wrap(tile.Label, noteFont, inner), noteFont, chart.Muted, x+padding, y)
		s.lines(wrap(tile.Value, valueFont, inner), valueFont, chart.Ink, x+padding, y+labels)
		s.lines(wrap(tile.Note, noteFont, inner), noteFont, chart.Muted, x+padding, y+labels+values)
	}
	s.y += total + blockGap
}

func (Explorer) pdf(*sheets) {}

// chartScale is the points on a sheet for each pixel of a drawing.
const chartScale = 0.64

func (figures Figures) pdf(s *sheets) {
	const gap = 20
	for row := range slices.Chunk(figures, 2) {
		width := (textWidth+gap)/float64(len(row)) - gap
		drawings := make([]chart.Drawing, len(row))
		total := 0.0
		for i, figure := range row {
			drawings[i] = figure.Chart.Draw(width / chartScale)
			total = max(total, height(wrap(figure.Title, captionFont, width), captionFont)+
				drawings[i].Height*chartScale+height(wrap(figure.Caption, noteFont, width), noteFont)+4)
		}
		s.need(total)
		for i, figure := range row {
			x, y := margin+float64(i)*(width+gap), s.y
			y += s.lines(wrap(figure.Title, captionFont, width), captionFont, chart.Ink, x, y) + 2
			s.drawing(drawings[i], x, y)
			s.lines(wrap(figure.Caption, noteFont, width), noteFont, chart.Muted, x, y+drawings[i].Height*chartScale+2)
		}
		s.y += total + blockGap + 2
	}
}

func (s *sheets) drawing(d chart.Drawing, x, y float64) {
	for _, shape := range d.Shapes {
		operation := "F"
		if shape.Stroke == 0 {
			s.SetFillColor(shape.Color.RGB())
		} else {
			operation = "D"
			dash := make([]float64, len(shape.Dash))
			for i, length := range shape.Dash {
				dash[i] = length * chartScale
			}
			s.SetDrawColor(shape.Color.RGB())
			s.SetLineWidth(shape.Stroke * chartScale)
			s.SetDashPattern(dash, 0)
		}
		for _, path := range shape.Paths {
			trace := s.MoveTo
			for _, point := range path {
				trace(x+point.X*chartScale, y+point.Y*chartScale)
				trace = s.LineTo
			}
		}
		s.DrawPath(operation)
	}
	for _, label := range d.Labels {
		font := chart.Font{Size: label.Font.Size * chartScale, Bold: label.Font.Bold}
		text := font.Shorten(printable(label.Text), label.Width*chartScale+0.1)
		s.text(text, font, label.Color, x+label.At.X*chartScale, y+label.At.Y*chartScale)
	}
}
