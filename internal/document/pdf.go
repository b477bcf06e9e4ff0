package document

import (
	"fmt"
	"io"
	"strings"
	"time"

	"codeberg.org/go-pdf/fpdf"

	"github.com/queuefit/queuefit/internal/chart"
	"github.com/queuefit/queuefit/internal/safetext"
)

// An A4 sheet, in points.
const (
	sheetWidth, sheetHeight = 595.28, 841.89
	margin                  = 42.0
	textWidth               = sheetWidth - 2*margin
	bottom                  = sheetHeight - 52
	blockGap                = 8.0
	leading                 = 1.36
)

var (
	bodyFont    = chart.Font{Size: 9.5}
	noteFont    = chart.Font{Size: 8}
	captionFont = chart.Font{Size: 9, Bold: true}
	headingFont = chart.Font{Size: 11, Bold: true}
)

// sheets is a PDF in the making.
type sheets struct {
	*fpdf.Fpdf
	y float64
	// headings, and a short paragraph under one, wait to be set on the same sheet as what follows.
	headings []pendingHeading
	// links are those of the sections with an ID, by "#ID".
	links map[string]int
	// chapter is the title of the current main section, and chapters has that of each sheet.
	chapter  string
	chapters []string
}

type pendingHeading struct {
	height float64
	set    func()
}

// PDF writes the document on A4 sheets, with page numbers and bookmarks.
func (d Document) PDF(w io.Writer) error {
	s := &sheets{Fpdf: fpdf.New("P", "pt", "A4", ""), links: map[string]int{}}
	s.SetCatalogSort(true)
	s.SetCreationDate(time.Unix(0, 0).UTC())
	s.SetModificationDate(time.Unix(0, 0).UTC())
	s.SetTitle(printable(d.Title), true)
	s.SetCreator(printable(d.Footer), true)
	s.SetLang("en")
	s.SetAutoPageBreak(false, 0)
	s.AddUTF8FontFromBytes("sans", "", bodyFont.File())
	s.AddUTF8FontFromBytes("sans", "B", headingFont.File())
	s.SetLineCapStyle("round")
	s.SetLineJoinStyle("round")
	s.reserveLinks(d.Sections)

	s.newSheet()
	s.flow("queuefit", captionFont, chart.Blue, 0)
	s.flow(d.Title, chart.Font{Size: 19, Bold: true}, chart.Ink, 0)
	s.flow(d.Subtitle, bodyFont, chart.Muted, 0)
	s.sections(d.Sections, 0)
	s.need(0)
	s.footers(d)
	return s.Output(w)
}

func (s *sheets) reserveLinks(sections []Section) {
	for _, section := range sections {
		if section.ID != "" {
			s.links["#"+section.ID] = s.AddLink()
		}
		s.reserveLinks(section.Sections)
	}
}

func (s *sheets) sections(sections []Section, level int) {
	for _, section := range sections {
		if section.NewPage {
			s.need(0)
			s.newSheet()
		}
		s.heading(section.Title, chart.Font{Size: 15 - 2*float64(level), Bold: true}, 12, func() {
			s.useFont(headingFont) // fpdf encodes a bookmark to suit the current font
			s.Bookmark(printable(section.Title), level, s.y)
			if level == 0 {
				s.chapter = section.Title
				if s.y <= margin || s.chapters[len(s.chapters)-1] == "" {
					s.chapters[len(s.chapters)-1] = section.Title
				}
			}
			if link, found := s.links["#"+section.ID]; found {
				s.SetLink(link, s.y, -1)
			}
		})
		for _, block := range section.Blocks {
			block.pdf(s)
		}
		s.sections(section.Sections, level+1)
	}
}

// heading queues a heading. mark, if any, is called at the place where it is set.
func (s *sheets) heading(text string, font chart.Font, above float64, mark func()) {
	lines := wrap(text, font, textWidth)
	s.headings = append(s.headings, pendingHeading{above + height(lines, font) + 3, func() {
		if s.y > margin {
			s.y += above
		}
		if mark != nil {
			mark()
		}
		s.y += s.lines(lines, font, chart.Ink, margin, s.y) + 3
	}})
}

// need makes room for a block of the given height, under any headings that wait.
func (s *sheets) need(height float64) {
	for _, heading := range s.headings {
		height += heading.height
	}
	if s.y+height > bottom && s.y > margin {
		s.newSheet()
	}
	for _, heading := range s.headings {
		heading.set()
	}
	s.headings = nil
}

func (s *sheets) newSheet() {
	s.AddPage()
	s.y, s.chapters = margin, append(s.chapters, s.chapter)
}

func (s *sheets) footers(d Document) {
	const y = sheetHeight - 38
	for page := 1; page <= s.PageCount(); page++ {
		s.SetPage(page)
		s.useFont(headingFont) // a page that is reopened ends in an unknown font
		s.rule(chart.Rule, y-4, textWidth)
		number := fmt.Sprintf("Page %d of %d", page, s.PageCount())
		s.lines([]string{noteFont.Shorten(printable(d.Title+" · "+s.chapters[page-1]+" · "+d.Footer), textWidth-80)}, noteFont, chart.Muted, margin, y)
		s.lines([]string{number}, noteFont, chart.Muted, margin+textWidth-noteFont.Width(number), y)
	}
}

// printable spells out, as [U+4E2D], each character that the font cannot show.
func printable(text string) string {
	var out strings.Builder
	for _, r := range safetext.Line(text) {
		if bodyFont.Covers(r) && headingFont.Covers(r) {
			out.WriteRune(r)
		} else {
			fmt.Fprintf(&out, "[%U]", r)
		}
	}
	return out.String()
}

func wrap(text string, font chart.Font, width float64) []string {
	return font.Wrap(printable(text), width)
}

func height(lines []string, font chart.Font) float64 {
	return float64(len(lines)) * font.Size * leading
}

func (s *sheets) useFont(font chart.Font) {
	style := ""
	if font.Bold {
		style = "B"
	}
	s.SetFont("sans", style, font.Size)
}

// text sets printable text on a baseline.
func (s *sheets) text(text string, font chart.Font, color chart.Color, x, baseline float64) {
	s.useFont(font)
	s.SetTextColor(color.RGB())
	s.SetFillColor(color.RGB())
	s.Text(x, baseline, visualOrder(text))
}

// lines sets wrapped text downwards from y, and returns its height.
func (s *sheets) lines(lines []string, font chart.Font, color chart.Color, x, y float64) float64 {
	for i, line := range lines {
		s.text(line, font, color, x, y+font.Size*(1+leading*float64(i)))
	}
	return height(lines, font)
}

// flow sets text across the sheet, and on to the next if need be.
func (s *sheets) flow(text string, font chart.Font, color chart.Color, indent float64) {
	lines := wrap(text, font, textWidth-indent)
	for i := range lines {
		s.need(height(lines[i:min(i+2, len(lines))], font))
		s.y += s.lines(lines[i:i+1], font, color, margin+indent, s.y)
	}
}

func (s *sheets) box(color chart.Color, x, y, width, height float64) {
	s.SetFillColor(color.RGB())
	s.Rect(x, y, width, height, "F")
}

func (s *sheets) rule(color chart.Color, y, width float64) { s.box(color, margin, y-0.25, width, 0.5) }
