package ingest

import (
	"errors"
	"math"

	"github.com/zeebo/xxh3"

	"github.com/queuefit/queuefit/ingest/internal/cell"
	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/ingest/internal/visitstore"
	"github.com/queuefit/queuefit/trace"
)

// log is the records of all files, in the order read.
type log struct {
	*session
	parts []*part
	count uint32

	at                      visitstore.Column[int64]
	wait, service, response visitstore.Column[float64]
	outcome                 visitstore.Column[trace.Outcome]
	labels                  [labelCount]visitstore.Column[uint32]
	names                   [labelCount]visitstore.Dictionary
	ring                    visitstore.Column[float64]
	numbers                 [numberCount]visitstore.Column[float64]
	id                      visitstore.Column[uint64]
	updated                 visitstore.Column[int64]
	line                    visitstore.Lines
	// identifier is a hash of the id that a guessed table gives a visit, or 0.
	identifier visitstore.Column[uint32]
	// text, a hash of the row as written, is kept only when files may overlap.
	text visitstore.Column[uint32]

	clocks                clockNotes
	budget                int64
	bytesDone, bytesTotal int64
}

// part is the records of one file.
type part struct {
	path        string
	decoder     *decoder
	container   table.Container
	delimiter   byte
	start, end  uint32
	size        int64
	newestFirst bool
	// repeated lists the records whose wall-clock time occurred twice.
	repeated []repeatedTime
	// elapsed is the sum of the gaps committed.
	elapsed int64
}

type repeatedTime struct {
	row    uint32
	repeat int64
}

// clockNotes is what the stamps show of the clock that made them.
type clockNotes struct {
	forms   [cell.Elapsed + 1]bool
	offsets map[offsetSeen]int64
	skipped int
	// tick divides every stamp, in nanoseconds.
	tick int64
}

func newLog(s *session) *log {
	l := &log{session: s, bytesTotal: s.totalBytes(), budget: memoryBudget(s.options.MaxMemoryMB)}
	l.wait.Blank, l.service.Blank, l.response.Blank, l.ring.Blank = math.NaN(), math.NaN(), math.NaN(), math.NaN()
	for i := range l.numbers {
		l.numbers[i].Blank = math.NaN()
	}
	l.clocks.offsets = map[offsetSeen]int64{}
	return l
}

// batch is a table.Worker that decodes a run of rows into columns of its own.
type batch struct {
	log     *log
	part    *part
	reader  rowReader
	record  record
	counted rowCounts
	clocks  clockNotes
	// lastSeen saves looking up the offset of each row.
	lastSeen offsetSeen

	at                      []int64
	wait, service, response []float64
	outcome                 []trace.Outcome
	labels                  [labelCount][]visitstore.Name
	ring                    []float64
	numbers                 [numberCount][]float64
	id                      []uint64
	updated                 []int64
	line, text, identifier  []uint32
	repeated                []repeatedTime
	ids                     []uint32
}

func (l *log) newBatch(p *part) *batch {
	b := &batch{log: l, part: p, lastSeen: offsetSeen{hour: math.MinInt64}}
	b.reader.decoder, b.reader.clock.zone = p.decoder, l.zone
	if p.decoder.format.UTC {
		b.reader.clock.zone = nil
	}
	b.clocks.offsets = map[offsetSeen]int64{}
	return b
}

func (b *batch) Row(row *table.Row) {
	b.counted.rows++
	no := rejection{row.Fault, true, -1}
	if row.Fault == "" {
		no = b.reader.read(row, &b.record)
	}
	if no.reason == "" && !b.inWindow() {
		no = skip(outsideWindow)
	}
	if no.reason != "" {
		b.counted.reject(no, row, shownPath(b.part.path), b.part.decoder.columns)
		return
	}
	b.noteClock()
	b.add(row)
}

// inWindow passes the records that only the whole log can place, for finish to judge.
func (b *batch) inWindow() bool {
	w, rec, d := &b.log.window, &b.record, b.part.decoder
	switch {
	case !w.set || d.has(roleGap) || rec.stamp.Form == cell.Clock:
		return true
	case d.events != nil:
		return rec.outcome >= memberAdded || w.holds(rec.at, rec.stamp.Offset, cell.Day)
	}
	return w.holds(rec.at, rec.stamp.Offset, 0)
}

func (b *batch) noteClock() {
	rec, c := &b.record, &b.clocks
	c.forms[rec.stamp.Form] = true
	if c.tick != 1 && (c.tick == 0 || rec.stamp.Nanos%c.tick != 0) {
		c.tick = gcd(c.tick, rec.stamp.Nanos)
	}
	if rec.stamp.Form == cell.Zoned {
		if seen := (offsetSeen{rec.stamp.Nanos / (3600 * cell.Second), rec.stamp.Offset}); seen != b.lastSeen {
			b.lastSeen, c.offsets[seen] = seen, rec.stamp.Nanos
		}
	}
	if rec.repeat != 0 {
		b.repeated = append(b.repeated, repeatedTime{uint32(len(b.at)), rec.repeat})
	}
	if rec.skipped {
		c.skipped++
	}
}

func gcd(a, b int64) int64 {
	for b != 0 {
		a, b = b, a%b
	}
	return max(a, -a)
}

func (b *batch) add(row *table.Row) {
	rec, d := &b.record, b.part.decoder
	b.at, b.outcome = append(b.at, rec.at), append(b.outcome, rec.outcome)
	b.wait, b.service, b.response = append(b.wait, rec.wait), append(b.service, rec.service), append(b.response, rec.response)
	for i := range b.labels {
		if d.has(roleQueue+role(i)) || d.events != nil {
			b.labels[i] = append(b.labels[i], visitstore.NameOf(rec.labels[i]))
		}
	}
	if d.has(roleRing) || d.events != nil {
		b.ring = append(b.ring, rec.ring)
	}
	for i := range b.numbers {
		if d.has(roleServers + role(i)) {
			b.numbers[i] = append(b.numbers[i], rec.numbers[i])
		}
	}
	if d.has(roleID) {
		b.id = append(b.id, rec.id)
	}
	if d.has(roleUpdated) {
		b.updated = append(b.updated, rec.updated)
	}
	b.line = append(b.line, uint32(row.Line))
	if d.identifier >= 0 {
		b.identifier = append(b.identifier, hashOfID(row.Cells[d.identifier]))
	}
	if len(b.log.paths) > 1 {
		b.text = append(b.text, uint32(xxh3.Hash(row.Text)))
	}
}

// hashOfID is 0 only for a missing id.
func hashOfID(id []byte) uint32 {
	if isMissing(id) {
		return 0
	}
	return uint32(xxh3.Hash(id)) | 1
}

func (b *batch) Commit(done float64) error {
	l, p, first := b.log, b.part, b.log.count
	if uint64(first)+uint64(len(b.at)) > math.MaxUint32 {
		return errors.New("the log has more than 4 billion rows; read a part of it with --from and --to")
	}
	l.count += uint32(len(b.at))
	if p.decoder.has(roleGap) {
		for i := range b.at {
			b.at[i] += p.elapsed
		}
		p.elapsed += b.reader.elapsed
		if p.elapsed < 0 || b.reader.elapsed < 0 {
			return errors.New("its gaps add up to centuries; give their unit, as in --unit gap=ms")
		}
		b.reader.elapsed = 0
	}
	move(&l.at, first, &b.at)
	move(&l.outcome, first, &b.outcome)
	move(&l.id, first, &b.id)
	move(&l.updated, first, &b.updated)
	l.line.Append(first, b.line)
	b.line = b.line[:0]
	move(&l.identifier, first, &b.identifier)
	move(&l.text, first, &b.text)
	moveKnown(&l.wait, first, &b.wait)
	moveKnown(&l.service, first, &b.service)
	moveKnown(&l.response, first, &b.response)
	moveKnown(&l.ring, first, &b.ring)
	for i := range b.numbers {
		moveKnown(&l.numbers[i], first, &b.numbers[i])
	}
	for i, names := range b.labels {
		b.ids = l.names[i].InternAll(b.ids[:0], names)
		move(&l.labels[i], first, &b.ids)
		b.labels[i] = names[:0]
	}
	for _, r := range b.repeated {
		p.repeated = append(p.repeated, repeatedTime{first + r.row, r.repeat})
	}
	b.repeated = b.repeated[:0]
	l.clocks.absorb(&b.clocks)
	l.counted.absorb(&b.counted)

	read := l.bytesDone + int64(done*float64(p.size))
	if l.options.Progress != nil {
		l.options.Progress(read, max(l.bytesTotal, l.bytesDone+p.size))
	}
	return l.checkMemory(p, read)
}

func (c *clockNotes) absorb(later *clockNotes) {
	for form, seen := range later.forms {
		c.forms[form] = c.forms[form] || seen
	}
	for seen, instant := range later.offsets {
		c.offsets[seen] = instant
	}
	clear(later.offsets)
	c.tick, c.skipped, later.skipped = gcd(c.tick, later.tick), c.skipped+later.skipped, 0
}

func move[T any](to *visitstore.Column[T], first uint32, from *[]T) {
	to.Write(first, *from)
	*from = (*from)[:0]
}

// moveKnown spends no memory on a run without values.
func moveKnown(to *visitstore.Column[float64], first uint32, from *[]float64) {
	if !hasValues(*from) {
		*from = (*from)[:0]
	}
	move(to, first, from)
}

func hasValues(column []float64) bool {
	for _, x := range column {
		if !math.IsNaN(x) {
			return true
		}
	}
	return false
}
