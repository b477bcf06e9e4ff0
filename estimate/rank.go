package estimate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
	"github.com/queuefit/queuefit/estimate/internal/phasefit"
)

// Ranking compares the fits to one sample.
type Ranking struct {
	// Best has the lowest BIC, unless a simpler fit comes within 2 of it.
	Best Fit `json:"best"`
	// Candidates holds Best, then every other fit by ascending BIC.
	Candidates []Fit    `json:"candidates"`
	Warnings   []string `json:"warnings,omitempty"`
}

// Rank fits each family by maximum likelihood, raising the order while BIC
// improves. The result does not depend on the order of the values, their unit
// or the number of cores.
func Rank(s Sample, options Options) (Ranking, error) {
	if err := options.Validate(); err != nil {
		return Ranking{}, err
	}
	t, err := s.tallyEvents(options.precision())
	if err != nil {
		return Ranking{}, err
	}
	f := newFitter(t, options).underLikeliestRounding(s.Rounding)
	fits := f.fitAll()
	if len(fits) == 0 {
		return Ranking{}, fmt.Errorf("no %s distribution can produce these durations; try another family",
			strings.Join(options.Families, " or "))
	}
	slices.SortStableFunc(fits, func(a, b Fit) int { return cmp.Compare(a.BIC, b.BIC) })
	chosen := choose(fits)
	best := fits[chosen]
	ranking := Ranking{Best: best, Candidates: slices.Insert(slices.Delete(fits, chosen, chosen+1), 0, best)}
	ranking.Best.Estimates = f.estimates(best)
	f.widenForRivals(ranking)
	ranking.Warnings = f.warnings(ranking)
	return ranking, nil
}

const (
	// nearTie is a difference in BIC that is "not worth more than a bare mention" (Kass and Raftery).
	nearTie = 2
	// sameFit is the difference that two forms of one law can show.
	sameFit = 0.2
)

// choose takes fits by ascending BIC.
func choose(fits []Fit) int {
	chosen := 0
	for i, fit := range fits {
		best := fits[chosen]
		simpler := fit.Parameters < best.Parameters && fit.BIC <= fits[0].BIC+nearTie
		preferred := fit.Parameters == best.Parameters && fit.BIC <= best.BIC+sameFit &&
			slices.Index(families, fit.family) < slices.Index(families, best.family)
		if simpler || preferred {
			chosen = i
		}
	}
	return chosen
}

func (f *fitter) fitAll() []Fit {
	o := f.options
	if fixed, ok := f.fitDeterministic(); ok && o.wants(familyDeterministic) {
		// No other family can do better, and each would only shrink towards this one.
		fit, _ := f.describe(familyDeterministic, fixed)
		return []Fit{fit}
	}
	large := slices.Index(families, familyHyperErlang)
	fits := f.fitFamilies(families[1:large])
	// A small sample that a small model already fits cannot pay for a larger one.
	fitsWell := func(fit Fit) bool { return fit.CDFGap < 1/math.Sqrt(f.table.Events) }
	if o.Quick && o.Phases == 0 && len(o.Families) == 0 && f.table.Events < 1000 && slices.ContainsFunc(fits, fitsWell) {
		return fits
	}
	return append(fits, f.fitFamilies(families[large:])...)
}

func (f *fitter) fitFamilies(candidates []string) []Fit {
	wanted := slices.DeleteFunc(slices.Clone(candidates), func(family string) bool { return !f.options.wants(family) })
	fits := make([][]Fit, len(wanted))
	optimize.Each(len(wanted), func(i int) {
		for _, result := range f.fitFamily(wanted[i]) {
			if fit, ok := f.describe(wanted[i], result); ok {
				fits[i] = append(fits[i], fit)
			}
		}
	})
	return slices.Concat(fits...)
}

// fitFamily returns a result for each order that it tried.
func (f *fitter) fitFamily(family string) []phasefit.Result {
	o, limit := f.options, f.options.phaseLimit(family)
	switch family {
	case familyErlang:
		least := max(1, o.Phases)
		if o.Phases == 0 && o.wants(familyExponential) {
			least = 2
		}
		if least > limit {
			return nil
		}
		return []phasefit.Result{f.fitErlang(f.gamma(), least, limit)}
	case familyGamma:
		return []phasefit.Result{f.gamma()}
	case familyHyperexponential:
		results := f.grow(family, limit, f.search().Hyperexponential)
		if o.Phases > 0 {
			return results[len(results)-1:]
		}
		return results
	case familyHyperErlang:
		branches := 8
		if o.Quick {
			branches = 4
		}
		results := f.grow(family, min(limit, branches), func(count int, smaller dist.Distribution) phasefit.Result {
			return f.search().HyperErlang(count, limit, smaller)
		})
		if o.Phases > 0 {
			// With the order given, only the likelihood chooses among the shapes.
			results = append(results, f.search().HyperErlang(1, limit, nil))
			return []phasefit.Result{slices.MaxFunc(results, func(a, b phasefit.Result) int {
				return cmp.Compare(a.LogLikelihood, b.LogLikelihood)
			})}
		}
		return results
	case familyPhaseType, familyCoxian:
		return f.acyclic()
	case familyGeneral:
		results := slices.Clone(f.acyclic())
		for i := range results {
			results[i] = f.search().General(results[i])
		}
		return results
	default:
		return []phasefit.Result{f.fitSimple(family)}
	}
}

func (f *fitter) fitAcyclic() []phasefit.Result {
	if f.options.Phases > 0 {
		return []phasefit.Result{f.search().Acyclic(f.options.Phases, nil)}
	}
	return f.grow(familyPhaseType, f.options.phaseLimit(familyPhaseType), f.search().Acyclic)
}

// grow fits orders from 2 up, each starting from the last, until BIC stops
// improving. If Options.Phases is set it goes on to the limit.
func (f *fitter) grow(family string, limit int, fit func(order int, smaller dist.Distribution) phasefit.Result) []phasefit.Result {
	patience := 2
	if f.options.Quick {
		patience = 1
	}
	var results []phasefit.Result
	var smaller dist.Distribution
	lowest, failures := math.Inf(1), 0
	for order := min(2, limit); order <= limit; order++ {
		result := fit(order, smaller)
		results, smaller = append(results, result), result.Distribution
		if f.options.Phases > 0 {
			continue
		}
		count := parameters(family, smaller)
		if bic := f.bic(result.LogLikelihood, count); bic < lowest {
			lowest, failures = bic, 0
		} else {
			failures++
		}
		if failures == patience || float64(count+2)*eventsPerParameter > f.table.Events {
			break
		}
	}
	// With few events a mixture would fit single values.
	if len(f.options.Families) == 0 && f.options.Phases == 0 &&
		float64(parameters(family, results[0].Distribution))*eventsPerParameter > f.table.Events {
		return nil
	}
	return results
}

const eventsPerParameter = 8
