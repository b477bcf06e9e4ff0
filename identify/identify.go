package identify

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Options are the settings of Identify.
type Options struct {
	// Pins must be valid: see Pins.Validate.
	Pins Pins
	Seed uint64
}

// identifier is one run of Identify. The parts read what was prepared, and fill in the Structure.
type identifier struct {
	Structure
	prepared
	assumptions gof.Assessment
	seed        uint64
	// measuredServices is nil until a part asks for them.
	measuredServices *evidence.Services
}

// Identify finds the parts of the system behind one pool's log, with the
// evidence for each. It includes a part only on evidence, or when it is pinned.
// assumptions is gof.Check's result for the same trace, which is not changed.
func Identify(tr *trace.Trace, assumptions gof.Assessment, o Options) Structure {
	if tr.Intervals != nil {
		return identifyTotals(tr, assumptions, o)
	}
	if tr.Len() < 2 || tr.Arrival[0] == tr.Arrival[tr.Len()-1] {
		return Structure{
			Model:   model.Model{Format: model.Format},
			Missing: "The log needs arrivals at two or more different times, and a few hundred visits for a useful model.",
			Trace:   new(*tr),
			basis:   basis{pins: o.Pins},
		}
	}
	id := newIdentifier(tr, assumptions, o)
	for _, p := range allParts() {
		id.examine(p)
	}
	return id.finish()
}

func newIdentifier(tr *trace.Trace, assumptions gof.Assessment, o Options) *identifier {
	p := prepare(tr, o.Pins)
	return &identifier{
		prepared:    p,
		assumptions: assumptions,
		seed:        o.Seed,
		Structure: Structure{
			Model:          model.Model{Format: model.Format},
			WaitsInferred:  p.waitsDeduced(),
			DepartureRates: p.departureRates,
			SetAside:       p.setAside,
			Warnings:       p.warnings,
			basis:          basis{pins: o.Pins, seed: o.Seed, choices: p.choices()},
		},
	}
}

// examine settles one part: by a pin, for want of a column, or on the evidence.
func (id *identifier) examine(p part) {
	if p.applies != nil && !p.applies(id) {
		return
	}
	if id.pins.absent(p.key) {
		id.record(p.key, Pinned, "Left out, as the settings ask.")
		return
	}
	if p.pin.settles != nil && p.pin.set(id.pins, &id.Model) {
		id.record(p.key, Pinned, givenInSettings, p.pin.settles(id.pins)...)
		return
	}
	for _, n := range p.needs {
		if !n.met(id) {
			id.record(p.key, Unknown, n.lacking(id.nouns))
			return
		}
	}
	if p.find != nil {
		p.find(id)
	}
}

func (id *identifier) finish() Structure {
	id.addResponseRivals()
	id.Trace = id.scoredTrace(id.Roster)
	sortFindings(id.Findings)
	if id.Missing != "" {
		return id.Structure
	}
	if err := id.Model.Validate(); err != nil {
		id.Missing = fmt.Sprintf("The parts found do not fit together (%v). Pin one of them, or pin it as absent.", err)
	}
	return id.Structure
}

// sortFindings puts them in the order in which a reader meets the parts.
func sortFindings(findings []Finding) {
	places := map[string]int{}
	for _, p := range allParts() {
		places[p.key] = p.place
	}
	place := func(f Finding) int { return cmp.Or(places[f.Part], lastPlace) }
	slices.SortStableFunc(findings, func(a, b Finding) int { return cmp.Compare(place(a), place(b)) })
}

// record notes the finding on a part, in place of any earlier one.
func (id *identifier) record(part string, status Status, evidence string, estimates ...Estimate) {
	id.Findings = slices.DeleteFunc(id.Findings, func(f Finding) bool { return f.Part == part })
	finding := Finding{Part: part, Status: string(status), Evidence: evidence, Estimates: estimates}
	id.Findings = append(id.Findings, finding)
}

func (id *identifier) warn(format string, args ...any) {
	id.Warnings = append(id.Warnings, fmt.Sprintf(format, args...))
}
