package sim

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
)

// onwardChoice picks the station after station i, or the way out.
func onwardChoice(m *model.Model, i int) choice {
	weights := make([]float64, len(m.Stations)+1)
	if m.Routing != nil {
		copy(weights, m.Routing[i])
	}
	if m.Population == 0 {
		weights[len(m.Stations)] = max(0, 1-floats.Sum(weights))
	}
	return newChoice(weights)
}

// checkRoom refuses a closed network that could not keep its customers.
func (s *Simulator) checkRoom() error {
	if !s.closed {
		return nil
	}
	room := 0
	for _, l := range s.layouts {
		room += min(l.capacity, s.model.Population)
		if s.model.Timeout > 0 || s.balking != nil || slices.ContainsFunc(l.patience, func(d dist.Distribution) bool { return d != nil }) {
			return errors.New("population: nobody leaves a closed network, so it cannot have patience, a timeout or balking")
		}
	}
	if room < s.model.Population {
		return fmt.Errorf("population: is %d, but the stations have room for %d", s.model.Population, room)
	}
	return nil
}

// populate puts the customers of a closed network at the first stations that have room.
func (e *engine) populate() {
	keys, at := e.seed.fork(forCustomers), 0
	for range e.model.Population {
		for e.stations[at].present >= e.stations[at].capacity {
			at++
		}
		if !e.ended {
			e.attempt(&e.stations[at], e.newCustomer(stream(keys.Uint64())))
		}
	}
	for i := range e.stations {
		e.dispatch(&e.stations[i])
	}
}

// route sends a customer on from the station that has served it.
func (e *engine) route(from *station, id int32) {
	c := &e.customers[id]
	c.target, c.stopped = int32(from.onward.pick(c.key.chance(forRoute))), e.now
	if e.closed && e.ended {
		c.target = int32(len(e.stations))
	}
	if int(c.target) == len(e.stations) {
		e.move(id)
		return
	}
	to := &e.stations[c.target]
	if to == from || to.present < to.capacity {
		e.move(id)
	} else if ring := e.waitsFor(to, from, make([]bool, len(e.stations))); ring != nil {
		e.move(append(ring, id)...)
	} else {
		c.state = stuck
		from.stuck++
		from.due.Stop(int32(c.Server))
		to.blocked = append(to.blocked, id)
	}
}

// waitsFor is a line of stuck customers, the first at station from and each
// waiting for the place of the next, up to one who waits for room at station to.
// It is nil when there is none.
func (e *engine) waitsFor(from, to *station, seen []bool) []int32 {
	seen[to.index] = true
	for _, id := range to.blocked {
		at := &e.stations[e.customers[id].Station]
		if at == from {
			return []int32{id}
		}
		if seen[at.index] {
			continue
		}
		if line := e.waitsFor(from, at, seen); line != nil {
			return append(line, id)
		}
	}
	return nil
}

// move takes customers to their targets, all at once: a ring of customers who
// wait for one another's places would otherwise be a deadlock.
func (e *engine) move(ids ...int32) {
	var few [4]*station
	left := few[:0]
	for _, id := range ids {
		c := &e.customers[id]
		from := &e.stations[c.Station]
		if c.state == stuck {
			to := &e.stations[c.target]
			i := slices.Index(to.blocked, id)
			to.blocked = slices.Delete(to.blocked, i, i+1)
			from.stuck--
			c.Delay += e.now - c.stopped
		}
		// A closed network's journey is one round from its first station.
		c.state, c.leaves = absent, int(c.target) == len(e.stations) || e.closed && c.target == 0
		e.emit(c)
		c.lost += c.Wait + c.Delay
		if c.leaves {
			c.entered, c.lost = e.now, 0
		}
		e.leave(from, int32(c.Server))
		left = append(left, from)
	}
	for _, id := range ids {
		c := &e.customers[id]
		if int(c.target) == len(e.stations) {
			e.retire(id)
			continue
		}
		to := &e.stations[c.target]
		c.key = c.key.fork(forNextAttempt)
		e.attempt(to, id)
		e.dispatch(to)
	}
	for _, st := range left {
		e.unblock(st)
	}
}

// unblock lets in those who have waited longest for room at a station.
func (e *engine) unblock(st *station) {
	for len(st.blocked) > 0 && st.present < st.capacity {
		e.move(st.blocked[0])
	}
}
