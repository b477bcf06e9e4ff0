package identify

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

func (id *identifier) findDiscipline() {
	k, visit := &id.kinds, id.nouns.visit
	logged := id.Trace.Wait != nil && !id.WaitsInferred
	if logged && id.Model.Handover > 0 {
		k.order = id.log.Order(k.classes) // the choices were made that much earlier
	}
	o := k.order
	if o.Since != nil && id.pins.Discipline == "" {
		when := id.Trace.Time(*o.Since).Format(time.DateOnly + " 15:04")
		if id.Trace.Undated {
			when = units.Duration(*o.Since)
		}
		id.warn("The order in which the classes are served changed at about %s. The model has the later order.", when)
	}
	choices := func(share float64, end string) string {
		return fmt.Sprintf("In %s of %s, the %s that had waited %s went next", units.Percent(share), counted(o.Choices, "choice"), visit, end)
	}
	switch {
	case id.pins.Discipline != "":
		id.pinDiscipline()
	case id.Status(partDiscipline) == Found:
	case id.Model.Discipline == model.ProcessorSharing:
		id.confirmTimeSharing()
	case !logged:
		id.record(partDiscipline, Unknown, "Without logged waits the order of service does not show. It is taken to be first come, first served.")
	case !o.Testable():
		id.record(partDiscipline, Unknown, fmt.Sprintf("Two %ss too seldom waited at once to show the order of service. It is taken to be first come, first served.", visit))
	case o.Ranked():
		id.recordRanking()
	case o.Discipline == model.LCFS:
		id.Model.Discipline = model.LCFS
		id.record(partDiscipline, Found, choices(o.Last, "least")+": last come, first served.", pointEstimate("newest taken", unitShare, o.Last))
	case o.Discipline == model.Random:
		id.Model.Discipline = model.Random
		id.record(partDiscipline, Found, fmt.Sprintf("%s, against %s by chance: the order is random.", choices(o.First, "longest"), units.Percent(o.Chance)),
			pointEstimate("oldest taken", unitShare, o.First))
	case o.Unexplained:
		id.record(partDiscipline, Unknown, choices(o.First, "longest")+". The log does not show why the rest were passed over, so the model keeps first come, first served.",
			pointEstimate("oldest taken", unitShare, o.First))
		id.warn("Many %ss are overtaken, as by a priority or by separate queues that the log does not name. Long waits may be more common than predicted; a class or queue column would help.", visit)
	default:
		id.record(partDiscipline, Absent, choices(o.First, "longest")+": first come, first served.", pointEstimate("oldest taken", unitShare, o.First))
	}
}

func (id *identifier) pinDiscipline() {
	pin := id.pins.Discipline
	id.record(partDiscipline, Pinned, "Given in the settings.")
	id.Model.Discipline = pin
	if pin == model.FCFS {
		id.Model.Discipline = ""
	}
	switch {
	case pin != model.Priority && pin != model.Preemptive:
	case id.kinds.classes.Names == nil:
		id.Model.Discipline = ""
		id.record(partDiscipline, Unknown, fmt.Sprintf("The settings give %q, but the log has no two classes to rank.", pin))
		id.warn("pin.discipline %q was not used: it needs a class column with two or more classes.", pin)
	case !id.kinds.order.Ranked():
		id.warn("The log does not show which class goes first, so they are ranked by size: %s. Reorder the classes in the model file if that is wrong.",
			id.ranked(id.kinds.order.ByFavour(len(id.kinds.classes.Names))))
	}
}

// confirmTimeSharing is for responses that did not end as from an orderly queue.
func (id *identifier) confirmTimeSharing() {
	responses := id.log
	whole := *id.Trace
	whole.Wait, responses.Trace = nil, &whole
	if responses.TimeSharing(max(1, int(id.Model.EffectiveServers()))).Found {
		id.record(partDiscipline, Found, fmt.Sprintf("A %s is slowed by those that come after it, and can end before those it found present: they share the %ss.", id.nouns.visit, id.nouns.server))
		return
	}
	id.record(partDiscipline, Unknown, fmt.Sprintf("%ss end out of order, but without waits the log does not show by what rule. They are taken to share the %ss, which gives the same mean response.",
		capitalised(id.nouns.visit), id.nouns.server))
}

func (id *identifier) recordRanking() {
	o, names := id.kinds.order, id.kinds.classes.Names
	favoured := o.ByFavour(len(names))
	fit := fmt.Sprintf("That explains %s of %s between classes; order of arrival explains %s.", units.Percent(o.Explained), counted(o.Duels, "choice"), units.Percent(o.InOrder))
	if o.Strict || id.kinds.bySource { // sources have no head starts
		id.Model.Discipline = model.Priority
		id.record(partDiscipline, Found, fmt.Sprintf("The order of priority is %s, without interrupting service. %s", id.ranked(favoured), fit))
		return
	}
	var favours []string
	var estimates []Estimate
	for i, k := range favoured {
		h := o.HeadStarts[k]
		below := slices.IndexFunc(favoured[i:], func(other int) bool { return o.HeadStarts[other].Value < h.Value })
		if below < 0 {
			break
		}
		next := favoured[i+below]
		base := o.HeadStarts[next].Value
		if h.Value-base >= o.Endless/2 {
			favours = append(favours, fmt.Sprintf("%q always goes before %q", names[k], names[next]))
			continue
		}
		h.Value, h.Low, h.High = h.Value-base, max(0, h.Low-base), h.High-base
		favours = append(favours, fmt.Sprintf("%q has a head start of %s over %q", names[k], units.Duration(h.Value), names[next]))
		estimates = append(estimates, intervalEstimate(fmt.Sprintf("head start of %s over %s", names[k], names[next]), unitSeconds, h))
	}
	id.record(partDiscipline, Found, fmt.Sprintf("First come, first served, but class %s. %s", strings.Join(favours, ", and "), fit), estimates...)
}

// ranked names the classes in the given order.
func (id *identifier) ranked(order []int) string {
	names := make([]string, len(order))
	for i, k := range order {
		names[i] = fmt.Sprintf("%q", id.kinds.classes.Names[k])
	}
	return strings.Join(names, ", then ")
}
