package delays

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"
)

// layout cuts circumstances into the rows of the tables, by the log's own
// quantiles. Each row is a distribution over the same number of columns.
type layout struct {
	slack, recentEnds, recentArrivals classes
	// middleSlack parts those who found much slack from those who found little.
	middleSlack float64
	waits, gaps knots
	// weights make the differences in each row comparable.
	weights [rows]float64
}

const columns = 8

// The first row of each table.
const (
	waitBySlack          = 0
	waitByRecentEnds     = waitBySlack + columns
	waitByRecentArrivals = waitByRecentEnds + 2*thirds
	gapByQueue           = waitByRecentArrivals + 2*thirds
	allWaits             = gapByQueue + 2
	allSlack             = allWaits + 1
	rows                 = allSlack + 1

	thirds = 3
)

// marginalWorth is what a visit counts for in the last two rows. Those follow
// the queue, which changes slowly, so successive visits say much the same.
const marginalWorth = 0.25

// longestKnot, in mean services, puts all breaks into the last column of the
// gaps: how often they come matters, and their shape does not.
const longestKnot = 2

// blocks is the number of runs of visits that are taken to be independent.
const blocks = 20

// classes are the rising upper limits of all classes but the last.
type classes []float64

func (c classes) of(x float64) int { return sort.SearchFloat64s(c, x) }

// knots are evenly spaced in log(1 + duration/unit). A duration is shared
// between its two neighbours, so that the tables change smoothly with it.
type knots struct{ unit, spacing float64 }

func newKnots(unit, longest float64) knots {
	return knots{unit, math.Log1p(max(longest, 2*unit)/unit) / (columns - 1)}
}

func (k knots) place(duration float64) float64 {
	return min(math.Log1p(max(0, duration)/k.unit)/k.spacing, columns-1)
}

// table is the counts of every row.
type table [rows][columns]float64

func (t *table) count(row int, place float64) {
	left := min(int(place), columns-2)
	t[row][left] += float64(left+1) - place
	t[row][left+1] += place - float64(left)
}

func (t *table) add(other *table, weight float64) {
	for row := range t {
		floats.AddScaled(t[row][:], weight, other[row][:])
	}
}

// tables has a table for each block, and their sum.
type tables struct {
	byBlock [blocks]table
	total   table
}

func (r *replay) newLayout(arrivals []arrival, turnarounds []turnaround) *layout {
	// Durations under this unit are lost in the clock, or matter to nobody.
	unit := max(2*r.tick, r.service/50)
	slack := quantiles(arrivals, func(a arrival) float64 { return a.slack }, 0.05, 0.15, 0.3, 0.5, 0.7, 0.85, 0.95)
	l := &layout{
		middleSlack:    slack[len(slack)/2],
		slack:          slices.Compact(slack),
		recentEnds:     quantiles(arrivals, func(a arrival) float64 { return a.recentEnds }, 1.0/3, 2.0/3),
		recentArrivals: quantiles(arrivals, func(a arrival) float64 { return a.recentArrivals }, 1.0/3, 2.0/3),
		waits:          newKnots(unit, quantiles(arrivals, func(a arrival) float64 { return a.wait }, 0.995)[0]),
		gaps:           newKnots(unit, longestKnot*r.service),
	}
	var seen tables
	l.tabulate(&seen, len(r.visits), arrivals, turnarounds)
	for row := range l.weights {
		count := floats.Sum(seen.total[row][:])
		if row >= allWaits {
			count *= marginalWorth
		}
		// The root of a share of n has a standard error of 1/(2√n).
		l.weights[row] = 2 * math.Sqrt(count)
	}
	return l
}

// tabulate adds the circumstances of a run of so many visits.
func (l *layout) tabulate(into *tables, visits int, arrivals []arrival, turnarounds []turnaround) {
	for _, a := range arrivals {
		t := &into.byBlock[int(a.row)*blocks/visits]
		wait, slack, half := l.waits.place(a.wait), l.slack.of(a.slack), 0
		if a.slack > l.middleSlack {
			half = thirds
		}
		t.count(waitBySlack+slack, wait)
		t.count(waitByRecentEnds+half+l.recentEnds.of(a.recentEnds), wait)
		t.count(waitByRecentArrivals+half+l.recentArrivals.of(a.recentArrivals), wait)
		t.count(allWaits, wait)
		t[allSlack][slack]++
	}
	for _, turn := range turnarounds {
		row := gapByQueue
		if turn.longQueue {
			row++
		}
		into.byBlock[int(turn.row)*blocks/visits].count(row, l.gaps.place(turn.gap))
	}
	into.total = table{}
	for b := range into.byBlock {
		into.total.add(&into.byBlock[b], 1)
	}
}

// rareShare is added to every share, so that a few odd visits, such as every
// real log has, cannot outweigh the rest.
const rareShare = 0.005

// roots are the weighted roots of the shares in each row. Distances between
// them are Hellinger's, and about chi-square when a model is right.
func (l *layout) roots(t *table) []float64 {
	roots := make([]float64, 0, rows*columns)
	for row := range t {
		total := max(1, floats.Sum(t[row][:]))
		for _, count := range t[row] {
			roots = append(roots, l.weights[row]*math.Sqrt(max(0, count)/total+rareShare))
		}
	}
	return roots
}

// freedom is about the number of independent cells.
func (l *layout) freedom() float64 {
	// About half of the cells of a row hold anything.
	const cellsPerRow = columns / 2
	used := 0.0
	for _, weight := range l.weights {
		if weight > 0 {
			used += cellsPerRow
		}
	}
	return used
}
