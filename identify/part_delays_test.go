package identify

import (
	"math"
	"slices"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

func skewedOf(mean float64) dist.Spec {
	return dist.Spec{Distribution: dist.Lognormal{Mu: math.Log(mean) - 0.32, Sigma: 0.8}}
}

// smallCentre has agents busy for 60% of the time before any delay.
func smallCentre(servers float64) model.Model {
	m := callCentre()
	m.Servers, m.Arrivals.Rate = servers, 0.6*servers/180
	return m
}

// agentsOf examines only what the ways of agents need, with the shapes given.
func agentsOf(tr *trace.Trace, pins Pins) *identifier {
	pins.ServiceFamily, pins.PatienceFamily = "exponential", "exponential"
	pins.Arrivals.Rate = 1
	return examined(tr, pins, servicePart(), handoverPart(), serversPart(), availabilityPart(), patiencePart(),
		arrivalsPart(), disciplinePart(), slotsPart(), serviceFactorsPart(), pacesPart(), greetingPart(),
		pickUpPart(), wrapUpPart(), breaksPart(), pausesPart(), otherWorkPart(), delaysPart())
}

func wantAgentKeys(t *testing.T, m model.Model, keys ...string) {
	t.Helper()
	if !slices.Equal(m.AgentKeys(), keys) || m.Discipline != "" {
		t.Fatalf("found %v and the order %q, want %v", m.AgentKeys(), m.Discipline, keys)
	}
}

func TestPickUpWithoutRosterOrIDs(t *testing.T) {
	m := smallCentre(2)
	m.PickUp = skewedOf(50)
	tr := logFrom(t, m, 4000)
	tr.Server = trace.Labels{}
	found := agentsOf(tr, Pins{}).Model
	wantAgentKeys(t, found, "pick_up")
	wantWithin(t, "pick-up", found.PickUp.Mean(), 50, 0.1)
	wantWithin(t, "heads", found.EffectiveServers(), 2, 0.03)
}

func TestWrapUpIsToldFromBreaks(t *testing.T) {
	m := smallCentre(8)
	m.WrapUp = skewedOf(40)
	m.Breaks = &model.Breaks{Share: 0.15, Duration: dist.Spec{Distribution: dist.Deterministic{Value: 600}}}
	found := agentsOf(logFrom(t, m, 10_000), Pins{Servers: 8}).Model
	wantAgentKeys(t, found, "wrap_up", "breaks")
	wantWithin(t, "wrap-up", found.WrapUp.Mean(), 40, 0.15)
	wantWithin(t, "breaks", found.Breaks.Share, 0.15, 0.2)
}

func TestOtherWorkIsNoShortage(t *testing.T) {
	m := smallCentre(8)
	m.OtherWork = &model.OtherWork{KeepIdle: 2, Duration: skewedOf(200)}
	found := agentsOf(logFrom(t, m, 10_000), Pins{Servers: 8}).Model
	wantAgentKeys(t, found, "other_work")
	if found.OtherWork.KeepIdle != 2 || found.Availability != 0 {
		t.Errorf("%+v with an availability of %v", found.OtherWork, found.Availability)
	}
}

func TestLoggedRingsAndPinsAreNotEstimated(t *testing.T) {
	m := smallCentre(4)
	m.PickUp, m.WrapUp = dist.Spec{Distribution: dist.Deterministic{Value: 12}}, skewedOf(30)
	tr := logFrom(t, m, 3000)
	tr.Ring = slices.Repeat([]float64{12}, tr.Len())
	id := agentsOf(tr, Pins{WrapUp: m.WrapUp})
	wantAgentKeys(t, id.Model, "pick_up", "wrap_up")
	wantWithin(t, "pick-up", id.Model.PickUp.Mean(), 12, 0.01)
	if id.Model.WrapUp != m.WrapUp || id.Status(partWrapUp) != Pinned || id.Model.Handover != 0 {
		t.Errorf("wrap-up %v, %s; hand-over %v", id.Model.WrapUp, id.Status(partWrapUp), id.Model.Handover)
	}
}

func TestChatAgentsAreHeads(t *testing.T) {
	m := smallCentre(4)
	m.Slots, m.Arrivals.Rate = &model.Slots{Limit: 3, Speeds: []float64{1, 0.75, 0.6}}, 5.5/180
	found := agentsOf(logFrom(t, m, 10_000), Pins{}).Model
	wantAgentKeys(t, found, "slots")
	if found.Servers != 4 || found.Slots.Limit != 3 {
		t.Fatalf("%v agents with %+v", found.Servers, found.Slots)
	}
	wantWithin(t, "time alone", found.MeanService(), 180, 0.08)
	wantWithin(t, "time with three in hand", found.MeanService()/found.Slots.Speed(3), 300, 0.05)
}

func TestServiceThatChanges(t *testing.T) {
	m := callCentre()
	m.ServiceFactors = &model.ServiceFactors{ByQueue: []float64{1, 1.1, 1.2, 1.3}}
	found := agentsOf(logFrom(t, m, 10_000), Pins{}).Model
	wantAgentKeys(t, found, "service_factors")
	wantWithin(t, "factor", found.ServiceFactors.At(3, 0)/found.ServiceFactors.At(0, 0), 1.3, 0.08)

	m = smallCentre(2)
	m.Paces = []float64{0.6, 1.4}
	found = agentsOf(logFrom(t, m, 5000), Pins{}).Model
	wantAgentKeys(t, found, "paces")
	wantWithin(t, "fastest", slices.Max(found.Paces), 1.4, 0.05)
	wantWithin(t, "service", found.MeanService(), 180, 0.05)
}

func TestAPlainCentreHasNoAgentKeys(t *testing.T) {
	m := callCentre()
	m.Handover = 6
	wantAgentKeys(t, agentsOf(logFrom(t, m, 10_000), Pins{}).Model)
}
