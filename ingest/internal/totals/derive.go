package totals

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/queuefit/queuefit/trace"
)

// derive turns the roles that are not measures into those that are, but for the service level.
func (q *queue) derive() {
	q.deriveCounts()
	q.deriveService()
	q.deriveBands()
	if running := q.columns[key{role: runningResponse}]; running != nil {
		q.columns[keyOf(trace.MeanResponse)] = running
	}
	if staffed := q.columns[key{role: staffedTime}]; staffed != nil && q.columns[keyOf(trace.OnDuty)] == nil {
		for row := range staffed {
			q.column(keyOf(trace.OnDuty))[row] = staffed[row] / q.length(row)
		}
	}
}

// deriveCounts completes offered = answered + abandoned + blocked + failed, where one term is missing.
func (q *queue) deriveCounts() {
	has := func(m trace.Measure) bool { return q.columns[keyOf(m)] != nil }
	for role, m := range map[Role]trace.Measure{abandonedShare: trace.GaveUp, failedShare: trace.Errors} {
		shares := q.columns[key{role: role}]
		if shares == nil || has(m) {
			continue
		}
		counts := q.counts(trace.Offered)
		for row, part := range shares {
			if !has(trace.Offered) && part < 1 {
				part /= 1 - part // of the answered
			}
			shares[row] = part * counts[row]
		}
		q.columns[keyOf(m)] = shares
	}
	lost := make([]float64, len(q.stamps))
	for _, m := range []trace.Measure{trace.GaveUp, trace.Refused, trace.Errors} {
		if has(m) {
			add(lost, q.columns[keyOf(m)])
			add(q.columns[keyOf(m)], make([]float64, len(lost))) // an empty cell stands for none
		}
	}
	offered, answered := q.columns[keyOf(trace.Offered)], q.columns[keyOf(trace.Answered)]
	switch {
	case offered == nil:
		q.columns[keyOf(trace.Offered)] = combined(answered, lost, 1)
	case answered == nil && (has(trace.GaveUp) || has(trace.Refused) || has(trace.Errors)):
		q.columns[keyOf(trace.Answered)] = combined(offered, lost, -1)
	case answered != nil && !has(trace.GaveUp):
		q.columns[keyOf(trace.GaveUp)] = combined(combined(offered, answered, -1), lost, -1)
	}
}

// deriveService takes the handle time as talk, hold and wrap-up together.
func (q *queue) deriveService() {
	talked := q.columns[key{role: talk}]
	if talked == nil || q.columns[keyOf(trace.MeanService)] != nil {
		return
	}
	for _, part := range []Role{hold, wrapUp} {
		if values := q.columns[key{role: part}]; values != nil {
			talked = combined(talked, values, 1)
		}
	}
	q.columns[keyOf(trace.MeanService)] = talked
}

// keysOf lists the columns of a role by level.
func (q *queue) keysOf(role Role) []key {
	keys := slices.DeleteFunc(slices.Collect(maps.Keys(q.columns)), func(k key) bool { return k.role != role })
	slices.SortFunc(keys, func(a, b key) int { return cmp.Compare(a.level, b.level) })
	return keys
}

// deriveBands adds up counts such as "answered 0-10" and "answered 11-20".
func (q *queue) deriveBands() {
	sum := make([]float64, len(q.stamps))
	for _, band := range q.keysOf(answeredBetween) {
		sum = combined(sum, q.columns[band], 1)
		q.columns[key{Role(trace.AnsweredWithin), band.level}] = sum
	}
}

// sumOf adds the known values.
func sumOf(values []float64) (sum float64) {
	for _, x := range values {
		if !math.IsNaN(x) {
			sum += x
		}
	}
	return sum
}
