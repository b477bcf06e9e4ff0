package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/queuefit/queuefit/internal/units"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/trace"
)

// Start is the state from which a single station is followed, many times over.
type Start struct {
	// Present is the number there at time 0, when those in service begin it.
	// Profiles start at their beginning.
	Present int
	Seed    uint64
	// MaxVisits is the budget of all runs together; 2,000,000 if zero.
	MaxVisits int
	// AnswerWithin is the threshold of the service level; the model's if zero.
	AnswerWithin float64
}

const (
	// runBatches is the number of groups of runs whose spread gives the margins.
	runBatches = 20
	// fewestRunsEach is the least number of runs in such a group.
	fewestRunsEach = 2
	// runOverhead is the cost of setting up a run, in visits.
	runOverhead = 30
	// windowShare bounds, as a share of the time asked for, how far from it arrivals are counted.
	windowShare = 0.05
)

// replicator repeats a run from one start within a budget.
type replicator struct {
	*Simulator
	Start
	runs, visits int
}

func newReplicator(m model.Model, start Start) (*replicator, error) {
	s, err := New(m)
	switch {
	case err != nil:
		return nil, err
	case s.network:
		return nil, errors.New("only a single station can be followed from a given start, not a network")
	case start.Present < 0 || start.MaxVisits < 0 || !(start.AnswerWithin >= 0):
		return nil, errors.New("the number present, the budget and the threshold cannot be negative")
	case start.Present > s.layouts[0].capacity || m.SourceCount() > 0 && start.Present > m.SourceCount():
		return nil, fmt.Errorf("%s cannot be present: that is more than the capacity or the population",
			units.Count(start.Present))
	}
	start.MaxVisits = cmp.Or(start.MaxVisits, 2_000_000)
	return &replicator{Simulator: s, Start: start}, nil
}

// repeat makes the runs of every batch. For each, follow sets the engine's record,
// and returns what is asked before every event, with its time, whether to stop.
func (r *replicator) repeat(follow func(e *engine) func(next float64) bool, endBatch func()) error {
	tooLong := errors.New("one run from that start takes too many visits to repeat; ask for an earlier time or fewer present, or raise the effort")
	longest, seeds := r.MaxVisits/(runBatches*fewestRunsEach), stream(r.Seed)
	if r.Present > longest {
		return tooLong
	}
	// The first batch shows what a run costs. Those after it have equal numbers of runs.
	each := 0
	for range runBatches {
		for n := 0; n < max(each, fewestRunsEach) || each == 0 && r.visits < r.MaxVisits/runBatches; n++ {
			e := r.newOwnEngine(seeds.Uint64(), 0, never, func(now float64) float64 { return now })
			done, events := follow(e), 0
			cost := func() int { return max(e.attempts, events/eventsPerVisit) }
			e.backlog, e.stop = r.Present, func(next float64) bool {
				events++
				return e.intervals > 0 && done(next) || cost() > overrun*longest
			}
			err := e.run()
			if err != nil || cost() > overrun*longest {
				return tooLong
			}
			r.runs, r.visits = r.runs+1, r.visits+cost()+runOverhead
		}
		each = cmp.Or(each, r.runs)
		endBatch()
	}
	return nil
}

// overrun is how many times its share of the budget one run may take.
const overrun = 4

// admitBacklog puts those present at the start into the only station.
func (e *engine) admitBacklog() {
	st, keys := &e.stations[0], e.seed.fork(forBatch)
	for i := range e.backlog {
		if st.feed.sources != nil {
			// Taking those who would call first would leave the others too slow.
			st.feed.sources.calls.Start(int32(i), math.Inf(-1))
			e.sourceCalls(st)
		} else {
			e.attempt(st, e.newCustomer(stream(keys.Uint64())))
		}
	}
	e.backlog = 0
	if st.teams == nil {
		e.dispatch(st)
	}
}

// waitingAt is the number who wait, counting as such the part of a processor that those who share it lack.
func (e *engine) waitingAt(st *station) float64 {
	if e.sharing {
		return max(0, float64(st.present)-st.level)
	}
	return float64(st.queue.length)
}

// At estimates the state of a single station at a time above 0. The numbers
// present and the occupancy are those at that time. The other KPIs are of those
// who arrive, or leave, within a mean service of it, or a twentieth of the time
// if that is less. Estimate.Present is the law of the number present.
func At(m model.Model, start Start, time float64) (Estimate, error) {
	r, err := newReplicator(m, start)
	if err != nil {
		return Estimate{}, err
	}
	if !(time > 0) || math.IsInf(time, 0) {
		return Estimate{}, errors.New("only a finite time above 0 can be simulated")
	}
	w, err := r.newWatch(SteadyOptions{AnswerWithin: start.AnswerWithin})
	if err != nil {
		return Estimate{}, err
	}
	w.independent = true
	reach := min(windowShare*time, r.meanService)
	err = r.repeat(func(e *engine) func(float64) bool { return w.followTo(e, time, reach) }, func() {
		w.batches, w.current = append(w.batches, w.current), batch{tallies: make([]groupSums, w.tallies)}
	})
	if err != nil {
		return Estimate{}, err
	}
	estimate := Estimate{Measured: w.measure(0), Visits: r.visits, Present: w.present(), total: w.pooled(0)}
	estimate.Precision = ratio(estimate.Margins.MeanInSystem, estimate.KPIs.MeanInSystem)
	if estimate.total.admitted() < runBatches {
		estimate.Warnings = []string{"next to nobody arrives at that time, so the waits and shares say nothing; only the numbers present hold"}
	}
	return estimate, nil
}

// followTo takes the state at a time, and follows to their end those who arrive within reach of it.
func (w *watch) followTo(e *engine, time, reach float64) func(next float64) bool {
	sum := &w.current.tallies[0].sum
	near := func(t float64) bool { return math.Abs(t-time) < reach }
	recorded := 0
	e.record = func(c *customer) {
		if near(c.Arrival) {
			w.record(c)
			recorded++
		}
		if c.Outcome == trace.Served && near(e.now) {
			sum[sumDeparted]++
		}
	}
	sum[sumElapsed] += 2 * reach
	before, upTo, taken := 0, 0, false
	return func(next float64) bool {
		if e.now <= time-reach {
			before = e.attempts
		}
		if e.now < time+reach {
			upTo = e.attempts
		}
		if next > time && !taken {
			st := &e.stations[0]
			taken = true
			w.current.present.add(st.present, 1)
			sum[sumSnapshots]++
			sum[sumPresentThen] += float64(st.present)
			sum[sumWaitingThen] += e.waitingAt(st)
			sum[sumOrbitThen] += float64(e.inOrbit())
			sum[sumPlacesThen] += max(st.level*float64(e.slots)+float64(st.added(e.model.Autoscale)),
				float64(st.busy)*indicator(!e.sharing))
		}
		return next >= time+reach && recorded >= upTo-before
	}
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}

// inOrbit counts the customers who are in use but not at the only station.
func (e *engine) inOrbit() int {
	count := len(e.customers) - e.stations[0].present
	for id := e.vacant; id != none; id = e.customers[id].next {
		count--
	}
	return count
}

// TimeToClear estimates the mean time until nobody waits, and the half-width of its 95% interval.
func TimeToClear(m model.Model, start Start) (mean, margin float64, err error) {
	r, err := newReplicator(m, start)
	if err != nil {
		return 0, 0, err
	}
	var times, means []float64
	err = r.repeat(func(e *engine) func(float64) bool {
		e.record = func(*customer) {}
		return func(float64) bool {
			cleared := e.waitingAt(&e.stations[0]) == 0
			if cleared {
				times = append(times, e.now)
			}
			return cleared
		}
	}, func() { means, times = append(means, stat.Mean(times, nil)), times[:0] })
	if err != nil {
		return 0, 0, err
	}
	return stat.Mean(means, nil), marginOf(means), nil
}
