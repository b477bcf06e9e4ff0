package selector

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/kpi"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/plan"
	"github.com/queuefit/queuefit/trace"
)

// source is what models are tested on: a log as the tallies of its intervals.
type source struct {
	// intervals are in order of time, without overlap. In a tally, NaN marks a
	// sum that the log does not give.
	intervals []interval
	// total is the tally of the whole log, without Length and ServerTime.
	total kpi.Tally
	// log gives the clock and the kind. Its visits, if it has any, add the
	// likelihood, the distribution of the wait and the classes.
	log *trace.Trace
	// reported is the totals as they were read, if the log has no visits.
	reported *trace.Intervals
	// within holds the thresholds by which the intervals were counted.
	within kpi.Thresholds
	// rostered is set when the intervals' servers are known.
	rostered bool
	// refit is the structure's model, estimated on the time before a moment.
	refit func(before float64) model.Model
}

// sourceOfVisits counts a log's visits. Deduced waits are not counted: only what
// was logged can test a model.
func sourceOfVisits(log *trace.Trace, s identify.Structure, steadyFor float64, within kpi.Thresholds) source {
	log = loggedPart(log, s)
	within.Response = slowResponse(log)
	src := source{intervals: intervalsOf(log, s, steadyFor, within), log: log, within: within, rostered: len(s.Roster) > 0}
	for row := range log.Len() {
		src.total.CountRow(log, row, within)
	}
	src.refit = func(before float64) model.Model { return identify.Refit(s, s.Trace.Between(math.Inf(-1), before)) }
	return src
}

// interval is one stretch of the log's open time, and what was seen in it.
type interval struct {
	calendar.Span
	// day numbers the day by the wall clock.
	day     int
	servers float64
	// clients is the mean number active in a closed load test, else 0.
	clients float64
	seen    kpi.Tally
}

const (
	// plannersInterval is the length that planners use.
	plannersInterval = 1800
	// It is lengthened until an interval has fewestVisits, and shortened only while one keeps ampleVisits.
	fewestVisits = 4
	ampleVisits  = 15
	// It is shortened to have wantedIntervals of at most mostVisits each, but never mostIntervals.
	wantedIntervals = 100
	mostVisits      = 2000
	mostIntervals   = 20_000
	// An interval spans fewestServices, or its staffing would say little about its waits.
	fewestServices = 3
)

// intervalLength is half an hour unless that gives too few intervals, or too many
// or too few visits in each, or outlasts the time for which demand is steady.
func intervalLength(visits int, open, meanService, steadyFor float64) float64 {
	rate := float64(visits) / open
	tooShort := func(length, fewest float64) bool {
		return rate*length < fewest || length < fewestServices*meanService || open/length > mostIntervals
	}
	tooLong := func(length float64) bool {
		return open/length < wantedIntervals || rate*length > mostVisits || steadyFor > 0 && length > 2*steadyFor
	}
	k := slices.Index(calendar.IntervalSteps, plannersInterval)
	for k+1 < len(calendar.IntervalSteps) && tooShort(calendar.IntervalSteps[k], fewestVisits) && calendar.IntervalSteps[k] < open/4 {
		k++
	}
	for k > 0 && tooLong(calendar.IntervalSteps[k]) && !tooShort(calendar.IntervalSteps[k-1], ampleVisits) {
		k--
	}
	return calendar.IntervalSteps[k]
}

// intervalsOf cuts the open time into intervals on the wall clock, and counts the visits of each.
func intervalsOf(log *trace.Trace, s identify.Structure, steadyFor float64, within kpi.Thresholds) []interval {
	c := calendar.Of(log.Arrival, log.Resolution, log.Origin, log.Undated)
	if c.OpenTime() <= 0 {
		return nil
	}
	length := intervalLength(log.Len(), c.OpenTime(), s.Model.MeanService(), steadyFor)
	var intervals []interval
	for _, open := range c.Open {
		for start := open.Start; start < open.End; {
			wall := c.Wall(start)
			end := start + (math.Floor(wall/length+1e-6)+1)*length - wall
			if open.End-end < length/10 {
				end = open.End // a sliver joins the interval before it
			}
			in := interval{Span: calendar.Span{Start: start, End: end}, day: int(math.Floor(wall / calendar.Day))}
			in.seen.Length = in.Length()
			in.servers = s.Roster.Mean(log.Time(start), log.Time(end))
			lo, hi := in.Rows(log.Arrival)
			in.clients = meanClients(s.Trace, lo, hi)
			for row := lo; row < hi; row++ {
				in.seen.CountRow(log, row, within)
			}
			intervals, start = append(intervals, in), end
		}
	}
	return intervals
}

// meanService is that of the interval's served visits; 0 if there are none.
func (s *interval) meanService() float64 {
	if !(s.seen.Services > 0 && s.seen.Work > 0) {
		return 0
	}
	return s.seen.Work / s.seen.Services
}

// observed is the interval's tally, with the server time that m makes of its roster.
func (s *interval) observed(m *model.Model) kpi.Tally {
	seen := s.seen
	seen.ServerTime = s.servers * m.PlacesPerServer() * seen.Length
	if m.Bulk != nil {
		seen.ServerTime *= float64(m.Bulk.Size)
	}
	return seen
}

func figures(t kpi.Tally) plan.Figures { return kpi.Named[plan.KPI](t.Ratios()) }

// described is the interval as a result gives it.
func (s *interval) described(log *trace.Trace, m *model.Model, staffed bool) Interval {
	in := Interval{Start: log.Time(s.Start), End: log.Time(s.End), Arrivals: int(s.seen.Attempts)}
	if s.clients > 0 {
		in.Clients = new(units.Round(s.clients))
	}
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
