package solve

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/model"
)

func mustFollow(t *testing.T, m model.Model, present int, time float64, o Options) Snapshot {
	t.Helper()
	o.Distributions = true
	s, err := At(m, present, time, o)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestTransientAgainstTheMatrixExponential(t *testing.T) {
	const servers, capacity, rate, present, time = 2, 8, 2.5, 6, 1.7
	generator := mat.NewDense(capacity+1, capacity+1, nil)
	for n := range capacity {
		down := float64(min(n+1, servers))
		generator.Set(n, n+1, rate*time)
		generator.Set(n+1, n, down*time)
		generator.RawRowView(n)[n] -= rate * time
		generator.RawRowView(n + 1)[n+1] -= down * time
	}
	var after mat.Dense
	after.Exp(generator)
	want, wait := after.RawRowView(present), 0.0
	for n := servers; n < capacity; n++ {
		wait += want[n] * float64(n-servers+1) / servers / (1 - want[capacity])
	}
	for _, m := range []model.Model{
		with(markovian(rate, servers), func(m *model.Model) { m.Capacity = capacity }),
		{Servers: servers, Capacity: capacity,
			BirthDeath: &model.BirthDeath{Births: []float64{rate}, Deaths: []float64{0, 1, 2}}},
	} {
		s := mustFollow(t, m, present, time, Options{Method: Exact})
		expectNear(t, "states", s.StateProbabilities, want...)
		expectNear(t, "KPIs", []float64{s.KPIs.PBlock, s.KPIs.MeanWait, s.KPIs.MeanResponse}, want[capacity], wait, wait+1)
	}
}

func TestTransientLimits(t *testing.T) {
	exact := Options{Method: Exact}
	// With unlimited servers the mean follows the fluid path.
	s := mustFollow(t, markovian(30, 0).WithServers(math.Inf(1)), 5, 2, exact)
	mean := 30 - 25*math.Exp(-2)
	if !near(s.KPIs.MeanInSystem, mean, 1e-8) || !near(s.Fluid[len(s.Fluid)-1].Present, mean, 1e-5) {
		t.Errorf("unlimited servers: %v present, and %+v as a fluid; want %v", s.KPIs.MeanInSystem, s.Fluid, mean)
	}
	// In overload the queue grows at the rate of the excess.
	s = mustFollow(t, markovian(3, 2), 100, 50, exact)
	expectNear(t, "overload", []float64{s.KPIs.MeanInSystem, s.Fluid[len(s.Fluid)-1].Waiting}, 150, 148)
	// A crowd too large to follow by chance is taken as a fluid, which a long queue is close to.
	impatient := with(markovian(60, 40), func(m *model.Model) { m.Patience = exponential(20) })
	want := byKey(t, mustFollow(t, impatient, 300, 5, exact).KPIs)
	for key, got := range byKey(t, mustFollow(t, impatient, 300, 5, Options{Method: "fluid"}).KPIs) {
		if !near(got, want[key], 0.01) {
			t.Errorf("%s = %v as a fluid, but exactly %v", key, got, want[key])
		}
	}
	s = mustFollow(t, markovian(3, 2), 1e7, 50, Options{})
	if s.Method != Approximate || !near(s.KPIs.MeanInSystem, 1e7+50, 1e-9) {
		t.Errorf("a vast backlog: %v present by %s", s.KPIs.MeanInSystem, s.Method)
	}
	// After long enough the start is forgotten.
	m := with(markovian(4, 3.5), func(m *model.Model) { m.Patience = exponential(2) })
	steady := byKey(t, mustSolve(t, m, exact).KPIs)
	for key, got := range byKey(t, mustFollow(t, m, 20, 1e9, exact).KPIs) {
		if !near(got, steady[key], 1e-6) {
			t.Errorf("%s = %v in the long run, but %v in the steady state", key, got, steady[key])
		}
	}
	expectNear(t, "the start", mustFollow(t, m, 2, 0, exact).StateProbabilities, 0, 0, 1)
}

func TestBacklog(t *testing.T) {
	// While all are busy, the queue falls at cμ - λ.
	b, err := Clear(markovian(2, 3), 43, Options{Method: Exact})
	if err != nil || !near(b.MeanTimeToClear, 40, 1e-8) {
		t.Errorf("M/M/3: got %+v, %v", b, err)
	}
	b, err = Clear(with(markovian(0.5, 1), func(m *model.Model) { m.Service = constant(1) }), 10, Options{Method: Exact})
	if err != nil || b.MeanTimeToClear != 18 || *b.MeanTimeToEmpty != 20 {
		t.Errorf("M/D/1: got %+v, %v", b, err)
	}
	var unstable *UnstableError
	_, err = Clear(markovian(3, 3), 10, Options{})
	if !errors.As(err, &unstable) {
		t.Errorf("a saturated queue: got %v", err)
	}
}

func TestTransientsAgreeWithTheSimulator(t *testing.T) {
	edits := []func(dice, *model.Model){
		func(d dice, m *model.Model) { m.Service, m.Patience = d.phaseType(1), exponential(3) },
		func(d dice, m *model.Model) { m.Servers += d.between(0.2, 0.8); d.balk(m) },
		func(d dice, m *model.Model) { m.Vacations = d.phaseType(1.5) },
		func(_ dice, m *model.Model) { m.Population, m.Arrivals.Rate = 14, m.Arrivals.Rate/10 },
		func(d dice, m *model.Model) { m.Capacity, m.Retrial = 9, d.retrial(0.6); d.batches(m) },
	}
	for seed := range uint64(len(edits) * max(1, *modelsPerKind/3)) {
		d := dice{rand.New(rand.NewPCG(seed, 9))}
		m := d.stable(3)
		edits[int(seed)%len(edits)](d, &m)
		present, time := d.count(6, 9), d.between(1, 4)
		simulation := Options{Method: Simulation, Effort: 0.2, Seed: seed, AnswerWithin: 1}
		exact, simulated := mustFollow(t, m, present, time, Options{Method: Exact, AnswerWithin: 1}), mustFollow(t, m,
			present, time, simulation)
		compareKPIs(t, m, m.Kendall(), exact.KPIs, simulated.KPIs, simulated.Simulation.Margins)
		want, err := Clear(m, present, Options{Method: Exact})
		got, simulationErr := Clear(m, present, simulation)
		if err != nil || simulationErr != nil || math.Abs(got.MeanTimeToClear-want.MeanTimeToClear) > 2.5*got.Margin {
			t.Errorf("%s clears in %+v, %v; simulated %+v, %v", m.Kendall(), want, err, got, simulationErr)
		}
	}
}
