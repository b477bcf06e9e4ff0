package table

import (
	"bytes"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/language"
)

// Row is one record of a file.
type Row struct {
	// Line is where the record begins: a line of text, or a row of a sheet or Parquet file.
	Line int
	// Cells has one trimmed cell for each column.
	Cells [][]byte
	// Text is the record as written, when the file is text.
	Text []byte
	// Fault says why the record could not be split into cells.
	Fault string

	table *Table
	// notice marks a line that its format writes among the records.
	notice bool
	// nearEnd marks the last few lines, and unended a last one with no line break.
	nearEnd, unended bool
}

// CutOff is the excuse of a last line that its writer did not finish.
const CutOff = "cut-off last line"

var totalsLabel = sync.OnceValue(func() *regexp.Regexp {
	words := strings.Join(language.Total.Words(), "|")
	return regexp.MustCompile(`(?i)^["\s,;|]*(grand |sub-? ?)?(` + words + `)(\s*($|[:",;|\t(])| \d| (for|of|für|pour|de|del|do|du|voor|за|по) )`)
})

func isTotalsLabel(text []byte) bool {
	return len(text) > 0 && !cell.IsDigit(text[0]) && totalsLabel().Match(text)
}

// commentMarks begin lines that are not data, in the files of one program or another.
var commentMarks = []string{"#", "//", "-- ", "%", ";", "```"}

func isComment(text []byte, delimiter byte) bool {
	return slices.ContainsFunc(commentMarks, func(mark string) bool {
		return mark[0] != delimiter && bytes.HasPrefix(text, []byte(mark))
	})
}

// IsTotal reports whether the row is one of a table's last and is labelled as its total.
func (r *Row) IsTotal() bool { return r.nearEnd && r.isTable() && isTotalsLabel(r.Text) }

// isSubtotal recognises a row such as "2026-03-02,Total,...".
func (r *Row) isSubtotal() bool {
	return len(r.Cells) > 1 && isTotalsLabel(r.Cells[1]) && isDate(r.Cells[0])
}

func (r *Row) isTable() bool {
	return r.table.Container == Delimited || r.table.Container == Workbook
}

// Excuse is, for a row that could not be read, the reason why it is not data at
// all, such as "totals row". It is empty for a row that is malformed.
func (r *Row) Excuse() string {
	text := bytes.TrimLeft(r.Text, "\" ")
	switch {
	case r.notice:
		return "message that is not a request"
	case r.Fault == dayHeading:
		return dayHeading
	case bytes.HasPrefix(text, []byte("#")), r.table.Container != Lines && isComment(text, r.table.Delimiter):
		return "comment"
	case r.isTable() && (isTotalsLabel(r.Text) || r.nearEnd && slices.ContainsFunc(r.Cells, isTotalsLabel) || r.isSubtotal()):
		return "totals row"
	case r.isTable() && r.repeatsHeader():
		return "repeated header"
	case r.isTable() && r.nearEnd && r.isFooter():
		return "footer"
	case r.unended && r.Fault != "":
		return CutOff
	}
	return ""
}

// Unended reports whether the row is the file's last and has no line break.
func (r *Row) Unended() bool { return r.unended }

func (r *Row) repeatsHeader() bool {
	return r.equals(r.table.Columns) && !r.table.Headerless || slices.ContainsFunc(r.table.headers, r.equals)
}

// equals allows an empty cell for a column that is named by its number.
func (r *Row) equals(names []string) bool {
	for i, name := range names[:min(len(names), r.table.width())] {
		if !strings.EqualFold(name, cell.View(r.Cells[i])) && (len(r.Cells[i]) > 0 || i > 0 && name != ordinal(i)) {
			return false
		}
	}
	return r.filled() > 0
}

// filled counts the file's own cells that are not empty.
func (r *Row) filled() (count int) {
	for _, c := range r.Cells[:r.table.width()] {
		if len(c) > 0 {
			count++
		}
	}
	return count
}

// isFooter looks for a remark of several words that stands alone in its row.
func (r *Row) isFooter() bool {
	first := r.Cells[0]
	return r.filled() == 1 && bytes.IndexByte(first, ' ') > 0 && (!cell.IsDigit(first[0]) || bytes.Contains(first, []byte(" row")))
}
