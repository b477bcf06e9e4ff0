package table

import (
	"bytes"
	"errors"
	"regexp"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

const maxJSONDepth = 64

var (
	jsonStart = regexp.MustCompile(`^(\[\s*)?\{\s*["}]`)
	// jsonWrapper is the start of a document such as {"count": 2, "calls": [{...}, {...}]}.
	jsonWrapper = regexp.MustCompile(`^\s*\{[^\[]*"\s*:\s*\[\s*\{`)
)

// looksLikeJSON allows for a first line that was cut.
func looksLikeJSON(start []byte) bool {
	return jsonStart.Match(start) || bytes.HasPrefix(start[byLine{}.next(start, true):], []byte(`{"`))
}

// jsonSyntax reads objects, whose nested fields are columns named by dotted paths.
type jsonSyntax struct {
	// flowing is set when objects do not keep to one a line: in an array, indented, or back to back.
	flowing bool
	columns map[string]int
	// learn, if set, is told of the paths that are not columns yet.
	learn func(path string)
}

// wrappedRecords is where the records begin in a document that only wraps a list of them, or 0.
// A lone record may hold a list too, but the list is then the smaller part of it.
func wrappedRecords(head []byte) int {
	wrapper, end := jsonWrapper.Find(head), objectEnd(head)
	switch {
	case wrapper == nil:
		return 0
	case end == 0:
		return len(wrapper) - 1
	case end < len(wrapper) || bytes.IndexByte(head[end:], '{') >= 0:
		return 0
	}
	rest, listed := head[len(wrapper)-1:end], 0
	for len(rest) > 0 && rest[0] == '{' && objectEnd(rest) > 0 {
		n := objectEnd(rest)
		rest, listed = bytes.TrimLeft(rest[n:], ", \t\r\n"), listed+n
	}
	if 2*listed < end-bytes.Count(head[:end], []byte{' '}) {
		return 0
	}
	return len(wrapper) - 1
}

func (t *Table) openJSON(source *textSource, head []byte, complete bool) error {
	syntax := &jsonSyntax{columns: map[string]int{}}
	wrapped := wrappedRecords(head)
	if wrapped > 0 {
		source.skip, syntax.flowing = wrapped, true
	} else {
		wholeLines, lines := 0, 0
		for line := range bytes.Lines(head) {
			line = bytes.TrimRight(line, " \t\r\n")
			if len(line) > 0 && lines < surveyRecords {
				lines++
				if line[0] == '{' && objectEnd(line) == len(line) {
					wholeLines++
				}
			}
		}
		syntax.flowing = wholeLines*2 < lines || bytes.HasPrefix(bytes.TrimSpace(head), []byte("["))
	}
	t.Container, source.syntax = JSON, syntax
	syntax.learn = func(path string) {
		if len(t.Columns) <= MaxColumns {
			t.AddColumn(path)
		}
	}
	data, _ := toUTF8(head[source.skip:])
	for n := syntax.next(data, complete); n > 0; n = syntax.next(data, complete) {
		syntax.split(&Row{Text: trimRecord(data[:n])}, &scratch{})
		data = data[n:]
	}
	syntax.learn = nil
	if len(t.Columns) > 0 {
		return nil
	}
	if len(data) > MaxLineBytes {
		return lineTooLong(1)
	}
	return errors.New("it looks like JSON but holds no complete object with a value")
}

// AddColumn makes a column of a JSON path that the first rows lack. It is -1 for other containers.
func (t *Table) AddColumn(path string) int {
	source, isText := t.source.(*textSource)
	if t.Container != JSON || !isText {
		return -1
	}
	source.syntax.(*jsonSyntax).columns[path] = len(t.Columns)
	t.Columns = append(t.Columns, path)
	return len(t.Columns) - 1
}

func (j *jsonSyntax) whole(data []byte) int {
	if j.flowing {
		return wholeRecords(j, data)
	}
	return byLine{}.whole(data)
}

// next gives what lies between flowing objects as a record of its own, which split finds blank.
func (j *jsonSyntax) next(data []byte, atEnd bool) int {
	if !j.flowing {
		return byLine{}.next(data, atEnd)
	}
	n := bytes.IndexByte(data, '{')
	if n == 0 {
		n = objectEnd(data)
	}
	if n <= 0 && atEnd {
		return len(data)
	}
	return max(n, 0)
}

// objectEnd is the place after the brace that closes the first one of data, or 0.
func objectEnd(data []byte) int {
	depth := 0
	for i := 0; i < len(data); i++ {
		switch data[i] {
		case '"':
			n := stringEnd(data[i:])
			if n == 0 {
				return 0
			}
			i += n - 1
		case '{':
			depth++
		case '}':
			depth--
			if depth <= 0 {
				return i + 1
			}
		}
	}
	return 0
}

// stringEnd is the place after the quote that closes the one at text[0], or 0.
func stringEnd(text []byte) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return 0
}

func (j *jsonSyntax) split(row *Row, s *scratch) bool {
	text := cell.Trim(row.Text)
	if len(text) == 0 || j.flowing && text[0] != '{' {
		return false
	}
	clear(row.Cells)
	s.path = s.path[:0]
	p := jsonParser{syntax: j, scratch: s, cells: row.Cells, text: text}
	if text[0] != '{' || !p.value(0) || len(bytes.TrimLeft(p.text, " ,")) > 0 {
		row.Fault = "not a JSON object"
	}
	return true
}

type jsonParser struct {
	syntax  *jsonSyntax
	scratch *scratch
	cells   [][]byte
	text    []byte
	arrays  int // how many arrays enclose the value; what is in them is not kept
}

// peek is the next byte after any space, or 0.
func (p *jsonParser) peek() byte {
	for len(p.text) > 0 {
		if c := p.text[0]; c > ' ' {
			return c
		}
		p.text = p.text[1:]
	}
	return 0
}

func (p *jsonParser) take(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.text = p.text[1:]
	return true
}

func (p *jsonParser) value(depth int) bool {
	switch {
	case depth > maxJSONDepth:
		return false
	case p.take('{'):
		return p.members(depth)
	case p.take('['):
		p.arrays++
		for !p.take(']') {
			if !p.value(depth+1) || !p.take(',') && p.peek() != ']' {
				return false
			}
		}
		p.arrays--
		return true
	case p.peek() == '"':
		text, ok := p.string()
		p.keep(cell.Trim(text))
		return ok
	}
	n := 0
	for n < len(p.text) && p.text[n] > ' ' && p.text[n] != ',' && p.text[n] != '}' && p.text[n] != ']' {
		n++
	}
	word := p.text[:n]
	p.text = p.text[n:]
	if string(word) == "null" {
		word = nil
	}
	p.keep(word)
	return n > 0
}

func (p *jsonParser) members(depth int) bool {
	s := p.scratch
	parent := len(s.path)
	for !p.take('}') {
		if p.peek() != '"' {
			return false
		}
		key, ok := p.string()
		s.path = s.path[:parent]
		if parent > 0 {
			s.path = append(s.path, '.')
		}
		s.path = append(s.path, key...)
		if !ok || !p.take(':') || !p.value(depth+1) || !p.take(',') && p.peek() != '}' {
			return false
		}
	}
	s.path = s.path[:parent]
	return true
}

func (p *jsonParser) keep(value []byte) {
	if p.arrays > 0 {
		return
	}
	column, known := p.syntax.columns[string(p.scratch.path)]
	if !known && p.syntax.learn != nil {
		p.syntax.learn(string(p.scratch.path))
	} else if known && column < len(p.cells) {
		p.cells[column] = value
	}
}

func (p *jsonParser) string() ([]byte, bool) {
	n := stringEnd(p.text)
	if n == 0 {
		return nil, false
	}
	text := p.text[1 : n-1]
	p.text = p.text[n:]
	if bytes.IndexByte(text, '\\') < 0 {
		return text, true
	}
	start := len(p.scratch.cells)
	p.scratch.cells = unescape(p.scratch.cells, text)
	return p.scratch.cells[start:], true
}

// unescape keeps the letter of an escape that JSON lacks, such as the \x that nginx writes.
func unescape(out, text []byte) []byte {
	for len(text) > 0 {
		if r, ok := unicodeEscape(text); ok {
			text = text[6:]
			if low, ok := unicodeEscape(text); ok && utf16.DecodeRune(r, low) != utf8.RuneError {
				r, text = utf16.DecodeRune(r, low), text[6:]
			}
			out = utf8.AppendRune(out, r)
			continue
		}
		c := text[0]
		text = text[1:]
		if c == '\\' && len(text) > 0 {
			c, text = text[0], text[1:]
			if i := bytes.IndexByte([]byte("bfnrt"), c); i >= 0 {
				c = "\b\f\n\r\t"[i]
			}
		}
		out = append(out, c)
	}
	return out
}

func unicodeEscape(text []byte) (rune, bool) {
	if len(text) < 6 || text[0] != '\\' || text[1] != 'u' {
		return 0, false
	}
	code, err := strconv.ParseUint(cell.View(text[2:6]), 16, 16)
	return rune(code), err == nil
}
