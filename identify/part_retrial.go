package identify

import (
	"cmp"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

const partRetrial = "retrial"

const redialChanceName = "chance of trying again"

func retrialPart() part {
	return part{
		key:      partRetrial,
		place:    130,
		optional: true,
		pin:      pin{set: setRetrialPin},
		find:     (*identifier).findRetrial,
		carry:    func(to *model.Model, from model.Model) { to.Retrial = from.Retrial },
		refit: func(r *refitting) {
			if r.redialsByID {
				r.Model.Retrial = retrialOf(r.recent.RedialsByID())
			}
		},
		phrases: named("redials", func(m model.Model) bool { return m.Retrial != nil }),
	}
}

// setRetrialPin supplies a delay where the pin leaves it to the log, so that the rest can be validated.
func setRetrialPin(p Pins, m *model.Model) bool {
	if p.Retrial == nil {
		return false
	}
	m.Retrial = new(*p.Retrial)
	if m.Retrial.Delay.IsZero() {
		m.Retrial.Delay = exponentialOf(1)
	}
	return true
}

// retrialOf is nil unless redials were found.
func retrialOf(r evidence.Redials) *model.Retrial {
	if !r.Found {
		return nil
	}
	return &model.Retrial{Probability: r.Probability.Value, Delay: dist.Spec{Distribution: r.Delay}}
}

func (id *identifier) findRetrial() {
	id.basis.redials = id.measureRedials()
	r, n := id.basis.redials, id.nouns
	id.Redials = redialCurves(r)
	failures := counted(r.Failures, "failed attempt")
	switch {
	case id.pins.Retrial != nil:
		id.pinRetrial()
	case id.log.Outcome == nil:
		id.record(partRetrial, Unknown, noOutcomes)
	case r.Found:
		id.Model.Retrial = retrialOf(r)
		id.record(partRetrial, Found, id.describeRedials(),
			intervalEstimate(redialChanceName, unitShare, r.Probability),
			pointEstimate("mean delay", unitSeconds, r.Delay.Mean()))
	case r.Delays != nil:
		id.record(partRetrial, Absent, id.compareReturns()+" That is no clear excess.")
	case r.Failures == 0:
		id.record(partRetrial, Unknown, "No attempt failed, so none could be repeated.")
	case r.Testable:
		id.record(partRetrial, Unknown, fmt.Sprintf("No clear rise in arrivals follows the %s. %s ids would show %ss far better.",
			failures, capitalised(n.Customer), n.Retry))
	default:
		id.record(partRetrial, Unknown, fmt.Sprintf("The log has %s. Finding %ss takes about 20 with %s ids, or 200 without.",
			failures, n.Retry, n.Customer))
	}
}

// redialCurves is nil when the customers are not named. It leaves out repeated delays.
func redialCurves(r evidence.Redials) *RedialCurves {
	if r.Delays == nil {
		return nil
	}
	curves := &RedialCurves{}
	for k, delay := range r.Delays {
		if k == 0 || delay > r.Delays[k-1] {
			curves.Delays = append(curves.Delays, delay)
			curves.AfterFailure = append(curves.AfterFailure, r.AfterFailure[k])
			curves.AfterService = append(curves.AfterService, r.AfterService[k])
		}
	}
	return curves
}

func (id *identifier) compareReturns() string {
	r := id.basis.redials
	return fmt.Sprintf("Within %s, %s of named %ss came back after a failed attempt, against %s after being served.",
		units.Duration(r.Delays[r.Window]), units.Percent(r.AfterFailure[r.Window]), id.nouns.Customer,
		units.Percent(r.AfterService[r.Window]))
}

func (id *identifier) describeRedials() string {
	r, n := id.basis.redials, id.nouns
	delay := units.Duration(r.Delay.Mean())
	if r.Delays == nil {
		return fmt.Sprintf("Each failed attempt is followed by %s extra arrivals, after %s on average, beyond what busy spells explain. %s ids would confirm that they are %ss.",
			units.Number(r.Probability.Value), delay, capitalised(n.Customer), n.Retry)
	}
	return fmt.Sprintf("%s The excess is %ss: %s of failures, after %s on average.",
		id.compareReturns(), n.Retry, units.Percent(r.Probability.Value), delay)
}

// measureRedials goes by the customer ids, if the log has enough of them.
func (id *identifier) measureRedials() evidence.Redials {
	if id.log.Outcome == nil {
		return evidence.Redials{}
	}
	if id.log.Customer.Present() {
		if r := id.log.RedialsByID(); r.Testable {
			return r
		}
	}
	if id.Model.Population > 0 { // there, every departure is followed by an extra arrival
		return evidence.Redials{Failures: id.log.Failures()}
	}
	rate := float64(id.log.Len()) / id.log.OpenTime()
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
	if id.basis.redials.Found {
		retrial.Probability = cmp.Or(retrial.Probability, id.basis.redials.Probability.Value)
		if retrial.Delay.IsZero() {
			retrial.Delay.Distribution = id.basis.redials.Delay
		}
	}
	if retrial.Probability == 0 || retrial.Delay.IsZero() {
		id.record(partRetrial, Unknown, "The settings give only part of it, and the log does not show the rest.")
		id.warn("pin.retrial was not used: give both its probability and its delay, since the log shows neither.")
		id.basis.redials.Found = false
		return
	}
	id.Model.Retrial = &retrial
	id.basis.redials.Probability.Value, id.basis.redials.Delay = retrial.Probability, retrial.Delay.Distribution
	id.record(partRetrial, Pinned, givenInSettings,
		pointEstimate(redialChanceName, unitShare, retrial.Probability),
		pointEstimate("mean delay", unitSeconds, retrial.Delay.Mean()))
}

// FirstAttempts is the sorted arrival times of a log without its redials; nil
// when it shows none. It runs only the search for redials, by customer id. An
// attempt is left out with the chance that it is one, which the seed decides.
func FirstAttempts(tr *trace.Trace, seed uint64) []float64 {
	if tr.Len() < 2 || tr.Outcome == nil || !tr.Customer.Present() {
		return nil
	}
	log := evidence.NewLog(tr)
	redials := log.RedialsByID()
	if !redials.Found {
		return nil
	}
	return log.FirstAttempts(redials, rand.New(rand.NewPCG(seed, 0)))
}

// FirstAttempts is the sorted arrival times of the whole log without its
// redials; nil when the model has none, or s is without its log.
func (s Structure) FirstAttempts() []float64 {
	if s.Model.Retrial == nil || s.Trace == nil || s.basis.redials.Delay == nil {
		return nil
	}
	return evidence.NewLog(s.Trace).FirstAttempts(s.basis.redials, rand.New(rand.NewPCG(s.basis.seed, 0)))
}
