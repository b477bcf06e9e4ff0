package sim

import (
	"math"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// state is where a customer is.
type state uint8

const (
	absent      state = iota // unused, or about to redial
	waiting                  // in the queue
	serving                  // with a server
	interrupted              // back in the queue with part of its service done
	stuck                    // served, and holding its server until the next station has room
	greeted                  // hearing the greeting that comes before the queue
	ringing                  // offered to an agent who has yet to answer
)

// customer is one person, from first attempt to leaving for good.
type customer struct {
	Visit
	state state
	// counted is set when the attempt is part of an interval's count.
	counted bool
	// crowded is set when it found a customer for every shared processor.
	crowded bool
	// errs is set when the attempt will end in an error after its service.
	errs bool
	// next and previous link a queue, a group served together, or the vacant list.
	next, previous int32
	// company is the size of the group it is served in.
	company int32
	// target is the station at which it waits for room, the agent to whom it is offered, or its line.
	target int32
	// found is the number present as it came.
	found int32
	// key is the stream from which this attempt's draws are forked.
	key stream
	// row numbers attempts in order of arrival; journey numbers first attempts.
	row, journey int
	// work is the service still needed; while it waits, the factor for its draw.
	work float64
	// deadline is when it leaves unless served, with the outcome in Outcome.
	deadline float64
	// stopped is when it was interrupted or got stuck.
	stopped float64
	// entered is when its way through a network began, and lost the time it has
	// since spent other than in service.
	entered, lost float64
	// first is the time of its first attempt.
	first float64
	// leaves is set on the last leg of that way.
	leaves bool
}

func (e *engine) newCustomer(key stream) int32 {
	id := e.vacant
	if id == none {
		id = int32(len(e.customers))
		e.customers = append(e.customers, customer{})
		if id == maxPresent {
			e.err, e.halted = ErrOverload, true
		}
	} else {
		e.vacant = e.customers[id].next
	}
	c := &e.customers[id]
	c.key, c.Customer, c.journey, c.Attempt, c.Class = key, e.journeys, e.journeys, 1, 0
	c.first, c.entered, c.lost = e.now, e.now, 0
	e.journeys++
	if len(e.classes) > 1 {
		c.Class = e.classes.pick(key.chance(forClass))
	}
	return id
}

// attempt is a customer's arrival at a station.
func (e *engine) attempt(st *station, id int32) {
	c := &e.customers[id]
	c.Arrival, c.Wait, c.Service, c.Delay, c.Ring, c.Group = e.now, 0, 0, 0, 0, 0
	c.Outcome, c.Interval, c.Station, c.Server = trace.Served, e.intervals-1, st.index, none
	c.row, c.counted, c.work, c.deadline = e.attempts, e.interval.Count > 0, e.serviceScale, never
	c.Latency, c.errs = 0, e.model.Errors != nil && e.errs(c, st.present)
	c.found = int32(st.present)
	e.attempts++
	switch {
	case st.present >= st.capacity && (!e.model.PushOut || !e.pushOut(st, c.Class)):
		e.fail(id, trace.Blocked)
	case c.errs && !e.model.Errors.AfterService:
		e.fail(id, trace.Errored)
	case st.teams != nil:
		e.admitToTeams(st, id)
	case e.ruled:
		e.admitByRule(st, id)
	default:
		e.admit(st, id)
	}
	if e.attempts == e.limit && !e.ended {
		e.end()
	}
}

func (e *engine) admit(st *station, id int32) {
	c := &e.customers[id]
	ready := e.serverReady(st) || e.model.Discipline == model.Preemptive && e.interrupt(st, c.Class)
	if !ready && e.refuses(st) {
		e.fail(id, trace.Blocked)
		return
	}
	c.crowded = e.sharing && float64(st.present) >= st.level
	if e.balking != nil {
		busy, queued := !ready, st.queue.length
		if c.crowded {
			busy, queued = true, st.present-int(math.Ceil(st.level))
		}
		if busy && e.balks(c, queued) {
			e.fail(id, trace.Balked)
			return
		}
	}
	st.present++
	if ready && e.model.Bulk == nil {
		c.next = none
		e.serve(st, st.take(), id, 1)
		return
	}
	e.wait(st, id, st.queue.length)
}

// refuses reports whether one who finds no server free is blocked although there
// is a place: in a system without a waiting room, that of the absent part-timer.
func (e *engine) refuses(st *station) bool {
	return e.noRoom && st.present >= int(st.level)*e.slots
}

// wait puts a newcomer who finds so many waiting into the queue.
func (e *engine) wait(st *station, id int32, queued int) {
	c := &e.customers[id]
	c.state = waiting
	e.setDeadline(st, c, queued)
	e.enqueue(&st.queue, id)
	if c.deadline < never {
		e.alarms.Start(id, c.deadline)
	}
}

// balks decides for a newcomer who finds no server free and so many waiting.
func (e *engine) balks(c *customer, queued int) bool {
	return e.backlog == 0 && c.key.chance(forBalking) < lastHolds(e.balking, queued)
}

// setDeadline draws when a newcomer who finds so many waiting would leave unserved.
func (e *engine) setDeadline(st *station, c *customer, queued int) {
	limit := never
	if law := st.patience[c.Class]; law != nil {
		for _, entry := range st.byQueue[c.Class] {
			if queued >= entry.Waiting {
				law = entry.Patience.Distribution
			}
		}
		limit, c.Outcome = e.duration(law, c.key.fork(forPatience), 1), trace.Abandoned
	}
	if timeout := e.model.Timeout; timeout > 0 && timeout < limit {
		limit, c.Outcome = timeout, trace.Timeout
	}
	if limit < never {
		c.deadline = e.after(limit)
	}
}

// duration draws from law, times scale. In discrete time it is whole frames,
// and an exponential law becomes the geometric one with the same mean.
func (e *engine) duration(law dist.Distribution, s stream, scale float64) float64 {
	x := e.dice.drawOnce(law, s) * scale
	if e.model.Frame == 0 {
		return x
	}
	frame := e.model.Frame
	if exponential, ok := law.(dist.Exponential); ok {
		rate := exponential.Rate / scale
		x *= rate / perFrame(rate, frame)
	}
	return max(frame, frameEnd(x, frame))
}

// after is the time a duration from now, on a frame's edge in discrete time.
func (e *engine) after(duration float64) float64 {
	if frame := e.model.Frame; frame > 0 {
		return frameEnd(e.now+duration, frame)
	}
	return e.now + duration
}

// alarm is a waiting customer's deadline, or an absent one's redial.
func (e *engine) alarm(id int32) {
	e.alarms.Stop(id)
	c := &e.customers[id]
	st := &e.stations[c.Station]
	switch {
	case c.state == waiting:
		e.unqueue(&st.queue, id)
		st.present--
		e.giveUp(id)
		e.unblock(st)
		e.jockey(st)
	case c.state == greeted || c.state == ringing:
		e.alarmBeforeAnswer(st, id)
	case e.open && e.interval.Count == 0:
		c.Attempt++
		c.key, c.entered, c.lost = c.key.fork(forNextAttempt), e.now, 0
		e.attempt(st, id)
		if e.model.Bulk != nil {
			e.dispatch(st)
		}
	default:
		e.retire(id)
	}
}

// giveUp ends a wait at its deadline.
func (e *engine) giveUp(id int32) {
	c := &e.customers[id]
	c.Wait = e.now - c.Arrival
	if c.Outcome == trace.Timeout && math.Abs(c.Wait-e.model.Timeout) < 1e-6*c.Wait {
		c.Wait = e.model.Timeout // exactly, whatever the subtraction rounds to
	}
	e.fail(id, c.Outcome)
}

// Redials without end would keep a run from ending, so a run may have only so
// many, and so many more for each first attempt.
const freeRedials, redialsEach = 1_000_000, 200

// fail ends an attempt without service.
func (e *engine) fail(id int32, outcome trace.Outcome) {
	c := &e.customers[id]
	c.Outcome, c.state, c.leaves = outcome, absent, true
	e.emit(c)
	r := e.model.Retrial
	if r == nil || c.counted || e.ended || c.key.chance(forRedial) >= r.Probability {
		e.retire(id)
		return
	}
	if e.redials > freeRedials+redialsEach*e.journeys {
		e.withheld++
		e.retire(id)
		return
	}
	e.redials++
	delay := e.duration(r.Delay.Distribution, c.key.fork(forRedialDelay), 1)
	e.alarms.Start(id, e.after(delay))
	if e.watch != nil {
		e.watch.orbits(c, delay)
	}
}

// retire lets a customer go for good.
func (e *engine) retire(id int32) {
	c := &e.customers[id]
	c.state, c.next, e.vacant = absent, e.vacant, id
	if st := &e.stations[c.Station]; st.feed.sources != nil {
		e.sourceRests(st, c.Customer, c.Latency)
	}
}
