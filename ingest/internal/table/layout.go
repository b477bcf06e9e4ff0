package table

import (
	"bytes"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/cell"
)

// Layout is a line format, written as nginx writes a log_format: "$name" is a
// column and all else is literal. "$_" is a field that is not kept, and
// "${name:1}" one that holds a space. What follows a pattern is ignored.
type Layout struct {
	// Signature matches the format's lines, for detection. Notices matches the
	// other lines that its writer puts in the same file. Either may be nil.
	Signature, Notices *regexp.Regexp

	byLine
	columns  []string
	patterns []pattern
	cut      func(line []byte, cells [][]byte) bool
}

// NewCutLayout is a line format that no pattern describes. Its function is given a line
// and empty cells, one for each column, and reports whether the line is in the format.
func NewCutLayout(columns []string, cut func(line []byte, cells [][]byte) bool) *Layout {
	return &Layout{columns: columns, cut: cut}
}

type pattern struct {
	lead   []byte
	fields []field
}

type field struct {
	column int // -1 if not kept
	until  []byte
	// word forbids spaces, and list allows those of "0.1, 0.2 : 0.3".
	word, list bool
	// spaces is how many the field always holds.
	spaces int
	// stamp marks a time in brackets that follows the first field.
	stamp bool
}

var variable = regexp.MustCompile(`\$\w+|\$\{\w+(:\d)?\}`)

// NewLayout compiles patterns, which are tried in order on each line.
func NewLayout(patterns ...string) (*Layout, error) {
	l := &Layout{}
	for _, text := range patterns {
		matches := variable.FindAllStringIndex(text, -1)
		if matches == nil {
			return nil, errors.New("it names no field, such as $msec or %t")
		}
		p := pattern{lead: []byte(text[:matches[0][0]])}
		for i, match := range matches {
			name, end := strings.Trim(text[match[0]:match[1]], "${}"), len(text)
			if i+1 < len(matches) {
				end = matches[i+1][0]
			}
			name, spaces, _ := strings.Cut(name, ":")
			before, until := text[:match[0]], text[match[1]:end]
			if until == "" && end < len(text) {
				// Fields that touch, as in $uri$is_args$args, are read as the last of them.
				if strings.Contains(name, "time") || name == "msec" {
					return nil, fmt.Errorf("nothing separates $%s from the next field", name)
				}
				continue
			}
			f := field{column: l.column(name), until: []byte(until), list: strings.HasPrefix(name, "upstream_")}
			f.spaces, _ = strconv.Atoi(spaces)
			if name == "time_local" && strings.HasPrefix(until+" ", " ") {
				f.spaces = 1
			}
			f.word = strings.HasPrefix(until, "/") || until == "" && strings.ContainsAny(before[max(0, len(before)-1):], " =")
			f.stamp = i == 1 && strings.HasSuffix(before, " [") && (strings.HasPrefix(name, "time") || name == "date")
			p.fields = append(p.fields, f)
		}
		l.patterns = append(l.patterns, p)
	}
	if l.columns == nil {
		return nil, errors.New("it has no field for the time")
	}
	return l, nil
}

func (l *Layout) column(name string) int {
	if name != "_" && !slices.Contains(l.columns, name) {
		l.columns = append(l.columns, name)
	}
	return slices.Index(l.columns, name)
}

// recognise picks the first layout whose signature fits most of the first lines.
func recognise(head []byte, options Options) *Layout {
	const enough = 30
	for _, l := range options.Layouts {
		fits, misses, seen := 0, 0, 0
		for line := range bytes.Lines(head) {
			line = bytes.TrimRight(trimRecord(line[:min(len(line), 1<<14)]), " \t")
			seen++
			if l.Signature == nil || fits+misses == enough || fits == 0 && misses == enough/3 || seen == sampleRows {
				break
			}
			if l.Signature.Match(line) {
				fits++
			} else if len(line) > 0 && line[0] != '#' && (l.Notices == nil || !l.Notices.Match(line)) {
				misses++
			}
		}
		if fits > 0 && fits >= misses {
			return l
		}
	}
	if options.Force && len(options.Layouts) > 0 {
		return options.Layouts[0]
	}
	return nil
}

func (l *Layout) split(row *Row, _ *scratch) bool {
	text := cell.Trim(row.Text)
	if l.cut != nil && len(text) > 0 {
		clear(row.Cells)
		if l.cut(text, row.Cells) {
			return true
		}
	}
	for i := range l.patterns {
		clear(row.Cells)
		if l.patterns[i].match(l.patterns[i].afterBrackets(text), row.Cells) {
			return true
		}
	}
	row.Fault = "line not in the format"
	row.notice = l.Notices != nil && l.Notices.Match(text)
	return len(text) > 0
}

// afterBrackets passes over what a syslog prefix holds in brackets, such as RFC 5424's
// structured data, if the pattern looks there for its stamp.
func (p *pattern) afterBrackets(text []byte) []byte {
	if len(p.lead) > 0 || len(p.fields) < 2 || p.fields[0].column >= 0 || !p.fields[1].stamp {
		return text
	}
	for rest := text; ; {
		n := bytes.Index(rest, p.fields[0].until)
		after := n + len(p.fields[0].until)
		if n < 0 || after == len(rest) {
			return text
		}
		if cell.IsDigit(rest[after]) {
			return rest
		}
		rest = rest[after:]
	}
}

func (p *pattern) match(text []byte, cells [][]byte) bool {
	text, ok := bytes.CutPrefix(text, p.lead)
	for i := 0; ok && i < len(p.fields); i++ {
		f := &p.fields[i]
		n := f.length(text)
		if n < 0 {
			return false
		}
		if f.column >= 0 {
			cells[f.column] = text[:n]
		}
		text = text[n+len(f.until):]
	}
	return ok
}

// length is that of the field at the start of text, or -1.
func (f *field) length(text []byte) int {
	from := 0
	for range f.spaces {
		from += bytes.IndexByte(text[from:], ' ') + 1
	}
	for f.list {
		n := from + bytes.IndexByte(text[from:], ' ')
		if n <= from || text[n-1] != ',' && !bytes.HasPrefix(text[n:], []byte(" : ")) || len(f.until) > 0 && bytes.Contains(text[from:n], f.until) {
			break
		}
		from = n + 1
		if text[n-1] != ',' {
			from += 2
		}
	}
	if len(f.until) == 0 {
		if n := bytes.IndexByte(text[from:], ' '); f.word && n >= 0 {
			return from + n
		}
		return len(text)
	}
	for {
		n := bytes.Index(text[from:], f.until)
		if n < 0 || f.word && bytes.IndexByte(text[:from+n], ' ') >= 0 {
			return -1
		}
		// Apache writes a quote within a quoted field as \".
		from += n
		if f.until[0] != '"' || !isEscaped(text, from) {
			return from
		}
		from++
	}
}

// isEscaped reports whether an odd number of backslashes precedes text[i].
func isEscaped(text []byte, i int) bool {
	n := 0
	for n < i && text[i-1-n] == '\\' {
		n++
	}
	return n%2 == 1
}
