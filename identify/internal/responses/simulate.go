package responses

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/queuefit/queuefit/internal/timers"
)

// draw is one simulated request.
type draw struct {
	arrival, work float64
	// before and after are the times spent on the way to the workers and from them.
	before, after float64
	// next is the place of its client's next request, which comes think seconds
	// after this one ends; 0 if there is none. follows is set in that request.
	next    int
	think   float64
	follows bool
}

// simulate runs requests through the workers and slow-down of m, and changes the
// draws. Unlike the sim package it keeps a log's own arrivals or think times. A request that
// finds room others present is dropped, which holds the queue within what the log reached.
func simulate(m Mechanism, draws []draw, room int) *Requests {
	s := station{Mechanism: m, draws: draws, ends: make([]float64, len(draws))}
	for i, d := range draws {
		if !d.follows {
			s.coming.Start(int32(i), d.arrival+d.before)
		}
	}
	for {
		i, reaches := s.coming.First()
		if s.endsBy(reaches) {
			continue
		}
		if math.IsInf(reaches, 1) {
			return s.requests()
		}
		s.coming.Stop(i)
		s.ends[i] = math.NaN()
		if s.atWork+len(s.queue) < room {
			s.queue = append(s.queue, int(i))
			s.dispatch()
		} else {
			s.sendNext(int(i))
		}
	}
}

// station is the workers of a simulation.
type station struct {
	Mechanism
	draws []draw
	ends  []float64
	// coming holds when each request that has been sent will reach the workers.
	coming timers.Set
	// done is the work that a service going on throughout would have done by now.
	now, done float64
	queue     []int
	atWork    int
	// due holds, by worker, the value of done at which its request ends.
	due     timers.Set
	serving []int
	free    []int32
}

// endsBy ends the next service if it is due by the given time, and else moves on to that time.
func (s *station) endsBy(limit float64) bool {
	if s.atWork == 0 {
		s.now = limit
		return false
	}
	worker, due := s.due.First()
	speed := s.Slowdown.Speed(s.atWork)
	end := s.now + (due-s.done)/speed
	if end > limit {
		s.now, s.done = limit, s.done+(limit-s.now)*speed
		return false
	}
	i := s.serving[worker]
	s.now, s.done, s.ends[i] = end, due, end+s.draws[i].after
	s.due.Stop(worker)
	s.free = append(s.free, worker)
	s.atWork--
	s.sendNext(i)
	s.dispatch()
	return true
}

func (s *station) sendNext(i int) {
	d := s.draws[i]
	if d.next > 0 {
		next := &s.draws[d.next]
		next.arrival = s.now + d.after + d.think
		s.coming.Start(int32(d.next), next.arrival+next.before)
	}
}

func (s *station) dispatch() {
	for len(s.queue) > 0 && (s.Workers == 0 || s.atWork < s.Workers) {
		if len(s.free) == 0 {
			s.free = append(s.free, int32(len(s.serving)))
			s.serving = append(s.serving, 0)
		}
		worker, next := s.free[len(s.free)-1], s.queue[0]
		s.free, s.queue = s.free[:len(s.free)-1], s.queue[1:]
		s.serving[worker] = next
		s.due.Start(worker, s.done+s.draws[next].work)
		s.atWork++
	}
}

// requests are those that were served.
func (s *station) requests() *Requests {
	r := &Requests{}
	for i, end := range s.ends {
		if !math.IsNaN(end) {
			r.Rows = append(r.Rows, i)
		}
	}
	slices.SortFunc(r.Rows, func(a, b int) int { return cmp.Compare(s.draws[a].arrival, s.draws[b].arrival) })
	for _, i := range r.Rows {
		r.add(s.draws[i].arrival, s.ends[i], true)
	}
	r.index()
	return r
}

// The least sizes of the simulations in a search, and of those that compare what it found.
const (
	searchRequests  = 8000
	compareRequests = 50_000
)

// dice repeats the requests, far apart and to at least the size, with a uniform number in place of each duration.
func (r *Requests) dice(size int, seed uint64) []draw {
	random := rand.New(rand.NewPCG(seed, 2))
	var dice []draw
	for shift := 0.0; len(dice) < size; shift += 2*r.span() + r.tick {
		first, latest := len(dice), map[uint32]int{}
		for i, at := range r.arrival {
			d := draw{arrival: at + shift, work: random.Float64(), before: random.Float64(), after: random.Float64()}
			if r.clients != nil {
				var previous int
				client := r.clients[r.Rows[i]]
				previous, d.follows = latest[client]
				if d.follows {
					dice[first+previous].next, dice[first+previous].think = len(dice), max(0, at-r.departure[previous])
				}
				latest[client] = i
			}
			dice = append(dice, d)
		}
	}
	return dice
}

// pick is the value of a sorted sample at a uniform number.
func pick(sorted []float64, u float64) float64 { return sorted[int(u*float64(len(sorted)))] }
