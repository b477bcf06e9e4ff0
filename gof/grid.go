package gof

import (
	"iter"
	"math"

	"github.com/queuefit/queuefit/gof/internal/timeseries"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

const (
	mostBins = 1 << 16
	// denseTick is the number of arrivals per tick of the clock beyond which
	// their gaps are lost, and only counts can be tested.
	denseTick = 5
)

// grid divides the tested part of a log into equal bins, each a whole number of
// ticks so that rounding does not disturb the counts.
type grid struct {
	start, step, tick float64
	// spans are the open spans that are tested, and arrivals their number of rows.
	spans    []calendar.Span
	arrivals int
	// counts has arrivals and open seconds.
	counts timeseries.Series
}

func newGrid(t *trace.Trace, cal calendar.Calendar) grid {
	g := grid{tick: t.Resolution, spans: testedSpans(t, cal)}
	if len(g.spans) == 0 {
		return g
	}
	open := 0.0
	for _, span := range g.spans {
		lo, hi := span.Rows(t.Arrival)
		g.arrivals += hi - lo
		open += span.Length()
	}
	from, to := g.spans[0].Start, g.spans[len(g.spans)-1].End
	// A small log gets few bins, unless it is short sessions far apart.
	bins := min(mostBins-2, max(8*float64(g.arrivals)+1024, min(256, float64(g.arrivals))*(to-from)/open))
	g.step = roundStep(max(min(2*open/float64(g.arrivals), calendar.Hour/2), (to-from)/bins, 1e-6))
	if g.tick > 0 {
		g.step = g.tick * max(1, math.Ceil(g.step/g.tick-1e-6))
	}
	g.start = g.step * math.Floor(from/g.step)
	g.counts = timeseries.New(int((to-g.start)/g.step) + 1)
	for _, span := range g.spans {
		for bin := g.bin(span.Start); bin <= g.bin(span.End); bin++ {
			if overlap := min(span.End, g.time(bin+1)) - max(span.Start, g.time(bin)); overlap > 1e-3*max(g.tick, 1e-3*g.step) {
				g.counts.Weight[bin] += overlap
			}
		}
	}
	for row := range g.rows(t) {
		if bin := g.bin(t.Arrival[row]); g.counts.Weight[bin] > 0 {
			g.counts.Total[bin]++
		}
	}
	return g
}

// testedSpans is the open spans, without a few misdated rows far from the rest.
// A log with many arrivals to a tick also loses its first and last, which it
// covers only in part.
func testedSpans(t *trace.Trace, cal calendar.Calendar) []calendar.Span {
	spans := append([]calendar.Span(nil), cal.Open...)
	few := func(span calendar.Span) bool {
		lo, hi := span.Rows(t.Arrival)
		return hi-lo <= 1+t.Len()/1000
	}
	for len(spans) > 1 && few(spans[0]) && spans[1].Start-spans[0].End > calendar.Week {
		spans = spans[1:]
	}
	for n := len(spans); n > 1 && few(spans[n-1]) && spans[n-1].Start-spans[n-2].End > calendar.Week; n-- {
		spans = spans[:n-1]
	}
	if last := len(spans) - 1; last >= 0 && float64(t.Len())*t.Resolution > denseTick*cal.OpenTime() &&
		min(spans[0].Length(), spans[last].Length()) > 2.5*t.Resolution {
		spans[0].Start += 0.999 * t.Resolution
		spans[last].End -= 1.001 * t.Resolution
	}
	return spans
}

// roundStep is the first round length of time from least up.
func roundStep(least float64) float64 {
	if least < 0.5 {
		decade := math.Pow(10, math.Floor(math.Log10(least)))
		for _, digit := range []float64{1, 2, 5, 10} {
			if digit*decade >= least {
				return digit * decade
			}
		}
	}
	return calendar.ShiftSteps.AtLeast(least)
}

// bin is the bin of an instant. A sliver of a tick outweighs floating-point error.
func (g grid) bin(at float64) int {
	return max(0, min(int((at-g.start+g.tick/100)/g.step), g.counts.Len()-1))
}

// time is the start of a bin.
func (g grid) time(bin int) float64 { return g.start + float64(bin)*g.step }

// extent is the time from the first tested instant to the last.
func (g grid) extent() calendar.Span {
	return calendar.Span{Start: g.spans[0].Start, End: g.spans[len(g.spans)-1].End}
}

// between is the part of the extent in the bins from lo up to hi.
func (g grid) between(lo, hi int) (start, end float64) {
	return max(g.time(lo), g.extent().Start), min(g.time(hi), g.extent().End)
}

func (g grid) dense() bool { return g.counts.Level()*g.tick > denseTick }

// rows yields the rows that arrive in the tested spans.
func (g grid) rows(t *trace.Trace) iter.Seq[int] {
	return func(yield func(int) bool) {
		for _, span := range g.spans {
			for row, hi := span.Rows(t.Arrival); row < hi; row++ {
				if !yield(row) {
					return
				}
			}
		}
	}
}

// phase groups the bins by their place in a wall-clock period cut into slots.
func (c *checker) phase(period float64, slots int) func(bin int) int {
	return func(bin int) int {
		turns := c.cal.Wall(c.grid.time(bin)+c.grid.step/2) / period
		return min(slots-1, int((turns-math.Floor(turns))*float64(slots)))
	}
}

// days groups the bins by their day, from 0 up to n.
func (c *checker) days() (n int, day func(bin int) int) {
	number := func(bin int) int { return int(math.Floor(c.cal.Wall(c.grid.time(bin)+c.grid.step/2) / calendar.Day)) }
	first := number(0)
	return number(c.grid.counts.Len()-1) - first + 2, func(bin int) int { return max(0, number(bin)-first) }
}
