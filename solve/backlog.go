package solve

import (
	"errors"
	"fmt"
	"math"

	"github.com/queuefit/queuefit/internal/markov"
	"github.com/queuefit/queuefit/model"
	"github.com/queuefit/queuefit/sim"
)

// Backlog says how long a single station takes to work off those present, while arrivals go on.
type Backlog struct {
	Present int `json:"present"`
	// Method is Exact or Simulation.
	Method Method `json:"method"`
	// MeanTimeToClear runs until nobody waits for the first time. Margin is the
	// half-width of its 95% interval, if it was simulated.
	MeanTimeToClear float64 `json:"mean_time_to_clear"`
	Margin          float64 `json:"margin,omitempty"`
	// MeanTimeToEmpty runs until nobody is present. It is given where it is exact,
	// unless it is over a million times the other, as it is with many servers.
	MeanTimeToEmpty *float64 `json:"mean_time_to_empty,omitempty"`
}

// Clear finds how long the given number present take to clear. The error is an
// *UnstableError where they may never do so. It has no approximate method, and takes one as Auto.
func Clear(m model.Model, present int, o Options) (Backlog, error) {
	m, o, err := prepareStart(m, present, o)
	if err == nil {
		err = checkStable(m)
	}
	if err != nil {
		return Backlog{}, err
	}
	if o.Method != Exact && o.Method != Simulation {
		o.Method = Auto
	}
	by := func(times func(problem, int) (Backlog, error)) func(problem) (Backlog, error) {
		return func(p problem) (Backlog, error) { return times(p, present) }
	}
	exact := []follower[Backlog]{
		{poissonStation + breakdowns + otherOrders + "arrivals.batch_sizes", by(problem.clearOneServer)},
		{birthDeathRate, by(problem.clearBirthDeath)},
		{leavingChainParts + thresholds + otherOrders + "unlimited_servers", by(problem.clearStation)},
	}
	return exactOrSimulated(m, o, exact, func() (Backlog, error) {
		mean, margin, err := sim.TimeToClear(m, startOf(m, present, o))
		if err != nil {
			return Backlog{}, fmt.Errorf("the time to clear the backlog is unknown: %w", err)
		}
		return Backlog{Present: present, Method: Simulation, MeanTimeToClear: mean, Margin: margin}, nil
	})
}

// clearOneServer is for M[X]/G/1, where each customer present stands for one busy period.
func (p problem) clearOneServer(present int) (Backlog, error) {
	if p.model.Servers != 1 {
		return Backlog{}, errNotCovered
	}
	w := newWorkload(p.model)
	busyPeriod := w[0].mean / (1 - w.load())
	return Backlog{
		Present: present, Method: Exact,
		MeanTimeToClear: float64(max(0, present-1)) * busyPeriod, MeanTimeToEmpty: new(float64(present) * busyPeriod),
	}, nil
}

// passage is the mean time until nobody waits, or with toEmpty until nobody is
// present, in a chain that is cut off at limit.
type passage func(toEmpty bool, limit int) (float64, error)

// converged widens the limit until the time no longer changes.
func (mean passage) converged(present int, toEmpty bool) (float64, error) {
	const tolerance = 1e-9
	before := math.NaN()
	for room := firstRoom; room < widestRoom; room *= 2 {
		now, err := mean(toEmpty, present+room)
		if err == nil && (math.IsInf(now, 0) || math.IsNaN(now)) {
			err = errors.New("the time is too long to compute with")
		}
		if err != nil || math.Abs(now-before) <= tolerance*now {
			return now, err
		}
		before = now
	}
	return 0, markov.ErrTooLarge
}

func (mean passage) backlog(present int, meanService float64) (Backlog, error) {
	const astronomical = 1e6
	toClear, err := mean.converged(present, false)
	if err != nil {
		return Backlog{}, err
	}
	b := Backlog{Present: present, Method: Exact, MeanTimeToClear: toClear}
	toEmpty, err := mean.converged(present, true)
	if err == nil && toEmpty <= astronomical*max(toClear, meanService) {
		b.MeanTimeToEmpty = &toEmpty
	}
	return b, nil
}

func (p problem) clearBirthDeath(present int) (Backlog, error) {
	if p.model.BirthDeath == nil {
		return Backlog{}, errNotCovered
	}
	return passage(func(toEmpty bool, limit int) (float64, error) {
		ends := func(n int) bool { return n == 0 || !toEmpty && n <= birthDeathServers(p.model) }
		chain, err := p.birthDeathChain(present, limit, ends)
		if err != nil {
			return 0, err
		}
		times, err := chain.Expected(func(n int) float64 { return indicator(!ends(n)) }, p.budget)
		if err != nil {
			return 0, err
		}
		return times[present-chain.States[0]], nil
	}).backlog(present, 1/p.model.BirthDeath.Deaths[1])
}

func (p problem) clearStation(present int) (Backlog, error) {
	s, starts, err := p.startedStation(present)
	if err != nil {
		return Backlog{}, err
	}
	return passage(func(toEmpty bool, limit int) (float64, error) {
		s.mostWaiting, s.mostOrbiting = int32(limit), int32(limit-present)
		ends := func(at state) bool { return at.waiting == 0 && (!toEmpty || s.busy(at) == 0) }
		moves := func(from state, to func(state, float64)) {
			if ends(from) {
				return
			}
			s.moves(from, 1, observer{move: func(next state, rate float64) {
				// Unlimited servers have no queue to cut off.
				if !p.model.UnlimitedServers || s.present(next) <= limit {
					to(next, rate)
				}
			}})
		}
		return s.expectedFrom(starts, moves, func(at state) float64 { return indicator(!ends(at)) }, p.budget)
	}).backlog(present, p.model.Service.Mean())
}
