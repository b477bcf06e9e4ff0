package solve

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/internal/markov"
)

const (
	// wantedTruncation is the probability that a cut-off chain may leave out, and
	// toleratedTruncation what it may when the budget allows no longer one.
	wantedTruncation    = 1e-11
	toleratedTruncation = 1e-7
)

// truncated solves an endless chain with ever wider limits, until the states
// beyond them are negligible. For the given limits, solve returns the law of
// each count that they bound; one that ends short of its limit is not cut off.
// The estimated probability left out is nil if nothing was.
func truncated[T any](limits []int, solve func(limits []int) (T, []tally, error)) (solution T, leftOut *float64, err error) {
	worst := math.Inf(1)
	for {
		attempt, laws, err := solve(limits)
		if errors.Is(err, markov.ErrTooLarge) && worst <= toleratedTruncation {
			return solution, &worst, nil
		}
		if err != nil {
			return solution, nil, err
		}
		solution, worst = attempt, 0
		before, cut := slices.Clone(limits), false
		for i, law := range laws {
			if law.first+len(law.probabilities) > limits[i] {
				beyond, needed := extrapolate(append(make([]float64, law.first), law.probabilities...))
				worst, limits[i], cut = worst+beyond, max(limits[i], needed), true
			}
		}
		switch {
		case !cut:
			return solution, nil, nil
		case slices.Equal(before, limits):
			return solution, &worst, nil
		case slices.Max(limits) > 1e8:
			return solution, nil, markov.ErrTooLarge
		}
	}
}

// extrapolate continues the decay between the last two eighths of a law. It
// estimates the probability beyond the law's end, and the length needed.
func extrapolate(p []float64) (beyond float64, needed int) {
	n, band := len(p), max(1, len(p)/8)
	last, previous := floats.Sum(p[n-band:]), floats.Sum(p[n-2*band:n-band])
	decay := last / previous
	switch {
	case last < wantedTruncation/100:
		return last, 0
	case !(decay < 0.95):
		return min(1, 20*last), 2 * n
	}
	// The limit distorts the last band, so it counts as doubtful too.
	beyond = last * max(decay, 0.01) / (1 - decay)
	if beyond <= wantedTruncation {
		return beyond, 0
	}
	bands := 1 + math.Log(wantedTruncation/beyond)/math.Log(decay)
	return beyond, n + int(min(float64(n), max(2, bands)*float64(band)))
}
