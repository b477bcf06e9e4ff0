package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// More parts, by their keys in the model file.
const (
	partBatches     = "batch_sizes"
	partBulk        = "bulk"
	partClasses     = "classes"
	partDiscipline  = "discipline"
	partEnvironment = "environment"
	partFrame       = "frame"
	partSources     = "sources"
	partStations    = "stations"
)

// kinds is what is found, before the servers are counted, of who is served when.
type kinds struct {
	classes evidence.Classes
	sources evidence.Sources
	// bySource is set when classes are the members of a finite source.
	bySource bool
	order    evidence.Order
	// overlapping is set when more are in service than there are servers,
	// because they are served in groups, interrupted or sharing.
	overlapping bool
	// services has one row for each service given, when that is not one for each visit.
	services *trace.Trace
}

// oneAtATime reports whether each visit in service is known to hold a server of its own.
func (id *identifier) oneAtATime() bool {
	return id.timed() && !id.WaitsInferred && !id.kinds.overlapping
}

func (id *identifier) serversDeduced(servers int, why string) {
	id.deduced = Finding{Evidence: why, Estimates: []Estimate{pointEstimate(id.nouns.server+"s", unitNumber, float64(servers))}}
}

// findTimeSharing is for a log in which nobody waits, but service slows down in a crowd.
func (id *identifier) findTimeSharing() {
	pin := id.pins.Discipline
	if !id.oneAtATime() || pin != "" && pin != model.ProcessorSharing || !id.log.NobodyWaits() {
		return
	}
	recent := id.log.Tail(recheckedVisits)
	servers := id.knownPool()
	if servers == 0 {
		servers = recent.States().Bend()
	}
	if servers == 0 {
		return
	}
	sharing := recent.TimeSharing(servers)
	if !sharing.Found && pin == "" {
		return
	}
	id.Trace = id.log.SplitResponses(evidence.Saturation{Servers: servers, Found: true})
	id.log, id.agents = evidence.NewLog(id.Trace), evidence.Agents{}
	id.kinds.overlapping, id.Model.Discipline, id.DepartureRates = true, model.ProcessorSharing, id.states.DepartureRates()
	id.serversDeduced(servers, fmt.Sprintf("Departures stop speeding up once %s present.", counted(servers, id.nouns.visit)+isOrAre(servers)))
	id.record(partDiscipline, Found, fmt.Sprintf("No %s waits to begin, but each takes longer the more are present (correlation %s): they share the %ss. Time lost to sharing counts as waiting.",
		id.nouns.visit, units.Number(sharing.Slowing), id.nouns.server))
}

func (id *identifier) findBulk() {
	if !id.oneAtATime() || id.pinned(partBulk, Estimate{}) {
		return
	}
	visit := id.nouns.visit
	b := id.log.Bulk()
	if !b.Found {
		id.record(partBulk, Absent, fmt.Sprintf("%ss are served singly: no more begin and end together than chance explains.", capitalised(visit)))
		return
	}
	id.kinds.overlapping, id.kinds.services, id.Model.Bulk = true, b.Leaders, &model.Bulk{Size: b.Size}
	sizes := fmt.Sprintf("up to %d", b.Size)
	if b.Minimum > 1 {
		id.Model.Bulk.Minimum = b.Minimum
		sizes += fmt.Sprintf(", and service waits for at least %d", b.Minimum)
	}
	id.record(partBulk, Found, fmt.Sprintf("%s of the %ss served began and ended together with another. Groups have %s.", units.Percent(b.Together), visit, sizes),
		pointEstimate("largest group", unitNumber, float64(b.Size)), pointEstimate("smallest group", unitNumber, float64(b.Minimum)))
	groups := evidence.NewLog(b.Leaders)
	busy := groups.Concurrency(groups.RosterGrid())
	if busy.Queues() {
		id.serversDeduced(busy.Level, fmt.Sprintf("While a whole group was waiting, %s in service.", counted(busy.Level, "group")+" "+wasOrWere(busy.Level)))
	} else {
		id.serversDeduced(busy.Peak, fmt.Sprintf("Up to %s in service at once.", counted(busy.Peak, "group")+" "+wasOrWere(busy.Peak)))
	}
}

// findPreemption groups the visits, sees who goes first, and takes any
// interruptions out of the services.
func (id *identifier) findPreemption() {
	k := &id.kinds
	if id.timed() && !id.pins.absent(partSources) && !id.pins.absent(partPopulation) && id.pins.Arrivals.IsZero() {
		k.sources = id.log.Sources()
	}
	switch k.bySource = k.sources.Finite && (k.sources.OwnClass || !id.Trace.Class.Present()); {
	case k.bySource:
		k.classes = id.log.AllLabelled(id.log.Classes(k.sources.Labels))
	case !id.pins.absent(partClasses):
		k.classes = id.log.Classes(id.Trace.Class)
	}
	if id.Trace.Wait == nil || id.WaitsInferred || id.Model.Discipline == model.ProcessorSharing {
		return
	}
	k.order = id.log.Order(k.classes)
	pin := id.pins.Discipline
	if !k.order.Ranked() || !id.oneAtATime() || pin != "" && pin != model.Preemptive {
		return
	}
	favoured := k.order.ByFavour(len(k.classes.Names))
	p := id.log.Preemption(k.classes, favoured)
	if p.Servers == 0 || !p.Found && pin == "" {
		return
	}
	id.Trace = id.log.WithoutInterruptions(k.classes, favoured, p.Servers)
	id.log, id.agents = evidence.NewLog(id.Trace), evidence.Agents{}
	k.overlapping, k.classes, id.Model.Discipline = true, id.log.AllLabelled(k.classes), model.Preemptive
	id.serversDeduced(p.Servers, fmt.Sprintf("When a %s of the last class began after a wait, %s in service.", id.nouns.visit, units.Count(p.Servers)+" "+wasOrWere(p.Servers)))
	id.record(partDiscipline, Found, fmt.Sprintf("The order of priority is %s, and service is interrupted for it: %s of %s of the first class that found a queue began at once. Time lost to interruptions counts as waiting.",
		id.ranked(favoured), units.Count(p.CutIn), counted(p.Chances, id.nouns.visit)))
}

// countInterruptions adds them to the waits, as the KPIs do. Patience is
// estimated first, as it runs only until service first begins.
func (id *identifier) countInterruptions() {
	tr := id.Trace
	if id.Model.Discipline != model.Preemptive || !id.kinds.overlapping || tr.Response == nil {
		return
	}
	for row, service := range tr.Service {
		if lost := tr.Response[row] - service; !math.IsNaN(lost) {
			tr.Response[row] = max(0, lost)
		}
	}
	tr.Wait, tr.Response = tr.Response, nil
}
