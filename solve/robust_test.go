package solve

import (
	"encoding/json"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/queuefit/queuefit/model"
)

// wild draws any mixture of parts, at scales from nanoseconds to years.
func (d dice) wild() model.Model {
	unit := math.Pow(10, d.between(-8, 7))
	spread := func(decades float64) float64 { return math.Pow(10, d.between(-decades, decades)*d.Float64()) }
	servers := math.Ceil(math.Pow(10, d.between(-2, 5)*d.Float64()))
	if d.IntN(6) == 0 {
		servers -= d.Float64()
	}
	m := model.Model{Servers: servers, Service: exponential(unit), Arrivals: model.Arrivals{Rate: 0.8 * servers * spread(3) / unit}}
	parts := []func(){
		func() { m.Service = d.general(unit) },
		func() { m.Patience = exponential(unit * spread(7)) },
		func() { m.Patience = d.general(unit * spread(5)) },
		func() { m.Timeout = unit * spread(6) },
		func() { m.Capacity = int(math.Ceil(servers)) + int(spread(6)) },
		func() { m.Population = int(math.Ceil(servers * spread(3))) },
		func() { d.balk(&m) },
		func() { m.BalkingByQueue, m.Balking = []float64{0.999999, 0, float64(d.IntN(2)), 0}, 0 },
		func() {
			m.Retrial = &model.Retrial{Probability: min(1, d.between(0, 1.5)), Delay: exponential(unit * spread(4))}
		},
		func() { d.batches(&m) },
		func() { m.Arrivals = model.Arrivals{Interarrival: d.general(1 / m.Arrivals.MeanRate())} },
		func() { m.Bulk = &model.Bulk{Size: d.count(1, 12)} },
		func() { m.Environment = d.environment() },
		func() { m.Frame = unit / servers * d.Float64() },
		func() { m.Vacations = d.general(unit * spread(3)) },
		func() { m.SwitchOn = int(spread(4)) },
		func() {
			m.Breakdowns = &model.Breakdowns{Rate: spread(3) / unit, Repair: d.general(unit * spread(3) / 100)}
		},
		func() {
			m.Autoscale = &model.Autoscale{AddAt: []int{1, 1 + int(spread(4))}, StartUp: exponential(unit * spread(3))}
		},
		func() { m.Lines = []model.Lines{model.RandomLine, model.RoundRobinLine, model.ShortestLine}[d.IntN(3)] },
		func() { m.Discipline, m.Quantum = model.RoundRobin, unit*spread(3) },
		func() { m.Discipline = model.ShortestFirst },
		func() { m.Availability = d.between(0.5, 1) },
		func() {
			d.classes(&m, []model.Discipline{model.Priority, model.Preemptive, model.LCFS, model.Random, model.ProcessorSharing}[d.IntN(5)], nil)
		},
	}
	for range d.count(0, 3) {
		parts[d.IntN(len(parts))]()
	}
	return m
}

func TestAnyModelIsSolvedSanelyOrRefused(t *testing.T) {
	methods := []Method{Exact}
	for _, e := range approximations() {
		methods = append(methods, Method(e.key))
	}
	solved := 0
	for seed := range uint64(90 * *modelsPerKind) {
		t.Run(strconv.FormatUint(seed, 10), func(t *testing.T) {
			m := dice{rand.New(rand.NewPCG(seed, 0))}.wild()
			for _, method := range methods {
				s, err := Solve(m, Options{Method: method, Effort: 0.005, Distributions: true})
				if err != nil {
					continue
				}
				solved++
				if !sane(t, s) {
					var file strings.Builder
					err := m.Write(&file)
					t.Errorf("%s gives %v for %s %v", s.Engine, byKey(t, s.KPIs), strings.Join(strings.Fields(file.String()), " "), err)
				}
			}
		})
	}
	t.Logf("%d solutions", solved)
	if solved == 0 {
		t.Error("nothing was solved")
	}
}

func sane(t *testing.T, s Solution) bool {
	if _, err := json.Marshal(s); err != nil {
		t.Fatal(s.Model, s.Engine, err)
	}
	for _, value := range byKey(t, s.KPIs) {
		if value < 0 {
			return false
		}
	}
	total := 0.0
	for _, p := range s.StateProbabilities {
		total += p
	}
	k := s.KPIs
	lost := k.PBlock + k.PBalk + k.PAbandon + k.PTimeout
	return (total == 0 || near(total, 1, 1e-6)) && near(lost+k.Throughput/k.AttemptRate, 1, 1e-6) &&
		(k.WaitP50 == nil || *k.WaitP50 <= *k.WaitP90*(1+1e-6) && *k.WaitP90 <= *k.WaitP99*(1+1e-6) && *k.WaitP50 <= 2.001*k.MeanWait)
}

func TestAnyStartIsFollowedSanelyOrRefused(t *testing.T) {
	answered := 0
	for seed := range uint64(40 * *modelsPerKind) {
		d := dice{rand.New(rand.NewPCG(seed, 2))}
		m, present := d.wild(), d.count(0, 12)
		options := Options{Effort: 0.003, Distributions: true, Seed: seed}
		s, err := At(m, present, d.between(0, 5)*m.MeanService(), options)
		if err == nil {
			answered++
			_, err = json.Marshal(s)
			if err != nil || slices.Min(slices.Collect(maps.Values(byKey(t, s.KPIs)))) < 0 {
				t.Errorf("seed %d, %s: %v, %v", seed, m.Kendall(), byKey(t, s.KPIs), err)
			}
		}
		b, err := Clear(m, present, options)
		if err == nil && !(b.MeanTimeToClear >= 0 && b.MeanTimeToClear+b.Margin < math.Inf(1)) {
			t.Errorf("seed %d, %s: %+v", seed, m.Kendall(), b)
		}
	}
	if answered < 10**modelsPerKind {
		t.Errorf("only %d were answered", answered)
	}
}
