package estimate

import (
	"math"

	"github.com/queuefit/queuefit/estimate/internal/likelihood"
	"github.com/queuefit/queuefit/estimate/internal/phasefit"
	"github.com/queuefit/queuefit/internal/binned"
)

// roundingHandicap is the evidence, in BIC, that each rounding needs. Down and
// up need more, because they move the mean by half a tick.
var roundingHandicap = map[binned.Rounding]float64{binned.Clock: 2, binned.Down: 6, binned.Up: 6}

const (
	// Below fewTicks in the median, half a tick is over 2% of a duration.
	fewTicks = 25
	// decisive is a difference in BIC that leaves no real doubt.
	decisive = 10
)

// underLikeliestRounding returns the fitter for the rounding that lets a small
// model explain the sample best. It keeps to the nearest tick unless another
// rounding is clearly better and its fit is adequate: when no small model fits,
// a better likelihood says nothing about the rounding.
func (f *fitter) underLikeliestRounding(given Rounding) *fitter {
	t := f.table
	if given != "" || t.Rounding == binned.Exact {
		return f
	}
	if _, ok := f.fitDeterministic(); ok {
		return f
	}
	clock := newFitter(t.With(binned.Clock), f.options)
	if _, ok := clock.fitDeterministic(); ok && f.options.wants(familyDeterministic) {
		return clock
	}
	// The rounding shows in the shortest durations.
	if short := (1 - t.ShareAbove(2)) * t.Total(); t.Events < 100 || short < 10 && t.Quantile(0.5) >= fewTicks {
		return f
	}
	best, lowest, bics := binned.Nearest, math.Inf(1), map[binned.Rounding]float64{}
	for _, rounding := range []binned.Rounding{binned.Nearest, binned.Clock, binned.Down, binned.Up} {
		if rounding == binned.Up && t.Rows[0].Value == 0 && t.Rows[0].Events > 0 {
			continue
		}
		bic, adequate := f.probe(rounding)
		bics[rounding] = bic
		bic += roundingHandicap[rounding]
		if bic < lowest && (adequate || rounding == binned.Nearest) {
			best, lowest = rounding, bic
		}
	}
	if best != binned.Nearest {
		f = newFitter(t.With(best), f.options)
	}
	for rounding, bic := range bics {
		shift := (t.With(rounding).Center(2) - f.table.Center(2)) * t.Unit
		f.roundingInDoubt = f.roundingInDoubt || shift != 0 && bic < bics[best]+decisive
		if shift != 0 && bic < bics[best]+nearTie {
			f.rivalShifts = append(f.rivalShifts, shift)
		}
	}
	return f
}

// probe returns the lowest BIC of the small models under a rounding, on bins
// that all roundings share, and whether that fit is within chance of the data.
func (f *fitter) probe(rounding binned.Rounding) (bic float64, adequate bool) {
	t := f.table.With(rounding)
	probe := newFitter(t, Options{Quick: true})
	grid := t.Grid(binBits(f.moments))
	probe.grids = []*binned.Grid{grid}
	var best phasefit.Result
	bic = math.Inf(1)
	consider := func(family string, result phasefit.Result) {
		if d := result.Distribution; d != nil {
			if value := f.bic(likelihood.OnGrid(grid, d), parameters(family, d)); value < bic {
				best, bic = result, value
			}
		}
	}
	for _, family := range []string{familyExponential, familyErlang, familyLognormal, familyGamma, familyWeibull} {
		consider(family, probe.fitFamily(family)[0])
	}
	consider(familyHyperexponential, probe.search().Hyperexponential(2, nil))
	if f.table.Quantile(0.5) < fewTicks && t.Events >= 1000 {
		consider(familyHyperErlang, probe.search().HyperErlang(2, probe.options.phaseLimit(familyHyperErlang), nil))
		consider(familyPhaseType, probe.search().Acyclic(3, nil))
	}
	// 1.36 is the 5% point of Kolmogorov's distribution; fitting only makes the gap smaller.
	return bic, best.Distribution != nil && likelihood.Gap(t, t.Empirical(), best.Distribution) < 1.36/math.Sqrt(t.Events)
}
