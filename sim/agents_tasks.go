package sim

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/trace"
)

// task is what fills one of an agent's slots.
type task struct {
	phase phase
	// customer is none during wrap-up.
	customer int32
	// began and due are the start and the end of the phase.
	began, due float64
}

type phase uint8

const (
	pickingUp phase = iota
	talking
	wrappingUp
)

// admitToTeams is admit for a station with agents.
func (e *engine) admitToTeams(st *station, id int32) {
	c := &e.customers[id]
	if e.refuses(st) && e.agentFor(st, c.Class) == nil {
		e.fail(id, trace.Blocked)
		return
	}
	if e.balking != nil && e.agentFor(st, c.Class) == nil && e.balks(c, st.queue.length) {
		e.fail(id, trace.Balked)
		return
	}
	st.present++
	e.setDeadline(st, c, st.queue.length)
	if e.model.Greeting.IsZero() {
		e.join(st, id)
		return
	}
	c.state = greeted
	greeting := e.dice.drawOnce(e.model.Greeting.Distribution, c.key.fork(forGreeting))
	e.alarms.Start(id, min(c.deadline, e.now+greeting))
}

// join offers a customer to a free agent, or else puts it in the queue.
func (e *engine) join(st *station, id int32) {
	c := &e.customers[id]
	a := e.agentFor(st, c.Class)
	if a == nil {
		c.state = waiting
		e.enqueue(&st.queue, id)
	} else {
		e.offer(st, a, id, 0)
		e.settle(st, a)
	}
	if c.deadline < never {
		e.alarms.Start(id, c.deadline)
	}
}

// offer fills a slot with a customer, who can give up until the agent answers.
func (e *engine) offer(st *station, a *agent, id int32, handover float64) {
	c, delay := &e.customers[id], handover
	law := e.model.PickUp
	if !law.IsZero() {
		delay += e.dice.drawOnce(law.Distribution, c.key.fork(forPickUp))
	}
	c.state, c.target = ringing, a.id
	e.beginTask(a)
	if len(a.tasks) == 0 {
		st.busy++
	}
	a.tasks = append(a.tasks, task{phase: pickingUp, customer: id, began: e.now, due: e.now + delay})
	if delay == 0 {
		e.answer(st, a, &a.tasks[len(a.tasks)-1])
	}
}

// advance ends the present phase of an agent's task.
func (e *engine) advance(st *station, a *agent, index int) {
	t := &a.tasks[index]
	switch t.phase {
	case pickingUp:
		e.answer(st, a, t)
	case talking:
		e.hangUp(st, a, index)
	case wrappingUp:
		e.freeSlot(st, a, index)
	}
}

func (e *engine) answer(st *station, a *agent, t *task) {
	c := &e.customers[t.customer]
	if c.deadline < never {
		e.alarms.Stop(t.customer)
	}
	c.state, c.Outcome, c.company, c.deadline = serving, trace.Served, 1, never
	c.Server, c.Group = int(a.number), a.team.index
	c.Wait, c.Ring = e.now-c.Arrival, e.now-t.began
	factor := c.work * e.serviceFactor(st, c.Wait)
	work := e.duration(st.service[c.Class], c.key.fork(forService), factor)
	t.phase, t.began, t.due = talking, e.now, e.now+work/a.speed
	e.setSpeed(a)
}

func (e *engine) hangUp(st *station, a *agent, index int) {
	t := &a.tasks[index]
	id := t.customer
	c := &e.customers[id]
	key := c.key
	c.Service = e.now - t.began
	e.emit(c)
	e.retire(id)
	st.present--
	law := e.model.WrapUp
	if law.IsZero() {
		e.freeSlot(st, a, index)
	} else {
		wrapUp := e.dice.drawOnce(law.Distribution, key.fork(forWrapUp))
		*t = task{phase: wrappingUp, customer: none, began: e.now, due: e.now + wrapUp}
	}
	e.setSpeed(a)
}

func (e *engine) freeSlot(st *station, a *agent, index int) {
	a.mayPause, a.mayStartOtherWork, a.freeSince = a.tasks[index].phase != pickingUp, true, e.now
	a.tasks = slices.Delete(a.tasks, index, index+1)
	e.endTask(a)
	if len(a.tasks) == 0 {
		st.busy--
	}
}

// setSpeed stretches or shrinks what is left of an agent's services after their
// number has changed.
func (e *engine) setSpeed(a *agent) {
	services := 0
	for i := range a.tasks {
		if a.tasks[i].phase == talking {
			services++
		}
	}
	speed := a.pace * e.model.Slots.Speed(services)
	if speed == a.speed {
		return
	}
	for i := range a.tasks {
		t := &a.tasks[i]
		if t.phase == talking {
			t.due = e.now + math.Max(0, t.due-e.now)*a.speed/speed
		}
	}
	a.speed = speed
}

// alarmBeforeAnswer ends a greeting, or the patience of a customer who is being
// greeted or picked up.
func (e *engine) alarmBeforeAnswer(st *station, id int32) {
	c := &e.customers[id]
	if c.state == greeted && e.now < c.deadline {
		e.join(st, id)
		return
	}
	offered, agentID := c.state == ringing, c.target
	st.present--
	e.giveUp(id)
	if offered {
		a := st.agents[agentID]
		e.freeSlot(st, a, slices.IndexFunc(a.tasks, func(t task) bool { return t.customer == id }))
		e.proceed(st, a)
	}
}
