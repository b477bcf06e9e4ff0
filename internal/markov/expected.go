package markov

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Expected gives, for each state, the reward expected until the chain reaches a
// state without moves. Such a state pays its reward once, and any other pays it
// for each unit of time spent there. Like Steady, it never subtracts.
func (c *Chain[S]) Expected(reward func(S) float64, b *Budget) ([]float64, error) {
	n := len(c.States)
	// Moves that end the chain become a leak, so that they do not widen the envelope.
	running, leak, gain := make(sparse, n), make([]float64, n), make([]float64, n)
	for i, row := range c.moves {
		gain[i] = reward(c.States[i])
		if len(row) == 0 {
			leak[i] = 1
		}
		for _, e := range row {
			if len(c.moves[e.to]) > 0 {
				running[i] = append(running[i], e)
				continue
			}
			leak[i] += e.rate
			gain[i] += e.rate * reward(c.States[e.to])
		}
	}
	low, high, work, _ := running.envelope()
	numbers := 0
	for i, first := range low {
		numbers += i - first
	}
	if numbers > b.numbers || !b.Spend(work) {
		return nil, ErrTooLarge
	}
	// Once all later states are gone, lower[i] holds the rates from i to the
	// states low[i]..i-1, and out[i] their sum with the leak.
	lower, out, row := make([][]float64, n), make([]float64, n), make([]float64, n)
	for i := n - 1; i >= 0; i-- {
		clear(row[low[i] : high[i]+1])
		for _, e := range running[i] {
			row[e.to] += e.rate
		}
		for k := high[i]; k > i; k-- {
			share := row[k] / out[k]
			if share > least {
				floats.AddScaled(row[low[k]:k], share, lower[k])
				leak[i] += share * leak[k]
				gain[i] += share * gain[k]
			}
		}
		lower[i] = slices.Clone(row[low[i]:i])
		out[i] = floats.Sum(lower[i]) + leak[i]
		if out[i] == 0 {
			return nil, errors.New("the chain need never end")
		}
	}
	expected := make([]float64, n)
	for i := range expected {
		expected[i] = (gain[i] + floats.Dot(lower[i], expected[low[i]:i])) / out[i]
	}
	return expected, nil
}
