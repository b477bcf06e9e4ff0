package identify

import (
	"fmt"
	"sort"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const (
	partSlots = "slots"
	slotsName = "most in hand"
)

const (
	// mostInHand is beyond what a person can hold. An id with more is a machine or a team.
	mostInHand = 12
	// shortestChat is the least mean service, in seconds, of a conversation.
	shortestChat = 20
	// leastShared is the share of services that must begin beside another. A slip
	// of the clock or a transfer accounts for fewer.
	leastShared = 0.15
)

func slotsPart() part {
	return part{
		key:      partSlots,
		place:    35,
		optional: true,
		pin: pin{set: func(p Pins, m *model.Model) bool {
			m.Slots = p.Slots
			return p.Slots != nil
		}},
		applies: func(id *identifier) bool { return id.overlap.kind == severalInHand || id.pins.Slots != nil },
		find:    (*identifier).findSlots,
		carry:   carrySlots,
		refit:   refitSlots,
		phrases: named("several in hand at once", func(m model.Model) bool { return m.Slots != nil }),
	}
}

// separateSlots looks for servers who hold several visits at once, so that they
// are counted as heads.
func (p *preparation) separateSlots() {
	if !p.oneAtATime() || p.pins.absent(partSlots) {
		return
	}
	pinned := p.pins.Slots != nil && p.pins.Slots.Limit > 1
	if !pinned && (p.agents.Single || !p.servedByPeople() || p.log.MeanService < shortestChat) {
		return
	}
	if !pinned && p.log.Server.Present() && p.log.Overruns().Late() {
		return
	}
	slots := slotsIn(p.log, p.pins.Servers)
	// Without ids a roster that is too small looks the same, but slows nobody down.
	shown := p.log.Server.Present() || slots.Speeds != nil || p.log.Channel.Present()
	if pinned || shown && slots.Limit > 1 && slots.Shared >= leastShared {
		p.overlap.kind, p.overlap.slots = severalInHand, slots
		p.agents.Single = p.agents.Count > 0
	}
}

// slotsIn goes by the ids, else by a pinned number of servers or the roster.
func slotsIn(log evidence.Log, servers float64) evidence.Slots {
	roster := log.Roster
	switch {
	case log.Server.Present():
		return log.SlotsByServer(mostInHand)
	case servers > 0:
		return log.SlotsByRoster(func(float64) float64 { return servers }, mostInHand)
	case len(roster) == 0:
		return evidence.Slots{}
	}
	return log.SlotsByRoster(func(at float64) float64 {
		now := log.Time(at)
		shift := sort.Search(len(roster)-1, func(i int) bool { return roster[i].End.After(now) })
		return roster[shift].Servers
	}, mostInHand)
}

func (id *identifier) findSlots() {
	found, visit := id.overlap.slots, id.nouns.Visit
	id.Model.Slots = &model.Slots{Limit: found.Limit, Speeds: roundedAll(found.Speeds)}
	status := Found
	why := fmt.Sprintf("Each %s holds up to %s at once; %s began beside another.",
		id.nouns.Server, counted(found.Limit, visit), units.Percent(found.Shared))
	pin := id.pins.Slots
	if pin != nil {
		status, why, id.Model.Slots.Limit = Pinned, givenInSettings, pin.Limit
		if pin.Speeds != nil {
			id.Model.Slots.Speeds = pin.Speeds
		}
	}
	slots := id.Model.Slots
	estimates := []Estimate{pointEstimate(slotsName, unitNumber, float64(slots.Limit))}
	if slots.Speeds == nil {
		id.record(partSlots, status, why+" They do not clearly slow one another.", estimates...)
		return
	}
	if id.pins.Service.IsZero() && found.Stretch > 0 {
		id.basis.stretch = found.Stretch * slots.Speed(1)
		id.Model = id.Model.WithMeanService(id.Model.MeanService() / id.basis.stretch)
	}
	alone := id.Model.MeanService() / slots.Speed(1)
	full := id.Model.MeanService() / slots.Speed(slots.Limit)
	why += fmt.Sprintf(" A %s takes %s when it is the only one, and %s with %d in hand.",
		visit, units.Duration(alone), units.Duration(full), slots.Limit)
	id.record(partSlots, status, why, append(estimates,
		pointEstimate("mean service alone", unitSeconds, alone),
		pointEstimate("mean service with all in hand", unitSeconds, full))...)
}

func roundedAll(values []float64) []float64 {
	var rounded []float64
	for _, value := range values {
		rounded = append(rounded, units.Round(value))
	}
	return rounded
}

func carrySlots(to *model.Model, from model.Model) { to.Slots = from.Slots }

// refitSlots keeps the limit, which is a setting of the system.
func refitSlots(r *refitting) {
	if r.stretch == 0 {
		return
	}
	stretch := r.stretch
	found := slotsIn(r.log, 0)
	if len(found.Speeds) == r.Model.Slots.Limit {
		r.Model.Slots = &model.Slots{Limit: found.Limit, Speeds: found.Speeds}
		stretch = found.Stretch
	}
	r.Model = r.Model.WithMeanService(r.log.MeanService / stretch)
}
