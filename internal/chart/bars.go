package chart

import "slices"

// Bars compares a few named amounts, each with its figure beside it.
type Bars []Bar

// Bar is one amount, zero or more.
type Bar struct {
	Name, Text string
	Value      float64
	Highlight  bool
}

// Draw implements Chart. A bar that would dwarf the rest is drawn broken.
func (bars Bars) Draw(width float64) Drawing {
	const row, thickness, dwarfs = 26, 16, 5
	d := Drawing{Width: width, Height: row * float64(len(bars))}
	if len(bars) == 0 {
		return d
	}
	var names, texts []string
	var values []float64
	for _, bar := range bars {
		names, texts, values = append(names, bar.Name), append(texts, bar.Text), append(values, bar.Value)
	}
	slices.Sort(values)
	full := values[len(values)-1]
	if second := values[max(0, len(values)-2)]; second > 0 && full > dwarfs*second {
		full = 1.5 * second
	}
	start := min(widest(boldFont, names), 0.45*width) + 10
	room := width - start - widest(boldFont, texts) - 8
	for i, bar := range bars {
		y, font, color, length := row*(float64(i)+0.5), plainFont, Grey, 1.0
		if bar.Highlight {
			font, color = boldFont, Blue
		}
		if full > 0 {
			length = max(1, room*min(1, bar.Value/full))
		}
		d.write(font.Shorten(bar.Name, start-9), font, Ink, 0, y, left)
		d.rectangle(color, start, y-thickness/2, length, thickness)
		if x := start + 0.9*length; bar.Value > full {
			d.fill(White, Point{x, y + 9}, Point{x + 5, y - 9}, Point{x + 9, y - 9}, Point{x + 4, y + 9})
		}
		d.write(bar.Text, font, Ink, start+length+6, y, left)
	}
	return d
}
