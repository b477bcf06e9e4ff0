package estimate

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/queuefit/queuefit/estimate/internal/phasefit"
	"github.com/queuefit/queuefit/internal/binned"
	"github.com/queuefit/queuefit/internal/strict"
)

const (
	familyDeterministic    = "deterministic"
	familyExponential      = "exponential"
	familyErlang           = "erlang"
	familyHyperexponential = "hyperexponential"
	familyHyperErlang      = "hyper-erlang"
	familyPhaseType        = "phase-type"
	familyCoxian           = "coxian"
	familyGeneral          = "general-phase-type"
	familyLognormal        = "lognormal"
	familyGamma            = "gamma"
	familyWeibull          = "weibull"
)

// families is in order of preference between equally good fits.
var families = []string{
	familyDeterministic, familyExponential, familyErlang, familyLognormal, familyGamma, familyWeibull,
	familyHyperexponential, familyHyperErlang, familyPhaseType, familyCoxian, familyGeneral,
}

// Options narrow a search. The zero value tries everything that is worth trying.
type Options struct {
	// Families lists those to fit: deterministic, exponential, erlang,
	// hyperexponential, hyper-erlang, phase-type (acyclic), lognormal, gamma
	// and weibull by default; coxian and general-phase-type on request.
	Families []string
	// Phases fixes the order of the families that have one. For hyper-erlang it bounds the total.
	Phases int
	// MaxPhases bounds the search for the order. By default it is 1,000 for
	// erlang, 30 for hyper-erlang and 10 for the others (20 and 6 if Quick).
	MaxPhases int
	// Seed chooses the random starts.
	Seed uint64
	// Quick spends a few tenths of a second at most, on fewer starts and coarser bins.
	Quick bool
}

const maxErlangPhases = 1000

// Validate reports an unknown family or an order out of range.
func (o Options) Validate() error {
	for _, family := range o.Families {
		if !slices.Contains(families, family) {
			return fmt.Errorf("unknown family %q; %s", family, strict.Suggest(family, families))
		}
	}
	limit := maxErlangPhases
	if slices.ContainsFunc(families[slices.Index(families, familyHyperexponential):], o.wants) {
		limit = phasefit.MaxPhases
	}
	if o.Phases < 0 || o.Phases > limit {
		return fmt.Errorf("the number of phases must be from 1 to %d (%d for erlang alone), not %d", phasefit.MaxPhases, maxErlangPhases, o.Phases)
	}
	if o.MaxPhases < 0 {
		return fmt.Errorf("the largest number of phases must be positive, not %d", o.MaxPhases)
	}
	return nil
}

func (o Options) wants(family string) bool {
	if len(o.Families) == 0 {
		return family != familyCoxian && family != familyGeneral
	}
	return slices.Contains(o.Families, family)
}

// phaseLimit is the most phases that a fit of the family may have.
func (o Options) phaseLimit(family string) int {
	if family == familyErlang {
		return min(cmp.Or(o.Phases, o.MaxPhases, maxErlangPhases), maxErlangPhases)
	}
	usual := 10
	switch {
	case family == familyHyperErlang && o.Quick:
		usual = 20
	case family == familyHyperErlang:
		usual = phasefit.MaxPhases
	case o.Quick:
		usual = 6
	}
	return min(cmp.Or(o.Phases, o.MaxPhases, usual), phasefit.MaxPhases)
}

func (o Options) precision() binned.Precision {
	if o.Quick {
		return binned.Quick
	}
	return binned.Full
}

func (o Options) effort() phasefit.Effort {
	if o.Quick {
		return phasefit.Quick
	}
	return phasefit.Thorough
}
