package solve

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

func lognormal(cv float64) dist.Spec {
	return withMean(dist.Lognormal{Sigma: math.Sqrt(math.Log1p(cv * cv))}, 1)
}

func TestHardCases(t *testing.T) {
	for name, c := range map[string]struct {
		model     model.Model
		method    Method
		key       string
		want, off float64
	}{
		"room never reached": {with(markovian(4.2, 4.5), func(m *model.Model) {
			m.Capacity = 1000
		}), Exact, "mean_wait", 2.83, 0.01},
		"availability and room": {with(markovian(8, 10), func(m *model.Model) { m.Capacity, m.Availability = 100, 0.85 }),
			Exact, "mean_wait", 285.0 / 180, 0.02},
		"a part-time repairer": {with(markovian(0.08, 2.55), func(m *model.Model) {
			m.Population = 30
		}), Exact, "mean_wait", 0.875, 0.08},
		"Engset does not wait": {with(markovian(0.25, 4.5), func(m *model.Model) {
			m.Population, m.Capacity = 20, 5
		}), Exact, "p_wait", 0, 0},
		"a large room fills": {with(markovian(2.02, 2), func(m *model.Model) {
			m.Service, m.Capacity = lognormal(1.2), 100_000
		}),
			Approximate, "p_block", 1 - 2/2.02, 1e-3},
		"a vast room fills": {with(markovian(2.6, 2), func(m *model.Model) { m.Service, m.Capacity = lognormal(1.2), 1e9 }),
			Approximate, "mean_wait", 5e8, 1e-3},
		"vast patience": {with(markovian(500, 5), func(m *model.Model) {
			m.Service, m.Patience = lognormal(1.2), exponential(1e4)
		}),
			Approximate, "p_abandon", 0.99, 1e-4},
		"D/M/1 near saturation": {with(markovian(0, 1), func(m *model.Model) {
			m.Arrivals.Interarrival = constant(1 / 0.99999)
		}),
			Exact, "mean_wait", 49999.17, 1e-5},
		"very variable gaps": {with(markovian(0, 1), func(m *model.Model) {
			m.Arrivals.Interarrival = spec(dist.Gamma{Shape: 0.01, Rate: 0.009})
		}),
			Exact, "mean_wait", 486.917, 1e-5},
		"M/D/5 near saturation": {with(markovian(4.9999, 5), func(m *model.Model) {
			m.Service = constant(1)
		}), Approximate, "mean_wait", 5000, 1e-3},
		"retrials": {with(markovian(4, 5), func(m *model.Model) {
			m.Capacity, m.Retrial = 5, &model.Retrial{Probability: 1, Delay: exponential(2)}
		}),
			Exact, "mean_time_to_service", 2.033, 1e-3},
	} {
		t.Run(name, func(t *testing.T) {
			s := mustSolve(t, c.model, Options{Effort: 0.05})
			got, present := byKey(t, s.KPIs)[c.key]
			if !present || s.Method != c.method || !near(got, c.want, c.off) {
				t.Errorf("%s = %v by %s (%s), want %v by %s", c.key, got, s.Method, s.Engine, c.want, c.method)
			}
		})
	}
}

func TestARunThatDoesNotSettleIsNoAnswer(t *testing.T) {
	var unstable *UnstableError
	for name, m := range map[string]model.Model{
		"near saturation": with(markovian(4.9999/1.1, 5), func(m *model.Model) { m.Handover = 0.1 }),
		"a large room":    with(markovian(2.02, 2), func(m *model.Model) { m.Handover, m.Capacity = 0.1, 1e6 }),
	} {
		for seed := range uint64(5) {
			s, err := Solve(m, Options{Effort: 0.01, Seed: seed})
			if !errors.Is(err, ErrUnsettled) || errors.As(err, &unstable) {
				t.Errorf("%s, seed %d: got a wait of %v and the error %v", name, seed, s.KPIs.MeanWait, err)
			}
		}
	}
}

func TestAClassWithTooFewSkilledServersIsUnstable(t *testing.T) {
	m := markovian(3, 0)
	m.Classes = []model.Class{{Name: "a", Share: 0.5}, {Name: "b", Share: 0.5}}
	m.Groups = []model.Group{{Name: "many", Servers: 9, Serves: []string{"a"}},
		{Name: "few", Servers: 1, Serves: []string{"a", "b"}}}
	_, err := Solve(m, Options{})
	var unstable *UnstableError
	if !errors.As(err, &unstable) || !strings.Contains(err.Error(), `["b"]`) {
		t.Errorf("got %v", err)
	}
}

// forAnyServers draws a model whose servers are still to be set, and that is stable from 2.9 on.
func (d dice) forAnyServers() model.Model {
	m := markovian(d.between(1.5, 2.4), 0)
	for range d.count(1, 2) {
		[]func(){
			func() { m.Patience = exponential(d.between(1, 3)) }, // one shorter than a service frees room sooner
			func() { m.Capacity = d.count(6, 9) },
			func() { m.Population, m.Arrivals = d.count(7, 12), model.Arrivals{Rate: 0.3} },
			func() { m.Service = d.phaseType(1) },
			func() { m.Balking = d.between(0.1, 0.4) },
		}[d.IntN(5)]()
	}
	return m
}

func TestKPIsAreMonotoneAndContinuousInTheServers(t *testing.T) {
	const hair = 1e-6
	for seed := range uint64(8 * *modelsPerKind) {
		m := dice{rand.New(rand.NewPCG(seed, 7))}.forAnyServers()
		loss := seed%6 == 0
		var before map[string]float64
		previous := 0.0
		for _, servers := range []float64{3 - hair, 3, 3 + hair, 3.3, 3.7, 4 - hair, 4, 4 + hair, 4.5} {
			m = m.WithServers(servers)
			if loss {
				m = m.WithoutWaitingRoom()
			}
			now := byKey(t, mustSolve(t, m, Options{Method: Exact, AnswerWithin: 0.3}).KPIs)
			if loss && now["p_wait"]+now["mean_wait"] > 0 {
				t.Errorf("%s: customers wait in a loss system", m.Kendall())
			}
			for key, old := range before {
				falls := slices.Contains([]string{"p_block", "p_balk", "p_abandon", "mean_wait", "mean_queue", "occupancy"}, key)
				rises := key == "service_level" || key == "throughput"
				jumps := servers-previous < 2*hair && math.Abs(now[key]-old) > 100*hair
				if jumps || falls && now[key] > old+1e-9 || rises && now[key] < old-1e-9 {
					t.Errorf("%s: %s goes from %v to %v at %v servers", m.Kendall(), key, old, now[key], servers)
				}
			}
			before, previous = now, servers
		}
	}
}

func TestRoomThatIsNeverReachedChangesNothing(t *testing.T) {
	for seed := range uint64(6 * *modelsPerKind) {
		d := dice{rand.New(rand.NewPCG(seed, 8))}
		m := d.forAnyServers().WithServers(d.between(3, 5))
		m.Capacity = 0
		options := Options{Method: Exact, AnswerWithin: 0.3}
		want := byKey(t, mustSolve(t, m, options).KPIs)
		for _, m.Capacity = range []int{400, 1e9} {
			for key, got := range byKey(t, mustSolve(t, m, options).KPIs) {
				if !near(got, want[key], 1e-6) {
					t.Errorf("%s: %s = %v, but %v without a capacity", m.Kendall(), key, got, want[key])
				}
			}
		}
	}
}

// setLeaves calls visit with the model's one leaf set at a time, for every leaf that its type has.
func setLeaves(v reflect.Value, path string, visit func(path string)) {
	defer v.SetZero()
	home := reflect.TypeFor[model.Model]().PkgPath()
	switch t := v.Type(); {
	case t.Kind() == reflect.Pointer:
		v.Set(reflect.New(t.Elem()))
		setLeaves(v.Elem(), path, visit)
	case t.Kind() == reflect.Slice:
		v.Set(reflect.MakeSlice(t, 1, 1))
		setLeaves(v.Index(0), path, visit)
	case t == reflect.TypeFor[dist.Spec]():
		v.Set(reflect.ValueOf(exponential(1)))
		visit(path)
	case t.Kind() == reflect.Struct && t.PkgPath() == home:
		for i := range t.NumField() {
			key, _, _ := strings.Cut(t.Field(i).Tag.Get("json"), ",")
			if !slices.Contains(descriptive, key) {
				setLeaves(v.Field(i), strings.TrimPrefix(path+"."+key, "."), visit)
			}
		}
	case t.Kind() == reflect.Bool:
		v.SetBool(true)
		visit(path)
	case t.Kind() == reflect.String:
		v.SetString("x")
		visit(path)
	default:
		v.Set(reflect.ValueOf(2).Convert(t))
		visit(path)
	}
}

// This covers the keys that the model gains later too.
func TestEveryKeyIsAPartThatAnEngineMustClaim(t *testing.T) {
	var m model.Model
	keys, seen := 0, map[string]bool{}
	setLeaves(reflect.ValueOf(&m).Elem(), "", func(path string) {
		keys++
		parts := partsOf(m)
		name, _, _ := strings.Cut(strings.Join(parts, " "), ":")
		if len(parts) != 1 || !strings.HasPrefix(path, name) {
			t.Errorf("%s gives the parts %q", path, parts)
		}
		seen[name] = true
	})
	for _, part := range strings.Fields(knownParts()) {
		name, _, _ := strings.Cut(part, ":")
		if !seen[name] {
			t.Errorf("an engine claims %q, which is none of the model's %d keys", part, keys)
		}
	}
	// A key that nothing knows is not lost, even where simplifying would drop it.
	p := newProblem(markovian(1, 2), Options{Effort: 1})
	p.foreign = []string{"bulk.unknown"}
	_, used, err := p.solveWith(slices.Concat(exactEngines(), approximations()))
	if err == nil {
		t.Errorf("%s ignored a part", used.name)
	}
}

func manyClasses(n int, discipline model.Discipline) model.Model {
	m := model.Model{Arrivals: model.Arrivals{Rate: 0.8}, Servers: 1, Discipline: discipline}
	for i := range n {
		service := spec(dist.Gamma{Shape: 1.5, Rate: 1.5 * (1 + float64(i)/float64(n))})
		m.Classes = append(m.Classes, model.Class{Name: fmt.Sprint("class ", i), Share: 1 / float64(n), Service: service})
	}
	return m
}

func manyPhases(n int) model.Model {
	coxian := dist.Coxian{Rates: slices.Repeat([]float64{float64(n)}, n), Continue: slices.Repeat([]float64{1}, n-1)}
	return with(markovian(0.8, 1), func(m *model.Model) { m.Service = spec(coxian) })
}

func TestLargeModelsKeepTheirExactMeans(t *testing.T) {
	options := Options{Method: Exact, Distributions: true}
	expectNear(t, "1,000 phases", []float64{mustSolve(t, manyPhases(1000), options).KPIs.MeanWait}, 0.8*1.001/0.4)
	// Kleinrock's conservation law: no order changes the waits weighted by load.
	fcfs, ranked := mustSolve(t, manyClasses(500, ""), options), mustSolve(t, manyClasses(500, model.Priority), options)
	weighted := 0.0
	for _, k := range ranked.Classes {
		weighted += k.Occupancy * k.MeanWait
	}
	expectNear(t, "500 classes", []float64{weighted}, fcfs.KPIs.Occupancy*fcfs.KPIs.MeanWait)
}

func BenchmarkLargeModels(b *testing.B) {
	for name, m := range map[string]model.Model{
		"500 classes":    manyClasses(500, model.Priority),
		"1,000 phases":   manyPhases(1000),
		"a billion room": with(markovian(2.6, 2), func(m *model.Model) { m.Service, m.Capacity = lognormal(1.2), 1e9 }),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				mustSolve(b, m, Options{Distributions: true})
			}
		})
	}
}
