// Package table presents a file as named columns and rows of text cells,
// whether it is delimited text, JSON, a line format, a workbook or Parquet.
// Rows are split in parallel and handed over in the file's order.
package table

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"sync"

	"github.com/queuefit/queuefit/ingest/internal/logfile"
)

// Limits past which a file is refused.
const (
	MaxLineBytes = 1 << 20
	MaxColumns   = 4096
)

// sampleRows is how many of the first rows Sample gives.
const sampleRows = 2000

// ErrEmpty is the error for a file with nothing in it.
var ErrEmpty = errors.New("the file is empty")

// ErrNotATable is the kind of error for a file that no way of saving would make one, such as a picture.
var ErrNotATable = errors.New("it is not a table")

type notATable string

func (e notATable) Error() string { return string(e) }
func (notATable) Unwrap() error   { return ErrNotATable }

var errTooWide = fmt.Errorf("it has more than %d columns; export only those that are needed", MaxColumns)

// Container is the kind of file that holds a table.
type Container string

// The containers.
const (
	Delimited Container = "csv"
	JSON      Container = "jsonl"
	Lines     Container = "lines"
	Workbook  Container = "xlsx"
	Parquet   Container = "parquet"
)

// Options override what Open detects.
type Options struct {
	Delimiter byte
	Encoding  string
	Sheet     string
	// Layouts are the line formats to look for. With Force, the first is used if none is recognised.
	Layouts []*Layout
	Force   bool
}

// Table is an open file.
type Table struct {
	Container Container
	// Columns are named by the header, or "1", "2", ... when Headerless.
	Columns    []string
	Headerless bool
	// Delimiter is set for delimited text, and Layout for a line format.
	Delimiter byte
	Layout    *Layout
	// Greedy is the column that takes in the surplus fields of a row, or -1.
	Greedy int

	source  source
	samples map[int][]string
	notes   []string
	owned   *logfile.File
	archive *logfile.Archive
	// headers are the rows of the header as they are written.
	headers [][]string
	// dotted lists the columns whose times have dots for colons.
	dotted []int
	// constants are the values of the last columns, which are not in the file.
	constants [][]byte
}

// source starts a pass over the rows, in which at least the given columns are filled.
type source interface {
	start(t *Table, columns []int) (pass, error)
	sample(t *Table, column int) []string
}

type pass interface {
	newBlock() block
	close()
}

// block is one worker's buffer of rows.
type block interface {
	// fill takes the next rows of the pass and says what share of the file has
	// been taken. Only one block fills at a time. It returns io.EOF at the end.
	fill() (done float64, err error)
	rows(visit func(*Row))
}

// refusals are the signatures of files that must be saved another way.
var refusals = []struct{ magic, message string }{
	{"\xd0\xcf\x11\xe0", "it is an old .xls workbook or a locked one; save it as .xlsx or CSV, with no password"},
	{"\xfd7zXZ", "it is compressed with xz; unpack it, or use gzip or zstd"},
	{"7z\xbc\xaf", "it is a 7-Zip archive; unpack it"},
	{"\x1f\x8b", "it is compressed twice; unpack it once"},
	{"%PDF-", "it is a PDF; export the log as CSV"},
	{"SQLite format", "it is a SQLite database; export the table as CSV"},
	{"PARE\x15", "it is an encrypted Parquet file; write it without encryption"},
	{"ARROW1", "it is an Arrow (Feather) file; write it as Parquet or CSV"},
}

// Open recognises the container of a file and reads its header.
// A zip archive must hold one file.
func Open(ctx context.Context, file *logfile.File, options Options) (*Table, error) {
	archive, err := logfile.Unzip(ctx, file)
	if err != nil {
		return nil, err
	}
	if archive == nil {
		return open(ctx, file, options)
	}
	if len(archive.Members) > 1 {
		archive.Close()
		return nil, fmt.Errorf("it is a zip archive of %d files; unpack it, and name the one to read", len(archive.Members))
	}
	t, err := open(ctx, archive.Members[0].File, options)
	if err != nil {
		archive.Close()
		return nil, err
	}
	t.archive = archive
	return t, nil
}

func open(ctx context.Context, file *logfile.File, options Options) (*Table, error) {
	stream, err := file.Stream()
	if err != nil {
		return nil, err
	}
	defer stream.Close()
	magic, err := io.ReadAll(io.LimitReader(stream, 16))
	if err != nil {
		return nil, err
	}
	for _, refusal := range refusals {
		if bytes.HasPrefix(magic, []byte(refusal.magic)) {
			return nil, errors.New(refusal.message)
		}
	}
	t := &Table{Greedy: -1, samples: map[int][]string{}}
	isParquet := bytes.HasPrefix(magic, []byte("PAR1"))
	isWorkbook := bytes.HasPrefix(magic, []byte(logfile.ZipMagic))
	if stream.Compression != "" && (isParquet || isWorkbook) {
		if file, err = logfile.Spool(ctx, io.MultiReader(bytes.NewReader(magic), stream)); err != nil {
			return nil, err
		}
		t.owned = file
	}
	switch {
	case isParquet:
		err = t.openParquet(file)
	case isWorkbook:
		err = t.openWorkbook(ctx, file, options.Sheet)
	default:
		err = t.openText(file, options)
	}
	if err == nil && len(t.Columns) > MaxColumns {
		err = errTooWide
	}
	if err != nil {
		t.Close()
		return nil, err
	}
	return t, nil
}

// Close releases what Open made, but not the file that it was given.
func (t *Table) Close() {
	if t.owned != nil {
		t.owned.Close()
	}
	if t.archive != nil {
		t.archive.Close()
	}
}

// Notes are doubts about how the file was read, for the user.
func (t *Table) Notes() []string { return t.notes }

// IsRecoded reports whether text that is not UTF-8 has been read as Windows-1252.
func (t *Table) IsRecoded() bool { return slices.Contains(t.notes, recodedNote) }

// Sample is a column's cells in the first well-formed rows.
func (t *Table) Sample(column int) []string {
	if _, done := t.samples[column]; !done {
		t.samples[column] = t.source.sample(t, column)
	}
	return t.samples[column]
}

// Worker takes rows. Each worker is given a run of rows and then told to commit
// them; runs are read at the same time, and committed one by one in the file's order.
type Worker interface {
	// Row must not keep row, but its cells stay valid until Commit returns.
	Row(row *Row)
	// Commit is told what share of the file has been read. An error ends the scan.
	Commit(done float64) error
}

// mostWorkers bounds the buffers held; the ordered steps limit the gain from more.
const mostWorkers = 12

// Scan gives every row to a worker. Only the given columns are sure to be filled.
func (t *Table) Scan(ctx context.Context, columns []int, newWorker func() Worker) error {
	if t.constants != nil {
		columns = slices.DeleteFunc(slices.Clone(columns), t.IsConstant)
		newPlain := newWorker
		newWorker = func() Worker { return &withConstants{Worker: newPlain()} }
	}
	rows, err := t.source.start(t, columns)
	if err != nil {
		return err
	}
	defer rows.close()
	s := scan{ctx: ctx, pass: rows, newWorker: newWorker, spare: min(runtime.GOMAXPROCS(0)+1, mostWorkers), last: make(chan error, 1)}
	s.last <- nil
	s.work()
	s.workers.Wait()
	return <-s.last
}

// scan chains the commits of blocks: each waits for the result of the one before.
type scan struct {
	ctx       context.Context
	pass      pass
	newWorker func() Worker
	workers   sync.WaitGroup

	mutex sync.Mutex
	spare int
	ended bool
	last  chan error
}

func (s *scan) work() {
	s.mutex.Lock()
	rows, worker := s.pass.newBlock(), s.newWorker()
	for first := true; !s.ended; first = false {
		done, err := rows.fill()
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil {
			err = s.ctx.Err()
		}
		s.ended = err != nil
		if first && done < 1 && s.spare > 0 {
			s.spare--
			s.workers.Go(s.work)
		}
		before, after := s.last, make(chan error, 1)
		s.last = after
		s.mutex.Unlock()

		if err == nil {
			rows.rows(worker.Row)
		}
		if earlier := <-before; earlier != nil {
			err = earlier
		} else if err == nil {
			err = worker.Commit(done)
		}
		after <- err

		s.mutex.Lock()
		s.ended = s.ended || err != nil
	}
	s.ended = true
	s.mutex.Unlock()
}
