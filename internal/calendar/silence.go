package calendar

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

const (
	// longestKept bounds the gaps that are examined.
	longestKept = 4096
	// neighbours on each side of a gap give the rate around it.
	neighbours = 24
	// breakRatio is how far a silence stands above the longest ordinary gap.
	breakRatio = 3
	// mostShort is how many silences under an hour a day may have; more are the
	// lulls between bursts.
	mostShort = 2
)

// gap is the open time between the arrival at row and the one before.
type gap struct {
	row    int
	length float64
}

// silences finds the gaps between arrivals that neither chance nor burstiness
// explains. A silence would have held many arrivals at the rate around it, and
// adjoins closed hours, or stands clear of the log's other long gaps, or is one
// of a few that last for hours.
func silences(arrivals []float64, tick float64, regular Calendar) []Closure {
	longest, count := longestGaps(arrivals, regular)
	if count < 8 {
		return nil
	}
	// The mean gap leaves out the longest twentieth, which holds the silences.
	trimmed, rest := min(len(longest), count/20+1), regular.OpenTime()
	for _, g := range longest[:trimmed] {
		rest -= g.length
	}
	mean := max(rest/float64(count-trimmed), tick)
	rare := longest[min(len(longest)-1, count/100+2)].length
	outliers := countOutliers(longest[:min(trimmed+1, len(longest))], regular.OpenTime())

	var closures, doubtful []Closure
	improbable := 0.0
	for rank, g := range longest {
		if g.length < 10*mean {
			break
		}
		before, after := localGap(arrivals, g.row-1, -1, regular), localGap(arrivals, g.row, 1, regular)
		missed := g.length / max(mean, before, after)
		if rank < outliers { // A lone arrival on one side says nothing of the rate.
			missed = g.length / max(mean, min(before, after))
		}
		from, to := arrivals[g.row-1], arrivals[g.row]
		span := Span{from + max(tick, min(before, 3*mean)), to}
		closure := Closure{keepEdges(span, 4*before, 4*after, regular), reason(span, regular)}
		adjoinsClosed := to-from > g.length+1
		switch {
		case adjoinsClosed && missed > missedToClose/2, rank < outliers && missed > missedToClose:
			closures = append(closures, closure)
		case missed > missedToClose:
			improbable++
			if g.length >= Hour && g.length > breakRatio*rare {
				doubtful = append(doubtful, closure)
			}
		}
	}
	// Improbable gaps that come every day are the lulls between bursts.
	if improbable > 3+regular.OpenTime()/Day/2 {
		return closures
	}
	return append(closures, doubtful...)
}

// longestGaps lists the longest gaps in open time, longest first, and counts
// all that are not ties.
func longestGaps(arrivals []float64, regular Calendar) (longest []gap, count int) {
	floor := 0.0
	prune := func() {
		slices.SortFunc(longest, func(a, b gap) int { return cmp.Or(cmp.Compare(b.length, a.length), a.row-b.row) })
		if len(longest) > longestKept {
			longest = longest[:longestKept]
			floor = longest[longestKept-1].length
		}
	}
	for row := 1; row < len(arrivals); row++ {
		length := arrivals[row] - arrivals[row-1]
		if length > 0 {
			count++
		}
		if length <= floor {
			continue
		}
		longest = append(longest, gap{row, regular.OpenBetween(arrivals[row-1], arrivals[row])})
		if len(longest) == 2*longestKept {
			prune()
		}
	}
	prune()
	return longest, count
}

// countOutliers is how many of the longest gaps lie above a clear break.
func countOutliers(longest []gap, openTime float64) int {
	outliers, short := 0, 0.0
	for rank, g := range longest[:len(longest)-1] {
		if g.length < Hour {
			short++
			if short > mostShort*math.Ceil(openTime/Day) {
				break
			}
		}
		if g.length > breakRatio*longest[rank+1].length {
			outliers = rank + 1
		}
		openTime -= g.length
	}
	return outliers
}

// localGap is the mean gap in open time going one way from row. It leaves out
// the two longest, which may be silences themselves.
func localGap(arrivals []float64, row, step int, regular Calendar) float64 {
	gaps := make([]float64, 0, neighbours)
	for next := row + step; next >= 0 && next < len(arrivals) && len(gaps) < neighbours; row, next = next, next+step {
		gaps = append(gaps, math.Abs(regular.OpenBefore(arrivals[next])-regular.OpenBefore(arrivals[row])))
	}
	if len(gaps) < 4 {
		return 0
	}
	slices.Sort(gaps)
	kept := len(gaps) - 2
	sum := 2 * gaps[kept-1] // The two count as censored at the next longest.
	for _, g := range gaps[:kept] {
		sum += g
	}
	return sum / float64(kept)
}

// keepEdges moves each end of a silence in to the regular closing or opening
// time, if that lies within reach.
func keepEdges(silence Span, reachStart, reachEnd float64, regular Calendar) Span {
	closed := regular.Closed
	first := sort.Search(len(closed), func(i int) bool { return closed[i].End > silence.Start })
	last := sort.Search(len(closed), func(i int) bool { return closed[i].Start >= silence.End }) - 1
	if first > last {
		return silence
	}
	if closed[first].Start-silence.Start < reachStart {
		silence.Start = closed[first].Start
	}
	if silence.End-closed[last].End < reachEnd {
		silence.End = closed[last].End
	}
	return silence
}

// reason tells a holiday, which takes in one to a few usual days, from a gap.
func reason(silence Span, regular Calendar) string {
	if len(regular.shifts) == 0 || silence.Length() > 2*Week {
		return Gap
	}
	for day := Day * math.Floor(regular.Wall(silence.Start)/Day); day < regular.Wall(silence.End); day += Day {
		from, to := regular.instant(day), regular.instant(day+Day)
		open := regular.OpenBetween(from, to)
		if open > Hour && regular.OpenBetween(max(from, silence.Start), min(to, silence.End)) > 0.75*open {
			return Holiday
		}
	}
	return Gap
}
