package solve

import (
	"cmp"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
)

// station is the Markov process of MAP[X]/PH/c/K/N+M with balking, an orbit,
// bulk service, an environment or a rule of duty. Either the gaps between arrivals, or the
// service of a single server, may instead be a clock of any distribution.
type station struct {
	stream
	duty
	pools                         *pools
	servers, capacity, population int
	batchSizes, balking           []float64
	bulk                          model.Bulk
	// countsGroup is set when the state holds the number served together. That
	// multiplies the states, so large groups are counted only where they take up room.
	countsGroup bool
	// impatience and retryRate are rates for each customer; retry is a probability.
	impatience, retry, retryRate float64

	clock                       dist.Distribution
	timesArrivals, timesService bool

	// The chain is cut off at so many waiting and in orbit.
	mostWaiting, mostOrbiting int32
	// scratch holds the states that a batch can lead to.
	scratch [2][]weighted
}

type state struct {
	orbit, waiting int32
	// group is the number served together, with bulk service.
	group, pool, phase int32
	// pool, extra and away number the pools of regular, extra and absent servers: see duty.
	extra, away int32
}

type weighted struct {
	state
	weight float64
}

// outcome is what becomes of an attempt as it arrives.
type outcome int

const (
	blocked outcome = iota
	balked
	started
	joined
)

// observer receives the events out of a state. Any function may be nil.
type observer struct {
	move func(next state, rate float64)
	// finish is told, in place of move, the moves that end a service.
	finish func(next state, rate float64)
	// attempt is told the state that the attempt found.
	attempt func(found state, o outcome, rate float64)
}

// newStation reports false for a model whose distributions allow no such chain.
func newStation(m model.Model) (*station, bool) {
	s := &station{
		servers: int(m.Servers), capacity: cmp.Or(m.Capacity, noLimit), population: m.Population,
		batchSizes: m.Arrivals.BatchSizes, balking: balkingByQueue(m),
	}
	if s.batchSizes == nil {
		s.batchSizes = []float64{1}
	}
	if m.Bulk != nil {
		s.bulk = model.Bulk{Size: m.Bulk.Size, Minimum: max(1, m.Bulk.Minimum)}
		s.countsGroup = m.Bulk.Size <= 8 || m.Capacity > 0 || m.Population > 0
	}
	if !m.Patience.IsZero() {
		s.impatience = 1 / m.Patience.Mean()
	}
	if r := m.Retrial; r != nil {
		s.retry, s.retryRate = r.Probability, 1/r.Delay.Mean()
	}
	stream, markovian := newStream(m.Arrivals, m.Environment)
	s.stream = stream
	if !markovian && m.Environment == nil && !m.Arrivals.Interarrival.IsZero() {
		s.stream, markovian = newStream(model.Arrivals{Rate: 1}, nil)
		s.clock, s.timesArrivals = m.Arrivals.Interarrival.Distribution, true
	}
	service, exact := dist.AsPhaseType(m.Service, maxPhases)
	if !exact && m.Servers == 1 && m.Autoscale == nil && !s.timesArrivals && s.speeds == nil && s.impatience == 0 {
		service, exact = dist.AsPhaseType(dist.Exponential{Rate: 1}, 1)
		s.clock, s.timesService = m.Service.Distribution, true
	}
	s.pools = newPools(service)
	duty, exactDuty := newDuty(m)
	s.duty = duty
	memoryless := (m.Patience.IsZero() || isExponential(m.Patience)) &&
		(m.Retrial == nil || isExponential(m.Retrial.Delay))
	return s, markovian && exact && exactDuty && memoryless && !hasManyPhases(s.clock) &&
		(m.Population == 0 || m.Arrivals.Rate > 0) && (m.Bulk == nil || s.servers == 1)
}

func (s *station) process() markov.Process[state] {
	const cell = 4 // the side of a group, when there is an orbit
	// The count with the longest range makes the levels, so that each is small.
	byOrbit := int(s.mostOrbiting) > min(s.capacity, s.servers+int(s.mostWaiting))
	p := markov.Process[state]{
		Starts: []state{s.empty()},
		Compare: func(a, b state) int {
			if byOrbit && a.orbit != b.orbit {
				return int(a.orbit - b.orbit)
			}
			return cmp.Or(int(a.waiting-b.waiting), s.busy(a)-s.busy(b), int(a.orbit-b.orbit), int(a.group-b.group),
				int(a.pool-b.pool), int(a.extra-b.extra), int(a.away-b.away), int(a.phase-b.phase))
		},
		Moves: func(from state, to func(state, float64)) { s.moves(from, 1, observer{move: to}) },
		Group: func(at state) [2]int {
			if s.retry == 0 {
				return [2]int{int(at.waiting), s.busy(at)}
			}
			return [2]int{(int(at.waiting) + s.busy(at)) / cell, int(at.orbit) / cell}
		},
	}
	if s.clock != nil {
		p.Fires = func(from state, to func(state, float64)) { s.fires(from, 1, observer{move: to}) }
	}
	return p
}

func (s *station) busy(at state) int { return s.regular(at) + s.pools.list[at.extra].busy }

func (s *station) inService(at state) int { return max(s.busy(at), int(at.group)) }

func (s *station) present(at state) int { return s.inService(at) + int(at.waiting) }

func (o observer) moveTo(next state, rate float64) {
	if o.move != nil {
		o.move(next, rate)
	}
}

func (o observer) finishTo(next state, rate float64) {
	if o.finish == nil {
		o.moveTo(next, rate)
	} else {
		o.finish(next, rate)
	}
}

// moves reports the events with exponential times, their rates times weight.
func (s *station) moves(from state, weight float64, o observer) {
	for _, m := range s.quiet[from.phase] {
		next := from
		next.phase = m.to
		o.moveTo(next, weight*m.rate)
	}
	if !s.timesArrivals {
		s.arrive(from, weight, o)
	}
	if !s.timesService {
		s.serve(from, weight*s.speed(from.phase), o)
	}
	s.changeDuty(from, weight*s.speed(from.phase), o)
	if from.waiting > 0 && s.impatience > 0 {
		next := from
		next.waiting--
		s.fail(next, weight*float64(from.waiting)*s.impatience, o.moveTo)
	}
	if from.orbit > 0 {
		next := from
		next.orbit--
		s.attempt(next, weight*float64(from.orbit)*s.retryRate, o.attempt, o.moveTo)
	}
}

// fires reports what the clock brings about, its probabilities times weight.
func (s *station) fires(from state, weight float64, o observer) {
	if s.timesArrivals {
		s.arrive(from, weight, o)
	} else {
		s.serve(from, weight, o)
	}
}

// arrive lets the members of a batch try one after another.
func (s *station) arrive(from state, weight float64, o observer) {
	if s.population > 0 {
		weight *= float64(s.population - s.present(from) - int(from.orbit))
	}
	for _, m := range s.arriving[from.phase] {
		from.phase = m.to
		now, next := append(s.scratch[0][:0], weighted{from, weight * m.rate}), s.scratch[1]
		reach := func(to state, rate float64) {
			if i := slices.IndexFunc(next, func(w weighted) bool { return w.state == to }); i >= 0 {
				next[i].weight += rate
			} else if rate > 0 {
				next = append(next, weighted{to, rate})
			}
		}
		larger := 1.0 // the probability that the batch has this member
		tell := func(found state, result outcome, rate float64) {
			if o.attempt != nil {
				o.attempt(found, result, rate*max(0, larger))
			}
		}
		for _, probability := range s.batchSizes {
			next = next[:0]
			for _, w := range now {
				s.attempt(w.state, w.weight, tell, reach)
			}
			for _, w := range next {
				o.moveTo(w.state, w.weight*probability)
			}
			now, next, larger = next, now, larger-probability
		}
		s.scratch = [2][]weighted{now, next}
	}
}

// attempt is one customer's arrival.
func (s *station) attempt(found state, rate float64, tell func(state, outcome, float64), to func(state, float64)) {
	if tell == nil {
		tell = func(state, outcome, float64) {}
	}
	next := found
	next.waiting++
	atOnce := s.startsAtOnce(next)
	switch {
	case s.present(found) >= s.capacity || s.lossOnly && !atOnce:
		tell(found, blocked, rate)
		s.fail(found, rate, to)
	case atOnce:
		tell(found, started, rate)
		s.startIdle(next, rate, to)
	default:
		balking := orLast(s.balking, int(found.waiting))
		tell(found, balked, rate*balking)
		s.fail(found, rate*balking, to)
		tell(found, joined, rate*(1-balking))
		s.startIdle(next, rate*(1-balking), to)
	}
}

// fail sends a customer who has left unserved to the orbit, or away.
func (s *station) fail(at state, rate float64, to func(state, float64)) {
	to(at, rate*(1-s.retry))
	at.orbit = min(at.orbit+1, s.mostOrbiting)
	to(at, rate*s.retry)
}
