package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Options are the settings of Identify.
type Options struct {
	// Pins must be valid: see Pins.Validate.
	Pins Pins
	Seed uint64
}

// The parts, by their keys in the model file.
const (
	partArrivals     = "arrivals"
	partService      = "service"
	partServers      = "servers"
	partStaffing     = "staffing"
	partAvailability = "availability"
	partHandover     = "handover"
	partPauses       = "pauses"
	partPatience     = "patience"
	partTimeout      = "timeout"
	partBalking      = "balking"
	partCapacity     = "capacity"
	partRetrial      = "retrial"
	partPopulation   = "population"
)

// findingOrder is the order in which a reader meets the parts. Others follow.
var findingOrder = []string{partArrivals, partService, partServers, partStaffing, partAvailability, partHandover, partPauses,
	partPatience, partPatienceByQueue, partTimeout, partBalking, partCapacity, partRetrial, partPopulation}

// Status is what became of the search for a part.
type Status string

// The values of Finding.Status.
const (
	Found  Status = "found"
	Absent Status = "absent"
	Pinned Status = "pinned"
	// Unknown is the status of a part of which the log cannot tell.
	Unknown Status = "unknown"
)

// basis is what refit must know of how a Structure was found.
type basis struct {
	pins Pins
	// longestService is where lines left open were cut; +Inf if none was.
	longestService float64
	folding        evidence.Folding
	// unloggedFull is the share of time for which arrivals left no row.
	unloggedFull float64
	// classes are those behind the model's.
	classes evidence.Classes
	// reshapedService is set when the model's service is not that of the logged times.
	reshapedService bool
}

// identifier is one run of Identify. Its steps fill in the Structure.
type identifier struct {
	Structure
	log         evidence.Log
	assumptions gof.Assessment
	pins        Pins
	seed        uint64
	nouns       nouns

	agents  evidence.Agents
	states  evidence.States
	redials evidence.Redials
	kinds   kinds
	// deduced is the number of servers that a log without waits gave, and how.
	deduced Finding
}

// Identify finds the parts of the system behind one pool's log, with the
// evidence for each. It includes a part only on evidence, or when it is pinned.
// assumptions is gof.Check's result for the same trace, which is not changed.
func Identify(tr *trace.Trace, assumptions gof.Assessment, o Options) Structure {
	own := *tr
	id := &identifier{assumptions: assumptions, pins: o.Pins, seed: o.Seed, nouns: nounsOf(tr.Kind)}
	id.Model = model.Model{Format: model.Format}
	id.basis = basis{pins: o.Pins, longestService: math.Inf(1)}
	id.Trace = &own
	if tr.Len() < 2 || tr.Arrival[0] == tr.Arrival[tr.Len()-1] {
		id.Missing = "The log needs arrivals at two or more different times, and a few hundred visits for a useful model."
		return id.Structure
	}
	for _, step := range identifySteps {
		step(id)
	}
	id.finish()
	return id.Structure
}

// identifySteps run in order; each may use what the earlier ones found.
var identifySteps = []func(*identifier){
	(*identifier).prepare,
	(*identifier).findTimeSharing,
	(*identifier).findBulk,
	(*identifier).findPreemption,
	(*identifier).findService,
	(*identifier).findHandover,
	(*identifier).findServers,
	(*identifier).findAvailability,
	(*identifier).pinPauses,
	(*identifier).findTimeout,
	(*identifier).findBalking,
	(*identifier).findPatience,
	(*identifier).findPopulation,
	(*identifier).findUnevenPopulation,
	(*identifier).findCapacity,
	(*identifier).findRetrial,
	(*identifier).findArrivals,
	(*identifier).findStaffing,
	(*identifier).findBatches,
	(*identifier).findDiscipline,
	(*identifier).findClasses,
	(*identifier).findDiscouragement,
	(*identifier).findSources,
	(*identifier).findFrames,
	(*identifier).findEnvironment,
	(*identifier).countInterruptions,
}

// prepare drops empty columns, deduces missing ones and cuts lines left open.
func (id *identifier) prepare() {
	tr := id.Trace
	for _, column := range []*[]float64{&tr.Wait, &tr.Service, &tr.Response} {
		if !slices.ContainsFunc(*column, func(v float64) bool { return !math.IsNaN(v) }) {
			*column = nil
		}
	}
	if tr.Wait == nil && tr.Response != nil {
		id.splitResponses()
	}
	id.cutLinesLeftOpen()
	id.log = evidence.NewLog(id.Trace)
	if id.Trace.Wait == nil && id.log.MeanService > 0 {
		id.replayLosses()
	}
	if id.log.MeanService > 0 {
		id.agents = id.log.Agents(id.log.RosterGrid())
	}
	if id.timed() {
		id.states = id.log.States()
	}
}

// timed reports whether the log tells how many were waiting and in service at each instant.
func (id *identifier) timed() bool {
	return id.Trace.Wait != nil && id.log.MeanService > 0 && !id.log.Coarse(id.log.MeanService)
}

func (id *identifier) cutLinesLeftOpen() {
	limit, count := evidence.LeftOpen(id.Trace)
	if id.pins.LongestService > 0 {
		limit, count = id.pins.LongestService, evidence.CountAbove(id.Trace.Service, id.pins.LongestService)
	}
	if count == 0 {
		return
	}
	id.basis.longestService = limit
	id.Trace.Service = slices.Clone(id.Trace.Service)
	for row, service := range id.Trace.Service {
		if service > limit {
			id.Trace.Service[row] = limit
		}
	}
	id.setAside("line left open", count)
	id.warn("%s lasted over %s and %s set aside from the service times as left open. If that is real work, pin a higher longest_service.",
		counted(count, "service"), units.Duration(limit), wasOrWere(count))
}

// relabel changes the outcome of the rows that match, in a copy of the column.
func (id *identifier) relabel(from, to trace.Outcome, matches func(wait float64) bool) {
	id.Trace.Outcome = slices.Clone(id.Trace.Outcome)
	for row, outcome := range id.Trace.Outcome {
		if outcome == from && matches(id.Trace.Wait[row]) {
			id.Trace.Outcome[row] = to
		}
	}
}

func (id *identifier) finish() {
	rank := func(f Finding) int {
		if k := slices.Index(findingOrder, f.Part); k >= 0 {
			return k
		}
		return len(findingOrder)
	}
	slices.SortStableFunc(id.Findings, func(a, b Finding) int { return cmp.Compare(rank(a), rank(b)) })
	if id.Missing != "" {
		return
	}
	if err := id.Model.Validate(); err != nil {
		id.Missing = fmt.Sprintf("The parts found do not fit together (%v). Pin one of them, or pin it as absent.", err)
	}
}

// record notes the finding on a part, in place of any earlier one.
func (id *identifier) record(part string, status Status, evidence string, estimates ...Estimate) {
	id.Findings = slices.DeleteFunc(id.Findings, func(f Finding) bool { return f.Part == part })
	id.Findings = append(id.Findings, Finding{Part: part, Status: string(status), Evidence: evidence, Estimates: estimates})
}

// pinned records a part that the user ruled out, or gave as the estimate, and
// reports whether either is so. An estimate of zero was not given.
func (id *identifier) pinned(part string, given Estimate) bool {
	switch {
	case id.pins.absent(part):
		id.record(part, Pinned, "Left out, as the settings ask.")
	case given.Value != 0:
		id.record(part, Pinned, "Given in the settings.", given)
	default:
		return false
	}
	return true
}

func (id *identifier) warn(format string, args ...any) {
	id.Warnings = append(id.Warnings, fmt.Sprintf(format, args...))
}

func (id *identifier) setAside(reason string, count int) {
	if id.SetAside == nil {
		id.SetAside = make(map[string]int)
	}
	id.SetAside[reason] += count
}
