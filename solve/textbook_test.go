package solve

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// The examples are those of Bhat, An Introduction to Queueing Theory; of Sztrik,
// Finite-Source Queueing Systems; and of Miller and Childers, Probability and
// Random Processes. The answers were recomputed to more digits than the books print.

func constant(value float64) dist.Spec { return spec(dist.Deterministic{Value: value}) }

func inFull(t *testing.T, m model.Model) Solution {
	t.Helper()
	return mustSolve(t, m, Options{Method: Exact, Distributions: true})
}

func expectNear(t *testing.T, what string, got []float64, want ...float64) {
	t.Helper()
	if !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 1e-7) }) {
		t.Errorf("%s: got %.10g, want %.10g", what, got, want)
	}
}

func TestTextbookBusyPeriod(t *testing.T) {
	s := inFull(t, with(markovian(0.5, 1), func(m *model.Model) { m.Service = constant(1) }))
	expectNear(t, "Bhat 5.2.1", []float64{s.BusyPeriod.Mean, s.BusyPeriod.Served, s.IdlePeriod.Mean}, 2, 2, 2)
}

func TestTextbookNumberSeenAndLeft(t *testing.T) {
	m := model.Model{Arrivals: model.Arrivals{Interarrival: constant(1)}, Service: exponential(1 / 1.5), Servers: 1}
	s := inFull(t, m)
	expectNear(t, "Bhat 5.3.1", append(s.SeenByArrivals.Probabilities[:8:8], s.KPIs.PWait),
		0.582811644, 0.243142232, 0.101436108, 0.042317963, 0.017654561, 0.007365277, 0.003072708, 0.001281898,
		0.4171883561341862)
	m.Capacity = 4
	expectNear(t, "Bhat 5.3.2", inFull(t, m).SeenByArrivals.Probabilities, 0.596332995, 0.248671938, 0.103012763,
		0.040383484, 0.01159882)
	m.Capacity = 7
	expectNear(t, "Bhat 5.3.2", inFull(t, m).SeenByArrivals.Probabilities,
		0.58377264, 0.243543183, 0.101603587, 0.042387701, 0.017675748, 0.007322208, 0.002870482, 0.000824451)
	m = with(markovian(1, 1), func(m *model.Model) {
		m.Service, m.Population = spec(dist.Erlang{Phases: 10, Rate: 20}), 5
	})
	expectNear(t, "Sztrik, table 3", inFull(t, m).LeftByDepartures.Probabilities,
		0.026604522, 0.138123666, 0.330395033, 0.366208721, 0.138668057)
}

func TestTextbookPushOut(t *testing.T) {
	s := inFull(t, parse(t, `{"arrivals": {"rate": 5}, "service": {"family": "exponential", "rate": 2},
		"servers": 1, "capacity": 2, "discipline": "preemptive", "push_out": true,
		"classes": [{"name": "a", "share": 0.6}, {"name": "b", "share": 0.4}]}`))
	got := map[[2]int]float64{}
	for _, state := range s.JointStates {
		got[[2]int(state.Present)] = state.Probability
	}
	expectNear(t, "Bhat 6.7.1", []float64{got[[2]int{0, 0}], got[[2]int{1, 0}], got[[2]int{2, 0}], got[[2]int{0, 1}],
		got[[2]int{0, 2}], got[[2]int{1, 1}]},
		0.10256410256410263, 0.1792943898207056, 0.47368421052631565,
		0.07711586658955082, 0.030846346635820317, 0.1364950838635049)
}

func TestTextbookCheapestLines(t *testing.T) {
	// The book charges 0.5 for each unit of the mean wait, which is 0.25 for each of the 2·W waiting.
	costs := Costs{ServerHour: 2.5, WaitHour: 0.25}
	for _, c := range []struct {
		service            dist.Spec
		best, seven, eight float64
	}{{constant(3), 7, 22, 22.25}, {exponential(3), 8, 26.5, 24.5}} {
		m := model.Model{Arrivals: model.Arrivals{Rate: 2}, Service: c.service, Lines: model.RandomLine}
		o, err := Cheapest(m, ChooseServers, costs, Options{Method: Exact})
		if err != nil {
			t.Fatal(err)
		}
		expectNear(t, "Bhat 11.3.1", []float64{o.Value, o.Near[0].Value, o.Near[0].Cost, o.Near[1].Cost}, c.best, 7,
			c.seven, c.eight)
	}
}

func TestTextbookConvolution(t *testing.T) {
	m := model.Model{Population: 10}
	for i, demand := range []float64{61, 20, 60, 120} {
		visits := float64(1 + i)
		m.Stations = append(m.Stations, model.Station{Name: string(rune('a' + i)), Servers: 1, Visits: visits,
			Service: exponential(demand / visits)})
	}
	n := inFull(t, m).Network
	first := n.Present["a"].Probabilities
	expectNear(t, "Bhat 12.2.1", []float64{n.NormalisingConstant, first[10], floats.Sum(first[5:])},
		3.009891686936357e+21, 0.00023699952883984488, 0.03148323658642556)
}

func TestTextbookLargestLoad(t *testing.T) {
	m := with(markovian(49.644072182233025, 60), func(m *model.Model) { m.Capacity = 60 })
	expectNear(t, "Miller and Childers 9.6", []float64{inFull(t, m).KPIs.PBlock}, 0.02)
}

func TestClosedForms(t *testing.T) {
	// M/G/1 at a load of 1/2 with service uniform on [0, 2]: E[S²] = 4/3, and the plain wait is 2/3.
	uniform := with(markovian(0.5, 1), func(m *model.Model) { m.Service = spec(dist.Uniform{Max: 2}) })
	for name, c := range map[string]struct {
		edit       func(*model.Model)
		wait, busy float64
	}{
		"plain":     {func(*model.Model) {}, 2.0 / 3, 2},
		"vacations": {func(m *model.Model) { m.Vacations = constant(3) }, 2.0/3 + 1.5, 3 / (1 - math.Exp(-1.5))},
		"switch on": {func(m *model.Model) { m.SwitchOn = 4 }, 2.0/3 + 3, 8},
		// With repairs the service has the mean 1.5 and the second moment 3 + 0.25·4.
		"breakdowns": {func(m *model.Model) { m.Breakdowns = &model.Breakdowns{Rate: 0.25, Repair: constant(2)} }, 4, 6},
		// (1/3)·∫ dx/(2(1 - x²/8)²) over [0, 2].
		"shortest first": {func(m *model.Model) {
			m.Discipline = model.ShortestFirst
		}, (2 + math.Sqrt2*math.Atanh(1/math.Sqrt2)) / 6, 2},
		"one long turn": {func(m *model.Model) { m.Discipline, m.Quantum = model.RoundRobin, 2 }, 2.0 / 3, 2},
	} {
		s := inFull(t, with(uniform, c.edit))
		expectNear(t, name, []float64{s.KPIs.MeanWait, s.BusyPeriod.Mean}, c.wait, c.busy)
	}
	// Short turns approach processor sharing, which loses ρ/(1-ρ) of a service.
	turns := inFull(t, with(uniform, func(m *model.Model) { m.Discipline, m.Quantum = model.RoundRobin, 0.01 }))
	if !near(turns.KPIs.MeanWait, 1, 0.005) {
		t.Errorf("short turns: wait %v", turns.KPIs.MeanWait)
	}
	// The SCV of the gaps between departures of M/G/1 is 1 - ρ²(1 - SCV).
	expectNear(t, "departures", []float64{*inFull(t, uniform).Departures.CV}, math.Sqrt(1-0.25*2/3))
}

func TestCheapestServiceAndRoom(t *testing.T) {
	// For M/M/1 the cheapest rate is λ + √(λ·present cost/speed cost).
	o, err := Cheapest(markovian(15.0/3600, 1), ChooseService, Costs{SpeedHour: 2, PresentHour: 30}, Options{})
	if err != nil || !near(3600/o.Value, 30, 1e-4) || !near(o.Cost, 90, 1e-8) {
		t.Errorf("service: got %+v, %v; want 30 an hour at a cost of 90", o.Trial, err)
	}
	m, costs := markovian(0.9, 1), Costs{PresentHour: 3600, Lost: 20}
	best, least := 0.0, math.Inf(1)
	for m.Capacity = 1; m.Capacity < 40; m.Capacity++ {
		cost := costs.perHour(m, mustSolve(t, m, Options{}))
		if cost < least {
			best, least = float64(m.Capacity), cost
		}
	}
	o, err = Cheapest(m, ChooseCapacity, costs, Options{})
	if err != nil || o.Value != best || best < 3 {
		t.Errorf("capacity: got %+v, %v; want %v", o.Trial, err, best)
	}
	_, err = Cheapest(m, ChooseService, Costs{SpeedHour: 1}, Options{})
	if err == nil {
		t.Error("a choice with only one cost was accepted")
	}
}
