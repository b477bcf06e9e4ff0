// Package document is a report as sections of paragraphs, tables and charts,
// with one renderer for HTML and one for PDF. All its text is plain: none is
// ever read as markup. The same document always gives the same bytes.
package document

import "github.com/queuefit/queuefit/internal/chart"

// Document is a whole report.
type Document struct {
	Title, Subtitle string
	// Footer names what made the document.
	Footer   string
	Sections []Section
}

// Section is a heading, what stands under it, and its subsections.
type Section struct {
	Title string
	// ID is the target of a Row.Link of the form "#ID". It is optional.
	ID string
	// NewPage starts the section on a fresh sheet.
	NewPage  bool
	Blocks   []Block
	Sections []Section
}

// Add appends blocks to the section.
func (s *Section) Add(blocks ...Block) { s.Blocks = append(s.Blocks, blocks...) }

// Block is one of the types below.
type Block interface {
	html(*page)
	pdf(*sheets)
}

// Heading is a minor heading, which is left out of the contents.
type Heading string

// Paragraph is running text.
type Paragraph string

// Note is small print, such as why something is missing.
type Note string

// List is bullet points.
type List []string

// Tone grades a Callout or a Row. The words must say as much as the colour.
type Tone int

// The tones.
const (
	Neutral Tone = iota
	Good
	Caution
	Bad
)

// Callout is a conclusion that the reader must not miss.
type Callout struct {
	Tone        Tone
	Title, Text string
}

// Tiles are a row of headline figures.
type Tiles []Tile

// Tile is one headline figure.
type Tile struct {
	Label string `json:"label"`
	Value string `json:"value"`
	Note  string `json:"note"`
}

// Table is rows under column titles. The first cell of a row names it.
type Table struct {
	Title   string
	Columns []Column
	Rows    []Row
	// Folded hides the table behind its title on a screen, until it is opened.
	Folded bool
}

// Add appends a plain row.
func (t *Table) Add(cells ...string) { t.Rows = append(t.Rows, Row{Cells: cells}) }

func (t Table) heads(row Row) bool { return len(row.Cells) == 1 && len(t.Columns) > 1 }

// Column is a title and the kind of cell under it.
type Column struct {
	Title string
	Kind  CellKind
}

// CellKind says how the cells of a column are set.
type CellKind int

// The kinds of cell.
const (
	Text    CellKind = iota
	Numeric          // to the right
	Badge            // in the tone of its row
	Code             // small, and on one line where there is room
)

// Columns are columns of one kind.
func Columns(kind CellKind, titles ...string) []Column {
	columns := make([]Column, len(titles))
	for i, title := range titles {
		columns[i] = Column{title, kind}
	}
	return columns
}

// Row has one cell for each column, or a single cell that heads the rows below it.
type Row struct {
	Cells     []string
	Highlight bool
	Tone      Tone
	// Link makes the first cell a link: a relative URL, or "#" and a Section.ID.
	Link string
}

// Figures are set two to a line. One that stands alone takes the whole width.
type Figures []Figure

// Figure is a chart. Its Caption says in words what the chart shows, and so
// stands in for it in a screen reader.
type Figure struct {
	Title, Caption string
	Chart          chart.Chart
}

// Explorer shows Tiles[i][j] for the positions i and j of two sliders. It
// appears only in a browser that runs scripts.
type Explorer struct {
	Sliders [2]Slider
	Tiles   [][]Tiles
}

// Slider is a choice among named positions.
type Slider struct {
	Label     string
	Positions []string
	Start     int
}
