package solve

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/queuefit/queuefit/model"
)

// bruteForce solves the balance equations of a chain by dense LU, with none of
// the project's own machinery.
func bruteForce[S comparable](t *testing.T, start S, moves func(from S, to func(S, float64))) map[S]float64 {
	states, index := []S{start}, map[S]int{start: 0}
	for i := 0; i < len(states); i++ {
		moves(states[i], func(next S, rate float64) {
			if _, seen := index[next]; !seen && rate > 0 {
				index[next], states = len(states), append(states, next)
			}
		})
	}
	n := len(states)
	balance, unit := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
	for i, from := range states {
		moves(from, func(next S, rate float64) {
			balance.RawRowView(index[next])[i] += rate
			balance.RawRowView(i)[i] -= rate
		})
	}
	for i := range n {
		balance.Set(0, i, 1)
	}
	unit.SetVec(0, 1)
	var p mat.VecDense
	if err := p.SolveVec(balance, unit); err != nil {
		t.Fatal(err)
	}
	law := map[S]float64{}
	for i, s := range states {
		law[s] = p.AtVec(i)
	}
	return law
}

func TestPrioritiesAgainstABruteForceChain(t *testing.T) {
	const servers, longest = 3, 18
	rates := [2]float64{0.5, 0.6}
	// busy is the number in service; under pre-emption the counts include them.
	type state struct {
		busy   int
		counts [2]int
	}
	arrive := func(s state, to func(state, float64)) {
		for k, rate := range rates {
			if next := s; s.counts[0]+s.counts[1] < longest {
				next.counts[k]++
				to(next, rate)
			}
		}
	}
	serving := func(s state) [2]int {
		first := min(servers, s.counts[0])
		return [2]int{first, min(servers-first, s.counts[1])}
	}
	for discipline, moves := range map[model.Discipline]func(state, func(state, float64)){
		model.Priority: func(s state, to func(state, float64)) {
			if s.busy < servers {
				to(state{busy: s.busy + 1}, rates[0]+rates[1])
			} else {
				arrive(s, to)
			}
			switch rate := float64(s.busy); {
			case s.counts[0] > 0:
				to(state{s.busy, [2]int{s.counts[0] - 1, s.counts[1]}}, rate)
			case s.counts[1] > 0:
				to(state{s.busy, [2]int{0, s.counts[1] - 1}}, rate)
			default:
				to(state{busy: s.busy - 1}, rate)
			}
		},
		model.Preemptive: func(s state, to func(state, float64)) {
			arrive(s, to)
			for k, n := range serving(s) {
				next := s
				next.counts[k]--
				to(next, float64(n))
			}
		},
	} {
		var queues [2]float64
		for s, p := range bruteForce(t, state{}, moves) {
			for k := range queues {
				queues[k] += p * float64(s.counts[k])
				if discipline == model.Preemptive {
					queues[k] -= p * float64(serving(s)[k])
				}
			}
		}
		m := markovian(1.1, servers)
		m.Discipline, m.Classes = discipline, []model.Class{{Name: "a", Share: 0.5 / 1.1}, {Name: "b", Share: 0.6 / 1.1}}
		s := mustSolve(t, m, Options{Method: Exact})
		a, b := s.Classes["a"].MeanQueue, s.Classes["b"].MeanQueue
		if !near(a, queues[0], 1e-5) || !near(b, queues[1], 1e-5) {
			t.Errorf("%s: queues %v and %v, want %v", discipline, a, b, queues)
		}
	}
}

// The part-time server is followed as the manual describes it, in its three states.
func TestFractionalServersAgainstABruteForceChain(t *testing.T) {
	const whole, share, rate, longest = 4, 0.3, 3.1, 90
	const idle, serving, away = 0, 1, 2
	type state struct{ regular, waiting, part int }
	// onDuty is the state once the part-time server is free and on duty.
	onDuty := func(s state) state {
		if s.waiting > 0 {
			return state{s.regular, s.waiting - 1, serving}
		}
		return state{s.regular, 0, idle}
	}
	law := bruteForce(t, state{}, func(s state, to func(state, float64)) {
		switch {
		case s.regular < whole:
			to(state{s.regular + 1, 0, s.part}, rate)
		case s.part == idle:
			to(state{whole, 0, serving}, rate)
		case s.waiting < longest:
			to(state{whole, s.waiting + 1, s.part}, rate)
		}
		if s.waiting > 0 {
			to(state{whole, s.waiting - 1, s.part}, whole)
		} else {
			to(state{s.regular - 1, 0, s.part}, float64(s.regular))
		}
		if s.part != idle {
			to(onDuty(s), share)
		}
		if s.part != away {
			to(state{s.regular, s.waiting, away}, 1-share)
		}
	})
	queue, delayed, absent := 0.0, 0.0, 0.0
	for s, p := range law {
		queue += p * float64(s.waiting)
		delayed += p * indicator(s.regular == whole && s.part != idle)
		absent += p * indicator(s.part == away)
	}
	k := mustSolve(t, markovian(rate, whole+share), Options{Method: Exact}).KPIs
	expectNear(t, "queue, share who wait, time away", []float64{k.MeanQueue, k.PWait, 1 - share}, queue, delayed, absent)
}

// plainConvolution is Buzen's algorithm as the textbooks give it. It returns the
// throughput and the mean number at the last station.
func plainConvolution(demands, servers []float64, population int) (throughput, present float64) {
	constants := append([]float64{1}, make([]float64, population)...)
	for i, demand := range demands {
		next := make([]float64, population+1)
		present = 0
		for j, weight := 0, 1.0; j <= population; j++ {
			for n := j; n <= population; n++ {
				next[n] += weight * constants[n-j]
			}
			present += float64(j) * weight * constants[population-j]
			weight *= demand / min(float64(j+1), servers[i])
		}
		constants = next
	}
	return constants[population-1] / constants[population], present / constants[population]
}

func TestClosedNetworksAgainstPlainConvolution(t *testing.T) {
	for seed := range uint64(30) {
		d := dice{rand.New(rand.NewPCG(seed, 1))}
		n := d.count(2, 6)
		m := model.Model{Population: d.count(1, 150)}
		demands, servers := make([]float64, n), make([]float64, n)
		for i := range n {
			s := model.Station{Name: string(rune('a' + i)), Servers: float64(max(1, d.count(-10, 20)))}
			demands[i], servers[i] = s.Servers*d.between(0.5, 1.5), s.Servers
			if d.IntN(5) == 0 {
				s.Servers, s.UnlimitedServers, servers[i] = 0, true, math.Inf(1)
			}
			s.Service = exponential(demands[i])
			m.Stations, m.Routing = append(m.Stations, s), append(m.Routing, make([]float64, n))
			m.Routing[i][(i+1)%n] = 1
		}
		s := mustSolve(t, m, Options{Method: Exact})
		throughput, present := plainConvolution(demands, servers, m.Population)
		last := s.Stations[m.Stations[n-1].Name]
		if !near(s.KPIs.Throughput, throughput, 1e-9) || !near(last.MeanInSystem, present, 1e-8) || !near(s.KPIs.MeanInSystem, float64(m.Population), 1e-9) {
			t.Errorf("seed %d: throughput %v and %v at the last station, want %v and %v", seed, s.KPIs.Throughput, last.MeanInSystem, throughput, present)
		}
	}
}

func TestBlockingLowersTheCapacityOfASeries(t *testing.T) {
	// Two equal stages with one place between them pass 3/4 of what one could.
	m := fixture(t, "blocking")
	s := mustSolve(t, m.WithArrivalRate(0.74*0.005), Options{Method: Exact})
	if !near(s.KPIs.Throughput, 0.74*0.005, 1e-6) {
		t.Errorf("throughput %v", s.KPIs.Throughput)
	}
	var unstable *UnstableError
	if _, err := Solve(m.WithArrivalRate(0.751*0.005), Options{}); !errors.As(err, &unstable) || unstable.Station != "wash" {
		t.Errorf("got %v, want the first stage unstable", err)
	}
}

func TestBottleneckLaws(t *testing.T) {
	open := fixture(t, "open-network")
	if n := mustSolve(t, open, Options{Method: Exact}).Network; n.Bottleneck != "support" || !near(n.Visits["support"], 0.38, 1e-12) || !near(n.MaxThroughput, 7*0.0025/0.38, 1e-12) {
		t.Errorf("open: %+v", n)
	}
	var unstable *UnstableError
	if _, err := Solve(open.WithArrivalRate(0.05), Options{}); !errors.As(err, &unstable) || unstable.Station != "support" || unstable.FewestServers != 8 {
		t.Errorf("got %v, want 8 servers at support", err)
	}
	closed := fixture(t, "closed-network")
	closed.Population = 5000
	s := mustSolve(t, closed, Options{Method: Exact})
	if n := s.Network; n.Bottleneck != "database" || !near(s.KPIs.Throughput, 25.0/3, 1e-9) || !near(n.SaturationNumber, (5+7.0/25)*25/3, 1e-12) {
		t.Errorf("closed: throughput %v, %+v", s.KPIs.Throughput, n)
	}
}
