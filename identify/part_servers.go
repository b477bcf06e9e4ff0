package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partServers = "servers"

const (
	// A roster is used if it has someone on duty for leastRosterCover of the
	// visits, and without a warning from fullRosterCover.
	leastRosterCover = 0.5
	fullRosterCover  = 0.9
	// idsAgreeWithin is the gap between the ids' mean roster and the queue's level that is still one pool.
	idsAgreeWithin = 0.05
	// machineOverlap is the share of visits begun at a busy id from which ids name machines.
	machineOverlap = 0.05
	// leastHidden is the share of unlogged time from which the mean in service is no count of heads.
	leastHidden = 0.04
)

func serversPart() part {
	return part{
		key:   partServers,
		place: 30,
		pin: pin{set: func(p Pins, m *model.Model) bool {
			m.Servers = p.Servers
			return p.Servers != 0
		}},
		find: (*identifier).findServers,
		carry: func(to *model.Model, from model.Model) {
			to.Servers, to.UnlimitedServers = from.Servers, from.UnlimitedServers
		},
		refit:   keptFromWholeLog, // the staffing part refits a number that varies
		phrases: named("that there is no limit on the servers", func(m model.Model) bool { return m.UnlimitedServers }),
	}
}

// findServers takes the best source there is: a pin, a roster, the ids, then the
// number in service while someone waits.
func (id *identifier) findServers() {
	server := id.nouns.Server
	switch {
	case id.pins.Servers > 0:
		id.fixPool(id.pins.Servers, Pinned, givenInSettings)
	case id.rosterApplies():
		id.useRoster(id.log.Roster, "The roster has")
	case id.deduced != nil:
		id.fixPool(float64(id.deduced.count), Found, id.deduced.evidence)
	case id.log.MeanService == 0:
		id.record(partServers, Unknown, fmt.Sprintf("Without service times the log cannot show how many %ss there are.", server))
	case id.log.Wait == nil && !id.agents.Single:
		load := id.log.BusiestLoad()
		id.record(partServers, Unknown, fmt.Sprintf("Without waits the log cannot show how many %ss there are. At its busiest it has work for %s.",
			server, units.Number(load)), pointEstimate("busiest load", unitNumber, load))
		id.Missing = fmt.Sprintf("The log has service times but no waits. Add a wait or response column, give a --roster, or pin the number of %ss (pin.servers).", server)
	default:
		id.inferServers()
	}
}

func (id *identifier) rosterApplies() bool {
	tr := id.log.Trace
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
	if share < leastRosterCover {
		id.warn("The roster has someone on duty for only %s of the %ss, so it was not used. Check its dates and time zone.",
			units.Percent(share), id.nouns.Visit)
	} else if share < fullRosterCover {
		id.warn("%s of the %ss arrived when the roster has nobody on duty. Check that it covers the whole log.",
			units.Percent(1-share), id.nouns.Visit)
	}
	return share >= leastRosterCover
}

func (id *identifier) inferServers() {
	server, visit, agents := id.nouns.Server, id.nouns.Visit, id.agents
	grid := id.log.RosterGrid()
	var busy evidence.Concurrency
	if id.timed() {
		busy = id.log.Concurrency(grid)
	}
	if id.waitsDeduced() { // one who ended early may have been in service, and proves no queue
		busy = evidence.Concurrency{Peak: busy.Peak}
	}
	switch {
	case busy.Fixed && id.overlap.kind != severalInHand && id.idsAgree(busy.Level, grid):
		why := fmt.Sprintf("While a %s was waiting, exactly %s in service for %s of the time (%s waited).%s", visit,
			numberWere(busy.Level), units.Percent(busy.LevelShare), counted(busy.Queued, visit), id.machinesNote())
		id.fixPool(float64(busy.Level), Found, why)
	case agents.Single && (agents.Steady || agents.Hunting && !busy.Queues()):
		why := fmt.Sprintf("The log names %s, working throughout.", counted(agents.Count, server))
		id.fixPool(float64(agents.Count), Found, why)
	case agents.Single:
		source := fmt.Sprintf("The log names %s, each taken to be on duty until idle for over %s. That gives",
			counted(agents.Count, server), units.Duration(agents.OffDutyGap))
		id.useRoster(rosterOf(id.log, grid, agents.OnDuty), source)
	case busy.Queues() && id.servedByPeople() && id.useHeads(grid):
	case busy.Queues():
		source := fmt.Sprintf("Counting those in service while a %s was waiting gives", visit)
		id.useRoster(rosterOf(id.log, grid, busy.OnDuty(id.log)), source)
		id.warn("The number of %ss was inferred from the times when there was a queue, and counts only those at work. A --roster or %s ids would make it surer.", server, server)
	case id.timed() && id.turnsAwayAt(busy.Peak) > 0:
		servers := id.turnsAwayAt(busy.Peak)
		why := fmt.Sprintf("Nobody waits, and %ss are turned away once %s %s in service.",
			visit, units.Count(servers), nouns.Are(servers))
		id.fixPool(float64(servers), Found, why)
	case id.showsNoWorkerLimit():
		id.unlimitServers()
	default:
		id.boundServers(busy.Peak)
	}
}

// useHeads counts the servers by the most in service, and reports whether the log
// calls for that: whether they are often held by something that it does not show.
func (id *identifier) useHeads(grid evidence.Grid) bool {
	heads, server := id.log.Heads(grid), id.nouns.Server
	if heads.Hidden < leastHidden {
		return false
	}
	id.useRoster(rosterOf(id.log, grid, heads.OnDuty), "Counting the most in service at once over each few hours gives")
	id.warn("The number of %ss was inferred from the most in service at once. In a large team some are always away or wrapping up, so it may count too few. A --roster or %s ids would make it surer.", server, server)
	return true
}

// idsAgree reports whether the ids fit a fixed pool of the queue's level. They
// can only add to it, as when shifts follow one another.
func (id *identifier) idsAgree(level int, grid evidence.Grid) bool {
	agents := id.agents
	if !agents.Single || agents.Count == level && agents.Hunting {
		return true
	}
	onDuty := meanOnDuty(id.log, rosterOf(id.log, grid, agents.OnDuty))
	return !agents.Steady && math.Abs(onDuty/float64(level)-1) < idsAgreeWithin
}

// turnsAwayAt is the number present at which refusals or logged balking begin; 0 if they do not.
func (id *identifier) turnsAwayAt(peak int) int {
	capacity := id.states.Capacity(id.log)
	if capacity.Blocked > 0 && capacity.Found {
		return capacity.Limit
	}
	if id.log.Count(trace.Balked) > 0 && !id.balkingUnlabelled {
		return peak
	}
	return 0
}

func (id *identifier) machinesNote() string {
	if id.agents.Count == 0 || id.agents.Overlap < machineOverlap {
		return ""
	}
	return fmt.Sprintf(" The server column names %s, with several %ss at once.",
		counted(id.agents.Count, "machine"), id.nouns.Visit)
}

// boundServers is for a log that shows no queueing.
func (id *identifier) boundServers(peak int) {
	server, visit := id.nouns.Server, id.nouns.Visit
	load := id.log.BusiestLoad()
	throughput := load / id.log.MeanService
	why := fmt.Sprintf("No %s had to wait, even with %s in service at once", visit, units.Count(peak))
	switch {
	case !id.timed():
		peak = int(load) + 1
		why = fmt.Sprintf("The clock ticks every %s, too slowly to tell which %ss overlapped or queued",
			units.Duration(id.log.Tick), visit)
	case id.waitsDeduced() && id.states.Constant() && peak > 1:
		why = fmt.Sprintf("About %s are present throughout, as in a load test, so the log cannot tell waiting from service. It shows a capacity of at least %s.",
			counted(peak, visit), units.Rate(throughput))
		id.record(partServers, Unknown, why, pointEstimate("least capacity", unitPerSecond, throughput))
		id.Missing = fmt.Sprintf("%s Give the number of %ss (--servers), or use a log in which the load varies.", why, server)
		return
	case id.waitsDeduced():
		why = fmt.Sprintf("The log has no waits, and shows no queueing: departures keep pace with the number present, which reached %s", units.Count(peak))
	}
	id.ServersAtLeast = true
	id.fixPool(float64(peak), Unknown, fmt.Sprintf("%s. The system acts like at least %s, and can serve at least %s.",
		why, counted(peak, server), units.Rate(throughput)))
	id.warn("No queueing is visible in the log, so %s is only a lower bound, and predicted waits are an upper bound. Pin the real number (pin.servers), or use a log of a busier time.",
		counted(peak, server))
}

func (id *identifier) fixPool(servers float64, status Status, why string) {
	id.Model.Servers = servers
	id.Roster = nil
	for _, span := range id.log.Open {
		shift := trace.Shift{Start: id.log.Time(span.Start), End: id.log.Time(span.End), Servers: servers}
		id.Roster = append(id.Roster, shift)
	}
	id.record(partServers, status, why, pointEstimate(id.nouns.Server+"s", unitNumber, servers))
}

// useRoster finishes the sentence that source begins.
func (id *identifier) useRoster(roster trace.Roster, source string) {
	mean := meanOnDuty(id.log, roster)
	id.Roster, id.Model.Servers = roster, mean
	level := fmt.Sprintf("%s throughout", units.Number(mean))
	if low, high := rosterRange(roster); low != high {
		level = fmt.Sprintf("%s on average while open, and up to %s", units.Number(mean), units.Number(high))
	}
	why := fmt.Sprintf("%s %s.", source, level)
	id.record(partServers, Found, why, pointEstimate(id.nouns.Server+"s", unitNumber, mean))
}
