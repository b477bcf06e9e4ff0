package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/identify/internal/strata"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// concludeUnfitted is for totals that give the work but not what came of it.
func (id *totalsIdentifier) concludeUnfitted(base strata.Trial) error {
	if !id.rostered {
		id.ServersAtLeast = true
		base.Staffing = math.Ceil(slices.Max(id.load(id.roughService()))) / id.servers[0]
	}
	id.conclude(strata.Fit{Base: base, Trial: base, Converged: true})
	id.warn("The totals say too little of waits, losses or response times to fit a model to, so this one is the textbook's. " +
		"Add the speed of answer, the abandoned or the service level.")
	return id.Model.Validate()
}

// conclude makes the structure's model of a fit, and records what it found.
func (id *totalsIdentifier) conclude(fit strata.Fit) {
	id.fit = fit
	factor := fit.Trial.Staffing
	if id.rostered {
		factor = 1
	}
	id.setRoster(factor)
	id.Model = id.modelOf(fit.Trial, id.Model)
	if !fit.Converged {
		id.warn("The fit to the totals did not settle, so its estimates are rough.")
	}
	id.recordServers()
	id.recordService()
	id.recordFitted()
	if m := id.Model; m.Population > 0 {
		id.record(partPopulation, Found, fmt.Sprintf("The totals are those of a load test with up to %d clients, who think for %s between %ss.",
			m.Population, units.Duration(1/m.Arrivals.Rate), id.nouns.Visit), pointEstimate("clients", unitNumber, float64(m.Population)))
	}
}

// fittedEstimate is a fitted parameter, times a factor, with its 95% interval.
func fittedEstimate(p strata.Parameter, factor float64, name, unit string) Estimate {
	const standardErrors = 1.96
	spread := math.Exp(standardErrors * p.LogError)
	in := evidence.Interval{Value: p.Value, Low: max(p.Least, p.Value/spread), High: min(p.Most, p.Value*spread)}
	return intervalEstimate(name, unit, evidence.Interval{Value: factor * in.Value, Low: factor * in.Low, High: factor * in.High})
}

func (id *totalsIdentifier) recordServers() {
	servers, name := id.Model.Servers, id.nouns.Server+"s"
	p, fitted := id.fit.Parameter(partServers)
	switch {
	case id.pins.Servers > 0:
		id.record(partServers, Pinned, givenInSettings, pointEstimate(name, unitNumber, servers))
	case id.Status(partServers) == Found:
	case id.rostered:
		id.record(partServers, Found, fmt.Sprintf("The totals give the %s on duty: %s on average.", name, units.Number(servers)),
			pointEstimate(name, unitNumber, servers))
	case fitted:
		why := fmt.Sprintf("The totals do not give the %s. The way in which waits grow with load is that of %s at work, on average.",
			name, units.Number(servers))
		id.record(partServers, Found, why, fittedEstimate(p, servers/p.Value, name+" at work", unitNumber))
		id.warn("The number of %s is inferred from the waits, and counts only those really taking work. Add a column of %s, or give --servers or --roster.", name, name)
	default:
		id.record(partServers, Unknown, fmt.Sprintf("The totals show no queueing, so there are at least %s %s.", units.Number(servers), name))
	}
}

func (id *totalsIdentifier) recordService() {
	mean := id.Model.MeanService()
	if !id.pinned.Service.IsZero() {
		id.record(partService, Pinned, givenInSettings, pointEstimate("mean service", unitSeconds, mean))
		return
	}
	why := fmt.Sprintf("Service takes %s on average.", units.Duration(mean))
	estimates := []Estimate{pointEstimate("mean service", unitSeconds, mean)}
	if p, fitted := id.fit.Parameter(partService); fitted {
		why = fmt.Sprintf("Responses at light load show a service of %s on average.", units.Duration(mean))
		estimates[0] = fittedEstimate(p, 1, "mean service", unitSeconds)
	}
	if p, fitted := id.fit.Parameter(fittedServiceCV); fitted {
		why += fmt.Sprintf(" The totals fit a coefficient of variation of %s.", units.Number(p.Value))
		estimates = append(estimates, fittedEstimate(p, 1, "coefficient of variation", unitNumber))
	} else {
		why += " Its shape is unknown, as totals do not show it; the bands allow for others."
	}
	id.record(partService, Found, why, estimates...)
}

// fittedPart is how a fitted parameter is told. found has one %s for the value; absent is empty where there is nothing to say.
type fittedPart struct{ key, name, unit, found, absent string }

func (id *totalsIdentifier) fittedParts() []fittedPart {
	server, customer := id.nouns.Server, id.nouns.Customer
	return []fittedPart{
		{partAvailability, "availability", unitShare, "The waits are those of %s of the " + server + "s on duty taking work.", ""},
		{partPatience, "mean patience", unitSeconds, "Those who gave up, set against the waits, show a patience of about %s.",
			"Too few " + customer + "s gave up, or the totals do not count them."},
		{fittedPickUp, "mean pick-up", unitSeconds, "Even the quietest intervals have a wait: a free " + server + " takes %s to answer. " +
			"More " + server + "s do not shorten that.", ""},
		{partPauses, "mean pause", unitSeconds, "Quiet intervals have more short waits than their load explains, as when " + server +
			"s pause for %s whenever nobody is waiting.", ""},
		{partTimeout, "time-out", unitSeconds, "Errors grow with the queue as if it had a time-out of %s, and are counted as time-outs.", ""},
		{partCapacity, "waiting places", unitNumber, "Losses grow with the load as if there were room for %s to wait, and are counted as refusals.", ""},
		{fittedErrors, "share of errors", unitShare, "%s end in an error, whatever the load.", ""},
	}
}

func (id *totalsIdentifier) recordFitted() {
	formats := map[string]func(float64) string{unitShare: units.Percent, unitSeconds: units.Duration, unitNumber: units.Number}
	for _, part := range id.fittedParts() {
		p, fitted := id.fit.Parameter(part.key)
		factor := 1.0
		if fitted && part.key == partPatience {
			factor = id.Model.Patience.Mean() / p.Value
		}
		switch {
		case fitted && part.key == partAvailability && p.Value == 1:
			id.record(part.key, Absent, fmt.Sprintf("The waits show no need to take any %ss off the roster.", id.nouns.Server))
		case fitted:
			id.record(part.key, Found, fmt.Sprintf(part.found, formats[part.unit](factor*p.Value)), fittedEstimate(p, factor, part.name, part.unit))
		case id.pins.absent(part.key) || id.isPinned(part.key):
			id.record(part.key, Pinned, givenInSettings)
		case part.absent != "":
			id.record(part.key, Unknown, part.absent)
		}
	}
}

func (id *totalsIdentifier) isPinned(key string) bool {
	return slices.ContainsFunc(allParts(), func(p part) bool {
		return p.key == key && p.pin.set != nil && p.pin.set(id.pins, &model.Model{})
	})
}
