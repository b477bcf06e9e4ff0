package ingest

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/queuefit/queuefit/internal/units"
)

func (l *log) partOf(row uint32) int {
	return sort.Search(len(l.parts), func(i int) bool { return l.parts[i].end > row })
}

// drop counts a stored record as skipped.
func (l *log) drop(row uint32, reason string) {
	l.counted.skip(reason, l.placeOf(row))
}

func (l *log) placeOf(row uint32) Place {
	return Place{Path: shownPath(l.parts[l.partOf(row)].path), Line: int(l.line.At(row))}
}

// content is a hash of all that was read from a row but its time.
func (l *log) content(row uint32) uint64 {
	hash := uint64(l.outcome.At(row))
	mix := func(x uint64) {
		hash = (hash ^ x) * 0x9e3779b97f4a7c15
		hash ^= hash >> 29
	}
	for _, x := range [...]float64{l.wait.At(row), l.service.At(row), l.response.At(row)} {
		if math.IsNaN(x) {
			x = -1
		}
		mix(math.Float64bits(x))
	}
	for i := range l.labels {
		mix(uint64(l.labels[i].At(row)))
	}
	mix(l.id.At(row))
	return hash
}

// twin is a record among those of one instant.
type twin struct {
	content uint64
	text    uint32
	part    int
	place   int // in the sorted rows
}

// eachTwin calls found for each record that equals one of an earlier file. Twins
// are paired off one to one, so equal rows within a file stay apart. Rows of
// files with the same columns must also be written alike.
func (l *log) eachTwin(rows []uint32, found func(kept, repeat twin)) {
	shapes := make([]int, len(l.parts))
	for i, p := range l.parts {
		shapes[i] = slices.IndexFunc(l.parts, func(q *part) bool {
			return q.container == p.container && q.delimiter == p.delimiter && slices.Equal(q.decoder.columns, p.decoder.columns)
		})
	}
	var group []twin
	var pairedWith []int
	for from, to := 0, 0; from < len(rows); from = to {
		at, p, mixed := l.at.At(rows[from]), l.parts[l.partOf(rows[from])], false
		for to = from + 1; to < len(rows) && l.at.At(rows[to]) == at; to++ {
			mixed = mixed || rows[to] < p.start || rows[to] >= p.end
		}
		if !mixed {
			continue
		}
		group = group[:0]
		for place := from; place < to; place++ {
			group = append(group, twin{l.content(rows[place]), l.text.At(rows[place]), l.partOf(rows[place]), place})
		}
		slices.SortFunc(group, func(a, b twin) int {
			return cmp.Or(cmp.Compare(a.content, b.content), a.part-b.part, a.place-b.place)
		})
		// kept holds the records of the present content that have no earlier twin.
		kept := group[:0]
		for _, t := range group {
			if len(kept) == 0 || kept[0].content != t.content {
				kept, pairedWith = kept[:0], pairedWith[:0]
			}
			match := -1
			for i := 0; i < len(kept) && kept[i].part != t.part && match < 0; i++ {
				if k := kept[i]; pairedWith[i] != t.part && (shapes[k.part] != shapes[t.part] || k.text == t.text) {
					match = i
				}
			}
			if match < 0 {
				kept, pairedWith = append(kept, t), append(pairedWith, t.part)
			} else {
				pairedWith[match] = t.part
				found(kept[match], t)
			}
		}
	}
}

// withoutOverlap drops the rows that files share. Two files are copies of one
// log only if most rows agree where their times overlap; the chance twins of two
// different sources stay.
func (l *log) withoutOverlap(rows []uint32) []uint32 {
	if len(l.parts) < 2 {
		return rows
	}
	type pair struct{ kept, repeat int }
	twins := map[pair]int{}
	repeats := make([]int, len(l.parts))
	l.eachTwin(rows, func(kept, repeat twin) {
		twins[pair{kept.part, repeat.part}]++
		repeats[repeat.part]++
	})
	copies := map[pair]bool{}
	for p := range twins {
		a, b := l.parts[p.kept], l.parts[p.repeat]
		shared := min(l.countWithin(a, b), l.countWithin(b, a))
		// Equal rows in just the instant at which one file ends and the next begins are two visits, unless they tell more than the time.
		touching := shared == 0 && (a.decoder.roles()>>roleGap == 0 && len(a.decoder.columns) == len(a.decoder.needed))
		copies[p] = repeats[p.repeat]*2 >= shared && !touching
	}
	const dropped = math.MaxUint32
	if len(twins) > 0 {
		l.eachTwin(rows, func(kept, repeat twin) {
			if copies[pair{kept.part, repeat.part}] {
				l.drop(rows[repeat.place], "also in another file")
				rows[repeat.place] = dropped
			}
		})
	}
	return slices.DeleteFunc(rows, func(row uint32) bool { return row == dropped })
}

// countWithin is how many records of p lie strictly between the first and last of other.
func (l *log) countWithin(p, other *part) (count int) {
	low, high := int64(math.MaxInt64), int64(math.MinInt64)
	for row := other.start; row < other.end; row++ {
		low, high = min(low, l.at.At(row)), max(high, l.at.At(row))
	}
	for row := p.start; row < p.end; row++ {
		if at := l.at.At(row); at > low && at < high {
			count++
		}
	}
	return count
}

// latestOfEachID keeps, of the records that share an id, the one updated last.
func (l *log) latestOfEachID(rows []uint32) []uint32 {
	byID := slices.Clone(rows)
	slices.SortFunc(byID, func(a, b uint32) int {
		if c := cmp.Compare(l.id.At(a), l.id.At(b)); c != 0 {
			return c
		}
		return cmp.Or(cmp.Compare(l.updated.At(a), l.updated.At(b)), cmp.Compare(a, b))
	})
	superseded := make([]bool, l.count)
	for i, row := range byID[:max(0, len(byID)-1)] {
		superseded[row] = l.id.At(row) != 0 && l.id.At(row) == l.id.At(byID[i+1])
	}
	return l.without(rows, "earlier record of the same id", func(row uint32) bool { return superseded[row] })
}

// without drops, under a reason, the rows for which unwanted is true.
func (l *log) without(rows []uint32, reason string, unwanted func(row uint32) bool) []uint32 {
	return slices.DeleteFunc(rows, func(row uint32) bool {
		drop := unwanted(row)
		if drop {
			l.drop(row, reason)
		}
		return drop
	})
}

// warnOfLookalikes notes files that hold the same visits in different words, which are not merged.
func (l *log) warnOfLookalikes(rows []uint32) {
	alike := 0
	for i := 1; i < len(rows) && len(l.parts) > 1; i++ {
		a, b := rows[i-1], rows[i]
		if l.at.At(a) == l.at.At(b) && l.partOf(a) != l.partOf(b) && l.content(a) == l.content(b) {
			alike++
		}
	}
	if alike >= 10 && alike*20 > len(rows) {
		l.warn("%s visits equal one in another file but are written differently, and were kept; if the files are exports of the same log, give only one", units.Count(alike))
	}
}
