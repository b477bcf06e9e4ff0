package sim

import (
	"math"

	"github.com/queuefit/queuefit/trace"
)

// batch is what happened in one of the equal stretches of a long run.
type batch struct {
	// tallies are of the whole system, then each class, then each station of a network.
	tallies []groupSums
	// present is the time spent with each number present.
	present histogram
	encounters
}

func (b *batch) merge(other *batch) {
	for i := range b.tallies {
		b.tallies[i].merge(&other.tallies[i])
	}
	b.present.merge(&other.present)
	b.encounters.merge(&other.encounters)
}

// maxBatches is the number at which neighbours are merged.
const maxBatches = 64

// watch follows a long run, in batches whose length doubles as it goes on.
type watch struct {
	*Simulator
	threshold           float64
	classCount, tallies int
	// placesOnDuty is the mean number of customers that an agent on duty can hold.
	placesOnDuty float64

	batches []batch
	current batch
	// The current batch runs from start for length, which is 0 until the first
	// batch has shown what it should be.
	start, length, accounted float64
	// shortest is the least length worth having, and a length is a multiple of period.
	shortest, period float64

	// independent is set when the batches are separate runs, which need no warm-up.
	independent bool
	// detailed asks for Details, for which working and lastDeparture are kept.
	detailed, working bool
	lastDeparture     float64

	visits, events, budget int
	// enough is asked after each batch whether to stop.
	enough func() bool
}

// eventsPerVisit is the number of events that cost as much as a visit.
const eventsPerVisit = 4

// effort is the visits so far, unless other events cost more.
func (w *watch) effort() int { return max(w.visits, w.events/eventsPerVisit) }

// advance accounts for the time up to the next event, and reports whether to stop.
func (w *watch) advance(e *engine, to float64) (stop bool) {
	w.events++
	if w.length == 0 && e.now > 0 && (w.visits >= 500 && e.now >= w.shortest || w.effort() >= w.budget/40) {
		w.length = e.now
		if w.period > 0 {
			w.length = math.Ceil(e.now/w.period) * w.period
		}
	}
	for w.length > 0 && to > w.start+w.length {
		w.account(e, w.start+w.length)
		w.endBatch()
		if w.enough() {
			return true
		}
	}
	w.account(e, to)
	return w.effort() > 2*w.budget
}

func (w *watch) account(e *engine, to float64) {
	elapsed, present := to-w.accounted, 0
	w.accounted = to
	for i := range e.stations {
		st := &e.stations[i]
		present += st.present
		if st.level == never {
			continue
		}
		// Those who finish a customer after their shift are available while they do.
		available := 0.0
		if e.open {
			available = st.level
		}
		if e.model.Autoscale != nil {
			available += float64(st.added(e.model.Autoscale))
		}
		if busy := float64(st.busy); busy > available && !e.sharing {
			available += max(0, busy-math.Ceil(available))
		}
		if st.teams != nil {
			available *= w.placesOnDuty
		}
		w.current.tallies[0].sum[sumAvailable] += available * elapsed
		if w.network {
			w.current.tallies[1+w.classCount+i].sum[sumAvailable] += available * elapsed
		}
	}
	w.current.present.add(present, elapsed)
	if w.detailed {
		w.accountIdle(&e.stations[0], elapsed)
	}
}

func (w *watch) endBatch() {
	for i := range w.current.tallies {
		t := &w.current.tallies[i]
		t.sum[sumElapsed] = w.length
		if i <= w.classCount {
			t.sum[sumAvailable] = w.current.tallies[0].sum[sumAvailable]
		}
	}
	w.batches, w.current = append(w.batches, w.current), batch{tallies: make([]groupSums, w.tallies)}
	w.start += w.length
	if len(w.batches) < maxBatches {
		return
	}
	for i := range maxBatches / 2 {
		w.batches[i] = w.batches[2*i]
		w.batches[i].merge(&w.batches[2*i+1])
	}
	w.batches, w.length = w.batches[:maxBatches/2], 2*w.length
}

// record counts a visit at its station, and a whole way through the system
// for its class and for all.
func (w *watch) record(c *customer) {
	w.visits++
	if w.detailed {
		w.recordEncounter(c)
	}
	tallies, shortest := w.current.tallies, 1e-6*w.meanService
	wait, busy := c.Wait+c.Delay, 0.0
	if wait < 1e-3*shortest {
		wait = 0 // rounding, where two events fall at one instant
	}
	if c.Service > 0 && w.layouts[c.Station].rostered < never {
		busy = c.Service / float64(c.company)
	}
	outcome, response, inTime := c.Outcome, wait+c.Service+c.Latency, c.Wait <= w.threshold
	queued := wait > 0 && c.Wait > 0 || c.crowded && outcome == trace.Served
	if w.network {
		station := &tallies[1+w.classCount+c.Station]
		station.add(outcome, wait, response, inTime, shortest)
		station.addLeg(queued, busy)
		wait, response = wait+c.lost, response+c.Arrival-c.entered
		inTime = c.Wait+c.lost <= w.threshold
	}
	for _, i := range [2]int{0, 1 + c.Class} {
		if i > w.classCount {
			break
		}
		tallies[i].addLeg(queued, busy)
		if outcome == trace.Served {
			tallies[i].sum[sumToService] += c.Arrival - c.first + c.Wait
		}
		if c.leaves || !w.network {
			tallies[i].add(outcome, wait, response, inTime, shortest)
		}
	}
}

// orbits counts the time until a redial.
func (w *watch) orbits(c *customer, delay float64) {
	count := func(t *groupSums) {
		t.sum[sumOrbit] += delay
		t.sum[sumRedials]++
	}
	tallies := w.current.tallies
	count(&tallies[0])
	if w.classCount > 0 {
		count(&tallies[1+c.Class])
	}
	if w.network {
		count(&tallies[1+w.classCount+c.Station])
	}
}

// settled is the batches that follow the warm-up, the first eighth of the run.
func (w *watch) settled() []batch {
	if w.independent {
		return w.batches
	}
	return w.batches[(len(w.batches)+7)/8:]
}
