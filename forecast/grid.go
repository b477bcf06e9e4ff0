package forecast

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/trace"
)

// grid is a history as a table of consecutive days and the slots of a day.
type grid struct {
	step     time.Duration
	days     []day
	calendar calendar
}

// day is one row of a grid.
type day struct {
	date date
	// counts are first attempts where redials are known, and else all attempts.
	counts []float64
	// exposure is how much of each slot was watched: 1 as a rule, 0 before the
	// history starts and after it ends, and 2 in an hour that the clocks repeat.
	exposure       []float64
	services, work []float64
	redials        float64
}

// The most history that is used. Three years show the season thrice, and the
// cells bound the work at steps of seconds.
const (
	mostDays  = 3*365 + 1
	mostCells = 400_000
	// fewestDaysKept outranks mostCells.
	fewestDaysKept = 15
)

func newGrid(h History, step time.Duration, c calendar) grid {
	g := grid{step: step, calendar: c}
	zone := h.Start.Location()
	last := dateOf(h.End.Add(-1).In(zone))
	kept := min(mostDays, max(fewestDaysKept, mostCells/g.slots()))
	first := max(dateOf(h.Start), last-date(kept)+1)
	for d := first; d <= last; d++ {
		row := func() []float64 { return make([]float64, g.slots()) }
		g.days = append(g.days, day{date: d, counts: row(), exposure: row(), services: row(), work: row()})
	}
	start := first.at(0, zone)
	if h.Start.After(start) {
		start = h.Start
	}
	eachSlot(start, h.End, step, func(s slot) {
		g.days[s.date-first].exposure[s.index] += s.overlap(start, h.End).Seconds() / step.Seconds()
	})
	for _, v := range h.Volumes {
		eachSlot(v.Start.In(zone), v.End, step, func(s slot) {
			if s.date < first || s.date > last {
				return
			}
			d, part := &g.days[s.date-first], s.overlap(v.Start, v.End).Seconds()/v.End.Sub(v.Start).Seconds()
			d.counts[s.index] += part * (v.Arrivals - v.Redials)
			d.services[s.index] += part * v.Services
			d.work[s.index] += part * v.Work
			d.redials += part * v.Redials
		})
	}
	return g
}

func (g grid) slots() int { return int(dayLength / g.step) }

// slotsIn is the number of whole slots in a length of time.
func (g grid) slotsIn(length time.Duration) int { return int(length / g.step) }

func (g grid) first() date { return g.days[0].date }

func (g grid) last() date { return g.days[len(g.days)-1].date }

// firstDays is the grid as it was known after n days.
func (g grid) firstDays(n int) grid {
	g.days = g.days[:n]
	return g
}

// calendar has the names of each day's events.
type calendar map[date][]string

func newCalendar(events []trace.Event) (calendar, error) {
	c := calendar{}
	for _, event := range events {
		at, err := time.Parse(time.DateOnly, event.Date)
		if err != nil {
			return nil, fmt.Errorf("the calendar's date %q is not of the form 2026-03-02", event.Date)
		}
		d, name := dateOf(at), strings.ToLower(strings.TrimSpace(event.Name))
		if !slices.Contains(c[d], name) {
			c[d] = append(c[d], name)
		}
	}
	return c, nil
}

func (c calendar) closed(d date) bool { return slices.Contains(c[d], trace.Closed) }

// special reports whether the day is open and has a named event.
func (c calendar) special(d date) bool { return len(c[d]) > 0 && !c.closed(d) }
