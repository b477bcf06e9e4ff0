package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/queuefit/queuefit/ingest/internal/logfile"
	"github.com/queuefit/queuefit/ingest/internal/spans"
)

// blockBytes is the text in one block: enough to outweigh hand-overs, and small enough to stay in cache.
const blockBytes = 256 << 10

// syntax cuts text into records and records into cells.
type syntax interface {
	// next is the length of the first record of data with its line break, or 0 if it is not all there.
	next(data []byte, atEnd bool) int
	// whole is the length of the complete records at the start of data.
	whole(data []byte) int
	// split fills row.Cells or row.Fault from row.Text. It reports false for a blank record.
	split(row *Row, scratch *scratch) bool
}

// scratch is a worker's space for cells that differ from their text.
type scratch struct {
	// cells only grows within a block, so that earlier cells stay valid.
	cells []byte
	path  []byte
}

// byLine is the syntax of one record a line.
type byLine struct{}

func (byLine) next(data []byte, atEnd bool) int {
	if n := bytes.IndexByte(data, '\n'); n >= 0 || !atEnd {
		return n + 1
	}
	return len(data)
}

func (byLine) whole(data []byte) int { return bytes.LastIndexByte(data, '\n') + 1 }

// wholeRecords is whole for a syntax whose records must be found one by one.
func wholeRecords(s syntax, data []byte) int {
	length := 0
	for n := s.next(data, false); n > 0; n = s.next(data[length:], false) {
		length += n
	}
	return length
}

type textSource struct {
	file     *logfile.File
	encoding string
	syntax   syntax
	// skip is the bytes of decoded text before the first record, and skipLines its lines.
	skip, skipLines int
	head            [][]string
	recoded         bool
	// carry is set if the date stands only on the first row of each day.
	carry *carry
}

func (t *Table) openText(file *logfile.File, options Options) error {
	text, err := newTextReader(file, options.Encoding)
	if err != nil {
		return err
	}
	defer text.close()
	head, complete, err := text.head()
	if err != nil {
		return err
	}
	source := &textSource{file: file, encoding: options.Encoding}
	t.source = source
	start := bytes.TrimLeft(head, " \t\r\n\x00")
	layout := recognise(head, options)
	switch {
	case len(start) == 0:
		return ErrEmpty
	case binaryLogError(head) != nil:
		return binaryLogError(head)
	case isTar(head):
		return errors.New("it is a tar archive; unpack it, or use zip")
	case isBinary(start):
		return notATable("it is not text, a workbook or Parquet; export the log as CSV")
	case layout != nil:
		t.Container, t.Layout, t.Columns, source.syntax = Lines, layout, layout.columns, layout
	case looksLikeJSON(start) && spans.Detect(start):
		return t.openSpans(file, options.Encoding, start)
	case looksLikeJSON(start):
		err = t.openJSON(source, head, complete)
	case start[0] == '<' && markup.Match(start):
		return notATable("it is XML or HTML, not a table; export the log as CSV")
	case fieldsDirective(head) != nil:
		t.openW3C(source, head)
	default:
		err = t.openDelimited(source, head, complete, options.Delimiter)
	}
	if err != nil || len(t.Columns) > MaxColumns {
		return err
	}
	source.skipLines = bytes.Count(head[:source.skip], []byte{'\n'})
	first := textBlock{table: t, syntax: source.syntax, data: head[source.skip:], last: complete}
	if !complete {
		first.data = first.data[:source.syntax.whole(first.data)]
	}
	first.recode()
	if t.Container == Delimited && len(t.Columns) > 1 {
		source.carry = findCarry(&first)
	}
	source.takeSample(&first)
	if t.Container == Delimited {
		t.dotted = dottedClocks(source.head)
	}
	if t.dotted != nil {
		source.takeSample(&first)
	}
	return nil
}

func (s *textSource) takeSample(first *textBlock) {
	s.head, first.carry = make([][]string, len(first.table.Columns)), s.carry.copied()
	first.rows(func(row *Row) {
		if row.Fault == "" && len(s.head[0]) < sampleRows && row.Excuse() == "" {
			for i, c := range row.Cells {
				s.head[i] = append(s.head[i], string(c))
			}
		}
	})
}

func (s *textSource) sample(_ *Table, column int) []string {
	if column >= len(s.head) {
		return nil
	}
	return s.head[column]
}

func (s *textSource) start(t *Table, _ []int) (pass, error) {
	text, err := newTextReader(s.file, s.encoding)
	if err != nil {
		return nil, err
	}
	p := &textPass{table: t, source: s, text: text, syntax: s.syntax, line: s.skipLines + 1, carry: s.carry.copied()}
	if _, err := io.CopyN(io.Discard, text, int64(s.skip)); err != nil {
		text.close()
		return nil, err
	}
	return p, nil
}

type textPass struct {
	table  *Table
	source *textSource
	text   *textReader
	syntax syntax
	rest   []byte // read, but in no block yet
	line   int
	atEnd  bool
	blocks []*textBlock
	// carry is as the blocks so far have left it.
	carry *carry
}

func (p *textPass) newBlock() block {
	b := &textBlock{table: p.table, pass: p}
	p.blocks = append(p.blocks, b)
	return b
}

func (p *textPass) close() {
	p.text.close()
	if !p.source.recoded && slices.ContainsFunc(p.blocks, func(b *textBlock) bool { return b.recoded }) {
		p.source.recoded = true
		p.table.notes = append(p.table.notes, recodedNote)
	}
}

type textBlock struct {
	table   *Table
	pass    *textPass
	syntax  syntax
	buffer  []byte
	data    []byte
	line    int
	last    bool
	recoded bool
	scratch scratch
	row     Row
	carry   *carry
}

func (b *textBlock) fill() (float64, error) {
	p := b.pass
	data := append(b.buffer[:0], p.rest...)
	length := 0
	for length == 0 {
		if p.atEnd && len(data) == 0 {
			return 1, io.EOF
		}
		if !p.atEnd {
			var err error
			if data, p.atEnd, err = p.text.readMore(data, blockBytes); err != nil {
				return 0, err
			}
		}
		length = len(data)
		if !p.atEnd {
			length = p.syntax.whole(data)
		}
		if length == 0 && len(data) > MaxLineBytes || length > MaxLineBytes && p.syntax.next(data, true) > MaxLineBytes {
			return 0, lineTooLong(p.line)
		}
	}
	if w3c, ok := p.syntax.(*w3cSyntax); ok {
		p.syntax, length = w3c.section(data[:length])
	}
	b.buffer, b.data, b.syntax, b.line = data, data[:length], p.syntax, p.line
	b.last = p.atEnd && length == len(data)
	p.rest = append(p.rest[:0], data[length:]...)
	p.line += bytes.Count(b.data, []byte{'\n'})
	if p.carry != nil { // the next block needs the last date of this one
		first := p.carry.copied()
		b.carry = p.carry
		b.rows(func(*Row) {})
		b.carry = first
	}
	return float64(p.text.stream.Consumed()) / float64(p.source.file.Size()), nil
}

func lineTooLong(line int) error {
	return fmt.Errorf("the record at line %d is longer than the limit of 1 MiB; check that the file is a log with one record a line", line)
}

func (b *textBlock) recode() {
	if text, changed := toUTF8(b.data); changed {
		b.data, b.recoded = text, true
	}
	if b.table.Container != Lines && b.table.Delimiter != spaces {
		b.data = withPlainSpaces(b.data)
	}
}

// footerLines is how many lines at the end of a table may be totals and remarks.
const footerLines = 6

func (b *textBlock) rows(visit func(*Row)) {
	b.recode()
	data, line, row := b.data, b.line, &b.row
	row.table, b.scratch.cells = b.table, b.scratch.cells[:0]
	row.Cells = slices.Grow(row.Cells[:0], b.table.width())[:b.table.width()]
	footerBytes := 0
	if b.last {
		body := bytes.TrimRight(data, " ,;\t\r\n")
		for range footerLines {
			body = body[:max(0, bytes.LastIndexByte(body, '\n'))]
		}
		footerBytes = len(data) - len(body)
	}
	for len(data) > 0 {
		n := b.syntax.next(data, true)
		record := data[:n]
		row.Line, row.Fault, row.notice = line, "", false
		row.nearEnd = len(data) <= footerBytes
		row.unended = b.last && n == len(data) && record[n-1] != '\n'
		row.Text = trimRecord(record)
		if len(row.Text) > 0 && b.syntax.split(row, &b.scratch) {
			for _, column := range b.table.dotted {
				useColons(row.Cells[column])
			}
			if b.carry != nil {
				b.carry.apply(row)
			}
			visit(row)
		}
		line += bytes.Count(record, []byte{'\n'})
		data = data[n:]
	}
}

// trimRecord removes the line break, and what rotating and joining files leave
// at the start of a line: zero bytes and byte-order marks.
func trimRecord(record []byte) []byte {
	n := len(record)
	for n > 0 && (record[n-1] == '\n' || record[n-1] == '\r' || record[n-1] == 0x1a) {
		n--
	}
	record = record[:n]
	if n > 0 && (record[0] == 0 || record[0] == 0xef) {
		return bytes.TrimLeft(record, "\x00\ufeff")
	}
	return record
}
