package sim_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/trace"
)

// randomModel mixes the parts of the model file freely. It need not be valid.
func randomModel(r *rand.Rand) model.Model {
	has := func() bool { return r.IntN(4) == 0 }
	law := func() dist.Spec {
		laws := []dist.Distribution{dist.Exponential{Rate: 1}, dist.Deterministic{Value: 1}, dist.Lognormal{Sigma: 1}}
		return spec(laws[r.IntN(len(laws))].Scaled(float64(1 + r.IntN(3))))
	}
	servers := func() float64 { return []float64{0.4, 1, 1, 2, 2.5, 3}[r.IntN(6)] }
	disciplines := []model.Discipline{"", "", model.Priority, model.Preemptive, model.LCFS, model.Random, model.ProcessorSharing}
	m := model.Model{Service: law(), Servers: servers(), Discipline: disciplines[r.IntN(len(disciplines))]}
	m.Arrivals = []model.Arrivals{
		{Rate: 0.8}, {Rate: 0.4, BatchSizes: []float64{0.5, 0.25, 0.25}}, {Interarrival: law()},
		{D0: [][]float64{{-2.1, 0.1}, {0.1, -0.1}}, D1: [][]float64{{2, 0}, {0, 0}}},
		{Profile: &model.Profile{Step: 7, Values: []float64{0, 2, 0.5}}},
	}[r.IntN(5)]
	for _, part := range []func(){
		func() { m.Patience = law() },
		func() { m.Timeout = 2 },
		func() { m.Balking = 0.3 },
		func() { m.Capacity = 3 + r.IntN(3) },
		func() { m.Handover = 0.5 },
		func() { m.Pauses = law() },
		func() { m.Population = 1 + r.IntN(6) },
		func() { m.Frame = 0.25 },
		func() { m.Bulk = &model.Bulk{Size: 3, Minimum: r.IntN(3)} },
		func() { m.Retrial = &model.Retrial{Probability: 0.7, Delay: law()} },
		func() { m.Staffing = &model.Profile{Step: 7, Values: []float64{0, servers(), servers(), 0}} },
		func() {
			m.Classes = []model.Class{{Name: "a", Share: 0.5, Service: law()}, {Name: "b", Share: 0.5, Patience: law()}}
		},
		func() {
			m.Environment = &model.Environment{Generator: [][]float64{{-0.2, 0.2}, {0.3, -0.3}}, ServiceFactors: []float64{2, float64(r.IntN(2))}}
		},
		func() {
			for i, name := range []string{"x", "y", "z"} {
				m.Stations = append(m.Stations, model.Station{Name: name, Service: law(), Servers: servers(), Capacity: 3 * r.IntN(2)})
				row := []float64{0.25, 0.25, 0.25}
				if m.Population > 0 {
					row[(i+1)%3] = 0.5
				}
				m.Routing = append(m.Routing, row)
			}
			if m.Population == 0 {
				m.Stations[0].Arrivals = m.Arrivals
			}
			m.Arrivals, m.Service, m.Servers, m.Capacity, m.Staffing = model.Arrivals{}, dist.Spec{}, 0, 0, nil
		},
	} {
		if has() {
			part()
		}
	}
	return m
}

// withRandomAgents adds some of the keys that describe agents.
func withRandomAgents(m model.Model, r *rand.Rand) model.Model {
	law := func() dist.Spec {
		return spec([]dist.Distribution{dist.Exponential{Rate: 2}, dist.Deterministic{Value: 1}}[r.IntN(2)])
	}
	for _, part := range []func(){
		func() { m.Greeting = law() },
		func() { m.PickUp = law() },
		func() { m.WrapUp = law() },
		func() { m.Slots = &model.Slots{Limit: 3, Speeds: []float64{1, 0.6}} },
		func() { m.Breaks = &model.Breaks{Share: 0.3, Duration: law()} },
		func() { m.OtherWork = &model.OtherWork{KeepIdle: r.IntN(2), Duration: law()} },
		func() { m.ServiceFactors = &model.ServiceFactors{ByQueue: []float64{1, 2}} },
		func() { m.Paces = []float64{2, 0.5} },
		func() {
			m.Classes = []model.Class{{Name: "a", Share: 0.5}, {Name: "b", Share: 0.5, Patience: law()}}
			m.Groups = []model.Group{
				{Name: "one", Servers: 1, Serves: []string{"a"}},
				{Name: "both", Servers: 2, Serves: []string{"b", "a"}, LongestWait: r.IntN(2) == 0},
			}
		},
	} {
		if r.IntN(3) == 0 {
			part()
		}
	}
	return m
}

// withRandomPolicy adds one rule for starting work, or one order of service, and perhaps breakdowns.
func withRandomPolicy(m model.Model, r *rand.Rand) model.Model {
	law := spec([]dist.Distribution{dist.Exponential{Rate: 1}, dist.Deterministic{Value: 1}}[r.IntN(2)])
	m.Frame, m.Bulk, m.Pauses = 0, nil, dist.Spec{}
	[]func(){
		func() { m.Vacations = law },
		func() { m.SwitchOn = 3 },
		func() { m.Autoscale = &model.Autoscale{AddAt: []int{1, 2}, StartUp: []dist.Spec{{}, law}[r.IntN(2)]} },
		func() {
			m.Lines = []model.Lines{model.RandomLine, model.RoundRobinLine, model.ShortestLine}[r.IntN(3)]
			m.Discipline, m.Jockeying = "", r.IntN(2) == 0
		},
		func() { m.Discipline = model.ShortestFirst },
		func() { m.Discipline, m.Quantum = model.RoundRobin, 0.5 },
		func() {
			m.Classes = []model.Class{{Name: "a", Share: 0.5}, {Name: "b", Share: 0.5}}
			m.Discipline, m.Capacity, m.PushOut = []model.Discipline{model.Priority, model.Preemptive}[r.IntN(2)], 3, true
		},
	}[r.IntN(7)]()
	if r.IntN(5) == 0 {
		m.Breakdowns = &model.Breakdowns{Rate: 0.3, Repair: law}
	}
	return m
}

func TestAnyModelKeepsItsRules(t *testing.T) {
	ran := 0
	for seed := range uint64(5500) {
		r := rand.New(rand.NewPCG(seed, 1))
		m := randomModel(r)
		switch {
		case seed >= 4500:
			m = withRandomPolicy(m, r)
		case seed >= 1500:
			m = withRandomAgents(m, r)
		}
		if _, err := sim.New(m); err != nil {
			continue
		}
		ran++
		options := sim.LogOptions{Seed: seed, Duration: 150}
		log, err := sim.Log(m, options)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if again, _ := sim.Log(m, options); !reflect.DeepEqual(log.Wait, again.Wait) {
			t.Fatalf("seed %d: two runs differ", seed)
		}
		if fault := brokenRule(m, log); fault != "" {
			t.Errorf("seed %d: %s in %s %s", seed, fault, m.Kendall(), m.Discipline)
		}
	}
	if ran < 1300 {
		t.Errorf("only %d models were valid", ran)
	}
}

func brokenRule(m model.Model, log *trace.Trace) string {
	const slack = 1e-6
	if !slices.IsSorted(log.Arrival) {
		return "rows out of order"
	}
	leaving, lastLeft := map[uint32][]float64{}, map[uint32]float64{}
	for i, came := range log.Arrival {
		outcome, left, queue := log.Outcome[i], came+log.ResponseAt(i), log.Queue.ID(i)
		capacity := m.Capacity
		if m.Stations != nil {
			capacity = m.Stations[queue-1].Capacity
		}
		leaving[queue] = slices.DeleteFunc(leaving[queue], func(at float64) bool { return at <= came+slack })
		switch {
		case log.Customer.IDs[i] == 0 || outcome == trace.Open:
			return "an attempt that never ended"
		case !(log.Wait[i] >= 0) || !(left >= came+log.Wait[i]) || math.IsInf(left, 0):
			return "a duration out of range"
		case m.Timeout > 0 && m.Bulk == nil && m.Environment == nil && log.Wait[i] > m.Timeout+slack:
			return "a wait beyond the timeout"
		case came < lastLeft[log.Customer.IDs[i]]-slack:
			return "a customer in two places"
		case capacity > 0 && m.Staffing == nil && outcome.Admitted() && len(leaving[queue]) >= capacity:
			return "more present than the capacity"
		}
		leaving[queue], lastLeft[log.Customer.IDs[i]] = append(leaving[queue], left), left
	}
	return ""
}
