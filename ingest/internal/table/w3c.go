package table

import (
	"bytes"
	"slices"
	"strings"
)

var fieldsMark = []byte("#Fields:")

// w3cSyntax is the W3C extended log format, in which a "#Fields:" line gives
// the columns of the lines below it.
type w3cSyntax struct {
	byLine
	columns []string
	// places holds the column of each field, or -1.
	places []int
}

// fieldsDirective is the names in the first "#Fields:" line of the comments that open head.
func fieldsDirective(head []byte) []string {
	for line := range bytes.Lines(head) {
		if names, ok := bytes.CutPrefix(line, fieldsMark); ok && len(bytes.TrimSpace(names)) > 0 {
			return strings.Fields(string(names))
		}
		if line[0] != '#' && len(bytes.TrimSpace(line)) > 0 {
			break
		}
	}
	return nil
}

func (t *Table) openW3C(source *textSource, head []byte) {
	t.Container, t.Columns = Lines, fieldsDirective(head)
	source.skip = bytes.Index(head, fieldsMark)
	source.syntax, _ = (&w3cSyntax{columns: t.Columns}).section(head[source.skip:])
}

// section is the syntax at the start of data and the length for which it holds.
func (w *w3cSyntax) section(data []byte) (syntax, int) {
	if bytes.HasPrefix(data, fieldsMark) {
		w = &w3cSyntax{columns: w.columns}
		for _, name := range fieldsDirective(data) {
			w.places = append(w.places, slices.Index(w.columns, name))
		}
	}
	if n := bytes.Index(data, []byte("\n#Fields:")); n >= 0 {
		return w, n + 1
	}
	return w, len(data)
}

func (w *w3cSyntax) split(row *Row, _ *scratch) bool {
	if row.Text[0] == '#' {
		return false
	}
	clear(row.Cells)
	count := 0
	for field := range bytes.FieldsSeq(row.Text) {
		if count < len(w.places) && w.places[count] >= 0 {
			row.Cells[w.places[count]] = field
		}
		count++
	}
	if count != len(w.places) {
		row.Fault = faultFields
	}
	return count > 0
}
