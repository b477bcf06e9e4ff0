package solve

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/solve/internal/numeric"
)

// census adds up the steady state of a station, state by state.
type census struct {
	*station
	flows
	details
	states tally
	// added is the mean number of servers that autoscaling has added.
	added float64
	// shares lists the states with their shares of time, where the chain has no clock and no tail.
	shares []weighted
	// queue and orbiting are the laws of the counts that may be cut off.
	queue, orbiting tally
	// joins is the rate of joining the queue by what matters to the wait that follows.
	joins map[ahead]float64
	// endless is set when the chain has a geometric tail, and partial when that
	// is too long for states and joins to hold.
	endless, partial bool
}

func (s *station) newCensus() *census { return &census{station: s, joins: map[ahead]float64{}} }

// count adds the flows of a state with the given share of time and rate of firing.
func (c *census) count(at state, time, fired float64) {
	c.events(at, time, fired, observer{attempt: func(_ state, o outcome, rate float64) {
		switch o {
		case blocked:
			c.blocked += rate
		case balked:
			c.balked += rate
		case joined:
			c.queued += rate
			fallthrough
		case started:
			c.admitted += rate
		}
	}})
	c.waiting += time * float64(at.waiting)
	c.orbit += time * float64(at.orbit)
	c.flows.inService += time * float64(c.station.inService(at))
	c.flows.busy += time * float64(c.station.busy(at))
	if c.addAt != nil {
		c.added += time * float64(c.extras(at))
	}
	if c.station.busy(at) == 0 {
		c.idle += time
		c.events(at, time, fired, observer{move: func(next state, rate float64) {
			c.busyPeriods += rate * indicator(c.station.busy(next) > 0)
		}})
	}
}

// list adds a state to the distributions.
func (c *census) list(at state, time, fired float64) {
	c.states.add(c.present(at), time)
	c.queue.add(int(at.waiting), time)
	c.orbiting.add(int(at.orbit), time)
	c.events(at, time, fired, observer{attempt: func(found state, o outcome, rate float64) {
		c.found.add(c.present(found), rate)
		if o == started || o == joined {
			c.entered.add(c.present(found), rate)
		}
		if o == joined && rate > 0 {
			c.joins[c.aheadOf(found)] += rate
		}
	}})
}

func (c *census) events(at state, time, fired float64, o observer) {
	if time > 0 {
		c.moves(at, time, o)
	}
	if fired > 0 {
		c.fires(at, fired, o)
	}
}

// fits reports whether the ways for the servers to be busy or away are within
// the budget. Those of up to c servers in p phases are C(c+p, p).
func (s *station) fits(b *markov.Budget) bool {
	servers, phases := float64(s.servers), float64(len(s.pools.initial))
	if s.vacations {
		phases += float64(len(s.absences.initial) - 1)
	}
	logWays := numeric.LogFactorial(servers+phases) - numeric.LogFactorial(servers) - numeric.LogFactorial(phases)
	return b.Fits(math.Exp(logWays) * max(1, phases/10) * float64(len(s.quiet)))
}

// solveChain solves a station by its Markov chain. embedded says whether the
// chain is to have a clock, and geometric whether its levels are to repeat, so
// that each engine's name tells what was done.
func solveChain(p problem, embedded, geometric bool) (result, error) {
	m := p.model
	s, ok := newStation(m)
	if !ok || embedded != (s.clock != nil) {
		return result{}, errNotCovered
	}
	if !s.fits(p.budget) {
		return result{}, markov.ErrTooLarge
	}
	var r result
	var c *census
	var err error
	if geometric {
		c, err = s.solveGeometric(p.budget)
	} else {
		c, r.truncation, err = truncated(s.firstLimits(m), func(limits []int) (*census, []tally, error) {
			s.mostWaiting, s.mostOrbiting = int32(limits[0]), int32(limits[1])
			c, err := s.solveFinite(p.budget)
			return c, []tally{c.queue, c.orbiting}, err
		})
	}
	if err != nil {
		return result{}, err
	}
	c.abandoned = c.impatience * c.waiting
	c.served, c.servedWait = c.admitted-c.abandoned, c.waiting
	if c.partial {
		c.found, c.entered = tally{}, tally{}
	} else {
		r.states = c.states
		err = c.findWaits(p.budget)
	}
	if p.distributions && c.shares != nil && s.bulk.Size == 0 {
		c.departureSCV = c.findDepartures(markov.NewBudget(detailsEffort))
	}
	if p.distributions && c.shares != nil && s.retry > 0 && s.retry < 1 && c.queued == 0 {
		r.timeToService = c.findTimeToService(p.budget)
	}
	r.flows, r.details, r.added, r.fromChain = c.flows, c.details, c.added, !geometric
	if s.bulk.Size > 0 && !s.countsGroup {
		r.inService, r.states, r.found = r.served*m.Service.Mean(), tally{}, tally{}
	}
	return r, err
}

// firstLimits guesses how many may wait and orbit. A count that is bounded by
// a modest number is not cut off at all.
func (s *station) firstLimits(m model.Model) []int {
	const usual, modest = 24, 300
	waiting := usual + 2*(len(s.batchSizes)+s.bulk.Minimum+len(s.balking))
	waiting += slices.Max(append([]int{s.switchOn}, s.addAt...))
	limits := []int{min(waiting, 1e8), usual}
	if s.population == 0 && s.retry < 1 {
		// In overload, failed attempts come at a known rate and each stays a known time.
		failures := max(0, m.Arrivals.MeanRate()-m.Servers/m.Service.Mean()) / (1 - s.retry)
		for i, mean := range []float64{ratio(failures, s.impatience), ratio(failures*s.retry, s.retryRate)} {
			limits[i] += int(min(1e7, mean+7*math.Sqrt(mean)))
		}
	}
	if most := min(orInfinite(m.Capacity), orInfinite(m.Population)); most-m.Servers <= modest && s.retry == 0 {
		limits[0] = int(most) + 1
	}
	if s.population > 0 && s.population <= modest/5 {
		limits = []int{s.population + 1, s.population + 1}
	}
	return limits
}

func (s *station) solveFinite(b *markov.Budget) (*census, error) {
	c := s.newCensus()
	chain, err := markov.Explore(s.process(), b)
	if err != nil {
		return c, err
	}
	var time []float64
	fired := make([]float64, len(chain.States))
	if s.clock == nil {
		time, err = chain.Steady(b)
	} else {
		time, fired, err = chain.SteadyWithClock(newClock(s.clock), b)
	}
	for i, share := range time {
		c.count(chain.States[i], share, fired[i])
		c.list(chain.States[i], share, fired[i])
		if s.clock == nil {
			c.shares = append(c.shares, weighted{chain.States[i], share})
		}
	}
	return c, err
}

// newClock finds the chance that a duration outlasts k+1 events as the mean of
// its survival function at the time of the last, which has an Erlang law.
func newClock(d dist.Distribution) markov.Clock {
	marks := landmarks(d, d.Mean())
	return markov.Clock{Mean: d.Mean(), Outlasts: func(rate float64, k int) float64 {
		centre, spread := float64(k)/rate, math.Sqrt(float64(k+1))/rate
		breaks := []float64{max(0, centre-10*spread), max(0, centre-3*spread), centre, centre + 3*spread, centre + 10*spread + 35/rate}
		for _, x := range marks {
			if x > breaks[0] && x < breaks[4] {
				breaks = append(breaks, x)
			}
		}
		slices.Sort(breaks)
		logFactorial := numeric.LogFactorial(float64(k))
		return numeric.Integrate(func(x float64, values []float64) {
			values[0] = rate * math.Exp(float64(k)*math.Log(rate*x)-rate*x-logFactorial) * d.Survival(x)
		}, 1, breaks, 1e-12+1e-14*logFactorial).Total(0)
	}}
}

// solveGeometric solves a station whose rates no longer change once enough wait.
func (s *station) solveGeometric(b *markov.Budget) (*census, error) {
	s.mostWaiting = int32(len(s.balking)) + 2
	chain, err := markov.Explore(s.process(), b)
	if err != nil {
		return nil, err
	}
	var sizes [3]int
	for _, at := range chain.States {
		if below := s.mostWaiting - at.waiting; below < 3 {
			sizes[below]++
		}
	}
	if sizes[0] == 0 || sizes[0] != sizes[1] || sizes[1] != sizes[2] {
		return nil, errNotCovered
	}
	time, tail, err := chain.SteadyWithTail(sizes[0], b)
	if err != nil {
		return nil, err
	}
	c := s.newCensus()
	for i, share := range time {
		c.count(chain.States[i], share, 0)
		c.list(chain.States[i], share, 0)
	}
	top := chain.States[tail.First:][:tail.Phases]
	for i, at := range top {
		c.count(at, tail.Mass[i], 0)
	}
	c.waiting += tail.Height
	c.endless = true
	level, left := time[tail.First:], floats.Sum(tail.Mass)
	for height, negligible := 1, 1e-13*left; floats.Sum(level) > negligible; height++ {
		c.partial = !b.Fits(float64(height*tail.Phases)) || !b.Spend(float64(tail.Phases*(tail.Phases+500)))
		if c.partial {
			break
		}
		level = tail.Next(level)
		for i, at := range top {
			at.waiting += int32(height)
			c.list(at, max(0, level[i]), 0)
		}
	}
	return c, nil
}
