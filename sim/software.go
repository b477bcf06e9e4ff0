package sim

import (
	"math"

	"github.com/queuefit/queuefit/trace"
)

// errs decides whether an attempt that finds so many present ends in an error.
func (e *engine) errs(c *customer, present int) bool {
	return c.key.chance(forError) < lastHolds(e.model.Errors.Shares, present)
}

// respond adds what follows the end of a service: the latency, and an error in place of the answer.
func (e *engine) respond(c *customer) {
	if !e.model.Latency.IsZero() {
		c.Latency = e.dice.drawOnce(e.model.Latency.Distribution, c.key.fork(forLatency))
	}
	if c.errs {
		c.Outcome = trace.Errored
	}
}

// toggleStall begins or ends a stall. Stalls take the place of the Markov
// environment, as a state in which the speed of service is zero.
func (e *engine) toggleStall() {
	w := &e.weather
	if w.service == 0 {
		e.endStall()
		return
	}
	w.service, w.change = 0, e.now+e.dice.draw(e.model.Stalls.Duration.Distribution, &w.stream)
}

func (e *engine) endStall() {
	w := &e.weather
	w.service, w.change = 1, e.now+e.dice.exponential(&w.stream)/e.model.Stalls.Rate
}

// activateClients lets as many members of a finite source call as the interval
// says. One who is no longer wanted stops when its next call is due. One who
// starts calls at a random point of a mean think time, so that they do not all come together.
func (e *engine) activateClients(st *station) {
	f, s := &st.feed, st.feed.sources
	before := s.active
	s.active = len(s.keys)
	if e.interval.Clients > 0 {
		s.active = min(s.active, max(1, int(math.Round(e.interval.Clients))))
		f.pace = 1
	}
	first := e.intervals == 1 && e.interval.Clients > 0
	if first {
		before = 0
	}
	for source := before; source < s.active; source++ {
		if !s.parked[source] && !first {
			continue
		}
		mean, _ := st.inflow.thinkingOf(source)
		if s.parked[source] {
			e.changeIdleRate(s, 1/mean)
		}
		s.parked[source] = false
		s.calls.Start(int32(source), f.clock.read(e.now)+mean*s.keys[source].chance(forGaps))
	}
	_, f.due = s.calls.First()
}
