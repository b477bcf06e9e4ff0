package evidence

import (
	"math"
	"slices"
	"sort"

	"github.com/queuefit/queuefit/internal/timers"
	"github.com/queuefit/queuefit/trace"
)

// QueueFound is, for each row, the number already waiting when it arrived.
func QueueFound(tr *trace.Trace) []int {
	found := make([]int, tr.Len())
	var leaving timers.Heap
	for row, at := range tr.Arrival {
		// One who leaves in the same instant is still seen.
		found[row] = leaving.After(math.Nextafter(at, math.Inf(-1)))
		if tr.Wait[row] > 0 {
			leaving.Push(timers.Entry{At: at + tr.Wait[row]})
		}
	}
	return found
}

// Discouragement compares those who found a long queue with those who found a short one.
type Discouragement struct {
	// Long is the shortest queue that counts as long.
	Long int
	// HazardRatio is how much likelier they are to give up after the same wait.
	HazardRatio Interval
	// Z is the log-rank statistic, standard normal when the queue makes no difference.
	Z float64
}

// discouragementBins is the number of ranges of the wait within which the two are compared.
const discouragementBins = 25

// Discouraged is Mantel and Haenszel's comparison of the rates of giving up,
// within ranges of the time waited and within strata, which count from 0.
func Discouraged(tr *trace.Trace, found []int, strata int, stratum func(row int) int) Discouragement {
	var waits []float64
	var queues []int
	for row, outcome := range tr.Outcome {
		if outcome == trace.Abandoned && tr.Wait[row] > 0 {
			waits, queues = append(waits, tr.Wait[row]), append(queues, found[row])
		}
	}
	if len(waits) == 0 {
		return Discouragement{}
	}
	slices.Sort(waits)
	slices.Sort(queues)
	var edges []float64
	for k := 1; k <= discouragementBins; k++ {
		edges = append(edges, waits[(len(waits)-1)*k/discouragementBins])
	}
	edges = slices.Compact(edges)
	d := Discouragement{Long: max(queues[len(queues)/2], queues[0]+1)}
	type cell struct{ events, exposure [2]float64 }
	cells := make([]cell, strata*len(edges))
	for row, wait := range tr.Wait {
		if !(wait > 0) {
			continue
		}
		own, group, from := cells[stratum(row)*len(edges):], min(1, found[row]/d.Long), 0.0
		last := sort.SearchFloat64s(edges, wait)
		for k, edge := range edges[:min(last+1, len(edges))] {
			own[k].exposure[group], from = own[k].exposure[group]+min(wait, edge)-from, edge
		}
		if tr.Outcome[row] == trace.Abandoned {
			own[last].events[group]++
		}
	}
	var excess, variance, long, short float64
	for _, c := range cells {
		if total := c.exposure[0] + c.exposure[1]; total > 0 {
			share, events := c.exposure[1]/total, c.events[0]+c.events[1]
			excess, variance = excess+c.events[1]-share*events, variance+events*share*(1-share)
			long, short = long+c.events[1]*(1-share), short+c.events[0]*share
		}
	}
	if long > 0 && short > 0 {
		spread := math.Exp(1.96 * math.Sqrt(variance/(long*short)))
		d.HazardRatio, d.Z = Interval{Value: long / short, Low: long / short / spread, High: long / short * spread}, excess/math.Sqrt(variance)
	}
	return d
}
