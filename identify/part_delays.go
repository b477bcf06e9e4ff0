package identify

import (
	"errors"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify/internal/delays"
	"github.com/queuefit/queuefit/internal/nouns"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// partDelays is no key of the model file. It is the search that fits the kinds
// of delay together, each of which is a part with a finding of its own.
const partDelays = "delays"

func delaysPart() part {
	return part{
		key:      partDelays,
		place:    45,
		optional: true,
		applies:  (*identifier).showsAgents,
		find:     (*identifier).findDelays,
		carry:    func(*model.Model, model.Model) {},
		refit:    refitDelays,
	}
}

// servedByPeople reports whether the servers may be agents at all.
func (p *prepared) servedByPeople() bool {
	return p.log.Kind != trace.Requests && p.log.Kind != trace.Jobs
}

// hasAgents reports whether the model so far leaves room for the ways of agents too.
func (id *identifier) hasAgents() bool { return id.showsAgents() && id.Model.AdmitsAgentKeys() }

// showsAgents reports whether the log can show the ways of agents.
func (id *identifier) showsAgents() bool {
	logged := id.oneAtATime() || id.overlap.kind == severalInHand
	return logged && id.servedByPeople() && id.Missing == "" && id.Roster != nil
}

// delayKind ties a parameter of the search to its part.
type delayKind struct {
	parameter delays.Parameter
	key       string
	// name is in a planner's words, and settledBy what would show the part directly.
	name, settledBy string
	// clear takes the part out of a model.
	clear func(*model.Model)
	// describe records the finding on a part that the search kept.
	describe func(*identifier, delays.Result)
	// absent is the evidence when the search did not keep it; none is recorded if it is nil.
	absent func(*identifier, delays.Signs) (Status, string)
}

func delayKinds() []delayKind {
	return []delayKind{
		pickUpKind(), greetingKind(), handoverKind(), wrapUpKind(),
		breaksKind(), pausesKind(), otherWorkKind(), absenceKind(),
	}
}

func kindOf(parameter delays.Parameter) delayKind {
	kinds := delayKinds()
	return kinds[slices.IndexFunc(kinds, func(k delayKind) bool { return k.parameter == parameter })]
}

// openKinds are those that neither a pin nor a column has settled.
func (id *identifier) openKinds() []delayKind {
	return slices.DeleteFunc(delayKinds(), func(k delayKind) bool {
		return id.Status(k.key) == Pinned || k.key == partPickUp && id.Status(partPickUp) == Found
	})
}

// withoutKinds is m without the parts that the search estimates.
func withoutKinds(m model.Model, sought []delays.Parameter) model.Model {
	for _, parameter := range sought {
		kindOf(parameter).clear(&m)
	}
	return m
}

// leastServing is the share of the places on duty, serving or handing over during
// long queues, below which something else holds the servers.
const leastServing = 0.95

func (id *identifier) findDelays() {
	kinds := id.openKinds()
	o := delays.Options{Named: id.agents.Single, RosterMayMiss: id.Model.Staffing != nil, Seed: id.seed}
	o.Mix = id.basis.mix
	for _, k := range kinds {
		o.Parts = append(o.Parts, k.parameter)
	}
	base := withoutKinds(id.Model, o.Parts)
	search, err := delays.NewSearch(id.log, id.Roster, base, o)
	if err != nil {
		id.leaveDelaysUnknown(err)
		return
	}
	if !id.callsForSearch(search.Signs) {
		id.recordAbsentKinds(kinds, search.Signs)
		return
	}
	result, err := search.Explain()
	if err != nil {
		id.leaveDelaysUnknown(err)
		return
	}
	if result.Rough {
		id.keepPlainDelays(result, base, search.Signs)
		return
	}
	id.Model, id.basis.delays = result.In(base), &result
	var found []string
	for _, k := range kinds {
		id.Findings = slices.DeleteFunc(id.Findings, func(f Finding) bool { return f.Part == k.key })
		if result.Has(k.parameter) {
			k.describe(id, result)
			found = append(found, k.name)
		}
	}
	id.recordAbsentKinds(kinds, search.Signs)
	if found != nil {
		id.recordDelays(found)
	}
	for _, rival := range result.Rivals {
		with, without := kindOf(rival.With), kindOf(rival.Without)
		id.Rivals = append(id.Rivals, Rival{
			Name:      fmt.Sprintf("%s in place of %s", with.name, without.name),
			Model:     rival.In(base),
			SettledBy: fmt.Sprintf("%s would settle it; so would %s.", capitalised(without.settledBy), with.settledBy),
		})
	}
}

// callsForSearch reports whether the log shows more delay than the model so far has.
func (id *identifier) callsForSearch(s delays.Signs) bool {
	handingOver := 1 + id.Model.Handover/id.log.MeanService
	return s.HasFloor() || s.HasUnevenGap() || s.Serving*handingOver < leastServing ||
		id.Status(partAvailability) == Found
}

func (id *identifier) leaveDelaysUnknown(err error) {
	why := fmt.Sprintf("Ringing, wrap-up, breaks and other work could not be told apart: %v.", err)
	if errors.Is(err, delays.ErrTooFew) {
		why = fmt.Sprintf("It takes at least %s to tell ringing, wrap-up, breaks and other work apart.",
			counted(delays.FewestVisits, id.nouns.Visit))
	}
	id.record(partDelays, Unknown, why)
	id.warnOfFloor()
}

// recordAbsentKinds gives a finding to each kind that has none.
func (id *identifier) recordAbsentKinds(kinds []delayKind, s delays.Signs) {
	for _, k := range kinds {
		recorded := slices.ContainsFunc(id.Findings, func(f Finding) bool { return f.Part == k.key })
		if !recorded && k.absent != nil {
			status, why := k.absent(id, s)
			id.record(k.key, status, why)
		}
	}
}

// absentUnlessQuiet is the evidence against a part that shows only in a queue.
func absentUnlessQuiet(sentence string) func(*identifier, delays.Signs) (Status, string) {
	return func(id *identifier, s delays.Signs) (Status, string) {
		if !s.HasQueues() {
			return Unknown, fmt.Sprintf("There was too seldom a queue to see whether %ss are held by anything else.", id.nouns.Server)
		}
		return Absent, fmt.Sprintf(sentence, id.nouns.Server)
	}
}

func (id *identifier) recordDelays(found []string) {
	id.record(partDelays, Found, fmt.Sprintf("Busy %ss alone do not explain the waits. Simulating the log's own intervals shows %s, fitted together so that no delay counts twice.",
		id.nouns.Server, nouns.Listed(found)))
}

// plainWrapUp is the wrap-up, in mean services, that shows even where no account
// fits the log. A shorter one acts as the hand-over does.
const plainWrapUp = 0.1

// keepPlainDelays is for a log that no account fits. It keeps the delays that show
// directly, and leaves the rest to availability, which calibration then tunes.
func (id *identifier) keepPlainDelays(result delays.Result, base model.Model, signs delays.Signs) {
	id.record(partDelays, Unknown, fmt.Sprintf("%ss are often not free when they seem to be, but no mix of wrap-up, breaks and other work matches the waits closely, so that time counts as lost capacity. A log of when each was ready would tell them apart.",
		capitalised(id.nouns.Server)))
	nearest, held := result.In(base), 0.0
	keep := func(k delayKind, to *dist.Spec, law dist.Spec) {
		if to.IsZero() && !law.IsZero() {
			*to = law
			k.describe(id, result)
		}
	}
	keep(pickUpKind(), &id.Model.PickUp, nearest.PickUp)
	keep(greetingKind(), &id.Model.Greeting, nearest.Greeting)
	if !nearest.WrapUp.IsZero() && nearest.WrapUp.Mean() > plainWrapUp*id.log.MeanService {
		keep(wrapUpKind(), &id.Model.WrapUp, nearest.WrapUp)
	}
	id.recordAbsentKinds([]delayKind{pickUpKind()}, signs)
	for _, law := range []dist.Spec{id.Model.PickUp, id.Model.WrapUp} {
		if !law.IsZero() {
			held += law.Mean()
		}
	}
	if held == 0 && id.oneAtATime() {
		return
	}
	if id.Status(partHandover) == Found {
		id.Model.Handover = 0
		id.record(partHandover, Absent, "The gap between one service and the next is counted as pick-up and wrap-up.")
	}
	if id.Status(partAvailability) != Pinned {
		share := min(1, signs.Serving*(1+held/id.log.MeanService))
		id.Model.Availability, id.basis.servingStretch = units.Round(share), 1+held/id.log.MeanService
		id.record(partAvailability, Found, fmt.Sprintf("During long queues %s of the %ss on duty were serving, picking up or wrapping up.",
			units.Percent(share), id.nouns.Server), pointEstimate("availability", unitShare, share))
	}
}

func refitDelays(r *refitting) {
	base := withoutKinds(r.Model, r.delays.Parts())
	r.Model = r.delays.Refit(r.log, r.log.Roster, base).In(base)
}

// estimateOf is a parameter of the search with its interval.
func estimateOf(name, unit string, result delays.Result, parameter delays.Parameter) Estimate {
	if result.Rough {
		return pointEstimate(name, unit, result.Interval(parameter).Value)
	}
	return intervalEstimate(name, unit, result.Interval(parameter))
}

// durationPin is a pin of a distribution that settles its part.
func durationPin(name string, given func(Pins) dist.Spec, set func(*model.Model, dist.Spec)) pin {
	return pin{
		set: func(p Pins, m *model.Model) bool {
			if given(p).IsZero() {
				return false
			}
			set(m, given(p))
			return true
		},
		settles: func(p Pins) []Estimate { return []Estimate{pointEstimate(name, unitSeconds, given(p).Mean())} },
	}
}

// warnOfFloor is for a log whose delays were not searched.
func (id *identifier) warnOfFloor() {
	// fewestAlone is the number of visits to an empty system from which their waits are judged.
	const fewestAlone = 10
	a := id.log.Availability(id.Roster)
	explained := !id.Model.PickUp.IsZero() || !id.Model.Greeting.IsZero()
	if a.Alone >= fewestAlone && 2*a.Delayed > a.Alone && !explained {
		id.warn("%s of the %s that found nobody else present still had to wait. Something other than busy %ss delays them, such as menus, ringing or other work, so do not rely on the staffing answer.",
			units.Percent(float64(a.Delayed)/float64(a.Alone)), counted(a.Alone, id.nouns.Visit), id.nouns.Server)
	}
}
