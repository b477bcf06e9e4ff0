package identify

import (
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/trace"
)

// Observer measures the servers of a log one stretch at a time, on the scales of
// the whole log, so that one day can be compared with another.
type Observer struct{ log evidence.Log }

// Observe measures the scales of a log that has at least one visit.
func Observe(tr *trace.Trace) Observer { return Observer{evidence.NewLog(tr)} }

// Between keeps the visits that arrived in [from, to).
func (o Observer) Between(from, to float64) Observer {
	o.log.Trace = o.log.Between(from, to)
	return o
}

// Latest keeps the last n visits.
func (o Observer) Latest(n int) Observer { return Observer{o.log.Tail(n)} }

// LongestService is the length beyond which a service is a line left open; +Inf if none was.
func (o Observer) LongestService() float64 {
	limit, _ := evidence.LeftOpen(o.log.Trace)
	return limit
}

// OnDuty is the roster that the server ids show. single reports whether an id is
// one server, without which the roster counts machines.
func (o Observer) OnDuty() (roster trace.Roster, single bool) {
	grid := o.log.RosterGrid()
	agents := o.log.Agents(grid)
	for slot, servers := range agents.OnDuty {
		if servers > 0 {
			start, end := o.log.Time(grid.At(slot)), o.log.Time(grid.At(slot+1))
			roster = append(roster, trace.Shift{Start: start, End: end, Servers: servers})
		}
	}
	return roster, agents.Single
}

// Availability is the share of the roster that was serving while anyone waited.
// It is not known when the log has no waits, too coarse a clock or too little queueing.
func (o Observer) Availability(roster trace.Roster, meanService float64) (share Estimate, known bool) {
	if o.log.Wait == nil || o.log.Coarse(meanService) {
		return Estimate{}, false
	}
	a := o.log.Availability(roster)
	// A shortfall that identification would doubt, as when waits are only a delay, is no reading.
	credible := a.Found || a.Share.Value >= doubtfulAvailability
	return intervalEstimate("availability", unitShare, a.Share), credible && a.QueuedTime > leastQueuedServices*meanService
}
