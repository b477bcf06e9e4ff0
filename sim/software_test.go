package sim

import (
	"math"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// birthDeathResponse is the mean response, by Little's law, of a chain with the given rates.
func birthDeathResponse(birth, death func(n int) float64) float64 {
	weight, present, arrivals := 1.0, 0.0, 0.0
	for n := range 400 {
		present += float64(n) * weight
		arrivals += birth(n) * weight
		weight *= birth(n) / death(n+1)
	}
	return present / arrivals
}

func TestSoftwareKeysAgreeWithFormulas(t *testing.T) {
	exponential := func(mean float64) dist.Spec { return dist.Spec{Distribution: dist.Exponential{Rate: 1 / mean}} }
	constant := func(rate float64) func(int) float64 { return func(int) float64 { return rate } }
	base := model.Model{Format: model.Format, Arrivals: model.Arrivals{Rate: 0.5}, Service: exponential(1), Servers: 1}
	for name, c := range map[string]struct {
		change          func(m *model.Model)
		response, fails float64
	}{
		"latency adds to the response": {func(m *model.Model) { m.Latency = exponential(3) }, 2 + 3, 0},
		"latency is think time to a source": {
			func(m *model.Model) {
				m.Population, m.Arrivals.Rate, m.Latency = 5, 0.5, exponential(2)
			},
			2 + birthDeathResponse(func(n int) float64 { return max(0, float64(5-n)) / 4 }, constant(1)), 0},
		"more workers on one core": {func(m *model.Model) { m.Servers, m.Slowdown.Cores = 6, 1 }, 2, 0},
		"scalability law": {
			func(m *model.Model) {
				m.Servers, m.Arrivals.Rate, m.Slowdown = 8, 2.5, model.Slowdown{Contention: 0.1, Coherency: 0.01}
			},
			birthDeathResponse(constant(2.5), func(n int) float64 {
				busy := float64(min(n, 8))
				return busy / (1 + 0.1*(busy-1) + 0.01*busy*(busy-1))
			}), 0},
		// A service of 1 meets 0.2 stalls of 2; two sevenths of arrivals also wait out the rest of one.
		"stalls": {
			func(m *model.Model) {
				*m = m.WithServers(math.Inf(1))
				m.Stalls = &model.Stalls{Rate: 0.2, Duration: dist.Spec{Distribution: dist.Deterministic{Value: 2}}}
			}, 1 + 0.4 + 2.0/7, 0},
		"quick errors take no server": {
			func(m *model.Model) { m.Errors = &model.Errors{Shares: []float64{0.2}} }, 1 / 0.6, 0.2},
		"slow errors do": {
			func(m *model.Model) { m.Errors = &model.Errors{Shares: []float64{0.2}, AfterService: true} }, 2, 0.2},
		"errors on finding two are a capacity": {
			func(m *model.Model) { m.Errors = &model.Errors{Shares: []float64{0, 0, 1}} }, 4.0 / 3, 1.0 / 7},
	} {
		m := base
		c.change(&m)
		e, err := Steady(m, SteadyOptions{Seed: 1, MaxVisits: 200_000})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if math.Abs(e.KPIs.MeanResponse/c.response-1) > 0.025 || math.Abs(e.KPIs.PFail-c.fails) > 0.005 {
			t.Errorf("%s: response %.4f and %.4f fail, want %.4f and %.4f",
				name, e.KPIs.MeanResponse, e.KPIs.PFail, c.response, c.fails)
		}
	}
}

func TestClientsComeAndGoByInterval(t *testing.T) {
	s, err := New(model.Model{
		Format: model.Format, Population: 30, UnlimitedServers: true, Arrivals: model.Arrivals{Rate: 1},
		Service: dist.Spec{Distribution: dist.Deterministic{Value: 1}},
	})
	if err != nil {
		t.Fatal(err)
	}
	var schedule []Interval
	for k, clients := range []float64{4, 30, 10, 20} {
		schedule = append(schedule, Interval{Start: 1000 * float64(k), End: 1000 * float64(k+1), Count: 7, Clients: clients})
	}
	counts := make([]float64, len(schedule))
	err = s.Run(Run{Seed: 1, Schedule: schedule}, func(v *Visit) { counts[v.Interval]++ })
	if err != nil {
		t.Fatal(err)
	}
	for k, in := range schedule {
		// Each client comes once in a second of thinking and a second of service.
		if math.Abs(counts[k]/(500*in.Clients)-1) > 0.04 {
			t.Errorf("%v clients made %v requests in 1000 s", in.Clients, counts[k])
		}
	}
}
