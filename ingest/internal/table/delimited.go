package table

import (
	"bytes"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

// Marks that stand in for a delimiter.
const (
	oneColumn = '\n'
	spaces    = ' '
)

const (
	faultFields = "wrong number of fields"
	faultQuote  = "unclosed quote"
)

// delimited is the syntax of RFC 4180, with any delimiter. A quote counts only
// at the start of a field, and one that is never closed spoils only its own line.
type delimited struct {
	delimiter byte
	// ragged is set for a file whose writer leaves off empty last fields.
	ragged bool
}

func (d *delimited) whole(data []byte) int {
	if bytes.IndexByte(data, '"') < 0 {
		return byLine{}.whole(data)
	}
	return wholeRecords(d, data)
}

func (d *delimited) next(data []byte, atEnd bool) int {
	line := byLine{}.next(data, atEnd)
	if bytes.Count(data[:line], []byte{'"'})%2 == 0 {
		return line
	}
	for i, starts := 0, true; i < len(data); i++ {
		switch c := data[i]; {
		case c == '\n':
			return i + 1
		case c == '"' && starts:
			n := closingQuote(data[i:min(len(data), i+MaxLineBytes/2)])
			if (n < 0 || i+n+1 == len(data)) && !atEnd && len(data)-i < MaxLineBytes/2 {
				return 0
			}
			i += n
			if n < 0 || i+1 < len(data) && data[i+1] != d.delimiter && data[i+1] > ' ' {
				return line
			}
			starts = false
		default:
			starts = c == d.delimiter || starts && c == ' '
		}
	}
	if atEnd {
		return len(data)
	}
	return 0
}

// closingQuote is the place of the quote that closes the one at text[0], or -1.
func closingQuote(text []byte) int {
	for i := 1; ; i += 2 {
		n := bytes.IndexByte(text[i:], '"')
		if n < 0 {
			return -1
		}
		i += n
		if i+1 == len(text) || text[i+1] != '"' {
			return i
		}
	}
}

// fields appends the fields of a record to out.
func (d *delimited) fields(out [][]byte, text []byte, s *scratch) (_ [][]byte, closed bool) {
	if d.delimiter == spaces {
		text = cell.Trim(text)
	}
	for len(out) <= MaxColumns {
		for len(text) > 0 && text[0] == ' ' {
			text = text[1:]
		}
		if len(text) > 1 && text[0] == '=' && text[1] == '"' {
			text = text[1:] // how exports keep a spreadsheet from reformatting a cell
		}
		var field []byte
		n, quoted := 0, len(text) > 0 && text[0] == '"'
		if quoted {
			n = closingQuote(text)
			if n < 0 {
				return out, false
			}
			field = unquote(text[1:n], s)
		}
		after := n + 1
		for n < len(text) && text[n] != d.delimiter {
			n++
		}
		if !quoted || len(cell.Trim(text[after:n])) > 0 {
			field = text[:n]
		}
		out = append(out, cell.Trim(field))
		if n == len(text) {
			break
		}
		text = text[n+1:]
	}
	return out, true
}

func unquote(field []byte, s *scratch) []byte {
	if bytes.IndexByte(field, '"') < 0 {
		return field
	}
	start := len(s.cells)
	for i := 0; i < len(field); i++ {
		s.cells = append(s.cells, field[i])
		if field[i] == '"' {
			i++
		}
	}
	return s.cells[start:]
}

func (d *delimited) split(row *Row, s *scratch) bool {
	width := len(row.Cells)
	cells, closed := d.fields(row.Cells[:0], row.Text, s)
	if isBlank(row.Text, width) {
		row.Cells = cells[:width]
		return false
	}
	if d.delimiter == '\t' && len(cells) < width {
		// An editor may have turned a tab into spaces.
		if words := bytes.Fields(row.Text); len(words) == width && !d.ragged {
			cells = words
		}
	}
	if surplus := len(cells) - width; surplus > 0 && row.table.Greedy >= 0 {
		cells = append(cells[:row.table.Greedy+1], cells[row.table.Greedy+1+surplus:]...)
	}
	for len(cells) > width && len(cells[len(cells)-1]) == 0 {
		cells = cells[:len(cells)-1]
	}
	switch {
	case !closed:
		row.Fault = faultQuote
	case len(cells) > width || len(cells) < width && !d.ragged:
		row.Fault = faultFields
	}
	for len(cells) < width {
		cells = append(cells, nil)
	}
	row.Cells = cells[:width]
	return true
}

// isBlank reports whether a record is only delimiters, spaces and ruling.
func isBlank(text []byte, width int) bool {
	if cell.IsDigit(text[0]) {
		return false
	}
	if width == 1 && len(text) < 3 {
		return len(bytes.Trim(text, " \t\"")) == 0
	}
	return len(bytes.TrimLeft(text, " \t,;|\"-=+_\u00a0")) == 0
}
