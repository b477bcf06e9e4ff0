package model_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/model"
)

func parsed(t *testing.T, keys string) model.Model {
	t.Helper()
	m, err := model.Parse([]byte("{" + keys + "}"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

const (
	tenSeconds = `{"family": "exponential", "rate": 0.1}`
	twoSkills  = `"classes": [{"name": "a", "share": 0.5}, {"name": "b", "share": 0.5}], `
)

func TestAgentKeysAreChecked(t *testing.T) {
	for keys, want := range map[string]string{
		`"slots": {"limit": 0}`:                                                          "slots.limit",
		`"slots": {"limit": 2, "speeds": [1, 0]}`:                                        "slots.speeds[1]",
		`"breaks": {"share": 1, "duration": ` + tenSeconds + `}`:                         "breaks.share",
		`"breaks": {"share": 0.1}`:                                                       "breaks.duration",
		`"other_work": {"keep_idle": 1}`:                                                 "other_work.duration",
		`"service_factors": {}`:                                                          "service_factors",
		`"paces": [1, -1]`:                                                               "paces[1]",
		`"discipline": "ps", "wrap_up": ` + tenSeconds:                                   "wrap_up: cannot go with",
		twoSkills + `"groups": [{"name": "g", "servers": 1, "serves": ["a"]}]`:           `the class "b"`,
		twoSkills + `"groups": [{"name": "g", "servers": 1, "serves": ["a", "b", "c"]}]`: "groups[0].serves[2]",
	} {
		_, err := model.Parse([]byte("{" + keys + "}"))
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error with %q", keys, err, want)
		}
	}
}

// An exponential pick-up of rate a races a patience of rate b: a/(a+b)·(1 − e^−(a+b)t).
func TestServiceLevelCeiling(t *testing.T) {
	m := parsed(t, `"pick_up": `+tenSeconds+`, "patience": {"family": "exponential", "rate": 0.025}`)
	if got, want := m.ServiceLevelCeiling(20), 0.8*(1-math.Exp(-2.5)); math.Abs(got-want) > 0.002 {
		t.Errorf("got %v, want %v", got, want)
	}
	m = parsed(t, `"pick_up": `+tenSeconds+`, "greeting": `+tenSeconds)
	if got, want := m.ServiceLevelCeiling(20), 1-3*math.Exp(-2); math.Abs(got-want) > 0.002 {
		t.Errorf("with a greeting: got %v, want Erlang's %v", got, want)
	}
}

func TestShrinkageIncludesBreaks(t *testing.T) {
	m := parsed(t, `"servers": 10, "breaks": {"share": 0.15, "duration": `+tenSeconds+`}`)
	for _, shrinkage := range []float64{0, 0.1, 0.15, 0.3} {
		changed, err := m.With(model.Changes{AgentChanges: model.AgentChanges{Shrinkage: &shrinkage}})
		if err != nil || changed.Validate() != nil || math.Abs(changed.PlacesPerServer()-(1-shrinkage)) > 1e-12 {
			t.Errorf("shrinkage %v leaves %v of each server: %v", shrinkage, changed.PlacesPerServer(), err)
		}
	}
	if m.Breaks.Share != 0.15 {
		t.Error("the model itself was changed")
	}
}

func TestMoreSlotsGoOnSlowingDown(t *testing.T) {
	m := parsed(t, `"slots": {"limit": 2, "speeds": [1, 0.5]}`)
	changed, err := m.With(model.Changes{AgentChanges: model.AgentChanges{Slots: new(4)}})
	if err != nil || !slices.Equal(changed.Slots.Speeds, []float64{1, 0.5, 1.0 / 3, 0.25}) {
		t.Errorf("got %+v, %v", changed.Slots, err)
	}
}

func TestServiceAloneLiesBetweenTheSpeeds(t *testing.T) {
	m := parsed(t, `"slots": {"limit": 3, "speeds": [1, 0.8, 0.6]}`)
	quiet, full := m.ServiceAlone(100, 1e-4, 5), m.ServiceAlone(100, 1, 5)
	if math.Abs(quiet-100) > 1e-6 || math.Abs(full-60) > 1e-6 {
		t.Errorf("got %v when quiet and %v when full, want 100 and 60", quiet, full)
	}
}
