package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/identify/internal/strata"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// What totals cannot show is put to each question in the form of rivals, and so reaches the bands.

const (
	// rivalGain is the most by which a rival may fit worse: 2 standard errors.
	rivalGain = 4
	// The least and the most that the CV of service commonly is.
	steadyCV, unsteadyCV = 0.5, 1.4
	// commonPickUp is a delay in answering, as a share of a service, that many centres have.
	commonPickUp = 0.05
	// Where over notableLosses give up, commonRedials of them are taken to ring again after redialServices.
	notableLosses  = 0.03
	commonRedials  = 0.4
	redialServices = 5
)

// addTotalsRivals adds the fits that came second, and others with what was assumed changed.
func (id *totalsIdentifier) addTotalsRivals(replay *strata.Replay, others []strata.Fit) {
	byVisit := fmt.Sprintf("A log with a row for each %s would show it.", id.nouns.Visit)
	add := func(name, settledBy string, fit strata.Fit) {
		m := id.modelOf(fit.Trial, id.Model)
		if gain(id.fit, fit) < rivalGain && m.Validate() == nil {
			id.Rivals = append(id.Rivals, Rival{Name: name, Model: m, SettledBy: settledBy})
		}
	}
	// fixing refits with one parameter held at its Value.
	fixing := func(name, settledBy string, p strata.Parameter) {
		base := id.fit.Base
		p.Set(&base, p.Value)
		if fit, err := replay.Fit(base, without(id.fit, p.Name)...); err == nil {
			add(name, settledBy, fit)
		}
	}
	names := map[string]string{partTimeout: "a time-out", partCapacity: "a limit on waiting", fittedErrors: "errors at any load",
		partPauses: "pauses", fittedPickUp: "a delay in answering"}
	for _, fit := range others {
		if _, chosen := id.fit.Parameter(lastParameter(fit)); !chosen && names[lastParameter(fit)] != "" {
			add(names[lastParameter(fit)], byVisit, fit)
		}
	}
	if _, fitted := id.fit.Parameter(fittedServiceCV); !fitted && id.pinned.Service.IsZero() {
		fixing("steadier service times", byVisit, serviceCVParameter(steadyCV))
		fixing("more varied service times", byVisit, serviceCVParameter(unsteadyCV))
	}
	_, delayed := id.fit.Parameter(fittedPickUp)
	if !delayed && id.source.Kind != trace.Requests && id.pinned.PickUp.IsZero() && !id.pins.absent(fittedPickUp) {
		delay := commonPickUp * id.Model.MeanService()
		fixing("a delay of "+units.Duration(delay)+" in answering", "Intervals with few calls and ample agents would show it.", pickUpParameter(delay))
	}
	if p, fitted := id.fit.Parameter(partServers); fitted && id.source.Kind == trace.Requests {
		in := fittedEstimate(p, id.servers[0], "", "")
		for _, servers := range []float64{max(1, math.Floor(*in.Low)), math.Ceil(*in.High)} {
			p.Value = servers / id.servers[0]
			if servers != id.Model.Servers {
				fixing(counted(int(servers), id.nouns.Server), "Give --servers, or export the numbers in flight and queued.", p)
			}
		}
	}
	id.addRedialRival(byVisit)
}

// addRedialRival takes some of the offered for redials, which more servers would do away with.
func (id *totalsIdentifier) addRedialRival(settledBy string) {
	lost := id.totals.Total(trace.GaveUp) / id.totals.Total(trace.Offered)
	if !(lost > notableLosses) || id.Model.Retrial != nil || id.Model.Population > 0 || id.pins.absent(partRetrial) {
		return
	}
	m := id.Model
	m.Retrial = &model.Retrial{Probability: commonRedials, Delay: exponentialOf(redialServices * m.MeanService())}
	first := 1 - commonRedials*lost
	m.Arrivals.Rate *= first
	if m.Arrivals.Profile != nil {
		m.Arrivals.Profile = &model.Profile{Step: m.Arrivals.Profile.Step, Values: slices.Clone(m.Arrivals.Profile.Values)}
		for k := range m.Arrivals.Profile.Values {
			m.Arrivals.Profile.Values[k] *= first
		}
	}
	id.Rivals = append(id.Rivals, Rival{Name: "some of those who give up trying again", Model: m, SettledBy: settledBy})
}
