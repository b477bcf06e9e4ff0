package solve

import (
	"errors"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

func markovian(rate, servers float64) model.Model {
	return model.Model{Arrivals: model.Arrivals{Rate: rate}, Service: exponential(1), Servers: servers}
}

func with(m model.Model, edit func(*model.Model)) model.Model {
	edit(&m)
	return m
}

func fixture(t *testing.T, name string) model.Model {
	t.Helper()
	m, err := model.Read("../fixtures/models/" + name + ".json")
	if err != nil {
		t.Fatal(err)
	}
	return m
}

// The figures are SciPy's: Erlang's formulas by the incomplete gamma function,
// the offered wait by adaptive quadrature, D/M/1 by its root, and M/D/1 by Erlang's series.
func TestAgainstSciPy(t *testing.T) {
	fixed := func(mean float64) dist.Spec { return spec(dist.Deterministic{Value: mean}) }
	for _, c := range []struct {
		model     model.Model
		threshold float64
		want      map[string]float64
	}{
		{markovian(99900, 1e5), 1, map[string]float64{"p_wait": 0.6579935118368213, "mean_wait": 0.006579935118368213}},
		{with(markovian(1e5, 1e5), func(m *model.Model) { m.Capacity = 1e5 }), 1, map[string]float64{"p_block": 0.002518893424106437}},
		{with(markovian(3.3, 3), func(m *model.Model) { m.Patience = spec(dist.Lognormal{Sigma: 1.2}) }), 0.5, map[string]float64{
			"p_wait": 0.6909407424307533, "p_abandon": 0.23549906028357404, "mean_wait": 0.3656935117696703,
			"service_level": 0.561648472560564, "mean_speed_of_answer": 0.3310773358675068}},
		{with(markovian(0, 1), func(m *model.Model) { m.Arrivals.Interarrival = fixed(1.25) }), 1, map[string]float64{"p_wait": 0.6286297964964592, "mean_wait": 1.692730839916363}},
		{with(markovian(0.8, 1), func(m *model.Model) { m.Service = fixed(1) }), 2.5, map[string]float64{"service_level": 0.7048523534916188}},
	} {
		got := byKey(t, mustSolve(t, c.model, Options{Method: Exact, AnswerWithin: c.threshold}).KPIs)
		for key, want := range c.want {
			if !near(got[key], want, 1e-8) {
				t.Errorf("%s: %s = %.12g, want %.12g", c.model.Kendall(), key, got[key], want)
			}
		}
	}
}

func TestOverloadReachesTheFluidLimit(t *testing.T) {
	m := with(markovian(150_000, 100_000), func(m *model.Model) { m.Patience, m.Timeout = exponential(100), 30 })
	exact, fluid := byKey(t, mustSolve(t, m, Options{}).KPIs), byKey(t, mustSolve(t, m, Options{Method: "fluid"}).KPIs)
	for key, want := range exact {
		if !near(fluid[key], want, 1e-4) {
			t.Errorf("%s: fluid %v, exact %v", key, fluid[key], want)
		}
	}
}

func TestUnstableModelsNameTheFewestServers(t *testing.T) {
	retry := func(p float64) *model.Retrial { return &model.Retrial{Probability: p, Delay: exponential(1)} }
	for name, c := range map[string]struct {
		edit   func(*model.Model)
		fewest int
	}{
		"plain":            {func(*model.Model) {}, 9},
		"at the limit":     {func(m *model.Model) { m.Servers = 8 }, 9},
		"availability":     {func(m *model.Model) { m.Availability = 0.75 }, 11},
		"balking":          {func(m *model.Model) { m.Balking = 0.3 }, 6},
		"balkers retry":    {func(m *model.Model) { m.Balking, m.Retrial = 0.5, retry(0.5) }, 6},
		"everyone retries": {func(m *model.Model) { m.Patience, m.Retrial = exponential(1), retry(1) }, 9},
		"handover":         {func(m *model.Model) { m.Handover = 0.3 }, 11},
		"breakdowns": {func(m *model.Model) {
			m.Breakdowns = &model.Breakdowns{Rate: 0.3, Repair: exponential(1)}
		}, 11},
		"autoscale": {func(m *model.Model) { m.Autoscale = &model.Autoscale{AddAt: []int{1, 5}} }, 7},
		"bulk":      {func(m *model.Model) { m.Servers, m.Bulk = 1, &model.Bulk{Size: 3} }, 3},
		"patient class": {func(m *model.Model) {
			m.Classes = []model.Class{{Name: "a", Share: 0.7}, {Name: "b", Share: 0.3, Patience: exponential(1)}}
		}, 6},
	} {
		m := with(markovian(8, 5), c.edit)
		var unstable *UnstableError
		if _, err := Solve(m, Options{}); !errors.As(err, &unstable) || unstable.FewestServers != c.fewest {
			t.Errorf("%s: got %v, want %d servers", name, err, c.fewest)
		}
		if checkStable(m.WithServers(float64(c.fewest))) != nil || checkStable(m.WithServers(float64(c.fewest-1))) == nil {
			t.Errorf("%s: %d servers are not the fewest", name, c.fewest)
		}
	}
}

func TestOverloadThatEndsAtClosingTimeIsStable(t *testing.T) {
	m := markovian(0, 1)
	m.Arrivals.Profile, m.Staffing = &model.Profile{Step: 50, Values: []float64{1.5, 0, 0, 0}}, &model.Profile{Step: 50, Values: []float64{1, 0, 0, 0}}
	// As a fluid, the backlog grows by half a second a second for 50 seconds.
	if wait := mustSolve(t, m, Options{Effort: 0.005}).KPIs.MeanWait; !near(wait, 12.5, 0.3) {
		t.Errorf("mean wait %v", wait)
	}
}

func TestNoEngineIgnoresAPart(t *testing.T) {
	for key, edit := range map[string]func(*model.Model){
		"handover": func(m *model.Model) { m.Handover = 0.1 },
		"pauses":   func(m *model.Model) { m.Pauses = exponential(0.1) },
		"staffing": func(m *model.Model) { m.Staffing = &model.Profile{Step: 5, Values: []float64{3, 4}} },
		"arrivals.profile": func(m *model.Model) {
			m.Arrivals = model.Arrivals{Profile: &model.Profile{Step: 5, Values: []float64{1, 3}}}
		},
		"classes.head_start": func(m *model.Model) {
			m.Classes = []model.Class{{Name: "a", Share: 0.5, HeadStart: 1}, {Name: "b", Share: 0.5}}
		},
	} {
		m := with(markovian(2, 3), edit)
		for _, method := range []Method{Exact, Approximate} {
			if _, err := Solve(m, Options{Method: method}); err == nil || !strings.Contains(err.Error(), key) {
				t.Errorf("%s with %s: got %v, want a refusal that names it", method, key, err)
			}
		}
		if s := mustSolve(t, m, Options{Effort: 0.001}); s.Method != Simulation || s.Simulation.Margins.MeanWait == 0 {
			t.Errorf("%s: solved by %s", key, s.Engine)
		}
	}
	described := with(markovian(2, 3), func(m *model.Model) { m.Name, m.Fitted = "desk", &model.Fitted{Visits: 10} })
	if s := mustSolve(t, described, Options{}); s.Method != Exact {
		t.Errorf("metadata sent the model to %s", s.Engine)
	}
}

func TestAChainBeyondTheBudgetIsSimulated(t *testing.T) {
	m := with(markovian(40, 50), func(m *model.Model) { m.Service = spec(dist.Erlang{Phases: 8, Rate: 8}) })
	s := mustSolve(t, m, Options{Effort: 0.002, Seed: 3})
	if s.Method != Simulation || !strings.Contains(strings.Join(s.Notes, " "), "too many") {
		t.Errorf("solved by %s with the notes %q", s.Engine, s.Notes)
	}
	if again := mustSolve(t, m, Options{Effort: 0.002, Seed: 3}); !reflect.DeepEqual(s, again) {
		t.Error("the same seed gave another solution")
	}
}

func TestTruncationErrorIsTheProbabilityLeftOut(t *testing.T) {
	// In D/M/1 an arrival finds more than n with probability σ^(n+1).
	const sigma = 0.6286297964964592
	m := with(markovian(0, 1), func(m *model.Model) { m.Arrivals.Interarrival = spec(dist.Deterministic{Value: 1.25}) })
	s, _ := newStation(m)
	_, leftOut, err := truncated([]int{24, 24}, func(limits []int) (*census, []tally, error) {
		s.mostWaiting = int32(limits[0])
		c, err := s.solveFinite(markov.NewBudget(1))
		return c, []tally{c.queue}, err
	})
	if err != nil {
		t.Fatal(err)
	}
	if truth := 0.8 * math.Pow(sigma, float64(s.mostWaiting+1)); *leftOut > wantedTruncation || *leftOut < truth/10 {
		t.Errorf("reported %g, truly %g", *leftOut, truth)
	}
	m.Patience = exponential(100)
	if mustSolve(t, m, Options{}).TruncationError == nil {
		t.Error("an endless chain reports no truncation error")
	}
	m.Capacity = 5
	if mustSolve(t, m, Options{}).TruncationError != nil {
		t.Error("a finite chain reports a truncation error")
	}
}

func TestBernoulliQueue(t *testing.T) {
	m := fixture(t, "frames")
	expect := func(got []float64, err error, want ...float64) {
		t.Helper()
		if err != nil || !slices.EqualFunc(got, want, func(a, b float64) bool { return near(a, b, 1e-7) }) {
			t.Errorf("got %v, %v; want %v", got, err, want)
		}
	}
	s, err := Solve(m, Options{Distributions: true})
	expect(s.StateProbabilities, err, 49.0/334, 105.0/334, 180.0/334)
	ahead, err := AfterFrames(m, 0, 10) // NumPy's matrix power
	expect(ahead.StateProbabilities, err, 0.19100054, 0.33824438, 0.47075508)
	ahead, err = AfterFrames(m, 2, 1)
	expect(ahead.StateProbabilities, err, 0, 0.14, 0.86)
	ahead, err = AfterFrames(m, 2, 1e9)
	expect(ahead.StateProbabilities, err, s.StateProbabilities...)
	m.Capacity = 0
	ahead, err = AfterFrames(m, 0, 2)
	expect(ahead.StateProbabilities, err, 0.7*0.7+0.3*0.14, 0.7*0.3+0.3*0.62, 0.3*0.24)
}

func TestFiniteSourceMeasures(t *testing.T) {
	// Two machines, one repairer: the weights of 0, 1, 2 down are 1, 2·¼, 2·¼².
	s := mustSolve(t, with(markovian(0.25, 1), func(m *model.Model) { m.Population = 2 }), Options{})
	if want := (1 + 0.5/2) / (1 + 0.5 + 0.125); !near(s.Source.MachineAvailability, want, 1e-9) || s.Source.SaturationNumber != 5 {
		t.Errorf("got %+v, want an availability of %v and a saturation number of 5", s.Source, want)
	}
}

func TestApproximationsStayNearExactValues(t *testing.T) {
	patient := with(markovian(8.5, 10), func(m *model.Model) {
		m.Service = spec(dist.Erlang{Phases: 2, Rate: 2})
		m.Arrivals = model.Arrivals{Interarrival: spec(dist.Erlang{Phases: 2, Rate: 17})}
	})
	impatient := with(markovian(102, 100), func(m *model.Model) { m.Patience = spec(dist.Erlang{Phases: 2, Rate: 2}) })
	erlangA := with(markovian(5, 4), func(m *model.Model) { m.Patience, m.Capacity = exponential(2), 9 })
	for _, c := range []struct {
		method    Method
		model     model.Model
		tolerance float64
	}{
		{"kimura", patient, 0.08}, {"cosmetatos", patient, 0.08}, {"allen-cunneen", patient, 0.25}, {"diffusion", patient, 0.12},
		{"whitt", impatient, 0.05}, {"diffusion", impatient, 0.05},
		{"kimura", markovian(4, 5), 1e-9}, {"cosmetatos", markovian(4, 5), 1e-9}, {"allen-cunneen", markovian(4, 5), 1e-9},
		{"whitt", erlangA, 1e-9}, {"exponential-service", erlangA, 1e-9}, {"decomposition", fixture(t, "open-network"), 1e-9},
	} {
		got, want := mustSolve(t, c.model, Options{Method: c.method}), mustSolve(t, c.model, Options{Method: Exact}).KPIs
		if got.Method != Approximate || !near(got.KPIs.MeanWait, want.MeanWait, c.tolerance) || !near(got.KPIs.PAbandon, want.PAbandon, 2*c.tolerance) {
			t.Errorf("%s on %s: wait %v and abandonment %v, exactly %v and %v", c.method, got.Model, got.KPIs.MeanWait, got.KPIs.PAbandon, want.MeanWait, want.PAbandon)
		}
	}
	for _, m := range []model.Model{patient, markovian(0.99, 1), markovian(1, 5)} {
		bound, exact := mustSolve(t, m, Options{Method: "kingman"}), mustSolve(t, m, Options{})
		if bound.KPIs.MeanWait < exact.KPIs.MeanWait {
			t.Errorf("%s: Kingman's bound %v is under the wait %v", exact.Model, bound.KPIs.MeanWait, exact.KPIs.MeanWait)
		}
	}
}

func TestEveryFixtureHasAServiceLevel(t *testing.T) {
	paths, _ := filepath.Glob("../fixtures/models/*.json")
	for _, path := range paths {
		name := strings.TrimSuffix(filepath.Base(path), ".json")
		s := mustSolve(t, fixture(t, name), Options{Effort: 0.03, Distributions: true})
		if s.KPIs.ServiceLevel == nil || len(s.WaitDistribution) < 2 || s.Method == Exact && !sane(t, s) {
			t.Errorf("%s: %+v", name, s)
		}
	}
}
