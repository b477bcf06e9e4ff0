package sim

import "github.com/queuefit/queuefit/trace"

// dispatch sets idle servers to work.
func (e *engine) dispatch(st *station) {
	if e.ruled {
		e.dispatchByRule(st)
	} else {
		e.match(st)
	}
}

// match gives every free server those who wait.
func (e *engine) match(st *station) {
	least, most := 1, 1
	if b := e.model.Bulk; b != nil {
		most = b.Size
		if e.open {
			least = max(1, b.Minimum)
		}
	}
	for st.queue.length >= least && e.serverReady(st) {
		size := min(most, st.queue.length)
		first := e.callNext(st)
		for last, n := first, 1; n < size; n++ {
			next := e.callNext(st)
			e.customers[last].next, last = next, next
		}
		e.serve(st, st.take(), first, int32(size))
	}
}

// callNext takes the customer whose turn it is out of the queue.
func (e *engine) callNext(st *station) int32 { return e.call(st, e.whoseTurn(&st.queue)) }

// call takes a customer out of the queue, and stops its patience.
func (e *engine) call(st *station, id int32) int32 {
	e.unqueue(&st.queue, id)
	c := &e.customers[id]
	c.next = none
	if c.deadline < never {
		e.alarms.Stop(id)
	}
	return id
}

// serve gives a server a customer, or a group linked from first.
func (e *engine) serve(st *station, serverID, first, size int32) {
	c, s := &e.customers[first], &st.servers[serverID]
	s.customer, s.holds, s.key = first, size, c.key
	handover, work := 0.0, c.work
	switch {
	case c.state == interrupted:
		for id := first; id != none; id = e.customers[id].next {
			m := &e.customers[id]
			m.Delay += e.now - m.stopped
			m.state, m.Server = serving, int(serverID)
		}
	case c.deadline < e.now+e.model.Handover && c.Arrival < e.now && size == 1:
		// The customer gives up during the handover.
		c.state, work = serving, (c.deadline-e.now)*st.work.speed
	default:
		if c.Arrival < e.now {
			handover = e.model.Handover
		}
		factor := c.work * e.serviceFactor(st, e.now-c.Arrival+handover)
		work = e.duration(st.service[c.Class], c.key.fork(forService), factor)
		for id := first; id != none; id = e.customers[id].next {
			m := &e.customers[id]
			m.Wait, m.Service, m.work = e.now-m.Arrival+handover, work, work
			m.state, m.Outcome, m.Server, m.company, m.deadline = serving, trace.Served, int(serverID), size, never
		}
	}
	if e.model.Quantum > 0 {
		work = c.startTurn(work, e.model.Quantum)
	}
	reading := st.work.read(e.now)
	if serverID == st.whole && st.part.share > 0 {
		st.part.occupy(reading)
	}
	s.due = reading + handover*st.work.speed + work
	if frame := e.model.Frame; frame > 0 {
		s.due = frameEnd(s.due, frame)
	}
	st.due.Start(serverID, s.due)
}

// interrupt frees a server for the given class at the cost of the latest
// arrival of the lowest class below it, and reports whether it could.
func (e *engine) interrupt(st *station, class int) bool {
	victim := int32(none)
	var worst *customer
	for id := range min(int(st.whole)+1, len(st.servers)) {
		s := &st.servers[id]
		if !s.taken || s.holds != 1 || id == int(st.whole) && st.part.share == 0 {
			continue
		}
		c := &e.customers[s.customer]
		if c.state != serving || c.Outcome != trace.Served || c.Class <= class {
			continue
		}
		if worst == nil || c.Class > worst.Class || c.Class == worst.Class && c.row > worst.row {
			victim, worst = int32(id), c
		}
	}
	if worst == nil || e.model.Bulk != nil {
		return false
	}
	s := &st.servers[victim]
	worst.state, worst.stopped, worst.work = interrupted, e.now, min(worst.work, max(0, s.due-st.work.read(e.now)))
	worst.Wait = min(worst.Wait, e.now-worst.Arrival) // cuts a handover short
	e.requeue(&st.queue, s.customer)
	s.taken = false
	st.busy--
	if victim < st.whole {
		st.addFree(victim)
	}
	return true
}

// finish ends the service that a server is giving.
func (e *engine) finish(st *station, serverID int32) {
	for id := st.servers[serverID].customer; id != none; {
		c := &e.customers[id]
		next := c.next
		switch {
		case c.Outcome != trace.Served:
			e.giveUp(id)
			e.leave(st, serverID)
			e.unblock(st)
		case e.model.Quantum > 0 && c.work > 0:
			e.endTurn(st, serverID, id)
		case e.network:
			e.measureService(c)
			e.route(st, id)
		default:
			e.measureService(c)
			e.respond(c)
			e.emit(c)
			e.retire(id)
			e.leave(st, serverID)
		}
		id = next
	}
}

// measureService replaces the work drawn with the time that it took, where
// the two can differ.
func (e *engine) measureService(c *customer) {
	if !e.elastic && e.environment == nil {
		return
	}
	c.Wait = min(c.Wait, e.now-c.Arrival) // a handover too is sped up
	took := max(0, e.now-c.Arrival-c.Wait-c.Delay)
	if !e.sharing || e.model.BirthDeath != nil {
		c.Service = took
	} else if c.Delay = took - c.Service; c.Delay < 1e-9*took {
		c.Service, c.Delay = took, 0
	}
}

// leave gives up a place at a station and a hold on its server.
func (e *engine) leave(st *station, serverID int32) {
	st.present--
	s := &st.servers[serverID]
	s.holds--
	if s.holds == 0 {
		e.release(st, serverID)
	}
}
