package selector

import (
	"cmp"
	"math"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// slot is one interval of the log's open time.
type slot struct {
	calendar.Span
	// day numbers the day by the wall clock.
	day     int
	servers float64
	seen    kpi.Tally
}

// The lengths that an interval can have, and the one that planners use.
var slotLengths = []float64{0.01, 0.1, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400, 21600, 43200, 86400, 604800}

const halfHourSlot = 14

// slotLength is half an hour unless that gives too few intervals, or too many
// or too few visits in each. It spans at least three services, or the staffing
// of an interval would say little about its waits.
func slotLength(visits int, open, meanService, steadyFor float64) float64 {
	rate := float64(visits) / open
	tooShort := func(length, fewestVisits float64) bool {
		return rate*length < fewestVisits || length < 3*meanService || open/length > 20_000
	}
	k := halfHourSlot
	for k+1 < len(slotLengths) && tooShort(slotLengths[k], 4) && slotLengths[k] < open/4 {
		k++
	}
	tooLong := func(length float64) bool {
		return open/length < 100 || rate*length > 2000 || steadyFor > 0 && length > 2*steadyFor
	}
	for k > 0 && tooLong(slotLengths[k]) && !tooShort(slotLengths[k-1], 15) {
		k--
	}
	return slotLengths[k]
}

// slotsOf cuts the open time into intervals on the wall clock, and counts the visits of each.
func slotsOf(log *trace.Trace, s identify.Structure, steadyFor float64, within kpi.Thresholds) []slot {
	c := calendar.Of(log.Arrival, log.Resolution, log.Origin, log.Undated)
	if c.OpenTime() <= 0 {
		return nil
	}
	length := slotLength(log.Len(), c.OpenTime(), s.Model.MeanService(), steadyFor)
	var slots []slot
	for _, open := range c.Open {
		for start := open.Start; start < open.End; {
			wall := c.Wall(start)
			end := start + (math.Floor(wall/length+1e-6)+1)*length - wall
			if open.End-end < length/10 {
				end = open.End // a sliver joins the interval before it
			}
			in := slot{Span: calendar.Span{Start: start, End: end}, day: int(math.Floor(wall / calendar.Day))}
			in.seen.Length = in.Length()
			in.servers = s.Roster.Mean(log.Time(start), log.Time(end))
			lo, hi := in.Rows(log.Arrival)
			for row := lo; row < hi; row++ {
				in.seen.CountRow(log, row, within)
			}
			slots, start = append(slots, in), end
		}
	}
	return slots
}

// meanService is that of the interval's served visits; 0 if there are none.
func (s *slot) meanService() float64 {
	if s.seen.Services == 0 {
		return 0
	}
	return s.seen.Work / s.seen.Services
}

// observed is the interval's tally, with the server time that m makes of its roster.
func (s *slot) observed(m *model.Model) kpi.Tally {
	seen := s.seen
	seen.ServerTime = s.servers * cmp.Or(m.Availability, 1) * seen.Length
	if m.Bulk != nil {
		seen.ServerTime *= float64(m.Bulk.Size)
	}
	return seen
}

func figures(t kpi.Tally) plan.Figures { return kpi.Named[plan.KPI](t.Ratios()) }

func (s *slot) interval(log *trace.Trace, m *model.Model, staffed bool) Interval {
	in := Interval{Start: log.Time(s.Start), End: log.Time(s.End), Arrivals: int(s.seen.Attempts)}
	if staffed {
		in.Servers = new(units.Round(s.servers))
	}
	if s.seen.Services > 0 {
		in.MeanService = new(units.Round(s.meanService()))
	}
	if in.Arrivals > 0 {
		in.Observed = figures(s.observed(m))
	}
	return in
}
