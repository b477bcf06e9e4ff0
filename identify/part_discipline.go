package identify

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partDiscipline = "discipline"

func disciplinePart() part {
	return part{
		key: partDiscipline,
		pin: pin{set: func(p Pins, m *model.Model) bool {
			if !byClass(p.Discipline) { // those need the log's classes
				m.Discipline = p.Discipline
			}
			return p.Discipline != ""
		}},
		find:    (*identifier).findDiscipline,
		carry:   func(to *model.Model, from model.Model) { to.Discipline = from.Discipline },
		refit:   keptFromWholeLog,
		phrases: named("the order of service", func(m model.Model) bool { return m.Discipline != "" && m.Discipline != model.FCFS }),
	}
}

// byClass reports whether a discipline serves the classes or sources in their order.
func byClass(d model.Discipline) bool { return d == model.Priority || d == model.Preemptive }

func (id *identifier) findDiscipline() {
	g, visit := &id.grouping, id.nouns.Visit
	logged := id.log.Wait != nil && !id.waitsDeduced()
	if logged && id.log.Handover > 0 {
		g.order = id.log.Order(g.classes) // the choices were made that much earlier
	}
	if g.order.Since != nil && id.pins.Discipline == "" {
		id.warnOfChangedOrder(*g.order.Since)
	}
	switch {
	case id.pins.Discipline != "":
		id.pinDiscipline()
	case id.overlap.kind == sharingServers:
		id.Model.Discipline = model.ProcessorSharing
		id.record(partDiscipline, Found, fmt.Sprintf("No %s waits to begin, but each takes longer the more are present (correlation %s): they share the %ss. Time lost to sharing counts as waiting.",
			visit, units.Number(id.overlap.sharing.Slowing), id.nouns.Server))
	case id.overlap.kind == interrupted:
		id.Model.Discipline = model.Preemptive
		p := id.overlap.preemption
		id.record(partDiscipline, Found, fmt.Sprintf("The order of priority is %s, and service is interrupted for it: %s of %s of the first class that found a queue began at once. Time lost to interruptions counts as waiting.",
			g.ranked(), units.Count(p.CutIn), counted(p.Chances, visit)))
	case id.outOfOrder:
		id.Model.Discipline = model.ProcessorSharing
		id.confirmTimeSharing()
	case !logged:
		id.record(partDiscipline, Unknown, "Without logged waits the order of service does not show. It is taken to be first come, first served.")
	case !g.order.Testable():
		id.record(partDiscipline, Unknown, fmt.Sprintf("Two %ss too seldom waited at once to show the order of service. It is taken to be first come, first served.", visit))
	case g.order.Ranked():
		id.recordRanking()
	default:
		id.recordOrder(g.order)
	}
}

func (id *identifier) warnOfChangedOrder(at float64) {
	when := id.log.Time(at).Format(time.DateOnly + " 15:04")
	if id.log.Undated {
		when = units.Duration(at)
	}
	id.warn("The order in which the classes are served changed at about %s. The model has the later order.", when)
}

// recordOrder is for a queue in which no class is favoured.
func (id *identifier) recordOrder(o evidence.Order) {
	choices := func(share float64, waited string) string {
		return fmt.Sprintf("In %s of %s, the %s that had waited %s went next",
			units.Percent(share), counted(o.Choices, "choice"), id.nouns.Visit, waited)
	}
	oldest, oldestTaken := choices(o.First, "longest"), pointEstimate("oldest taken", unitShare, o.First)
	switch {
	case o.Discipline == model.LCFS:
		id.Model.Discipline = model.LCFS
		why := choices(o.Last, "least") + ": last come, first served."
		id.record(partDiscipline, Found, why, pointEstimate("newest taken", unitShare, o.Last))
	case o.Discipline == model.Random:
		id.Model.Discipline = model.Random
		why := fmt.Sprintf("%s, against %s by chance: the order is random.", oldest, units.Percent(o.Chance))
		id.record(partDiscipline, Found, why, oldestTaken)
	case o.Unexplained:
		id.record(partDiscipline, Unknown, oldest+". The log does not show why the rest were passed over, so the model keeps first come, first served.", oldestTaken)
		id.warn("Many %ss are overtaken, as by a priority or by separate queues that the log does not name. Long waits may be more common than predicted; a class or queue column would help.", id.nouns.Visit)
	default:
		id.record(partDiscipline, Absent, oldest+": first come, first served.", oldestTaken)
	}
}

func (id *identifier) pinDiscipline() {
	given := id.pins.Discipline
	if byClass(given) && id.grouping.classes.Names == nil {
		id.record(partDiscipline, Unknown, fmt.Sprintf("The settings give %q, but the log has no two classes to rank.", given))
		id.warn("pin.discipline %q was not used: it needs a class column with two or more classes.", given)
		return
	}
	id.record(partDiscipline, Pinned, givenInSettings)
	if given != model.FCFS {
		id.Model.Discipline = given
	}
	if byClass(given) && !id.grouping.order.Ranked() {
		id.warn("The log does not show which class goes first, so they are ranked by size: %s. Reorder the classes in the model file if that is wrong.",
			id.grouping.ranked())
	}
}

// confirmTimeSharing is for responses that did not end as from an orderly queue.
func (id *identifier) confirmTimeSharing() {
	responses := id.log
	responses.Trace = new(*id.log.Trace)
	responses.Wait = nil
	visit, server := id.nouns.Visit, id.nouns.Server
	if responses.TimeSharing(max(1, int(id.Model.EffectiveServers()))).Found {
		id.record(partDiscipline, Found, fmt.Sprintf("A %s is slowed by those that come after it, and can end before those it found present: they share the %ss.", visit, server))
		return
	}
	id.record(partDiscipline, Unknown, fmt.Sprintf("%ss end out of order, but without waits the log does not show by what rule. They are taken to share the %ss, which gives the same mean response.",
		capitalised(visit), server))
}

func (id *identifier) recordRanking() {
	g, o := id.grouping, id.grouping.order
	fit := fmt.Sprintf("That explains %s of %s between classes; order of arrival explains %s.",
		units.Percent(o.Explained), counted(o.Duels, "choice"), units.Percent(o.InOrder))
	if o.Strict || g.bySource { // sources have no head starts
		id.Model.Discipline = model.Priority
		why := fmt.Sprintf("The order of priority is %s, without interrupting service. %s", g.ranked(), fit)
		id.record(partDiscipline, Found, why)
		return
	}
	favours, estimates := g.headStarts()
	why := fmt.Sprintf("First come, first served, but class %s. %s", strings.Join(favours, ", and "), fit)
	id.record(partDiscipline, Found, why, estimates...)
}

// headStarts compares each class with the next that has a smaller head start.
func (g grouping) headStarts() (favours []string, estimates []Estimate) {
	o, names, favoured := g.order, g.classes.Names, g.favoured()
	for i, k := range favoured {
		own := o.HeadStarts[k]
		below := slices.IndexFunc(favoured[i:], func(other int) bool { return o.HeadStarts[other].Value < own.Value })
		if below < 0 {
			break
		}
		next := favoured[i+below]
		base := o.HeadStarts[next].Value
		lead := evidence.Interval{Value: own.Value - base, Low: max(0, own.Low-base), High: own.High - base}
		if lead.Value >= o.Endless/2 {
			favours = append(favours, fmt.Sprintf("%q always goes before %q", names[k], names[next]))
			continue
		}
		favour := fmt.Sprintf("%q has a head start of %s over %q", names[k], units.Duration(lead.Value), names[next])
		name := fmt.Sprintf("head start of %s over %s", names[k], names[next])
		favours = append(favours, favour)
		estimates = append(estimates, intervalEstimate(name, unitSeconds, lead))
	}
	return favours, estimates
}

// ranked names the classes in the order in which they are served.
func (g grouping) ranked() string {
	var names []string
	for _, k := range g.favoured() {
		names = append(names, fmt.Sprintf("%q", g.classes.Names[k]))
	}
	return strings.Join(names, ", then ")
}
