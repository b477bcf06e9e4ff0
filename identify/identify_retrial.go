package identify

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

func (id *identifier) findRetrial() {
	if id.pinned(partRetrial, Estimate{}) {
		return
	}
	id.redials = id.measureRedials()
	r, n := id.redials, id.nouns
	if r.Delays != nil {
		distinct := func(k int) bool { return k == 0 || r.Delays[k] > r.Delays[k-1] }
		id.Redials = &RedialCurves{}
		for k, delay := range r.Delays {
			if distinct(k) {
				id.Redials.Delays = append(id.Redials.Delays, delay)
				id.Redials.AfterFailure = append(id.Redials.AfterFailure, r.AfterFailure[k])
				id.Redials.AfterService = append(id.Redials.AfterService, r.AfterService[k])
			}
		}
	}
	if id.pins.Retrial != nil {
		id.pinRetrial()
		return
	}
	compared := ""
	if r.Delays != nil {
		compared = fmt.Sprintf("Within %s, %s of named %ss came back after a failed attempt, against %s after being served.",
			units.Duration(r.Delays[r.Window]), units.Percent(r.AfterFailure[r.Window]), n.customer, units.Percent(r.AfterService[r.Window]))
	}
	switch {
	case id.Trace.Outcome == nil:
		id.record(partRetrial, Unknown, noOutcomes)
	case r.Found:
		why := compared + fmt.Sprintf(" The excess is %ss: %s of failures, after %s on average.", n.retry, units.Percent(r.Probability.Value), units.Duration(r.Delay.Mean()))
		if r.Delays == nil {
			why = fmt.Sprintf("Each failed attempt is followed by %s extra arrivals, after %s on average, beyond what busy spells explain. %s ids would confirm that they are %ss.",
				units.Number(r.Probability.Value), units.Duration(r.Delay.Mean()), capitalised(n.customer), n.retry)
		}
		id.Model.Retrial = &model.Retrial{Probability: r.Probability.Value, Delay: dist.Spec{Distribution: r.Delay}}
		id.record(partRetrial, Found, why, intervalEstimate("chance of trying again", unitShare, r.Probability),
			pointEstimate("mean delay", unitSeconds, r.Delay.Mean()))
	case r.Delays != nil:
		id.record(partRetrial, Absent, compared+" That is no clear excess.")
	case r.Failures == 0:
		id.record(partRetrial, Unknown, "No attempt failed, so none could be repeated.")
	case r.Testable:
		id.record(partRetrial, Unknown, fmt.Sprintf("No clear rise in arrivals follows the %s. %s ids would show %ss far better.",
			counted(r.Failures, "failed attempt"), capitalised(n.customer), n.retry))
	default:
		id.record(partRetrial, Unknown, fmt.Sprintf("The log has %s. Finding %ss takes about 20 with %s ids, or 200 without.",
			counted(r.Failures, "failed attempt"), n.retry, n.customer))
	}
}

// measureRedials goes by the customer ids, if the log has enough of them.
func (id *identifier) measureRedials() evidence.Redials {
	if id.Trace.Outcome == nil {
		return evidence.Redials{}
	}
	if id.Trace.Customer.Present() {
		if r := id.log.RedialsByID(); r.Testable {
			return r
		}
	}
	if id.Model.Population > 0 { // there, every departure is followed by an extra arrival
		return evidence.Redials{Failures: id.log.Failures()}
	}
	rate := float64(id.Trace.Len()) / id.log.OpenTime()
	expected := func(from, to float64) float64 { return rate * id.log.OpenBetween(from, to) }
	if slices.Contains(id.assumptions.ArrivalKinds, gof.TimeVarying) && len(id.assumptions.Cycles) > 0 {
		profile := id.log.ArrivalProfile(id.chooseFolding(), nil, false)
		expected = func(from, to float64) float64 { return id.log.Expected(profile, from, to) }
	}
	return id.log.RedialsByEcho(expected)
}

// pinRetrial takes from the log whichever of probability and delay was not given.
func (id *identifier) pinRetrial() {
	retrial := *id.pins.Retrial
	if id.redials.Found {
		retrial.Probability = cmp.Or(retrial.Probability, id.redials.Probability.Value)
		if retrial.Delay.IsZero() {
			retrial.Delay.Distribution = id.redials.Delay
		}
	}
	if retrial.Probability == 0 || retrial.Delay.IsZero() {
		id.record(partRetrial, Unknown, "The settings give only part of it, and the log does not show the rest.")
		id.warn("pin.retrial was not used: give both its probability and its delay, since the log shows neither.")
		id.redials.Found = false
		return
	}
	id.Model.Retrial = &retrial
	id.redials.Probability.Value, id.redials.Delay = retrial.Probability, retrial.Delay.Distribution
	id.record(partRetrial, Pinned, "Given in the settings.", pointEstimate("chance of trying again", unitShare, retrial.Probability),
		pointEstimate("mean delay", unitSeconds, retrial.Delay.Mean()))
}
