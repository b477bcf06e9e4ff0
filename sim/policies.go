package sim

import (
	"fmt"
	"math/rand/v2"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// This file has the rules under which a free server need not take whoever waits:
// vacations, switch_on and autoscale. Lines have a file of their own.

// mostVacationsEach bounds the vacations for each arrival, every one of which is an event.
const mostVacationsEach = 10_000

func hasStartingRule(m *model.Model) bool { return m.SwitchOn > 1 || m.WholeServersKey() != "" }

func (s *Simulator) checkVacations() error {
	if s.model.Vacations.IsZero() {
		return nil
	}
	each := s.model.EffectiveServers() / (s.model.Vacations.Mean() * s.rate)
	if each > mostVacationsEach {
		return fmt.Errorf("vacations: the servers would take %.3g for each arrival, and at most %d can be simulated; "+
			"so short a vacation changes nothing, so leave it out", each, mostVacationsEach)
	}
	return nil
}

// checkWholeServers refuses a schedule whose servers the model's rules cannot use.
func (s *Simulator) checkWholeServers(schedule []Interval) error {
	if s.model.WholeServersKey() == "" {
		return nil
	}
	for i, in := range schedule {
		rule := model.Model{Servers: in.Servers, Availability: s.model.Availability}
		rule.Vacations, rule.Autoscale, rule.Lines = s.model.Vacations, s.model.Autoscale, s.model.Lines
		err := rule.Validate()
		if err != nil {
			return fmt.Errorf("interval %d: %w", i+1, err)
		}
	}
	return nil
}

// admitByRule is admit under a starting rule: the newcomer joins the queue, and the rule does the rest.
func (e *engine) admitByRule(st *station, id int32) {
	c := &e.customers[id]
	busy, queued := !e.serverReady(st), st.queue.length
	if e.model.Lines != "" {
		c.target = e.pickLine(st, c)
		busy, queued = st.servers[c.target].taken, int(st.queue.lanes[c.target].length)
	}
	switch {
	case busy && e.refuses(st):
		e.fail(id, trace.Blocked)
	case busy && e.balking != nil && e.balks(c, queued):
		e.fail(id, trace.Balked)
	default:
		st.present++
		e.wait(st, id, queued)
		e.dispatchByRule(st)
	}
}

// dispatchByRule sets to work the idle servers that the rule calls on. While the
// system is closed, they neither wait for company nor go on vacation.
func (e *engine) dispatchByRule(st *station) {
	switch {
	case e.model.Lines != "":
		e.serveLines(st)
		return
	case e.open && st.present < e.model.SwitchOn:
		return
	}
	e.match(st)
	for e.takesVacation() && st.head != none {
		id := st.take()
		st.busy--
		e.rest(st, id, e.model.Vacations)
	}
	if e.model.Autoscale != nil {
		e.addServers(st)
	}
}

func (e *engine) takesVacation() bool { return e.open && e.backlog == 0 && !e.model.Vacations.IsZero() }

// rest keeps a taken server from work for a time drawn from law.
func (e *engine) rest(st *station, id int32, law dist.Spec) {
	s := &st.servers[id]
	s.resting, s.holds = true, 0
	st.due.Start(id, st.work.read(e.now)+e.dice.draw(law.Distribution, &st.absences))
}

// addServers calls those that the queue asks for. They have the numbers that follow the regular ones.
func (e *engine) addServers(st *station) {
	rule := e.model.Autoscale
	for called := st.added(rule); called < rule.Most() && st.queue.length >= rule.AddAt[called]; called++ {
		id := st.whole
		for int(id) < len(st.servers) && st.servers[id].taken {
			id++
		}
		if int(id) == len(st.servers) {
			st.servers = append(st.servers, server{})
		}
		if rule.StartUp.IsZero() {
			e.continueWith(st, id, e.callNext(st))
		} else {
			st.servers[id].taken = true
			e.rest(st, id, rule.StartUp)
		}
	}
}

// added is the number of added servers who serve or are starting up.
func (c *crew) added(rule *model.Autoscale) (count int) {
	for id := int(c.whole); id < min(len(c.servers), int(c.whole)+rule.Most()); id++ {
		if c.servers[id].taken {
			count++
		}
	}
	return count
}

// continueWith gives a customer to a server who is not in the list of the free.
func (e *engine) continueWith(st *station, serverID, id int32) {
	st.servers[serverID].taken = true
	st.busy++
	e.serve(st, serverID, id, 1)
}

// freeByRule is free under a starting rule, for a server already marked as not
// taken. One who is on duty and finds somebody waiting goes on, whatever the rule.
func (e *engine) freeByRule(st *station, id int32) {
	st.due.Stop(id)
	if e.model.Lines != "" {
		e.serveLine(st, id)
		e.jockey(st)
		return
	}
	onDuty := int(id) < int(st.whole)+e.model.Autoscale.Most()
	if id == st.whole && st.part.share > 0 {
		onDuty = st.queue.length > 0 && st.part.onDuty(st.work.read(e.now))
	}
	switch {
	case onDuty && st.queue.length > 0:
		e.continueWith(st, id, e.callNext(st))
	case id < st.whole:
		st.addFree(id)
	}
	e.dispatchByRule(st)
}

// pushOut makes room for one of the given class at the cost of the latest arrival
// of the lowest class below it, and reports whether it could.
func (e *engine) pushOut(st *station, class int) bool {
	q := &st.queue
	if q.length == 0 && e.model.Discipline == model.Preemptive {
		e.interrupt(st, class)
	}
	for lower := len(q.lanes) - 1; lower > class; lower-- {
		id := q.lanes[lower].tail
		if id == none {
			continue
		}
		e.call(st, id)
		st.present--
		c := &e.customers[id]
		if c.state == interrupted {
			c.Service, c.Delay = c.Service-c.work, c.Delay+e.now-c.stopped
		} else {
			c.Wait = e.now - c.Arrival
		}
		e.fail(id, trace.Timeout)
		return true
	}
	return false
}

// onTheDot keeps a service of exactly so many turns from needing one more by rounding.
const onTheDot = 1 + 1e-9

// startTurn is the part of the work that one turn of round robin does.
func (c *customer) startTurn(work, quantum float64) float64 {
	if c.Outcome != trace.Served || work <= quantum*onTheDot {
		c.work = 0
		return work
	}
	c.work = work - quantum
	return quantum
}

// endTurn sends a customer whose service is not over to the back of the queue.
func (e *engine) endTurn(st *station, serverID, id int32) {
	c := &e.customers[id]
	c.state, c.stopped = interrupted, e.now
	e.enqueue(&st.queue, id)
	st.servers[serverID].holds = 0
	e.release(st, serverID)
}

// withRepairs draws a service together with the repairs that interrupt it.
type withRepairs struct {
	dist.Distribution
	breakdowns *model.Breakdowns
}

// Rand draws one value.
func (d withRepairs) Rand(r *rand.Rand) float64 {
	work := d.Distribution.Rand(r)
	total := work
	for done := r.ExpFloat64() / d.breakdowns.Rate; done < work; done += r.ExpFloat64() / d.breakdowns.Rate {
		total += d.breakdowns.Repair.Rand(r)
	}
	return total
}
