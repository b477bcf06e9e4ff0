package evidence

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/trace"
)

// Preemption is the evidence that the first class takes servers from the others.
type Preemption struct {
	// Servers is the number in service just after one of the last class begins,
	// when nobody can be interrupted.
	Servers int
	// Chances counts the arrivals of the first class that found a queue, another
	// class in service and no service ending. CutIn of them began at once.
	Chances, CutIn int
	Found          bool
}

// Preemption examines classes listed the most favoured first. Servers kept for
// the first class also let it begin at once, but then it is the number in
// service without that class, not the total, that stays the same.
func (l Log) Preemption(c Classes, favoured []int) Preemption {
	l, c = l.tail(c, orderVisits)
	first, last, slack := favoured[0], favoured[len(favoured)-1], l.slack()
	var ends []float64
	for row := range l.Len() {
		if l.reachedServer(row) {
			ends = append(ends, l.departure(row))
		}
	}
	slices.Sort(ends)
	var (
		total, others = []float64{0}, []float64{0}
		// chances and cutIn are by the number of the first class in service.
		chances, cutIn = []float64{0}, []float64{0}
		serving        int
		justBegan      bool
	)
	l.sweep(func(e event, s state, elapsed float64) {
		if justBegan && elapsed > l.Tick/2+1e-9 {
			total, others, justBegan = grown(total, s.busy), grown(others, s.busy), false
			total[s.busy]++
			others[s.busy-serving]++
		}
		row := int(e.row)
		switch class := c.Of(row); {
		case class == last && e.kind == serviceBegins && l.wait(row) > slack:
			justBegan = true
		case class != first:
		case e.kind == serviceBegins:
			serving++
		case e.kind == serviceEnds:
			serving--
		case e.kind == arrives && s.queued > 0 && s.busy > serving && l.OutcomeAt(row).Admitted():
			if next := sort.SearchFloat64s(ends, e.at-l.Tick/2); next < len(ends) && ends[next] < e.at+l.Tick/2 {
				return
			}
			chances, cutIn = grown(chances, serving), grown(cutIn, serving)
			chances[serving]++
			if l.reachedServer(row) && l.wait(row) <= max(l.floorWait, l.Tick/2) {
				cutIn[serving]++
			}
		}
	})
	p := Preemption{Servers: floats.MaxIdx(total)}
	room := min(p.Servers, len(chances))
	p.Chances, p.CutIn = int(floats.Sum(chances[:room])), int(floats.Sum(cutIn[:room]))
	blur := min(0.3, l.Tick*float64(p.Servers)/max(l.MeanService, 1e-9))
	steady := total[p.Servers] >= (0.8-blur)*floats.Sum(total) && total[p.Servers] >= 0.98*floats.Max(others)
	p.Found = p.CutIn >= 20 && 5*p.CutIn >= 4*p.Chances && steady
	return p
}

// WithoutInterruptions is the trace with the time for which each visit was
// interrupted taken out of its service, but not its response. Of those who have begun, the most
// favoured have the servers, and the earliest within a class.
func (l Log) WithoutInterruptions(c Classes, favoured []int, servers int) *trace.Trace {
	net := *l.Trace
	net.Service, net.Response = slices.Clone(l.Service), l.responses()
	place := make([]int, len(favoured))
	for i, class := range favoured {
		place[class] = i
	}
	type started struct {
		row     int
		stopped float64
	}
	var begun []started
	resume := func(s started, now float64) {
		lost := now - s.stopped
		if tick := l.DurationResolution; tick > 0 {
			lost = math.Round(lost/tick) * tick
		}
		net.Service[s.row] = max(0, net.Service[s.row]-lost)
	}
	l.sweep(func(e event, _ state, _ float64) {
		if e.kind != serviceBegins && e.kind != serviceEnds {
			return
		}
		i, _ := slices.BinarySearchFunc(begun, int(e.row), func(s started, row int) int {
			return cmp.Or(cmp.Compare(place[c.Of(s.row)], place[c.Of(row)]), cmp.Compare(s.row, row))
		})
		if e.kind == serviceBegins {
			begun = slices.Insert(begun, i, started{row: int(e.row)})
			if len(begun) > servers {
				begun[max(i, servers)].stopped = e.at
			}
			return
		}
		if len(begun) > servers {
			resume(begun[max(i, servers)], e.at)
		}
		begun = slices.Delete(begun, i, i+1)
	})
	return &net
}
