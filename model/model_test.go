package model

import (
	"bytes"
	"math"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
)

const (
	unit    = `{"family": "exponential", "rate": 1}`
	station = `{"name": "a", "servers": 1, "service": ` + unit + `}`
)

func parse(t *testing.T, keys string) Model {
	t.Helper()
	m, err := Parse([]byte("{" + keys + "}"))
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestAFaultIsNamedByItsKey(t *testing.T) {
	for keys, want := range map[string]string{
		`"sevrers": 3`:                         `unknown key "sevrers"; did you mean "servers"?`,
		`"arrivals": {"rat": 3}`:               `unknown key "arrivals.rat"`,
		`"format": 2, "later": 1`:              "format: is 2",
		`"servers": "3"`:                       "servers: expected a number",
		`"servers": -1`:                        "servers: must be",
		`"servers": 1e12`:                      "servers: must be at most",
		`"servers": 5, "capacity": 3`:          "capacity: counts those in service too",
		`"capacity": 2.5`:                      "capacity: expected a whole number",
		`"availability": 0`:                    "availability: must be above 0",
		`"availability": 85`:                   "availability: is a share",
		`"timeout": 0.0`:                       "timeout: must be above 0",
		`"balking": 1.5`:                       "balking: must be from 0 to 1",
		`"balking_by_queue": [0, -1]`:          "balking_by_queue[1]:",
		`"discipline": "fifo"`:                 "discipline:",
		`"retrial": {"probability": 0.5}`:      "retrial.delay: is missing",
		`"bulk": {"size": 2, "minimum": 3}`:    "bulk.minimum:",
		`"frame": 2, "arrivals": {"rate": 1}`:  "frame: times the arrival rate",
		`"arrivals": {"batch_sizes": [0.5]}`:   "arrivals.batch_sizes: must sum to 1",
		`"arrivals": {"d0": [[-1]]}`:           "arrivals.d1: must be 1 rows",
		`"staffing": {"step": 0}`:              "staffing.step:",
		`"routing": [[0]]`:                     `routing: needs "stations"`,
		`"fitted": {"uncertainty":{"pace":3}}`: "fitted.uncertainty.pace:",

		`"service": {"family": "exponential", "rate": -1}`:                       "service:",
		`"service": {"family": "deterministic", "value": 0}`:                     "service:",
		`"arrivals": {"rate": 1, "interarrival": ` + unit + `}`:                  "arrivals: give only one",
		`"arrivals": {"d0": [[-2]], "d1": [[1]]}`:                                "arrivals.d0[0][0]: must be minus",
		`"arrivals": {"d0": [[-1, 0], [0, -2]], "d1": [[1, 0], [0, 2]]}`:         "arrivals.d0: falls into parts",
		`"classes": [{"name": "a", "share": 0.5}]`:                               "classes: the shares must sum to 1",
		`"classes": [{"name": "a", "share": 0.5}, {"name": "a", "share": 0.5}]`:  `classes[1].name: "a" is used twice`,
		`"birth_death": {"births": [1], "deaths": [1, 1]}`:                       "birth_death.deaths:",
		`"environment": {"generator": [[-1,1],[1,-1]], "arrival_factors": [1]}`:  "environment.arrival_factors:",
		`"discipline": "ps", "pauses": ` + unit:                                  "pauses: cannot go with",
		`"stations": [` + station + `], "routing": [[1]]`:                        "routing: customers can never leave",
		`"stations": [` + station + `], "routing": [[0.5]], "population": 2`:     "routing[0]: must sum to 1",
		`"stations": [{"name": "a", "service": ` + unit + `}], "routing": [[0]]`: "stations[0].servers:",
	} {
		if _, err := Parse([]byte("{" + keys + "}")); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", keys, err, want)
		}
	}
}

func TestAFileSurvivesWritingAndReading(t *testing.T) {
	paths, _ := filepath.Glob("../fixtures/models/*.json")
	if len(paths) == 0 {
		t.Fatal("no fixtures")
	}
	for _, path := range paths {
		m, err := Read(path)
		if err != nil {
			t.Fatal(err)
		}
		m.Name += " [\n  1,\n  2\n]"
		var file bytes.Buffer
		if err := m.Write(&file); err != nil {
			t.Fatal(err)
		}
		if again, err := Parse(file.Bytes()); err != nil || !reflect.DeepEqual(m, again) || again.Complete() != nil {
			t.Errorf("%s came back as %+v, %v", path, again, err)
		}
	}
}

func TestArrivalsAloneAreAModelThatSaysWhatItLacks(t *testing.T) {
	var file bytes.Buffer
	if err := (Model{Arrivals: Arrivals{Rate: 2}}).Write(&file); err != nil {
		t.Fatal(err)
	}
	m, err := Parse(file.Bytes())
	if err != nil || m.Kendall() != "M/?/?" {
		t.Fatal(m.Kendall(), err)
	}
	if err := m.Complete(); err == nil || err.Error() != `the model lacks "service" (--service) and "servers" (--servers)` {
		t.Errorf("got %v", err)
	}
}

func TestKendallNamesGoBothWays(t *testing.T) {
	varied := dist.Spec{Distribution: dist.Gamma{Shape: 0.25, Rate: 0.125}}
	for _, name := range []string{
		"M/M/1", "M/D/5/20", "E3/M/2.5", "M/M/2//8", "M/M/3/3/10", "M/H2/6+M", "M/LN/inf", "M/G/100000+E2",
		"M[X]/M/1", "M/M[4]/1", "Geo/Geo/1/2", "M/M/4 lcfs", "M/M/12+D", "M/M/5/5 retrial",
	} {
		numbers := parse(t, `"arrivals": {"rate": 0.1}, "service": {"family": "exponential", "rate": 0.5}`)
		has := func(part string) bool { return strings.Contains(name, part) }
		switch {
		case has("H2") || has("LN") || has("/G/"):
			numbers.Service = varied
		case has("[X]"):
			numbers.Arrivals = Arrivals{Rate: 0.05, BatchSizes: []float64{0.5, 0, 0.5}}
		case has("Geo"):
			numbers.Frame = 1
		case has("retrial"):
			numbers.Retrial = &Retrial{Probability: 1, Delay: varied}
		}
		if has("+") {
			numbers.Patience = dist.Spec{Distribution: dist.Exponential{Rate: 1}}
		}
		m, err := numbers.WithKendall(strings.ToLower(name))
		if err != nil || m.Kendall() != name {
			t.Errorf("%s came back as %s, %v", name, m.Kendall(), err)
			continue
		}
		if math.Abs(m.Arrivals.MeanRate()-0.1)+math.Abs(m.MeanService()-2) > 1e-12 || numbers.Service == varied && math.Abs(dist.SCV(m.Service)-4) > 1e-9 {
			t.Errorf("%s changed the numbers: %+v", name, m)
		}
	}
}

func TestAKendallNameSaysWhatItNeeds(t *testing.T) {
	numbers := parse(t, `"arrivals": {"rate": 0.1}, "service": `+unit)
	for name, want := range map[string]string{
		"M/M": "not a Kendall name", "M/M/c": "--servers", "M/M/2/K": "--capacity", "M/M/2//N": "--population", "M/M/0": "above 0",
		"M/M/5/3": "capacity", "M/M/2+M": "--patience", "M/G/1": "--service-cv", "H2/M/1": "--arrival-cv", "M/PH/1": "model file",
		"M[X]/M/1": "--batch-sizes", "Geo/Geo/1": "--frame", "M/M/1/1 retrial": "--retrial-delay", "M/M/1 lcsf": `"lcsf" is unknown`,
	} {
		if _, err := numbers.WithKendall(name); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestWithArrivalRateKeepsTheShape(t *testing.T) {
	for arrivals, c := range map[string]struct {
		rate   float64
		symbol string
	}{
		`"rate": 2, "batch_sizes": [0.5, 0.5]`:                         {3, "M[X]"},
		`"interarrival": {"family": "erlang", "phases": 2, "rate": 1}`: {0.5, "E2"},
		`"d0": [[-1.55, 0.05], [0.15, -5.15]], "d1": [[1.5,0], [0,5]]`: {2.375, "MAP"},
		`"profile": {"step": 60, "values": [0, 4]}`:                    {2, "M"},
	} {
		m := parse(t, `"arrivals": {`+arrivals+`}`)
		changed := m.WithArrivalRate(7)
		if math.Abs(m.Arrivals.MeanRate()-c.rate)+math.Abs(changed.Arrivals.MeanRate()-7) > 1e-12 || changed.arrivalsSymbol() != c.symbol {
			t.Errorf("%s: rate %v, then %v as %s", arrivals, m.Arrivals.MeanRate(), changed.Arrivals.MeanRate(), changed.Kendall())
		}
	}
}

func TestThresholdSuitsTheService(t *testing.T) {
	for mean, want := range map[float64]float64{180: 20, 1: 20, 0.9: 0.5, 0.075: 0.05, 0.02: 0.02, 0.0011: 0.001, 3e-5: 2e-5} {
		if got := (Model{}).WithMeanService(mean).Threshold(); got != want {
			t.Errorf("a service of %v s gives %v s, want %v s", mean, got, want)
		}
	}
}
