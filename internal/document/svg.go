package document

import (
	"math"
	"strconv"

	"github.com/queuefit/queuefit/internal/chart"
)

// svg writes a drawing inline. Each label is held to its measured width, so
// that none is clipped when the reader's machine substitutes another font.
func (p *page) svg(d chart.Drawing, class, title string) {
	p.printf(`<svg class="%s" role="img" aria-label="Chart: %s" viewBox="0 0 %g %g">`, class, title, d.Width, math.Ceil(d.Height))
	for _, shape := range d.Shapes {
		if shape.Stroke == 0 {
			p.printf(`<path fill="#%06x" d="%s"/>`, uint32(shape.Color), pathData(shape.Paths))
			continue
		}
		p.printf(`<path fill="none" stroke="#%06x" stroke-width="%g"`, uint32(shape.Color), shape.Stroke)
		if len(shape.Dash) == 2 {
			p.printf(` stroke-dasharray="%g %g"`, shape.Dash[0], shape.Dash[1])
		}
		p.printf(` d="%s"/>`, pathData(shape.Paths))
	}
	for _, label := range d.Labels {
		p.printf(`<text x="%.1f" y="%.1f" font-size="%g" fill="#%06x" textLength="%.1f" lengthAdjust="spacingAndGlyphs"`,
			label.At.X, label.At.Y, label.Font.Size, uint32(label.Color), label.Width)
		if label.Font.Bold {
			p.printf(` font-weight="bold"`)
		}
		p.printf(">%s</text>", label.Text)
	}
	p.printf("</svg>")
}

func pathData(paths [][]chart.Point) markup {
	var data []byte
	for _, path := range paths {
		separator := byte('M')
		for _, point := range path {
			data = strconv.AppendFloat(append(data, separator), math.Round(10*point.X)/10, 'f', -1, 64)
			data = strconv.AppendFloat(append(data, ','), math.Round(10*point.Y)/10, 'f', -1, 64)
			separator = ' '
		}
	}
	return markup(data)
}
