package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/model"
)

// overlapKind is the reason why more are in service than there are servers.
type overlapKind int

const (
	noOverlap overlapKind = iota
	sharingServers
	servedInGroups
	interrupted
	severalInHand
)

// overlap is the evidence for an overlapKind.
type overlap struct {
	kind    overlapKind
	sharing evidence.TimeSharing
	// bulk is nil when the log could not be searched for groups.
	bulk       *evidence.Bulk
	preemption evidence.Preemption
	slots      evidence.Slots
}

// grouping divides the visits into classes or sources, and says who goes first.
type grouping struct {
	classes evidence.Classes
	sources evidence.Sources
	// bySource is set when classes are the members of a finite source.
	bySource bool
	order    evidence.Order
}

// sharingVisits bounds the part of a log that is searched for time-sharing.
const sharingVisits = 100_000

// oneAtATime reports whether each visit in service is known to hold a server of its own.
func (p *prepared) oneAtATime() bool {
	return p.timed() && !p.waitsDeduced() && p.overlap.kind == noOverlap
}

// allowsDiscipline reports whether the pins leave room for an order of service.
func (p Pins) allowsDiscipline(d model.Discipline) bool {
	return p.Discipline == "" || p.Discipline == d
}

// separateSharing is for a log in which nobody waits, but service slows down in
// a crowd. It makes the time lost to sharing the wait.
func (p *preparation) separateSharing() {
	if !p.oneAtATime() || !p.pins.allowsDiscipline(model.ProcessorSharing) || !p.log.NobodyWaits() {
		return
	}
	recent := p.log.Tail(sharingVisits)
	servers := p.knownPool()
	if servers == 0 {
		servers = recent.States().Bend()
	}
	if servers == 0 {
		return
	}
	sharing := recent.TimeSharing(servers)
	if !sharing.Found && p.pins.Discipline == "" {
		return
	}
	p.use(p.log.SplitShared(servers))
	p.agents = evidence.Agents{}
	p.overlap.kind, p.overlap.sharing = sharingServers, sharing
	p.departureRates = p.states.DepartureRates()
	why := fmt.Sprintf("Departures stop speeding up once %s %s present.",
		counted(servers, p.nouns.Visit), nouns.Are(servers))
	p.deduced = &deducedServers{servers, why}
}

// separateGroups looks for visits that are served together, and counts the servers by groups.
func (p *preparation) separateGroups() {
	if !p.oneAtATime() {
		return
	}
	p.overlap.bulk = &evidence.Bulk{}
	if p.pins.absent(partBulk) {
		return
	}
	*p.overlap.bulk = p.log.Bulk()
	if !p.overlap.bulk.Found {
		return
	}
	p.overlap.kind = servedInGroups
	groups := evidence.NewLog(p.overlap.bulk.Leaders)
	busy := groups.Concurrency(groups.RosterGrid())
	if busy.Queues() {
		why := fmt.Sprintf("While a whole group was waiting, %s in service.", countedWere(busy.Level, "group"))
		p.deduced = &deducedServers{busy.Level, why}
		return
	}
	p.deduced = &deducedServers{busy.Peak, fmt.Sprintf("Up to %s in service at once.", countedWere(busy.Peak, "group"))}
}

// groupVisits finds the classes or sources, and the order in which they are served.
func (p *preparation) groupVisits() {
	g := &p.grouping
	finiteAllowed := !p.pins.absent(partSources) && !p.pins.absent(partPopulation) && p.pins.Arrivals.IsZero()
	if p.timed() && finiteAllowed && !p.closedTest() && !p.skills.grouped {
		g.sources = p.log.Sources()
	}
	g.bySource = g.sources.Finite && (g.sources.OwnClass || !p.log.Class.Present())
	switch {
	case g.bySource:
		g.classes = p.log.AllLabelled(p.log.Classes(g.sources.Labels))
	case !p.pins.absent(partClasses):
		g.classes = p.classesOf()
	}
	if p.log.Wait != nil && !p.waitsDeduced() && p.overlap.kind != sharingServers {
		g.order = p.log.Order(g.classes)
	}
}

// separateInterruptions takes the time lost to a class of higher priority out of the services.
func (p *preparation) separateInterruptions() {
	g := &p.grouping
	if !g.order.Ranked() || !p.oneAtATime() || !p.pins.allowsDiscipline(model.Preemptive) {
		return
	}
	favoured := g.favoured()
	found := p.log.Preemption(g.classes, favoured)
	if found.Servers == 0 || !found.Found && p.pins.Discipline == "" {
		return
	}
	p.use(p.log.WithoutInterruptions(g.classes, favoured, found.Servers))
	p.agents = evidence.Agents{}
	p.overlap.kind, p.overlap.preemption = interrupted, found
	g.classes = p.log.AllLabelled(g.classes)
	why := fmt.Sprintf("When a %s of the last class began after a wait, %s in service.",
		p.nouns.Visit, numberWere(found.Servers))
	p.deduced = &deducedServers{found.Servers, why}
}

// favoured lists the classes, the one that goes first at the front.
func (g grouping) favoured() []int { return g.order.ByFavour(len(g.classes.Names)) }
