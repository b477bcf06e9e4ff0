package estimate

import (
	"math"
	"slices"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
)

// Estimate is a figure of a fitted distribution with its 95% confidence
// interval, which assumes that the values are independent, and that the family
// chosen or one in a near tie with it is right.
type Estimate struct {
	// Name is "mean", "cv", "p50", "p90", "p95", "p99", or the JSON key of a parameter.
	Name  string  `json:"name"`
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
	// Extrapolated marks a figure that rests on durations longer than censoring let the data show.
	Extrapolated bool `json:"extrapolated,omitempty"`
}

// z95 is the 97.5% point of the normal distribution.
const z95 = 1.959963984540054

// figuresOf lists the figures of d without their intervals. All but "mu" are positive.
func figuresOf(d dist.Distribution) []Estimate {
	var figures []Estimate
	add := func(name string, value float64) { figures = append(figures, Estimate{Name: name, Value: value}) }
	add("mean", d.Mean())
	add("cv", math.Sqrt(dist.SCV(d)))
	add("p50", d.Quantile(0.5))
	add("p90", d.Quantile(0.9))
	add("p95", d.Quantile(0.95))
	add("p99", d.Quantile(0.99))
	switch d := d.(type) {
	case dist.Exponential:
		add("rate", d.Rate)
	case dist.Erlang:
		add("phases", float64(d.Phases))
		add("rate", d.Rate)
	case dist.Gamma:
		add("shape", d.Shape)
		add("rate", d.Rate)
	case dist.Weibull:
		add("shape", d.Shape)
		add("scale", d.Scale)
	case dist.Lognormal:
		add("mu", d.Mu)
		add("sigma", d.Sigma)
	}
	return figures
}

// estimates is nil when the data cannot support intervals.
func (f *fitter) estimates(fit Fit) []Estimate {
	d := fit.Distribution.Distribution
	if fit.family == familyDeterministic || len(f.table.Rows) < 2 {
		return nil
	}
	estimates := f.waldIntervals(d.Scaled(1 / f.table.Unit))
	if erlang, ok := d.(dist.Erlang); ok && f.options.Phases == 0 && estimates != nil {
		f.widenForOrder(estimates, erlang.Phases)
	}
	horizon, unseen := f.unseenTail()
	for i := range estimates {
		switch e := &estimates[i]; e.Name {
		case "mean", "cv":
			e.Extrapolated = unseen > unseenShare
		case "p50", "p90", "p95", "p99":
			e.Extrapolated = unseen > 0 && e.Value > horizon
		}
	}
	return estimates
}

// waldIntervals applies the delta method to the logarithm of each figure of d, which is in the table's unit.
func (f *fitter) waldIntervals(d dist.Distribution) []Estimate {
	estimates := figuresOf(d.Scaled(f.table.Unit))
	logFigures := func(d dist.Distribution) []float64 {
		logs := slices.Repeat([]float64{math.NaN()}, len(estimates))
		if d == nil {
			return logs
		}
		for i, figure := range figuresOf(d) {
			logs[i] = figure.Value
			if figure.Name != "mu" {
				logs[i] = math.Log(figure.Value)
			}
		}
		return logs
	}
	var errors []float64
	if form, x, ok := f.simpleForm(d, f.grids[0]); ok {
		errors = optimize.StandardErrors(form, x, func(x []float64) []float64 { return logFigures(form.law(x)) })
	} else {
		errors = f.search().StandardErrors(d, logFigures)
	}
	if errors == nil {
		return nil
	}
	for i, spread := range errors {
		e := &estimates[i]
		e.Low, e.High = e.Value*math.Exp(-z95*spread), e.Value*math.Exp(z95*spread)
		if e.Name == "mu" {
			e.Low, e.High = e.Value-z95*spread, e.Value+z95*spread
		}
		if math.IsNaN(e.High) || math.IsInf(e.High, 0) {
			return nil
		}
	}
	return estimates
}

// widenForOrder allows for doubt about the order of an Erlang law. The orders
// that are plausible lie in the interval of the gamma shape; if there are
// several, the gamma intervals apply.
func (f *fitter) widenForOrder(estimates []Estimate, phases int) {
	gamma := f.gamma().Distribution
	if gamma == nil {
		return
	}
	loose := f.waldIntervals(gamma)
	if loose == nil {
		return
	}
	shape := &loose[slices.IndexFunc(loose, func(e Estimate) bool { return e.Name == "shape" })]
	shape.Low, shape.High = math.Ceil(shape.Low), math.Floor(shape.High)
	if shape.Low > shape.High || shape.Low == shape.High && shape.Low == float64(phases) {
		return
	}
	for i := range estimates {
		e := &estimates[i]
		e.Low, e.High = min(e.Low, loose[i].Low), max(e.High, loose[i].High)
	}
}

const (
	// rivalBIC is the difference in BIC up to which evidence is not yet "strong" (Kass and Raftery).
	rivalBIC   = 6
	mostRivals = 3
	// sharedFigures is the number of figures that all families have.
	sharedFigures = 6
)

// widenForRivals allows for doubt about the family and the rounding: the best
// fit's intervals are stretched to hold those of the fits that nearly won.
func (f *fitter) widenForRivals(r Ranking) {
	if r.Best.Estimates == nil {
		return
	}
	own, rivals := r.Best.Estimates[:sharedFigures], 0
	for _, fit := range r.Candidates[1:] {
		if f.options.Quick || rivals == mostRivals || fit.BIC > r.Best.BIC+rivalBIC {
			break
		}
		// A fit as likely as the best is the same law in another form.
		if math.Abs(fit.LogLikelihood-r.Best.LogLikelihood) < sameFit/2 && fit.Parameters >= r.Best.Parameters {
			continue
		}
		rivals++
		for i, other := range f.waldIntervals(fit.Distribution.Scaled(1 / f.table.Unit)) {
			if i < sharedFigures {
				own[i].Low, own[i].High = min(own[i].Low, other.Low), max(own[i].High, other.High)
			}
		}
	}
	unshifted, mean := slices.Clone(own), own[0].Value
	for _, shift := range f.rivalShifts {
		for i, e := range unshifted {
			low, high := max(0, e.Low+shift), e.High+shift
			if e.Name == "cv" {
				factor := mean / max(mean+shift, mean/2)
				low, high = e.Low*factor, e.High*factor
			}
			own[i].Low, own[i].High = min(own[i].Low, low), max(own[i].High, high)
		}
	}
}
