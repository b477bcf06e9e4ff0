package solve

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/model"
)

func mustSolve(t testing.TB, m model.Model, o Options) Solution {
	t.Helper()
	s, err := Solve(m, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

var simulationEffort = flag.Float64("effort", 0.012, "effort of each simulation that an exact result is compared with")

// margins is how many of its 95% margins a simulated figure may be off. It makes
// over five standard errors, as thousands of figures are compared.
const margins = 2.7

func compareKPIs(t *testing.T, m model.Model, who string, exact, simulated, halfWidths model.KPIs) {
	t.Helper()
	got, margin := byKey(t, simulated), byKey(t, halfWidths)
	for key, want := range byKey(t, exact) {
		allowed := margins*margin[key] + 5e-4
		if strings.HasPrefix(key, "wait_p") {
			allowed += 0.03*want + 0.01 + m.Frame // the steps of the histogram, or of time
		}
		if math.Abs(got[key]-want) > allowed {
			t.Errorf("%s %s: exact %.5g, simulated %.5g ± %.2g", who, key, want, got[key], margin[key])
		}
	}
}

func compareDetails(t *testing.T, exact, simulated Solution) {
	t.Helper()
	check := func(what string, want, got, allowed float64) {
		if math.Abs(got-want) > allowed {
			t.Errorf("%s: exact %.5g, simulated %.5g", what, want, got)
		}
	}
	// The numbers that customers meet are known about as well as the number present.
	present := margins*simulated.Simulation.Margins.MeanInSystem + 0.01*(1+exact.KPIs.MeanInSystem)
	if exact.SeenByArrivals != nil {
		check("seen by arrivals", exact.SeenByArrivals.Mean, simulated.SeenByArrivals.Mean, present)
	}
	if exact.LeftByDepartures != nil {
		check("left by departures", exact.LeftByDepartures.Mean, simulated.LeftByDepartures.Mean, present)
	}
	if exact.BusyPeriod != nil && simulated.BusyPeriod != nil {
		busy, idle := simulated.BusyPeriod, simulated.IdlePeriod
		check("busy period", exact.BusyPeriod.Mean, busy.Mean, 2*margins*busy.Margin+0.02*busy.Mean)
		check("idle period", exact.IdlePeriod.Mean, idle.Mean, 2*margins*idle.Margin+0.02*idle.Mean)
	}
	if exact.Departures != nil && exact.Departures.CV != nil {
		check("CV of departures", *exact.Departures.CV, *simulated.Departures.CV, 0.03**exact.Departures.CV)
	}
}

func TestExactEnginesAgreeWithTheSimulator(t *testing.T) {
	used, ran := map[string]bool{}, map[string]bool{}
	eachRandomModel(t, func(t *testing.T, k kind, m model.Model) {
		exact := mustSolve(t, m, Options{Method: Exact, AnswerWithin: 0.45, Distributions: true})
		used[exact.Engine], ran[k.name] = true, true
		if !strings.Contains(exact.Engine, k.engine) {
			t.Errorf("solved by %q, want %q", exact.Engine, k.engine)
		}
		simulated := mustSolve(t, m, Options{Method: Simulation, AnswerWithin: 0.45, Seed: 1, Effort: *simulationEffort,
			Precision: 1e-6, Distributions: true})
		compareKPIs(t, m, "all", exact.KPIs, simulated.KPIs, simulated.Simulation.Margins)
		for name, kpis := range exact.Classes {
			compareKPIs(t, m, name, kpis, simulated.Classes[name], simulated.Simulation.Classes[name])
		}
		for name, kpis := range exact.Stations {
			compareKPIs(t, m, name, kpis, simulated.Stations[name], simulated.Simulation.Stations[name])
		}
		compareDetails(t, exact, simulated)
	})
	for _, e := range exactEngines() {
		if !used[e.name] && !t.Failed() && len(ran) == len(kinds()) {
			t.Errorf("no random model reaches %q", e.name)
		}
	}
}

// The engines find the means, the state probabilities and the law of the wait
// by different routes, so these identities are real checks.
func TestLittlesLawAndFlowBalance(t *testing.T) {
	eachRandomModel(t, func(t *testing.T, _ kind, m model.Model) {
		p := newProblem(m, Options{Effort: 1, Distributions: true})
		dropServiceShape(&p.model)
		r, _, err := p.solveWith(exactEngines())
		if err != nil {
			t.Fatal(err)
		}
		check := func(what string, got, want, tolerance float64) {
			if !near(got, want, tolerance) {
				t.Errorf("%s: %.10g, want %.10g", what, got, want)
			}
		}
		check("leaving against admitted", r.served+r.abandoned+r.timedOut, r.admitted, 1e-8)
		if len(m.Stations)+len(m.Sources) == 0 && m.BirthDeath == nil && m.Environment == nil && !m.PushOut {
			check("in service", r.inService, r.served*m.MeanService()*m.Breakdowns.Stretch(), 1e-7)
			first := m.Arrivals.MeanRate()
			if m.Population > 0 {
				first *= float64(m.Population) - r.waiting - r.inService - r.orbit
			}
			retries := 0.0
			if m.Retrial != nil {
				retries = r.orbit / m.Retrial.Delay.Mean()
				check("into the orbit", m.Retrial.Probability*(r.blocked+r.balked+r.abandoned), retries, 1e-7)
			}
			check("attempts", r.blocked+r.balked+r.admitted, first+retries, 1e-7)
		}
		if len(r.states.probabilities) > 0 {
			total, present := 0.0, 0.0
			for i, p := range r.states.probabilities {
				total, present = total+p, present+p*float64(r.states.first+i)
			}
			check("sum of the state probabilities", total, 1, 1e-9)
			check("mean of the state probabilities", present, r.waiting+r.inService, 1e-7)
		}
		if r.waits == nil || r.waiting == 0 {
			return
		}
		// Midpoints in the square root of time are close where the tail is steep.
		const steps = 300
		area, root := 0.0, math.Sqrt(r.waitQuantile(1-1e-6))
		for i := 0.5; i < steps; i++ {
			u := root * i / steps
			area += r.waits.longer(u*u) * 2 * u * root / steps
		}
		check("area under the wait's tail against the mean queue", area, r.waiting, 0.01)
		check("served in the end", r.waits.servedWithin(4*root*root+1), r.served, 1e-5)
	})
}

// Each pair is one system in two forms, which different engines solve.
func TestEnginesAgreeWithOneAnother(t *testing.T) {
	const (
		mm3      = `"arrivals": {"rate": 2.4}, "service": {"family": "exponential", "rate": 1}, "servers": 3`
		patience = `"patience": {"family": "exponential", "rate": 0.4}`
		poisson  = `"arrivals": {"d0": [[-3.4, 1], [2, -4.4]], "d1": [[2.4, 0], [0, 2.4]]}`
		twin     = `{"family": "hyperexponential", "probabilities": [0.5, 0.5], "rates": [1, 1]}`
		erlang   = `{"family": "erlang", "phases": 3, "rate": 3}`
		almost   = `{"family": "gamma", "shape": 3.000000001, "rate": 3}`
		fixed    = `"service": {"family": "deterministic", "value": 1}, "servers": 1`
	)
	for name, c := range map[string]struct {
		a, b      string
		tolerance float64
	}{
		"endless patience gives Erlang C": {mm3, mm3 + `, "patience": {"family": "exponential", "rate": 1e-11}`, 1e-6},
		"an endless timeout does too":     {mm3, mm3 + `, "timeout": 1e6`, 1e-7},
		"so does endless room":            {mm3, mm3 + `, "capacity": 1000000`, 1e-7},
		"patience in disguise": {mm3 + "," + patience,
			mm3 + `, "patience": {"family": "hyperexponential", "probabilities": [0.5, 0.5], "rates": [0.4, 0.4]}`, 1e-7},
		"matrix-geometric": {mm3 + `, "balking_by_queue": [0.1, 0.5, 0.2]`, poisson + `, "service": ` + twin + `, "servers": 3, "balking_by_queue": [0.1, 0.5, 0.2]`, 1e-6},
		"level-dependent":  {mm3 + "," + patience, poisson + `, "service": ` + twin + `, "servers": 3, ` + patience, 1e-6},
		"Pollaczek-Khinchine": {`"arrivals": {"rate": 0.8}, "servers": 1, "service": ` + erlang,
			`"arrivals": {"rate": 0.8}, "servers": 1, "capacity": 299, "service": ` + erlang, 1e-5},
		"quadrature transform": {`"arrivals": {"rate": 0.8}, "servers": 1, "service": {"family": "exponential", "rate": 1}`,
			`"arrivals": {"rate": 0.8}, "servers": 1, "service": {"family": "weibull", "shape": 1.000000001, "scale": 1}`, 1e-5},
		"clock on arrivals": {`"arrivals": {"interarrival": ` + erlang + `}, "service": {"family": "exponential", "rate": 0.6}, "servers": 2`,
			`"arrivals": {"interarrival": ` + almost + `}, "service": {"family": "exponential", "rate": 0.6}, "servers": 2`, 1e-6},
		"clock on service": {`"arrivals": {"rate": 0.3}, "servers": 1, "population": 6, "service": ` + erlang,
			`"arrivals": {"rate": 0.3}, "servers": 1, "population": 6, "service": ` + almost, 1e-7},
		"Crommelin": {`"arrivals": {"rate": 0.95}, ` + fixed, `"arrivals": {"rate": 0.95}, "capacity": 1000, ` + fixed, 1e-7},
		"birth-death": {mm3 + `, "capacity": 9`,
			`"birth_death": {"births": [2.4], "deaths": [0, 1, 2, 3]}, "servers": 3, "capacity": 9`, 1e-7},
		"retrial formula": {`"arrivals": {"rate": 0.6}, "capacity": 1, ` + fixed + `, "retrial": {"probability": 1, "delay": {"family": "exponential", "rate": 1}}`,
			`"arrivals": {"rate": 0.6}, "capacity": 1, ` + fixed + `, "retrial": {"probability": 0.99999999999, "delay": {"family": "exponential", "rate": 1}}`, 1e-7},
		"sources": {`"arrivals": {"rate": 0.5}, "service": {"family": "exponential", "rate": 1}, "servers": 2, "population": 4`,
			`"sources": [{"rate": 0.5}, {"rate": 0.5}, {"rate": 0.5}, {"rate": 0.500000000001}], "service": {"family": "exponential", "rate": 1}, "servers": 2`, 1e-7},
	} {
		t.Run(name, func(t *testing.T) {
			options := Options{Method: Exact, AnswerWithin: 0.7}
			want, got := mustSolve(t, parse(t, "{"+c.a+"}"), options), mustSolve(t, parse(t, "{"+c.b+"}"), options)
			reference := byKey(t, want.KPIs)
			for key, value := range byKey(t, got.KPIs) {
				if !near(value, reference[key], c.tolerance) {
					t.Errorf("%s: %.10g by %s, %.10g by %s", key, value, got.Engine, reference[key], want.Engine)
				}
			}
		})
	}
}

func TestInstantRetrialGivesTheQueue(t *testing.T) {
	queue := model.Model{Arrivals: model.Arrivals{Rate: 2.4}, Service: exponential(1), Servers: 3}
	orbit := queue
	orbit.Capacity, orbit.Retrial = 3, &model.Retrial{Probability: 1, Delay: exponential(1e-6)}
	want, got := mustSolve(t, queue, Options{}).KPIs, mustSolve(t, orbit, Options{Method: Exact}).KPIs
	if !near(got.MeanOrbit, want.MeanQueue, 1e-5) || !near(got.Throughput, want.Throughput, 1e-8) {
		t.Errorf("orbit %v and throughput %v, want %v and %v", got.MeanOrbit, got.Throughput, want.MeanQueue, want.Throughput)
	}
}

// Models with the keys of a contact centre run on another part of the simulator.
func TestAgentsGiveAFractionTheSameMeaning(t *testing.T) {
	options := Options{AnswerWithin: 0.45, Effort: 3 * *simulationEffort, Precision: 1e-6}
	for _, m := range []model.Model{
		with(markovian(1.6, 2.3), func(m *model.Model) { m.Patience = exponential(3) }),
		with(markovian(2, 2.6), func(m *model.Model) { m.Capacity = 3 }),
	} {
		exact := mustSolve(t, m, options)
		m.Paces = []float64{1}
		simulated := mustSolve(t, m, options)
		compareKPIs(t, m, m.Kendall(), exact.KPIs, simulated.KPIs, simulated.Simulation.Margins)
	}
	// Wrap-up lengthens the spells, and the share of the time on duty stays.
	saturated := with(markovian(2, 0.3), func(m *model.Model) { m.Capacity, m.WrapUp = 20, exponential(2) })
	s := mustSolve(t, saturated, options)
	if math.Abs(s.KPIs.Throughput-0.1) > margins*s.Simulation.Margins.Throughput {
		t.Errorf("0.3 of an agent who takes 3 s serves %v a second", s.KPIs.Throughput)
	}
}
