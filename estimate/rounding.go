package estimate

import (
	"math"

	"github.com/queuefit/queuefit/internal/phasefit"
	"github.com/queuefit/queuefit/internal/tally"
)

// underLikeliestRounding returns the fitter for the rounding that lets a simple
// family explain the sample best. It leaves rounding to the nearest tick unless
// another is clearly better and its fit is adequate: when no simple family
// fits, a better likelihood says nothing about the rounding.
func (f *fitter) underLikeliestRounding(given Rounding) *fitter {
	t := f.table
	const manyTicks = 5000
	if given != "" || t.Rounding == tally.Exact {
		return f
	}
	if _, ok := f.fitDeterministic(); ok {
		return f
	}
	clock := newFitter(t.With(tally.Clock), f.options)
	if _, ok := clock.fitDeterministic(); ok && f.options.wants(familyDeterministic) {
		return clock
	}
	if t.Quantile(0.5) > manyTicks || t.Events < 100 {
		return f
	}
	best, lowest := tally.Nearest, math.Inf(1)
	for _, rounding := range []tally.Rounding{tally.Nearest, tally.Clock, tally.Down, tally.Up} {
		if rounding == tally.Up && t.Rows[0].Value == 0 {
			continue
		}
		bic, adequate := f.probe(rounding)
		if bic += roundingHandicap[rounding]; bic < lowest && (adequate || rounding == tally.Nearest) {
			best, lowest = rounding, bic
		}
	}
	if best == tally.Nearest {
		return f
	}
	return newFitter(t.With(best), f.options)
}

// roundingHandicap is the evidence, in BIC, that each rounding needs. Down and
// up need more, because they move the mean by half a tick.
var roundingHandicap = map[tally.Rounding]float64{tally.Clock: 2, tally.Down: 6, tally.Up: 6}

// probe returns the lowest BIC of the simple families under a rounding, on
// bins that all roundings share, and whether that fit is within chance of the data.
func (f *fitter) probe(rounding tally.Rounding) (bic float64, adequate bool) {
	t := f.table.With(rounding)
	probe := newFitter(t, Options{Quick: true})
	probe.grids = []*tally.Grid{t.Grid(binBits(f.moments))}
	var best phasefit.Result
	bic = math.Inf(1)
	for _, family := range []string{familyExponential, familyErlang, familyLognormal, familyGamma, familyWeibull, familyHyperexponential} {
		var result phasefit.Result
		switch family {
		case familyHyperexponential:
			result = probe.search().Hyperexponential(2, nil)
		default:
			result = probe.fitFamily(family)[0]
		}
		if d := result.Distribution; d != nil {
			if value := f.bic(probe.grids[0].LogLikelihood(d), parameters(family, d)); value < bic {
				best, bic = result, value
			}
		}
	}
	// 1.36 is the 5% point of Kolmogorov's distribution; fitting only makes the gap smaller.
	return bic, best.Distribution != nil && t.Gap(t.Empirical(), best.Distribution) < 1.36/math.Sqrt(t.Events)
}
