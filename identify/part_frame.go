package identify

import (
	"fmt"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/identify/internal/evidence"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

const partFrame = "frame"

// frameSlack lets a mean service of exactly one frame pass in spite of rounding.
const frameSlack = 1e-9

// framePart puts the model in discrete time, when the user gives a frame.
func framePart() part {
	return part{
		key: partFrame,
		pin: pin{set: func(p Pins, m *model.Model) bool {
			m.Frame = p.Frame
			return p.Frame != 0
		}},
		applies: func(id *identifier) bool { return id.pins.Frame != 0 },
		find:    (*identifier).findFrame,
		carry:   func(to *model.Model, from model.Model) { to.Frame = from.Frame },
		refit:   keptFromWholeLog,
		phrases: named("discrete time", func(m model.Model) bool { return m.Frame > 0 }),
	}
}

func (id *identifier) findFrame() {
	frame, mean := id.pins.Frame, id.log.MeanService
	if mean > 0 && mean < frame*(1-frameSlack) {
		id.record(partFrame, Unknown, fmt.Sprintf("The frame given, %s, is longer than the mean service, so time is left continuous.", units.Duration(frame)))
		id.warn("The frame of %s was not used: every service would last at least that long, but their mean is %s. Give a shorter frame.",
			units.Duration(frame), units.Duration(mean))
		return
	}
	f := id.log.Frames(frame)
	id.Model.Frame = frame
	id.frameArrivals(f)
	estimates := []Estimate{
		pointEstimate("frame", unitSeconds, frame),
		intervalEstimate("chance of an arrival in a frame", unitShare, f.Arrival),
	}
	if id.Status(partService) == Found {
		estimates = append(estimates, id.frameService(f)...)
	}
	id.Model = withinFrame(id.Model)
	why := fmt.Sprintf("%s %s of the frames have an arrival, and %s of those that follow one.",
		givenInSettings, units.Percent(f.Arrival.Value), units.Percent(f.AfterArrival.Value))
	id.record(partFrame, Pinned, why, estimates...)
}

// frameArrivals gives the arrivals a chance and a size in each frame, where frames are independent.
func (id *identifier) frameArrivals(f evidence.Frames) {
	m := &id.Model
	steady := m.Arrivals.Profile == nil
	if m.Population > 0 || !id.pins.Arrivals.IsZero() || steady && !f.Independent {
		return
	}
	if steady {
		rate := m.Arrivals.MeanRate()
		m.Arrivals = model.Arrivals{Rate: rate}
		why := fmt.Sprintf("Arrivals average %s, with the same chance in every frame (Bernoulli).", units.Rate(rate))
		id.record(partArrivals, Found, why, pointEstimate(arrivalRateName, unitPerSecond, rate))
	}
	*m = withBatches(*m, f.Sizes)
}

// frameService reshapes the service so that it has the logged mean in whole frames.
func (id *identifier) frameService(f evidence.Frames) []Estimate {
	m, mean := &id.Model, id.log.MeanService
	id.basis.reshapedService = true
	if f.Geometric || isExponential(m.Service) {
		m.Service = exponentialOf(mean)
		why := fmt.Sprintf("Service takes %s on average, and is as likely to end in any frame (geometric).", units.Duration(mean))
		id.record(partService, Found, why, id.Finding(partService).Estimates...)
		return []Estimate{pointEstimate("chance of finishing in a frame", unitShare, min(1, m.Frame/mean))}
	}
	if m.Service.Family() != "deterministic" {
		// Other durations are rounded up to whole frames, which adds half of one.
		m.Service = dist.Spec{Distribution: m.Service.Scaled((mean - m.Frame/2) / m.Service.Mean())}
	}
	return nil
}

// withinFrame keeps the chance of an arrival in a frame from exceeding 1.
func withinFrame(m model.Model) model.Model {
	if m.Arrivals.Rate*m.Frame > 1 {
		m.Arrivals.Rate = 1 / m.Frame
	}
	return m
}
