package binned

import (
	"cmp"
	"slices"
)

// Term is a multiple of the survival function, or of the density, at Times[Node].
type Term struct {
	Node    int
	Factor  float64
	Density bool
}

// Alphabet turns a sequence of durations into symbols, for models in which
// order matters. The likelihood of a symbol is the sum of its terms, the first
// of which has the earliest time.
type Alphabet struct {
	Times   []float64
	Symbols [][]Term

	table *Table
	ofRow [][2]int32 // the symbols of an event and of a censored value
}

// Alphabet groups values as Grid does. Only the Unbinned one has density terms.
func (t *Table) Alphabet(bits int) *Alphabet {
	a := &Alphabet{table: t, ofRow: make([][2]int32, len(t.Rows))}
	b := newBuilder(t, bits)
	var spans []span
	for kind := 0; kind == 0 || kind == 1 && t.Censored > 0; kind++ {
		for i, row := range t.Rows {
			s := span{cut: kind == 1}
			s.from, s.to = b.interval(row.Value)
			if t.Rounding == Exact && bits == Unbinned {
				s.from, s.to = row.Value, row.Value
			}
			if s.to == 0 && !s.cut {
				s.to = t.zeroWidth()
			}
			if len(spans) == 0 || spans[len(spans)-1] != s {
				spans = append(spans, s)
			}
			a.ofRow[i][kind] = int32(len(spans) - 1)
		}
	}
	b.events = spans
	g := b.finish()
	a.Times = g.Times
	edge := func(terms []Term, time, factor float64) []Term {
		if !t.Rounding.blurs(time) {
			return append(terms, Term{Node: g.node(time, false), Factor: factor})
		}
		for i, weight := range blurWeights {
			terms = append(terms, Term{Node: g.node(blurTime(time, i), false), Factor: factor * weight})
		}
		return terms
	}
	for _, s := range spans {
		var terms []Term
		switch {
		case s.cut:
			terms = edge(edge(nil, s.from, 0.5), s.to, 0.5)
		case s.from == s.to:
			terms = []Term{{g.node(s.from, false), 1, true}}
		case t.Rounding == Exact:
			terms = edge(edge(nil, s.from, 1/(s.to-s.from)), s.to, -1/(s.to-s.from))
		default:
			terms = edge(edge(nil, s.from, 1), s.to, -1)
		}
		a.Symbols = append(a.Symbols, terms)
	}
	return a
}

// Symbol is that of a duration, in seconds, of the sample that made the table.
func (a *Alphabet) Symbol(seconds float64, censored bool) int32 {
	rows, x := a.table.Rows, seconds/a.table.Unit
	i, _ := slices.BinarySearchFunc(rows, x, func(row Row, x float64) int { return cmp.Compare(row.Value, x) })
	if i == len(rows) || i > 0 && x-rows[i-1].Value < rows[i].Value-x {
		i--
	}
	if censored {
		return a.ofRow[i][1]
	}
	return a.ofRow[i][0]
}
