package document

import (
	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/chart"
)

const (
	cellPadding = 4.0
	rowPadding  = 2.2
	// mostCellLines keeps a row within one sheet.
	mostCellLines = 50
)

var (
	cellFont       = chart.Font{Size: 8.5}
	strongCellFont = chart.Font{Size: 8.5, Bold: true}
	codeFont       = chart.Font{Size: 7.5}
	columnFont     = chart.Font{Size: 8, Bold: true}
)

// setRow is a row whose cells are wrapped to their columns.
type setRow struct {
	Row
	header bool
	cells  [][]string
	height float64
}

func (t Table) pdf(s *sheets) {
	const keptTogether = 220 // a table up to this height is not split
	widths := t.widths()
	header := setRow{header: true}
	for _, column := range t.Columns {
		header.Cells = append(header.Cells, column.Title)
	}
	t.wrapRow(&header, widths)
	rows := make([]setRow, len(t.Rows))
	total, opening := header.height, header.height
	for i, row := range t.Rows {
		rows[i].Row = row
		t.wrapRow(&rows[i], widths)
		total += rows[i].height
		if i < 3 {
			opening = total
		}
	}
	if total <= keptTogether {
		opening = total
	}
	title := wrap(t.Title, captionFont, textWidth)
	s.need(height(title, captionFont) + opening)
	s.y += s.lines(title, captionFont, chart.Ink, margin, s.y)
	t.setRow(s, header, widths)
	for _, row := range rows {
		if s.y+row.height > bottom || t.heads(row.Row) && s.y+3*row.height > bottom {
			s.newSheet()
			t.setRow(s, header, widths)
		}
		t.setRow(s, row, widths)
	}
	s.y += blockGap + 2
}

func (t Table) font(row setRow, column int) chart.Font {
	switch {
	case row.header:
		return columnFont
	case row.Highlight && column == 0, t.heads(row.Row), t.Columns[column].Kind == Badge:
		return strongCellFont
	case t.Columns[column].Kind == Code:
		return codeFont
	default:
		return cellFont
	}
}

func (t Table) wrapRow(row *setRow, widths []float64) {
	if t.heads(row.Row) {
		widths = []float64{floats.Sum(widths)}
	}
	for i, text := range row.Cells {
		font := t.font(*row, i)
		lines := wrap(text, font, widths[i]-2*cellPadding+0.01)
		if len(lines) > mostCellLines {
			lines = append(lines[:mostCellLines], "…")
		}
		row.cells = append(row.cells, lines)
		row.height = max(row.height, height(lines, font)+2*rowPadding)
	}
}

func (t Table) setRow(s *sheets, row setRow, widths []float64) {
	width := floats.Sum(widths)
	if row.Highlight {
		s.box(0xe8f2f9, margin, s.y, width, row.height)
	}
	x := margin
	for i, lines := range row.cells {
		font, color, y := t.font(row, i), chart.Ink, s.y+rowPadding
		link, linked := s.links[row.Link]
		switch {
		case row.header:
			color, y = chart.Muted, s.y+row.height-rowPadding-height(lines, font)
		case t.Columns[i].Kind == Badge:
			color, _ = row.Tone.colors()
		case i == 0 && linked:
			color = chart.Blue
			s.Link(x, s.y, widths[i], row.height, link)
		}
		for k, line := range lines {
			start := x + cellPadding
			if t.Columns[i].Kind == Numeric {
				start = x + widths[i] - cellPadding - font.Width(line)
			}
			y += s.lines(lines[k:k+1], font, color, start, y)
		}
		x += widths[i]
	}
	s.y += row.height
	if row.header {
		s.rule(chart.Grey, s.y, width)
	} else {
		s.rule(chart.Rule, s.y, width)
	}
}

// widths shares the sheet as a browser would: each column gets what its
// unbreakable text needs, and the rest goes to those that would wrap the most.
func (t Table) widths() []float64 {
	const shortCell, longestWord, slimTable = 95, 150, 330
	least, most := make([]float64, len(t.Columns)), make([]float64, len(t.Columns))
	measure := func(i int, text string, font chart.Font, breakable bool) {
		text = printable(text)
		whole := font.Width(text)
		most[i] = max(most[i], min(whole, textWidth)+2*cellPadding)
		if t.Columns[i].Kind == Code {
			least[i] = most[i]
		}
		if !breakable {
			least[i] = max(least[i], min(whole, shortCell)+2*cellPadding)
		}
		for _, word := range chart.Words(text) {
			least[i] = max(least[i], min(font.Width(word), longestWord)+2*cellPadding)
		}
	}
	for i, column := range t.Columns {
		measure(i, column.Title, columnFont, true)
	}
	for _, row := range t.Rows {
		for i, text := range row.Cells {
			if !t.heads(row) {
				measure(i, text, t.font(setRow{Row: row}, i), false)
			}
		}
	}
	leastSum, mostSum := floats.Sum(least), floats.Sum(most)
	widths := make([]float64, len(least))
	for i := range widths {
		switch {
		case mostSum <= slimTable && len(widths) <= 3:
			widths[i] = most[i] + (slimTable-mostSum)/float64(len(widths))
		case mostSum <= textWidth:
			widths[i] = most[i] + (textWidth-mostSum)/float64(len(widths))
		case leastSum >= textWidth:
			widths[i] = least[i] * textWidth / leastSum
		default:
			widths[i] = least[i] + (most[i]-least[i])*(textWidth-leastSum)/(mostSum-leastSum)
		}
	}
	return widths
}
