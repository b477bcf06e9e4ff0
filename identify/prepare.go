package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/identify/internal/responses"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/trace"
)

// prepared is a log made ready for the parts, and what was learnt in making it so.
type prepared struct {
	// log has the rows of the user's, with the same roster.
	log   evidence.Log
	pins  Pins
	nouns nouns.Set
	// agents is empty where an id does not hold a visit from its start to its end.
	agents evidence.Agents
	// states is measured if the log is timed.
	states evidence.States

	waits waitSource
	// deduced is the number of servers that a step had to settle; nil if none did.
	deduced        *deducedServers
	departureRates []float64
	// explained is nil unless the responses alone were searched for a mechanism.
	explained *explained
	clients   responses.Clients
	// errors is nil for a log without any.
	errors *responses.Errors
	// outOfOrder is set when responses did not end as from an orderly queue.
	outOfOrder bool
	// replayedPatience is the mean with which the waits were deduced from the losses.
	replayedPatience float64
	// longestService is where lines left open were cut; +Inf if none was.
	longestService float64

	overlap  overlap
	skills   skills
	grouping grouping
	handover evidence.Handover
	timeout  evidence.Timeout
	// balkingUnlabelled is set when the log called those who left at once abandoned.
	balkingUnlabelled bool

	warnings []string
	setAside map[string]int
}

// deducedServers is a number of servers, and the sentences that say how it shows.
type deducedServers struct {
	count    int
	evidence string
}

// preparation is the stage that comes before the parts. It alone changes the
// trace, which is a copy; a step replaces a column, and never writes into one.
type preparation struct{ prepared }

// preparationSteps run in order.
func preparationSteps() []func(*preparation) {
	return []func(*preparation){
		(*preparation).dropEmptyColumns,
		(*preparation).labelErrors,
		(*preparation).countClients,
		(*preparation).splitResponses,
		(*preparation).cutLinesLeftOpen,
		(*preparation).replayLosses,
		(*preparation).measureOccupancy,
		(*preparation).separateSharing,
		(*preparation).separateGroups,
		(*preparation).groupVisits,
		(*preparation).separateInterruptions,
		(*preparation).separateSlots,
		(*preparation).cutLateEnds,
		(*preparation).findSkills,
		(*preparation).measureHandover,
		(*preparation).labelTimeouts,
		(*preparation).labelBalking,
	}
}

func prepare(tr *trace.Trace, pins Pins) prepared {
	p := &preparation{prepared{
		log:            evidence.Log{Trace: new(*tr)},
		pins:           pins,
		nouns:          nouns.Of(tr.Kind),
		longestService: math.Inf(1),
	}}
	for _, step := range preparationSteps() {
		step(p)
	}
	return p.prepared
}

// use goes on with a changed trace, whose scales it measures.
func (p *preparation) use(tr *trace.Trace) { p.log = evidence.NewLog(tr) }

func (p *preparation) warn(format string, args ...any) {
	p.warnings = append(p.warnings, fmt.Sprintf(format, args...))
}

// countAside notes that some estimate leaves out so many visits.
func (p *preparation) countAside(reason string, count int) {
	if p.setAside == nil {
		p.setAside = make(map[string]int)
	}
	p.setAside[reason] += count
}

func (p *preparation) dropEmptyColumns() {
	tr := p.log.Trace
	for _, column := range []*[]float64{&tr.Wait, &tr.Service, &tr.Response} {
		if !slices.ContainsFunc(*column, func(v float64) bool { return !math.IsNaN(v) }) {
			*column = nil
		}
	}
	p.use(tr)
}

func (p *preparation) cutLinesLeftOpen() {
	tr := p.log.Trace
	limit, count := evidence.LeftOpen(tr)
	if p.pins.LongestService > 0 {
		limit = p.pins.LongestService
		count = evidence.CountAbove(tr.Service, limit)
	}
	if count == 0 {
		return
	}
	p.longestService = limit
	tr.Service = slices.Clone(tr.Service)
	for row, service := range tr.Service {
		if service > limit {
			tr.Service[row] = limit
		}
	}
	p.use(tr)
	p.countAside("line left open", count)
	p.warn("%s lasted over %s and %s set aside from the service times as left open. If that is real work, pin a higher longest_service.",
		counted(count, "service"), units.Duration(limit), nouns.Were(count))
}

func (p *preparation) measureOccupancy() {
	if p.log.MeanService > 0 {
		p.agents = p.log.Agents(p.log.RosterGrid())
	}
	if p.timed() {
		p.states = p.log.States()
	}
}

// timed reports whether the log tells how many were waiting and in service at each instant.
func (p *prepared) timed() bool {
	return p.log.Wait != nil && p.log.MeanService > 0 && !p.log.Coarse(p.log.MeanService)
}

// knownPool is the whole number of servers that the user gave, else 0.
func (p *prepared) knownPool() int {
	servers := p.pins.Servers
	if servers == 0 && len(p.log.Roster) > 0 {
		if low, high := rosterRange(p.log.Roster); low == high {
			servers = low
		}
	}
	if p.pins.Availability > 0 {
		servers *= p.pins.Availability
	}
	return int(math.Round(servers))
}

// scoredTrace is the log that a model's KPIs are compared with. It has the roster
// that was found, if any. Interruptions count as waiting there, though patience
// runs only until service first begins.
func (p *prepared) scoredTrace(roster trace.Roster) *trace.Trace {
	tr := new(*p.log.Trace)
	if roster != nil {
		tr.Roster = roster
	}
	if p.overlap.kind != interrupted || tr.Response == nil {
		return tr
	}
	tr.Wait = slices.Clone(tr.Response)
	for row, service := range tr.Service {
		lost := tr.Response[row] - service
		if !math.IsNaN(lost) {
			tr.Wait[row] = max(0, lost)
		}
	}
	tr.Response = nil
	return tr
}
