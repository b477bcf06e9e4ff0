package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

const noOutcomes = "The log does not say how visits ended; an outcome column would show this."

func (id *identifier) findTimeout() {
	const name = "time-out"
	visit := id.nouns.visit
	id.Model.Timeout = id.pins.Timeout
	pinned := id.pinned(partTimeout, pointEstimate(name, unitSeconds, id.pins.Timeout))
	if id.Trace.Outcome == nil || !id.waitsLogged() {
		if !pinned {
			id.record(partTimeout, Unknown, "This needs the waits of those who were not served.")
		}
		return
	}
	t := id.log.Timeout()
	if !pinned && t.Found {
		id.Model.Timeout = t.Limit
	}
	limit := id.Model.Timeout
	switch {
	case limit > 0 && !t.Labelled:
		id.relabel(trace.Abandoned, trace.Timeout, func(wait float64) bool { return wait >= limit-id.log.TimeoutMargin(limit) })
	case limit == 0 && t.Labelled:
		id.relabel(trace.Timeout, trace.Abandoned, func(float64) bool { return true })
	}
	switch {
	case pinned:
	case t.Found && t.Labelled:
		id.record(partTimeout, Found, fmt.Sprintf("The system removed %s after a wait of %s.", counted(t.Visits, visit), units.Duration(limit)),
			pointEstimate(name, unitSeconds, limit))
	case t.Found:
		id.record(partTimeout, Found, fmt.Sprintf("%s logged as abandoned ended after the same wait of %s, and next to none waited longer. That is a time-out, and they are counted so.",
			counted(t.Visits, visit), units.Duration(limit)), pointEstimate(name, unitSeconds, limit))
	case t.Labelled:
		id.record(partTimeout, Absent, fmt.Sprintf("The system removed %s, but after no one length of wait, so they are counted as abandoned.", counted(t.Visits, visit)))
	case t.Longest == 0:
		id.record(partTimeout, Unknown, fmt.Sprintf("No %s waited.", visit))
	default:
		id.record(partTimeout, Absent, fmt.Sprintf("No %s was cut off at a fixed wait. The longest wait was %s, and a higher limit would not show: pin one if it exists.",
			visit, units.Duration(t.Longest)))
	}
}

func (id *identifier) findBalking() {
	const name = "chance of leaving at once"
	unlabelled := id.waitsLogged() && !id.pins.absent(partBalking) && id.log.Count(trace.Balked) == 0 && id.log.LeaveAtOnce()
	if unlabelled {
		id.relabel(trace.Abandoned, trace.Balked, func(wait float64) bool { return wait <= 0 })
	}
	id.Model.Balking = id.pins.Balking
	if id.pinned(partBalking, pointEstimate(name, unitShare, id.pins.Balking)) {
		return
	}
	if id.Trace.Outcome == nil {
		id.record(partBalking, Unknown, noOutcomes)
		return
	}
	b := id.log.Balking()
	if !b.Found {
		id.record(partBalking, Absent, fmt.Sprintf("The log shows no sign of %ss leaving at once on finding a queue.", id.nouns.customer))
		return
	}
	if id.Trace.Wait == nil {
		id.record(partBalking, Unknown, fmt.Sprintf("%s left at once, but without waits the log does not show how many others met a queue.", counted(b.Balked, id.nouns.visit)))
		return
	}
	why := fmt.Sprintf("%s left at once: %s of those that found every %s busy.", counted(b.Balked, id.nouns.visit), units.Percent(b.Share.Value), id.nouns.server)
	if unlabelled {
		why += " The log calls them abandoned, after no wait."
	}
	id.Model.BalkingByQueue = b.ByQueue
	if b.ByQueue == nil {
		id.Model.Balking = b.Share.Value
	} else {
		last := len(b.ByQueue) - 1
		why += fmt.Sprintf(" The share grows from %s with nobody ahead to %s with %d or more.", units.Percent(b.ByQueue[0]), units.Percent(b.ByQueue[last]), last)
	}
	id.record(partBalking, Found, why, intervalEstimate(name, unitShare, b.Share))
}

func (id *identifier) findCapacity() {
	const name = "capacity"
	visit := id.nouns.visit
	id.Model.Capacity = id.pins.Capacity
	if id.pinned(partCapacity, pointEstimate(name, unitNumber, float64(id.pins.Capacity))) {
		return
	}
	if !id.timed() {
		id.record(partCapacity, Unknown, "This needs the number present at each arrival, which the log does not give.")
		return
	}
	c := id.states.Capacity(id.log)
	// Evenly spaced arrivals, a finite source and total balking make ceilings of their own.
	explained := id.Model.Population > 0 || id.assumptions.GapSCV > 0 && id.assumptions.GapSCV < 0.4 || id.log.Count(trace.Balked) > 0
	switch {
	case c.Blocked == 0 && (!c.Found || explained || float64(c.Limit) < id.Model.EffectiveServers()):
		id.record(partCapacity, Absent, fmt.Sprintf("No %s was refused, with up to %s present.", visit, units.Count(id.states.Most())))
		return
	case !c.Found || float64(c.Limit) < id.Model.EffectiveServers():
		id.record(partCapacity, Unknown, fmt.Sprintf("%s refused, but not at any one number present. A rate limit or an outage would do that.",
			counted(c.Blocked, visit)+" "+wasOrWere(c.Blocked)))
		id.warn("The model does not explain why %s refused. If the system has a fixed number of places, pin its capacity.", counted(c.Blocked, visit)+" "+wasOrWere(c.Blocked))
		return
	}
	why := fmt.Sprintf("%s refused, among them %s of those that found %s present.", counted(c.Blocked, visit)+" "+wasOrWere(c.Blocked), units.Percent(c.Refused), units.Count(c.Limit))
	if c.Blocked == 0 {
		id.basis.unloggedFull = c.Unlogged
		why = fmt.Sprintf("For %s of the time %s present, and arrivals stop there. Refusals are not logged, so demand is scaled up to include them.",
			units.Percent(c.Unlogged), units.Count(c.Limit)+" "+wasOrWere(c.Limit))
	}
	id.Model.Capacity = c.Limit
	id.record(partCapacity, Found, why, pointEstimate(name, unitNumber, float64(c.Limit)))
}

func (id *identifier) findPopulation() {
	const name = "sources"
	customer := id.nouns.customer
	id.Model.Population = id.pins.Population
	if id.pinned(partPopulation, pointEstimate(name, unitNumber, float64(id.pins.Population))) {
		return
	}
	if !id.timed() || id.Trace.Len() < 50 {
		id.record(partPopulation, Unknown, "This needs the number present at each of 50 or more arrivals.")
		return
	}
	p := id.states.Population(id.log)
	size := int(math.Round(p.Size.Value))
	switch {
	case p.Found && !p.ByID && id.WaitsInferred && len(id.Trace.Customer.Names) > 3*size:
		// A log of responses alone can slow down because those who gave up left no row.
		id.record(partPopulation, Absent, fmt.Sprintf("Arrivals slow down as more are present, but the log names far too many %ss for a small, fixed group.", customer))
		return
	case !p.Found:
		id.record(partPopulation, Absent, "Arrivals do not slow down in step with the number present, as they would from a small, fixed group.")
		return
	case p.ByID:
		id.record(partPopulation, Found, fmt.Sprintf("The log names only %s, and each asks again only after leaving.", counted(size, customer)),
			pointEstimate(name, unitNumber, p.Size.Value))
	default:
		id.record(partPopulation, Found, fmt.Sprintf("Arrivals slow down as more are present, as from a fixed group of about %s who each ask again only after leaving.",
			counted(size, customer)), intervalEstimate(name, unitNumber, p.Size))
	}
	id.Model.Population = size
}
