package binned

import (
	"math"
	"slices"
)

// Grid is a likelihood in terms of a survival function and a density at a list of times.
type Grid struct {
	// Times ascend from 0. In a binned grid they have few binary digits, and
	// most steps between them are powers of two.
	Times []float64
	// Total is the weight of the observations.
	Total float64

	blurs    [][5]int // node len(Times)+i is a weighted mean over these nodes
	cells    []cell
	points   []point
	constant float64
}

// cell is the weight of the values that ended, or were cut short, between two
// nodes. If to is open, they outlasted from.
type cell struct {
	from, to int
	weight   float64
	cut      bool
}

const open = -1

// point is the weight of an exact value.
type point struct {
	node   int
	weight float64
}

// span is a cell or point before its times are numbered.
type span struct {
	from, to, weight float64
	cut              bool
}

// Unbinned asks Table.Grid for every row as it is.
const Unbinned = 60

// Grid groups the rows into 2^bits intervals per doubling of time. An interval
// has a likelihood of its own, so grouping loses a little information and adds
// no bias. Ticks are never split.
func (t *Table) Grid(bits int) *Grid {
	b := newBuilder(t, bits)
	for i, row := range t.Rows {
		if i == len(t.Rows)-1 && t.endsInTimeLimit() {
			from, _ := b.ticks(row.Value, Unbinned)
			b.tails = append(b.tails, span{from: from, to: math.Inf(1), weight: row.Events + row.Censored})
			break
		}
		if row.Events > 0 {
			b.addEvents(row.Value, row.Events)
		}
		if row.Censored > 0 {
			b.addCensored(row.Value, row.Censored)
		}
	}
	return b.finish()
}

// endsInTimeLimit reports a heap of rounded values censored in the last tick.
// Where in that tick the limit lies is unknown, so all that is certain of the
// tick's values, censored or not, is that they reached it.
func (t *Table) endsInTimeLimit() bool {
	last := t.Rows[len(t.Rows)-1]
	return t.Rounding != Exact && last.Censored >= 5 && last.Events < t.Events
}

type builder struct {
	table                   *Table
	bits                    int
	floor                   float64 // exact values below it share the first interval
	events, ticksCut, tails []span
	constant                float64
	cuts                    []float64 // ascending times that no interval spans
}

func newBuilder(t *Table, bits int) *builder {
	b := &builder{table: t, bits: bits}
	if !t.lattice && bits != Unbinned {
		b.floor, _ = binOf(max(t.zeroWidth(), t.Quantile(0.01)/256, t.Quantile(0.5)*0x1p-36), bits)
	}
	// An interval that spanned a time limit would claim durations that could not have been seen.
	for i, row := range t.Rows {
		switch heap := row.Censored > t.Censored/50 && (row.Censored >= 5 || i == len(t.Rows)-1); {
		case !heap || bits == Unbinned || row.Value == 0:
		case t.lattice:
			from := math.Round(row.Value) + t.Rounding.offset()
			b.cuts = append(b.cuts, from, from+1)
		default:
			cut, _ := binOf(row.Value, 24)
			b.cuts = append(b.cuts, cut)
		}
	}
	return b
}

// binOf is the interval around x whose ends have 1+bits binary digits.
func binOf(x float64, bits int) (from, to float64) {
	width := math.Ldexp(1, math.Ilogb(x)-bits)
	from = math.Floor(x/width) * width
	return from, from + width
}

// clip keeps the part of an interval that lies between the same cuts as x.
func (b *builder) clip(from, to, x float64) (float64, float64) {
	for _, cut := range b.cuts {
		if cut <= x {
			from = max(from, cut)
		} else {
			to = min(to, cut)
		}
	}
	return from, to
}

// ticks is the interval of true durations behind the group of ticks that holds value.
func (b *builder) ticks(value float64, bits int) (from, to float64) {
	offset := b.table.Rounding.offset()
	if whole := math.Round(value); whole >= math.Ldexp(2, bits) {
		from, to = binOf(whole, bits)
		return b.clip(from+offset, to+offset, whole+offset)
	}
	if b.bits != Unbinned {
		value = math.Round(value*16) / 16
	}
	to = value + offset + 1
	if to == 0 {
		to = 1 // rounding up gives no zeros, so one counts as the first tick
	}
	return max(to-1, 0), to
}

func (b *builder) interval(value float64) (from, to float64) {
	switch {
	case b.table.lattice:
		return b.ticks(value, b.bits)
	case b.bits == Unbinned:
		return value, value
	case value < b.floor:
		return 0, b.floor
	default:
		from, to = binOf(value, b.bits)
		return b.clip(from, to, value)
	}
}

func (b *builder) addEvents(value, weight float64) {
	from, to := b.interval(value)
	if b.table.Rounding == Exact {
		switch single := b.table.lattice && to-from <= 1; {
		case value == 0 && (single || from == to):
			// A density at zero could grow without bound; its mean over an interval cannot.
			from, to = 0, b.table.zeroWidth()
		case single:
			from, to = value, value
		}
		if to > from {
			b.constant -= weight * math.Log(to-from)
		}
	}
	if last := len(b.events) - 1; last >= 0 && b.events[last].from == from && b.events[last].to == to {
		b.events[last].weight += weight
		return
	}
	b.events = append(b.events, span{from: from, to: to, weight: weight})
}

func (b *builder) addCensored(value, weight float64) {
	t := b.table
	if value == 0 {
		weight = t.CensoredInFirstTick()
		if weight == 0 {
			return
		}
	}
	from, to := b.interval(value)
	switch single := t.lattice && to-from <= 1; {
	case t.Rounding != Exact && single:
		// The mean of the survival function at the ends of the tick. Taking it
		// at the centre would reward a law for ending just after each centre.
		b.ticksCut = append(b.ticksCut, span{from: from, to: to, weight: weight, cut: true})
		b.constant -= weight * math.Ln2
	case single || b.bits == Unbinned:
		b.addTail(value, weight)
	default:
		// Sharing the weight between the ends interpolates the log of the survival function.
		share := (t.Center(value) - from) / (to - from)
		b.addTail(from, weight*(1-share))
		b.addTail(to, weight*share)
	}
}

func (b *builder) addTail(at, weight float64) {
	for i := max(0, len(b.tails)-2); i < len(b.tails); i++ {
		if b.tails[i].from == at {
			b.tails[i].weight += weight
			return
		}
	}
	if weight > 0 {
		b.tails = append(b.tails, span{from: at, to: math.Inf(1), weight: weight})
	}
}

func (b *builder) finish() *Grid {
	g := &Grid{Times: []float64{0}, constant: b.constant}
	spans, rounding := slices.Concat(b.events, b.ticksCut, b.tails), b.table.Rounding
	for _, s := range spans {
		for _, edge := range []float64{s.from, s.to} {
			if rounding.blurs(edge) {
				for i := range blurWeights {
					g.Times = append(g.Times, blurTime(edge, i))
				}
			} else if !math.IsInf(edge, 1) && edge != g.Times[len(g.Times)-1] {
				g.Times = append(g.Times, edge)
			}
		}
	}
	slices.Sort(g.Times)
	g.Times = slices.Compact(g.Times)
	for _, s := range spans {
		g.Total += s.weight
		from := g.node(s.from, rounding.blurs(s.from))
		switch {
		case math.IsInf(s.to, 1):
			g.cells = append(g.cells, cell{from, open, s.weight, true})
		case s.from == s.to:
			g.points = append(g.points, point{from, s.weight})
		default:
			g.cells = append(g.cells, cell{from, g.node(s.to, rounding.blurs(s.to)), s.weight, s.cut})
		}
	}
	return g
}

func (g *Grid) node(time float64, blurred bool) int {
	if !blurred {
		i, _ := slices.BinarySearch(g.Times, time)
		return i
	}
	var blur [5]int
	for i := range blur {
		blur[i] = g.node(blurTime(time, i), false)
	}
	if i := slices.Index(g.blurs, blur); i >= 0 {
		return len(g.Times) + i
	}
	g.blurs = append(g.blurs, blur)
	return len(g.Times) + len(g.blurs) - 1
}
