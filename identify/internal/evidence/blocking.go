package evidence

import (
	"math"
	"sort"

	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/trace"
)

// FullSpans are the times, in order, for which at least capacity were present.
func (l Log) FullSpans(capacity int) (spans []calendar.Span) {
	l.sweep(func(e event, s state, elapsed float64) {
		if s.present() < capacity || elapsed < l.Tick/2+1e-9 {
			return
		}
		if last := len(spans) - 1; last >= 0 && e.at-elapsed-spans[last].End < l.Tick/2+1e-6 {
			spans[last].End = e.at
		} else {
			spans = append(spans, calendar.Span{Start: e.at - elapsed, End: e.at})
		}
	})
	return spans
}

// Hold is the time for which a leg held its server. The service itself lasted
// at least Least of it: less than Most only if the next station was full.
type Hold struct{ Least, Most float64 }

// Holds lists, by station, up to limit served legs. station is as for Routing,
// and full has each station's FullSpans.
func (l Log) Holds(station []int, full [][]calendar.Span, limit int) [][]Hold {
	holds := make([][]Hold, len(full))
	following := map[uint32]int{} // by visit: the station of the leg after this one
	for row := l.Len() - 1; row >= 0; row-- {
		at, id := station[l.Queue.IDs[row]], l.Visit.IDs[row]
		if at < 0 {
			continue
		}
		next, goesOn := following[id]
		if id != 0 {
			following[id] = at
		}
		if l.OutcomeAt(row) != trace.Served || math.IsNaN(l.Service[row]) || len(holds[at]) == limit {
			continue
		}
		hold := Hold{l.Service[row], l.Service[row]}
		if goesOn && next != at {
			spans, end := full[next], l.departure(row)-l.Tick/2-1e-6
			if k := sort.Search(len(spans), func(k int) bool { return spans[k].End > end }); k < len(spans) && spans[k].Start < end {
				hold.Least = max(0, hold.Most-(l.departure(row)-spans[k].Start))
			}
		}
		holds[at] = append(holds[at], hold)
	}
	return holds
}
