package document

import (
	"bytes"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html"
	"io"

	"github.com/queuefit/queuefit/internal/safetext"
)

var (
	//go:embed style.css
	style string
	//go:embed explorer.js
	script string
)

// page is HTML in the making.
type page struct {
	bytes.Buffer
	level int // of the current section's heading
	ids   int
	err   error
}

// markup is HTML that printf leaves as it is.
type markup string

// printf writes markup, escaping every argument of type string.
func (p *page) printf(format string, args ...any) {
	for i, arg := range args {
		if text, ok := arg.(string); ok {
			args[i] = html.EscapeString(safetext.Line(text))
		}
	}
	fmt.Fprintf(p, format, args...)
}

// HTML writes the document as one page that needs no other file and no network.
func (d Document) HTML(w io.Writer) error {
	var p page
	digest := sha256.Sum256([]byte(script))
	p.printf(`<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-%s'">
<link rel="icon" href="data:,">
<title>%s</title>
<style>%s</style>
</head>
<body>
<header><p class="brand">queuefit</p><h1>%s</h1><p>%s</p></header>
`, base64.StdEncoding.EncodeToString(digest[:]), d.Title, markup(style), d.Title, d.Subtitle)
	p.printf(`<nav aria-label="Contents">`)
	p.contents(d.Sections, "s")
	p.printf("</nav>\n<main>\n")
	p.sections(d.Sections, "s", 2)
	p.printf("</main>\n<footer>%s</footer>\n<script>%s</script>\n</body>\n</html>\n", d.Footer, markup(script))
	if p.err != nil {
		return p.err
	}
	_, err := p.WriteTo(w)
	return err
}

func (s Section) id(parent string, index int) string {
	if s.ID != "" {
		return s.ID
	}
	return fmt.Sprintf("%s-%d", parent, index+1)
}

func (p *page) contents(sections []Section, parent string) {
	if len(sections) == 0 {
		return
	}
	p.printf("<ul>")
	for i, s := range sections {
		p.printf(`<li><a href="#%s">%s</a>`, s.id(parent, i), s.Title)
		p.contents(s.Sections, s.id(parent, i))
		p.printf("</li>")
	}
	p.printf("</ul>")
}

func (p *page) sections(sections []Section, parent string, level int) {
	for i, s := range sections {
		p.level = level
		p.printf("<section id=\"%s\">\n<h%d class=\"title\">%s</h%[2]d>\n", s.id(parent, i), level, s.Title)
		for _, block := range s.Blocks {
			block.html(p)
			p.printf("\n")
		}
		p.sections(s.Sections, s.id(parent, i), level+1)
		p.printf("</section>\n")
	}
}

func (t Tone) class() string {
	return [...]string{Neutral: "neutral", Good: "good", Caution: "caution", Bad: "bad"}[t]
}

func (h Heading) html(p *page) { p.printf(`<h%d class="minor">%s</h%[1]d>`, p.level+1, string(h)) }

func (t Paragraph) html(p *page) { p.printf("<p>%s</p>", string(t)) }

func (n Note) html(p *page) { p.printf(`<p class="note">%s</p>`, string(n)) }

func (l List) html(p *page) {
	p.printf("<ul>")
	for _, item := range l {
		p.printf("<li>%s</li>", item)
	}
	p.printf("</ul>")
}

func (c Callout) html(p *page) {
	p.printf(`<p class="callout %s"><strong>%s</strong> %s</p>`, c.Tone.class(), c.Title, c.Text)
}

func (tiles Tiles) html(p *page) {
	p.printf(`<dl class="tiles">`)
	for _, tile := range tiles {
		p.printf(`<div><dt>%s</dt><dd class="value">%s</dd><dd>%s</dd></div>`, tile.Label, tile.Value, tile.Note)
	}
	p.printf("</dl>")
}

// The widths at which charts are laid out. One that takes the whole width is
// drawn at both, so that its labels stay readable on a phone.
const (
	wideChart   = 860
	narrowChart = 410
)

func (figures Figures) html(p *page) {
	if len(figures) == 0 {
		return
	}
	p.printf(`<div class="figures">`)
	for i, figure := range figures {
		alone := i == len(figures)-1 && i%2 == 0
		if alone {
			p.printf(`<figure class="alone"><p>%s</p>`, figure.Title)
			p.svg(figure.Chart.Draw(wideChart), "wide", figure.Title)
		} else {
			p.printf(`<figure><p>%s</p>`, figure.Title)
		}
		p.svg(figure.Chart.Draw(narrowChart), "narrow", figure.Title)
		p.printf("<figcaption>%s</figcaption></figure>", figure.Caption)
	}
	p.printf("</div>")
}

func (e Explorer) html(p *page) {
	grid, err := json.Marshal(e.Tiles)
	if err != nil {
		p.err = err
	}
	p.printf(`<div class="explorer" hidden data-tiles="%s"><div class="sliders">`, string(grid))
	for _, slider := range e.Sliders {
		p.ids++
		p.printf(`<div><label for="slider-%d">%s</label> <output for="slider-%[1]d"></output>`, p.ids, slider.Label)
		p.printf(`<input id="slider-%d" type="range" min="0" max="%d" value="%d" autocomplete="off"><datalist>`,
			p.ids, len(slider.Positions)-1, slider.Start)
		for _, position := range slider.Positions {
			p.printf("<option>%s</option>", position)
		}
		p.printf("</datalist></div>")
	}
	p.printf(`</div><div aria-live="polite">`)
	e.Tiles[e.Sliders[0].Start][e.Sliders[1].Start].html(p)
	p.printf("</div></div>")
}
