package solve

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// Snapshot is the state of a single station some time after a known one. In its
// KPIs the numbers present, the occupancy and the rates are those at that time,
// and the shares and waits those of an attempt made then.
type Snapshot struct {
	Solution
	At float64 `json:"at"`
	// Present is the number at time 0, when those in service begin it.
	Present int `json:"present"`
	// Fluid is the path that the number present would take without chance.
	Fluid []FluidPoint `json:"fluid,omitempty"`
}

// transientChainParts are those whose chain can be followed in time.
const transientChainParts = leavingChainParts + thresholds + " unlimited_servers "

// At finds the state of m, stable or not, at a time after the given number were
// present. It is exact where every duration is of phase type, and otherwise
// simulates. Options.Method may be Auto, Exact or Simulation.
func At(m model.Model, present int, time float64, o Options) (Snapshot, error) {
	m, o, err := prepareStart(m, present, o)
	if err != nil {
		return Snapshot{}, err
	}
	if !(time >= 0) || math.IsInf(time, 0) {
		return Snapshot{}, errors.New("the time must be 0 or more")
	}
	s, err := exactOrSimulated(m, o, []engine{
		{handles: birthDeathRate, solve: func(p problem) (result, error) { return p.birthDeathAt(present, time) }},
		{handles: leavingChainParts + "unlimited_servers", solve: func(p problem) (result, error) { return p.stationAt(present, time) }},
	}, func(r result) Solution { return r.snapshot(m, o) }, func() (Solution, error) {
		e, err := sim.At(m, startOf(m, present, o), time)
		e.Converged = e.Precision <= cmp.Or(o.Precision, usualPrecision)
		return simulated(e, o), err
	})
	if err != nil {
		return Snapshot{}, err
	}
	s.Model, s.AnswerWithin = m.Kendall(), o.AnswerWithin
	return Snapshot{Solution: s, At: time, Present: present, Fluid: fluidPath(m, present, time)}, nil
}

const usualPrecision = 0.01

func prepareStart(m model.Model, present int, o Options) (model.Model, Options, error) {
	const mostPresent = 1_000_000_000
	m, o, err := prepare(m, o)
	most := min(cmp.Or(m.Capacity, mostPresent), cmp.Or(m.SourceCount(), mostPresent))
	switch {
	case err != nil:
	case len(m.Stations) > 0:
		err = errors.New("only a single station can be followed from a given start, not a network")
	case present < 0 || present > most:
		err = fmt.Errorf("the number present must be from 0 to %s, but is %s", units.Count(most), units.Count(present))
	case o.Method != Auto && o.Method != Exact && o.Method != Simulation:
		err = fmt.Errorf("the method %q gives only steady states; use auto, exact or simulation", o.Method)
	}
	return m, o, err
}

func startOf(m model.Model, present int, o Options) sim.Start {
	return sim.Start{Present: present, Seed: o.Seed, MaxVisits: visitBudget(m, o, transientVisits), AnswerWithin: o.AnswerWithin}
}

// exactOrSimulated answers a question about a given start by the method that the options ask for.
func exactOrSimulated[T any](m model.Model, o Options, engines []engine, exact func(result) T, simulate func() (T, error)) (T, error) {
	if o.Method == Simulation {
		return simulate()
	}
	p := newProblem(m, o)
	r, _, err := p.solveWith(engines)
	if err == nil {
		return exact(r), nil
	}
	if o.Method == Auto {
		return simulate()
	}
	var nothing T
	return nothing, fmt.Errorf("the method %q cannot follow %s in time: %s; use --method auto, which simulates it",
		o.Method, m.Kendall(), p.refusal(engines, err))
}

// snapshot turns the flows of one moment into a solution. The waits of those who
// arrive then are not the numbers present over the rate of arrivals, as they are
// in a steady state: they come from the law of the wait.
func (r result) snapshot(m model.Model, o Options) Solution {
	servers := cmp.Or(m.EffectiveServers(), 1)
	now, arriving := r.flows, r
	arriving.waiting = r.meanWaiting()
	arriving.abandoned = r.impatience * arriving.waiting
	arriving.served = r.admitted - arriving.abandoned
	if r.impatience == 0 {
		arriving.servedWait = arriving.waiting
	}
	arriving.setService(r.meanService)
	arriving.classes, m.Classes, m.Sources = nil, nil, nil
	s := arriving.solution(m, o)
	s.Method, s.Engine = Exact, "uniformization of the Markov chain"
	k := &s.KPIs
	k.MeanQueue, k.MeanInSystem = now.waiting, now.waiting+now.inService
	k.Occupancy, k.Throughput = share(now.busy, servers), now.served
	k.MeanTimeToService, k.AttemptsPerCustomer, k.PNeverServed = nil, nil, nil
	return s
}

// meanWaiting is the rate of admissions times their mean wait: the area under the law of the wait.
func (f flows) meanWaiting() float64 {
	delayed := f.waits.longer(0)
	if delayed == 0 {
		return 0
	}
	const negligible, panels = 1e-10, 8
	end := numeric.Crossing(f.waits.longer, negligible*delayed, 1)
	breaks := make([]float64, panels+1)
	for i := range breaks {
		breaks[i] = end * float64(i) / panels
	}
	return numeric.Integrate(func(t float64, values []float64) { values[0] = f.waits.longer(t) }, 1, breaks, 1e-8).Total(0)
}

// escaping repeats follow with ever wider limits, from first on, until the
// probability of having reached the limit is negligible.
func escaping(first int, follow func(limit int) (r result, escaped float64, err error)) (result, error) {
	const negligible, widest = 1e-10, 1e8
	for limit := first; limit < widest; limit += limit/2 + 1 {
		r, escaped, err := follow(limit)
		if err != nil || escaped <= negligible {
			if escaped > 0 {
				r.truncation = &escaped
			}
			return r, err
		}
	}
	return result{}, markov.ErrTooLarge
}

// firstRoom is how far beyond the start a chain is first followed.
const firstRoom = 64

// servesAtOneRate reports whether a birth-death model's deaths are those of like
// exponential servers. If not, an arrival's times depend on those who come later.
func servesAtOneRate(m model.Model) bool {
	deaths, servers := m.BirthDeath.Deaths, birthDeathServers(m)
	for n := 1; n <= len(deaths) && (m.Capacity == 0 || n <= m.Capacity); n++ {
		alike := deaths[1] * float64(min(n, servers))
		if math.Abs(orLast(deaths, n)-alike) > criticalMargin*alike {
			return false
		}
	}
	return true
}

func (p problem) birthDeathAt(present int, time float64) (result, error) {
	m := p.model
	if m.BirthDeath == nil || !servesAtOneRate(m) {
		return result{}, errNotCovered
	}
	return escaping(present+firstRoom, func(limit int) (result, float64, error) {
		chain, err := birthDeathChain(m, present, limit, func(n int) bool { return n == limit }, p.budget)
		if err != nil {
			return result{}, 0, err
		}
		law, err := chain.At(func(n int) float64 { return indicator(n == present) }, time, p.budget)
		if err != nil {
			return result{}, 0, err
		}
		r := birthDeathFlows(m, law)
		r.meanService = 1 / m.BirthDeath.Deaths[1]
		return r, law[len(law)-1] * indicator(len(law) > limit), nil
	})
}

// birthDeathChain has the states up to limit, and stands still in those that end it.
func birthDeathChain(m model.Model, start, limit int, ends func(n int) bool, b *markov.Budget) (*markov.Chain[int], error) {
	return markov.Explore(markov.Process[int]{Starts: []int{start}, Compare: cmp.Compare[int], Moves: func(n int, to func(int, float64)) {
		if ends(n) {
			return
		}
		if n < min(limit, cmp.Or(m.Capacity, noLimit)) {
			to(n+1, orLast(m.BirthDeath.Births, n))
		}
		to(n-1, orLast(m.BirthDeath.Deaths, n))
	}}, b)
}

// startedStation is the model's chain with the states in which it starts.
func (p problem) startedStation(present int) (*station, []weighted, error) {
	m := p.model
	if m.BirthDeath != nil {
		return nil, nil, errNotCovered
	}
	if m.UnlimitedServers {
		m.Servers = math.MaxInt32
	}
	s, ok := newStation(m)
	if !ok || s.clock != nil || s.lossOnly && present > s.servers {
		return nil, nil, errNotCovered
	}
	if !m.UnlimitedServers && !s.fits(p.budget) || !p.budget.Fits(float64(present)) {
		return nil, nil, markov.ErrTooLarge
	}
	s.mostWaiting, s.mostOrbiting = math.MaxInt32, math.MaxInt32
	var starts []weighted
	for phase, probability := range s.phases {
		starts = append(starts, weighted{state{phase: int32(phase)}, probability})
	}
	// after applies a step to every start, and merges those that it makes alike.
	after := func(step func(at state, rate float64, to func(state, float64))) bool {
		var next []weighted
		places := map[state]int{}
		for _, start := range starts {
			step(start.state, start.weight, func(at state, weight float64) {
				place, seen := places[at]
				if !seen {
					place, places[at], next = len(next), len(next), append(next, weighted{state: at})
				}
				next[place].weight += weight
			})
		}
		starts = next
		return p.budget.Fits(float64(len(starts))) && p.budget.Spend(1000*float64(len(starts)))
	}
	if s.fraction > 0 {
		after(func(at state, weight float64, to func(state, float64)) {
			to(at, weight*s.fraction)
			s.goAway(at, weight*(1-s.fraction), to)
		})
	}
	for i := range starts {
		starts[i].waiting = int32(present)
	}
	turns := min(present, s.servers) * int(indicator(present >= s.switchOn))
	if s.vacations {
		turns = s.servers
	}
	for range turns {
		if !after(s.takeRegular) {
			return nil, nil, markov.ErrTooLarge
		}
	}
	after(s.startIdle)
	return s, starts, nil
}

func (p problem) stationAt(present int, time float64) (result, error) {
	s, starts, err := p.startedStation(present)
	if err != nil {
		return result{}, err
	}
	if s.speeds != nil {
		return result{}, errNotCovered // an arrival's service depends on the states to come
	}
	process, weights := s.process(), map[state]float64{}
	process.Starts, process.Group = nil, nil
	for _, start := range starts {
		process.Starts, weights[start.state] = append(process.Starts, start.state), start.weight
	}
	return escaping(present+firstRoom, func(limit int) (result, float64, error) {
		escapes := func(at state) bool { return s.present(at)+int(at.orbit) >= limit }
		process.Moves = func(from state, to func(state, float64)) {
			if !escapes(from) {
				s.moves(from, 1, observer{move: to})
			}
		}
		chain, err := markov.Explore(process, p.budget)
		if err != nil {
			return result{}, 0, err
		}
		law, err := chain.At(func(at state) float64 { return weights[at] }, time, p.budget)
		c, escaped, completions := s.newCensus(), 0.0, 0.0
		for i, probability := range law {
			at := chain.States[i]
			c.count(at, probability, 0)
			c.list(at, probability, 0)
			s.serve(at, probability, observer{finish: func(_ state, rate float64) { completions += rate }})
			escaped += probability * indicator(escapes(at))
		}
		if err == nil {
			err = c.findWaits(p.budget)
		}
		if err == nil && c.waits == nil {
			err = markov.ErrTooLarge
		}
		c.served = completions
		r := result{flows: c.flows, states: c.states}
		r.impatience, r.meanService = s.impatience, p.model.Service.Mean()
		return r, escaped, err
	})
}

// moment is what a snapshot needs beside the flows.
type moment struct{ impatience, meanService float64 }
