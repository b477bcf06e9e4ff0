package sim

import (
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
)

// onwardChoices pick the station after station i, or the end of the job.
func (s *Simulator) onwardChoices(i int) []choice {
	var choices []choice
	for _, route := range s.routes {
		onward := route.Onward()
		choices = append(choices, newChoice(append(onward, max(0, 1-floats.Sum(onward)))))
	}
	if choices != nil {
		return choices
	}
	m := &s.model
	weights := make([]float64, len(m.Stations)+1)
	if m.Routing != nil {
		copy(weights, m.Routing[i])
	}
	if m.Population == 0 {
		weights[len(m.Stations)] = max(0, 1-floats.Sum(weights))
	}
	return []choice{newChoice(weights)}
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

// home is the station at which the jobs of a class begin in a closed network.
func (s *Simulator) home(class int) int {
	if len(s.routes) == 0 {
		return 0
	}
	return slices.Index(s.routes[min(class, len(s.routes)-1)].Entries, 1)
}

// populate puts the customers of a closed network at their first stations, or the next that have room.
func (e *engine) populate() {
	keys, class, placed := e.seed.fork(forCustomers), 0, 0
	for n := 0; n < e.model.Population && !e.ended; n++ {
		id := e.newCustomer(stream(keys.Uint64()))
		if len(e.routes) > 1 {
			if placed == e.routes[class].Population {
				class, placed = class+1, 0
			}
			e.customers[id].Class = class
			placed++
		}
		at := e.home(class)
		for e.stations[at].present >= e.stations[at].capacity {
			at = (at + 1) % len(e.stations)
		}
		e.attempt(&e.stations[at], id)
	}
	for i := range e.stations {
		e.dispatch(&e.stations[i])
	}
}

// route sends a customer on from the station that has served it.
func (e *engine) route(from *station, id int32) {
	c := &e.customers[id]
	out, onward := int32(len(e.stations)), from.onward[min(c.Class, len(from.onward)-1)]
	c.target, c.stopped = int32(onward.pick(c.key.chance(forRoute))), e.now
	// Without visit counts, a closed network's job is one round from its first station.
	c.leaves = c.target == out || e.closed && (e.ended || e.routes == nil && c.target == 0)
	switch {
	case e.closed && e.ended:
		c.target = out
	case e.closed && c.leaves:
		c.target = int32(e.home(c.Class))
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
		c.state = absent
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
