package table

import (
	"errors"
	"io"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/ingest/internal/logfile"
	"github.com/queuefit/queuefit/ingest/internal/spans"
)

// spanSource gives a row for each span of a file of traces. A row's line is the span's number.
type spanSource struct {
	file     *logfile.File
	encoding string
	head     []byte
	first    []spans.Span
}

func (t *Table) openSpans(file *logfile.File, encoding string, head []byte) error {
	source := &spanSource{file: file, encoding: encoding, head: head}
	t.Container, t.Columns, t.source = JSON, slices.Clone(spans.Columns), source
	p, err := source.open(t)
	if err != nil {
		return err
	}
	defer p.close()
	first := spanBlock{pass: p}
	_, err = first.fill()
	if errors.Is(err, io.EOF) {
		return ErrEmpty
	}
	source.first = first.spans[:min(len(first.spans), sampleRows)]
	return err
}

func (s *spanSource) sample(_ *Table, column int) (cells []string) {
	for _, span := range s.first {
		cells = append(cells, span[column])
	}
	return cells
}

func (s *spanSource) open(t *Table) (*spanPass, error) {
	text, err := newTextReader(s.file, s.encoding)
	if err != nil {
		return nil, err
	}
	return &spanPass{table: t, text: text, size: s.file.Size(), reader: spans.NewReader(text, s.head)}, nil
}

func (s *spanSource) start(t *Table, _ []int) (pass, error) { return s.open(t) }

type spanPass struct {
	table  *Table
	text   *textReader
	size   int64
	reader *spans.Reader
	count  int
	ended  bool
}

func (p *spanPass) newBlock() block { return &spanBlock{pass: p} }
func (p *spanPass) close()          { p.text.close() }

type spanBlock struct {
	pass   *spanPass
	spans  []spans.Span
	before int
}

const (
	cutOffSpans  = "it stops in the middle of its JSON, so the spans of its last resource or trace were left out"
	garbledSpans = "some names are not UTF-8; give their code page with --encoding"
)

func (p *spanPass) note(text string) {
	if !slices.Contains(p.table.notes, text) {
		p.table.notes = append(p.table.notes, text)
	}
}

func (b *spanBlock) fill() (float64, error) {
	p := b.pass
	b.spans, b.before = b.spans[:0], p.count
	for !p.ended && len(b.spans) < sampleRows {
		more, err := p.reader.Next()
		cutOff := errors.Is(err, io.ErrUnexpectedEOF)
		p.ended = cutOff || errors.Is(err, io.EOF)
		if err != nil && !p.ended {
			return 0, err
		}
		if cutOff && p.count+len(b.spans) == 0 {
			return 0, errors.New("it stops before the end of its first resource or trace; export it again")
		}
		if cutOff {
			p.note(cutOffSpans)
		}
		if slices.ContainsFunc(more, spans.Span.IsGarbled) {
			p.note(garbledSpans)
		}
		b.spans = append(b.spans, more...)
	}
	if len(b.spans) == 0 {
		return 1, io.EOF
	}
	p.count += len(b.spans)
	return float64(p.text.stream.Consumed()) / float64(p.size), nil
}

func (b *spanBlock) rows(visit func(*Row)) {
	row := Row{table: b.pass.table, Cells: make([][]byte, len(spans.Columns))}
	for i, span := range b.spans {
		for column, text := range span {
			row.Cells[column] = []byte(strings.TrimSpace(text))
		}
		row.Line, row.Text = b.before+i+1, row.Cells[0]
		visit(&row)
	}
}
