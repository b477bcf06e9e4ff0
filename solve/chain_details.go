package solve

import (
	"github.com/queuefit/queuefit/internal/markov"
)

// The ends of the chains that follow a station until something happens.
var (
	endReached = state{waiting: -1}
	endMissed  = state{waiting: -2}
)

// stateMoves gives the moves out of a state.
type stateMoves func(from state, to func(state, float64))

// exploreFrom finds the chain of other moves among the station's states, and the
// weight of each start. Moves are not asked of the ends.
func (s *station) exploreFrom(
	starts []weighted, moves stateMoves, b *markov.Budget,
) (*markov.Chain[state], map[state]float64, error) {
	process := markov.Process[state]{Compare: s.process().Compare}
	weights := make(map[state]float64, len(starts))
	for _, start := range starts {
		process.Starts = append(process.Starts, start.state)
		weights[start.state] += start.weight
	}
	process.Moves = func(from state, to func(state, float64)) {
		if from.waiting >= 0 {
			moves(from, to)
		}
	}
	chain, err := markov.Explore(process, b)
	return chain, weights, err
}

// expectedFrom is the reward expected until the moves reach an end, summed over the starts by weight.
func (s *station) expectedFrom(
	starts []weighted, moves stateMoves, reward func(state) float64, b *markov.Budget,
) (float64, error) {
	chain, weights, err := s.exploreFrom(starts, moves, b)
	if err != nil {
		return 0, err
	}
	expected, err := chain.Expected(reward, b)
	sum := 0.0
	for i, x := range expected {
		sum += weights[chain.States[i]] * x
	}
	return sum, err
}

// timeSpent is the reward that makes an expected reward a mean time.
func timeSpent(at state) float64 { return indicator(at.waiting >= 0) }

// findDepartures uses the inspection paradox: from a random moment, the next
// service ends after E[T²]/(2·E[T]) on average, T being a gap.
func (c *census) findDepartures(b *markov.Budget) *float64 {
	next, err := c.expectedFrom(c.shares, func(from state, to func(state, float64)) {
		c.moves(from, 1, observer{move: to, finish: func(_ state, rate float64) { to(endReached, rate) }})
	}, timeSpent, b)
	if err != nil {
		return nil
	}
	return new(max(0, 2*c.served*next-1))
}

// findTimeToService is for retrials where nobody waits. By Little's law it is the
// mean number in orbit who will be served in the end, over the throughput.
func (c *census) findTimeToService(b *markov.Budget) *float64 {
	// One member of the orbit is followed, and the state is that of the others.
	others := *c.station
	others.population = max(0, c.population-1)
	var starts []weighted
	for _, share := range c.shares {
		if share.orbit > 0 {
			share.weight *= float64(share.orbit)
			share.orbit--
			starts = append(starts, share)
		}
	}
	orbiting, err := others.expectedFrom(starts, func(from state, to func(state, float64)) {
		others.moves(from, 1, observer{move: to})
		others.attempt(from, c.retryRate, func(_ state, o outcome, rate float64) {
			if o == started {
				to(endReached, rate)
			} else {
				to(endMissed, rate*(1-c.retry))
			}
		}, func(state, float64) {})
	}, func(at state) float64 { return indicator(at == endReached) }, b)
	if err != nil || c.population == 1 {
		return nil
	}
	return new(orbiting / c.served)
}
