package document

import "slices"

// longCell is the length of text above which a column is kept from being squeezed.
const longCell = 40

// layout is "prose" for a table of sentences, whose rows a phone stacks, and
// "slim" for one too sparse to span the page.
func (t Table) layout() string {
	long := slices.ContainsFunc(t.Rows, func(r Row) bool {
		return slices.ContainsFunc(r.Cells, func(text string) bool { return len(text) > longCell })
	})
	switch {
	case long && !slices.ContainsFunc(t.Columns, func(c Column) bool { return c.Kind == Numeric }):
		return " prose"
	case !long && len(t.Columns) <= 3:
		return " slim"
	default:
		return ""
	}
}

func (t Table) html(p *page) {
	if t.Folded {
		p.printf("<details><summary>%s</summary>", t.Title)
		defer p.printf("</details>")
	} else if t.Title != "" {
		p.printf(`<p class="caption">%s</p>`, t.Title)
	}
	p.printf(`<div class="scroll%s" tabindex="0"><table aria-label="%s">`, t.layout(), t.Title)
	class := func(column int, text string) markup {
		switch {
		case t.Columns[column].Kind == Numeric:
			return ` class="n"`
		case t.Columns[column].Kind == Code && text != "":
			return ` class="long code"`
		case len(text) > longCell:
			return ` class="long"`
		default:
			return ""
		}
	}
	p.printf("<thead><tr>")
	for i, column := range t.Columns {
		p.printf(`<th scope="col"%s>%s</th>`, class(i, ""), column.Title)
	}
	p.printf("</tr></thead><tbody>\n")
	for _, row := range t.Rows {
		switch {
		case t.heads(row):
			p.printf(`<tr class="group"><th colspan="%d">%s</th></tr>`, len(t.Columns), row.Cells[0])
			continue
		case row.Highlight:
			p.printf(`<tr class="highlight">`)
		default:
			p.printf("<tr>")
		}
		for i, text := range row.Cells {
			switch {
			case i == 0 && row.Link != "":
				p.printf(`<th scope="row"%s><a href="%s">%s</a></th>`, class(i, text), row.Link, text)
			case i == 0:
				p.printf(`<th scope="row"%s>%s</th>`, class(i, text), text)
			case t.Columns[i].Kind == Badge && text != "":
				p.printf(`<td><span class="badge %s">%s</span></td>`, row.Tone.class(), text)
			default:
				p.printf("<td%s>%s</td>", class(i, text), text)
			}
		}
		p.printf("</tr>\n")
	}
	p.printf("</tbody></table></div>")
}
