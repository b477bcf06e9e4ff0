package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/calendar"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

func (id *identifier) findHandover() {
	defer func() { id.log.Handover = id.Model.Handover }()
	const name = "hand-over delay"
	id.Model.Handover = id.pins.Handover
	if id.pinned(partHandover, pointEstimate(name, unitSeconds, id.pins.Handover)) {
		return
	}
	if !id.oneAtATime() {
		id.record(partHandover, Unknown, "This needs both waits and unbroken, single services, on a clock much finer than a service.")
		return
	}
	var h evidence.Handover
	if id.agents.Single {
		h = id.log.HandoverByServer()
	} else {
		h = id.log.HandoverByLag()
	}
	switch {
	case h.Found:
		id.Model.Handover = h.Delay.Value
		id.record(partHandover, Found, fmt.Sprintf("With a %s already waiting, service typically began %s after the previous one ended (%s).",
			id.nouns.visit, units.Duration(h.Delay.Value), counted(h.Cases, "case")), intervalEstimate(name, unitSeconds, h.Delay))
	case h.Cases < 10:
		id.record(partHandover, Unknown, fmt.Sprintf("Too few %ss were waiting when a service ended.", id.nouns.visit))
	default:
		id.record(partHandover, Absent, fmt.Sprintf("No regular delay shows between the end of one service and the start of the next (%s).",
			counted(h.Cases, "case")))
	}
}

// findServers takes the best source there is: a pin, a roster, the ids, then the
// number in service while someone waits.
func (id *identifier) findServers() {
	server := id.nouns.server
	switch {
	case id.pins.Servers > 0:
		id.fixPool(id.pins.Servers, Pinned, "Given in the settings.")
	case id.rosterApplies():
		id.useRoster(id.Trace.Roster, "The roster has")
	case id.deduced.Evidence != "":
		id.fixPool(id.deduced.Estimates[0].Value, Found, id.deduced.Evidence)
	case id.log.MeanService == 0:
		id.record(partServers, Unknown, fmt.Sprintf("Without service times the log cannot show how many %ss there are.", server))
	case id.Trace.Wait == nil && !id.agents.Single:
		load := id.log.BusiestLoad()
		id.record(partServers, Unknown, fmt.Sprintf("Without waits the log cannot show how many %ss there are. At its busiest it has work for %s.",
			server, units.Number(load)), pointEstimate("busiest load", unitNumber, load))
		id.Missing = fmt.Sprintf("The log has service times but no waits. Add a wait or response column, give a --roster, or pin the number of %ss (pin.servers).", server)
	default:
		id.inferServers()
	}
}

func (id *identifier) rosterApplies() bool {
	tr := id.Trace
	if len(tr.Roster) == 0 {
		return false
	}
	covered := 0
	for _, shift := range tr.Roster {
		if shift.Servers > 0 {
			covered += tr.Between(tr.Seconds(shift.Start), tr.Seconds(shift.End)).Len()
		}
	}
	share := float64(covered) / float64(tr.Len())
	if share < 0.5 {
		id.warn("The roster has someone on duty for only %s of the %ss, so it was not used. Check its dates and time zone.", units.Percent(share), id.nouns.visit)
	} else if share < 0.9 {
		id.warn("%s of the %ss arrived when the roster has nobody on duty. Check that it covers the whole log.", units.Percent(1-share), id.nouns.visit)
	}
	return share >= 0.5
}

func (id *identifier) inferServers() {
	server, visit, agents := id.nouns.server, id.nouns.visit, id.agents
	grid := id.log.RosterGrid()
	var busy evidence.Concurrency
	if id.timed() {
		busy = id.log.Concurrency(grid)
	}
	if id.WaitsInferred { // one who ended early may have been in service, and proves no queue
		busy = evidence.Concurrency{Peak: busy.Peak}
	}
	// Ids that agree with the queue can only add to it, as when shifts follow one another.
	idsAgree := !agents.Single || agents.Count == busy.Level && agents.Hunting ||
		!agents.Steady && math.Abs(id.meanOnDuty(id.rosterOf(grid, agents.OnDuty))/float64(busy.Level)-1) < 0.05
	switch {
	case busy.Fixed && idsAgree:
		id.fixPool(float64(busy.Level), Found, fmt.Sprintf("While a %s was waiting, exactly %s in service for %s of the time (%s waited).%s",
			visit, units.Count(busy.Level)+" "+wasOrWere(busy.Level), units.Percent(busy.LevelShare), counted(busy.Queued, visit), id.machinesNote()))
	case agents.Single && (agents.Steady || agents.Hunting && !busy.Queues()):
		id.fixPool(float64(agents.Count), Found, fmt.Sprintf("The log names %s, working throughout and on one %s at a time.",
			counted(agents.Count, server), visit))
	case agents.Single:
		id.useRoster(id.rosterOf(grid, agents.OnDuty), fmt.Sprintf("The log names %s, each taken to be on duty until idle for over %s. That gives",
			counted(agents.Count, server), units.Duration(agents.OffDutyGap)))
	case busy.Queues():
		id.useRoster(id.rosterOf(grid, busy.OnDuty(id.log)), fmt.Sprintf("Counting those in service while a %s was waiting gives", visit))
		id.warn("The number of %ss was inferred from the times when there was a queue, and counts only those at work. A --roster or %s ids would make it surer.", server, server)
	case id.timed() && id.turnsAwayAt(busy.Peak) > 0:
		servers := id.turnsAwayAt(busy.Peak)
		id.fixPool(float64(servers), Found, fmt.Sprintf("Nobody waits, and %ss are turned away once %s in service.",
			visit, units.Count(servers)+isOrAre(servers)))
	default:
		id.boundServers(busy.Peak)
	}
}

// turnsAwayAt is the number present at which refusals or balking begin; 0 if they do not.
func (id *identifier) turnsAwayAt(peak int) int {
	if capacity := id.states.Capacity(id.log); capacity.Blocked > 0 && capacity.Found {
		return capacity.Limit
	}
	if id.log.Count(trace.Balked) > 0 {
		return peak
	}
	return 0
}

func (id *identifier) machinesNote() string {
	if id.agents.Count == 0 || id.agents.Overlap < 0.05 {
		return ""
	}
	return fmt.Sprintf(" The server column names %s, with several %ss at once.", counted(id.agents.Count, "machine"), id.nouns.visit)
}

// boundServers is for a log that shows no queueing.
func (id *identifier) boundServers(peak int) {
	server, visit := id.nouns.server, id.nouns.visit
	load := id.log.BusiestLoad()
	why := fmt.Sprintf("No %s had to wait, even with %s in service at once", visit, units.Count(peak))
	switch {
	case !id.timed():
		peak = int(load) + 1
		why = fmt.Sprintf("The clock ticks every %s, too slowly to tell which %ss overlapped or queued", units.Duration(id.log.Tick), visit)
	case id.WaitsInferred && id.states.Constant() && peak > 1:
		why = fmt.Sprintf("About %s are present throughout, as in a load test, so the log cannot tell waiting from service. It shows a capacity of at least %s.",
			counted(peak, visit), units.Rate(load/id.log.MeanService))
		id.record(partServers, Unknown, why, pointEstimate("least capacity", unitPerSecond, load/id.log.MeanService))
		id.Missing = fmt.Sprintf("%s Give the number of %ss (--servers), or use a log in which the load varies.", why, server)
		return
	case id.WaitsInferred:
		why = fmt.Sprintf("The log has no waits, and shows no queueing: departures keep pace with the number present, which reached %s", units.Count(peak))
	}
	id.ServersAtLeast = true
	id.fixPool(float64(peak), Unknown, fmt.Sprintf("%s. The system acts like at least %s, and can serve at least %s.",
		why, counted(peak, server), units.Rate(load/id.log.MeanService)))
	id.warn("No queueing is visible in the log, so %s is only a lower bound, and predicted waits are an upper bound. Pin the real number (pin.servers), or use a log of a busier time.",
		counted(peak, server))
}

func (id *identifier) fixPool(servers float64, status Status, why string) {
	id.Model.Servers = servers
	id.Roster = nil
	for _, span := range id.log.Open {
		id.Roster = append(id.Roster, trace.Shift{Start: id.Trace.Time(span.Start), End: id.Trace.Time(span.End), Servers: servers})
	}
	id.Trace.Roster = id.Roster
	id.record(partServers, status, why, pointEstimate(id.nouns.server+"s", unitNumber, servers))
}

// useRoster finishes the sentence that source begins.
func (id *identifier) useRoster(roster trace.Roster, source string) {
	id.Roster, id.Trace.Roster = roster, roster
	id.Model.Servers = id.meanOnDuty(roster)
	level := fmt.Sprintf("%s throughout", units.Number(id.Model.Servers))
	if low, high := rosterRange(roster); low != high {
		level = fmt.Sprintf("%s on average while open, and up to %s", units.Number(id.Model.Servers), units.Number(high))
	}
	id.record(partServers, Found, fmt.Sprintf("%s %s.", source, level), pointEstimate(id.nouns.server+"s", unitNumber, id.Model.Servers))
}

// rosterOf keeps the slots with some open time, and merges equal neighbours. An
// open slot has at least one server, though a quiet one may show none at work.
func (id *identifier) rosterOf(grid evidence.Grid, onDuty []float64) trace.Roster {
	var roster trace.Roster
	for slot, servers := range onDuty {
		from, to := grid.At(slot), grid.At(slot+1)
		if id.log.OpenBetween(from, to) == 0 {
			continue
		}
		servers = max(1, math.Round(servers*1e4)/1e4)
		start, end := id.Trace.Time(from), id.Trace.Time(to)
		if last := len(roster) - 1; last >= 0 && roster[last].Servers == servers && roster[last].End.Equal(start) {
			roster[last].End = end
		} else {
			roster = append(roster, trace.Shift{Start: start, End: end, Servers: servers})
		}
	}
	return roster
}

func (id *identifier) meanOnDuty(roster trace.Roster) float64 { return meanOnDuty(id.log, roster) }

// meanOnDuty is taken over the log's open time with someone on duty.
func meanOnDuty(log evidence.Log, roster trace.Roster) float64 {
	worked, open := 0.0, 0.0
	for _, shift := range roster {
		if shift.Servers > 0 {
			seconds := log.OpenBetween(log.Seconds(shift.Start), log.Seconds(shift.End))
			worked += seconds * shift.Servers
			open += seconds
		}
	}
	if open == 0 {
		return 1
	}
	return max(0.01, math.Round(100*worked/open)/100)
}

// rosterRange is the fewest and the most on duty, among shifts with anyone.
func rosterRange(roster trace.Roster) (low, high float64) {
	low = math.Inf(1)
	for _, shift := range roster {
		if shift.Servers > 0 {
			low, high = min(low, shift.Servers), max(high, shift.Servers)
		}
	}
	return low, high
}

func (id *identifier) findAvailability() {
	const name = "availability"
	id.Model.Availability = id.pins.Availability
	if id.pinned(partAvailability, pointEstimate(name, unitShare, id.pins.Availability)) {
		return
	}
	server := id.nouns.server
	if !id.oneAtATime() || id.ServersAtLeast || id.Roster == nil {
		id.record(partAvailability, Unknown, fmt.Sprintf("This needs logged waits, and the number of %ss on duty.", server))
		return
	}
	a := id.log.Availability(id.Roster)
	if a.Beyond > 0.1 {
		id.warn("%s of the work was done beyond the %ss said to be on duty. Check the roster or the pinned number; one %s may also take several %ss at once.",
			units.Percent(a.Beyond), server, server, id.nouns.visit)
	}
	if a.Alone >= 10 && 2*a.Delayed > a.Alone {
		id.warn("%s of the %s that found nobody else present still had to wait. Something other than busy %ss delays them, such as menus, ringing or other work, so do not rely on the staffing answer.",
			units.Percent(float64(a.Delayed)/float64(a.Alone)), counted(a.Alone, id.nouns.visit), server)
	}
	switch {
	case a.Found:
		id.Model.Availability = a.Share.Value
		id.record(partAvailability, Found, fmt.Sprintf("While a %s was waiting, only %s of the %ss on duty were serving or handing over. The rest were on breaks or other work.",
			id.nouns.visit, units.Percent(a.Share.Value), server), intervalEstimate(name, unitShare, a.Share))
	case a.QueuedTime < 5*id.log.MeanService:
		id.record(partAvailability, Unknown, fmt.Sprintf("There was too seldom a queue to see whether %ss stand idle during one.", server))
	case a.Share.Value < 0.85:
		id.record(partAvailability, Unknown, fmt.Sprintf("While a %s was waiting, %s of the %ss on duty were at work, but the log has too few real queues to go by.",
			id.nouns.visit, units.Percent(a.Share.Value), server))
	default:
		id.record(partAvailability, Absent, fmt.Sprintf("While a %s was waiting, %s of the %ss on duty were at work: no clear shortfall.",
			id.nouns.visit, units.Percent(min(1, a.Share.Value)), server))
	}
}

// pinPauses records only a pin: pauses are otherwise fitted by simulation.
func (id *identifier) pinPauses() {
	if id.pinned(partPauses, pointEstimate("mean pause", unitSeconds, id.pins.Pauses)) && id.pins.Pauses > 0 {
		id.Model.Pauses = exponentialOf(id.pins.Pauses)
	}
}

// findStaffing folds a roster that varies into a profile, in step with that of the arrivals.
func (id *identifier) findStaffing() {
	if id.Roster == nil || id.pinned(partStaffing, Estimate{}) {
		return
	}
	server := id.nouns.server
	if low, high := rosterRange(id.Roster); low == high {
		if !id.ServersAtLeast {
			id.record(partStaffing, Absent, fmt.Sprintf("The number of %ss is the same whenever the system is open.", server))
		}
		return
	}
	profile := id.log.StaffingProfile(id.basis.folding, id.Model.Servers)
	low, high := math.Inf(1), 0.0
	for _, servers := range profile.Values {
		if servers > 0 {
			low, high = min(low, servers), max(high, servers)
		}
	}
	// A log of a few sessions has closed cells that its arrivals know nothing of.
	if high < 1.1*low && high-low < 0.5 || id.Model.Arrivals.Profile == nil && slices.Contains(profile.Values, 0) {
		id.record(partStaffing, Absent, fmt.Sprintf("The number of %ss on duty changes, but in no regular pattern.", server))
		return
	}
	over := "the log"
	if id.log.Span() > 1.5*calendar.Day {
		over = "a typical " + periodName(profile.Period())
	}
	id.Model.Staffing = profile
	id.record(partStaffing, Found, fmt.Sprintf("Over %s the %ss on duty run from %s to %s.", over, server, units.Number(low), units.Number(high)),
		pointEstimate("fewest on duty", unitNumber, low), pointEstimate("most on duty", unitNumber, high))
}
