package gof

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"github.com/queuefit/queuefit/dist"
	"github.com/queuefit/queuefit/estimate"
	"github.com/queuefit/queuefit/internal/binned"
	"github.com/queuefit/queuefit/internal/units"
)

// GoodnessOfFit says whether a sample could have come from the distribution fitted to it.
type GoodnessOfFit struct {
	// Tests is empty when the sample cannot support them; Summary then says why.
	Tests []GoodnessTest `json:"tests,omitempty"`
	// Replicates is the size of the bootstrap. No p-value is below 1/(Replicates+1).
	Replicates int `json:"replicates,omitempty"`
	// Rejected is true when the Anderson-Darling p-value is at most 0.05.
	Rejected bool `json:"rejected"`
	// CDFGap is the size of the misfit: the largest distance between the fitted and the observed CDF.
	CDFGap  float64 `json:"cdf_gap"`
	Summary string  `json:"summary"`
}

// GoodnessTest is one test of a fit. A small PValue means that the misfit is more than chance.
type GoodnessTest struct {
	// Name is kolmogorov-smirnov, anderson-darling, cramer-von-mises or chi-square.
	Name      string  `json:"name"`
	Statistic float64 `json:"statistic"`
	PValue    float64 `json:"p_value"`
}

const (
	goodnessReplicates  = 399
	goodnessLeastEvents = 20
	// goodnessSmallGap is a misfit that moves no share of the durations by more than a planner would notice.
	goodnessSmallGap = 0.02
)

// Goodness tests a maximum-likelihood fit to the sample. The p-values come from
// a parametric bootstrap on a life table: each replicate is drawn from the fit,
// rounded and censored like the sample, and refitted by one scoring step. They
// therefore allow for estimated parameters, and the cost does not grow with the sample.
func Goodness(sample estimate.Sample, fit estimate.Fit, options Options) (GoodnessOfFit, error) {
	if fit.Distribution.IsZero() {
		return GoodnessOfFit{}, errors.New("there is no fitted distribution to test")
	}
	if err := fit.Distribution.Validate(); err != nil {
		return GoodnessOfFit{}, err
	}
	if fit.Rounding != "" {
		sample.Rounding = fit.Rounding
	}
	t, err := binned.New(binned.Input{
		Values: sample.Values, Weights: sample.Weights, Censored: sample.Censored,
		Resolution: sample.Resolution, Rounding: binned.Rounding(sample.Rounding),
	}, binned.Quick)
	if err != nil {
		return GoodnessOfFit{}, err
	}
	result := GoodnessOfFit{CDFGap: fit.CDFGap}
	d := fit.Distribution.Scaled(1 / t.Unit)
	if _, fixed := d.(dist.Deterministic); fixed {
		result.Summary = "A single duration has no spread to test."
		return result, nil
	}
	if t.Events < goodnessLeastEvents {
		result.Summary = fmt.Sprintf("Testing the fit takes at least %d durations that ran to their end.", goodnessLeastEvents)
		return result, nil
	}
	table := newGoodnessTable(sample, t, d, fit.Parameters)
	if len(table.cells) <= len(table.directions) {
		result.Summary = "The durations take too few different values to test the fit; record them more finely."
		return result, nil
	}
	result.Tests, result.Replicates = table.test(rand.New(rand.NewPCG(options.Seed, 0))), goodnessReplicates
	result.Rejected = result.Tests[goodnessAndersonDarling].PValue <= 0.05
	result.Summary = result.sentence()
	return result, nil
}

func (g GoodnessOfFit) sentence() string {
	gap := units.Percent(g.CDFGap)
	switch {
	case !g.Rejected:
		return fmt.Sprintf("The fit agrees with the data: it is off by at most %s, which chance explains.", gap)
	case g.CDFGap <= goodnessSmallGap:
		return fmt.Sprintf("The fit is close: it is off by at most %s, which is more than chance but small.", gap)
	default:
		return fmt.Sprintf("The fit is off by up to %s, which is more than chance; try more phases, or fit each kind of duration apart.", gap)
	}
}
