// Package binned reduces a sample of durations, however large, to a bounded
// table, and computes likelihoods and product-limit estimates from it. Nothing
// here depends on the order of the sample or on its unit of time.
package binned

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
)

// Input is a sample. Weights and Censored may be nil; a Resolution of 0 means exact values.
type Input struct {
	Values, Weights []float64
	Censored        []bool
	Resolution      float64
	Rounding        Rounding
}

// Precision bounds the size of a Table: beyond Distinct different values, those
// that agree in their first Bits binary places are replaced by their mean.
type Precision struct{ Distinct, Bits int }

// The precisions in use. Binning changes a log-likelihood by about 4^-Bits/24 per value.
var (
	Full  = Precision{Distinct: 1 << 16, Bits: 11}
	Quick = Precision{Distinct: 1 << 11, Bits: 7}
)

// Row is the weight of the durations that ended, and of those cut short, at one value.
type Row struct{ Value, Events, Censored float64 }

// Table is a sample with its ties merged, in ascending order and in its own unit of time.
type Table struct {
	Rows []Row
	// Unit is the number of seconds that a Value of 1 stands for.
	Unit float64
	// Rounding is Exact, or says how values were rounded to ticks of one Unit.
	Rounding Rounding
	// Events and Censored are the totals over Rows.
	Events, Censored float64
	// BinWidth bounds the relative change that binning made to any value.
	BinWidth float64

	lattice bool // values are in ticks, whether or not they count as rounded
}

// New validates and tallies a sample.
func New(in Input, precision Precision) (*Table, error) {
	least, most, err := in.check()
	if err != nil {
		return nil, err
	}
	t := &Table{Unit: 1}
	if in.Resolution > 0 {
		t.Unit, t.Rounding, t.lattice = in.Resolution, cmp.Or(in.Rounding, Nearest), true
	}
	var ok bool
	t.Rows, ok = in.distinct(precision.Distinct)
	if !ok {
		t.Rows = in.binned(in.ticks(least), in.ticks(most), precision.Bits)
		t.BinWidth = math.Ldexp(1, -precision.Bits)
	}
	slices.SortFunc(t.Rows, func(a, b Row) int { return cmp.Compare(a.Value, b.Value) })
	if t.Rounding == Exact && most > 0 {
		t.chooseUnit()
	}
	t.mergeEqualRows()
	return t, nil
}

func (in Input) check() (least, most float64, err error) {
	switch n := len(in.Values); {
	case in.Weights != nil && len(in.Weights) != n:
		return 0, 0, fmt.Errorf("there are %d weights for %d durations", len(in.Weights), n)
	case in.Censored != nil && len(in.Censored) != n:
		return 0, 0, fmt.Errorf("there are %d censoring marks for %d durations", len(in.Censored), n)
	case !(in.Resolution >= 0 && in.Resolution <= longest):
		return 0, 0, fmt.Errorf("the resolution must be zero or more, not %g", in.Resolution)
	}
	if err := in.Rounding.Check(); err != nil {
		return 0, 0, err
	}
	least, most = math.Inf(1), -1
	for i, x := range in.Values {
		w := in.weight(i)
		if !(x >= 0 && x <= longest) {
			return 0, 0, fmt.Errorf("duration %d is %g; a duration must be from 0 to %g seconds", i+1, x, longest)
		}
		if !(w >= 0 && w <= longest) {
			return 0, 0, fmt.Errorf("weight %d is %g; a weight must be from 0 to %g", i+1, w, longest)
		}
		if w > 0 && x < least {
			least = x
		}
		if w > 0 && x > most {
			most = x
		}
	}
	if most < 0 {
		return 0, 0, errors.New("there are no durations to fit")
	}
	return least, most, nil
}

// longest keeps the third moment of a sample, and of its fits, finite.
const longest = 1e30

func (in *Input) weight(i int) float64 {
	if in.Weights == nil {
		return 1
	}
	return in.Weights[i]
}

func (in *Input) censored(i int) bool { return in.Censored != nil && in.Censored[i] }

// ticks is x in units of the resolution, without the noise that subtracting two timestamps leaves.
func (in *Input) ticks(x float64) float64 {
	if in.Resolution == 0 {
		return x + 0 // turns -0 into 0
	}
	return snap(x / in.Resolution)
}

func snap(ticks float64) float64 {
	if whole := math.Floor(ticks + 0.5); math.Abs(ticks-whole) < 0.01 {
		return whole
	}
	return ticks
}

// chooseUnit rescales exact values: to their common step if they have one, else to the largest.
func (t *Table) chooseUnit() {
	most, step, previous := t.Largest(), math.Inf(1), 0.0
	for _, row := range t.Rows {
		if row.Value > previous {
			step, previous = min(step, row.Value-previous), row.Value
		}
	}
	step = most / math.Round(most/step)
	t.lattice = most/step < 1e8 && !slices.ContainsFunc(t.Rows, func(row Row) bool {
		return math.Abs(math.Remainder(row.Value, step)) > 1e-7*step
	})
	// An irrational factor keeps round numbers off the edges of bins.
	t.Unit = most / math.Sqrt2
	if t.lattice {
		t.Unit = step
	}
	for i := range t.Rows {
		t.Rows[i].Value /= t.Unit
		if t.lattice {
			t.Rows[i].Value = math.Round(t.Rows[i].Value)
		}
	}
}

func (t *Table) mergeEqualRows() {
	merged := t.Rows[:0]
	for _, row := range t.Rows {
		t.Events += row.Events
		t.Censored += row.Censored
		if last := len(merged) - 1; last >= 0 && merged[last].Value == row.Value {
			merged[last].Events += row.Events
			merged[last].Censored += row.Censored
		} else {
			merged = append(merged, row)
		}
	}
	t.Rows = merged
}

// With is the same table read under another rounding.
func (t *Table) With(rounding Rounding) *Table {
	other := *t
	other.Rounding = rounding
	return &other
}

// Total is the weight of all rows.
func (t *Table) Total() float64 { return t.Events + t.Censored }

// Largest is the last value, censored or not.
func (t *Table) Largest() float64 { return t.Rows[len(t.Rows)-1].Value }

// Center is the typical true duration behind a recorded value. It is positive.
func (t *Table) Center(value float64) float64 {
	if t.Rounding == Exact {
		return max(value, t.zeroWidth()/2)
	}
	return max(value+t.Rounding.offset()+0.5, 0.25)
}

// zeroWidth is the length of the interval that an exact zero stands for: half the least positive value.
func (t *Table) zeroWidth() float64 {
	for _, row := range t.Rows {
		if row.Value > 0 {
			return row.Value / 2
		}
	}
	return 1
}

// Quantile is the centre of the recorded value, censored or not, that has a share p of the weight below it.
func (t *Table) Quantile(p float64) float64 {
	left := p * t.Total()
	for _, row := range t.Rows {
		left -= row.Events + row.Censored
		if left < 0 {
			return t.Center(row.Value)
		}
	}
	return t.Center(t.Largest())
}

// Moments are rough figures to start a search from.
type Moments struct {
	// Mean is the time observed per event: the mean, if the law is exponential or nothing is censored.
	Mean float64
	// SCV, LogMean and LogSpread describe the durations that ended.
	SCV, LogMean, LogSpread float64
}

// Moments needs at least one event.
func (t *Table) Moments() Moments {
	var m Moments
	mean := 0.0
	for _, row := range t.Rows {
		x := t.Center(row.Value)
		m.Mean += (row.Events + row.Censored) * x / t.Events
		mean += row.Events * x / t.Events
		m.LogMean += row.Events * math.Log(x) / t.Events
	}
	for _, row := range t.Rows {
		x := t.Center(row.Value)
		linear, logarithmic := x/mean-1, math.Log(x)-m.LogMean
		m.SCV += row.Events * linear * linear / t.Events
		m.LogSpread += row.Events * logarithmic * logarithmic / t.Events
	}
	m.LogSpread = math.Sqrt(m.LogSpread)
	return m
}

// ShareAbove is the share of the weight, censored or not, that was recorded above x.
func (t *Table) ShareAbove(x float64) float64 {
	above := 0.0
	for i := len(t.Rows) - 1; i >= 0 && t.Rows[i].Value > x; i-- {
		above += t.Rows[i].Events + t.Rows[i].Censored
	}
	return above / t.Total()
}
