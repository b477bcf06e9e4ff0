package chart

import (
	"math"

	"github.com/queuefit/queuefit/internal/units"
)

// HeatMap shades Values[row][column] from pale at zero to dark at the largest,
// and prints the values when they fit. NaN leaves a cell blank.
type HeatMap struct {
	Rows, Columns []string
	Values        [][]float64
	// Label says what the values are.
	Label string
}

// shades run from light to dark, so that they read the same in grey.
var shades = []Color{0xeef5fb, 0xd6e8f5, 0xb5d6ec, 0x8cbfe0, 0x62a6d3, 0x2678b3, 0x125e97, 0x084272}

// Draw implements Chart.
func (h HeatMap) Draw(width float64) Drawing {
	const top, cellHeight, firstDarkShade = 22, 24, 5
	d := Drawing{Width: width, Height: top + cellHeight*float64(len(h.Rows)) + 22}
	start := min(widest(plainFont, h.Rows), width/4) + 8
	cellWidth := (width - start) / float64(max(1, len(h.Columns)))
	largest, printed := 0.0, true
	for _, row := range h.Values {
		for _, v := range row {
			if !math.IsNaN(v) {
				largest = max(largest, v)
				printed = printed && smallFont.Width(cellText(v)) < cellWidth-4
			}
		}
	}
	for i, row := range h.Values {
		y := top + cellHeight*float64(i)
		d.write(plainFont.Shorten(h.Rows[i], start-7), plainFont, Muted, start-6, y+cellHeight/2, right)
		for j, v := range row {
			if math.IsNaN(v) {
				continue
			}
			x, shade := start+cellWidth*float64(j), 0
			if v > 0 {
				shade = min(len(shades)-1, int(v/largest*float64(len(shades))))
			}
			d.rectangle(shades[shade], x, y, cellWidth-1, cellHeight-1)
			ink := Ink
			if shade >= firstDarkShade {
				ink = White
			}
			if printed {
				d.write(cellText(v), smallFont, ink, x+cellWidth/2, y+cellHeight/2, centre)
			}
		}
	}
	every := int(math.Ceil((widest(plainFont, h.Columns) + 6) / cellWidth))
	for j := 0; j < len(h.Columns); j += every {
		if x := start + cellWidth*float64(j); x+plainFont.Width(h.Columns[j]) <= width {
			d.write(h.Columns[j], plainFont, Muted, x, d.Height-11, left)
		}
	}
	h.key(&d, largest)
	return d
}

func (h HeatMap) key(d *Drawing, largest float64) {
	const swatch, y = 12, 8
	end := d.Width - plainFont.Width(cellText(largest)) - 5
	start := end - swatch*float64(len(shades))
	for i, shade := range shades {
		d.rectangle(shade, start+swatch*float64(i), y-5, swatch, 10)
	}
	d.write("0", plainFont, Muted, start-4, y, right)
	d.write(cellText(largest), plainFont, Muted, end+4, y, left)
	d.write(plainFont.Shorten(h.Label, start-25), plainFont, Muted, 0, y, left)
}

func cellText(v float64) string {
	if v >= 9.95 {
		return units.Number(math.Round(v))
	}
	return units.Number(math.Round(10*v) / 10)
}

func widest(f Font, texts []string) float64 {
	width := 0.0
	for _, text := range texts {
		width = max(width, f.Width(text))
	}
	return width
}
