package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// splitResponses deduces waits and services in a log that has only their sum.
func (id *identifier) splitResponses() {
	id.WaitsInferred = true
	if id.Trace.Service != nil {
		id.Trace.Wait, id.WaitsInferred = make([]float64, id.Trace.Len()), false
		for row, response := range id.Trace.Response {
			id.Trace.Wait[row] = response
			if id.Trace.Service[row] > 0 {
				id.Trace.Wait[row] = max(0, response-id.Trace.Service[row])
			}
		}
		return
	}
	log := evidence.NewLog(id.Trace)
	var found evidence.Saturation
	if !log.Coarse(evidence.Mean(id.Trace.Response)) {
		states := log.States()
		id.DepartureRates = states.DepartureRates()
		if known := id.knownPool(); known > 0 {
			found = log.SaturationAt(known)
		} else {
			found = log.Saturation(states)
		}
	}
	id.Trace = log.SplitResponses(found)
	if !found.Found {
		return
	}
	id.deduced = Finding{
		Evidence: fmt.Sprintf("The log has no waits, but departures stop speeding up once %s present, as more were for %s of the time.",
			counted(found.Servers, id.nouns.visit)+isOrAre(found.Servers), units.Percent(found.Above)),
		Estimates: []Estimate{pointEstimate(id.nouns.server+"s", unitNumber, float64(found.Servers))},
	}
	id.warn("Waits and service times were deduced from response times, given %s. Log the wait itself to confirm them.",
		counted(found.Servers, id.nouns.server))
	if found.Hidden {
		id.warn("Some %ss ended before their turn had come, and are taken to have given up.", id.nouns.visit)
	}
	if !found.InOrder && id.Trace.Class.IDs == nil {
		id.Model.Discipline = model.ProcessorSharing
		id.deduced.Evidence += " They do not leave as from an orderly queue, so those present are taken to share the capacity."
	}
}

// knownPool is the whole number of servers that the user gave, else 0.
func (id *identifier) knownPool() int {
	servers := id.pins.Servers
	if servers == 0 && len(id.Trace.Roster) > 0 {
		if low, high := rosterRange(id.Trace.Roster); low == high {
			servers = low
		}
	}
	if id.pins.Availability > 0 {
		servers *= id.pins.Availability
	}
	return int(math.Round(servers))
}

// replayLosses deduces the waits in a log that has services and outcomes.
func (id *identifier) replayLosses() {
	if id.log.Coarse(id.log.MeanService) {
		return
	}
	found := id.log.Losses()
	if known := id.knownPool(); !found.Found || known > 0 && known != found.Servers {
		return
	}
	id.Trace, id.WaitsInferred = id.log.WithWaits(found), true
	id.log = evidence.NewLog(id.Trace)
	id.Model.Patience = exponentialOf(found.Patience)
	id.deduced = Finding{
		Evidence: fmt.Sprintf("The log has no waits. Replayed with %s, it makes the longest ones for the %s that gave up; no other number fits as well.",
			counted(found.Servers, id.nouns.server), counted(id.log.Count(trace.Abandoned)+id.log.Count(trace.Timeout), id.nouns.visit)),
		Estimates: []Estimate{pointEstimate(id.nouns.server+"s", unitNumber, float64(found.Servers))},
	}
	id.warn("Waits were deduced from service times and outcomes, given %s. Log the wait itself to confirm them.",
		counted(found.Servers, id.nouns.server))
}

// waitsLogged reports whether the waits of those who gave up were really measured.
func (id *identifier) waitsLogged() bool {
	if !id.WaitsInferred {
		return id.Trace.Wait != nil
	}
	return id.Trace.Response != nil && id.deduced.Evidence != ""
}
