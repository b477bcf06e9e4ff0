// Package delays explains the waits that busy servers do not: pick-up, wrap-up,
// breaks and other work, none of which a log records.
//
// The method is indirect inference (Gouriéroux, Monfort and Renault, 1993). A
// few tables show how waits depend on the servers that seemed free, on what had
// just happened, and how soon a server took its next customer. The log's own
// intervals are simulated, on the same clock, and the parameters are moved until
// the simulated tables match the logged ones. So a table need not estimate
// anything by itself, and the parts are fitted together: none counts twice.
package delays

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
)

// Parameter indexes the values of an Explanation.
type Parameter int

// The sizes of the parts, each absent at 0, and then their shapes. Durations are
// means in seconds, and spreads are coefficients of variation.
const (
	PickUp Parameter = iota
	Greeting
	Handover
	WrapUp
	// Breaks is their share of the time on duty.
	Breaks
	Pauses
	OtherWork
	// Absence is 1 − availability.
	Absence

	PickUpSpread
	WrapUpSpread
	BreakLength
	OtherWorkChance
	parameters
)

// firstShape is the number of parts.
const firstShape = PickUpSpread

// partOf is the part to which a parameter belongs.
func partOf(p Parameter) Parameter {
	if p < firstShape {
		return p
	}
	return [...]Parameter{PickUp, WrapUp, Breaks, OtherWork}[p-firstShape]
}

// Explanation is one account of a log's delays.
type Explanation struct {
	Values [parameters]float64
	// KeepIdle goes with OtherWork.
	KeepIdle int
	// GammaPickUp chooses that family over the lognormal.
	GammaPickUp bool
	// BeforeQueue makes the PickUp values those of a greeting, which holds no server.
	BeforeQueue bool
}

// indexOf is where Values has a part, and also the part that an index holds.
func (x Explanation) indexOf(part Parameter) Parameter {
	switch {
	case x.BeforeQueue && part == Greeting:
		return PickUp
	case x.BeforeQueue && part == PickUp:
		return Greeting
	}
	return part
}

const (
	// leastSpread is the spread below which a duration is taken as constant.
	leastSpread = 0.1
	// The spreads of breaks and of other work barely show in a log, and barely
	// move an answer. Breaks are fairly regular, and other work varies as calls do.
	breakPhases     = 4
	otherWorkSpread = 0.8
)

// In is m with the explanation's parts added. Those that m has already stay.
func (x Explanation) In(m model.Model) model.Model {
	v := x.Values
	for p := range v {
		v[p] = units.Round(v[p])
	}
	if v[Greeting] > 0 {
		m.Greeting = lognormal(v[Greeting], 0)
	}
	if v[PickUp] > 0 {
		law := lognormal(v[PickUp], v[PickUpSpread])
		if x.GammaPickUp && v[PickUpSpread] >= leastSpread {
			shape := 1 / (v[PickUpSpread] * v[PickUpSpread])
			law.Distribution = dist.Gamma{Shape: shape, Rate: shape / v[PickUp]}
		}
		if x.BeforeQueue {
			m.Greeting = law
		} else {
			m.PickUp = law
		}
	}
	if v[Handover] > 0 {
		m.Handover = v[Handover]
	}
	if v[WrapUp] > 0 {
		m.WrapUp = lognormal(v[WrapUp], v[WrapUpSpread])
	}
	if v[Breaks] > 0 {
		length := dist.Erlang{Phases: breakPhases, Rate: breakPhases / v[BreakLength]}
		m.Breaks = &model.Breaks{Share: v[Breaks], Duration: dist.Spec{Distribution: length}}
	}
	if v[Pauses] > 0 {
		m.Pauses = dist.Spec{Distribution: dist.Exponential{Rate: 1 / v[Pauses]}}
	}
	if v[OtherWork] > 0 {
		m.OtherWork = &model.OtherWork{KeepIdle: x.KeepIdle, Duration: lognormal(v[OtherWork], otherWorkSpread)}
		if v[OtherWorkChance] < 1 {
			m.OtherWork.Probability = v[OtherWorkChance]
		}
	}
	if v[Absence] != 0 {
		m.Availability = units.Round(1 - v[Absence])
	}
	if m.Capacity > 0 {
		m.Capacity = max(m.Capacity, int(math.Ceil(m.EffectiveServers())))
	}
	return m
}

func lognormal(mean, spread float64) dist.Spec {
	if spread < leastSpread {
		return dist.Spec{Distribution: dist.Deterministic{Value: mean}}
	}
	variance := math.Log1p(spread * spread)
	return dist.Spec{Distribution: dist.Lognormal{Mu: math.Log(mean) - variance/2, Sigma: math.Sqrt(variance)}}
}

// scales are the sizes by which a log's parameters are judged.
type scales struct {
	service, tick float64
	// capacity is a change in capacity, as a share, that shows clearly in the waits
	// and is still about linear. It shrinks as the root of the number of servers.
	capacity float64
	// leastAbsence is below 0 where the roster may miss servers.
	leastAbsence float64
}

// reach is the range of a parameter, and the step by which it is varied.
type reach struct{ least, most, step float64 }

func (s scales) reachOf(p Parameter, x Explanation) reach {
	value := x.Values[p]
	switch p {
	case PickUp:
		return reach{0, 20 * s.service, max(value/4, s.tick/2, s.service/500)}
	case Greeting:
		return reach{0, 20 * s.service, max((value+x.Values[PickUp])/6, s.tick/2, s.service/500)}
	case Handover, WrapUp:
		return reach{0, 20 * s.service, max(s.tick, min(s.capacity*(s.service+value), value/2+s.service/30))}
	case Breaks:
		return reach{0, 0.8, s.capacity * (1 - value)}
	case Absence:
		return reach{s.leastAbsence, 0.9, s.capacity * (1 - value)}
	case Pauses, OtherWork:
		return reach{0, 20 * s.service, value/2 + s.service/10}
	case PickUpSpread, WrapUpSpread:
		return reach{0, 2.5, 0.15 + value/5}
	case BreakLength:
		return reach{s.service, 20 * s.service, value / 2}
	default:
		return reach{0.1, 1, 0.25}
	}
}

const (
	// negligibleShare is a loss of capacity that no planner would act on.
	negligibleShare = 0.005
	// minorShare is one that may be no more than a fault in the shape of another part.
	minorShare = 0.02
)

// negligible reports whether a part, one of so many, is too small to keep whatever the evidence.
func (s scales) negligible(p Parameter, value float64, parts int) bool {
	least := negligibleShare
	if parts > 1 && p != PickUp {
		least = minorShare
	}
	switch p {
	case Breaks, Absence:
		return math.Abs(value) < minorShare
	case Pauses, OtherWork:
		return value < minorShare*s.service
	default:
		return value < max(s.tick, least*s.service)
	}
}
