package markov

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"
)

const (
	// poissonReach is the number of standard deviations, plus as many counts again
	// for a small mean, beyond which a Poisson law holds under 1e-15.
	poissonReach = 9
	// settledChange is the change, over all the ticks still to come, below which
	// the chain counts as being in its steady state.
	settledChange = 1e-11
	// roundingChange is the change in one tick that rounding alone can cause.
	roundingChange = 1e-15
)

// At is the probability of each state after the given time, from the
// probabilities in start, by Jensen's uniformization.
func (c *Chain[S]) At(start func(S) float64, time float64, b *Budget) ([]float64, error) {
	n := len(c.States)
	now, next, stay := make([]float64, n), make([]float64, n), make([]float64, n)
	rate := 0.0
	for i, s := range c.States {
		// Ticks a little faster than any move keep the chain from being periodic.
		now[i], rate = start(s), max(rate, 1.05*outflow(c.moves[i]))
	}
	if rate*time == 0 {
		return now, nil
	}
	for i, row := range c.moves {
		stay[i] = 1 - outflow(row)/rate
	}
	ticks := distuv.Poisson{Lambda: rate * time}
	reach := poissonReach * (math.Sqrt(ticks.Lambda) + 2)
	law, left := make([]float64, n), 1.0
	cost := float64(3*c.moves.entries() + 8*n)
	for k := 0.0; k < ticks.Lambda+reach; k++ {
		if !b.Spend(cost) {
			return nil, ErrTooLarge
		}
		if k > ticks.Lambda-reach {
			weight := ticks.Prob(k)
			floats.AddScaled(law, weight, now)
			left -= weight
		}
		c.tick(now, next, stay, rate)
		change := floats.Distance(now, next, 1)
		now, next = next, now
		if change < roundingChange || change*(ticks.Lambda+reach-k) < settledChange {
			break
		}
	}
	floats.AddScaled(law, max(0, left), now)
	floats.Scale(1/floats.Sum(law), law)
	return law, nil
}

// tick moves the probabilities in now on by one event of a Poisson process of the given rate.
func (c *Chain[S]) tick(now, next, stay []float64, rate float64) {
	clear(next)
	for i, p := range now {
		if p < least {
			continue
		}
		next[i] += p * stay[i]
		p /= rate
		for _, e := range c.moves[i] {
			next[e.to] += p * e.rate
		}
	}
}
