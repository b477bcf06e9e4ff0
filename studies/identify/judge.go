package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// verdict lists what a found model got wrong. With both lists empty the
// structure was recovered.
type verdict struct {
	// invented are parts that the system does not have.
	invented []string
	// missed are parts that were not found, or whose value is wrong.
	missed []string
}

// part compares one value, which is 0 when the part is absent. The tolerance is relative.
func (v *verdict) part(name string, truth, found, tolerance float64) {
	switch {
	case truth == 0 && found != 0:
		v.invented = append(v.invented, fmt.Sprintf("%s %.4g", name, found))
	case math.Abs(found-truth) > tolerance*truth:
		v.missed = append(v.missed, fmt.Sprintf("%s %.4g, not %.4g", name, found, truth))
	}
}

// form compares two names. Departing from the plainest form is an invention.
func (v *verdict) form(name, truth, found, plainest string) {
	switch truth {
	case found:
	case plainest:
		v.invented = append(v.invented, name+" "+found)
	default:
		v.missed = append(v.missed, fmt.Sprintf("%s %s, not %s", name, found, truth))
	}
}

func judge(truth, found model.Model) verdict {
	var v verdict
	v.form("arrivals", arrivalForm(truth.Arrivals), arrivalForm(found.Arrivals), "poisson")
	if found.Service.IsZero() {
		v.missed = append(v.missed, "service")
		return v
	}
	v.form("service", truth.Service.Family(), found.Service.Family(), "exponential")
	v.part("mean service", truth.Service.Mean(), found.Service.Mean(), 0.05)

	serverTolerance, sourceTolerance := 0.0, 0.0
	if truth.Staffing != nil {
		serverTolerance = 0.07
	}
	if truth.Population > 0 {
		sourceTolerance = 0.1
	}
	v.part("arrival rate", truth.Arrivals.MeanRate(), found.Arrivals.MeanRate(), 0.1+sourceTolerance)
	v.part("servers", truth.Servers*float64(truth.SlotLimit()), found.Servers*float64(found.SlotLimit()), serverTolerance)
	v.part("staffing", present(truth.Staffing != nil), present(found.Staffing != nil), 0)
	v.agents(truth, found)
	v.part("hand-over", truth.Handover, found.Handover, 0.2)
	v.part("capacity", float64(truth.Capacity), float64(found.Capacity), 0)
	v.part("population", float64(truth.Population), float64(found.Population), sourceTolerance)
	v.part("balking", truth.Balking, found.Balking, 0.15)
	v.part("balking by queue", 0, float64(len(found.BalkingByQueue)), 0)
	v.part("patience by queue", 0, float64(len(found.PatienceByQueue)), 0)
	v.part("time-out", truth.Timeout, found.Timeout, 0.02)
	v.part("giving up within a minute", withinAMinute(truth.Patience), withinAMinute(found.Patience), 0.15)
	trueChance, trueDelay := redialOf(truth)
	chance, delay := redialOf(found)
	v.part("redials", trueChance, chance, 0.25)
	if trueChance > 0 && chance > 0 {
		v.part("redial delay", trueDelay, delay, 0.4)
	}
	v.part("other parts", 0, present(len(found.Classes)+len(found.Arrivals.BatchSizes)+len(found.Sources)+len(found.Stations) > 0 ||
		found.Bulk != nil || found.Environment != nil || found.Discipline != "" && found.Discipline != model.FCFS), 0)
	return v
}

// agents judges the time that servers lose. Where the truth loses some after
// calls, availability, breaks and wrap-up may share it.
func (v *verdict) agents(truth, found model.Model) {
	atWork := found.Availability
	if truth.Availability > 0 {
		held := model.Model{Breaks: found.Breaks, WrapUp: found.WrapUp}.HoldingTime(found.MeanService())
		atWork = cmp.Or(atWork, 1) * found.MeanService() / held
		found.Breaks, found.WrapUp = nil, dist.Spec{}
	}
	v.part("availability", truth.Availability, atWork, 0.1)
	v.part("pick-up", meanOf(truth.PickUp), meanOf(found.PickUp), 0.2)
	found.PickUp = dist.Spec{}
	if truth.Slots != nil && found.Slots != nil && found.Slots.Speeds == nil {
		found.Slots = nil // a machine's slots are so many servers
	}
	v.invented = append(v.invented, found.AgentKeys()...)
	v.part("pauses", 0, meanOf(found.Pauses), 0)
}

func meanOf(d dist.Spec) float64 {
	if d.IsZero() {
		return 0
	}
	return d.Mean()
}

func arrivalForm(a model.Arrivals) string {
	switch {
	case a.Profile != nil:
		return "time-varying"
	case a.D0 != nil:
		return "modulated"
	case !a.Interarrival.IsZero():
		return "renewal"
	default:
		return "poisson"
	}
}

func present(is bool) float64 {
	if is {
		return 1
	}
	return 0
}

func withinAMinute(patience dist.Spec) float64 {
	if patience.IsZero() {
		return 0
	}
	return max(patience.CDF(60), 1e-9)
}

func redialOf(m model.Model) (chance, delay float64) {
	if m.Retrial == nil {
		return 0, 0
	}
	return m.Retrial.Probability, m.Retrial.Delay.Mean()
}
