package sim

import (
	"math"

	"github.com/queuefit/queuefit/internal/timers"
)

// crew is a station's servers. Servers 0 to whole-1 are on duty throughout the
// interval; server whole is on duty for the fraction that is left; the rest are
// off duty, but finish the customers they have.
//
// A server on duty is either in the list of the free, longest idle first, or
// taken. take ends the first state and release the second.
type crew struct {
	servers []server
	level   float64
	whole   int32
	// head and tail are the ends of the list of the free.
	head, tail int32
	busy       int
	// due holds when each taken server is next due, on the station's work clock.
	due  timers.Set
	part partTimer
	// wake is when the part-timer returns, if it is awaited. Its spells run on the work clock.
	wake    float64
	awaited bool
	// absences draws vacations and start-ups.
	absences stream
}

type server struct {
	taken bool
	// resting is set while a taken server pauses, is on vacation or starts up; key is the stream that draws the pause.
	resting bool
	key     stream
	// customer is the first of those it serves, and holds how many have yet to leave.
	customer, holds int32
	nextFree        int32
	// due is the work clock's reading when the service ends.
	due float64
}

// madeAtOnce is the most servers made before they are needed.
const madeAtOnce = 1024

func newCrew(key stream) crew {
	return crew{head: none, tail: none, wake: never, part: newPartTimer(key.fork(forDuty)), absences: key.fork(forPause)}
}

// snapped is level, or the whole number that it misses only by rounding.
func snapped(level float64) float64 {
	rounded := math.Round(level)
	if math.Abs(level-rounded) < 1e-9 {
		return rounded
	}
	return level
}

// splitLevel gives the whole servers and the fraction of one in a level.
func splitLevel(level float64) (whole, fraction float64) {
	return math.Modf(min(snapped(level), math.MaxInt32))
}

// staff changes the number of servers on duty.
func (e *engine) staff(st *station, level float64) {
	level = snapped(level)
	if st.teams != nil {
		e.staffTeams(st, level)
		return
	}
	whole, fraction := splitLevel(level)
	if e.sharing {
		whole, fraction = math.MaxInt32, 0 // everyone has a server, and level sets their speed
	}
	added := int(whole) - int(st.whole)
	st.level, st.wake, st.awaited = level, never, false
	st.setWhole(int32(whole))
	st.part.nominal = st.meanHold * e.serviceScale
	st.part.setShare(st.work.read(e.now), fraction, added, st.partTimerTaken())
	e.dispatch(st)
}

func (c *crew) setWhole(whole int32) {
	before := c.whole
	c.whole = whole
	if whole < before {
		id := c.head
		for c.head, c.tail = none, none; id != none; {
			next := c.servers[id].nextFree
			if id < whole {
				c.addFree(id)
			}
			id = next
		}
	}
	for whole < math.MaxInt32 && len(c.servers) < min(int(whole), madeAtOnce) {
		c.servers = append(c.servers, server{})
	}
	for id := before; id < min(whole, int32(len(c.servers))); id++ {
		if !c.servers[id].taken {
			c.addFree(id)
		}
	}
}

func (c *crew) addFree(id int32) {
	c.servers[id].nextFree = none
	if c.head == none {
		c.head = id
	} else {
		c.servers[c.tail].nextFree = id
	}
	c.tail = id
}

func (c *crew) partTimerTaken() bool {
	return int(c.whole) < len(c.servers) && c.servers[c.whole].taken
}

// serverReady reports whether take would succeed. If not, the part-timer will
// look at the queue when it returns.
func (e *engine) serverReady(st *station) bool {
	if st.head != none || len(st.servers) < int(st.whole) {
		return true
	}
	if st.part.share == 0 || st.partTimerTaken() {
		return false
	}
	if st.part.onDuty(st.work.read(e.now)) {
		return true
	}
	st.wake, st.awaited = st.work.when(st.part.start), true
	return false
}

// take is the server who has been free the longest, else a new one or the part-timer.
func (c *crew) take() int32 {
	id := c.head
	if id != none {
		c.head = c.servers[id].nextFree
	} else if id = min(c.whole, int32(len(c.servers))); int(id) == len(c.servers) {
		c.servers = append(c.servers, server{})
	}
	c.servers[id].taken = true
	c.busy++
	return id
}

// release ends the work of a server whose customers have left. It pauses if the
// model has pauses and nobody is waiting.
func (e *engine) release(st *station, id int32) {
	st.busy--
	if pauses := e.model.Pauses; !pauses.IsZero() && st.queue.length == 0 && id <= st.whole {
		s := &st.servers[id]
		s.resting, s.holds = true, 0
		st.due.Start(id, st.work.read(e.now)+e.duration(pauses.Distribution, s.key.fork(forPause), 1))
		return
	}
	e.free(st, id)
}

// free turns a server to the queue, or takes it off duty.
func (e *engine) free(st *station, id int32) {
	if st.queue.length > 0 && id < st.whole && e.oneByOne {
		// The common case under load: nobody else is free, so it takes the next at once.
		st.servers[id].resting = false
		st.busy++
		e.serve(st, id, e.callNext(st), 1)
		return
	}
	st.servers[id].taken, st.servers[id].resting = false, false
	if id == st.whole {
		reading := st.work.read(e.now)
		st.part.finish(reading, 1)
		st.part.vacate(reading)
	}
	if e.ruled {
		e.freeByRule(st, id)
		return
	}
	if id < st.whole {
		st.addFree(id)
	}
	if st.queue.length > 0 {
		e.dispatch(st)
	}
	if !st.servers[id].taken {
		st.due.Stop(id)
	}
}

// serverDue is the ringing of a taken server's timer.
func (e *engine) serverDue(st *station, id int32) {
	switch {
	case st.teams != nil:
		e.agentDue(st, st.agents[id])
	case st.servers[id].resting:
		e.free(st, id)
	default:
		e.finish(st, id)
	}
}
