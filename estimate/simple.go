package estimate

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/likelihood"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
	"github.com/queuefit/queuefit/estimate/internal/phasefit"
	"github.com/queuefit/queuefit/internal/binned"
)

// simple is the likelihood of a family with a location x[0], the logarithm of
// a typical duration, and perhaps a spread x[1], the logarithm of something
// like the coefficient of variation. The two are nearly orthogonal.
type simple struct {
	grid   *binned.Grid
	events float64
	law    func(x []float64) dist.Distribution
	// spread stands in for exp(x[1]) when there is no x[1].
	spread float64
}

// The spread is kept where the special functions are accurate and the moments finite.
const leastSpread, greatestSpread = 1e-4, 8

func spreadOf(x []float64) float64 { return min(max(math.Exp(x[1]), leastSpread), greatestSpread) }

var twoParameterLaws = map[string]func(x []float64) dist.Distribution{
	familyLognormal: func(x []float64) dist.Distribution { return dist.Lognormal{Mu: x[0], Sigma: spreadOf(x)} },
	familyWeibull: func(x []float64) dist.Distribution {
		return dist.Weibull{Shape: 1 / spreadOf(x), Scale: math.Exp(x[0])}
	},
	familyGamma: func(x []float64) dist.Distribution {
		shape := 1 / (spreadOf(x) * spreadOf(x))
		return dist.Gamma{Shape: shape, Rate: shape / math.Exp(x[0])}
	},
}

// simpleForm returns the likelihood of d's family and d's place in it, or false for another family.
func (f *fitter) simpleForm(d dist.Distribution, grid *binned.Grid) (simple, []float64, bool) {
	form := simple{grid: grid, events: f.table.Events, law: twoParameterLaws[d.Family()], spread: 1}
	switch d := d.(type) {
	case dist.Exponential:
		form.law = func(x []float64) dist.Distribution { return dist.Exponential{Rate: math.Exp(-x[0])} }
		return form, []float64{-math.Log(d.Rate)}, true
	case dist.Erlang:
		form.spread = 1 / math.Sqrt(float64(d.Phases))
		form.law = func(x []float64) dist.Distribution { return erlangWithMean(d.Phases, math.Exp(x[0])) }
		return form, []float64{math.Log(d.Mean())}, true
	case dist.Gamma:
		return form, []float64{math.Log(d.Mean()), -math.Log(d.Shape) / 2}, true
	case dist.Lognormal:
		return form, []float64{d.Mu, math.Log(d.Sigma)}, true
	case dist.Weibull:
		return form, []float64{math.Log(d.Scale), -math.Log(d.Shape)}, true
	}
	return form, nil, false
}

func erlangWithMean(phases int, mean float64) dist.Erlang {
	return dist.Erlang{Phases: phases, Rate: float64(phases) / mean}
}

// Evaluate takes the gradient by central differences.
func (s simple) Evaluate(x, gradient []float64) float64 {
	moved := slices.Clone(x)
	for i, information := range s.Information(x) {
		step := 1e-4 * math.Sqrt(s.events/information)
		moved[i] = x[i] + step
		above := likelihood.OnGrid(s.grid, s.law(moved))
		moved[i] = x[i] - step
		gradient[i] = (above - likelihood.OnGrid(s.grid, s.law(moved))) / (2 * step)
		moved[i] = x[i]
	}
	return likelihood.OnGrid(s.grid, s.law(x))
}

func (s simple) Information(x []float64) []float64 {
	if len(x) == 1 {
		return []float64{s.events / (s.spread * s.spread)}
	}
	return []float64{s.events / (spreadOf(x) * spreadOf(x)), 2 * s.events}
}

// maximizeSimple maximises within the family of start, on each of the fitter's grids in turn.
func (f *fitter) maximizeSimple(start dist.Distribution) phasefit.Result {
	var c *optimize.Maximizer
	var form simple
	for _, grid := range f.grids {
		var x []float64
		form, x, _ = f.simpleForm(start, grid)
		if c == nil {
			c = optimize.New(form, x)
		} else {
			c.Switch(form)
		}
		c.Run(200, f.tolerance)
	}
	if math.IsInf(c.Value, -1) {
		return phasefit.Result{LogLikelihood: c.Value}
	}
	// A spread at its limit is not a maximum.
	inside := len(c.X) == 1 || spreadOf(c.X) > leastSpread && spreadOf(c.X) < greatestSpread
	return phasefit.Result{Distribution: form.law(c.X), LogLikelihood: c.Value, Converged: c.Converged && inside, Steps: c.Steps}
}

// fitSimple fits the exponential or a two-parameter family, from matched moments.
func (f *fitter) fitSimple(family string) phasefit.Result {
	m := f.moments
	if family == familyExponential {
		return f.maximizeSimple(dist.Exponential{Rate: 1 / m.Mean})
	}
	x := []float64{math.Log(m.Mean), math.Log(max(m.LogSpread, 2*leastSpread))}
	if f.table.Rounding != binned.Exact {
		x[1] = max(x[1], math.Log(0.3/f.table.Quantile(0.5)))
	}
	switch largest := f.table.Center(f.table.Largest()); {
	case f.table.Censored > 0:
		x[1] = max(x[1], -0.5)
	case family == familyLognormal:
		x[0] = m.LogMean
	case family == familyWeibull:
		// The log-likelihood falls doubly exponentially with an outlier, so start wide enough for it.
		x[1] = max(x[1], math.Log(math.Log(largest/m.Mean)/math.Log(2+f.table.Events)+leastSpread))
	}
	x[1] = min(x[1], math.Log(greatestSpread/2))
	return f.maximizeSimple(twoParameterLaws[family](x))
}

// fitErlang finds the most likely order from least to most. The profile
// likelihood has one peak, so the order lies next to the gamma shape.
func (f *fitter) fitErlang(gamma phasefit.Result, least, most int) phasefit.Result {
	shape, mean := 1.0, f.moments.Mean
	if d, ok := gamma.Distribution.(dist.Gamma); ok {
		shape, mean = d.Shape, d.Mean()
	}
	below := int(min(max(shape, float64(least)), float64(most)))
	best := f.maximizeSimple(erlangWithMean(below, mean))
	if below < most && float64(below) < shape {
		if above := f.maximizeSimple(erlangWithMean(below+1, mean)); above.LogLikelihood > best.LogLikelihood {
			return above
		}
	}
	return best
}

// fitDeterministic succeeds when one duration explains every value.
func (f *fitter) fitDeterministic() (phasefit.Result, bool) {
	t, value := f.table, 0.0
	for _, row := range t.Rows {
		value += row.Value * (row.Events / t.Events)
	}
	// Zeros and ones are what any law much shorter than a tick gives.
	if value > 0 && t.Rows[0].Value == 0 && t.Rows[0].Events > 0 {
		return phasefit.Result{}, false
	}
	logLikelihood := likelihood.InSeconds(t, nil, dist.Deterministic{Value: value * t.Unit})
	result := phasefit.Result{Distribution: dist.Deterministic{Value: value}, LogLikelihood: logLikelihood, Converged: true}
	return result, !math.IsInf(logLikelihood, -1)
}
