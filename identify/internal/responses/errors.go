package responses

import (
	"math"
	"slices"
	"sort"

	"github.com/queuefit/queuefit/trace"
)

// Errors sorts the visits that ended in an error by what lies behind them.
type Errors struct {
	// Refusals ended at once when the system was at its fullest, and Timeouts all after the same time.
	Refusals, Timeouts []int
	// Quick and Slow are the others: those too quick to have been served, and the rest.
	Quick, Slow []int
	// Shares are the chances of those others on finding 0, 1, 2, ... present.
	// There is one, unless they rise with the number.
	Shares []float64
}

const (
	// quickShare of the median response is too short for a service.
	quickShare = 0.25
	// Time-outs are at least fewestAlike errors, and most of the slow ones, within timeoutSpread of one length.
	fewestAlike   = 20
	timeoutSpread = 0.03
	// risingGain is the log-likelihood that shares which rise must gain for each step.
	risingGain = 4.0
	// fewestInStep is the least number of arrivals behind one share.
	fewestInStep = 50
)

// SortErrors looks at the rows of tr whose outcome is Errored. ordered says
// whether the clock shows how many each arrival found.
func SortErrors(tr *trace.Trace, ordered bool) Errors {
	served := RequestsOf(tr, func(row int) bool { return tr.OutcomeAt(row) == trace.Served })
	var e Errors
	quick := quickShare * served.responseQuantile(0.5)
	for row, outcome := range tr.Outcome {
		switch {
		case outcome != trace.Errored:
		case tr.ResponseAt(row) > quick:
			e.Slow = append(e.Slow, row)
		default:
			e.Quick = append(e.Quick, row)
		}
	}
	found := foundByRow(tr, e.Quick)
	if tr.Wait == nil {
		e.Timeouts, e.Slow = splitTimeouts(tr, e.Slow, served)
	}
	if ordered {
		e.Refusals, e.Quick = splitRefusals(tr, e.Quick, found)
	} else {
		clear(found)
	}
	errors, arrivals := make([]float64, slices.Max(found)+1), make([]float64, slices.Max(found)+1)
	for row, n := range found {
		if tr.Outcome[row] != trace.Blocked {
			arrivals[n]++
		}
	}
	for _, row := range e.Refusals {
		arrivals[found[row]]--
	}
	for _, row := range slices.Concat(e.Quick, e.Slow) {
		errors[found[row]]++
	}
	e.Shares = risingShares(errors, arrivals)
	return e
}

// foundByRow is the number present at each arrival, not counting the refused and the quick.
func foundByRow(tr *trace.Trace, quick []int) []int {
	var ends []float64
	found := make([]int, tr.Len())
	for row := range found {
		found[row] = len(ends)
		_, isQuick := slices.BinarySearch(quick, row)
		if !isQuick && tr.Outcome[row].Admitted() && tr.ResponseAt(row) >= 0 {
			ends = append(ends, departure(tr, row))
		}
	}
	slices.Sort(ends)
	for row, at := range tr.Arrival {
		found[row] = max(0, found[row]-sort.SearchFloat64s(ends, at))
	}
	return found
}

func splitTimeouts(tr *trace.Trace, slow []int, served *Requests) (timeouts, others []int) {
	lengths := make([]float64, len(slow))
	for k, row := range slow {
		lengths[k] = tr.ResponseAt(row)
	}
	slices.Sort(lengths)
	limit := quantile(lengths, 0.5)
	alike := func(length float64) bool { return math.Abs(length-limit) <= timeoutSpread*limit+served.tick }
	for _, row := range slow {
		if alike(tr.ResponseAt(row)) {
			timeouts = append(timeouts, row)
		} else {
			others = append(others, row)
		}
	}
	// Where services are all alike, so are the errors that follow them.
	servedAlike := 0
	for i := range served.Len() {
		if alike(served.response(i)) {
			servedAlike++
		}
	}
	if len(timeouts) < max(fewestAlike, len(others)) || 4*servedAlike > served.Len() {
		return nil, slow
	}
	return timeouts, others
}

// splitRefusals finds the least number present from which most arrivals fail at
// once. It is a limit if next to nobody gets in beyond it.
func splitRefusals(tr *trace.Trace, quick, found []int) (refusals, others []int) {
	most := slices.Max(found)
	failed, all := make([]int, most+2), make([]int, most+2)
	for row, n := range found {
		if tr.Outcome[row] == trace.Served {
			all[n]++
		}
	}
	for _, row := range quick {
		failed[found[row]]++
		all[found[row]]++
	}
	limit := most + 1
	for limit > 1 && 2*failed[limit-1] >= all[limit-1] {
		limit--
	}
	for _, row := range quick {
		// Rounding makes some seem to find one fewer.
		if found[row] >= limit-1 {
			refusals = append(refusals, row)
		} else {
			others = append(others, row)
		}
	}
	// Under a sharp limit rounding can let in two more; a share that grows slowly lets in many.
	if limit < most-2 || limit > most || len(refusals) < fewestAlike {
		return nil, quick
	}
	return refusals, others
}

// risingShares is the isotonic regression of errors on the number present (pool
// adjacent violators), or one share if that does as well.
func risingShares(errors, arrivals []float64) []float64 {
	type step struct {
		errors, arrivals float64
		length           int
	}
	merged := func(a, b step) step { return step{a.errors + b.errors, a.arrivals + b.arrivals, a.length + b.length} }
	likelihood := func(s step) float64 {
		share := min(1-1e-12, max(1e-12, s.errors/max(1, s.arrivals)))
		return s.errors*math.Log(share) + (s.arrivals-s.errors)*math.Log1p(-share)
	}
	var steps []step
	var all step
	for n := range errors {
		s := step{errors[n], arrivals[n], 1}
		all = merged(all, s)
		for len(steps) > 0 {
			last := steps[len(steps)-1]
			thin := last.arrivals < fewestInStep || n == len(errors)-1 && s.arrivals < fewestInStep
			if !thin && s.errors*last.arrivals > last.errors*s.arrivals {
				break
			}
			s, steps = merged(last, s), steps[:len(steps)-1]
		}
		steps = append(steps, s)
	}
	gain := -likelihood(all)
	var shares []float64
	for k, s := range steps {
		gain += likelihood(s)
		if k == len(steps)-1 {
			s.length = 1
		}
		shares = append(shares, slices.Repeat([]float64{s.errors / max(1, s.arrivals)}, s.length)...)
	}
	if gain < risingGain*float64(len(steps)) {
		return []float64{all.errors / max(1, all.arrivals)}
	}
	return shares
}
