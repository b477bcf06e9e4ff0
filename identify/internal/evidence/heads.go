package evidence

import (
	"slices"

	"github.com/queuefit/queuefit/internal/calendar"
)

// Heads is the number on duty where servers spend time in ways that the log does
// not show. The mean in service during a queue then counts too few, and counts
// fewest just when waits are longest; the most ever in service does neither.
type Heads struct {
	// OnDuty is by slot of the grid.
	OnDuty []float64
	// Hidden is the share of their time during queues that they spent neither
	// serving nor handing over.
	Hidden float64
}

// shiftReach is half the shortest time, in slots, for which fewer are taken to be
// on duty. A shorter dip in the most in service is chance, or a break.
const shiftReach = 3

// Heads follows the most in service at once in each slot.
func (l Log) Heads(grid Grid) Heads {
	handingOver := 1 + l.Handover/l.MeanService
	l.floorWait, l.Handover = l.realWait(), 0
	peaks, queued, busy := make([]float64, grid.Slots), make([]float64, grid.Slots), make([]float64, grid.Slots)
	l.sweep(func(e event, s state, elapsed float64) {
		if s.busy == 0 {
			return
		}
		grid.split(e.at-elapsed, e.at, func(slot int, seconds float64) {
			if elapsed > l.slack() {
				peaks[slot] = max(peaks[slot], float64(s.busy))
			}
			if s.queued > 0 {
				queued[slot] += seconds
				busy[slot] += seconds * float64(s.busy)
			}
		})
	})
	h := Heads{OnDuty: make([]float64, grid.Slots)}
	for _, open := range l.Open {
		first, last := grid.Slot(open.Start), grid.Slot(open.End-l.slack())
		if first <= last {
			copy(h.OnDuty[first:], withoutDips(peaks[first:last+1]))
		}
	}
	serving, onDuty := 0.0, 0.0
	for slot := 1; slot+1 < grid.Slots; slot++ {
		// Those who finish after their shift would pass for hidden time.
		if h.OnDuty[slot-1] == h.OnDuty[slot] && h.OnDuty[slot] == h.OnDuty[slot+1] {
			serving, onDuty = serving+busy[slot], onDuty+queued[slot]*h.OnDuty[slot]
		}
	}
	if onDuty > 0 {
		h.Hidden = max(0, 1-handingOver*serving/onDuty)
	}
	l.raiseQuietSlots(h.OnDuty, grid, queued)
	return h
}

// withoutDips is the morphological closing: the greatest nearby, and then the
// least of those nearby. It fills short dips and keeps the edges of steps.
func withoutDips(values []float64) []float64 {
	nearby := func(values []float64, pick func([]float64) float64) []float64 {
		picked := make([]float64, len(values))
		for i := range values {
			picked[i] = pick(values[max(0, i-shiftReach):min(len(values), i+shiftReach+1)])
		}
		return picked
	}
	return nearby(nearby(values, slices.Max), slices.Min)
}

// raiseQuietSlots gives a slot without a queue at least the median of the same
// time on other days, as some on duty in it may have had nothing to do.
func (l Log) raiseQuietSlots(onDuty []float64, grid Grid, queued []float64) {
	perDay := max(1, int(calendar.Day/grid.Step))
	byTime := make([][]float64, perDay)
	for slot, heads := range onDuty {
		if queued[slot] > 0 && heads > 0 {
			cell := l.cell(grid, slot, perDay)
			byTime[cell] = append(byTime[cell], heads)
		}
	}
	for _, others := range byTime {
		slices.Sort(others)
	}
	for slot := range onDuty {
		others := byTime[l.cell(grid, slot, perDay)]
		if queued[slot] == 0 && others != nil {
			onDuty[slot] = max(onDuty[slot], quantile(others, 0.5))
		}
	}
}

// coverShift adds a server's run of visits to the number on duty. One who begins
// soon after the opening, or ends soon before the close, was waiting for work in between.
func (l Log) coverShift(onDuty []float64, grid Grid, from, to float64) {
	soon := l.offDutyGap() / 2
	after := func(at float64) int {
		index, _ := slices.BinarySearchFunc(l.Open, at, func(s calendar.Span, at float64) int {
			if s.End <= at {
				return -1
			}
			return 1
		})
		return index
	}
	k := after(from)
	if k < len(l.Open) && from-l.Open[k].Start < soon {
		from = min(from, l.Open[k].Start)
	}
	k = after(to)
	if k < len(l.Open) && l.Open[k].Start < to && l.Open[k].End-to < soon {
		to = l.Open[k].End
	}
	grid.cover(onDuty, from, to)
}
