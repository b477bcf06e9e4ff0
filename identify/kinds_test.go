package identify

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

func twoClasses(discipline model.Discipline, headStart float64) model.Model {
	return model.Model{Arrivals: model.Arrivals{Rate: 0.045}, Service: exponentialOf(60), Servers: 3, Discipline: discipline,
		Classes: []model.Class{{Name: "gold", Share: 0.3, HeadStart: headStart}, {Name: "basic", Share: 0.7}}}
}

// joined is two logs as one, the second later by shift. Each is of one class if it names none.
func joined(a, b *trace.Trace, shift float64) *trace.Trace {
	tr := &trace.Trace{Origin: a.Origin, Resolution: 1, DurationResolution: 1, Class: trace.Labels{Names: []string{"", "gold", "basic"}}}
	for k, part := range []*trace.Trace{a, b} {
		for row, at := range part.Arrival {
			tr.Arrival = append(tr.Arrival, at+float64(k)*shift)
			tr.Class.IDs = append(tr.Class.IDs, uint32(k+1))
			if part.Class.Present() {
				tr.Class.IDs[tr.Len()-1] = part.Class.IDs[row]
			}
		}
		tr.Wait, tr.Service = append(tr.Wait, part.Wait...), append(tr.Service, part.Service...)
	}
	tr.Sort()
	return tr
}

func warns(warnings []string, text string) bool {
	return slices.ContainsFunc(warnings, func(w string) bool { return strings.Contains(w, text) })
}

func TestHeadStartThatBeginsMidway(t *testing.T) {
	before := logFrom(t, twoClasses("", 0), 4000)
	s := structureOf(joined(before, logFrom(t, twoClasses("", 90), 3000), before.Arrival[3999]+600), Pins{})
	if len(s.Model.Classes) != 2 || !warns(s.Warnings, "changed at about 2026-01-06") {
		t.Fatal(s.Model.Classes, s.Warnings)
	}
	wantWithin(t, "the head start", s.Model.Classes[0].HeadStart, 90, 0.05)
}

func TestServersKeptForAClassAreNotPreemption(t *testing.T) {
	gold := model.Model{Arrivals: model.Arrivals{Rate: 0.005}, Service: exponentialOf(60), Servers: 2}
	basic := model.Model{Arrivals: model.Arrivals{Rate: 0.045}, Service: exponentialOf(60), Servers: 3}
	if s := structureOf(joined(logFrom(t, gold, 600), logFrom(t, basic, 5400), 0), Pins{}); s.Model.Discipline == model.Preemptive {
		t.Error(s.Finding(partDiscipline).Evidence)
	}
}

func TestPriorityWithoutLabelsIsNotGuessed(t *testing.T) {
	tr := logFrom(t, twoClasses(model.Priority, 0), 4000)
	tr.Class = trace.Labels{}
	s := structureOf(tr, Pins{})
	if s.Model.Discipline != "" || s.Status(partDiscipline) != Unknown || !warns(s.Warnings, "overtaken") {
		t.Error(s.Model.Discipline, s.Finding(partDiscipline), s.Warnings)
	}
	s = structureOf(tr, Pins{Discipline: model.Priority})
	if s.Model.Discipline != "" || !warns(s.Warnings, "needs a class column") {
		t.Error(s.Model.Discipline, s.Warnings)
	}
}

func TestPinsOverruleTheOrder(t *testing.T) {
	tr := logFrom(t, twoClasses("", 90), 3000)
	for _, pins := range []Pins{{Discipline: model.FCFS}, {Absent: []string{partClasses}}} {
		if m := structureOf(tr, pins).Model; m.Classes != nil || m.Discipline != "" {
			t.Errorf("%+v gave %v %v", pins, m.Discipline, m.Classes)
		}
	}
	if m := structureOf(tr, Pins{Discipline: model.Priority}).Model; m.Discipline != model.Priority || m.Classes[0].Name != "gold" || m.Classes[0].HeadStart != 0 {
		t.Error(m.Discipline, m.Classes)
	}
}

func TestInterruptionsCountAsWaiting(t *testing.T) {
	tr := logFrom(t, twoClasses(model.Preemptive, 0), 4000)
	logged := slices.Clone(tr.Service)
	s := structureOf(tr, Pins{})
	if s.Model.Discipline != model.Preemptive || !slices.Equal(logged, tr.Service) {
		t.Fatal("the discipline is wrong, or the caller's log was changed:", s.Model.Discipline)
	}
	for row := range tr.Len() {
		if s.Trace.ResponseAt(row) != tr.ResponseAt(row) || tr.Class.Name(row) == "gold" && s.Trace.Service[row] != logged[row] {
			t.Fatalf("row %d: %v + %v became %v + %v", row, tr.Wait[row], logged[row], s.Trace.Wait[row], s.Trace.Service[row])
		}
	}
}

func TestFrameLongerThanServiceIsRefused(t *testing.T) {
	s := structureOf(logFrom(t, callCentre(), 500), Pins{Frame: 600})
	if s.Model.Frame != 0 || s.Missing != "" || !warns(s.Warnings, "shorter frame") {
		t.Error(s.Model.Frame, s.Missing, s.Warnings)
	}
}

func TestNetworkOfTransfers(t *testing.T) {
	// One server each and no waits. Call 1 is transferred, 2 is not, 3 times out into support, and 4 has no id.
	tr := &trace.Trace{
		Arrival: []float64{0, 10, 100, 200, 230, 400},
		Wait:    []float64{0, 0, 0, 30, 0, 0},
		Service: []float64{10, 50, 20, math.NaN(), 70, 20},
		Outcome: []trace.Outcome{0, 0, 0, trace.Timeout, 0, 0},
		Queue:   trace.Labels{IDs: []uint32{1, 2, 1, 1, 2, 1}, Names: []string{"", "sales", "support"}},
		Visit:   trace.Labels{IDs: []uint32{1, 1, 2, 3, 3, 0}, Names: []string{"", "1", "2", "3"}},
	}
	models := []model.Model{{Servers: 1, Service: exponentialOf(50.0 / 3)}, {Servers: 1, Service: dist.Spec{Distribution: dist.Deterministic{Value: 60}}}}
	j := Network(tr, Pools(tr), models, 1)
	if j == nil || j.Bottleneck != "support" || j.Predicted == nil || !warns(j.Warnings, "1 visit left a queue unserved") {
		t.Fatalf("%+v", j)
	}
	wantWithin(t, "the share transferred", j.Model.Routing[0][1], 1.0/3, 1e-9)
	wantWithin(t, "the end-to-end time", j.EndToEnd.Value, (60+20+100+20)/4.0, 1e-9)
	tr.Visit.IDs[1] = 0
	if Network(tr, Pools(tr), models, 1) != nil {
		t.Error("a network without a transfer")
	}
}
