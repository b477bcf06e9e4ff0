package ingest

import (
	"cmp"
	"math"
	"slices"

	"github.com/queuefit/queuefit/ingest/internal/table"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

const duplicateRow = "duplicate row"

// identifierColumn finds the column that tells one visit from another, or -1. Its
// values must be nearly all different but for rows that stand twice, which ids of
// batches and those that a spreadsheet has rounded are not.
func identifierColumn(t *table.Table, stamp int) int {
	const leastDistinct = 0.9
	columns := newCandidates(t)
	for _, c := range columns {
		if !c.named(identifierWords) {
			continue
		}
		pairs := map[[2]string]bool{}
		for row, id := range c.sample() {
			if !isMissing([]byte(id)) {
				pairs[[2]string{id, columns[stamp].cell(row)}] = true
			}
		}
		if len(pairs) > 0 && float64(len(c.distinct())) >= leastDistinct*float64(len(pairs)) {
			return c.index
		}
	}
	return -1
}

// bindIdentifier looks for an id in a table that was guessed.
func (d *decoder) bindIdentifier(t *table.Table) {
	d.identifier = -1
	stamp := max(d.first[roleArrival], d.first[roleStart], d.first[roleEnd])
	if !d.isGeneric() || d.has(roleID) || stamp < 0 {
		return
	}
	d.identifier = identifierColumn(t, stamp)
	if d.identifier >= 0 {
		d.needed = append(d.needed, d.identifier)
	}
}

func (d *decoder) isGeneric() bool {
	return d.format.Name == tableFormat || d.format.Name == visitsFormat
}

// rowSet is a set of records, which takes no memory while it is empty.
type rowSet struct{ members []bool }

func (s *rowSet) has(row uint32) bool { return int(row) < len(s.members) && s.members[row] }

func (s *rowSet) add(row, count uint32) {
	if s.members == nil {
		s.members = make([]bool, count)
	}
	s.members[row] = true
}

// withoutDuplicates drops the rows that stand twice within a file, from records in order of time.
// Equal rows may be a batch, or requests within one tick of the clock, so equality alone is not enough.
func (l *log) withoutDuplicates(rows []uint32) []uint32 {
	d := l.parts[0].decoder
	if l.id.Used() && d.events == nil {
		return rows // only the latest of each id is kept anyway
	}
	var copies rowSet
	l.findPastedBlocks(rows, &copies)
	if d.isGeneric() {
		l.findEqualRows(rows, &copies)
	}
	if copies.members == nil {
		return rows
	}
	rows = l.without(rows, duplicateRow, copies.has)
	l.warnOfSkipped(duplicateRow, "each repeats an earlier row of its file, and was counted once")
	return rows
}

// warnOfSkipped names the rows that were dropped under a reason.
func (l *log) warnOfSkipped(reason, why string) {
	if s := l.counted.reasons[reason]; s != nil {
		l.warn("%s of %s rows set aside: %s, first at line %d of %s; %s",
			units.Count(s.count), units.Count(l.counted.rows), reason, s.examples[0].Line, s.examples[0].Path, why)
	}
}

// fewestChanges is how many rows of a block must differ from the one before, for its repetition not to be chance.
const fewestChanges = 8

// findPastedBlocks finds runs of rows that repeat an earlier run of their file, row for row.
// Such rows meet in the order of time, though they are far apart in the file.
func (l *log) findPastedBlocks(rows []uint32, copies *rowSet) {
	var examined rowSet
	var runStart uint32 // the first of the neighbouring rows of the present instant
	var instant int64
	for i, row := range rows {
		at := l.at.At(row)
		switch {
		case i == 0 || at != instant:
			runStart, instant = row, at
		case max(row, rows[i-1])-min(row, rows[i-1]) > 1:
			original, repeat := min(runStart, row), max(runStart, row)
			if repeat-original > fewestChanges && !examined.has(repeat) {
				l.examineBlock(original, repeat, &examined, copies)
			}
			runStart = row
		}
	}
}

func (l *log) areAlike(a, b uint32) bool {
	return l.at.At(a) == l.at.At(b) && l.compareTimes(a, b) == 0 && l.content(a) == l.content(b)
}

func (l *log) compareTimes(a, b uint32) int {
	if order := cmp.Compare(l.response.At(a), l.response.At(b)); order != 0 {
		return order
	}
	return cmp.Or(cmp.Compare(l.service.At(a), l.service.At(b)), cmp.Compare(l.wait.At(a), l.wait.At(b)))
}

// examineBlock follows two equal rows up and down the file for as long as their neighbours are equal too.
func (l *log) examineBlock(original, repeat uint32, examined, copies *rowSet) {
	if !l.areAlike(original, repeat) {
		return
	}
	p, offset := l.parts[l.partOf(repeat)], repeat-original
	if original < p.start {
		return // overlapping files have a rule of their own
	}
	from, to := repeat, repeat+1
	for from-offset > p.start && l.areAlike(from-1-offset, from-1) {
		from--
	}
	for to < p.end && l.areAlike(to-offset, to) {
		to++
	}
	if to-from <= fewestChanges {
		return
	}
	isPasted := l.isTooVariedForChance(from, to)
	for row := from; row < to; row++ {
		examined.add(row, l.count)
		if isPasted {
			copies.add(row, l.count)
		}
	}
}

// isTooVariedForChance rules out the rows of one instant, and the even stream of a load generator or a probe.
func (l *log) isTooVariedForChance(from, to uint32) bool {
	type step struct {
		gap     int64
		content uint64
	}
	const fewestInstants = 3
	steps, instants, crowds, crowd := map[step]bool{}, 1, map[int]bool{}, 0
	for row := from + 1; row < to; row++ {
		gap := l.at.At(row) - l.at.At(row-1)
		steps[step{gap, l.content(row)}] = true
		crowd++
		if gap != 0 {
			instants, crowds[crowd], crowd = instants+1, true, 0
		}
		if instants >= fewestInstants && max(len(steps), len(crowds)) >= fewestChanges {
			return true
		}
	}
	return false
}

// equalRows is the records of one file that agree in all that was read, the earliest first.
type equalRows []uint32

// findEqualRows finds copies wherever they stand: by their id, or because one server cannot have served both.
func (l *log) findEqualRows(rows []uint32, copies *rowSet) {
	var doubtful []equalRows
	for _, group := range l.groupEqualRows(rows, copies) {
		if l.identifier.At(group[0]) == 0 {
			doubtful = append(doubtful, group)
			continue
		}
		for _, row := range group[1:] {
			copies.add(row, l.count)
		}
	}
	if doubtful == nil {
		return
	}
	var extra rowSet
	count := 0
	for _, group := range doubtful {
		for _, row := range group[1:] {
			extra.add(row, l.count)
			count++
		}
	}
	isSingle := func(row uint32) bool { return !extra.has(row) && !copies.has(row) }
	if !l.areCopies(doubtful, rows, isSingle) {
		l.warnOfEqualRows(doubtful, count)
		return
	}
	for _, group := range doubtful {
		for _, row := range group[1:] {
			copies.add(row, l.count)
		}
	}
}

// groupEqualRows leaves out rows with no id that last under a second, of which a busy server has many alike.
func (l *log) groupEqualRows(rows []uint32, copies *rowSet) (groups []equalRows) {
	compare := func(a, b uint32) int {
		if order := cmp.Or(cmp.Compare(l.identifier.At(a), l.identifier.At(b)), l.compareTimes(a, b)); order != 0 {
			return order
		}
		return cmp.Or(cmp.Compare(l.content(a), l.content(b)), cmp.Compare(l.partOf(a), l.partOf(b)))
	}
	var tied []uint32
	var marks []uint64
	for from, to := 0, 0; from < len(rows); from = to {
		at := l.at.At(rows[from])
		for to = from + 1; to < len(rows) && l.at.At(rows[to]) == at; {
			to++
		}
		if to-from == 1 {
			continue
		}
		// A mark of each row's durations and id spares nearly all instants the full comparison.
		tied, marks = tied[:0], marks[:0]
		for _, row := range rows[from:to] {
			service, wait, id := l.service.At(row), l.wait.At(row), l.identifier.At(row)
			if (service >= 1 || wait >= 1 || id != 0) && !copies.has(row) {
				tied, marks = append(tied, row), append(marks, markOf(service)^markOf(wait)>>20^uint64(id))
			}
		}
		slices.Sort(marks)
		if len(slices.Compact(marks)) == len(tied) {
			continue
		}
		slices.SortFunc(tied, compare)
		for i, j := 0, 0; i < len(tied); i = j {
			for j = i + 1; j < len(tied) && compare(tied[i], tied[j]) == 0; {
				j++
			}
			if j-i > 1 {
				groups = append(groups, slices.Sorted(slices.Values(tied[i:j])))
			}
		}
	}
	return groups
}

func markOf(seconds float64) uint64 {
	if math.IsNaN(seconds) {
		return 0
	}
	return math.Float64bits(seconds)
}

func (l *log) serverOf(row uint32) uint32 { return l.labels[roleServer-roleQueue].At(row) }

// isServedByName reports whether a row held a named server.
func (l *log) isServedByName(row uint32) bool {
	return l.serverOf(row) != 0 && l.outcome.At(row) == trace.Served && l.service.At(row) > 0
}

// areCopies judges equal rows that have no id. They are copies if a server that
// otherwise takes one visit at a time had both, unless they come as batches do: in varying sizes, or all through the log.
func (l *log) areCopies(groups []equalRows, rows []uint32, isSingle func(uint32) bool) bool {
	const (
		mostOtherSizes = 0.15 // of the groups; two pastes may overlap
		mostScattered  = 0.25 // of the visits, unless they stand in a stretch
	)
	var firsts rowSet
	sizes, impossible := map[int]int{}, 0
	for _, group := range groups {
		if l.isServedByName(group[0]) {
			firsts.add(group[0], l.count)
			sizes[len(group)]++
		}
		if l.isServedByName(group[0]) && nanos(l.service.At(group[0])) >= l.clocks.tick {
			impossible++
		}
	}
	served, doubled, stretches, inStretch := 0, 0, 0, false
	for _, row := range rows {
		if !isSingle(row) || !l.isServedByName(row) {
			continue
		}
		served++
		if firsts.has(row) {
			doubled++
		}
		if firsts.has(row) && !inStretch {
			stretches++
		}
		inStretch = firsts.has(row)
	}
	_, ofOneSize := commonest(sizes)
	isScattered := 5*stretches > doubled && doubled > fewestChanges
	looksLikeBatches := float64(doubled-ofOneSize) > mostOtherSizes*float64(doubled) || isScattered && float64(doubled) > mostScattered*float64(served)
	return 2*impossible > doubled && !looksLikeBatches && l.serversTakeOneAtATime(rows, isSingle)
}

func (l *log) serversTakeOneAtATime(rows []uint32, isSingle func(uint32) bool) bool {
	const mostOverlapping = 0.05 // a few are late hang-ups and transfers
	type spell struct{ start, end int64 }
	last := map[uint32]spell{}
	slack := l.clocks.tick + nanos(1) // the rounding of the stamp and the durations
	served, overlapping := 0, 0
	for _, row := range rows {
		if !isSingle(row) || !l.isServedByName(row) {
			continue
		}
		start := l.at.At(row) + nanos(addKnown(l.wait.At(row), 0))
		this := spell{start, start + nanos(l.service.At(row))}
		before, seen := last[l.serverOf(row)]
		if seen && (min(this.end, before.end)-max(this.start, before.start) > slack || this.start == before.start) {
			overlapping++
		}
		last[l.serverOf(row)] = this
		served++
	}
	return float64(overlapping) <= mostOverlapping*float64(served)
}

// warnOfEqualRows names rows that were kept though they may be copies, if there are more than chance would make.
func (l *log) warnOfEqualRows(groups []equalRows, count int) {
	const fewest, leastShare, leastTicks = 10, 0.02, 10
	isLong := func(group equalRows) bool {
		return nanos(addKnown(l.service.At(group[0]), 0)) >= leastTicks*l.clocks.tick
	}
	first := slices.IndexFunc(groups, isLong)
	if first < 0 || count < fewest || float64(count) < leastShare*float64(l.count) {
		return
	}
	place := l.placeOf(groups[first][1])
	l.warn("%s rows equal another in their stamp and durations, first at line %d of %s; they were kept as batches, "+
		"so if they are duplicates, remove them or export an id for each", units.Count(count), place.Line, place.Path)
}
