package estimate

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/likelihood"
	"github.com/queuefit/queuefit/estimate/internal/phasefit"
	"github.com/queuefit/queuefit/internal/binned"
)

// Fit is the most likely distribution of one family and order.
type Fit struct {
	// Name gives family and order, such as "erlang(3)" or "hyper-erlang(1,4)".
	Name          string    `json:"name"`
	Distribution  dist.Spec `json:"distribution"`
	LogLikelihood float64   `json:"log_likelihood"`
	// BIC is Parameters·ln(number of values) - 2·LogLikelihood; lower is better.
	BIC        float64 `json:"bic"`
	Parameters int     `json:"parameters"`
	// Converged is false when the search ran out of steps or into a limit.
	Converged  bool `json:"converged"`
	Iterations int  `json:"iterations"`
	// CDFGap is the largest distance between the fitted and the observed CDF.
	CDFGap float64 `json:"cdf_gap"`
	// Rounding is the one that the fit assumes; it is empty for exact values.
	Rounding Rounding `json:"rounding,omitempty"`
	// Estimates are given for Ranking.Best only.
	Estimates []Estimate `json:"estimates,omitempty"`

	family string
}

// fitter holds what the fits to one table share.
type fitter struct {
	table     *binned.Table
	options   Options
	moments   binned.Moments
	grids     []*binned.Grid // for the simple families, from coarse to fine
	tolerance float64
	exact     func() *binned.Grid
	empirical func() []binned.Step
	search    func() *phasefit.Search
	gamma     func() phasefit.Result
	acyclic   func() []phasefit.Result

	// roundingInDoubt is set when a rounding that would move the mean explains the sample about as well.
	roundingInDoubt bool
	// rivalShifts are the seconds by which each rounding in a near tie with the chosen one would move a value.
	rivalShifts []float64
}

func newFitter(t *binned.Table, options Options) *fitter {
	f := &fitter{table: t, options: options, moments: t.Moments(), tolerance: 1e-12 * t.Events}
	f.exact = sync.OnceValue(func() *binned.Grid { return t.Grid(binned.Unbinned) })
	f.empirical = sync.OnceValue(t.Empirical)
	f.search = sync.OnceValue(func() *phasefit.Search { return phasefit.NewSearch(t, options.effort(), options.Seed) })
	f.gamma = sync.OnceValue(func() phasefit.Result { return f.fitSimple(familyGamma) })
	f.acyclic = sync.OnceValue(f.fitAcyclic)
	bits := binBits(f.moments)
	if options.Quick {
		f.grids, f.tolerance = []*binned.Grid{t.Grid(bits + 1)}, 1e-8*t.Events
	} else {
		f.grids = []*binned.Grid{t.Grid(bits), f.exact()}
	}
	return f
}

// binBits gives about eight bins to a standard deviation, which loses 0.1% of the information.
func binBits(m binned.Moments) int { return int(min(20, max(2, 3-math.Log2(m.LogSpread)))) }

// describe turns a result into a Fit in seconds. It fails if the result is unusable.
func (f *fitter) describe(family string, result phasefit.Result) (Fit, bool) {
	d, t := result.Distribution, f.table
	if d == nil {
		return Fit{}, false
	}
	fit := Fit{Name: family, Converged: result.Converged, Iterations: result.Steps, Rounding: Rounding(t.Rounding), family: family}
	fit.Parameters = parameters(family, d)
	inSeconds := d.Scaled(t.Unit)
	switch law := inSeconds.(type) {
	case dist.Erlang:
		fit.Name += fmt.Sprintf("(%d)", law.Phases)
	case dist.HyperErlang:
		if family == familyHyperexponential {
			fit.Name += fmt.Sprintf("(%d)", len(law.Rates))
			inSeconds = dist.Hyperexponential{Probabilities: law.Probabilities, Rates: law.Rates}
			break
		}
		fit.Name += listOf(law.Phases)
	case *dist.PhaseType:
		fit.Name += fmt.Sprintf("(%d)", law.Phases())
		if family == familyCoxian {
			inSeconds = phasefit.AsCoxian(law)
		}
	}
	fit.Distribution = dist.Spec{Distribution: inSeconds}
	if fit.Distribution.Validate() != nil {
		return Fit{}, false
	}
	fit.LogLikelihood = likelihood.InSeconds(t, f.exact(), inSeconds)
	fit.BIC = f.bic(fit.LogLikelihood, fit.Parameters)
	fit.CDFGap = likelihood.Gap(t, f.empirical(), d)
	return fit, !math.IsInf(fit.LogLikelihood, 0) && !math.IsNaN(fit.CDFGap)
}

// listOf writes "(1,4)".
func listOf(phases []int) string {
	return strings.NewReplacer("[", "(", " ", ",", "]", ")").Replace(fmt.Sprint(phases))
}

// parameters counts the free parameters. The order of an Erlang law, like that
// of a phase-type law, names a model; the phases of each branch of a
// hyper-Erlang law are tuned to the data, and count. A phase-type law of order
// n has 2n-1, however many numbers describe it.
func parameters(family string, d dist.Distribution) int {
	switch d := d.(type) {
	case dist.Deterministic, dist.Exponential, dist.Erlang:
		return 1
	case dist.HyperErlang:
		if family == familyHyperexponential {
			return 2*len(d.Rates) - 1
		}
		return 3*len(d.Rates) - 1
	case *dist.PhaseType:
		return 2*d.Phases() - 1
	default:
		return 2
	}
}

func (f *fitter) bic(logLikelihood float64, parameters int) float64 {
	return float64(parameters)*math.Log(max(f.table.Total(), 2)) - 2*logLikelihood
}

// Refit fits the family and order of like, starting from like, on the Quick budget.
func Refit(s Sample, like dist.Distribution) (Fit, error) {
	if spec, ok := like.(dist.Spec); ok {
		like = spec.Distribution
	}
	if like == nil || !slices.Contains(families, like.Family()) {
		return Fit{}, errors.New("a refit needs a distribution of a known family to start from")
	}
	if err := (dist.Spec{Distribution: like}).Validate(); err != nil {
		return Fit{}, err
	}
	t, err := s.tallyEvents(binned.Quick)
	if err != nil {
		return Fit{}, err
	}
	f, start := newFitter(t, Options{Quick: true}), like.Scaled(1/t.Unit)
	var result phasefit.Result
	if _, _, isSimple := f.simpleForm(start, nil); isSimple {
		result = f.maximizeSimple(start)
	} else if like.Family() == familyDeterministic {
		f = f.underLikeliestRounding(s.Rounding)
		result, _ = f.fitDeterministic()
	} else {
		result = f.search().Refine(start)
	}
	fit, ok := f.describe(like.Family(), result)
	if !ok {
		return Fit{}, fmt.Errorf("no %s distribution can produce these durations", like.Family())
	}
	return fit, nil
}
