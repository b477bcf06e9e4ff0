package table

import (
	"errors"
	"fmt"
	"io"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/file"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/logfile"
)

const (
	parquetBlockRows = 4096
	parquetKind      = "Parquet file"
	// retiredLZ4 is the number of the codec that had Hadoop's framing.
	retiredLZ4 = 5
)

// parquetSource decodes only the columns asked for. Those within lists and maps are left out.
type parquetSource struct {
	reader *file.Reader
	leaves []leaf
}

func (t *Table) openParquet(f *logfile.File) error {
	return guarded(parquetKind, func() error {
		properties := parquet.NewReaderProperties(nil)
		properties.BufferedStreamEnabled, properties.BufferSize = true, 1<<16
		reader, err := file.NewParquetReader(io.NewSectionReader(f, 0, f.Size()), file.WithReadProps(properties))
		if err != nil {
			return fmt.Errorf("the Parquet file is cut off or damaged (%w); write it again", err)
		}
		source := &parquetSource{reader: reader, leaves: leavesOf(reader.MetaData())}
		t.Container, t.source = Parquet, source
		for _, l := range source.leaves {
			t.Columns = append(t.Columns, l.column.Path())
		}
		if t.Columns == nil {
			return errors.New("all its columns are lists or maps; write one row for each visit")
		}
		return nil
	})
}

// sample is empty for a column that cannot be decoded; a scan of it gives the error.
func (s *parquetSource) sample(t *Table, column int) (cells []string) {
	p := &parquetPass{table: t, source: s, columns: []int{column}}
	defer p.close()
	for b := p.newBlock(); len(cells) < sampleRows; {
		if _, err := b.fill(); err != nil {
			break
		}
		b.rows(func(row *Row) { cells = append(cells, string(row.Cells[column])) })
	}
	return cells[:min(len(cells), sampleRows)]
}

func (s *parquetSource) start(t *Table, columns []int) (pass, error) {
	return &parquetPass{table: t, source: s, columns: columns}, nil
}

type parquetPass struct {
	table   *Table
	source  *parquetSource
	columns []int
	chunks  []file.ColumnChunkReader
	readers []chunkReader
	group   int // the next row group
	left    int // rows left in the present one
	taken   int
}

func (p *parquetPass) newBlock() block {
	return &parquetBlock{pass: p, texts: make([]columnText, len(p.columns))}
}

func (p *parquetPass) close() {
	for _, chunk := range p.chunks {
		_ = chunk.Close()
	}
	p.chunks, p.readers = nil, nil
}

func (p *parquetPass) nextGroup() error {
	p.close()
	if p.group == p.source.reader.NumRowGroups() {
		return io.EOF
	}
	group := p.source.reader.RowGroup(p.group)
	p.group, p.left = p.group+1, int(group.NumRows())
	for _, column := range p.columns {
		l := p.source.leaves[column]
		if meta, err := group.MetaData().ColumnChunk(l.index); err == nil && meta.Compression() == retiredLZ4 {
			return errors.New("it is compressed with the retired Hadoop LZ4 framing; write it again with snappy, zstd or LZ4_RAW")
		}
		chunk, err := group.Column(l.index)
		if err != nil {
			return fmt.Errorf("cannot decode column %q: %w", l.column.Path(), err)
		}
		p.chunks, p.readers = append(p.chunks, chunk), append(p.readers, l.reader(chunk))
	}
	return nil
}

// columnText is the cells of one column, end to end.
type columnText struct {
	text []byte
	ends []int
}

type parquetBlock struct {
	pass         *parquetPass
	texts        []columnText
	first, count int
}

func (b *parquetBlock) fill() (float64, error) {
	p := b.pass
	err := guarded(parquetKind, func() error {
		for p.left <= 0 {
			if err := p.nextGroup(); err != nil {
				return err
			}
		}
		b.first, b.count = p.taken+1, min(p.left, parquetBlockRows)
		for i, read := range p.readers {
			b.texts[i] = columnText{b.texts[i].text[:0], append(b.texts[i].ends[:0], 0)}
			if err := read(&b.texts[i], b.count); err != nil {
				return fmt.Errorf("cannot decode column %q near row %d: %w", p.table.Columns[p.columns[i]], b.first, err)
			}
		}
		p.left, p.taken = p.left-b.count, p.taken+b.count
		return nil
	})
	return min(1, float64(p.taken)/float64(max(1, p.source.reader.NumRows()))), err
}

func (b *parquetBlock) rows(visit func(*Row)) {
	row := Row{table: b.pass.table, Cells: make([][]byte, b.pass.table.width())}
	for i := range b.count {
		for j, column := range b.pass.columns {
			t := &b.texts[j]
			row.Cells[column] = cell.Trim(t.text[t.ends[i]:t.ends[i+1]])
		}
		row.Line = b.first + i
		visit(&row)
	}
}
