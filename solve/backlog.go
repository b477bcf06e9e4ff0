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
	// MeanTimeToEmpty runs until nobody is present. It is given where it is exact and not astronomical.
	MeanTimeToEmpty *float64 `json:"mean_time_to_empty,omitempty"`
}

// Clear finds how long the given number present take to clear. The error is an
// *UnstableError where they may never do so. Options.Method may be Auto, Exact or Simulation.
func Clear(m model.Model, present int, o Options) (Backlog, error) {
	m, o, err := prepareStart(m, present, o)
	if err == nil {
		err = checkStable(m)
	}
	if err != nil {
		return Backlog{}, err
	}
	// The engines leave their answer here. The flows that they return only mark success.
	found := Backlog{Present: present, Method: Exact}
	answering := func(times func(p problem) (clear, empty float64, err error)) func(problem) (result, error) {
		return func(p problem) (result, error) {
			clear, empty, err := times(p)
			found.MeanTimeToClear, found.MeanTimeToEmpty = clear, nil
			if empty <= astronomical*max(clear, m.MeanService(), 1e-300) || m.BirthDeath != nil && !math.IsInf(empty, 0) {
				found.MeanTimeToEmpty = &empty
			}
			return result{flows: flows{admitted: 1, waiting: clear}}, err
		}
	}
	return exactOrSimulated(m, o, []engine{
		{handles: poissonStation + breakdowns + otherOrders + "arrivals.batch_sizes",
			solve: answering(func(p problem) (float64, float64, error) { return p.clearOneServer(present) })},
		{handles: birthDeathRate,
			solve: answering(func(p problem) (float64, float64, error) { return p.clearBirthDeath(present) })},
		{handles: transientChainParts + otherOrders,
			solve: answering(func(p problem) (float64, float64, error) { return p.clearStation(present) })},
	}, func(result) Backlog { return found }, func() (Backlog, error) {
		mean, margin, err := sim.TimeToClear(m, startOf(m, present, o))
		if err != nil {
			return Backlog{}, fmt.Errorf("the time to clear the backlog is unknown: %w", err)
		}
		return Backlog{Present: present, Method: Simulation, MeanTimeToClear: mean, Margin: margin}, nil
	})
}

// astronomical is the multiple of the time to clear beyond which that to empty is left out.
const astronomical = 1e6

// clearOneServer is for M[X]/G/1, where each customer present stands for one busy period.
func (p problem) clearOneServer(present int) (clear, empty float64, err error) {
	if p.model.Servers != 1 {
		return 0, 0, errNotCovered
	}
	w := newWorkload(p.model)
	busyPeriod := w[0].mean / (1 - w.load())
	return float64(max(0, present-1)) * busyPeriod, float64(present) * busyPeriod, nil
}

// converged repeats mean with ever wider limits, until it no longer changes.
func converged(first int, mean func(limit int) (float64, error)) (float64, error) {
	const tolerance, widest = 1e-9, 1e8
	before := math.NaN()
	for limit := first; limit < widest; limit *= 2 {
		now, err := mean(limit)
		if err != nil || math.Abs(now-before) <= tolerance*now {
			return now, err
		}
		if math.IsInf(now, 0) || math.IsNaN(now) {
			return 0, errors.New("the time is too long to compute with")
		}
		before = now
	}
	return 0, markov.ErrTooLarge
}

// bothTimes finds the mean times until nobody waits and until nobody is present. The second is +Inf if it fails.
func bothTimes(present int, until func(empty bool, limit int) (float64, error)) (clear, empty float64, err error) {
	clear, err = converged(present+firstRoom, func(limit int) (float64, error) { return until(false, limit) })
	if err != nil {
		return 0, 0, err
	}
	empty, err = converged(present+firstRoom, func(limit int) (float64, error) { return until(true, limit) })
	if err != nil {
		empty = math.Inf(1)
	}
	return clear, empty, nil
}

func (p problem) clearBirthDeath(present int) (clear, empty float64, err error) {
	if p.model.BirthDeath == nil {
		return 0, 0, errNotCovered
	}
	return bothTimes(present, func(empty bool, limit int) (float64, error) {
		ends := func(n int) bool { return n == 0 || !empty && n <= birthDeathServers(p.model) }
		chain, err := birthDeathChain(p.model, present, limit, ends, p.budget)
		if err != nil {
			return 0, err
		}
		times, err := chain.Expected(func(n int) float64 { return indicator(!ends(n)) }, p.budget)
		if err != nil {
			return 0, err
		}
		return times[present-chain.States[0]], nil
	})
}

func (p problem) clearStation(present int) (clear, empty float64, err error) {
	s, starts, err := p.startedStation(present)
	if err != nil {
		return 0, 0, err
	}
	return bothTimes(present, func(empty bool, limit int) (float64, error) {
		s.mostWaiting, s.mostOrbiting = int32(limit), int32(limit-present)
		ends := func(at state) bool { return at.waiting == 0 && (!empty || s.busy(at) == 0) }
		return s.expectedFrom(starts, func(from state, to func(state, float64)) {
			if ends(from) {
				return
			}
			s.moves(from, 1, observer{move: func(next state, rate float64) {
				// Unlimited servers have no queue to cut off.
				if !p.model.UnlimitedServers || s.present(next) <= limit {
					to(next, rate)
				}
			}})
		}, func(at state) float64 { return indicator(!ends(at)) }, p.budget)
	})
}
