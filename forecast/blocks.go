package forecast

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
)

// blocks is a grid summed into blocks of about half an hour, in which days are
// compared with each other.
type blocks struct {
	grid
	// width is the number of slots in a block.
	width            int
	counts, exposure [][]float64
	totals           []float64
	// whole marks the days that were watched throughout.
	whole []bool
}

func newBlocks(g grid) blocks {
	b := blocks{grid: g, width: max(1, g.slotsIn(blockLength))}
	n := (g.slots() + b.width - 1) / b.width
	for _, d := range g.days {
		counts, exposure := make([]float64, n), make([]float64, n)
		for k := range n {
			watched := b.span(d.exposure, k, k+1)
			counts[k], exposure[k] = floats.Sum(b.span(d.counts, k, k+1)), floats.Sum(watched)/float64(len(watched))
		}
		b.counts, b.exposure = append(b.counts, counts), append(b.exposure, exposure)
		b.totals = append(b.totals, floats.Sum(counts))
		const shortestDay = 23.0 / 24 // when the clocks go forward
		b.whole = append(b.whole, floats.Sum(d.exposure) > shortestDay*float64(g.slots())-1e-9)
	}
	return b
}

// span is the slots of the blocks from one up to another.
func (b blocks) span(slots []float64, from, to int) []float64 {
	return slots[from*b.width : min(to*b.width, len(slots))]
}

// nearest lists up to n whole days of the given weekdays, nearest to day i
// first. Days that the calendar names are no guide, and are left out.
func (b blocks) nearest(i int, among []time.Weekday, n int) []int {
	var found []int
	consider := func(j int) {
		if j < 0 || j >= len(b.days) || len(found) == n {
			return
		}
		d := b.days[j].date
		if b.whole[j] && slices.Contains(among, d.weekday()) && len(b.calendar[d]) == 0 {
			found = append(found, j)
		}
	}
	consider(i)
	for distance := 1; distance < len(b.days) && len(found) < n; distance++ {
		consider(i + distance)
		consider(i - distance)
	}
	return found
}

func (b blocks) medianTotal(days []int) float64 {
	totals := make([]float64, len(days))
	for k, j := range days {
		totals[k] = b.totals[j]
	}
	return median(totals)
}

// medianDay is the median of each block over the days.
func (b blocks) medianDay(days []int) []float64 {
	medians, values := make([]float64, len(b.counts[0])), make([]float64, len(days))
	for k := range medians {
		for at, j := range days {
			values[at] = b.counts[j][k]
		}
		medians[k] = median(values)
	}
	return medians
}

// usual gives the lower and the higher of two views of what each block of day i
// should hold: that of its like days, and that of its peers at their level.
func (b blocks) usual(i int, like, peers []int) (low, high []float64) {
	const fewestForMedian = 3
	low, high = b.medianDay(like), b.medianDay(peers)
	switch {
	case len(like) >= fewestForMedian:
		floats.Scale(ratio(floats.Sum(low), floats.Sum(high)), high)
	case len(peers) >= fewestForMedian:
		copy(low, high)
	}
	for k, watched := range b.exposure[i] {
		low[k], high[k] = watched*min(low[k], high[k]), watched*max(low[k], high[k])
	}
	return low, high
}

const (
	// peerDistance is the most of a day's volume, beyond chance, that comes at other hours on a peer.
	peerDistance = 0.1
	// peerDays is the number of days of each weekday on which that is judged.
	peerDays = 9
	// partsOfDay is the number of parts over which it is measured.
	partsOfDay = 12
)

// peers groups the weekdays by the total variation distance between their shapes.
// Those with other opening hours are no peers, however little comes in them.
func (b blocks) peers() (peers [weekdays][]time.Weekday) {
	var shapes [weekdays][partsOfDay]float64
	var volumes [weekdays]float64
	var like [weekdays][]int
	for w := range time.Weekday(weekdays) {
		days := b.nearest(len(b.days)-1, []time.Weekday{w}, peerDays)
		like[w] = days
		parts := make([][]float64, partsOfDay)
		for _, j := range days {
			var sums [partsOfDay]float64
			for k, count := range b.counts[j] {
				sums[k*partsOfDay/len(b.counts[j])] += count
			}
			for part, sum := range sums {
				parts[part] = append(parts[part], sum)
			}
		}
		for part := range parts {
			shapes[w][part] = quantile(parts[part], 0.6) // above the middle, since outages only take away
		}
		total := floats.Sum(shapes[w][:])
		floats.Scale(ratio(1, total), shapes[w][:])
		volumes[w] = total * float64(len(days))
	}
	for w := range time.Weekday(weekdays) {
		for other := range time.Weekday(weekdays) {
			distance := floats.Distance(shapes[w][:], shapes[other][:], 1) / 2
			// Two samples of one shape lie about this far apart.
			chance := math.Sqrt(partsOfDay/(2*math.Pi)) * math.Sqrt(1/volumes[w]+1/volumes[other])
			near := volumes[w] > 0 && volumes[other] > 0 && distance < math.Hypot(peerDistance, 1.5*chance)
			if other == w || near && !b.closedWhileOpen(like[w], like[other]) && !b.closedWhileOpen(like[other], like[w]) {
				peers[w] = append(peers[w], other)
			}
		}
	}
	return peers
}

// closedWhileOpen reports whether some days are all silent in hours in which the
// others are busy. Of a single day that may be an outage, unless it opens or ends the day.
func (b blocks) closedWhileOpen(days, others []int) (closed bool) {
	counts, usual := make([]float64, len(b.counts[0])), b.medianDay(others)
	for _, j := range days {
		floats.Add(counts, b.counts[j])
	}
	total := floats.Sum(counts)
	floats.Scale(ratio(total, floats.Sum(usual)), usual)
	eachSilence(counts, usual, missedInOutage, func(from, to int, _ float64) {
		atEdge := min(floats.Sum(usual[:from]), floats.Sum(usual[to:])) <= offShare*total
		closed = closed || len(days) > 1 || atEdge
	})
	return closed
}
