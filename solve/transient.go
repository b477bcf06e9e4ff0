package solve

import (
	"cmp"
	"errors"
	"math"

	"github.com/queuefit/queuefit/internal/markov"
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

const usualPrecision = 0.01

// At finds the state of m, stable or not, at a time after the given number were
// present. It is exact where every duration is of phase type, and otherwise
// simulates; a crowd too large for either is taken as a fluid. Options.Method
// may be Auto, Exact, Simulation, or "fluid", which is what Approximate means here.
func At(m model.Model, present int, time float64, o Options) (Snapshot, error) {
	m, o, err := prepareStart(m, present, o)
	if err != nil {
		return Snapshot{}, err
	}
	if !(time >= 0) || math.IsInf(time, 0) {
		return Snapshot{}, errors.New("the time must be 0 or more")
	}
	path := fluidPath(m, present, time)
	asFluid := o.Method == Approximate || o.Method == fluidMethod
	var s Solution
	if !asFluid {
		s, err = withChance(m, present, time, o)
	}
	switch {
	case path != nil && (asFluid || err != nil && o.Method == Auto):
		s = fluidSnapshot(m, path[len(path)-1], o)
	case asFluid:
		return Snapshot{}, errors.New("the fluid path needs a time above 0 and a model with no more than profiles, " +
			"a capacity, a population and exponential patience; use --method auto")
	case err != nil:
		return Snapshot{}, err
	}
	s.Model, s.AnswerWithin = m.Kendall(), o.AnswerWithin
	return Snapshot{Solution: s, At: time, Present: present, Fluid: path}, nil
}

// withChance is the state at a time, exact or simulated.
func withChance(m model.Model, present int, time float64, o Options) (Solution, error) {
	by := func(follow func(problem, int, float64) (moment, error)) func(problem) (Solution, error) {
		return func(p problem) (Solution, error) {
			now, err := follow(p, present, time)
			if err != nil {
				return Solution{}, err
			}
			return now.snapshot(m, o), nil
		}
	}
	exact := []follower[Solution]{
		{birthDeathRate, by(problem.birthDeathAt)},
		{leavingChainParts + "unlimited_servers", by(problem.stationAt)},
	}
	return exactOrSimulated(m, o, exact, func() (Solution, error) {
		e, err := sim.At(m, startOf(m, present, o), time)
		e.Converged = e.Precision <= cmp.Or(o.Precision, usualPrecision)
		return simulated(e, o), err
	})
}

// moment is the flows at one time, with what an arrival then goes on to meet.
type moment struct {
	result
	impatience, meanService float64
	// escaped is the probability of having reached the limit of the chain.
	escaped float64
}

// snapshot turns the moment into a solution. The waits of those who arrive then
// are not the numbers present over the rate of arrivals, as they are in a steady
// state: they come from the law of the wait.
func (now moment) snapshot(m model.Model, o Options) Solution {
	arriving := now.result
	arriving.waiting = now.meanWaiting()
	arriving.abandoned = now.impatience * arriving.waiting
	arriving.served = now.admitted - arriving.abandoned
	if now.impatience == 0 {
		arriving.servedWait = arriving.waiting
	}
	arriving.setService(now.meanService)
	if now.admitted == 0 {
		arriving.waits = nil // the system is sure to be full
	}
	if now.escaped > 0 {
		arriving.truncation = &now.escaped
	}
	m.Classes, m.Sources = nil, nil
	s := arriving.solution(m, o)
	s.Method, s.Engine = Exact, "uniformization of the Markov chain"
	k := &s.KPIs
	k.MeanQueue, k.MeanInSystem = now.waiting, now.waiting+now.inService
	k.Occupancy, k.Throughput = share(now.busy, cmp.Or(m.EffectiveServers(), 1)), now.served
	k.MeanTimeToService, k.AttemptsPerCustomer, k.PNeverServed = nil, nil, nil
	return s
}

// meanWaiting is the rate of admissions times their mean wait: the area under the law of the wait.
func (f flows) meanWaiting() float64 {
	const negligible, panels, tolerance = 1e-10, 8, 1e-8
	delayed := f.waits.longer(0)
	if delayed == 0 {
		return 0
	}
	end := numeric.Crossing(f.waits.longer, negligible*delayed, 1)
	breaks := make([]float64, panels+1)
	for i := range breaks {
		breaks[i] = end * float64(i) / panels
	}
	longer := func(t float64, values []float64) { values[0] = f.waits.longer(t) }
	return numeric.Integrate(longer, 1, breaks, tolerance).Total(0)
}

// untilContained repeats follow with ever wider limits, until next to nothing escapes.
func untilContained(present int, follow func(limit int) (moment, error)) (moment, error) {
	const negligible = 1e-10
	for room := firstRoom; room < widestRoom; room *= 2 {
		now, err := follow(present + room)
		if err != nil || now.escaped <= negligible {
			return now, err
		}
	}
	return moment{}, markov.ErrTooLarge
}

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

func (p problem) birthDeathAt(present int, time float64) (moment, error) {
	m := p.model
	if m.BirthDeath == nil || !servesAtOneRate(m) {
		return moment{}, errNotCovered
	}
	return untilContained(present, func(limit int) (moment, error) {
		chain, err := p.birthDeathChain(present, limit, func(n int) bool { return n == limit })
		if err != nil {
			return moment{}, err
		}
		law, err := chain.At(func(n int) float64 { return indicator(n == present) }, time, p.budget)
		if err != nil {
			return moment{}, err
		}
		now := moment{result: birthDeathFlows(m, law), meanService: 1 / m.BirthDeath.Deaths[1]}
		if now.waits == nil {
			return now, errNotCovered
		}
		if limit < len(law) {
			now.escaped = law[limit]
		}
		return now, nil
	})
}

func (p problem) stationAt(present int, time float64) (moment, error) {
	s, starts, err := p.startedStation(present)
	if err != nil {
		return moment{}, err
	}
	if s.speeds != nil {
		return moment{}, errNotCovered // an arrival's service depends on the states to come
	}
	var c *census
	now, err := untilContained(present, func(limit int) (now moment, err error) {
		c = s.newCensus()
		now.escaped, err = c.follow(starts, time, limit, p.budget)
		return now, err
	})
	if err == nil {
		err = c.findWaits(p.budget)
	}
	if err == nil && c.waits == nil {
		err = markov.ErrTooLarge
	}
	now.result = result{flows: c.flows, states: c.states}
	now.impatience, now.meanService = s.impatience, p.model.Service.Mean()
	return now, err
}

// follow counts the station's states at a time. The chain stands still once
// limit are present or in orbit, and the result is the probability of that.
func (c *census) follow(starts []weighted, time float64, limit int, b *markov.Budget) (escaped float64, err error) {
	escapes := func(at state) bool { return c.present(at)+int(at.orbit) >= limit }
	chain, weights, err := c.exploreFrom(starts, func(from state, to func(state, float64)) {
		if !escapes(from) {
			c.moves(from, 1, observer{move: to})
		}
	}, b)
	if err != nil {
		return 0, err
	}
	law, err := chain.At(func(at state) float64 { return weights[at] }, time, b)
	completions := observer{finish: func(_ state, rate float64) { c.served += rate }}
	for i, probability := range law {
		at := chain.States[i]
		c.count(at, probability, 0)
		c.list(at, probability, 0)
		c.serve(at, probability, completions)
		escaped += probability * indicator(escapes(at))
	}
	return escaped, err
}
