package identify

import (
	"fmt"
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// batched reports whether the arrivals are to be modelled as batches.
func (id *identifier) batched() bool {
	return len(id.assumptions.BatchSizes) > 1 && !id.pins.absent(partBatches) && id.pins.Arrivals.IsZero() &&
		id.Model.Population == 0 && id.pins.Frame == 0
}

// batchTimes has one time for each batch, if there are batches.
func (id *identifier) batchTimes(times []float64) []float64 {
	if !id.batched() {
		return times
	}
	return slices.Compact(slices.Clone(times[max(0, len(times)-10*sampleLimit):]))
}

// withBatches is the model with the same arrival rate, in batches.
func withBatches(m model.Model, sizes []float64) model.Model {
	rate := m.Arrivals.MeanRate()
	m.Arrivals.BatchSizes = sizes
	if m.Arrivals.Profile == nil {
		return m.WithArrivalRate(rate)
	}
	profile, by := *m.Arrivals.Profile, rate/m.Arrivals.MeanRate()
	profile.Values = slices.Clone(profile.Values)
	for k := range profile.Values {
		profile.Values[k] *= by
	}
	m.Arrivals.Profile = &profile
	return m
}

func (id *identifier) findBatches() {
	visits := capitalised(id.nouns.visit) + "s"
	switch {
	case id.pinned(partBatches, Estimate{}) || !id.pins.Arrivals.IsZero() || id.Model.Population > 0 || id.pins.Frame > 0:
	case id.batched():
		id.Model = withBatches(id.Model, id.assumptions.BatchSizes)
		sizes, mean := id.Model.Arrivals.BatchSizes, id.Model.Arrivals.MeanBatch()
		id.record(partBatches, Found, fmt.Sprintf("%s share an instant far more often than the clock's tick explains. They come in batches of %s on average, and up to %d.",
			visits, units.Number(mean), len(sizes)), pointEstimate("mean batch size", unitNumber, mean))
		arrivals := id.Finding(partArrivals)
		id.record(partArrivals, Found, arrivals.Evidence+" That is the timing of the batches.", pointEstimate(arrivals.Estimates[0].Name, unitPerSecond, arrivals.Estimates[0].Value))
	case id.assumptions.Verdicts[gof.PoissonArrivals] == gof.Unknown:
		id.record(partBatches, Unknown, "The log has too few arrivals, or too slow a clock, to tell batches from chance.")
	default:
		id.record(partBatches, Absent, visits+" come singly: no more share an instant than the clock's tick explains.")
	}
}

// findFrames puts the model in discrete time, when the user gives a frame.
func (id *identifier) findFrames() {
	frame := id.pins.Frame
	if frame == 0 {
		return
	}
	f, m := id.log.Frames(frame), id.Model
	m.Frame = frame
	why := fmt.Sprintf("Given in the settings. %s of the frames have an arrival", units.Percent(f.Arrival.Value))
	if m.Population == 0 && id.pins.Arrivals.IsZero() && (f.Independent || m.Arrivals.Profile != nil) {
		if m.Arrivals.Profile == nil {
			m.Arrivals = model.Arrivals{Rate: m.Arrivals.MeanRate()}
			id.record(partArrivals, Found, fmt.Sprintf("Arrivals average %s, with the same chance in every frame (Bernoulli).", units.Rate(m.Arrivals.Rate)),
				pointEstimate("arrival rate while open", unitPerSecond, m.Arrivals.Rate))
		}
		m = withBatches(m, f.Sizes)
	}
	why += fmt.Sprintf(", and %s of those that follow one.", units.Percent(f.AfterArrival.Value))
	estimates := []Estimate{pointEstimate("frame", unitSeconds, frame), intervalEstimate("chance of an arrival in a frame", unitShare, f.Arrival)}
	if mean := id.log.MeanService; mean > 0 && mean < frame*(1-1e-9) {
		id.record(partFrame, Unknown, fmt.Sprintf("The frame given, %s, is longer than the mean service, so time is left continuous.", units.Duration(frame)))
		id.warn("The frame of %s was not used: every service would last at least that long, but their mean is %s. Give a shorter frame.", units.Duration(frame), units.Duration(mean))
		return
	}
	if id.Status(partService) == Found {
		mean := id.log.MeanService
		switch family := m.Service.Family(); {
		case f.Geometric || family == "exponential":
			m.Service = exponentialOf(mean)
			id.record(partService, Found, fmt.Sprintf("Service takes %s on average, and is as likely to end in any frame (geometric).", units.Duration(mean)), id.Finding(partService).Estimates...)
			estimates = append(estimates, pointEstimate("chance of finishing in a frame", unitShare, min(1, frame/mean)))
		case family != "deterministic":
			// Other durations are rounded up to whole frames, which adds half of one.
			m.Service = dist.Spec{Distribution: m.Service.Scaled((mean - frame/2) / m.Service.Mean())}
		}
		id.basis.reshapedService = true
	}
	id.Model = withinFrame(m)
	id.record(partFrame, Pinned, why, estimates...)
}

// withinFrame keeps the chance of an arrival in a frame from exceeding 1.
func withinFrame(m model.Model) model.Model {
	if m.Arrivals.Rate*m.Frame > 1 {
		m.Arrivals.Rate = 1 / m.Frame
	}
	return m
}

// findEnvironment looks for spells of slow and fast service, and in a finite
// source for spells of demand. Where rates follow the clock it would find the clock.
func (id *identifier) findEnvironment() {
	m := &id.Model
	if id.pinned(partEnvironment, Estimate{}) || !id.oneAtATime() || id.Status(partService) != Found ||
		m.Frame > 0 || m.Classes != nil || m.Sources != nil || len(id.assumptions.Cycles) > 0 && m.Arrivals.Profile != nil || len(id.log.Closed) > 1 {
		return
	}
	env := id.log.Environment(m.Population)
	if !env.Found {
		return
	}
	m.Environment = &model.Environment{Generator: [][]float64{{-env.Leaving[0], env.Leaving[0]}, {env.Leaving[1], -env.Leaving[1]}}}
	why := fmt.Sprintf("The system switches between two states, which last %s and %s on average (about %s).",
		units.Duration(1/env.Leaving[0]), units.Duration(1/env.Leaving[1]), counted(int(env.Switches), "change"))
	estimates := []Estimate{pointEstimate("mean spell in state 1", unitSeconds, 1/env.Leaving[0]), pointEstimate("mean spell in state 2", unitSeconds, 1/env.Leaving[1])}
	differs := func(what string, factors [2]float64) []float64 {
		why += fmt.Sprintf(" In the second, %s %s times as fast.", what, units.Number(factors[1]/factors[0]))
		estimates = append(estimates, pointEstimate("how much faster "+what+" in state 2", unitNumber, factors[1]/factors[0]))
		return factors[:]
	}
	if env.Speeds[0] != 1 {
		m.Environment.ServiceFactors = differs("service goes", env.Speeds)
		m.Service, id.basis.reshapedService = id.workShape(env), true
	}
	if env.Arrivals[0] != 1 && id.pins.Arrivals.IsZero() && id.pins.ArrivalKind == "" && m.Retrial == nil {
		m.Environment.ArrivalFactors = differs("arrivals come", env.Arrivals)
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
	if shape.IsZero() || id.pins.ServiceFamily == "" && math.Abs(dist.SCV(shape)-1) < 0.2 {
		return exponentialOf(total / events)
	}
	return shape
}
