package identify

import (
	"fmt"
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partEnvironment = "environment"

// nearExponential is the distance of an SCV from 1 that the error in the estimated speeds could cause.
const nearExponential = 0.2

// environmentPart is spells of slow and fast service, and in a finite source spells of demand.
func environmentPart() part {
	return part{
		key:      partEnvironment,
		optional: true,
		applies:  func(id *identifier) bool { return id.mayHaveEnvironment() || id.pins.absent(partEnvironment) },
		find:     (*identifier).findEnvironment,
		carry:    func(to *model.Model, from model.Model) { to.Environment = from.Environment },
		refit:    keptFromWholeLog,
		phrases:  named("the changing environment", func(m model.Model) bool { return m.Environment != nil }),
	}
}

// mayHaveEnvironment is false where rates follow the clock, as the search would find the clock.
func (id *identifier) mayHaveEnvironment() bool {
	m := id.Model
	plain := m.Frame == 0 && m.Classes == nil && m.Sources == nil
	followsClock := len(id.assumptions.Cycles) > 0 && m.Arrivals.Profile != nil || len(id.log.Closed) > 1
	return id.oneAtATime() && id.Status(partService) == Found && plain && !followsClock
}

func (id *identifier) findEnvironment() {
	m := &id.Model
	env := id.log.Environment(m.Population)
	if !env.Found {
		return
	}
	first, second := env.Leaving[0], env.Leaving[1]
	m.Environment = &model.Environment{Generator: [][]float64{{-first, first}, {second, -second}}}
	why := fmt.Sprintf("The system switches between two states, which last %s and %s on average (about %s).",
		units.Duration(1/first), units.Duration(1/second), counted(int(env.Switches), "change"))
	estimates := []Estimate{
		pointEstimate("mean spell in state 1", unitSeconds, 1/first),
		pointEstimate("mean spell in state 2", unitSeconds, 1/second),
	}
	describe := func(what string, factors [2]float64) {
		ratio := factors[1] / factors[0]
		why += fmt.Sprintf(" In the second, %s %s times as fast.", what, units.Number(ratio))
		estimates = append(estimates, pointEstimate("how much faster "+what+" in state 2", unitNumber, ratio))
	}
	if env.Speeds[0] != 1 {
		describe("service goes", env.Speeds)
		m.Environment.ServiceFactors = env.Speeds[:]
		m.Service = id.workShape(env)
		id.basis.reshapedService = true
	}
	arrivalsFree := id.pins.Arrivals.IsZero() && id.pins.ArrivalKind == "" && m.Retrial == nil
	if env.Arrivals[0] != 1 && arrivalsFree {
		describe("arrivals come", env.Arrivals)
		m.Environment.ArrivalFactors = env.Arrivals[:]
		m.Arrivals = model.Arrivals{Rate: env.Rate / m.Arrivals.MeanBatch(), BatchSizes: m.Arrivals.BatchSizes}
		id.record(partArrivals, Found, fmt.Sprintf("Arrivals come at random, at a rate that switches with the environment and averages %s.", units.Rate(env.Rate)),
			pointEstimate("mean arrival rate", unitPerSecond, env.Rate))
	}
	id.record(partEnvironment, Found, why, estimates...)
}

// workShape is the distribution of service at the mean speed. The speed at each
// instant is only estimated, so a shape near the exponential is taken to be that.
func (id *identifier) workShape(env evidence.Environment) dist.Spec {
	sample := serviceSample(env.Work, math.Inf(1))
	sample.Resolution = 0
	total, events := exposureOf(sample)
	shape := id.ownShape(sample, "", "service times", id.pins.ServiceFamily)
	if shape.IsZero() || id.pins.ServiceFamily == "" && math.Abs(dist.SCV(shape)-1) < nearExponential {
		return exponentialOf(total / events)
	}
	return shape
}
