package gof

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/gof/internal/timeseries"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/stattest"
)

// dayTable is the arrivals in each slot of the day.
type dayTable struct {
	// all adds up the days. counts[slot] has the count of each day on which that
	// slot was open throughout.
	all    timeseries.Series
	counts [][]float64
}

func (c *checker) dayTable(l *level) dayTable {
	if c.grid.step > calendar.Day/4 {
		return dayTable{}
	}
	slots := min(48, daySlots(l.visits, c.grid.step))
	slot := c.phase(calendar.Day, slots)
	n, day := c.days()
	table := dayTable{all: l.series.Fold(slots, slot), counts: make([][]float64, slots)}
	usual := slices.Max(table.all.Weight)
	for i, open := range table.all.Weight {
		if open < usual/10 { // A special opening is no period of the day.
			table.all.Total[i], table.all.Weight[i] = 0, 0
		}
	}
	cells := l.series.Fold(n*slots, func(bin int) int { return day(bin)*slots + slot(bin) })
	for i, open := range cells.Weight {
		if math.Abs(open/table.width()-1) < 0.02 && table.all.Weight[i%slots] > 0 {
			table.counts[i%slots] = append(table.counts[i%slots], cells.Total[i])
		}
	}
	return table
}

func (t dayTable) width() float64 { return calendar.Day / float64(len(t.counts)) }

// compare is the Mann-Whitney test between two slots, if both have enough days.
func (t dayTable) compare(a, b int) (stattest.Result, bool) {
	if min(len(t.counts[a]), len(t.counts[b])) < fewestDays {
		return stattest.Result{P: 1}, false
	}
	return stattest.MannWhitney(t.counts[a], t.counts[b]), true
}

func (t dayTable) comparable() bool {
	for slot := 1; slot < len(t.counts); slot++ {
		if min(len(t.counts[slot-1]), len(t.counts[slot])) >= fewestDays {
			return true
		}
	}
	return false
}

// mannWhitney reports the adjacent slots that differ most clearly, with
// Bonferroni's correction for the number of pairs.
func (t dayTable) mannWhitney(l *level, rate func(float64) string) evidence {
	e := evidence{name: "Mann-Whitney-Wilcoxon, adjacent intervals", Result: stattest.Result{P: math.Inf(1)}, scale: swingScale,
		sought: "a step at one time of day"}
	pairs := 0.0
	for slot := 1; slot < len(t.counts); slot++ {
		result, ok := t.compare(slot-1, slot)
		if !ok {
			continue
		}
		pairs++
		if result.P < e.P {
			before, after := t.all.Slice(slot-1, slot).Level(), t.all.Slice(slot, slot+1).Level()
			minute := int(float64(slot) * t.width() / 60)
			e.Result, e.n, e.size = result, len(t.counts[slot]), (after-before)/(2*l.series.Level())
			e.found = fmt.Sprintf("The arrival rate goes from %s to %s at %02d:%02d each day", rate(before), rate(after), minute/60, minute%60)
		}
	}
	e.P = min(1, e.P*pairs)
	return e
}

// periods marks out the steady periods of the day. One ends where a slot differs
// from the slot before or, since small steps add up, from the period's first.
// With too few days for that, change points mark them.
func (t dayTable) periods(noise timeseries.Noise) []Period {
	edges := []int{0}
	if !t.comparable() {
		edges = t.all.Segments(noise, len(t.counts))
	}
	for slot, first := 1, 0; slot < len(t.counts); slot++ {
		adjacent, compared := t.compare(slot-1, slot)
		drift, _ := t.compare(first, slot)
		_, wasCompared := t.compare(slot-1, slot-1)
		_, isCompared := t.compare(slot, slot)
		opensOrCloses := (t.all.Weight[slot] == 0) != (t.all.Weight[slot-1] == 0) || wasCompared != isCompared
		if opensOrCloses || compared && min(adjacent.P, drift.P) < significance {
			edges, first = append(edges, slot), slot
		}
	}
	edges = slices.Compact(slices.Sorted(slices.Values(append(edges, len(t.counts)))))
	return periodsOf(t.all, edges, func(lo, hi int) (float64, float64) { return float64(lo) * t.width(), float64(hi) * t.width() })
}

func (c *checker) periodsBetween(edges []int) []Period {
	return periodsOf(c.grid.counts, edges, c.grid.between)
}

// periodsOf describes the stretches between edges that were open at all.
func periodsOf(counts timeseries.Series, edges []int, times func(lo, hi int) (start, end float64)) []Period {
	var periods []Period
	for i, hi := range edges[1:] {
		if part := counts.Slice(edges[i], hi); part.Filled() > 0 {
			start, end := times(edges[i], hi)
			periods = append(periods, Period{start, end, int(floats.Sum(part.Total)), part.Level()})
		}
	}
	return periods
}

// turns counts the peaks and troughs of the rate.
func turns(periods []Period) (n int) {
	for i := 2; i < len(periods); i++ {
		if (periods[i].Rate > periods[i-1].Rate) != (periods[i-1].Rate > periods[i-2].Rate) {
			n++
		}
	}
	return n
}

// steadyInterval is the longest round step that follows the shortest cycle, or
// else the whole log, so closely that it misses a swing of under 10%.
func (c *checker) steadyInterval(l *level, rate profile) float64 {
	period := c.grid.extent().Length()
	if len(l.cycles) > 0 {
		period = slices.MinFunc(l.cycles, func(a, b Cycle) int { return cmp.Compare(a.Period, b.Period) }).Period
	}
	swing := func(step float64) float64 {
		slots := int(math.Ceil(period/step - 1e-9))
		noise := rate.NoiseOver(step/c.grid.step, rate.fitted)
		if len(l.cycles) > 0 {
			return l.series.Fold(slots, c.phase(period, slots)).Swing(noise)
		}
		return l.series.Fold(slots+2, func(bin int) int { return int(float64(bin) * c.grid.step / step) }).Swing(noise)
	}
	interval := roundStep(max(c.grid.step, period/96, 50*period/float64(l.visits)))
	finest := swing(interval)
	for step := roundStep(1.01 * interval); step <= period/2; step = roundStep(1.4 * step) {
		if coarse := swing(step); finest*finest-coarse*coarse > 0.1*0.1 {
			break
		}
		interval = step
	}
	return interval
}
