package table

import (
	"bytes"
	"regexp"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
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

var totalsLabel = regexp.MustCompile(`(?i)^["\s,;|]*(grand |sub-? ?)?(totals?|totale|totaal|totaux|sum|summe|gesamt|summary|average|avg|mean)(\s*($|[:",;|\t(])| \d| for | of )`)

// IsTotal reports whether the row is one of a table's last and is labelled as its total.
func (r *Row) IsTotal() bool { return r.nearEnd && r.isTable() && totalsLabel.Match(r.Text) }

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
	case len(text) > 0 && text[0] == '#':
		return "comment"
	case r.isTable() && (totalsLabel.Match(r.Text) || r.nearEnd && slices.ContainsFunc(r.Cells, totalsLabel.Match)):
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
	for i, name := range r.table.Columns {
		if !strings.EqualFold(name, cell.View(r.Cells[i])) && (len(r.Cells[i]) > 0 || i > 0 && name != ordinal(i)) {
			return false
		}
	}
	return !r.table.Headerless
}

// isFooter looks for a remark of several words that stands alone in its row.
func (r *Row) isFooter() bool {
	first := r.Cells[0]
	for _, c := range r.Cells[1:] {
		if len(c) > 0 {
			return false
		}
	}
	return bytes.IndexByte(first, ' ') > 0 && (!cell.IsDigit(first[0]) || bytes.Contains(first, []byte(" row")))
}
