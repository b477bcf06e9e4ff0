package identify

import (
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/queuefit/queuefit/gof"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// examined prepares a log and looks for the given parts alone.
func examined(tr *trace.Trace, pins Pins, parts ...part) *identifier {
	id := newIdentifier(tr, gof.Assessment{}, Options{Pins: pins})
	for _, p := range parts {
		id.examine(p)
	}
	return id
}

func TestEveryPartSaysHowItIsRefitted(t *testing.T) {
	seen := map[string]bool{}
	for _, p := range allParts() {
		if p.key == "" || seen[p.key] || p.carry == nil || p.refit == nil {
			t.Errorf("part %q needs a key of its own, a carry and a refit", p.key)
		}
		if p.pin.settles != nil && p.pin.set == nil {
			t.Errorf("the pin of %q settles it, but sets nothing", p.key)
		}
		seen[p.key] = true
	}
}

// busyCentre has most of the parts that can go together.
func busyCentre() model.Model {
	m := twoClasses("", 90)
	m.Patience, m.Timeout, m.Balking, m.Handover = exponentialOf(200), 150, 0.1, 4
	m.Retrial = &model.Retrial{Probability: 0.5, Delay: exponentialOf(100)}
	return m
}

func keysOf(t *testing.T, m model.Model) []string {
	t.Helper()
	var keys map[string]json.RawMessage
	text, err := json.Marshal(m)
	if err == nil {
		err = json.Unmarshal(text, &keys)
	}
	if err != nil {
		t.Fatal(err)
	}
	return slices.Sorted(maps.Keys(keys))
}

func TestRefitCarriesEveryKeyThatWasFound(t *testing.T) {
	for _, m := range []model.Model{busyCentre(), twoClasses(model.Preemptive, 0)} {
		s := structureOf(logFrom(t, m, 4000), Pins{})
		got, want := keysOf(t, Refit(s, s.Trace)), keysOf(t, s.Model)
		if !slices.Equal(got, want) {
			t.Errorf("the refit has %v, the model %v", got, want)
		}
	}
}

func sameValues(a, b []float64) bool {
	return slices.EqualFunc(a, b, func(x, y float64) bool { return math.Float64bits(x) == math.Float64bits(y) })
}

func TestPartsLeaveThePreparedLogAsItIs(t *testing.T) {
	want := prepare(logFrom(t, busyCentre(), 3000), Pins{}).log
	got := examined(logFrom(t, busyCentre(), 3000), Pins{}, allParts()...).log
	same := sameValues(got.Arrival, want.Arrival) && sameValues(got.Wait, want.Wait) &&
		sameValues(got.Service, want.Service) && slices.Equal(got.Outcome, want.Outcome) &&
		reflect.DeepEqual(got.Roster, want.Roster)
	if !same {
		t.Error("a part changed the log")
	}
}

func TestCalibratedLeavesTheStructureAsItIs(t *testing.T) {
	s := Structure{Findings: []Finding{{Part: partAvailability, Status: "absent"}, {Part: partPatience}}}
	got := s.Calibrated(Finding{Part: partPauses}, Finding{Part: partAvailability, Status: "found"})
	want := []Finding{{Part: partAvailability, Status: "found"}, {Part: partPauses}, {Part: partPatience}}
	if !reflect.DeepEqual(got.Findings, want) || s.Status(partAvailability) != Absent {
		t.Errorf("got %v from %v", got.Findings, s.Findings)
	}
}

func TestExtrasNameWhatErlangCLacks(t *testing.T) {
	m := callCentre()
	m.Timeout = 60
	want := []Extra{{partTimeout, "the time-out"}, {partPatience, "impatience"}}
	if got := (Structure{}).Extras(m); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestFirstAttemptsLeaveOutRedials(t *testing.T) {
	m := callCentre()
	if FirstAttempts(logFrom(t, m, 3000), 1) != nil {
		t.Error("redials in a log without any")
	}
	m.Retrial = &model.Retrial{Probability: 0.7, Delay: exponentialOf(100)}
	tr := logFrom(t, m, 4000)
	want := m.Arrivals.Rate * tr.Arrival[tr.Len()-1]
	id := examined(tr, Pins{}, retrialPart())
	for _, first := range [][]float64{FirstAttempts(tr, 1), id.finish().FirstAttempts()} {
		wantWithin(t, "first attempts", float64(len(first)), want, 0.05)
	}
}
