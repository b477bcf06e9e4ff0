package totals

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/trace"
)

// Definition says of whom a service level is the share.
type Definition string

// The definitions in use. A short abandon is a caller who left within the threshold.
const (
	OfOffered        Definition = "offered"             // in time ÷ offered
	OfAnswered       Definition = "answered"            // in time ÷ answered
	LessShort        Definition = "less-short-abandons" // in time ÷ (offered − short abandons)
	CountingShort    Definition = "with-short-abandons" // (in time + short abandons) ÷ offered
	definitionUnsure Definition = ""
)

// Definitions lists the values of Settings.ServiceLevelOf.
func Definitions() []string {
	return []string{string(OfOffered), string(OfAnswered), string(LessShort), string(CountingShort)}
}

// levelRow is one interval's service level and counts. short is NaN where the report lacks it.
type levelRow struct{ level, offered, answered, abandoned, short float64 }

// terms are the base of the share, and what its numerator has besides those answered in time.
func (d Definition) terms(r levelRow) (base, besides float64) {
	switch d {
	case OfAnswered:
		return r.answered, 0
	case LessShort:
		return r.offered - r.short, 0
	case CountingShort:
		return r.offered, r.short
	}
	return r.offered, 0
}

// inTime is the number answered within the threshold. Without a count of short abandons,
// those who gave up are taken to have left within the threshold as often as others were answered in it.
func (d Definition) inTime(r levelRow) float64 {
	if math.IsNaN(r.short) {
		r.short = r.abandoned * r.level
	}
	base, besides := d.terms(r)
	return math.Max(0, math.Min(r.answered, r.level*base-besides))
}

// fits reports whether some whole number of the answered, rounded as the report rounds, gives the level.
// Where the short abandons are not given, any number of them will do.
func (d Definition) fits(r levelRow, tick float64) bool {
	least, most := r.short, r.short
	if math.IsNaN(r.short) {
		least, most = 0, 0
		if d == LessShort || d == CountingShort {
			most = r.abandoned
		}
	}
	const slack = 1e-9
	for r.short = least; r.short <= most; r.short++ {
		base, besides := d.terms(r)
		numerator := math.Round(r.level * base)
		possible := numerator >= besides && numerator-besides <= r.answered
		if possible && math.Abs(numerator-r.level*base) <= tick/2*base+slack {
			return true
		}
	}
	return false
}

// tickOf is the coarsest power of ten of which every level is a multiple.
func tickOf(rows []levelRow) float64 {
	const finest = 1e-6
	tick := 0.01
	for ; tick > finest; tick /= 10 {
		if !slices.ContainsFunc(rows, func(r levelRow) bool { return math.Abs(math.Remainder(r.level, tick)) > 1e-9 }) {
			break
		}
	}
	return tick
}

const (
	// mostMisfits is the share of rows that a definition may fail, for calls that straddle two intervals.
	mostMisfits = 0.03
	// controlTicks is how far the control's levels are moved, and fewestControlMisfits how many
	// of them must then fail: so many would not all fit by chance.
	controlTicks         = 3
	fewestControlMisfits = 8
	// negligibleGap is the difference in service level below which the definition does not matter.
	negligibleGap = 0.005
	// mostShortTried bounds the search of a row; with more abandons every definition fits anyway.
	mostShortTried = 1000
)

// definitionOf finds the definition that the numbers fit. It is unsure if none
// does, or if several do that would give different service levels.
func definitionOf(rows []levelRow) Definition {
	tick := tickOf(rows)
	misfits := func(d Definition, shift float64) (share float64) {
		for _, r := range rows {
			r.level = math.Abs(r.level - shift)
			if r.abandoned < mostShortTried && !d.fits(r, tick) {
				share += 1 / float64(len(rows))
			}
		}
		return share
	}
	// With large counts and few decimals any level fits, so a fit counts only if levels that are a little off do not.
	fitting := func(d Definition) bool {
		return misfits(d, 0) <= mostMisfits && (misfits(d, controlTicks*tick)-2*misfits(d, 0))*float64(len(rows)) >= fewestControlMisfits
	}
	var ofOffered, ofAnswered, offered float64
	for _, r := range rows {
		ofOffered += OfOffered.inTime(r)
		ofAnswered += OfAnswered.inTime(r)
		offered += r.offered
	}
	// The two that leave short abandons free fit whatever the plain ones fit, so they come second.
	for _, pair := range [][2]Definition{{OfOffered, OfAnswered}, {CountingShort, LessShort}} {
		first, second := fitting(pair[0]), fitting(pair[1])
		switch {
		case ofOffered-ofAnswered <= negligibleGap*offered, first && !second:
			return pair[0]
		case second && !first:
			return pair[1]
		case first:
			return definitionUnsure
		}
	}
	return definitionUnsure
}

// levelRows pairs a column of service levels with its counts. rows[i] is that of row at[i].
func (q *queue) levelRows(k key) (rows []levelRow, at []int) {
	offered, answered := q.counts(trace.Offered), q.counts(trace.Answered)
	short := q.columns[key{abandonedWithin, k.level}]
	if short == nil {
		short = q.columns[key{role: abandonedWithin}]
	}
	for row, level := range q.columns[k] {
		r := levelRow{level, offered[row], answered[row], math.Max(0, offered[row]-answered[row]), math.NaN()}
		if short != nil {
			r.short = short[row]
		}
		if !math.IsNaN(r.level + r.abandoned) {
			rows, at = append(rows, r), append(at, row)
		}
	}
	return rows, at
}
