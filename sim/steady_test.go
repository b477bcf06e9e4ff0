package sim_test

import (
	"encoding/json"
	"errors"
	"math"
	"regexp"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

func spec(d dist.Distribution) dist.Spec { return dist.Spec{Distribution: d} }

// parse reads a model from YAML, where E(r) is an exponential of rate r.
func parse(t *testing.T, text string) model.Model {
	t.Helper()
	text = exponentialText.ReplaceAllString(text, "{family: exponential, rate: $1}")
	var fields map[string]any
	if err := yaml.Unmarshal([]byte("format: 1\n"+strings.ReplaceAll(text, "; ", "\n")), &fields); err != nil {
		t.Fatal(err)
	}
	file, err := json.Marshal(fields)
	if err != nil {
		t.Fatal(err)
	}
	m, err := model.Parse(file)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

var exponentialText = regexp.MustCompile(`E\(([\d.e]+)\)`)

func steady(t *testing.T, m model.Model) sim.Estimate {
	t.Helper()
	e, err := sim.Steady(m, sim.SteadyOptions{Seed: 1, Precision: 0.015, MaxVisits: 300_000})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

func byName(t *testing.T, k model.KPIs) (figures map[string]float64) {
	t.Helper()
	text, err := json.Marshal(k)
	if err == nil {
		err = json.Unmarshal(text, &figures)
	}
	if err != nil {
		t.Fatal(err)
	}
	return figures
}

type want map[string]float64

// agree allows two margins, about four standard errors, and requires the margin to be of use.
func agree(t *testing.T, got sim.Measured, exact want) {
	t.Helper()
	values, margins := byName(t, got.KPIs), byName(t, got.Margins)
	for name, x := range exact {
		if math.Abs(values[name]-x) > 2*margins[name]+1e-6*x || margins[name] > 0.2*x+1e-9 {
			t.Errorf("%s = %.5g ± %.2g, want %.5g", name, values[name], margins[name], x)
		}
	}
}

// The figures come from Markov chains solved directly and from closed forms.
func TestSteadyMatchesKnownSystems(t *testing.T) {
	const unit, d1 = "service: E(1); ", "service: {family: deterministic, value: 1}; "
	for name, c := range map[string]struct {
		model string
		want  want
	}{
		"M/M/5": {"arrivals: {rate: 0.8}; service: E(0.2); servers: 5",
			want{"p_wait": 0.5541125541, "mean_wait": 2.770562771, "mean_in_system": 6.216450216, "occupancy": 0.8, "wait_p90": 5 * math.Log(5.541125541), "service_level": 1 - 0.5541125541*math.Exp(-4)}},
		"availability": {"arrivals: {rate: 0.8}; service: E(0.2); servers: 10; availability: 0.5", want{"mean_wait": 2.770562771, "occupancy": 0.8}},
		"capacity, balking, patience": {unit + "arrivals: {rate: 4.4}; servers: 4; capacity: 12; patience: E(0.3); balking: 0.25",
			want{"p_wait": 0.4702543479, "mean_wait": 0.2979589414, "p_balk": 0.1567514493, "p_abandon": 0.07498223615, "throughput": 3.360987581}},
		"balking by queue": {unit + "arrivals: {rate: 1}; servers: 1; balking_by_queue: [0.5, 1]", want{"p_balk": 0.4, "mean_in_system": 0.8}},
		"timeout": {"arrivals: {rate: 0.068}; service: E(0.005555555555555556); servers: 12; patience: E(0.005); timeout: 90",
			want{"mean_wait": 19.94078043, "service_level": 0.5902772532, "p_abandon": 0.09970390214, "p_timeout": 0.02543994084, "wait_p99": 90}},
		"finite source": {unit + "arrivals: {rate: 0.45}; servers: 2; population: 8", want{"p_wait": 0.8113691624, "mean_wait": 1.060597775, "throughput": 1.867928142}},
		"redials": {"arrivals: {rate: 0.045}; service: E(0.005555555555555556); servers: 8; patience: E(0.008333333333333333); retrial: {probability: 0.5, delay: E(0.0033333333333333335)}",
			want{"mean_wait": 26.13156625, "p_abandon": 0.2177630521, "mean_orbit": 1.649500762, "attempt_rate": 0.05049833587}},
		"finite source with redials": {unit + "arrivals: {rate: 0.25}; servers: 3; capacity: 3; population: 12; retrial: {probability: 1, delay: E(0.6)}",
			want{"p_block": 0.3551827466, "mean_orbit": 1.861516738, "throughput": 2.027696652}},
		"renewal": {unit + "arrivals: {interarrival: {family: erlang, phases: 3, rate: 2.4}}; servers: 1", want{"p_wait": 0.7109344409, "mean_wait": 2.459422848}},
		"MMPP":    {unit + "arrivals: {d0: [[-1.55, 0.05], [0.15, -5.15]], d1: [[1.5, 0], [0, 5]]}; servers: 4", want{"p_wait": 0.5396979249, "mean_wait": 1.566759958}},
		"environment of arrivals": {unit + "arrivals: {rate: 1}; servers: 4; environment: {generator: [[-0.05, 0.05], [0.15, -0.15]], arrival_factors: [1.5, 5]}",
			want{"p_wait": 0.5396979249, "mean_wait": 1.566759958}},
		// White and Christie: ρ/(1-ρ) × (1 + μ·down/(fail+repair)), at ρ = 0.5 and a fifth of the time down.
		"breakdowns": {unit + "arrivals: {rate: 0.4}; servers: 1; environment: {generator: [[-0.1, 0.1], [0.4, -0.4]], service_factors: [1, 0]}", want{"mean_in_system": 1.4}},
		"M/D/5":      {d1 + "arrivals: {rate: 4.2}; servers: 5", want{"p_wait": 0.6146787173, "mean_wait": 0.4090243512}},
		"D/D/1":      {"service: {family: deterministic, value: 0.1}; arrivals: {interarrival: {family: deterministic, value: 0.1}}; servers: 1", want{"p_wait": 0, "mean_response": 0.1}},
		"M/G/∞":      {d1 + "arrivals: {rate: 3000}; unlimited_servers: true", want{"p_wait": 0, "mean_in_system": 3000}},
		"batches":    {unit + "arrivals: {rate: 0.25, batch_sizes: [0.5, 0, 0.5]}; servers: 1", want{"mean_in_system": 1.75}},
		// The number present is flat up to the size and then geometric in r = 1/2: r + r² = λ/μ.
		"bulk of two":       {unit + "arrivals: {rate: 0.75}; servers: 1; bulk: {size: 2, minimum: 2}", want{"mean_in_system": 1.5, "occupancy": 0.375}},
		"birth-death":       {"birth_death: {births: [2, 1, 0], deaths: [0, 1, 4]}; servers: 1", want{"mean_in_system": 3 / 3.5, "throughput": 4 / 3.5, "mean_queue": 0.5 / 3.5}},
		"last first":        {unit + "arrivals: {rate: 0.5}; servers: 1; discipline: lcfs", want{"mean_wait": 1}},
		"random order":      {unit + "arrivals: {rate: 0.5}; servers: 1; discipline: random", want{"mean_wait": 1}},
		"processor sharing": {d1 + "arrivals: {rate: 0.6}; servers: 1; discipline: ps", want{"mean_response": 2.5, "mean_wait": 1.5, "p_wait": 0.6, "occupancy": 0.6}},
		// Welch's queue: service is 1 for one who finds it empty and 1.25 for the rest, so that 3/7 find it empty.
		"handover":           {d1 + "arrivals: {rate: 0.5}; servers: 1; handover: 0.25", want{"p_wait": 4.0 / 7, "mean_wait": 0.5*(3.0/7+4.0/7*1.5625)/(2*0.375) + 0.25*4/7}},
		"a part of a server": {unit + "arrivals: {rate: 2}; servers: 0.3; capacity: 20", want{"throughput": 0.3}},
		"2.6 servers":        {unit + "arrivals: {rate: 6}; servers: 2.6; capacity: 30", want{"throughput": 2.6}},
		"profile":            {unit + "arrivals: {profile: {step: 10, values: [1, 0, 5]}}; unlimited_servers: true", want{"attempt_rate": 2, "mean_in_system": 2}},
	} {
		t.Run(name, func(t *testing.T) {
			e := steady(t, parse(t, c.model))
			agree(t, e.Measured, c.want)
			present := 0.0
			for n, p := range e.Present {
				present += float64(n) * p
			}
			if byVisits := e.KPIs.MeanInSystem; math.Abs(present-byVisits) > 0.005*byVisits {
				t.Errorf("Little's law fails: %v present over time, %v from the visits", present, byVisits)
			}
		})
	}
}

func TestSteadyByClass(t *testing.T) {
	const two = "arrivals: {rate: 0.5}; servers: 1; classes: [{name: a, share: 0.5, service: E(1)}, {name: b, share: 0.5, service: E(0.5)}]; "
	// Cobham: the mean residual work is 1.25, of which 0.25 is class a's.
	e := steady(t, parse(t, two+"discipline: priority"))
	agree(t, e.Classes["a"], want{"mean_wait": 1.25 / 0.75})
	agree(t, e.Classes["b"], want{"mean_wait": 1.25 / 0.75 / 0.25, "occupancy": 0.5})
	e = steady(t, parse(t, two+"discipline: preemptive"))
	agree(t, e.Classes["a"], want{"mean_wait": 0.25 / 0.75})
	agree(t, e.Classes["b"], want{"mean_response": 2/0.75 + 1.25/0.75/0.25})
	e = steady(t, parse(t, strings.Replace(two, "name: a,", "name: a, head_start: 1000000,", 1)))
	agree(t, e.Classes["a"], want{"mean_wait": 1.25 / 0.75})

	// Processor sharing has a product form: the states weigh 1, 1/2, 2 and 2·(1/2)·2.
	e = steady(t, parse(t, "servers: 1; discipline: ps; sources: [{name: a, rate: 1, service: E(2)}, {name: b, rate: 2, service: E(1)}]"))
	agree(t, e.Classes["a"], want{"mean_in_system": 2.5 / 5.5})
	agree(t, e.Classes["b"], want{"mean_in_system": 4 / 5.5})
}

func TestSteadyInFrames(t *testing.T) {
	for _, unit := range []float64{60, 0.1 / 3} {
		e := steady(t, model.Model{
			Frame: 3 * unit, Arrivals: model.Arrivals{Rate: 1 / (10 * unit)}, Servers: 1, Capacity: 2,
			Service: spec(dist.Exponential{Rate: 1 / (15 * unit)}),
		})
		for n, weight := range []float64{49, 105, 180} {
			if math.Abs(e.Present[n]-weight/334) > 0.008 {
				t.Errorf("unit %v: P(%d) = %.4f, want %.4f", unit, n, e.Present[n], weight/334)
			}
		}
	}
}

func TestSteadyInNetworks(t *testing.T) {
	// Jackson: both stations see a rate of 1.
	e := steady(t, parse(t, "stations: [{name: a, servers: 1, service: E(2), arrivals: {rate: 0.5}}, {name: b, servers: 1, service: E(1.5)}]; routing: [[0, 1], [0.5, 0]]"))
	agree(t, e.Stations["a"], want{"mean_in_system": 1, "occupancy": 0.5})
	agree(t, e.Stations["b"], want{"mean_in_system": 2, "throughput": 1})
	agree(t, e.Measured, want{"mean_response": 6, "throughput": 0.5, "p_wait": (0.5 + 2.0/3) / 2})

	const ring = "routing: [[0, 1], [1, 0]]; "
	e = steady(t, parse(t, ring+"population: 3; stations: [{name: a, servers: 1, service: E(1)}, {name: b, servers: 1, service: E(1)}]"))
	agree(t, e.Measured, want{"throughput": 0.75, "mean_response": 4})
	// Two full stations swap customers when the slower has finished.
	e = steady(t, parse(t, ring+"population: 2; stations: [{name: a, servers: 1, capacity: 1, service: E(1)}, {name: b, servers: 1, capacity: 1, service: E(1)}]"))
	agree(t, e.Stations["a"], want{"throughput": 1 / 1.5})

	// Two stations in series with no room to wait, all rates 1: the five states weigh 2, 3, 2, 1, 1.
	e = steady(t, parse(t, "stations: [{name: a, servers: 1, capacity: 1, service: E(1), arrivals: {rate: 1}}, {name: b, servers: 1, capacity: 1, service: E(1)}]; routing: [[0, 1], [0, 0]]"))
	agree(t, e.Measured, want{"p_block": 5.0 / 9, "mean_in_system": 1})
}

func TestWaitDistribution(t *testing.T) {
	e := steady(t, parse(t, "arrivals: {rate: 0.5}; service: E(1); servers: 1"))
	for _, x := range []float64{0, 0.5, 2, 6} {
		got, exact := e.WaitBeyond(x), 0.5*math.Exp(-x/2)
		if math.Abs(got-exact) > 0.006 {
			t.Errorf("P(wait > %v) = %.4f, want %.4f", x, got, exact)
		}
	}
}

func TestMarginsCoverTheTruth(t *testing.T) {
	m, covered := parse(t, "arrivals: {rate: 0.7}; service: E(1); servers: 1"), 0
	for seed := range uint64(100) {
		e, err := sim.Steady(m, sim.SteadyOptions{Seed: seed, Precision: 0.15})
		if err != nil || !e.Converged {
			t.Fatal(err, e.Warnings)
		}
		if math.Abs(e.KPIs.MeanWait-0.7/0.3) <= e.Margins.MeanWait {
			covered++
		}
	}
	if covered < 88 {
		t.Errorf("%d of 100 intervals hold the true mean wait", covered)
	}
}

func TestSteadyRefusesGrowth(t *testing.T) {
	for _, text := range []string{
		"arrivals: {rate: 1.1}; service: E(1); servers: 1",
		"arrivals: {rate: 3}; service: E(1); servers: 1; discipline: lcfs",
		"arrivals: {rate: 1.5}; service: E(1); servers: 1; capacity: 1; retrial: {probability: 1, delay: E(0.1)}",
	} {
		if _, err := sim.Steady(parse(t, text), sim.SteadyOptions{MaxVisits: 200_000}); !errors.Is(err, sim.ErrUnstable) {
			t.Errorf("%s: got %v", text, err)
		}
	}
}
