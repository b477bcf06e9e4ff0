package estimate

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate/internal/optimize"
	"github.com/queuefit/queuefit/estimate/internal/phasefit"
	"github.com/queuefit/queuefit/internal/binned"
	"github.com/queuefit/queuefit/internal/strict"
	"github.com/queuefit/queuefit/internal/units"
)

const (
	familyMMPP = "mmpp"
	familyMAP  = "map"
)

// ProcessFit is a Markovian arrival process: a hidden chain moves at the rates
// of D0 without an arrival and at those of D1 with one.
type ProcessFit struct {
	// Name is "mmpp(n)", "map(n)", or "map(k1,k2,...)" for gaps drawn from Erlang branches of those orders.
	Name string      `json:"name"`
	D0   [][]float64 `json:"d0"`
	D1   [][]float64 `json:"d1"`
	// LogLikelihood and BIC are of all gaps, and compare with those of a Fit to the same sample.
	LogLikelihood float64 `json:"log_likelihood"`
	BIC           float64 `json:"bic"`
	Parameters    int     `json:"parameters"`
	Converged     bool    `json:"converged"`
	// FittedGaps is the number from which the parameters were estimated: all, or evenly spread runs of a long sample.
	FittedGaps int      `json:"fitted_gaps"`
	Warnings   []string `json:"warnings,omitempty"`
}

const (
	leastGaps = 50
	// maxStates bounds the hidden states, whose square sets the cost of a gap.
	maxStates = 8
)

// ArrivalProcess fits correlated gaps, given in their order, and chooses by
// BIC. Options.Families may hold "mmpp", for Markov-modulated Poisson processes
// only, or "map", the default, for any Markovian arrival process.
func ArrivalProcess(gaps Sample, options Options) (ProcessFit, error) {
	if err := options.validateForProcess(); err != nil {
		return ProcessFit{}, err
	}
	if gaps.Weights != nil {
		return ProcessFit{}, errors.New("an arrival process needs each gap in its order, so it takes no weights")
	}
	t, err := gaps.tallyEvents(options.precision())
	if err != nil {
		return ProcessFit{}, err
	}
	if t.Events < leastGaps || len(t.Rows) < 2 {
		return ProcessFit{}, fmt.Errorf("an arrival process needs at least %d gaps, not all equal", leastGaps)
	}
	f := newFitter(t, options).underLikeliestRounding(gaps.Rounding)
	search := f.search().Processes(gaps.Values, gaps.Censored)
	searches := []func(*phasefit.ProcessSearch) []ProcessFit{f.fitModulated, f.fitSwitching}
	fits := make([][]ProcessFit, len(searches))
	optimize.Each(len(searches), func(i int) { fits[i] = searches[i](search) })
	all := slices.Concat(fits...)
	if len(all) == 0 {
		return ProcessFit{}, errors.New("no arrival process can produce these gaps; look for a break in the log, and mark it as censored")
	}
	best := all[0]
	for _, fit := range all {
		if options.Phases == 0 && fit.BIC < best.BIC-nearTie || options.Phases > 0 && fit.LogLikelihood > best.LogLikelihood+nearTie/2 {
			best = fit
		}
	}
	if !best.Converged {
		best.Warnings = append(best.Warnings, fmt.Sprintf("the search for the %s fit did not converge; a more likely one may exist", best.Name))
	}
	if zeros := t.Rows[0].Events / t.Events; t.Rows[0].Value == 0 && zeros > 0.25 {
		best.Warnings = append(best.Warnings, fmt.Sprintf(
			"%s of the gaps are zero; so coarse a clock makes even independent gaps look correlated, so record arrivals more finely", units.Percent(zeros)))
	}
	return best, nil
}

func (o Options) validateForProcess() error {
	known := []string{familyMMPP, familyMAP}
	for _, family := range o.Families {
		if !slices.Contains(known, family) {
			return fmt.Errorf("unknown arrival process %q; %s", family, strict.Suggest(family, known))
		}
	}
	most := maxStates
	if o.wants(familyMAP) {
		most = phasefit.MaxPhases
	}
	if o.Phases < 0 || o.Phases == 1 || o.Phases > most || o.MaxPhases < 0 || o.MaxPhases == 1 {
		return fmt.Errorf("an arrival process has from 2 to %d phases (mmpp), or to %d (map)", maxStates, phasefit.MaxPhases)
	}
	return nil
}

func (f *fitter) fitModulated(search *phasefit.ProcessSearch) (fits []ProcessFit) {
	o, usual := f.options, 5
	if o.Quick {
		usual = 3
	} else if o.wants(familyMAP) {
		usual = 4 // beyond that, Erlang branches gain more for the same work
	}
	for states := max(2, o.Phases); states <= min(cmp.Or(o.Phases, o.MaxPhases, usual), maxStates); states++ {
		before := len(fits)
		mmpp := search.MMPP(states)
		fits = f.appendProcess(fits, fmt.Sprintf("mmpp(%d)", states), mmpp, states*states)
		if o.wants(familyMAP) {
			// Any process of this order has n² free parameters; counting one more leaves near ties to the MMPP.
			fits = f.appendProcess(fits, fmt.Sprintf("map(%d)", states), search.Unrestricted(mmpp), states*states+1)
		}
		if before > 0 && lowestBIC(fits[before:]) > lowestBIC(fits[:before]) {
			break
		}
	}
	return fits
}

func (f *fitter) fitSwitching(search *phasefit.ProcessSearch) (fits []ProcessFit) {
	o := f.options
	if !o.wants(familyMAP) {
		return nil
	}
	limit, counts := o.phaseLimit(familyHyperErlang), []int{2, 3, 4, 6, maxStates}
	if o.Quick {
		limit, counts = o.phaseLimit(familyPhaseType), counts[:2]
	}
	var mixture dist.Distribution
	for count := 2; count <= min(limit, slices.Max(counts)); count++ {
		mixture = search.HyperErlang(count, limit, mixture).Distribution
		branches, ok := mixture.(dist.HyperErlang)
		if !ok || !slices.Contains(counts, count) {
			continue
		}
		before := len(fits)
		fits = f.appendProcess(fits, familyMAP+listOf(branches.Phases), search.Switching(branches), count*(count+1))
		if before > 0 && lowestBIC(fits[before:]) > lowestBIC(fits[:before]) {
			break
		}
	}
	return fits
}

func lowestBIC(fits []ProcessFit) float64 {
	lowest := math.Inf(1)
	for _, fit := range fits {
		lowest = min(lowest, fit.BIC)
	}
	return lowest
}

// appendProcess adds a result, in seconds, if its likelihood is finite.
func (f *fitter) appendProcess(fits []ProcessFit, name string, r phasefit.ProcessResult, parameters int) []ProcessFit {
	t, logLikelihood := f.table, r.LogLikelihood
	if math.IsNaN(logLikelihood) || math.IsInf(logLikelihood, 0) {
		return fits
	}
	if t.Rounding == binned.Exact {
		logLikelihood -= t.Events * math.Log(t.Unit)
	}
	for _, row := range slices.Concat(r.D0, r.D1) {
		floats.Scale(1/t.Unit, row)
	}
	return append(fits, ProcessFit{
		Name: name, D0: r.D0, D1: r.D1, LogLikelihood: logLikelihood, BIC: f.bic(logLikelihood, parameters),
		Parameters: parameters, Converged: r.Converged, FittedGaps: r.Gaps,
	})
}
