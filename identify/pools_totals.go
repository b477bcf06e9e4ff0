package identify

import (
	"cmp"
	"maps"
	"slices"

	"github.com/queuefit/queuefit/trace"
)

// poolsOfTotals makes each queue of a log of totals a pool, unless the same servers cover them all.
func poolsOfTotals(tr *trace.Trace) []Pool {
	v := tr.Intervals
	if !v.Queue.Present() {
		return []Pool{{Name: wholeLog, Trace: tr}}
	}
	parts := v.ByQueue()
	var pools []Pool
	for _, queue := range slices.Sorted(maps.Keys(parts)) {
		own := new(*tr)
		own.Intervals = parts[queue]
		name := cmp.Or(queue, unnamedQueue)
		pools = append(pools, Pool{Name: name, Queues: []string{name}, Trace: own})
	}
	slices.SortStableFunc(pools, func(a, b Pool) int { return b.Trace.Attempts() - a.Trace.Attempts() })
	reason := ""
	switch {
	case len(pools) == 1:
	case len(tr.Roster) > 0 && len(tr.QueueRosters) == 0:
		reason = "one roster covers them"
	case sameOnDuty(v):
		reason = "each interval has the same number on duty for all of them"
	}
	if reason == "" {
		for k := range pools {
			if roster := tr.QueueRosters[pools[k].Name]; len(roster) > 0 {
				pools[k].Trace.Roster = roster
			}
		}
		return pools
	}
	joined := Pool{Name: wholeLog, Trace: new(*tr)}
	joined.Trace.Intervals = v.Coarsened(v.Step())
	for _, p := range pools {
		joined.Queues = append(joined.Queues, p.Name)
	}
	joined.Notes = []string{counted(len(pools), "queue") + " are modelled as one system, because " + reason + "."}
	return []Pool{joined}
}

// sameOnDuty reports whether the queues have one number on duty at each time. It must
// vary over time, since separate pools may well be of one fixed size.
func sameOnDuty(v *trace.Intervals) bool {
	onDuty := v.Values(trace.OnDuty)
	shared := 0
	for row := 1; row < len(onDuty); row++ {
		if v.Start[row] == v.Start[row-1] {
			if onDuty[row] != onDuty[row-1] {
				return false
			}
			shared++
		}
	}
	return shared >= fewestTotals && slices.Min(onDuty) < slices.Max(onDuty)
}
